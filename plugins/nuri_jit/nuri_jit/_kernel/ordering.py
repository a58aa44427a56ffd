"""The degeneracy order, and each vertex's neighbours from the latest in it to the earliest."""

from .graph import graph, neighbors_of
from .language import GLOBAL, Int32s, Record, inline


class Order(Record):
    vertices: Int32s  # by rank
    ranks: Int32s  # by vertex; -1 for one that `--disjoint` has taken
    by_rank: Int32s  # like `graph.neighbors`, but ranks, in falling order
    later: Int32s  # for each vertex, how many of those are above its own
    counts: Int32s  # room for peeling
    starts: Int32s


order: Order = GLOBAL


def peel() -> None:
    """Reorder `vertices`, taking one of least degree each time (Batagelj and Zaversnik's bins)."""
    vertices, ranks, degrees, starts = order.vertices, order.ranks, order.counts, order.starts
    for vertex in vertices:
        degrees[vertex] = len(neighbors_of(vertex))
        ranks[vertex] = starts[degrees[vertex] + 1]
        starts[degrees[vertex] + 1] += 1
    for degree in range(1, len(starts)):
        starts[degree] += starts[degree - 1]
    for vertex in range(graph.size):
        if ranks[vertex] >= 0:
            ranks[vertex] += starts[degrees[vertex]]
            vertices[ranks[vertex]] = vertex
    for rank in range(len(vertices)):
        for neighbor in neighbors_of(vertices[rank]):
            if ranks[neighbor] > rank:
                first = max(starts[degrees[neighbor]], rank + 1)
                other = vertices[first]
                vertices[ranks[neighbor]], ranks[other] = other, ranks[neighbor]
                vertices[first], ranks[neighbor] = neighbor, first
                starts[degrees[neighbor]] = first + 1
                degrees[neighbor] -= 1


def sort_by_rank() -> None:
    filled = order.counts
    for rank in range(len(order.vertices) - 1, -1, -1):
        vertex = order.vertices[rank]
        order.later[vertex] = filled[vertex]
        for neighbor in neighbors_of(vertex):
            order.by_rank[graph.offsets[neighbor] + filled[neighbor]] = rank
            filled[neighbor] += 1


@inline
def later_ranks(vertex: int) -> Int32s:
    return order.by_rank[graph.offsets[vertex] : graph.offsets[vertex] + order.later[vertex]]


@inline
def ranks_from(vertex: int, least: int) -> Int32s:
    """Those of its neighbours that are `least` or more."""
    ranks = order.by_rank[graph.offsets[vertex] : graph.offsets[vertex + 1]]
    low, size = 0, len(ranks)
    while size > 1:
        half = size >> 1
        low, size = low + half if ranks[low + half - 1] >= least else low, size - half
    return ranks[: low + (size > 0 and ranks[low] >= least)]
