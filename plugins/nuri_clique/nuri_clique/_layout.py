"""The arrays that the kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from nuri_core.plugin import Array

# Which cliques a search reports. ANY is for a single best one, which is maximal by itself.
ANY, MAXIMAL, EVERY = range(3)

_FIELDS = ("mode", "min_size", "base", "count", "words", "pitch", "effort", "work", "saved_length")
_STATE = np.dtype([(name, np.int64) for name in _FIELDS])


class Space(NamedTuple):
    """The graph, and the part of it that is searched, in which a vertex is its rank."""

    offsets: Array
    neighbors: Array
    order: Array  # the vertex of each rank
    rank: Array  # -1 for a vertex that cannot be in a result
    later_offsets: Array
    later: Array  # the neighbours of higher rank
    bounds: Array  # of the cliques whose lowest rank is this one


class Bench(NamedTuple):
    """One thread's working memory. It holds a *frame*: a clique, and its candidates.

    The candidates are the *members*, numbered from 0 so that sets of them are a few words.
    `state` has the frame's `base` (clique size), `count` (members) and `words`.
    """

    state: Any
    clique: Array  # ranks
    members: Array  # ranks
    weights: Array  # of the members
    rows: Array  # each member's neighbours
    # For loading a frame.
    place: Array  # for each rank, 1 + its position in `pool`, or 0
    pool: Array
    grid: Array  # the pool's adjacency, a byte for each pair
    keys: Array
    picks: Array
    # For each depth of the dive.
    scores: Array
    candidates: Array
    branches: Array  # members to branch on, the last first
    limits: Array  # the bound of each branch, and of those before it
    branch_counts: Array
    # For maximality: vertices adjacent to all of the clique.
    common: Array  # the members that are, at each depth
    outer_rows: Array  # the neighbours, among the members, of other vertices that are
    outer: Array
    outer_counts: Array
    # For colouring.
    uncoloured: Array
    blocked: Array
    residues: Array
    classes: Array  # word w of class c is at w * pitch + c
    alive: Array  # at each step of a propagation
    trail: Array
    free: Array  # masks of classes
    open: Array
    spent: Array
    saved: Array  # frames handed back: bound, clique size, candidate count, then their ranks


def make_bench(space: Space, depth: int, largest_degree: int) -> Bench:
    """Room for cliques of `depth` vertices. Most of it is never touched, so costs no memory."""
    most = int(np.diff(space.later_offsets).max(initial=0)) + 1
    words, depth = -(-most // 256) * 4, depth + 2
    pitch = most + 16
    sizes = {
        np.uint8: {"grid": (most + 1) * (most + 32)},
        np.int32: {
            **dict.fromkeys(("members", "picks"), most),
            **dict.fromkeys(("pool", "outer"), largest_degree + most),
            "clique": depth,
            "branches": depth * most,
        },
        np.int64: {
            **dict.fromkeys(("weights", "residues", "free", "open", "spent"), most),
            **dict.fromkeys(("scores", "branch_counts", "outer_counts"), depth),
            **dict.fromkeys(("candidates", "common"), depth * words),
            **dict.fromkeys(("uncoloured", "blocked"), words),
            **dict.fromkeys(("rows", "alive", "classes"), pitch * words),
            "keys": most,
            "trail": 2 * most,
            "limits": depth * most,
            "outer_rows": (largest_degree + 1) * words,
            "saved": depth * (most + depth + 3),
        },
    }
    arrays = {name: _aligned(n, kind) for kind, each in sizes.items() for name, n in each.items()}
    return Bench(np.zeros(1, _STATE)[0], place=np.zeros(len(space.order), np.int32), **arrays)


def _aligned(size: int, kind: Any) -> Array:
    """A block that straddles two cache lines is slow to read back."""
    array = np.empty(size + 64, dtype=kind)
    return array[-array.__array_interface__["data"][0] % 64 // array.itemsize :]
