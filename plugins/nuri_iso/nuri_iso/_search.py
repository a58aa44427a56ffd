"""The kernel that searches below one node.

It takes a query vertex, and tries its candidates best first. Once those tries have cost as
much as a propagation, it propagates again, and may go on with another query vertex.
"""

from nuri_core.kernels import Scoreboard

from ._assignment import sift_down
from ._bounds import propagate
from ._candidates import LOWEST, Candidates
from ._checks import forward_check
from ._common_neighbors import require_common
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
from ._jit import at, bit_count, jit, make_room, pointers, record
from ._layout import Budgets, CandidateGraph, PartialMatch, StaticFlag, Workspace


@jit.entry
def search(
    graph: CandidateGraph,
    workspace: Workspace,
    board: Scoreboard,
    candidates: Candidates,
    node: PartialMatch,
    budgets: Budgets,
    checks_or_strong: StaticFlag,
) -> int:
    """Search below a partial match. Returns the candidates made, and saves the rest in `workspace`.

    After loading, it works for the first budget, and for as long again as it loaded, up to the
    second. With no budget, it only propagates.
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
    first = depth = load(graph, workspace, node, checks_or_strong)
    if depth < 0:
        return 0
    _inherit_penalties(graph, workspace, depth, 0)
    if not _open(graph, workspace, depth, tally.need, checks_or_strong):
        return 0
    budget = state.work + budgets.least + min(state.work, budgets.extra)
    may_prune = tally.k > 0 or tally.need > LOWEST
    while depth >= first:
        if workspace.heap_sizes[depth] == 0 or workspace.bounds[depth] < tally.need:
            depth -= 1
            if depth >= first:
                unassign(workspace, workspace.branched[depth])
        elif state.work >= budget or (tally.count == tally.capacity and not make_room(board)):
            _save(graph, workspace, first, depth, tally.need)
            break
        elif state.work > workspace.due[depth] and depth < graph.size - 1 and may_prune:
            _open(graph, workspace, depth, tally.need, checks_or_strong)
        else:
            depth += _try_next(graph, workspace, board, depth, checks_or_strong)
            made += 1
    return made


@jit.helper
def load(
    graph: CandidateGraph, workspace: Workspace, node: PartialMatch, checks_or_strong: StaticFlag
) -> int:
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
                if not assign(graph, workspace, depth, x, node.images[x], checks_or_strong):
                    return -1
                depth += 1
    return depth


@jit.helper
def assign(
    graph: CandidateGraph,
    workspace: Workspace,
    depth: int,
    x: int,
    v: int,
    checks_or_strong: StaticFlag,
) -> bool:
    """Set up the next depth with x at v. False if that plainly fails."""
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
    if checks_or_strong is not None and graph.checks.total:
        forward_check(graph, workspace, sizes, x)
    state.work += 8 * size
    if checks_or_strong is not None and state.strong_pruning:
        return require_common(graph, workspace, sizes, x)
    return True


@jit.inline
def _inherit_penalties(
    graph: CandidateGraph, workspace: Workspace, depth: int, source: int
) -> None:
    for v in range(graph.penalised if workspace.state.strong_pruning else 0):
        workspace.penalties[depth * graph.penalised + v] = workspace.penalties[
            source * graph.penalised + v
        ]


@jit.inline
def unassign(workspace: Workspace, x: int) -> None:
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
def _open(
    graph: CandidateGraph, workspace: Workspace, depth: int, need: int, checks_or_strong: StaticFlag
) -> bool:
    """Propagate, and choose the query vertex to branch on. False if nothing here can win."""
    state = workspace.state
    started = state.work
    workspace.bounds[depth] = min(
        workspace.bounds[depth], propagate(graph, workspace, depth, need, checks_or_strong)
    )
    if workspace.bounds[depth] < need:
        return False
    x = workspace.branched[depth] = _choose(graph, workspace, depth, checks_or_strong)
    heap, size = at(workspace.heaps, depth * graph.ranks), workspace.sizes[depth * graph.size + x]
    for position in range(size):
        heap[position] = workspace.members[x * graph.ranks + position]
    for position in range(size // 2 - 1, -1, -1):
        sift_down(heap, size, position)
    workspace.heap_sizes[depth] = size
    workspace.due[depth] = 2 * state.work - started
    return True


@jit.inline
def _choose(
    graph: CandidateGraph, workspace: Workspace, depth: int, checks_or_strong: StaticFlag
) -> int:
    """The smallest domain; or one of the few that compete for the best candidate of all.

    The forest's bound counts that candidate once for each of them, until it is settled.
    """
    if checks_or_strong is not None and workspace.state.strong_pruning:
        return _choose_under_strong_pruning(graph, workspace, depth)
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


@jit.helper
def _choose_under_strong_pruning(graph: CandidateGraph, workspace: Workspace, depth: int) -> int:
    """The fewest candidates, for its failures, its gain and, among cycles, what it constrains."""
    sizes, heads = at(workspace.sizes, depth * graph.size), at(workspace.heads, depth * graph.size)
    best, least = -1, 1e300
    for x in range(graph.size):
        if workspace.images[x] < 0:
            gain = graph.gains[heads[x]] - graph.gains[graph.ranks - 1] + 1.0
            free = bit_count(graph.beside[x] & ~workspace.state.assigned)
            stake = free * free + 0.01 if workspace.state.has_short_cycles else gain
            cost = (sizes[x] - 1) / gain / stake / (workspace.conflicts[x] + 10)
            if cost < least:
                best, least = x, cost
    return best


@jit.helper
def _try_next(
    graph: CandidateGraph,
    workspace: Workspace,
    board: Scoreboard,
    depth: int,
    checks_or_strong: StaticFlag,
) -> bool:
    """Try the best candidate left. True if the search goes on below it."""
    x, heap = workspace.branched[depth], at(workspace.heaps, depth * graph.ranks)
    v, size = heap[0], workspace.heap_sizes[depth] - 1
    heap[0], workspace.heap_sizes[depth] = heap[size], size
    sift_down(heap, size, 0)
    deeper = depth < graph.size - 1
    if deeper:
        deeper = assign(graph, workspace, depth, x, v, checks_or_strong)
        if deeper:
            _inherit_penalties(graph, workspace, depth + 1, depth)
            deeper = _open(graph, workspace, depth + 1, board.tally.need, checks_or_strong)
        if checks_or_strong is not None:
            workspace.conflicts[x] += (0 if deeper else 256) - (workspace.conflicts[x] >> 4)
        if not deeper:
            unassign(workspace, x)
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
            unassign(workspace, workspace.branched[depth])
        if workspace.heap_sizes[depth] and workspace.bounds[depth] >= need:
            row, workspace.saved_bounds[state.saved] = state.saved * size, workspace.bounds[depth]
            state.saved += 1
            for x in range(size):
                workspace.saved_images[row + x] = workspace.images[x]
                workspace.saved_lows[row + x] = workspace.lows[depth * size + x]
