"""The kernel that closes the bounds on one pattern's support. It stores no embeddings."""

from ._embedding import FAILED, FOUND, UNFINISHED, choose_next, look_ahead, rule_out, search
from ._images import has, run_of
from ._jit import jit, lowest_bit, pointers, without_lowest_bit
from ._layout import BELOW_TARGET, BOUND_ONLY, EXACT, PAUSED, Nogoods, Pattern, Support
from ._sorted_graph import LabelledGraph

_STREAK = 32  # tests of one pattern vertex before the choice is made again
_SAMPLE = 16


@jit.entry
def refine(
    graph: LabelledGraph,
    pattern: Pattern,
    support: Support,
    nogoods: Nogoods,
    target: int,
    exact: bool,
    budget: int,
) -> int:
    """Test images until the support is known, or known to be under `target`.

    Slow searches are put off, since the bounds often meet without them. Unless `exact`, they
    are never taken up again: a pattern that is no result needs only an upper bound.
    """
    graph, pattern = pointers(graph), pointers(pattern)
    support, nogoods = pointers(support), pointers(nogoods)
    state, x, streak = support.state, 0, 0
    budget += state.work
    while state.upper >= target:
        if state.work >= budget:
            return PAUSED
        if state.depth:
            _continue_test(graph, pattern, support, nogoods, budget - state.work)
            continue
        if streak == 0 or support.valid_counts[x] >= state.upper:
            x, streak = _likely_fewest(pattern, support), _STREAK
        if x >= 0:
            streak = streak - 1 if _start_test(graph, pattern, support, x) else 0
        elif not _start_round(pattern, support):
            return EXACT
        elif exact:
            streak = 0
        else:
            return BOUND_ONLY
    return BELOW_TARGET


@jit.helper
def _likely_fewest(pattern: Pattern, support: Support) -> int:
    """Of the orbits with images left to test, the one likely to end with fewest; or -1."""
    best, least = -1, 1e30
    for x in range(pattern.size):
        untested = support.cursors[x] < 64 * pattern.starts[x + 1]
        if pattern.orbits[x] == x and untested and support.valid_counts[x] < support.state.upper:
            unknown = support.alive_counts[x] - support.valid_counts[x]
            likely = support.alive_counts[x] - unknown * support.failed[x] / (support.tried[x] + 1)
            likely = likely if support.tried[x] >= _SAMPLE else likely - 1e12
            if likely < least:
                best, least = x, likely
    return best


@jit.helper
def _start_round(pattern: Pattern, support: Support) -> bool:
    """Start another round, with more patience. False if the bounds have met."""
    apart = False
    for x in range(pattern.size):
        support.cursors[x] = 64 * pattern.starts[x]
        apart |= pattern.orbits[x] == x and support.valid_counts[x] < support.state.upper
    support.state.cap = min(16 * support.state.cap, 1 << 56)
    return apart


@jit.inline
def _start_test(graph: LabelledGraph, pattern: Pattern, support: Support, x: int) -> bool:
    """Start on x's next image that is alive but not valid. False if there is none."""
    position, end = support.cursors[x], 64 * pattern.starts[x + 1]
    support.state.work += 4
    bits = 0
    while position < end and bits == 0:
        word = position >> 6
        bits = support.alive[word] & ~support.valid[word] & -1 << (position & 63)
        position = 64 * word + (lowest_bit(bits) + 1 if bits else 64)
    support.cursors[x] = position
    if bits == 0:
        return False
    v = support.images[x] = position - 1 - pattern.origins[x]
    support.order[0], support.tried[x] = x, support.tried[x] + 1
    if look_ahead(graph, pattern, support, x, v, 1 << x):
        choose_next(pattern, support, 1, 1 << x)
        support.state.depth, support.state.spent = 1, 0
    else:
        rule_out(pattern, support, x, v)
        support.failed[x] += 1
    return True


@jit.inline
def _continue_test(
    graph: LabelledGraph, pattern: Pattern, support: Support, nogoods: Nogoods, allowance: int
) -> None:
    state = support.state
    before = state.spent
    outcome = search(graph, pattern, support, nogoods, min(allowance, state.cap - before))
    state.work += state.spent - before
    support.failed[support.order[0]] += outcome == FAILED
    if outcome == FOUND:
        _record_embedding(graph, pattern, support)
    if outcome != UNFINISHED or state.spent >= state.cap:
        state.depth = 0


@jit.inline
def _record_embedding(graph: LabelledGraph, pattern: Pattern, support: Support) -> None:
    """Every vertex of an embedding is valid. So is any free neighbour that could replace a leaf."""
    for x in range(pattern.size):
        _make_valid(pattern, support, x, support.images[x])
        if not support.state.witnessed:
            support.witness[x] = support.images[x]
    support.state.witnessed = 1
    root = support.order[0]
    if without_lowest_bit(pattern.beside[root]) == 0 and pattern.parallel_count == 0:
        stem = lowest_bit(pattern.beside[root])
        low, high = run_of(graph, support.images[stem], pattern.kinds[stem * pattern.size + root])
        for slot in range(low, high):
            v, free = graph.neighbors[slot], True
            if not has(support.valid, pattern.origins[root] + v):
                for x in range(pattern.size):
                    free &= support.images[x] != v
                if free:
                    _make_valid(pattern, support, root, v)
        support.state.work += high - low


@jit.inline
def _make_valid(pattern: Pattern, support: Support, x: int, v: int) -> None:
    position = pattern.origins[x] + v
    support.valid_counts[pattern.orbits[x]] += 1 - has(support.valid, position)
    support.valid[position >> 6] |= 1 << (position & 63)
