"""The forest's bound again, for walks that never turn straight back.

In a sparse graph the plain bound folds a path onto one edge of a hub. Here each value also says
which neighbour it relies on, and what it loses without that one, so the next step can avoid it.
"""

from nuri_core.kernels import Int64s

from ._domains import edge_gain, holds, is_cheaper_inward, keep_between, move
from ._indexes import NONE
from ._jit import at, jit
from ._layout import CandidateGraph, Workspace

_HOPELESS = 1 << 50  # the loss where there is no other neighbour


@jit.helper
def sum_up(graph: CandidateGraph, workspace: Workspace, depth: int, count: int) -> int:
    """The best score of the forest, from the leaves up."""
    sizes, total = at(workspace.sizes, depth * graph.size), 0
    for position in range(count - 1, -1, -1):
        x = workspace.order[position]
        parent = workspace.parents[x]
        if parent < 0:
            workspace.best[x] = keep_between(graph, workspace, depth, x, graph.ranks, NONE)
            total += workspace.best[x]
        else:
            _send(graph, workspace, sizes, x, parent, x)
            _take_from_child(graph, workspace, sizes[parent], parent, x)
        if sizes[x] == 0:
            return 2 * NONE
    return total


@jit.inline
def _take_from_child(
    graph: CandidateGraph, workspace: Workspace, size: int, x: int, child: int
) -> None:
    (best_neighbors, losses), (wanted, gaps) = workspace.of_values, workspace.of_messages
    for position in range(size):
        v = workspace.members[x * graph.ranks + position]
        own, sent = x * graph.ranks + v, child * graph.ranks + v
        workspace.values[own] += workspace.messages[sent]
        if wanted[sent] == best_neighbors[own]:
            losses[own] = min(losses[own] + gaps[sent], _HOPELESS)
        elif gaps[sent] > losses[own]:
            best_neighbors[own], losses[own] = wanted[sent], gaps[sent]


@jit.helper
def pass_down(
    graph: CandidateGraph, workspace: Workspace, depth: int, count: int, slack: int
) -> bool:
    """Drop each candidate whose best tree falls more than `slack` short of the best.

    A vertex's value becomes that of its whole tree, and its best neighbour is its best parent.
    """
    sizes, least = at(workspace.sizes, depth * graph.size), 0
    for position in range(count):
        x = workspace.order[position]
        parent = workspace.parents[x]
        if parent < 0:
            least = workspace.best[x] - slack
            for place in range(sizes[x]):
                workspace.of_values.losses[
                    x * graph.ranks + workspace.members[x * graph.ranks + place]
                ] = 0
        else:
            _leave_out(graph, workspace, sizes[parent], parent, x, -1)
            _send(graph, workspace, sizes, parent, x, workspace.order[0])
            _leave_out(graph, workspace, sizes[parent], parent, x, 1)
            _take_from_parent(graph, workspace, sizes[x], x, least)
        if keep_between(graph, workspace, depth, x, graph.ranks, least) == NONE:
            return False
    return True


@jit.inline
def _leave_out(
    graph: CandidateGraph, workspace: Workspace, size: int, x: int, child: int, sign: int
) -> None:
    for position in range(size):
        v = workspace.members[x * graph.ranks + position]
        workspace.values[x * graph.ranks + v] += sign * workspace.messages[child * graph.ranks + v]


@jit.inline
def _take_from_parent(
    graph: CandidateGraph, workspace: Workspace, size: int, x: int, least: int
) -> None:
    """The first root sends nothing up, so its place among the messages is free for this."""
    (best_neighbors, losses), (wanted, gaps) = workspace.of_values, workspace.of_messages
    for position in range(size):
        v = workspace.members[x * graph.ranks + position]
        own, sent = x * graph.ranks + v, workspace.order[0] * graph.ranks + v
        total = workspace.values[own] + workspace.messages[sent]
        clash = min(losses[own], gaps[sent]) if wanted[sent] == best_neighbors[own] else 0
        workspace.values[own] = total if total - clash >= least else NONE
        best_neighbors[own], losses[own] = wanted[sent], gaps[sent]


@jit.helper
def _send(
    graph: CandidateGraph, workspace: Workspace, sizes: Int64s, y: int, x: int, box: int
) -> None:
    """Keep in x's domain what has a neighbour in y's, and put the best two offers at `box`."""
    members, places = at(workspace.members, x * graph.ranks), at(workspace.places, x * graph.ranks)
    bests, gaps = (
        at(workspace.messages, box * graph.ranks),
        at(workspace.of_messages.losses, box * graph.ranks),
    )
    wanted, kept = at(workspace.of_messages.best_neighbors, box * graph.ranks), 0
    near, far = (x, y) if is_cheaper_inward(graph, workspace, sizes, x, y) else (y, x)
    theirs, their_size = at(workspace.places, far * graph.ranks), sizes[far]
    for position in range(sizes[near]):
        start = workspace.members[near * graph.ranks + position]
        for slot in range(graph.offsets[start], graph.offsets[start + 1]):
            end = graph.neighbors[slot]
            if not holds(theirs, their_size, end):
                continue
            v, w = (start, end) if near == y else (end, start)
            own = y * graph.ranks + v
            loss = workspace.of_values.losses[own] * (w == workspace.of_values.best_neighbors[own])
            if loss == _HOPELESS or not (
                graph.plain or edge_gain(graph, near * graph.size + far, slot) != NONE
            ):
                continue
            offer = workspace.values[own] - loss
            if places[w] > kept:
                move(members, places, w, kept)
                bests[w], wanted[w], gaps[w], kept = offer, v, _HOPELESS, kept + 1
            elif offer > bests[w]:
                bests[w], wanted[w], gaps[w] = offer, v, offer - bests[w]
            else:
                gaps[w] = min(gaps[w], bests[w] - offer)
    sizes[x] = kept
