"""The graph as the kernels see it: vertices sorted by label, and neighbours by kind.

A neighbour's *kind* is its label together with the edge's label and direction. Those of one kind
are a *run*.
"""

from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Int32s, Int64s
from nuri_core.patterns import multigraph_of
from nuri_core.plugin import Array

from ._sorting import Rows, sort_rows

_MAX_TABLE = 1 << 23
_NONE = np.empty(0, dtype=np.int32)


class LabelledGraph(NamedTuple):
    offsets: Int64s
    neighbors: Int32s
    kinds: Int32s  # of each slot
    kind_count: int
    tabled: bool  # whether `runs` exists; if not, a run is found by bisection
    runs: Int32s  # where each starts, at `vertex * kind_count + kind`


class SortedGraph:
    """Vertex i here is `original[i]`; those of label l are `firsts[l]` up to `firsts[l + 1]`."""

    def __init__(self, graph: nuri.Graph) -> None:
        count, edges, self.directed = graph.vertex_count, multigraph_of(graph), graph.directed
        self.is_simple = not (graph.directed or graph.multi_relational)
        labels = np.zeros(count, dtype=np.int32) if graph.labels is None else graph.labels
        label_count = max(len(graph.label_names), 1)
        narrow = labels.astype(np.uint16) if label_count < 1 << 16 else labels
        self.original = np.argsort(narrow, kind="stable")
        labels = labels[self.original]
        self.firsts: list[int] = np.searchsorted(labels, np.arange(label_count + 1)).tolist()
        keys = np.empty(count, dtype=np.int64)  # each vertex's label, above its new number
        keys[self.original] = labels.astype(np.int64) << 32 | np.arange(count)
        degrees = np.diff(edges.offsets)
        offsets = np.concatenate([[0], np.cumsum(degrees[self.original])])
        self.kinds = [(label, 0) for label in range(label_count)]
        slot_kinds = _NONE
        if edges.edge_labels is not None:
            slot_kinds = self._pair_labels(keys[edges.neighbors] >> 32, edges.edge_labels)
        neighbors, kinds = np.empty((2, len(edges.neighbors)), dtype=np.int32)
        row = np.empty(degrees.max(initial=0), dtype=np.int64)
        unsorted = Rows(edges.offsets, edges.neighbors, slot_kinds)
        sort_rows(unsorted, keys, Rows(offsets, neighbors, kinds), row)
        self.kind_of = {pair: kind for kind, pair in enumerate(self.kinds)}
        self.kind_pairs = np.array(self.kinds, dtype=np.int64).reshape(-1, 2)
        self.kind_labels = self.kind_pairs[:, 0].copy()
        cells, runs = count * len(self.kinds), np.zeros(1, dtype=np.int32)
        tabled = cells <= min(_MAX_TABLE, 64 * len(kinds)) and len(kinds) < 1 << 31
        if tabled:
            rows = np.repeat(np.arange(count) * len(self.kinds), np.diff(offsets))
            runs = np.cumsum(np.bincount(rows + kinds + 1, minlength=cells + 1), dtype=np.int32)
        self.arrays = LabelledGraph(offsets, neighbors, kinds, len(self.kinds), tabled, runs)

    def words(self, label: int) -> int:
        """The length of a bitset over the vertices of one label."""
        return (self.firsts[label + 1] - self.firsts[label]) // 64 + 1

    def _pair_labels(self, labels: Array, edge_labels: Array) -> Array:
        """The kind of each slot, where edges have labels."""
        width = int(edge_labels.max(initial=0)) + 1
        pairs: Array = labels * width + edge_labels
        dense = len(self.kinds) * width <= len(pairs)
        distinct = np.flatnonzero(np.bincount(pairs)) if dense else np.unique(pairs)
        self.kinds = [divmod(pair, width) for pair in distinct.tolist()]
        return np.searchsorted(distinct, pairs).astype(np.int32)
