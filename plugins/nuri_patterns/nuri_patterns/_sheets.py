"""A pattern as the kernels see it, and the sheet on which its support is being worked out.

Each pattern vertex has two sets of graph vertices: those *alive*, which may be its image, and
those *sure* to be. The support lies between the least sure count and the least alive count.
Symmetric vertices share the sets of the least of them, their *leader*.
"""

import itertools
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from nuri_core.patterns import Code, code_labels, orbits_if_minimal
from nuri_core.plugin import Array

from ._space import SortedGraph

# What a refinement ends with.
PAUSED, BELOW_TARGET, SETTLED, EXACT = range(4)

_FIELDS = ("upper", "cap", "spent", "depth", "witnessed", "work")
_STATE = np.dtype([(name, "<i8") for name in _FIELDS])
GUARDS = 1 << 14


class Shape(NamedTuple):
    """Tables over two pattern vertices are at `x * size + y`."""

    size: int
    beside: Array  # masks
    kinds: Array  # the kind of y, seen from x
    demands: Array  # how many of x's neighbours are of that kind
    leaders: Array
    firsts: Array  # the first graph vertex with x's label
    starts: Array  # the first word of x's own sets; one more entry ends the last
    origins: Array  # the bit of graph vertex v in the leader's sets is `origins[x] + v`


class Sheet(NamedTuple):
    """Views of one buffer, so that a paused count, with its unfinished search, is plain bytes."""

    state: Any
    # For each pattern vertex.
    alive_counts: Array
    sure_counts: Array
    cursors: Array  # the next bit to test
    tried: Array
    failed: Array
    witness: Array  # one embedding
    images: Array
    # For each depth of the search for one embedding.
    order: Array
    slots: Array
    ends: Array
    causes: Array  # the mapped vertices that are to blame for the failures so far
    # For each pattern edge from a mapped vertex: its run.
    run_starts: Array
    run_ends: Array
    alive: Array
    sure: Array


class Memory(NamedTuple):
    """One thread's record of failures: see `_embedding.py`."""

    clock: Array
    stamps: Array
    guards: Array


def make_memory() -> Memory:
    return Memory(*(np.zeros(size, dtype=np.int64) for size in (1, 65, 4 * GUARDS)))


def shape_of(graph: SortedGraph, code: Code) -> Shape | None:
    """None unless the code is minimal."""
    if (leaders := orbits_if_minimal(code)) is None:
        return None
    labels = code_labels(code)
    size = len(labels)
    arcs = {}
    for start, end, start_label, edge_label, end_label in code:
        arcs[start, end] = graph.kind_of[end_label, edge_label]
        arcs[end, start] = graph.kind_of[start_label, edge_label]
    demanded = Counter((x, kind) for (x, _), kind in arcs.items())
    beside, kinds, demands = [0] * size, [-1] * size**2, [0] * size**2
    for (x, y), kind in arcs.items():
        beside[x] |= 1 << y if y < 63 else -1 << 63
        kinds[x * size + y], demands[x * size + y] = kind, demanded[x, kind]
    firsts = [graph.firsts[label] for label in labels]
    starts = [0, *itertools.accumulate(map(graph.words, labels))]
    origins = [64 * starts[leader] - first for leader, first in zip(leaders, firsts, strict=True)]
    tables = beside, kinds, demands, leaders, firsts, starts, origins
    return Shape(size, *(np.array(table, dtype=np.int64) for table in tables))


def open_sheet(shape: Shape, saved: bytes | None = None) -> tuple[Array, Sheet]:
    """A buffer, blank or a copy of a saved one, and its views."""
    size, words = shape.size, shape.starts.item(-1)
    lengths = [len(_FIELDS), *[size] * 11, *[size * size] * 2, words, words]
    ends = list(itertools.accumulate(lengths))
    buffer = np.zeros(ends[-1], "<i8") if saved is None else np.frombuffer(saved, "<i8").copy()
    views = [buffer[start:end] for start, end in itertools.pairwise(ends)]
    return buffer, Sheet(buffer[: ends[0]].view(_STATE)[0], *views)
