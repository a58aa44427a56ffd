"""The graph that the kernels see, its ordering, and the heuristics that run on it."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._definition import Clique
from ._layout import Space
from ._local_search import MOST_VERTICES, wander
from ._ordering import grow_greedily, orient, peel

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
        self.count = len(self.offsets) - 1
        self.degrees = np.diff(self.offsets)
        self.largest_degree = int(self.degrees.max(initial=0))
        self.weights: Array | None = None
        self.base = len(self.required)  # what the required vertices add to each score
        if options.fixed is not None:
            units = options.fixed.units
            self.weights = np.array(units if self.eligible is None else units[self.eligible])
            self.base = int(units[self.required].sum())

    def score_of(self, clique: Array) -> int:
        return len(clique) if self.weights is None else int(self.weights[clique].sum())

    def size_for(self, score: int) -> int:
        """The fewest vertices that can score this much."""
        return score if self.weights is None else -(-score // int(self.weights.max(initial=1)))

    def grow(self, cliques: Iterable[Any], merit: Array | None = None) -> list[Array]:
        """Each clique made maximal, greedily."""
        room, pool = np.empty((2, self.largest_degree + 1), dtype=np.int32)
        merit = self.degrees if merit is None else merit
        grown = []
        for clique in cliques:
            room[: len(clique)] = clique
            size = grow_greedily(self.offsets, self.neighbors, merit, room, len(clique), pool)
            grown.append(room[:size].copy())
        return grown

    def degeneracy_order(self, size: int) -> tuple[Array, Array]:
        """The vertices, with their core numbers, less some that are in no clique of `size`."""
        degrees = np.empty(self.count, dtype=np.int32)
        rest, order, cores = np.empty((3, self.count + 1), dtype=np.int32)
        done = peel(self.offsets, self.neighbors, max(size - 1, 0), degrees, rest, order, cores)
        return order[:done], cores[:done]


class Ordered:
    """A problem with its vertices ranked. A clique is found from its vertex of lowest rank."""

    def __init__(self, problem: Problem, order: Array) -> None:
        count = len(order)
        rank = np.full(problem.count, -1, dtype=np.int32)
        rank[order] = np.arange(count, dtype=np.int32)
        later = np.empty(len(problem.neighbors) // 2 + 1, dtype=np.int32)
        later_offsets, bounds = np.empty(count + 1, dtype=np.int64), np.empty(count, dtype=np.int64)
        self.space = Space(
            problem.offsets, problem.neighbors, order, rank, later_offsets, later, bounds
        )
        self.weights = None if problem.weights is None else problem.weights[order]
        colours = np.empty(count, dtype=np.int32)
        seen = np.full(problem.largest_degree + 2, -1, dtype=np.int32)
        self.most_vertices = orient(self.space, colours, seen, self.weights)

    def wander(self, seed: int, work: int) -> list[Array]:
        """A large clique found by local search; none if the graph is too sparse for that."""
        if (strangers := self._strangers) is None:
            return []
        count = len(strangers)
        weights = np.ones(count, dtype=np.int64) if self.weights is None else self.weights[-count:]
        room, best = np.zeros((4, count), dtype=np.int32), np.empty(count + 1, dtype=np.int32)
        size = wander(strangers, weights, room, best, seed, work // (count // 4 + 16) + 1)
        return [self.space.order[-count:][best[:size]]]

    @functools.cached_property
    def _strangers(self) -> Array | None:
        """The complement of the graph among the highest ranks."""
        count = min(len(self.space.order), MOST_VERTICES)
        first = len(self.space.order) - count
        offsets = self.space.later_offsets[first:]
        if 2 * (offsets[-1] - offsets[0]) < _DENSE * count * count:
            return None
        strangers = 1 - np.eye(count, dtype=np.uint8)
        starts = np.repeat(np.arange(count), np.diff(offsets))
        ends = self.space.later[offsets[0] : offsets[-1]] - first
        strangers[starts, ends] = strangers[ends, starts] = 0
        return strangers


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
