"""The subgraphs of the `subset` strategy, and its order of vertices."""

import numpy as np

from ..._base.stopping import check_stop
from ..._base.types import Array
from ..._graph.graph import Graph
from .subgraph import Subgraph, kept

_SHARE = 16  # each round of peeling takes at least one vertex in so many


class VertexSet(Subgraph):
    """A set of vertices, connected or not, as the `subset` strategy gives it to your functions.

    It has all the members of `Subgraph`, and knows which vertices may still be added. Those shrink
    as the search goes on, so only `bound`, `bound_with`, `priority` and `always_fits` may ask about
    them.

    Examples
    --------
    >>> class Independent:
    ...     expansion = "subset"
    ...
    ...     def expandable(self, s, v):
    ...         return s.degree(v) == 0
    ...
    ...     def relevant(self, s):
    ...         return True
    ...
    ...     def score(self, s):
    ...         return len(s)
    ...
    ...     def bound(self, s):
    ...         return len(s.span)
    >>> sorted(nuri.discover([(1, 2), (2, 3), (3, 4), (4, 5)], Independent)[0].vertices)
    [1, 3, 5]
    """

    _candidates: frozenset[int] | None = None
    _span: frozenset[int] = frozenset()

    def __init__(self, vertices: tuple[int, ...], parent: "VertexSet | None" = None) -> None:
        self.vertices = vertices
        if parent:
            self.parent = parent

    def __repr__(self) -> str:
        return super().__repr__() if self.vertices else "the empty subgraph"

    @kept
    def parent(self) -> "VertexSet | None":  # type: ignore[override]
        return type(self)(self.vertices[:-1]) if len(self.vertices) > 1 else None

    @property
    def candidates(self) -> frozenset[int]:
        """The vertices that may still be added."""
        if self._candidates is None:
            raise AttributeError(
                "s.candidates and s.span change as the search goes on, so only bound, bound_with, "
                "priority and always_fits may read them"
            )
        return self._candidates

    @property
    def span(self) -> frozenset[int]:
        """Its vertices and its candidates."""
        return self._span if self.candidates else self._members

    def span_degree(self, vertex: int) -> int:
        """How many neighbours the vertex has in `span`."""
        return len(self.graph.adjacent[vertex] & self.span)

    def span_shared(self, u: int, v: int) -> int:
        """How many neighbours u and v share in `span`."""
        return len(self.graph.adjacent[u] & self.span & self.graph.adjacent[v])

    def degree(self, vertex: int) -> int:
        return len(self.graph.adjacent[vertex] & self._members)

    def __contains__(self, vertex: int) -> bool:
        return vertex in self._members

    @kept
    def edge_count(self) -> int:
        return len(self.edges) if self.graph.directed else sum(map(self.degree, self)) // 2

    @kept
    def weight(self) -> float:
        total = 0.0
        for vertex in self.vertices:
            total += 1.0 if self.graph.weights is None else self.graph.weights.item(vertex)
        return total

    @kept
    def common_neighbors(self) -> frozenset[int]:
        if not self.vertices:
            return frozenset(self.graph.vertices.tolist())
        common = self.graph.adjacent[self.vertices[0]]
        for vertex in self.vertices:
            common &= self.graph.adjacent[vertex]
        return common

    @kept
    def _members(self) -> frozenset[int]:
        return frozenset(self.vertices)

    def _within(self, candidates: frozenset[int] | None) -> "VertexSet":
        """Itself, with these candidates, or with none to be seen."""
        self._candidates, self._span = candidates, self._members | (candidates or frozenset())
        return self


def peeling_order(graph: Graph) -> Array:
    """Nearly the degeneracy order, in which each vertex has few later neighbours."""
    degrees, left, rounds = np.diff(graph.offsets), graph.vertices, []
    while len(left):
        check_stop()
        own = degrees[left]
        is_low = own <= np.partition(own, len(left) // _SHARE)[len(left) // _SHARE]
        rounds.append(low := left[is_low][np.argsort(own[is_low], kind="stable")])
        np.subtract.at(degrees, graph.neighbors[slots_of(graph, low)], 1)
        left = left[~is_low]
    return np.concatenate([left, *rounds])


def slots_of(graph: Graph, vertices: Array) -> Array:
    starts = graph.offsets[vertices]
    counts = graph.offsets[vertices + 1] - starts
    return np.repeat(starts + counts - np.cumsum(counts), counts) + np.arange(counts.sum())  # type: ignore[no-any-return]
