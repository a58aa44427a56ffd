"""Growth by gSpan's rightmost extension: each embedding of each minimal DFS code, once."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from ..._graph.graph import Graph, PerVertex
from ..._toolkit.patterns.codes import Code, CodeEdge, code_edges, orbits_if_minimal, rightmost_path
from ..._toolkit.patterns.multigraph import multigraph_of
from .growth import Growth
from .subgraph import Edge, EdgeSet


class Embedding(EdgeSet):
    """`vertices[i]` is the image of the pattern's vertex i."""

    pattern: Code


class ByPattern(Growth):
    """With direction, a delta is a source and a target. It gives a child for each of its labels."""

    shape = Embedding

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._multigraph = multigraph_of(graph)
        self._is_simple = not (graph.directed or graph.multi_relational)
        self._labels = PerVertex(lambda v: 0 if graph.labels is None else graph.labels.item(v))
        self._edge_labels = PerVertex(self._labelled_neighbors)
        self._grown = functools.lru_cache(1 << 16)(self._grown_if_minimal)
        self._path = functools.lru_cache(1 << 10)(rightmost_path)

    def seeds(self, vertex: int) -> list[Any]:
        return [
            self._embed(None, (vertex, other), code)
            for other in self._edge_labels[vertex]
            for code in self._codes((), (vertex,), vertex, other)
        ]

    def deltas(self, s: Any) -> Sequence[Edge]:
        vertices, path = s.vertices, self._path(s.pattern)
        last = vertices[path[-1]]
        steps = [(last, vertices[i]) for i in path if vertices[i] in self._edge_labels[last]]
        for start in (vertices[i] for i in path):
            steps += [(start, end) for end in self._edge_labels[start] if end not in vertices]
        if self._is_simple:
            return [step for step in steps if self._codes(s.pattern, vertices, *step)]
        edges = (
            self._last_edge(code, (*vertices, end))
            for start, end in steps
            for code in self._codes(s.pattern, vertices, start, end)
        )
        return list(dict.fromkeys(edges))

    def narrow(self, s: Any, offered: Iterable[Edge], strays: list[Any]) -> Sequence[Edge]:
        edges = [(int(u), int(v)) for u, v in offered]
        strays += [(u, v) for u, v in edges if not ((u in s or v in s) and self.is_edge(u, v))]
        wanted = {*edges, *(() if self.graph.directed else (edge[::-1] for edge in edges))}
        return [edge for edge in self.deltas(s) if edge in wanted]

    def children(self, s: Any, deltas: Iterable[Edge]) -> list[Any]:
        old, made = s.vertices, []
        for edge in deltas:
            start, end = edge if edge[1] not in old or edge[0] == old[-1] else edge[::-1]
            vertices = old if end in old else (*old, end)
            codes = self._codes(s.pattern, old, start, end)
            if self.graph.directed:
                codes = [code for code in codes if self._last_edge(code, vertices) == edge]
            made += [self._embed(s, vertices, code) for code in codes]
        return made

    def encode(self, s: Any) -> Any:
        return s.edges if self._is_simple else (None, s.vertices, s.pattern)

    def decode(self, data: Any) -> Any:
        if data[0] is None:
            _, vertices, code = data
        else:
            vertices = tuple(dict.fromkeys(vertex for edge in data for vertex in edge))
            code = tuple(
                self._code_edge(vertices, u, v, self._edge_labels[u][v][0]) for u, v in data
            )
        s, size = None, 0
        for length, edge in enumerate(code, 1):
            size = max(size, edge[1] + 1)
            s = self._embed(s, vertices[:size], code[:length])
        return s

    def _embed(self, parent: Any, vertices: tuple[int, ...], code: Code) -> Any:
        edge = self._last_edge(code, vertices)
        s = self.make(parent, vertices, (edge,) if parent is None else (*parent.edges, edge))
        s.pattern = code
        return s

    def _last_edge(self, code: Code, vertices: Sequence[int]) -> Edge:
        ((source, target),) = code_edges(code[-1:], self.graph.directed)
        return vertices[source], vertices[target]

    def _codes(self, code: Code, vertices: Sequence[int], start: int, end: int) -> list[Code]:
        """The minimal codes that add an edge between these two vertices."""
        early, late = (end, start) if end in vertices else (start, end)
        edges = [self._code_edge(vertices, start, end, x) for x in self._edge_labels[early][late]]
        return [grown for edge in edges if (grown := self._grown(code, edge))]

    def _code_edge(self, vertices: Sequence[int], start: int, end: int, label: int) -> CodeEdge:
        position = vertices.index(end) if end in vertices else len(vertices)
        return vertices.index(start), position, self._labels[start], label, self._labels[end]

    def _labelled_neighbors(self, vertex: int) -> dict[int, list[int]]:
        offsets, neighbors, labels = self._multigraph
        slots = slice(offsets[vertex], offsets[vertex + 1])
        codes = itertools.repeat(0) if labels is None else labels[slots].tolist()
        around: dict[int, list[int]] = {}
        for neighbor, code in zip(neighbors[slots].tolist(), codes, strict=False):
            around.setdefault(neighbor, []).append(code)
        return around

    def _grown_if_minimal(self, code: Code, edge: CodeEdge) -> Code:
        """`code` with one more edge; empty if it has that already, or is not then minimal."""
        is_new = all({*edge[:2]} != {*each[:2]} or edge[3] != each[3] for each in code)
        return (
            (*code, edge)
            if is_new and orbits_if_minimal((*code, edge), self.graph.directed)
            else ()
        )
