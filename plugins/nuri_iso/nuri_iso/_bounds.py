"""Kernels that bound a partial match, and drop the candidates that cannot reach the cutoff.

One bound matches a spanning forest of the unassigned query vertices exactly, but lets a graph
vertex serve twice. The other keeps the vertices distinct, but ignores the edges. Strong pruning
tightens the first, with `_penalties` and `_non_backtracking`, and the second with `_assignment`.
"""

from nuri_core.kernels import Int32s, Int64s

from ._assignment import best_assignment
from ._candidates import LOWEST
from ._domains import keep_between, relax
from ._indexes import NONE
from ._jit import at, bit_count, jit, lowest_bit, without_lowest_bit
from ._layout import CandidateGraph, StaticFlag, Workspace
from ._non_backtracking import pass_down, sum_up
from ._penalties import adjust, charge

_ROUNDS = 3
_WORTH_FOLLOWING = 128


@jit.helper
def propagate(
    graph: CandidateGraph, workspace: Workspace, depth: int, need: int, checks_or_strong: StaticFlag
) -> int:
    """Narrow the domains at `depth`. Returns the bound, or NONE if it is under `need`."""
    spare = need - workspace.scores[depth]
    is_open = need <= LOWEST  # nothing can be pruned by score
    widest = _WORTH_FOLLOWING if is_open and workspace.state.is_dive else graph.ranks
    count = _grow_forest(graph, workspace, depth, spare, widest)
    if count < 0 or not _order_symmetric(graph, workspace, depth):
        return NONE
    is_brief = workspace.state.strong_pruning or count < min(3, graph.size)
    if is_open and is_brief and not graph.by_edges:
        return -NONE
    if (
        checks_or_strong is not None
        and workspace.state.strong_pruning
        and graph.penalised
        and count > 2
    ):
        by_forest = _penalised(graph, workspace, depth, count, spare)
    else:
        by_forest = _sum_up(graph, workspace, depth, count)
        if by_forest >= spare and not _pass_down(graph, workspace, depth, count, by_forest - spare):
            return NONE
    if by_forest < spare:
        return NONE
    by_distinct = _distinct(graph, workspace, depth, count)
    best = by_forest if graph.by_edges and by_distinct != NONE else min(by_forest, by_distinct)
    return workspace.scores[depth] + best if best >= spare else NONE


@jit.inline
def learn(graph: CandidateGraph, workspace: Workspace, rounds: int) -> bool:
    """Before any assignment, and with no cutoff to aim at. False if there is no match."""
    count, least = (
        _grow_forest(graph, workspace, 0, LOWEST, graph.ranks),
        graph.gains[graph.ranks - 1] * graph.size,
    )
    for turn in range(max(rounds, 1) if count > 0 else 0):
        refund, listed = charge(graph, workspace, 0, count)
        bound = sum_up(graph, workspace, 0, count) + refund
        excess = (
            (bound - (least << graph.shift)) // (6 + 2 * turn) if rounds and bound > LOWEST else 0
        )
        adjust(graph, workspace, 0, count, listed, excess)
        if bound < LOWEST:
            return False
    if count < 0 or rounds or not pass_down(graph, workspace, 0, count, -LOWEST):
        return False
    for x in range(graph.size):
        for position in range(workspace.sizes[x]):
            own = x * graph.ranks + workspace.members[x * graph.ranks + position]
            workspace.values[own] = workspace.values[own] + refund >> graph.shift
    return True


@jit.inline
def _penalised(
    graph: CandidateGraph, workspace: Workspace, depth: int, count: int, spare: int
) -> int:
    """The forest's penalised bound, for as many rounds as make headway, or an assignment's."""
    least, wanted = -NONE, spare << graph.shift
    if best_assignment(graph, workspace, depth, count, spare) == NONE:
        return NONE
    for _ in range(1 if workspace.state.has_short_cycles else _ROUNDS):
        refund, listed = charge(graph, workspace, depth, count)
        bound = sum_up(graph, workspace, depth, count) + refund
        excess = bound - wanted + (1 << graph.shift) if bound >= wanted else 0
        adjust(graph, workspace, depth, count, listed, excess)
        if bound < wanted or not pass_down(graph, workspace, depth, count, bound - wanted):
            return NONE
        least, headway = min(least, bound), least - bound
        if 8 * min(headway, -NONE >> 3) < bound - wanted:
            break
    return min(least >> graph.shift, best_assignment(graph, workspace, depth, count, spare))


@jit.inline
def _unassigned(graph: CandidateGraph, workspace: Workspace) -> int:
    return ~workspace.state.assigned & ~(-2 << (graph.size - 1))


@jit.helper
def _smallest(sizes: Int64s, among: int) -> int:
    best = lowest_bit(among)
    while among:
        if sizes[lowest_bit(among)] < sizes[best]:
            best = lowest_bit(among)
        among = without_lowest_bit(among)
    return best  # type: ignore[no-any-return]


@jit.helper
def _grow_forest(
    graph: CandidateGraph, workspace: Workspace, depth: int, spare: int, widest: int
) -> int:
    """Grow the forest from the smallest domains. Returns its size, or -1 if a domain empties.

    A domain of over `widest` narrows no other, which suits only a search that needs no bound.
    """
    sizes, heads = at(workspace.sizes, depth * graph.size), at(workspace.heads, depth * graph.size)
    left = _unassigned(graph, workspace)
    slack, placed, fringe, count = -spare, 0, 0, 0
    for x in range(graph.size):
        slack += graph.gains[heads[x]] if left >> x & 1 else 0
    while left:
        x = _smallest(sizes, (fringe & left) or left)
        earlier = graph.beside[x] & placed
        parent = workspace.parents[x] = _smallest(sizes, earlier) if earlier else -1
        if parent >= 0 and sizes[parent] > widest and not graph.by_edges:
            earlier = 0
        elif parent >= 0:
            earlier ^= 1 << parent
            if depth or 4 * sizes[parent] < sizes[x]:  # or the later passes do as well alone
                relax(graph, workspace, sizes, x, parent, graph.gains, workspace.scratch)
        _start_values(graph, workspace, sizes, x, earlier)
        top = graph.gains[heads[x]]
        keep_between(
            graph, workspace, depth, x, graph.ranks, NONE if graph.by_edges else top - slack
        )
        if sizes[x] == 0:
            return -1
        slack -= top - graph.gains[heads[x]]
        workspace.order[count], count = x, count + 1
        left, placed, fringe = left ^ 1 << x, placed | 1 << x, fringe | graph.beside[x]
    return count


@jit.inline
def _start_values(
    graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int, others: int
) -> None:
    """A candidate's own gain, and the best of each of its edges that is not in the forest."""
    members, values = at(workspace.members, x * graph.ranks), at(workspace.values, x * graph.ranks)
    for position in range(sizes[x]):
        values[members[position]] = graph.gains[members[position]]
    if graph.by_edges:
        others |= graph.beside[x] & workspace.state.assigned
    while others:
        relax(graph, workspace, sizes, x, lowest_bit(others), graph.gains, workspace.scratch)
        others = without_lowest_bit(others)
        if graph.by_edges:
            _add(members, sizes[x], values, workspace.scratch)


@jit.inline
def _add(members: Int32s, size: int, values: Int64s, more: Int64s) -> None:
    for position in range(size):
        values[members[position]] += more[members[position]]


@jit.helper
def _order_symmetric(graph: CandidateGraph, workspace: Workspace, depth: int) -> bool:
    """Of symmetric query vertices, the lower takes the lower rank."""
    own = depth * graph.size
    for x in range(graph.size):
        earlier = graph.before[x]
        while earlier:
            y, earlier = lowest_bit(earlier), without_lowest_bit(earlier)
            workspace.lows[own + x] = max(workspace.lows[own + x], workspace.heads[own + y] + 1)
        if workspace.lows[own + x] <= workspace.heads[own + x]:
            continue
        if (
            workspace.images[x] >= 0
            or keep_between(graph, workspace, depth, x, graph.ranks, NONE) == NONE
        ):
            return False
    for x in range(graph.size - 1, -1, -1):
        earlier = graph.before[x] & ~workspace.state.assigned
        tail = workspace.images[x] if workspace.images[x] >= 0 else workspace.tails[x]
        while earlier:
            y, earlier = lowest_bit(earlier), without_lowest_bit(earlier)
            if (
                workspace.tails[y] >= tail
                and keep_between(graph, workspace, depth, y, tail - 1, NONE) == NONE
            ):
                return False
    return True


@jit.helper
def _sum_up(graph: CandidateGraph, workspace: Workspace, depth: int, count: int) -> int:
    """The best score of the forest, from the leaves up."""
    sizes, total = at(workspace.sizes, depth * graph.size), 0
    for position in range(count - 1, -1, -1):
        x = workspace.order[position]
        parent = workspace.parents[x]
        if parent < 0:
            workspace.best[x] = keep_between(graph, workspace, depth, x, graph.ranks, NONE)
            total += workspace.best[x]
        else:
            message = at(workspace.messages, x * graph.ranks)
            relax(
                graph, workspace, sizes, parent, x, at(workspace.values, x * graph.ranks), message
            )
            own = parent * graph.ranks
            _add(at(workspace.members, own), sizes[parent], at(workspace.values, own), message)
        if sizes[x] == 0:
            return 2 * NONE
    return total


@jit.helper
def _pass_down(
    graph: CandidateGraph, workspace: Workspace, depth: int, count: int, slack: int
) -> bool:
    """Drop each candidate whose best tree falls more than `slack` short of the best."""
    sizes, least = at(workspace.sizes, depth * graph.size), 0
    for position in range(count):
        x = workspace.order[position]
        parent = workspace.parents[x]
        if parent < 0:
            least = workspace.best[x] - slack
        else:
            message, own = at(workspace.messages, x * graph.ranks), parent * graph.ranks
            for place in range(sizes[parent]):
                v = workspace.members[own + place]
                message[v] = workspace.values[own + v] - message[v]
            relax(graph, workspace, sizes, x, parent, message, workspace.scratch)
            own = x * graph.ranks
            _add(at(workspace.members, own), sizes[x], at(workspace.values, own), workspace.scratch)
        if keep_between(graph, workspace, depth, x, graph.ranks, least) == NONE:
            return False
    return True


@jit.helper
def _distinct(graph: CandidateGraph, workspace: Workspace, depth: int, count: int) -> int:
    """For each label, the gains of as many distinct candidates as it has query vertices."""
    left, total, best = _unassigned(graph, workspace), 0, workspace.best
    while left:
        group = graph.peers[lowest_bit(left)] & left
        left, wanted = left ^ group, bit_count(group)
        for position in range(wanted):
            best[position] = graph.ranks
        while group:
            x, group = lowest_bit(group), without_lowest_bit(group)
            for position in range(workspace.sizes[depth * graph.size + x]):
                v = workspace.members[x * graph.ranks + position]
                if v < best[wanted - 1]:
                    _insert(best, wanted, v)
        if best[wanted - 1] == graph.ranks:
            return NONE
        for position in range(wanted):
            total += graph.gains[best[position]]
    return total


@jit.inline
def _insert(ordered: Int64s, size: int, value: int) -> None:
    """Put `value` in a short sorted list, unless it is there, and drop the last."""
    for position in range(size):
        if ordered[position] == value:
            return
        if ordered[position] > value:
            ordered[position], value = value, ordered[position]
