"""The kernel that closes the bounds on one pattern's support. It stores no embeddings."""

from typing import Any

from ._embedding import FAILED, FOUND, UNFINISHED, choose_next, kill, look_ahead, search
from ._images import has, run_of
from ._jit import jit, lowest_bit, pointers, without_lowest_bit
from ._sheets import BELOW_TARGET, EXACT, PAUSED, SETTLED

_STREAK = 32  # tests of one pattern vertex before the choice is made again
_SAMPLE = 16


@jit.entry
def refine(
    space: Any,
    shape_arrays: Any,
    sheet_arrays: Any,
    arrays: Any,
    target: int,
    exact: bool,
    budget: int,
) -> int:
    """Test images until the support is known, or known to be under `target`.

    Slow searches are put off, since the bounds often meet without them. Unless `exact`, they
    are never taken up again: a pattern that is no result needs only an upper bound.
    """
    graph, shape = pointers(space), pointers(shape_arrays)
    sheet, memory = pointers(sheet_arrays), pointers(arrays)
    state, x, streak = sheet.state, 0, 0
    budget += state.work
    while state.upper >= target:
        if state.work >= budget:
            return PAUSED
        if state.depth:
            _pursue(graph, shape, sheet, memory, budget - state.work)
            continue
        if streak == 0 or sheet.sure_counts[x] >= state.upper:
            x, streak = _most_doubtful(shape, sheet), _STREAK
        if x >= 0:
            streak = streak - 1 if _begin(graph, shape, sheet, x) else 0
        elif not _reopen(shape, sheet):
            return EXACT
        elif exact:
            streak = 0
        else:
            return SETTLED
    return BELOW_TARGET


@jit.helper
def _most_doubtful(shape: Any, sheet: Any) -> int:
    """Of the leaders with images left to test, the one likely to end with fewest; or -1."""
    best, least = -1, 1e30
    for x in range(shape.size):
        untested = sheet.cursors[x] < 64 * shape.starts[x + 1]
        if shape.leaders[x] == x and untested and sheet.sure_counts[x] < sheet.state.upper:
            unknown = sheet.alive_counts[x] - sheet.sure_counts[x]
            likely = sheet.alive_counts[x] - unknown * sheet.failed[x] / (sheet.tried[x] + 1)
            likely = likely if sheet.tried[x] >= _SAMPLE else likely - 1e12
            if likely < least:
                best, least = x, likely
    return best


@jit.helper
def _reopen(shape: Any, sheet: Any) -> bool:
    """Start another round, with more patience. False if the bounds have met."""
    apart = False
    for x in range(shape.size):
        sheet.cursors[x] = 64 * shape.starts[x]
        apart |= shape.leaders[x] == x and sheet.sure_counts[x] < sheet.state.upper
    sheet.state.cap = min(16 * sheet.state.cap, 1 << 56)
    return apart


@jit.inline
def _begin(graph: Any, shape: Any, sheet: Any, x: int) -> bool:
    """Start on x's next image that is alive but not sure. False if there is none."""
    position, end = sheet.cursors[x], 64 * shape.starts[x + 1]
    sheet.state.work += 4
    bits = 0
    while position < end and bits == 0:
        word = position >> 6
        bits = sheet.alive[word] & ~sheet.sure[word] & -1 << (position & 63)
        position = 64 * word + (lowest_bit(bits) + 1 if bits else 64)
    sheet.cursors[x] = position
    if bits == 0:
        return False
    v = sheet.images[x] = position - 1 - shape.origins[x]
    sheet.order[0], sheet.tried[x] = x, sheet.tried[x] + 1
    if look_ahead(graph, shape, sheet, x, v, 1 << x):
        choose_next(shape, sheet, 1, 1 << x)
        sheet.state.depth, sheet.state.spent = 1, 0
    else:
        kill(shape, sheet, x, v)
        sheet.failed[x] += 1
    return True


@jit.inline
def _pursue(graph: Any, shape: Any, sheet: Any, memory: Any, allowance: int) -> None:
    state = sheet.state
    before = state.spent
    outcome = search(graph, shape, sheet, memory, min(allowance, state.cap - before))
    state.work += state.spent - before
    sheet.failed[sheet.order[0]] += outcome == FAILED
    if outcome == FOUND:
        _credit(graph, shape, sheet)
    if outcome != UNFINISHED or state.spent >= state.cap:
        state.depth = 0


@jit.inline
def _credit(graph: Any, shape: Any, sheet: Any) -> None:
    """Every vertex of an embedding is sure. So is any free neighbour that could replace a leaf."""
    for x in range(shape.size):
        _make_sure(shape, sheet, x, sheet.images[x])
        if not sheet.state.witnessed:
            sheet.witness[x] = sheet.images[x]
    sheet.state.witnessed = 1
    root = sheet.order[0]
    if without_lowest_bit(shape.beside[root]) == 0:
        stem = lowest_bit(shape.beside[root])
        low, high = run_of(graph, sheet.images[stem], shape.kinds[stem * shape.size + root])
        for slot in range(low, high):
            v, free = graph.neighbors[slot], True
            if not has(sheet.sure, shape.origins[root] + v):
                for x in range(shape.size):
                    free &= sheet.images[x] != v
                if free:
                    _make_sure(shape, sheet, root, v)
        sheet.state.work += high - low


@jit.inline
def _make_sure(shape: Any, sheet: Any, x: int, v: int) -> None:
    position = shape.origins[x] + v
    sheet.sure_counts[shape.leaders[x]] += 1 - has(sheet.sure, position)
    sheet.sure[position >> 6] |= 1 << (position & 63)
