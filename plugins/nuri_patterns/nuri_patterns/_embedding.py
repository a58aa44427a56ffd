"""Kernels that look for one embedding with a given image of one pattern vertex.

A dead end names the mapped vertices that caused it (a failing set), so that the search jumps
straight back to the deepest of them. The failure is also kept as a *guard*: the same vertex and
image fail again for as long as those causes stand, which the stamp of the deepest one shows.
And a twin of the image that has just failed is skipped, since it would fail in the same way.
"""

from typing import Any

from ._images import bisect, has, run_of
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._layout import GUARDS, Nogoods, Pattern, Support
from ._sorted_graph import LabelledGraph

FAILED, FOUND, UNFINISHED = range(3)
_GUARD_AFTER = 200  # work; a quicker search would only pay for the cache misses
_LAST = 1 << 40


@jit.inline
def rule_out(pattern: Pattern, support: Support, x: int, v: int) -> None:
    """v is the image of x in no embedding."""
    position, orbit = pattern.origins[x] + v, pattern.orbits[x]
    support.alive_counts[orbit] -= has(support.alive, position)
    support.alive[position >> 6] &= ~(1 << (position & 63))
    support.state.upper = min(support.state.upper, support.alive_counts[orbit])


@jit.inline
def look_ahead(
    graph: LabelledGraph, pattern: Pattern, support: Support, x: int, v: int, mapped: int
) -> bool:
    """Note the run that each unmapped neighbour of x must come from. False if one is too short."""
    waiting = pattern.beside[x] & ~mapped
    while waiting:
        pair, waiting = x * pattern.size + lowest_bit(waiting), without_lowest_bit(waiting)
        low, high = run_of(graph, v, pattern.kinds[pair])
        if high - low < pattern.demands[pair]:
            return False
        support.run_starts[pair], support.run_ends[pair] = low, high
    return True


@jit.inline
def choose_next(pattern: Pattern, support: Support, depth: int, mapped: int) -> None:
    """Take the vertex with the shortest run; one that closes a cycle sooner.

    A leaf with as many images as the pattern has vertices can always be placed, so it goes last.
    """
    least, chosen, anchors = 2 * _LAST, 0, mapped
    while anchors:
        y, anchors = lowest_bit(anchors), without_lowest_bit(anchors)
        waiting = pattern.beside[y] & ~mapped
        while waiting:
            x, waiting = lowest_bit(waiting), without_lowest_bit(waiting)
            pair = y * pattern.size + x
            length = support.run_ends[pair] - support.run_starts[pair]
            is_free_leaf = (without_lowest_bit(pattern.beside[x]) == 0) & (length >= pattern.size)
            closing = without_lowest_bit(pattern.beside[x] & mapped) != 0
            cost = _LAST if is_free_leaf else length if closing else 8 * length
            if cost < least:
                least, chosen = cost, pair << 6 | x
    x, pair = chosen & 63, chosen >> 6
    support.order[depth], support.causes[depth] = x, pattern.beside[x] & mapped
    support.slots[depth], support.ends[depth] = support.run_starts[pair], support.run_ends[pair]
    support.images[x] = -1


@jit.helper
def search(
    graph: LabelledGraph, pattern: Pattern, support: Support, nogoods: Nogoods, allowance: int
) -> int:
    """Go on from `support.state.depth`, for at least one step and about `allowance` work."""
    state, mapped = support.state, 0
    depth, limit, outcome = state.depth, state.spent + allowance, UNFINISHED
    for level in range(depth):
        mapped |= 1 << support.order[level]
        _stamp(nogoods, level)
    while outcome == UNFINISHED:
        x = support.order[depth]
        if _next_image(graph, pattern, support, nogoods, depth, mapped):
            _stamp(nogoods, depth)
            depth, mapped = depth + 1, mapped | 1 << x
            if depth == pattern.size:
                outcome = FOUND
            else:
                choose_next(pattern, support, depth, mapped)
        else:
            causes = support.causes[depth]
            while not causes >> support.order[depth] & 1:
                depth -= 1
                mapped ^= 1 << support.order[depth]
            _learn(pattern, support, nogoods, depth, causes ^ 1 << support.order[depth])
            outcome = UNFINISHED if depth else FAILED
        state.spent += 8
        if state.spent >= limit:
            break
    state.depth = depth
    return outcome


@jit.inline
def _stamp(nogoods: Nogoods, depth: int) -> None:
    nogoods.clock[0] += 1
    nogoods.stamps[depth] = nogoods.clock[0]


@jit.inline
def _guard(nogoods: Nogoods, x: int, v: int) -> Any:
    """Four words: the vertex and image, the causes, and the depth and stamp of the deepest."""
    return at(nogoods.guards, 4 * ((v * 7 + x * 2741) & GUARDS - 1))


@jit.inline
def _learn(pattern: Pattern, support: Support, nogoods: Nogoods, depth: int, causes: int) -> None:
    """The image at `depth` has failed, because of the vertices in `causes`."""
    x = support.order[depth]
    v = support.images[x]
    support.causes[depth] |= causes
    if causes == 0:
        rule_out(pattern, support, x, v)
    elif support.state.spent > _GUARD_AFTER:
        while not causes >> support.order[depth] & 1:
            depth -= 1
        guard = _guard(nogoods, x, v)
        guard[0], guard[1], guard[2], guard[3] = v << 6 | x, causes, depth, nogoods.stamps[depth]


@jit.inline
def _next_image(
    graph: LabelledGraph,
    pattern: Pattern,
    support: Support,
    nogoods: Nogoods,
    depth: int,
    mapped: int,
) -> bool:
    x, slot, end = support.order[depth], support.slots[depth], support.ends[depth]
    anchors, found = pattern.beside[x] & mapped, False
    closing = without_lowest_bit(anchors) != 0
    skips_twins = support.state.spent > _GUARD_AFTER and pattern.parallel_count == 0
    failed = support.images[x] if skips_twins else -1
    while slot < end and not found:
        v, slot = graph.neighbors[slot], slot + 1
        if not has(support.alive, pattern.origins[x] + v):
            continue
        if closing and not _joins_all(graph, pattern, support, x, v, anchors, end):
            continue
        if pattern.parallel_count and not _has_parallels(graph, pattern, support, x, v, anchors):
            continue
        causes = _conflict_set(support, nogoods, depth, x, v)
        if causes:
            support.causes[depth] |= causes
        elif failed >= 0 and _are_twins(graph, pattern, support, x, failed, v):
            continue
        elif look_ahead(graph, pattern, support, x, v, mapped):
            support.images[x], found = v, True
        else:
            rule_out(pattern, support, x, v)
    support.state.spent += (slot - support.slots[depth]) * (4 if closing else 2)
    support.slots[depth] = slot
    return found


@jit.inline
def _joins_all(
    graph: LabelledGraph, pattern: Pattern, support: Support, x: int, v: int, anchors: int, own: int
) -> bool:
    """Whether v is in the run of each mapped neighbour. It came from the run that ends at `own`."""
    while anchors:
        pair, anchors = lowest_bit(anchors) * pattern.size + x, without_lowest_bit(anchors)
        high = support.run_ends[pair]
        if high != own:
            slot = bisect(graph.neighbors, support.run_starts[pair], high, v)
            if slot == high or graph.neighbors[slot] != v:
                return False
    return True


@jit.helper
def _has_parallels(
    graph: LabelledGraph, pattern: Pattern, support: Support, x: int, v: int, anchors: int
) -> bool:
    """Whether v also has the other edges that x has with each mapped neighbour."""
    for number in range(pattern.parallel_count):
        edge = at(pattern.parallels, 3 * number)
        if edge[1] == x and anchors >> edge[0] & 1:
            low, high = run_of(graph, support.images[edge[0]], edge[2])
            slot = bisect(graph.neighbors, low, high, v)
            if slot == high or graph.neighbors[slot] != v:
                return False
    return True


@jit.inline
def _conflict_set(support: Support, nogoods: Nogoods, depth: int, x: int, v: int) -> int:
    """The mapped vertices that rule v out: one that has it already, or the causes of a guard."""
    for level in range(depth):
        if support.images[support.order[level]] == v:
            return 1 << support.order[level]  # type: ignore[no-any-return]
    if support.state.spent > _GUARD_AFTER:
        guard = _guard(nogoods, x, v)
        if guard[0] == v << 6 | x and guard[2] < depth and guard[3] == nogoods.stamps[guard[2]]:
            return guard[1]  # type: ignore[no-any-return]
    return 0


@jit.helper
def _are_twins(
    graph: LabelledGraph, pattern: Pattern, support: Support, x: int, v: int, w: int
) -> bool:
    """Whether swapping v and w changes none of the edges that this pattern could use."""
    for y in range(pattern.size):
        around = pattern.beside[y] if pattern.firsts[y] == pattern.firsts[x] else 0
        while around:
            kind, around = (
                pattern.kinds[y * pattern.size + lowest_bit(around)],
                without_lowest_bit(around),
            )
            ours, our_end = run_of(graph, v, kind)
            theirs, their_end = run_of(graph, w, kind)
            if our_end - ours != their_end - theirs:
                return False
            while True:
                ours += ours < our_end and graph.neighbors[ours] == w
                theirs += theirs < their_end and graph.neighbors[theirs] == v
                if ours == our_end and theirs == their_end:
                    break
                is_uneven = ours == our_end or theirs == their_end  # one points at the other
                if is_uneven or graph.neighbors[ours] != graph.neighbors[theirs]:
                    return False
                ours, theirs = ours + 1, theirs + 1
                support.state.spent += 1
    return True
