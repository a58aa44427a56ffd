"""Growth by gSpan's rightmost extension: each embedding of each minimal DFS code, once."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

from .._errors import InputError
from .._graph.graph import Graph, PerVertex
from .._patterns.codes import Code, CodeEdge, orbits_if_minimal, rightmost_path
from .growth import Growth
from .subgraph import Edge, EdgeSet


class Embedding(EdgeSet):
    """`vertices[i]` is the image of the pattern's vertex i."""

    pattern: Code


class ByPattern(Growth):
    shape = Embedding

    def __init__(self, graph: Graph) -> None:
        if graph.directed:
            raise InputError("Patterns are not mined with direction. Leave out --directed.")
        graph.require_single_edge_labels()
        super().__init__(graph)
        self._labels = PerVertex(lambda v: 0 if graph.labels is None else graph.labels.item(v))
        self._edge_labels = PerVertex(self._labelled_neighbors)
        self._grown = functools.lru_cache(1 << 16)(_grown_if_minimal)
        self._path = functools.lru_cache(1 << 10)(rightmost_path)

    def seeds(self, vertex: int) -> list[Any]:
        label = self._labels
        return [
            self._embed(None, (vertex, other), (vertex, other), code)
            for other, edge_label in self._edge_labels[vertex].items()
            if (code := self._grown((), (0, 1, label[vertex], edge_label, label[other])))
        ]

    def deltas(self, s: Any) -> Sequence[Edge]:
        vertices, path = s.vertices, self._path(s.pattern)
        last = vertices[path[-1]]
        closing = [(last, vertices[i]) for i in path if vertices[i] in self._edge_labels[last]]
        edges = [e for e in closing if e not in s.edges and e[::-1] not in s.edges]
        for start in (vertices[i] for i in path):
            edges += [(start, end) for end in self._edge_labels[start] if end not in vertices]
        return [edge for edge in edges if self._code_with(s, edge)]

    def narrow(self, s: Any, offered: Iterable[Edge], strays: list[Any]) -> Sequence[Edge]:
        edges = [(int(u), int(v)) for u, v in offered]
        strays += [(u, v) for u, v in edges if not ((u in s or v in s) and self.is_edge(u, v))]
        wanted = set(map(frozenset, edges))
        return [edge for edge in self.deltas(s) if frozenset(edge) in wanted]

    def children(self, s: Any, deltas: Iterable[Edge]) -> list[Any]:
        old = s.vertices
        return [
            self._embed(s, old if e[1] in old else (*old, e[1]), e, self._code_with(s, e))
            for e in deltas
        ]

    def encode(self, s: Any) -> Any:
        return s.edges

    def decode(self, data: Any) -> Any:
        (u, v), label = data[0], self._labels
        s = self._embed(
            None, (u, v), (u, v), ((0, 1, label[u], self._edge_labels[u][v], label[v]),)
        )
        for edge in data[1:]:
            s = self.children(s, [edge])[0]
        return s

    def _embed(self, parent: Any, vertices: tuple[int, ...], edge: Edge, code: Code) -> Any:
        s = self.make(parent, vertices, (edge,) if parent is None else (*parent.edges, edge))
        s.pattern = code
        return s

    def _code_with(self, s: Any, edge: Edge) -> Code:
        (u, v), vertices, label = edge, s.vertices, self._labels
        end = vertices.index(v) if v in vertices else len(vertices)
        added = (vertices.index(u), end, label[u], self._edge_labels[u][v], label[v])
        return self._grown(s.pattern, added)

    def _labelled_neighbors(self, vertex: int) -> dict[int, int]:
        graph = self.graph
        slots = slice(graph.offsets[vertex], graph.offsets[vertex + 1])
        neighbors = graph.neighbors[slots].tolist()
        if graph.edge_labels is None:
            return dict.fromkeys(neighbors, 0)
        return dict(zip(neighbors, graph.edge_labels[slots].tolist(), strict=True))


def _grown_if_minimal(code: Code, edge: CodeEdge) -> Code:
    """`code` with one more edge; empty if that is not its pattern's minimal code."""
    return (*code, edge) if orbits_if_minimal((*code, edge)) else ()
