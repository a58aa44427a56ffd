"""Small questions about a ranked graph."""

from nuri_core.kernels import DegreeOrder

from ._jit import jit


@jit.inline
def degree_of(graph: DegreeOrder, vertex: int) -> int:
    return graph.offsets[vertex + 1] - graph.offsets[vertex]  # type: ignore[no-any-return]


@jit.inline
def are_adjacent(graph: DegreeOrder, u: int, v: int) -> bool:
    """By a binary search among the later neighbours of the lower, which are few."""
    lower, higher = min(u, v), max(u, v)
    low, size = graph.later[lower], graph.offsets[lower + 1] - graph.later[lower]
    while size > 1:
        half = size >> 1
        low += half * (graph.neighbors[low + half] <= higher)
        size -= half
    return bool(size == 1 and graph.neighbors[low] == higher)
