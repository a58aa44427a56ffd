"""Kernels that charge the forest for using a graph vertex twice: a Lagrangian relaxation.

Each use of a vertex costs its penalty, and the bound gets each penalty back once. A true match
pays at most once, so any penalties give a bound. Subgradient steps look for those that give the
least.
"""

from nuri_core.kernels import Int64s

from ._domains import edge_gain, holds
from ._indexes import NONE
from ._jit import at, jit
from ._layout import CandidateGraph, Workspace


@jit.helper
def charge(graph: CandidateGraph, workspace: Workspace, depth: int, count: int) -> tuple[int, int]:
    """Start each value as a gain less its penalty. Returns their sum, and how many are listed."""
    penalties, refund, listed = at(workspace.penalties, depth * graph.penalised), 0, 0
    for position in range(count):
        x = workspace.order[position]
        members, values = (
            at(workspace.members, x * graph.ranks),
            at(workspace.values, x * graph.ranks),
        )
        for place in range(workspace.sizes[depth * graph.size + x]):
            v = members[place]
            penalty = penalties[v] if v < graph.penalised else 0
            values[v] = (graph.gains[v] << graph.shift) - penalty
            workspace.of_values.best_neighbors[x * graph.ranks + v] = -1
            workspace.of_values.losses[x * graph.ranks + v] = 0
            if penalty and not workspace.counts[v]:
                workspace.counts[v], workspace.listed[listed] = 1, v
                refund, listed = refund + penalty, listed + 1
        workspace.state.work += workspace.sizes[depth * graph.size + x]
    return refund, listed


@jit.helper
def adjust(
    graph: CandidateGraph, workspace: Workspace, depth: int, count: int, listed: int, excess: int
) -> None:
    """Raise the penalty of what the best forest uses twice, and lower that of what it leaves out.

    The step is Polyak's: what would take `excess` off the bound, if that were linear.
    """
    penalties, counts, norm = at(workspace.penalties, depth * graph.penalised), workspace.counts, 0
    for position in range(count if excess > 0 else 0):
        x = workspace.order[position]
        v = workspace.picks[x] = _best_image(
            graph, workspace, at(workspace.sizes, depth * graph.size), x
        )
        if v < graph.penalised:
            if not counts[v]:
                counts[v], workspace.listed[listed], listed = 1, v, listed + 1
            counts[v] += 1
    for position in range(listed):
        surplus = counts[workspace.listed[position]] - 2
        norm += surplus * surplus
    step = max(excess, 0) // max(norm, 1)
    for position in range(listed):
        v = workspace.listed[position]
        most = graph.gains[v] - graph.gains[graph.ranks - 1] << graph.shift
        penalties[v], counts[v] = min(max(penalties[v] + step * (counts[v] - 2), 0), most), 0


@jit.inline
def _best_image(graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int) -> int:
    """Beside its parent's. Of equals, one that is not used yet."""
    values, parent, best, chosen = (
        at(workspace.values, x * graph.ranks),
        workspace.parents[x],
        4 * NONE,
        0,
    )
    first, end = 0, sizes[x]
    if parent >= 0:
        first, end = (
            graph.offsets[workspace.picks[parent]],
            graph.offsets[workspace.picks[parent] + 1],
        )
    for slot in range(first, end):
        v = workspace.members[x * graph.ranks + slot] if parent < 0 else graph.neighbors[slot]
        if holds(at(workspace.places, x * graph.ranks), sizes[x], v) and (
            parent < 0 or graph.plain or edge_gain(graph, parent * graph.size + x, slot) != NONE
        ):
            value, own = values[v], x * graph.ranks + v
            if parent >= 0 and workspace.of_values.best_neighbors[own] == workspace.picks[parent]:
                value -= workspace.of_values.losses[own]
            if parent >= 0 and workspace.parents[parent] >= 0:
                value += NONE * (v == workspace.picks[workspace.parents[parent]])
            merit = 2 * value + (workspace.counts[v] < 2)
            best, chosen = (merit, v) if merit > best else (best, chosen)
    workspace.state.work += end - first
    return chosen
