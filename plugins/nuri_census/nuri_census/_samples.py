"""Counting in one graph: the real one, or a rewired one. Each call gives a part of its census."""

import threading
from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import DegreeOrder
from nuri_core.plugin import Array

from . import _esu, _formulas, _orbits, _wide
from ._definition import Census
from ._homomorphisms import count_homomorphisms
from ._layout import Triangles
from ._rewiring import rewired
from ._shapes import shapes_of
from ._sums import take_sums
from ._triangles import triangles_of

_TABLE_BITS = 16
_NO_TRIANGLES = Triangles(*(np.empty(0, x) for x in (np.int64, np.int32, np.int32, np.int64)))
Path = tuple[int, ...]


class Part(NamedTuple):
    """Plain data, that adds up. Arrays are little-endian 64-bit words."""

    sample: int  # 0 for the real graph
    sums: tuple[int, ...] = ()  # for the formulas
    shapes: bytes = b""  # rows: a code, its count, and the vertices of an example
    orbits: bytes = b""  # rows: a vertex, and its count for each orbit
    homomorphisms: bytes = b""  # rows: a vertex, and its count for each of the kernel's patterns


class Outcome(NamedTuple):
    part: Part
    low: int  # the first top vertex that is not done
    path: Path  # where in that it stopped
    work: int
    candidates: int


class Sample:
    def __init__(
        self, graph: nuri.Graph, options: Census, number: int, visits_orbits: bool = False
    ) -> None:
        self.visits_orbits = visits_orbits
        self._number, self._options, self._own = number, options, threading.local()
        offsets, neighbors, directions = graph.offsets, graph.neighbors, graph.directions
        if number:
            offsets, neighbors, directions = rewired(
                graph, options.seed, number, options.null_model
            )
        self.graph = DegreeOrder.of(offsets, neighbors)
        self._shapes = shapes_of(options.size, graph.directed)
        self._coding = self._triangles = None
        if graph.directed or options.labelled or visits_orbits:
            ties = np.ones(len(neighbors), np.uint8)
            if directions is not None:
                ties = directions[self.graph.slots(offsets, neighbors)]
            labels = np.zeros(graph.vertex_count, np.int32)
            if options.labelled and graph.labels is not None:
                labels = graph.labels[self.graph.vertices]
            names, orbits = self._shapes.orbits if visits_orbits else ([], offsets[:0])
            self._coding = _esu.Coding(
                options.size, 1 + graph.directed, ties, labels, orbits, len(names)
            )
        elif options.size == 5:
            self._triangles = triangles_of(self.graph)

    def count(self, low: int, high: int, path: Path, budget: int) -> Outcome:
        if self._coding is not None:
            return self._visit(self._coding, low, high, path, budget)
        if self._options.per_vertex is not None and not self._number:
            return self._count_homomorphisms(low, high, budget)
        if not hasattr(self._own, "space"):
            self._own.space = _formulas.make_workspace(self.graph, self._options.size)
        space = self._own.space
        space.sums[:] = space.state.work = 0
        done = take_sums(self.graph, self._triangles, space, low, high, budget)
        part = Part(self._number, tuple(_wide.values(space.sums)))
        return Outcome(part, done, (), space.state.work, done - low)

    def _count_homomorphisms(self, low: int, high: int, budget: int) -> Outcome:
        if not hasattr(self._own, "space"):
            self._own.space = _orbits.make_workspace(self.graph, self._options.size)
        space, triangles = self._own.space, self._triangles or _NO_TRIANGLES
        space.state.work = 0
        done = count_homomorphisms(self.graph, triangles, space, low, high, budget)
        ranks, space.is_counted[:] = np.flatnonzero(space.is_counted), 0
        rows = self._take_rows(space.counts.reshape(len(space.is_counted), -1), ranks)
        return Outcome(Part(0, homomorphisms=rows), done, (), space.state.work, done - low)

    def _visit(self, coding: _esu.Coding, low: int, high: int, path: Path, budget: int) -> Outcome:
        if not hasattr(self._own, "space"):
            self._own.space = self._make_space(coding)
        space: _esu.Workspace = self._own.space
        state = space.state
        state.depth = state.held = state.sets = 0
        low = _esu.visit_sets(
            self.graph, coding, space, np.array(path, np.int64), low, high, budget
        )
        part = Part(self._number, (), self._take_shapes(space), self._take_orbits(space))
        path = tuple(space.cursors[1 : state.depth + 1].tolist())
        return Outcome(part, low, path, state.work, state.sets)

    def _take_shapes(self, space: _esu.Workspace) -> bytes:
        table, places, size = (
            space.table.reshape(-1, 2),
            space.places[: space.state.held],
            self._options.size,
        )
        found, table[places] = table[places], 0
        examples = self.graph.vertices[space.examples[: len(places) * size].reshape(-1, size)]
        codes, examples = self._shapes.canonical(found[:, 0], examples)
        codes, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        counts = np.zeros(len(codes), np.int64)
        np.add.at(counts, inverse, found[:, 1])
        return packed(codes, counts, examples[first])

    def _take_orbits(self, space: _esu.Workspace) -> bytes:
        if not len(space.per_vertex):
            return b""
        table = space.per_vertex.reshape(len(self.graph.vertices), -1)
        return self._take_rows(table, np.flatnonzero(table.any(axis=1)))

    def _take_rows(self, table: Array, ranks: Array) -> bytes:
        counts, table[ranks] = table[ranks], 0
        return packed(self.graph.vertices[ranks], counts)

    def _make_space(self, coding: _esu.Coding) -> _esu.Workspace:
        count, capacity = len(self.graph.vertices), 1 << _TABLE_BITS - 1
        chosen, codes, cursors, ends = np.zeros((4, coding.size + 1), np.int64)
        return _esu.Workspace(
            state=_esu.Progress(capacity=capacity, shift=64 - _TABLE_BITS),
            tied=np.zeros(count, np.uint8),
            extension=np.empty(count + 1, np.int32),
            chosen=chosen,
            codes=codes,
            cursors=cursors,
            ends=ends,
            table=np.zeros(2 << _TABLE_BITS, np.int64),
            places=np.empty(capacity, np.int64),
            examples=np.empty(capacity * coding.size, np.int64),
            per_vertex=np.zeros(count * coding.orbit_count, np.int64),
        )


def packed(*columns: Array) -> bytes:
    return np.column_stack(columns).astype("<i8", copy=False).tobytes()


def unpacked(rows: bytes, width: int) -> Any:
    return np.frombuffer(rows, "<i8").reshape(-1, width)
