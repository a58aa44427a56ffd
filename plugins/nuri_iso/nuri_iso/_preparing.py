"""Kernels that narrow and bound the candidates before a search with strong pruning."""

from nuri_core.kernels import Int64s

from ._bounds import learn, propagate
from ._candidates import LOWEST, Candidates
from ._domains import discard, fill_domains, relax
from ._indexes import NONE
from ._jit import jit, pointers
from ._layout import CandidateGraph, PartialMatch, Workspace
from ._search import assign, load, unassign


@jit.entry
def probe(
    graph: CandidateGraph,
    workspace: Workspace,
    candidates: Candidates,
    empty: PartialMatch,
    order: Int64s,
    budget: int,
) -> None:
    """Try each candidate of the vertices in `order` alone, and drop those that fail at once.

    It gives up early while none has failed.
    """
    graph, workspace, empty = pointers(graph), pointers(workspace), pointers(empty)
    state, tried = workspace.state, workspace.heaps
    fill_domains(graph, workspace, pointers(candidates), empty, LOWEST)
    state.work, state.saved = 0, load(graph, workspace, empty, 1) == 0
    for turn in range(len(order) if state.saved else 0):
        x, total = order[turn], workspace.sizes[order[turn]]
        for position in range(total):
            tried[position] = workspace.members[x * graph.ranks + position]
        for position in range(total):
            if state.work < (budget if turn or workspace.sizes[x] < total else budget >> 3):
                fits = assign(graph, workspace, 0, x, tried[position], 1)
                unassign(workspace, x)
                if not fits:
                    discard(graph, workspace, workspace.sizes, x, tried[position])
        if workspace.sizes[x] == total:  # the most constrained come first
            break
        for y in range(graph.size):
            if graph.beside[x] >> y & 1 and state.work < budget:
                relax(graph, workspace, workspace.sizes, y, x, graph.gains, workspace.scratch)
    state.strong_pruning = False
    state.saved = state.saved and propagate(graph, workspace, 0, LOWEST, None) != NONE


@jit.entry
def learn_penalties(
    graph: CandidateGraph,
    workspace: Workspace,
    candidates: Candidates,
    empty: PartialMatch,
    rounds: int,
) -> None:
    """Improve the penalties. With no rounds, bound each candidate under them."""
    graph, workspace, empty = pointers(graph), pointers(workspace), pointers(empty)
    fill_domains(graph, workspace, pointers(candidates), empty, LOWEST)
    workspace.state.saved = load(graph, workspace, empty, 1) == 0 and learn(
        graph, workspace, rounds
    )
