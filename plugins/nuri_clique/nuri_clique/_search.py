"""The kernel that searches below one node: depth first, until its budget is spent."""

from nuri_core.kernels import Int64s, Scoreboard

from ._bitsets import copy, count_common, flip, intersect, nth_set
from ._colouring import branches_by_colour, branches_by_weight
from ._jit import jit, make_room, pointers, record
from ._layout import EVERY, MAXIMAL, OrientedGraph, Workspace
from ._maximality import is_dominated, narrow, pivot
from ._subproblems import load_excluded, load_subproblem, save_subproblems

_NODE_WORK = 16


@jit.entry
def search(
    graph: OrientedGraph,
    workspace: Workspace,
    board: Scoreboard,
    weights: Int64s | None,
    subproblems: Int64s,
    low: int,
    high: int,
    budget: int,
) -> tuple[int, int, int]:
    """Search `subproblems`, then the cliques that start at ranks `high - 1` down to `low`.

    Returns where it stopped in each, and the candidates made. `workspace.saved` holds the rest of
    the subproblem that it was in.
    """
    graph, workspace, board = pointers(graph), pointers(workspace), pointers(board)
    state, cursor, made = workspace.state, 0, 0
    state.work = state.saved_length = 0
    while (cursor < len(subproblems) or low < high) and state.saved_length == 0:
        if cursor < len(subproblems):
            bound, state.base, pooled = (
                subproblems[cursor],
                subproblems[cursor + 1],
                subproblems[cursor + 2],
            )
            for position in range(state.base):
                workspace.clique[position] = subproblems[cursor + 3 + position]
            cursor += 3 + state.base + pooled
            for position in range(pooled):
                workspace.pool[position] = subproblems[cursor - pooled + position]
        else:
            high -= 1
            bound, pooled = graph.bounds[high], 0
            if bound >= board.tally.need:
                pooled, made = _open_start(graph, workspace, board, weights, high), made + 1
        state.work += 1
        if bound >= board.tally.need and _load(graph, workspace, board, weights, pooled):
            made += _branch_and_bound(graph, workspace, board, weights, budget)
        if _must_stop(workspace, board, budget):
            break
    return cursor, high, made


@jit.inline
def _must_stop(workspace: Workspace, board: Scoreboard, budget: int) -> bool:
    full = board.tally.count == board.tally.capacity
    return bool(workspace.state.work >= budget or (full and not make_room(board)))


@jit.helper
def _open_start(
    graph: OrientedGraph,
    workspace: Workspace,
    board: Scoreboard,
    weights: Int64s | None,
    start: int,
) -> int:
    """Begin with the clique of one vertex. Returns how many candidates it has."""
    workspace.state.base, workspace.clique[0] = 1, start
    first, vertex = graph.later_offsets[start], graph.order[start]
    pooled = graph.later_offsets[start + 1] - first
    for position in range(pooled):
        workspace.pool[position] = graph.later[first + position]
    if workspace.state.mode == EVERY or graph.offsets[vertex] == graph.offsets[vertex + 1]:
        _report(
            graph, workspace, board, workspace.state.base, 1 if weights is None else weights[start]
        )
    if workspace.state.max_size == 1:
        return 0
    if workspace.state.mode == MAXIMAL and is_dominated(graph, workspace, start):
        return 0
    return pooled  # type: ignore[no-any-return]


@jit.helper
def _load(
    graph: OrientedGraph,
    workspace: Workspace,
    board: Scoreboard,
    weights: Int64s | None,
    pooled: int,
) -> bool:
    state = workspace.state
    size = board.tally.need if weights is None else state.min_size
    if not load_subproblem(graph, workspace, pooled, size - state.base):
        return False
    workspace.scores[0] = state.base if weights is None else 0
    if weights is not None:
        for position in range(state.base):
            workspace.scores[0] += weights[workspace.clique[position]]
        for member in range(state.count):
            workspace.weights[member] = weights[workspace.members[member]]
    return True


@jit.helper
def _choose_branches(workspace: Workspace, weights: Int64s | None, depth: int, need: int) -> int:
    if weights is None:
        return branches_by_colour(workspace, depth, need)
    return branches_by_weight(workspace, depth, need)


@jit.helper
def _branch_and_bound(
    graph: OrientedGraph,
    workspace: Workspace,
    board: Scoreboard,
    weights: Int64s | None,
    budget: int,
) -> int:
    """Search the loaded subproblem. It takes at least one branch, so that any budget gets on."""
    state, tally = workspace.state, board.tally
    depth = made = 0
    count = _choose_branches(workspace, weights, depth, tally.need)
    if count and state.mode == MAXIMAL:
        load_excluded(graph, workspace)
        copy(workspace.common, workspace.candidates, state.words)
        count = pivot(workspace, depth, count)
    workspace.branch_counts[0] = count
    while depth >= 0:
        last = workspace.branch_counts[depth] - 1
        if last < 0 or workspace.limits[depth * state.count + last] < tally.need:
            depth -= 1
        elif _must_stop(workspace, board, budget if made else state.work + 1):
            save_subproblems(workspace, depth, tally.need)
            break
        else:
            workspace.branch_counts[depth] = last
            member = workspace.branches[depth * state.count + last]
            count = workspace.branch_counts[depth + 1] = _add(
                graph, workspace, board, weights, depth, member
            )
            depth, made = depth + (count > 0), made + 1
    return made


@jit.inline
def _add(
    graph: OrientedGraph,
    workspace: Workspace,
    board: Scoreboard,
    weights: Int64s | None,
    depth: int,
    member: int,
) -> int:
    """Put `member` in the clique. Returns the number of branches below it."""
    state, need = workspace.state, board.tally.need
    words, size = state.words, state.base + depth + 1
    before, after = (
        nth_set(workspace.candidates, depth, words),
        nth_set(workspace.candidates, depth + 1, words),
    )
    intersect(after, before, nth_set(workspace.rows, member, words), words)
    flip(before, member)
    left = count_common(after, after, words)
    workspace.clique[size - 1] = workspace.members[member]
    score = size if weights is None else workspace.scores[depth] + workspace.weights[member]
    workspace.scores[depth + 1] = score
    state.work += _NODE_WORK + left * (1 + words // 8)
    wanted = state.mode == EVERY or (left == 0 and score >= board.tally.floor)
    if wanted and (state.mode != MAXIMAL or not narrow(workspace, depth + 1, member)):
        _report(graph, workspace, board, size, score)
    if size + left < (need if weights is None else state.min_size):
        return 0
    if left == 0 or size == state.max_size or score >= board.tally.ceiling:
        return 0
    count = _choose_branches(workspace, weights, depth + 1, need)
    if count and state.mode == MAXIMAL:
        narrow(workspace, depth + 1, member)
        count = pivot(workspace, depth + 1, count) if count > 1 else count
    return count


@jit.helper
def _report(
    graph: OrientedGraph, workspace: Workspace, board: Scoreboard, size: int, score: int
) -> None:
    if board.tally.floor <= score < board.tally.ceiling and size >= workspace.state.min_size:
        row = record(board, score)
        for position in range(board.tally.width):
            board.rows[row + position] = (
                graph.order[workspace.clique[position]] if position < size else -1
            )
        workspace.state.work += board.tally.width
