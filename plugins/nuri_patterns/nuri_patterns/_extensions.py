"""The patterns one edge larger than another, each with an upper bound on its support."""

import functools
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.patterns import Code, code_labels, rightmost_path
from nuri_core.plugin import Array

from ._definition import MAX_PATTERN_VERTICES
from ._images import count_extensible
from ._layout import Pattern, arcs_of
from ._sorted_graph import SortedGraph

# A row of a table of extensions: the bound, then the edge as it stands in a DFS code.
ROW = 6


class Extender:
    def __init__(self, graph: SortedGraph, parallel_edges: bool) -> None:
        self._graph, self._parallel_edges = graph, parallel_edges
        self._single_edges = self._all_single_edges()
        self._edge_supports = functools.lru_cache(256)(self._supports_from)

    def all_of(self, label: int) -> Array:
        """The set of every vertex with this label."""
        words = np.full(self._graph.words(label), -1, dtype="<i8")
        words[-1] = (1 << (self._graph.firsts[label + 1] - self._graph.firsts[label]) % 64) - 1
        return words

    def single_edges(self, least: int) -> Array:
        supports, labels, kinds = self._single_edges
        kept = np.flatnonzero((supports >= least) & (self._graph.kind_labels[kinds] >= labels))
        return _best_first([self._table(supports[kept], kinds[kept], 0, 1, labels[kept])])

    def extensions(
        self, code: Code, pattern: Pattern, alive: Array, upper: int, least: int
    ) -> Array:
        """The rightmost extensions that may reach a support of `least`."""
        labels, path, size = code_labels(code), rightmost_path(code), pattern.size
        kind_labels, tables, arcs = self._graph.kind_labels, [], arcs_of(self._graph, code)
        for x in path:
            taken = [kind for start, _, kind in arcs if start == x]
            counts = self._extensible(
                alive[pattern.starts[x] : pattern.starts[x + 1]], labels[x], taken
            )
            bounds = np.minimum(np.minimum(counts, upper), self._edge_supports(labels[x]))
            # No label in a minimal code is less than its first.
            kinds = np.flatnonzero((bounds >= least) & (kind_labels >= labels[0]))
            for y in path[:-1] if x == path[-1] else ():
                joined = [kind for start, end, kind in arcs if (start, end) == (x, y)]
                if len(kinds) and not (joined and self._graph.is_simple):
                    closing = self._still_free(kinds[kind_labels[kinds] == labels[y]], joined)
                    tables.append(self._table(bounds[closing], closing, x, y, labels[x]))
            tables.append(self._table(bounds[kinds], kinds, x, size, labels[x]))
        if size == MAX_PATTERN_VERTICES and any(map(len, tables)):
            raise nuri.InputError(
                f"The search reached patterns of {size} vertices, which is the limit. "
                "Give --max-edges, or a higher --min-support."
            )
        return _best_first(tables)

    def _still_free(self, kinds: Array, joined: list[int]) -> Array:
        """Those that a pair may still gain: a new label, or else only a new direction."""
        edge_labels, directed = self._graph.kind_pairs[:, 1], self._graph.directed
        for kind in joined:
            is_opposite = (edge_labels[kinds] ^ edge_labels[kind]) & directed > 0
            kinds = kinds[kinds != kind if self._parallel_edges else is_opposite]
        return kinds

    def _table(self, bounds: Array, kinds: Array, start: int, end: int, label: Any) -> Array:
        table = np.empty((len(kinds), ROW), dtype="<i4")
        table[:, 0], table[:, 1], table[:, 2], table[:, 3] = bounds, start, end, label
        table[:, 4:] = self._graph.kind_pairs[kinds, ::-1]
        if self._graph.directed and end < start:  # a code has it as the earlier vertex sees it
            table[:, 4] ^= 1
        return table

    def _all_single_edges(self) -> tuple[Array, Array, Array]:
        """The support, label and kind of each edge from a label to a kind, sorted by those."""
        graph, width, keys, counts = self._graph, len(self._graph.kinds), [], []
        for label in range(len(graph.firsts) - 1):
            having = self._extensible(self.all_of(label), label, [])
            kinds = having.nonzero()[0]
            keys.append(kinds + label * width)
            counts.append(having[kinds])
        edges, forward = np.concatenate(keys), np.concatenate(counts)
        labels, kinds = np.divmod(edges, max(width, 1))
        others, edge_labels = graph.kind_pairs[kinds].T
        as_keys = graph.kind_pairs[:, 0] << 32 | graph.kind_pairs[:, 1]
        back = np.searchsorted(as_keys, labels << 32 | edge_labels ^ graph.directed)
        backward = forward[np.searchsorted(edges, others * width + back)]
        return np.minimum(forward, backward), labels, kinds

    def _supports_from(self, label: int) -> Array:
        """For each kind, the support of the single edge from this label to it."""
        supports, labels, kinds = self._single_edges
        own, by_kind = (
            slice(*labels.searchsorted([label, label + 1])),
            np.zeros(len(self._graph.kinds), np.int64),
        )
        by_kind[kinds[own]] = supports[own]
        return by_kind

    def _extensible(self, alive: Array, label: int, taken_kinds: list[int]) -> Array:
        taken, counts = np.zeros((2, len(self._graph.kinds)), dtype=np.int64)
        for kind in taken_kinds:
            taken[kind] += 1
        count_extensible(self._graph.arrays, alive, self._graph.firsts[label], taken, counts)
        return counts


def _best_first(tables: list[Array]) -> Array:
    rows = np.concatenate(tables)
    return rows[np.argsort(-rows[:, 0], kind="stable")]
