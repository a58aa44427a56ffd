"""Kernels that track which vertices could extend the clique, and pivot on them (Tomita)."""

from ._bitsets import count_common, has, intersect, nth_set
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._layout import OrientedGraph, Workspace


@jit.helper
def narrow(workspace: Workspace, depth: int, member: int) -> bool:
    """Keep, for `depth`, what is adjacent to the new `member`. True if anything is."""
    words, excluded, kept = workspace.state.words, workspace.excluded, 0
    common = nth_set(workspace.common, depth, words)
    before = nth_set(workspace.common, depth - 1, words)
    intersect(common, before, nth_set(workspace.rows, member, words), words)
    for position in range(workspace.excluded_counts[depth - 1]):
        vertex = excluded[position]
        excluded[position], excluded[kept] = excluded[kept], vertex
        kept += has(nth_set(workspace.excluded_rows, vertex, words), member)
    workspace.excluded_counts[depth] = kept
    workspace.state.work += workspace.excluded_counts[depth - 1] // 2
    return kept > 0 or count_common(common, common, words) > 0


@jit.helper
def pivot(workspace: Workspace, depth: int, count: int) -> int:
    """Each maximal clique holds a non-neighbour of any pivot. Branch on those, if fewer."""
    state = workspace.state
    words, candidates = state.words, nth_set(workspace.candidates, depth, state.words)
    size = count_common(candidates, candidates, words)
    best, most = candidates, -1
    for position in range(workspace.excluded_counts[depth]):
        row = nth_set(workspace.excluded_rows, workspace.excluded[position], words)
        covered = count_common(row, candidates, words)
        if covered > most:
            best, most = row, covered
    for word in range(words):
        bits = nth_set(workspace.common, depth, words)[word]
        while bits:
            row = nth_set(workspace.rows, word * 64 + lowest_bit(bits), words)
            bits = without_lowest_bit(bits)
            covered = count_common(row, candidates, words)
            if covered > most:
                best, most = row, covered
    state.work += size + workspace.excluded_counts[depth]
    if size - most >= count:
        return count
    branches, limits = (
        at(workspace.branches, depth * state.count),
        at(workspace.limits, depth * state.count),
    )
    limit, count = limits[count - 1], 0
    for word in range(words):
        bits = candidates[word] & ~best[word]
        while bits:
            branches[count], limits[count] = word * 64 + lowest_bit(bits), limit
            bits, count = without_lowest_bit(bits), count + 1
    return count


@jit.helper
def is_dominated(graph: OrientedGraph, workspace: Workspace, start: int) -> bool:
    """Whether the nearest earlier neighbour is adjacent to all the later ones.

    Then no clique from this start is maximal. So it is for most members of a large clique.
    """
    vertex, nearest = graph.order[start], -1
    for slot in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        rank = graph.rank[graph.neighbors[slot]]
        nearest = max(nearest, rank if rank < start else -1)
    if nearest < 0:
        return False
    # Both lists are in the order of the graph's own numbers.
    own, end = graph.later_offsets[start], graph.later_offsets[start + 1]
    for slot in range(graph.later_offsets[nearest], graph.later_offsets[nearest + 1]):
        own += own < end and graph.later[slot] == graph.later[own]
    return bool(own == end)
