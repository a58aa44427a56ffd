"""Kernels that track which vertices could extend the clique, and pivot on them (Tomita)."""

from typing import Any

from ._bitsets import count_common, has, intersect, nth_set
from ._jit import at, jit, lowest_bit, without_lowest_bit


@jit.helper
def narrow(bench: Any, depth: int, member: int) -> bool:
    """Keep, for `depth`, what is adjacent to the new `member`. True if anything is."""
    words, outer, kept = bench.state.words, bench.outer, 0
    common = nth_set(bench.common, depth, words)
    before = nth_set(bench.common, depth - 1, words)
    intersect(common, before, nth_set(bench.rows, member, words), words)
    for position in range(bench.outer_counts[depth - 1]):
        vertex = outer[position]
        outer[position], outer[kept] = outer[kept], vertex
        kept += has(nth_set(bench.outer_rows, vertex, words), member)
    bench.outer_counts[depth] = kept
    bench.state.work += bench.outer_counts[depth - 1] // 2
    return kept > 0 or count_common(common, common, words) > 0


@jit.helper
def pivot(bench: Any, depth: int, count: int) -> int:
    """Each maximal clique holds a non-neighbour of any pivot. Branch on those, if fewer."""
    state = bench.state
    words, candidates = state.words, nth_set(bench.candidates, depth, state.words)
    size = count_common(candidates, candidates, words)
    best, most = candidates, -1
    for position in range(bench.outer_counts[depth]):
        row = nth_set(bench.outer_rows, bench.outer[position], words)
        covered = count_common(row, candidates, words)
        if covered > most:
            best, most = row, covered
    for word in range(words):
        bits = nth_set(bench.common, depth, words)[word]
        while bits:
            row = nth_set(bench.rows, word * 64 + lowest_bit(bits), words)
            bits = without_lowest_bit(bits)
            covered = count_common(row, candidates, words)
            if covered > most:
                best, most = row, covered
    state.work += size + bench.outer_counts[depth]
    if size - most >= count:
        return count
    branches, limits = (
        at(bench.branches, depth * state.count),
        at(bench.limits, depth * state.count),
    )
    limit, count = limits[count - 1], 0
    for word in range(words):
        bits = candidates[word] & ~best[word]
        while bits:
            branches[count], limits[count] = word * 64 + lowest_bit(bits), limit
            bits, count = without_lowest_bit(bits), count + 1
    return count


@jit.helper
def is_shadowed(graph: Any, bench: Any, start: int) -> bool:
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
