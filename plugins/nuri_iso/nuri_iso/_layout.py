"""The arrays that the kernels work on.

Only vertices that could match are kept. Each is known by its *rank*, the best gain first.
"""

import functools
from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s, Struct
from nuri_core.plugin import Array

SLOTS_AHEAD = 24  # kernels look this far past a slot, to fetch what they will soon need


class CandidateGraph(NamedTuple):
    """The ranked graph and the query. Tables over two query vertices are at `x * size + y`."""

    ranks: int  # how many
    offsets: Int64s
    neighbors: Int32s
    gains: Int64s
    plain: bool  # every edge fits every query edge, and adds nothing to the score
    kinds: Int32s  # of each slot: its directions and labels
    fits: Bytes  # at `relations[x, y] + kind`: whether a slot of that kind matches
    edge_gains: Int64s  # at `gain_rows[x, y] + slot`
    by_edges: bool  # whether edges score
    size: int
    induced: bool
    beside: Int64s  # masks of query vertices
    before: Int64s  # those whose images must have a lower rank
    peers: Int64s  # those with the same label
    relations: Int64s
    gain_rows: Int64s


class PartialMatch(NamedTuple):
    """For each query vertex: its image, or -1, and the least and greatest rank that it may take."""

    images: Int64s
    lows: Int64s
    highs: Int64s


class State(Struct):
    assigned: int  # a mask of query vertices
    work: int
    saved: int  # how many partial matches were handed back


class Workspace(NamedTuple):
    """One thread's working memory. Tables over a query vertex and a rank are at `x * ranks + v`.

    The *domain* of x at some depth is the first `sizes[depth, x]` of its `members`. A deeper
    domain is a prefix of a shallower one, so going back undoes nothing.
    """

    state: State
    members: Int32s
    places: Int32s  # 1 + the position in `members`; 0 for none
    values: Int64s  # the best score of a subtree, then of the whole tree, with x at v
    messages: Int64s  # what x's subtree adds to its parent at v
    scratch: Int64s
    filled: Int64s  # how many members have a place
    images: Int64s  # -1 until assigned
    # For each depth, and each query vertex.
    sizes: Int64s
    lows: Int64s  # the least rank allowed
    heads: Int64s  # the least rank in the domain
    # For each depth.
    scores: Int64s
    bounds: Int64s
    branched: Int64s  # the query vertex whose domain is being tried
    heaps: Int32s  # the ranks left to try
    heap_sizes: Int64s
    due: Int64s  # the work at which to propagate again
    # For one propagation.
    order: Int64s
    parents: Int64s
    tails: Int64s  # the greatest rank in the domain
    best: Int64s
    # For each partial match that is handed back, the deepest first.
    saved_bounds: Int64s
    saved_images: Int64s
    saved_lows: Int64s

    def domain(self, graph: CandidateGraph, depth: int, x: int) -> Array:
        return self.members[x * graph.ranks :][: self.sizes[depth * graph.size + x]]


def make_workspace(graph: CandidateGraph) -> Workspace:
    size, depths, table = graph.size, graph.size + 1, graph.size * graph.ranks + 1
    longs = functools.partial(np.empty, dtype=np.int64)
    return Workspace(
        state=State(),
        members=np.empty(table, dtype=np.int32),
        places=np.zeros(table, dtype=np.int32),
        values=longs(table),
        messages=longs(table),
        scratch=longs(graph.ranks),
        filled=np.zeros(size, dtype=np.int64),
        images=longs(size),
        sizes=longs(depths * size),
        lows=longs(depths * size),
        heads=longs(depths * size),
        scores=longs(depths),
        bounds=longs(depths),
        branched=longs(depths),
        heaps=np.empty(table, dtype=np.int32),
        heap_sizes=longs(depths),
        due=longs(depths),
        order=longs(size),
        parents=longs(size),
        tails=longs(size),
        best=longs(depths),
        saved_bounds=longs(depths),
        saved_images=longs(depths * size),
        saved_lows=longs(depths * size),
    )
