"""Kernels that look for one embedding with a given image of one pattern vertex.

A dead end names the mapped vertices that caused it (a failing set), so that the search jumps
straight back to the deepest of them. The failure is also kept as a *guard*: the same vertex and
image fail again for as long as those causes stand, which the stamp of the deepest one shows.
And a twin of the image that has just failed is skipped, since it would fail in the same way.
"""

from typing import Any

from ._images import bisect, has, run_of
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._sheets import GUARDS

FAILED, FOUND, UNFINISHED = range(3)
_GUARD_AFTER = 200  # work; a quicker search would only pay for the cache misses
_LAST = 1 << 40


@jit.inline
def kill(shape: Any, sheet: Any, x: int, v: int) -> None:
    """v is the image of x in no embedding."""
    position, leader = shape.origins[x] + v, shape.leaders[x]
    sheet.alive_counts[leader] -= has(sheet.alive, position)
    sheet.alive[position >> 6] &= ~(1 << (position & 63))
    sheet.state.upper = min(sheet.state.upper, sheet.alive_counts[leader])


@jit.inline
def look_ahead(graph: Any, shape: Any, sheet: Any, x: int, v: int, mapped: int) -> bool:
    """Note the run that each unmapped neighbour of x must come from. False if one is too short."""
    waiting = shape.beside[x] & ~mapped
    while waiting:
        pair, waiting = x * shape.size + lowest_bit(waiting), without_lowest_bit(waiting)
        low, high = run_of(graph, v, shape.kinds[pair])
        if high - low < shape.demands[pair]:
            return False
        sheet.run_starts[pair], sheet.run_ends[pair] = low, high
    return True


@jit.inline
def choose_next(shape: Any, sheet: Any, depth: int, mapped: int) -> None:
    """Take the vertex with the shortest run; one that closes a cycle sooner, a roomy leaf last."""
    least, chosen, anchors = 2 * _LAST, 0, mapped
    while anchors:
        y, anchors = lowest_bit(anchors), without_lowest_bit(anchors)
        waiting = shape.beside[y] & ~mapped
        while waiting:
            x, waiting = lowest_bit(waiting), without_lowest_bit(waiting)
            pair = y * shape.size + x
            length = sheet.run_ends[pair] - sheet.run_starts[pair]
            roomy = (without_lowest_bit(shape.beside[x]) == 0) & (length >= shape.size)
            closing = without_lowest_bit(shape.beside[x] & mapped) != 0
            cost = _LAST if roomy else length if closing else 8 * length
            if cost < least:
                least, chosen = cost, pair << 6 | x
    x, pair = chosen & 63, chosen >> 6
    sheet.order[depth], sheet.causes[depth] = x, shape.beside[x] & mapped
    sheet.slots[depth], sheet.ends[depth] = sheet.run_starts[pair], sheet.run_ends[pair]
    sheet.images[x] = -1


@jit.helper
def search(graph: Any, shape: Any, sheet: Any, memory: Any, allowance: int) -> int:
    """Go on from `sheet.state.depth`, for at least one step and about `allowance` work."""
    state, mapped = sheet.state, 0
    depth, limit, outcome = state.depth, state.spent + allowance, UNFINISHED
    for level in range(depth):
        mapped |= 1 << sheet.order[level]
        _stamp(memory, level)
    while outcome == UNFINISHED:
        x = sheet.order[depth]
        if _next_image(graph, shape, sheet, memory, depth, mapped):
            _stamp(memory, depth)
            depth, mapped = depth + 1, mapped | 1 << x
            if depth == shape.size:
                outcome = FOUND
            else:
                choose_next(shape, sheet, depth, mapped)
        else:
            causes = sheet.causes[depth]
            while not causes >> sheet.order[depth] & 1:
                depth -= 1
                mapped ^= 1 << sheet.order[depth]
            _learn(shape, sheet, memory, depth, causes ^ 1 << sheet.order[depth])
            outcome = UNFINISHED if depth else FAILED
        state.spent += 8
        if state.spent >= limit:
            break
    state.depth = depth
    return outcome


@jit.inline
def _stamp(memory: Any, depth: int) -> None:
    memory.clock[0] += 1
    memory.stamps[depth] = memory.clock[0]


@jit.inline
def _guard(memory: Any, x: int, v: int) -> Any:
    """Four words: the vertex and image, the causes, and the depth and stamp of the deepest."""
    return at(memory.guards, 4 * ((v * 7 + x * 2741) & GUARDS - 1))


@jit.inline
def _learn(shape: Any, sheet: Any, memory: Any, depth: int, causes: int) -> None:
    """The image at `depth` has failed, because of the vertices in `causes`."""
    x = sheet.order[depth]
    v = sheet.images[x]
    sheet.causes[depth] |= causes
    if causes == 0:
        kill(shape, sheet, x, v)
    elif sheet.state.spent > _GUARD_AFTER:
        while not causes >> sheet.order[depth] & 1:
            depth -= 1
        guard = _guard(memory, x, v)
        guard[0], guard[1], guard[2], guard[3] = v << 6 | x, causes, depth, memory.stamps[depth]


@jit.inline
def _next_image(graph: Any, shape: Any, sheet: Any, memory: Any, depth: int, mapped: int) -> bool:
    x, slot, end = sheet.order[depth], sheet.slots[depth], sheet.ends[depth]
    anchors, found = shape.beside[x] & mapped, False
    closing = without_lowest_bit(anchors) != 0
    failed = sheet.images[x] if sheet.state.spent > _GUARD_AFTER else -1
    while slot < end and not found:
        v, slot = graph.neighbors[slot], slot + 1
        if not has(sheet.alive, shape.origins[x] + v):
            continue
        if closing and not _joins_all(graph, shape, sheet, x, v, anchors, end):
            continue
        causes = _objections(sheet, memory, depth, x, v)
        if causes:
            sheet.causes[depth] |= causes
        elif failed >= 0 and _are_twins(graph, shape, sheet, x, failed, v):
            continue
        elif look_ahead(graph, shape, sheet, x, v, mapped):
            sheet.images[x], found = v, True
        else:
            kill(shape, sheet, x, v)
    sheet.state.spent += (slot - sheet.slots[depth]) * (4 if closing else 2)
    sheet.slots[depth] = slot
    return found


@jit.inline
def _joins_all(graph: Any, shape: Any, sheet: Any, x: int, v: int, anchors: int, own: int) -> bool:
    """Whether v is in the run of each mapped neighbour. It came from the run that ends at `own`."""
    while anchors:
        pair, anchors = lowest_bit(anchors) * shape.size + x, without_lowest_bit(anchors)
        high = sheet.run_ends[pair]
        if high != own:
            slot = bisect(graph.neighbors, sheet.run_starts[pair], high, v)
            if slot == high or graph.neighbors[slot] != v:
                return False
    return True


@jit.inline
def _objections(sheet: Any, memory: Any, depth: int, x: int, v: int) -> int:
    """The mapped vertices that rule v out: one that has it already, or the causes of a guard."""
    for level in range(depth):
        if sheet.images[sheet.order[level]] == v:
            return 1 << sheet.order[level]  # type: ignore[no-any-return]
    if sheet.state.spent > _GUARD_AFTER:
        guard = _guard(memory, x, v)
        if guard[0] == v << 6 | x and guard[2] < depth and guard[3] == memory.stamps[guard[2]]:
            return guard[1]  # type: ignore[no-any-return]
    return 0


@jit.helper
def _are_twins(graph: Any, shape: Any, sheet: Any, x: int, v: int, w: int) -> bool:
    """Whether swapping v and w changes none of the edges that this pattern could use."""
    for y in range(shape.size):
        around = shape.beside[y] if shape.firsts[y] == shape.firsts[x] else 0
        while around:
            kind, around = (
                shape.kinds[y * shape.size + lowest_bit(around)],
                without_lowest_bit(around),
            )
            ours, our_end = run_of(graph, v, kind)
            theirs, their_end = run_of(graph, w, kind)
            if our_end - ours != their_end - theirs:
                return False
            while True:
                ours += ours < our_end and graph.neighbors[ours] == w
                theirs += theirs < their_end and graph.neighbors[theirs] == v
                if ours == our_end:
                    break
                if graph.neighbors[ours] != graph.neighbors[theirs]:
                    return False
                ours, theirs = ours + 1, theirs + 1
                sheet.state.spent += 1
    return True
