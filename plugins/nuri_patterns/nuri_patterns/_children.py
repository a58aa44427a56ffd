"""The patterns one edge larger than another, each with an upper bound on its support."""

from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.patterns import Code, code_labels, rightmost_path
from nuri_core.plugin import Array

from ._definition import MAX_PATTERN_VERTICES
from ._sheets import Shape
from ._space import SortedGraph

# A row of a brood: the bound, then the edge as it stands in a DFS code.
ROW = 6


class Breeder:
    def __init__(self, graph: SortedGraph, count_room: Any) -> None:
        self._graph, self._count_room = graph, count_room
        self._edge_bounds: dict[int, dict[int, int]] = {}
        for label in range(len(graph.firsts) - 1):
            counts = self._room(self.all_of(label), label, [])
            kinds = np.flatnonzero(counts)
            self._edge_bounds[label] = dict(
                zip(kinds.tolist(), counts[kinds].tolist(), strict=True)
            )

    def all_of(self, label: int) -> Array:
        """The set of every vertex with this label."""
        words = np.full(self._graph.words(label), -1, dtype="<i8")
        words[-1] = (1 << (self._graph.firsts[label + 1] - self._graph.firsts[label]) % 64) - 1
        return words

    def single_edges(self, least: int) -> Array:
        rows = [
            (bound, 0, 1, label, edge_label, other)
            for label, kinds in self._edge_bounds.items()
            for other, edge_label in map(self._graph.kinds.__getitem__, kinds)
            if other >= label and (bound := self._edge_support(label, edge_label, other)) >= least
        ]
        return _best_first(rows)

    def brood(self, code: Code, shape: Shape, alive: Array, upper: int, least: int) -> Array:
        """The rightmost extensions that may reach a support of `least`."""
        graph, labels, path, size = self._graph, code_labels(code), rightmost_path(code), shape.size
        rows = []
        for x in path:
            kinds = shape.kinds[x * size : (x + 1) * size].tolist()
            counts = self._room(alive[shape.starts[x] : shape.starts[x + 1]], labels[x], kinds)
            # No label in a minimal code is less than its first.
            for kind in np.flatnonzero(
                (counts >= least) & (graph.kind_labels >= labels[0])
            ).tolist():
                label, edge_label = graph.kinds[kind]
                bound = min(
                    upper, counts.item(kind), self._edge_support(labels[x], edge_label, label)
                )
                ends = [
                    y for y in path[:-2] if x == path[-1] and kinds[y] < 0 and labels[y] == label
                ]
                if bound >= least:
                    rows += [(bound, x, y, labels[x], edge_label, label) for y in (*ends, size)]
        if size == MAX_PATTERN_VERTICES and rows:
            raise nuri.InputError(
                f"The search reached patterns of {size} vertices, which is the limit. "
                "Give --max-edges, or a higher --min-support."
            )
        return _best_first(rows)

    def _edge_support(self, label: int, edge_label: int, other: int) -> int:
        kind_of, bounds = self._graph.kind_of, self._edge_bounds
        return min(
            bounds[label][kind_of[other, edge_label]], bounds[other][kind_of[label, edge_label]]
        )

    def _room(self, alive: Array, label: int, taken_kinds: list[int]) -> Array:
        taken, counts = np.zeros((2, len(self._graph.kinds) + 1), dtype=np.int64)
        for kind in taken_kinds:
            taken[kind] += 1  # a vertex that is no neighbour has -1, the spare last place
        self._count_room(self._graph.space, alive, self._graph.firsts[label], taken, counts)
        return counts[:-1]


def _best_first(rows: list[tuple[int, ...]] | list[Any]) -> Array:
    rows.sort(key=lambda row: -row[0])
    return np.array(rows, dtype="<i4").reshape(-1, ROW)
