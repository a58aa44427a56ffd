"""The arrays that the kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s, Struct
from nuri_core.plugin import Array

from ._vectors import BLOCK

# Which cliques a search reports. ANY is for a single best one, which is maximal by itself.
ANY, MAXIMAL, EVERY = range(3)


class OrientedGraph(NamedTuple):
    """The graph, and the part of it that is searched, in which a vertex is its rank."""

    offsets: Int64s
    neighbors: Int32s
    order: Int32s  # the vertex of each rank
    rank: Int32s  # -1 for a vertex that cannot be in a result
    later_offsets: Int64s
    later: Int32s  # the neighbours of higher rank
    bounds: Int64s  # of the cliques whose lowest rank is this one


class State(Struct):
    mode: int
    min_size: int
    max_size: int
    work: int
    saved_length: int
    # Of the subproblem that is loaded.
    base: int  # the vertices in its clique
    count: int  # its members
    words: int  # in a set of members
    pitch: int  # the capacity for colour classes
    effort: int  # 0 only colours, 1 recolours too, and 2 also looks for conflicts


class Workspace(NamedTuple):
    """One thread's working memory. It holds a subproblem: a clique, and its candidates.

    The candidates are the *members*, numbered from 0 so that sets of them are a few words.
    """

    state: State
    clique: Int32s  # ranks
    members: Int32s  # ranks
    weights: Int64s  # of the members
    rows: Int64s  # each member's neighbours
    # For loading a subproblem.
    place: Int32s  # for each rank, 1 + its position in `pool`, or 0
    pool: Int32s
    matrix: Bytes  # the pool's adjacency, a byte for each pair
    keys: Int64s
    picks: Int32s
    # For each depth of the search.
    scores: Int64s
    candidates: Int64s
    branches: Int32s  # members to branch on, the last first
    limits: Int64s  # the bound of each branch, and of those before it
    branch_counts: Int64s
    # For maximality: vertices adjacent to all of the clique.
    common: Int64s  # the members that are, at each depth
    excluded: Int32s  # other vertices that are
    excluded_rows: Int64s  # their neighbours among the members
    excluded_counts: Int64s
    # For colouring.
    uncoloured: Int64s
    blocked: Int64s
    residues: Int64s
    classes: Int64s  # word w of class c is at w * pitch + c
    # For unit propagation among the classes.
    alive: Int64s  # the members left at each step
    trail: Int64s
    free: Int64s  # masks of classes
    open: Int64s
    spent: Int64s
    saved: Int64s  # subproblems handed back: bound, clique size, candidate count, then their ranks


def make_workspace(graph: OrientedGraph, most_vertices: int, largest_degree: int) -> Workspace:
    """Most of it is never touched, and so costs no memory."""
    members, depths = int(np.diff(graph.later_offsets).max(initial=0)) + 1, most_vertices + 2
    words = -(-members // (64 * BLOCK)) * BLOCK
    classes, nearby = members + 16, largest_degree + members
    return Workspace(
        state=State(),
        clique=_aligned(depths, np.int32),
        members=_aligned(members, np.int32),
        weights=_aligned(members),
        rows=_aligned(members * words),
        place=np.zeros(len(graph.order), np.int32),
        pool=_aligned(nearby, np.int32),
        matrix=_aligned((members + 1) * (members + 32), np.uint8),
        keys=_aligned(members),
        picks=_aligned(members, np.int32),
        scores=_aligned(depths),
        candidates=_aligned(depths * words),
        branches=_aligned(depths * members, np.int32),
        limits=_aligned(depths * members),
        branch_counts=_aligned(depths),
        common=_aligned(depths * words),
        excluded=_aligned(nearby, np.int32),
        excluded_rows=_aligned((largest_degree + 1) * words),
        excluded_counts=_aligned(depths),
        uncoloured=_aligned(words),
        blocked=_aligned(words),
        residues=_aligned(members),
        classes=_aligned(classes * words),
        alive=_aligned(classes * words),
        trail=_aligned(2 * members),
        free=_aligned(members),
        open=_aligned(members),
        spent=_aligned(members),
        saved=_aligned(depths * (members + depths + 3)),
    )


def _aligned(size: int, kind: Any = np.int64) -> Array:
    """A block that straddles two cache lines is slow to read back."""
    array = np.empty(size + 64, dtype=kind)
    return array[-array.ctypes.data % 64 // array.itemsize :][:size]
