"""Kernels that count common neighbours, which a forest cannot: it folds a 4-cycle onto a path."""

from nuri_core.kernels import Int64s

from ._domains import degree_of, holds, move
from ._jit import at, bit_count, jit, lowest_bit, pointers, without_lowest_bit
from ._layout import CandidateGraph, Workspace


@jit.helper
def require_common(graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int) -> bool:
    """x was just assigned. What shares neighbours with it must share as many with its image.

    False if a domain empties.
    """
    free = graph.beside[x] & ~workspace.state.assigned
    for y in range(graph.size):
        shared = free & graph.beside[y]
        if workspace.images[y] < 0 and bit_count(shared) > 1 - (free >> y & 1):
            sizes[y] = _keep_sharing(graph, workspace, sizes, y, shared)
        if sizes[y] == 0:
            return False
    return True


@jit.inline
def _keep_sharing(
    graph: CandidateGraph, workspace: Workspace, sizes: Int64s, y: int, shared: int
) -> int:
    """Keep those with a neighbour for each of `shared`, among the candidates of any of them."""
    wanted, middles, counts = bit_count(shared), 0, workspace.counts
    while shared:
        z, shared = lowest_bit(shared), without_lowest_bit(shared)
        for position in range(sizes[z]):
            u = workspace.members[z * graph.ranks + position]
            workspace.listed[middles] = u
            middles, counts[u] = middles + 1 - counts[u], 1
    for position in range(middles):
        counts[workspace.listed[position]] = 0
    members, places = at(workspace.members, y * graph.ranks), at(workspace.places, y * graph.ranks)
    kept, end = 0, middles
    for position in range(middles if middles >= wanted else 0):
        u = workspace.listed[position]
        workspace.state.work += degree_of(graph, u)
        for slot in range(graph.offsets[u], graph.offsets[u + 1]):
            w = graph.neighbors[slot]
            if holds(places, sizes[y], w):
                if counts[w] == 0:
                    workspace.listed[end], end = w, end + 1
                counts[w] += 1
                if counts[w] == wanted:
                    move(members, places, w, kept)
                    kept += 1
    for position in range(middles, end):
        counts[workspace.listed[position]] = 0
    return kept


@jit.entry
def count_cycles(graph: CandidateGraph, workspace: Workspace, cycles: Int64s) -> None:
    """For each rank, a row: its triangles, its 4-cycles, and the most neighbours that it shares."""
    graph, workspace = pointers(graph), pointers(workspace)
    counts, listed = workspace.counts, workspace.listed
    for v in range(graph.ranks):
        row, end = at(pointers(cycles), 3 * v), 0
        for slot in range(graph.offsets[v], graph.offsets[v + 1] if degree_of(graph, v) > 1 else 0):
            u = graph.neighbors[slot]
            for onward in range(graph.offsets[u], graph.offsets[u + 1]):
                w = listed[end] = graph.neighbors[onward]
                end, counts[w] = end + (counts[w] == 0), counts[w] + 1
        for slot in range(graph.offsets[v], graph.offsets[v + 1]):
            row[0] += counts[graph.neighbors[slot]]
        counts[v] = 0
        for position in range(end):
            shared, counts[listed[position]] = counts[listed[position]], 0
            row[1], row[2] = row[1] + shared * (shared - 1), max(row[2], shared)
