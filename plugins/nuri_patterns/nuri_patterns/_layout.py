"""A pattern as the kernels see it, and its support while that is being worked out.

Each pattern vertex has two sets of graph vertices: those *alive*, which may be its image, and
those known to be *valid* images. The support lies between the least valid count and the least
alive count. The vertices of an orbit share the sets of the least of them.
"""

import ctypes
import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Int64s, Struct
from nuri_core.patterns import Code, code_labels, orbits_if_minimal
from nuri_core.plugin import Array

from ._sorted_graph import SortedGraph

# What a refinement ends with.
PAUSED, BELOW_TARGET, BOUND_ONLY, EXACT = range(4)

GUARDS = 1 << 14


class State(Struct):
    """Checkpoints hold these, and the arrays of `Support`, in this order."""

    upper: int  # the bound on the support
    cap: int  # the work after which the test of one image is put off
    spent: int  # on the test under way
    depth: int  # of that test; 0 if there is none
    witnessed: int
    work: int


class Pattern(NamedTuple):
    """Tables over two pattern vertices are at `x * size + y`."""

    size: int
    parallel_count: int
    beside: Int64s  # masks
    kinds: Int64s  # the kind of y, seen from x
    demands: Int64s  # how many of x's neighbours are of that kind
    orbits: Int64s  # the least vertex of each one's orbit
    firsts: Int64s  # the first graph vertex with x's label
    starts: Int64s  # the first word of x's own sets; one more entry ends the last
    origins: Int64s  # the bit of graph vertex v in the orbit's sets is `origins[x] + v`
    parallels: Int64s  # x, y and a kind, for each edge of a pair but the last, which is in `kinds`


class Support(NamedTuple):
    """Views of one buffer, so that a paused count, with its unfinished search, is plain bytes."""

    state: State
    # For each pattern vertex.
    alive_counts: Int64s
    valid_counts: Int64s
    cursors: Int64s  # the next bit to test
    tried: Int64s
    failed: Int64s
    witness: Int64s  # one embedding
    images: Int64s
    # For each depth of the search for one embedding.
    order: Int64s
    slots: Int64s
    ends: Int64s
    causes: Int64s  # the mapped vertices that are to blame for the failures so far
    # For each pattern edge from a mapped vertex: its run.
    run_starts: Int64s
    run_ends: Int64s
    alive: Int64s
    valid: Int64s


_BY_VERTEX_OR_DEPTH = Support._fields.index("run_starts") - 1


class Nogoods(NamedTuple):
    """One thread's record of failures: see `_embedding.py`."""

    clock: Int64s
    stamps: Int64s
    guards: Int64s


def make_nogoods() -> Nogoods:
    return Nogoods(*(np.zeros(size, dtype=np.int64) for size in (1, 65, 4 * GUARDS)))


def pattern_of(graph: SortedGraph, code: Code) -> Pattern | None:
    """None unless the code is minimal."""
    if (orbits := orbits_if_minimal(code, graph.directed)) is None:
        return None
    labels = code_labels(code)
    size = len(labels)
    arcs = arcs_of(graph, code)
    demanded = Counter((x, kind) for x, _, kind in arcs)
    beside, kinds, demands, parallels = [0] * size, [-1] * size**2, [0] * size**2, []
    for x, y, kind in arcs:
        beside[x] |= 1 << y if y < 63 else -1 << 63
        parallels += [x, y, kinds[x * size + y]] * (kinds[x * size + y] >= 0)
        kinds[x * size + y], demands[x * size + y] = kind, demanded[x, kind]
    firsts = [graph.firsts[label] for label in labels]
    starts = [0, *itertools.accumulate(map(graph.words, labels))]
    origins = [64 * starts[orbit] - first for orbit, first in zip(orbits, firsts, strict=True)]
    tables = beside, kinds, demands, orbits, firsts, starts, origins, parallels
    return Pattern(
        size, len(parallels) // 3, *(np.array(table, dtype=np.int64) for table in tables)
    )


def arcs_of(graph: SortedGraph, code: Code) -> list[tuple[int, int, int]]:
    """Each edge from both its ends: x, y, and the kind of y as x sees it."""
    arcs, kind_of, flip = [], graph.kind_of, graph.directed
    for start, end, start_label, edge_label, end_label in code:
        onward = edge_label ^ (flip and end < start)
        arcs.append((start, end, kind_of[end_label, onward]))
        arcs.append((end, start, kind_of[start_label, onward ^ flip]))
    return arcs


def open_support(pattern: Pattern, saved: bytes | None = None) -> tuple[Array, Support]:
    """A buffer, blank or a copy of a saved one, and its views."""
    size, words = pattern.size, pattern.starts.item(-1)
    lengths = [
        ctypes.sizeof(State) // 8,
        *[size] * _BY_VERTEX_OR_DEPTH,
        *[size * size] * 2,
        words,
        words,
    ]
    ends = list(itertools.accumulate(lengths))
    buffer = np.zeros(ends[-1], "<i8") if saved is None else np.frombuffer(saved, "<i8").copy()
    views = [buffer[start:end] for start, end in itertools.pairwise(ends)]
    return buffer, Support(State.from_buffer(buffer.data), *views)
