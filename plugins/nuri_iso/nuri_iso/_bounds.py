"""Kernels that bound a partial match, and drop the candidates that cannot reach the cutoff.

One bound matches a spanning forest of the unassigned query vertices exactly, but lets a graph
vertex serve twice. The other keeps the vertices distinct, but ignores the edges.
"""

from typing import Any

from ._domains import keep_between, relax
from ._indexes import NONE
from ._jit import at, bit_count, jit, lowest_bit, without_lowest_bit


@jit.helper
def propagate(graph: Any, bench: Any, depth: int, need: int) -> int:
    """Narrow the domains at `depth`. Returns the bound, or NONE if it is under `need`."""
    spare = need - bench.scores[depth]
    count = _span(graph, bench, depth, spare)
    if count < 0 or not _order_symmetric(graph, bench, depth):
        return NONE
    by_forest = _sum_up(graph, bench, depth, count)
    if by_forest < spare or not _pass_down(graph, bench, depth, count, by_forest - spare):
        return NONE
    by_distinct = _distinct(graph, bench, depth, count)
    best = by_forest if graph.by_edges and by_distinct != NONE else min(by_forest, by_distinct)
    return bench.scores[depth] + best if best >= spare else NONE


@jit.inline
def _unassigned(graph: Any, bench: Any) -> int:
    return ~bench.state.assigned & ~(-2 << (graph.size - 1))  # type: ignore[no-any-return]


@jit.helper
def _smallest(sizes: Any, among: int) -> int:
    best = lowest_bit(among)
    while among:
        if sizes[lowest_bit(among)] < sizes[best]:
            best = lowest_bit(among)
        among = without_lowest_bit(among)
    return best  # type: ignore[no-any-return]


@jit.helper
def _span(graph: Any, bench: Any, depth: int, spare: int) -> int:
    """Grow the forest from the smallest domains. Returns its size, or -1 if a domain empties."""
    sizes, heads = at(bench.sizes, depth * graph.size), at(bench.heads, depth * graph.size)
    left = _unassigned(graph, bench)
    slack, placed, fringe, count = -spare, 0, 0, 0
    for x in range(graph.size):
        slack += graph.gains[heads[x]] if left >> x & 1 else 0
    while left:
        x = _smallest(sizes, (fringe & left) or left)
        earlier = graph.beside[x] & placed
        parent = bench.parents[x] = _smallest(sizes, earlier) if earlier else -1
        if parent >= 0:
            earlier ^= 1 << parent
            if depth or 4 * sizes[parent] < sizes[x]:  # or the later passes do as well alone
                relax(graph, bench, sizes, x, parent, graph.gains, bench.scratch)
        _start_values(graph, bench, sizes, x, earlier)
        top = graph.gains[heads[x]]
        keep_between(graph, bench, depth, x, graph.ranks, NONE if graph.by_edges else top - slack)
        if sizes[x] == 0:
            return -1
        slack -= top - graph.gains[heads[x]]
        bench.order[count], count = x, count + 1
        left, placed, fringe = left ^ 1 << x, placed | 1 << x, fringe | graph.beside[x]
    return count


@jit.inline
def _start_values(graph: Any, bench: Any, sizes: Any, x: int, others: int) -> None:
    """A candidate's own gain, and the best of each of its edges that is not in the forest."""
    members, values = at(bench.members, x * graph.ranks), at(bench.values, x * graph.ranks)
    for position in range(sizes[x]):
        values[members[position]] = graph.gains[members[position]]
    if graph.by_edges:
        others |= graph.beside[x] & bench.state.assigned
    while others:
        relax(graph, bench, sizes, x, lowest_bit(others), graph.gains, bench.scratch)
        others = without_lowest_bit(others)
        if graph.by_edges:
            _add(members, sizes[x], values, bench.scratch)


@jit.inline
def _add(members: Any, size: int, values: Any, more: Any) -> None:
    for position in range(size):
        values[members[position]] += more[members[position]]


@jit.helper
def _order_symmetric(graph: Any, bench: Any, depth: int) -> bool:
    """Of symmetric query vertices, the lower takes the lower rank."""
    own = depth * graph.size
    for x in range(graph.size):
        earlier = graph.before[x]
        while earlier:
            y, earlier = lowest_bit(earlier), without_lowest_bit(earlier)
            bench.lows[own + x] = max(bench.lows[own + x], bench.heads[own + y] + 1)
        if bench.lows[own + x] <= bench.heads[own + x]:
            continue
        if bench.images[x] >= 0 or keep_between(graph, bench, depth, x, graph.ranks, NONE) == NONE:
            return False
    for x in range(graph.size - 1, -1, -1):
        earlier = graph.before[x] & ~bench.state.assigned
        tail = bench.images[x] if bench.images[x] >= 0 else bench.tails[x]
        while earlier:
            y, earlier = lowest_bit(earlier), without_lowest_bit(earlier)
            if (
                bench.tails[y] >= tail
                and keep_between(graph, bench, depth, y, tail - 1, NONE) == NONE
            ):
                return False
    return True


@jit.helper
def _sum_up(graph: Any, bench: Any, depth: int, count: int) -> int:
    """The best score of the forest, from the leaves up."""
    sizes, total = at(bench.sizes, depth * graph.size), 0
    for position in range(count - 1, -1, -1):
        x = bench.order[position]
        parent = bench.parents[x]
        if parent < 0:
            bench.best[x] = keep_between(graph, bench, depth, x, graph.ranks, NONE)
            total += bench.best[x]
        else:
            message = at(bench.messages, x * graph.ranks)
            relax(graph, bench, sizes, parent, x, at(bench.values, x * graph.ranks), message)
            own = parent * graph.ranks
            _add(at(bench.members, own), sizes[parent], at(bench.values, own), message)
        if sizes[x] == 0:
            return 2 * NONE
    return total


@jit.helper
def _pass_down(graph: Any, bench: Any, depth: int, count: int, slack: int) -> bool:
    """Drop each candidate whose best tree falls more than `slack` short of the best."""
    sizes, least = at(bench.sizes, depth * graph.size), 0
    for position in range(count):
        x = bench.order[position]
        parent = bench.parents[x]
        if parent < 0:
            least = bench.best[x] - slack
        else:
            message, own = at(bench.messages, x * graph.ranks), parent * graph.ranks
            for place in range(sizes[parent]):
                v = bench.members[own + place]
                message[v] = bench.values[own + v] - message[v]
            relax(graph, bench, sizes, x, parent, message, bench.scratch)
            own = x * graph.ranks
            _add(at(bench.members, own), sizes[x], at(bench.values, own), bench.scratch)
        if keep_between(graph, bench, depth, x, graph.ranks, least) == NONE:
            return False
    return True


@jit.helper
def _distinct(graph: Any, bench: Any, depth: int, count: int) -> int:
    """For each label, the gains of as many distinct candidates as it has query vertices."""
    left, total, best = _unassigned(graph, bench), 0, bench.best
    while left:
        group = graph.peers[lowest_bit(left)] & left
        left, wanted = left ^ group, bit_count(group)
        for position in range(wanted):
            best[position] = graph.ranks
        while group:
            x, group = lowest_bit(group), without_lowest_bit(group)
            for position in range(bench.sizes[depth * graph.size + x]):
                v = bench.members[x * graph.ranks + position]
                if v < best[wanted - 1]:
                    _insert(best, wanted, v)
        if best[wanted - 1] == graph.ranks:
            return NONE
        for position in range(wanted):
            total += graph.gains[best[position]]
    return total


@jit.inline
def _insert(ordered: Any, size: int, value: int) -> None:
    """Put `value` in a short sorted list, unless it is there, and drop the last."""
    for position in range(size):
        if ordered[position] == value:
            return
        if ordered[position] > value:
            ordered[position], value = value, ordered[position]
