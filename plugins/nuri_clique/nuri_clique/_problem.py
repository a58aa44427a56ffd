"""The graph that the kernels see, its ordering, and the heuristics that run on it."""

import functools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._definition import Clique
from ._layout import OrientedGraph, Workspace, make_workspace
from ._local_search import MOST_VERTICES, Walk, local_search
from ._ordering import Adjacency, Peeling, grow_greedily, orient, peel

BANDED_FROM = 1_500_000  # slots; to order a smaller graph whole costs less than to try its cores
_BAND_STEP = 0.6
_SMALL_CORE = 8  # a core is small with about a quarter of the edges, or fewer
_DENSE = 0.3  # the share of pairs that are adjacent, from which a local search pays


class Problem:
    """Cliques among the *eligible* vertices: all, or the common neighbours of those required."""

    def __init__(self, graph: nuri.Graph, options: Clique) -> None:
        self.required = np.array(sorted(options.required), dtype=np.int32)
        self.possible = all(
            graph.has_edge(u, v) for u in options.required for v in options.required - {u}
        )
        self.eligible: Array | None = None
        self.offsets, self.neighbors = graph.offsets, graph.neighbors
        if options.required or len(graph.vertices) < graph.vertex_count:
            around = [
                graph.neighbors[graph.offsets[v] : graph.offsets[v + 1]] for v in self.required
            ]
            self.eligible = functools.reduce(np.intersect1d, around) if around else graph.vertices
            self.offsets, self.neighbors = _induced(graph, self.eligible)
        self.adjacency = Adjacency(self.offsets, self.neighbors)
        self.count = len(self.offsets) - 1
        self.degrees = np.diff(self.offsets)
        self.largest_degree = int(self.degrees.max(initial=0))
        self.weights: Array | None = None
        self.base = len(self.required)  # what the required vertices add to each score
        if options.sums is not None:
            units = options.sums.units
            self.weights = np.array(units if self.eligible is None else units[self.eligible])
            self.base = int(units[self.required].sum())

    def score_of(self, clique: Array) -> int:
        return len(clique) if self.weights is None else int(self.weights[clique].sum())

    def size_for(self, score: int) -> int:
        """The fewest vertices that can score this much."""
        return score if self.weights is None else -(-score // int(self.weights.max(initial=1)))

    def grow(self, cliques: Iterable[Any], merit: Array | None = None) -> list[Array]:
        """Each clique made maximal, greedily."""
        buffer, pool = np.empty((2, self.largest_degree + 1), dtype=np.int32)
        merit = self.degrees if merit is None else merit
        grown: list[Array] = []
        for clique in cliques:
            if grown and len(clique) == 1 and clique[0] in grown[-1]:
                continue  # it would most likely give the same clique again
            buffer[: len(clique)] = clique
            size = grow_greedily(self.adjacency, merit, buffer, len(clique), pool)
            grown.append(buffer[:size].copy())
        return grown

    def degeneracy_order(self, size: int) -> tuple[Array, Array]:
        """The vertices with enough neighbours for a clique of `size`, and their core numbers."""
        alive, degrees = np.empty(self.count, dtype=np.uint8), np.empty(self.count, dtype=np.int32)
        rest, order, cores = np.empty((3, self.count + 1), dtype=np.int32)
        done = peel(self.adjacency, size - 1, Peeling(alive, degrees, rest, order, cores))
        first = np.searchsorted(cores[:done], size - 1)
        return order[first:done], cores[first:done]

    def next_band(self, least: int, ceiling: int) -> tuple[int, Array, Array]:
        """A size under `ceiling` whose core is small, or else `least`; and that core's order."""
        size = min(ceiling, self.largest_degree + 1, math.isqrt(len(self.neighbors)) // 4 + 4)
        while len(self.neighbors) >= BANDED_FROM and int(size * _BAND_STEP) > least:
            size = int(size * _BAND_STEP)
            order, cores = self.degeneracy_order(size)
            if cores.sum() * _SMALL_CORE > len(self.neighbors):
                break
            if len(order):
                return size, order, cores
        return least, *self.degeneracy_order(least)


class Ordered:
    """A problem with its vertices ranked. A clique is found from its vertex of lowest rank."""

    def __init__(self, problem: Problem, order: Array) -> None:
        count = len(order)
        rank = np.full(problem.count, -1, dtype=np.int32)
        rank[order] = np.arange(count, dtype=np.int32)
        later = np.empty(len(problem.neighbors) // 2 + 1, dtype=np.int32)
        later_offsets, bounds = np.empty(count + 1, dtype=np.int64), np.empty(count, dtype=np.int64)
        self.graph = OrientedGraph(
            problem.offsets, problem.neighbors, order, rank, later_offsets, later, bounds
        )
        self.weights = None if problem.weights is None else problem.weights[order]
        colours = np.empty(count, dtype=np.int32)
        seen = np.full(problem.largest_degree + 2, -1, dtype=np.int32)
        self.most_vertices = orient(self.graph, colours, seen, self.weights)
        self._largest_degree = problem.largest_degree

    def make_workspace(self) -> Workspace:
        return make_workspace(self.graph, self.most_vertices, self._largest_degree)

    def local_search(self, seed: int, work: int) -> list[Array]:
        """A large clique found by local search; none if the graph is too sparse for that."""
        if (complement := self._complement) is None:
            return []
        count = len(complement)
        weights = np.ones(count, dtype=np.int64) if self.weights is None else self.weights[-count:]
        walk, best = (
            Walk(*np.zeros((4, count), dtype=np.int32)),
            np.empty(count + 1, dtype=np.int32),
        )
        moves = work // (count // 4 + 16) + 1
        size = local_search(complement.ravel(), weights, walk, best, seed, moves)
        return [self.graph.order[-count:][best[:size]]]

    @functools.cached_property
    def _complement(self) -> Array | None:
        """The complement of the graph among the highest ranks."""
        count = min(len(self.graph.order), MOST_VERTICES)
        first = len(self.graph.order) - count
        offsets = self.graph.later_offsets[first:]
        if 2 * (offsets[-1] - offsets[0]) < _DENSE * count * count:
            return None
        complement = 1 - np.eye(count, dtype=np.uint8)
        starts = np.repeat(np.arange(count), np.diff(offsets))
        ends = self.graph.later[offsets[0] : offsets[-1]] - first
        complement[starts, ends] = complement[ends, starts] = 0
        return complement


def _induced(graph: nuri.Graph, vertices: Array) -> tuple[Array, Array]:
    """The offsets and neighbours of the subgraph on some sorted vertices."""
    number = np.full(graph.vertex_count, -1, dtype=np.int32)
    number[vertices] = np.arange(len(vertices), dtype=np.int32)
    starts = graph.offsets[vertices]
    sizes = graph.offsets[vertices + 1] - starts
    ends = np.concatenate([[0], np.cumsum(sizes)])
    neighbors = number[graph.neighbors[np.repeat(starts - ends[:-1], sizes) + np.arange(ends[-1])]]
    inside = np.flatnonzero(neighbors >= 0)
    offsets, neighbors = np.searchsorted(inside, ends), neighbors[inside]
    offsets.flags.writeable = neighbors.flags.writeable = False
    return offsets, neighbors
