"""The kernel that searches below one node.

It takes a query vertex, and tries its candidates best first. Once those tries have cost as
much as a propagation, it propagates again, and may go on with another query vertex.
"""

from nuri_core.kernels import Int32s, Scoreboard

from ._bounds import propagate
from ._candidates import Candidates
from ._checks import forward_check
from ._domains import (
    discard,
    edge_gain,
    fill_domains,
    holds,
    is_forbidden,
    move,
    relax,
    slot_between,
)
from ._indexes import NONE
from ._jit import at, jit, make_room, pointers, record
from ._layout import CandidateGraph, PartialMatch, Workspace


@jit.entry
def search(
    graph: CandidateGraph,
    workspace: Workspace,
    board: Scoreboard,
    candidates: Candidates,
    node: PartialMatch,
    budget: int,
) -> int:
    """Search below a partial match. Returns the candidates made, and saves the rest in `workspace`.

    With no budget, it only propagates.
    """
    graph, workspace, board, node = (
        pointers(graph),
        pointers(workspace),
        pointers(board),
        pointers(node),
    )
    state, tally = workspace.state, board.tally
    state.work = state.saved = made = 0
    fill_domains(graph, workspace, pointers(candidates), node, tally.need)
    first = depth = _load(graph, workspace, node)
    if depth < 0 or not _open(graph, workspace, depth, tally.need):
        return 0
    budget += state.work + min(state.work, 40 * budget)  # or a large graph would only ever reload
    while depth >= first:
        if workspace.heap_sizes[depth] == 0 or workspace.bounds[depth] < tally.need:
            depth -= 1
            if depth >= first:
                _unassign(workspace, workspace.branched[depth])
        elif state.work >= budget or (tally.count == tally.capacity and not make_room(board)):
            _save(graph, workspace, first, depth, tally.need)
            break
        elif state.work > workspace.due[depth] and depth < graph.size - 1:
            _open(graph, workspace, depth, tally.need)
        else:
            depth, made = depth + _try_next(graph, workspace, board, depth), made + 1
    return made


@jit.helper
def _load(graph: CandidateGraph, workspace: Workspace, node: PartialMatch) -> int:
    """Make the node's assignments, all but the last if it is complete. Returns the depth, or -1."""
    size, depth = graph.size, 0
    workspace.state.assigned = workspace.scores[0] = 0
    for x in range(size):
        workspace.images[x] = -1
        workspace.heads[x] = workspace.lows[x] = node.lows[x]
        if workspace.sizes[x] == 0:
            return -1
    workspace.bounds[0] = -NONE
    for x in range(size):
        if node.images[x] >= 0:
            sizes, places = at(workspace.sizes, depth * size), at(workspace.places, x * graph.ranks)
            if not holds(places, sizes[x], node.images[x]):
                return -1
            if depth == size - 1:
                move(at(workspace.members, x * graph.ranks), places, node.images[x], 0)
                sizes[x] = 1
            else:
                _assign(graph, workspace, depth, x, node.images[x])
                depth += 1
    return depth


@jit.helper
def _assign(graph: CandidateGraph, workspace: Workspace, depth: int, x: int, v: int) -> None:
    """Set up the next depth with x at v."""
    size, state = graph.size, workspace.state
    for y in range(depth * size, (depth + 1) * size):
        workspace.sizes[y + size], workspace.lows[y + size] = workspace.sizes[y], workspace.lows[y]
        workspace.heads[y + size] = workspace.heads[y]
    sizes = at(workspace.sizes, (depth + 1) * size)
    move(at(workspace.members, x * graph.ranks), at(workspace.places, x * graph.ranks), v, 0)
    sizes[x] = 1
    workspace.images[x] = workspace.heads[(depth + 1) * size + x] = v
    state.assigned |= 1 << x
    workspace.scores[depth + 1] = (
        workspace.scores[depth] + graph.gains[v] + _edge_gains(graph, workspace, x, v)
    )
    workspace.bounds[depth + 1] = workspace.bounds[depth]
    for y in range(size):
        if workspace.images[y] < 0:
            discard(graph, workspace, sizes, y, v)
            if graph.beside[x] >> y & 1:
                relax(graph, workspace, sizes, y, x, graph.gains, workspace.scratch)
            elif graph.apart[x] >> y & 1:
                for slot in range(graph.offsets[v], graph.offsets[v + 1]):
                    if is_forbidden(graph, x * size + y, slot):
                        discard(graph, workspace, sizes, y, graph.neighbors[slot])
                state.work += graph.offsets[v + 1] - graph.offsets[v]
    if graph.checks.total:
        forward_check(graph, workspace, sizes, x)
    state.work += 8 * size


@jit.inline
def _unassign(workspace: Workspace, x: int) -> None:
    workspace.images[x] = -1
    workspace.state.assigned ^= 1 << x


@jit.inline
def _edge_gains(graph: CandidateGraph, workspace: Workspace, x: int, v: int) -> int:
    """The weight of the edges between x at v and what is already assigned."""
    total = 0
    for y in range(graph.size if graph.by_edges else 0):
        if workspace.images[y] >= 0 and graph.beside[x] >> y & 1:
            total += edge_gain(
                graph, x * graph.size + y, slot_between(graph, v, workspace.images[y])
            )
    return total


@jit.helper
def _open(graph: CandidateGraph, workspace: Workspace, depth: int, need: int) -> bool:
    """Propagate, and choose the query vertex to branch on. False if nothing here can win."""
    state = workspace.state
    started = state.work
    workspace.bounds[depth] = min(workspace.bounds[depth], propagate(graph, workspace, depth, need))
    if workspace.bounds[depth] < need:
        return False
    x = workspace.branched[depth] = _choose(graph, workspace, depth)
    heap, size = at(workspace.heaps, depth * graph.ranks), workspace.sizes[depth * graph.size + x]
    for position in range(size):
        heap[position] = workspace.members[x * graph.ranks + position]
    for position in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, position)
    workspace.heap_sizes[depth] = size
    workspace.due[depth] = 2 * state.work - started
    return True


@jit.inline
def _choose(graph: CandidateGraph, workspace: Workspace, depth: int) -> int:
    """The smallest domain; or one of the few that compete for the best candidate of all.

    The forest's bound counts that candidate once for each of them, until it is settled.
    """
    sizes, heads = at(workspace.sizes, depth * graph.size), at(workspace.heads, depth * graph.size)
    smallest = contested = -1
    rivals = 0
    for x in range(graph.size):
        if workspace.images[x] >= 0:
            continue
        if smallest < 0 or sizes[x] < sizes[smallest]:
            smallest = x
        count = 0
        for y in range(graph.size):
            count += heads[y] == heads[x]
        if count > 1 and (
            contested < 0 or (heads[x], sizes[x]) < (heads[contested], sizes[contested])
        ):
            contested, rivals = x, count
    if contested >= 0 and rivals < sizes[smallest] and not graph.by_edges:
        return contested
    return smallest


@jit.inline
def _sift_down(heap: Int32s, size: int, position: int) -> None:
    value = heap[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[position] = heap[child]
        position = child
    heap[position] = value


@jit.helper
def _try_next(graph: CandidateGraph, workspace: Workspace, board: Scoreboard, depth: int) -> bool:
    """Try the best candidate left. True if the search goes on below it."""
    x, heap = workspace.branched[depth], at(workspace.heaps, depth * graph.ranks)
    v, size = heap[0], workspace.heap_sizes[depth] - 1
    heap[0], workspace.heap_sizes[depth] = heap[size], size
    _sift_down(heap, size, 0)
    deeper = depth < graph.size - 1
    if deeper:
        _assign(graph, workspace, depth, x, v)
        deeper = _open(graph, workspace, depth + 1, board.tally.need)
        if not deeper:
            _unassign(workspace, x)
    else:
        score = workspace.scores[depth] + workspace.values[x * graph.ranks + v]
        if board.tally.floor <= score < board.tally.ceiling:
            row = record(board, score)
            for y in range(graph.size):
                board.rows[row + y] = v if y == x else workspace.images[y]
        workspace.state.work += 16
    workspace.lows[depth * graph.size + x] = v + 1
    return deeper


@jit.helper
def _save(graph: CandidateGraph, workspace: Workspace, first: int, deepest: int, need: int) -> None:
    size, state = graph.size, workspace.state
    for depth in range(deepest, first - 1, -1):
        if depth < deepest:
            _unassign(workspace, workspace.branched[depth])
        if workspace.heap_sizes[depth] and workspace.bounds[depth] >= need:
            row, workspace.saved_bounds[state.saved] = state.saved * size, workspace.bounds[depth]
            state.saved += 1
            for x in range(size):
                workspace.saved_images[row + x] = workspace.images[x]
                workspace.saved_lows[row + x] = workspace.lows[depth * size + x]
