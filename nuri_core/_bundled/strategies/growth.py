"""How subgraphs grow, by a vertex or by an edge, so that each is generated exactly once.

The order is Arabesque's: a subgraph starts at its least element, and each next element is
the least of those left that touch it.
"""

import heapq
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._graph.edge_rows import OUT
from ..._graph.graph import Graph, PerVertex
from .subgraph import Edge, EdgeSet, Subgraph, ancestors_without
from .vertex_sets import slots_of


class Growth(ABC):
    """The subgraphs of one graph, as a tree."""

    shape: type[Subgraph]
    induced = False

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.make: Any = type("Subgraph", (self.shape,), {"graph": graph})

    def is_edge(self, source: int, target: int) -> bool:
        return 0 <= source < self.graph.vertex_count and self.graph.has_edge(source, target)

    @abstractmethod
    def seeds(self, vertex: int) -> list[Any]:
        """The smallest subgraphs that start at `vertex`."""

    @abstractmethod
    def deltas(self, s: Any) -> Sequence[Any]:
        """What may be added to `s` in canonical order."""

    @abstractmethod
    def narrow(self, s: Any, offered: Iterable[Any], strays: list[Any]) -> Sequence[Any]:
        """Those of `deltas(s)` that are among `offered`. `strays` gets what does not touch `s`."""

    @abstractmethod
    def children(self, s: Any, deltas: Iterable[Any]) -> list[Any]: ...

    @abstractmethod
    def encode(self, s: Any) -> Any:
        """Plain data that tells `s` from every other subgraph."""

    @abstractmethod
    def decode(self, data: Any) -> Any: ...

    # The rest is for compiled strategies, to which a vertex or an edge is one whole number.

    def elements(self, s: Any) -> Sequence[int]:
        raise NotImplementedError

    def seed_elements(self, vertices: Array) -> Array:
        raise NotImplementedError

    def grown(self, s: Any, element: int) -> Any:
        """A child of `s`, or of None a seed. The element need not touch `s`."""
        raise NotImplementedError

    def touches(self, s: Any, element: int) -> bool:
        if self.induced:
            return not self.graph.adjacent[element].isdisjoint(s.vertices)
        return any(end in s for end in divmod(element, 1 << 32))

    def in_order(self, elements: Sequence[int]) -> list[int]:
        """Of a connected subgraph: the least, and then always the least that touches those."""
        left, reached, ordered = set(elements), [min(elements)], []
        at: dict[int, list[int]] = {}  # the edges at each vertex
        for element in () if self.induced else elements:
            for end in divmod(element, 1 << 32):
                at.setdefault(end, []).append(element)
        left.remove(reached[0])
        while reached:
            ordered.append(element := heapq.heappop(reached))
            ends = () if self.induced else divmod(element, 1 << 32)
            near = (
                [x for end in ends for x in at.pop(end, ())]
                if ends
                else self.graph.adjacent[element]
            )
            for other in left.intersection(near):
                left.remove(other)
                heapq.heappush(reached, other)
        return ordered

    def last_delta(self, s: Any) -> Any:
        return s.vertices[-1] if self.induced else s.edges[-1]

    def _parents_deltas(self, s: Any) -> Any:
        if not hasattr(s.parent, "_deltas"):
            for ancestor in ancestors_without("_deltas", s):
                self.deltas(ancestor)
        return s.parent._deltas


class ByVertex(Growth):
    """Connected induced subgraphs."""

    shape = Subgraph
    induced = True

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._recent: dict[int, Subgraph] = {}  # by size: decoded neighbours share parents

    def seeds(self, vertex: int) -> list[Any]:
        return [self.make(None, (vertex,))]

    def deltas(self, s: Any) -> Sequence[int]:
        known: list[int] | None = getattr(s, "_deltas", None)
        if known is None:
            parent, first, last = s.parent, s.vertices[0], s.vertices[-1]
            new, known = self.graph.adjacent[last], []
            if parent is not None:
                known = [vertex for vertex in self._parents_deltas(s) if vertex > last]
                new = new.difference(parent.neighbors, parent.vertices)
            s._deltas = known = sorted(known + [vertex for vertex in new if vertex > first])
        return known

    def narrow(self, s: Any, offered: Iterable[int], strays: list[Any]) -> Sequence[int]:
        if not (distinct := set(offered)):
            return ()
        vertices = s.vertices
        largest, beside_last = max(vertices), self.graph.adjacent[vertices[-1]]
        return [
            vertex
            for vertex in sorted(distinct)
            if (vertex > largest and vertex in beside_last)
            or self._follows(vertices, vertex, strays)
        ]

    def children(self, s: Any, deltas: Iterable[int]) -> list[Any]:
        make, vertices = self.make, s.vertices
        return [make(s, (*vertices, vertex)) for vertex in map(int, deltas)]

    def encode(self, s: Any) -> Any:
        return s.vertices

    def decode(self, data: Any) -> Any:
        known = len(data) - 1
        while known and not (
            known in self._recent and self._recent[known].vertices == data[:known]
        ):
            known -= 1
        for size in range(known + 1, len(data)):
            self._recent[size] = self.make(self._recent.get(size - 1), data[:size])
        return self.make(self._recent.get(len(data) - 1), data)

    def elements(self, s: Any) -> Sequence[int]:
        return s.vertices  # type: ignore[no-any-return]

    def seed_elements(self, vertices: Array) -> Array:
        return vertices

    def grown(self, s: Any, element: int) -> Any:
        return self.make(s, (element,) if s is None else (*s.vertices, element))

    def _follows(self, vertices: tuple[int, ...], vertex: int, strays: list[Any]) -> bool:
        if vertex in vertices:
            return False
        for position, own in enumerate(vertices):
            if vertex in self.graph.adjacent[own]:
                return vertex > vertices[0] and vertex > max(vertices[position + 1 :], default=-1)
        strays.append(operator.index(vertex))
        return False


class ByEdge(Growth):
    """Connected sets of edges. An edge is (source, target), or has its lower end first."""

    shape = EdgeSet

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._incident = PerVertex(self._edges_at)
        self._recent: dict[int, EdgeSet] = {}

    def seeds(self, vertex: int) -> list[Any]:
        return [self.make(None, e, (e,)) for e in self._incident[vertex] if e[0] == vertex]

    def lone(self, vertex: int) -> EdgeSet:
        """A vertex with no edge, which grows no further."""
        return self.make(None, (vertex,), ())  # type: ignore[no-any-return]

    def deltas(self, s: Any) -> Sequence[Edge]:
        known: list[Edge] | None = getattr(s, "_deltas", None)
        if known is None:
            if not s.edges:
                return []
            parent, first, last = s.parent, s.edges[0], s.edges[-1]
            old = () if parent is None else parent.vertices
            known = [] if parent is None else [e for e in self._parents_deltas(s) if e > last]
            known += {
                edge
                for vertex in s.vertices[len(old) :]
                for edge in self._incident[vertex]
                if edge > first and edge[0] not in old and edge[1] not in old
            }
            known.sort()
            s._deltas = known
        return known

    def narrow(self, s: Any, offered: Iterable[Edge], strays: list[Any]) -> Sequence[Edge]:
        if self.graph.directed:
            edges = {(int(u), int(v)) for u, v in offered}
        else:
            edges = {(int(u), int(v)) if u < v else (int(v), int(u)) for u, v in offered}
        return [edge for edge in sorted(edges) if self._follows(s.edges, edge, strays)]

    def children(self, s: Any, deltas: Iterable[Edge]) -> list[Any]:
        make, vertices, edges = self.make, s.vertices, s.edges
        grown = []
        for edge in deltas:
            end = edge[1] if edge[0] in vertices else edge[0]
            grown.append(make(s, vertices if end in vertices else (*vertices, end), (*edges, edge)))
        return grown

    def encode(self, s: Any) -> Any:
        return s.edges or (s.vertices,)

    def decode(self, data: Any) -> Any:
        if len(data[0]) == 1:
            return self.lone(data[0][0])
        known = len(data)
        while known and not (known in self._recent and self._recent[known].edges == data[:known]):
            known -= 1
        if not known:
            self._recent[1] = self.make(None, data[0], data[:1])
        for size in range(max(known, 1), len(data)):
            self._recent[size + 1] = self.children(self._recent[size], [data[size]])[0]
        return self._recent[len(data)]

    def elements(self, s: Any) -> Sequence[int]:
        return [u << 32 | v for u, v in s.edges]

    def seed_elements(self, vertices: Array) -> Array:
        graph = self.graph
        slots = slots_of(graph, vertices)
        counts = graph.offsets[vertices + 1] - graph.offsets[vertices]
        sources, targets = np.repeat(vertices.astype(np.int64), counts), graph.neighbors[slots]
        wanted = (
            sources < targets if graph.directions is None else graph.directions[slots] & OUT > 0
        )
        return (sources << 32 | targets)[wanted]  # type: ignore[no-any-return]

    def grown(self, s: Any, element: int) -> Any:
        edge = divmod(element, 1 << 32)
        if s is None:
            return self.make(None, edge, (edge,))
        new = [end for end in edge if end not in s.vertices]
        return self.make(s, (*s.vertices, *new), (*s.edges, edge))

    def _edges_at(self, vertex: int) -> list[Edge]:
        graph = self.graph
        pairs = [pair for v in graph.adjacent[vertex] for pair in ((vertex, v), (v, vertex))]
        return sorted(e for e in pairs if (graph.has_edge(*e) if graph.directed else e[0] < e[1]))

    def _follows(self, edges: tuple[Edge, ...], edge: Edge, strays: list[Any]) -> bool:
        if not edges or edge in edges:
            return False
        for position, own in enumerate(edges):
            if (edge[0] in own or edge[1] in own) and self.is_edge(*edge):
                return edge > edges[0] and edge > max(edges[position + 1 :], default=())
        strays.append(edge)
        return False
