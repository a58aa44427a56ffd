"""The most that the rest of a match can add, by dynamic programming over a spanning tree.

A step hangs from the latest vertex that it is linked to. Each of its other links is bounded by the
best pair at its earlier end. What cannot be matched at all has the value minus infinity, so this
narrows the candidates too, whatever the score.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from .layout import Relations
from .planning import Plan
from .relations import best_through

_MOST_VALUES = 1 << 27


class PlanBounds(NamedTuple):
    """By depth. A number stands for an array of `Bounds.arrays`."""

    values: list[int]
    promises: list[list[int]]  # for each link
    allowances: list[float]


class Bounds:
    """Plans share the arrays of their equal subtrees."""

    def __init__(self, count: int, relations: Relations, starts: dict[Hashable, int]) -> None:
        self._count, self._relations, self._starts = count, relations, starts
        self._numbers: dict[Hashable, int] = {None: 0}
        self.arrays = [np.zeros(count)]

    def of(self, plan: Plan) -> PlanBounds:
        size = len(plan.order)
        bounds = PlanBounds([0] * size, [[] for _ in plan.order], [0.0] * size)
        hanging: list[list[int]] = [[] for _ in plan.order]
        # Past a limit on memory, a subtree is bounded by one number for all vertices.
        is_deep = len(self.arrays) * self._count < _MOST_VALUES
        for depth in reversed(range(size)):
            x = plan.order[depth]
            value = self._value(plan.variant.masks[x], plan.variant.gains[x], hanging[depth])
            bounds.values[depth] = value
            if depth and not is_deep:
                bounds.allowances[depth], value = float(self.arrays[value].max()), 0
            for link in plan.links[depth]:
                promise, value = self._promise(self._starts[link.kind.key], value), 0
                bounds.promises[depth].append(promise)
                hanging[link.earlier].append(promise)
        return bounds

    def _value(self, mask: Array | None, gains: Array | None, promises: list[int]) -> int:
        def make() -> Array:
            total = self.arrays[0] if gains is None else gains
            total = sum((self.arrays[x] for x in promises), total)
            return total if mask is None else np.where(mask, total, -np.inf)

        if mask is None and gains is None and len(promises) < 2:
            return sum(promises)
        return self._shared((id(mask), id(gains), tuple(sorted(promises))), make)

    def _promise(self, relation: int, value: int) -> int:
        def make() -> Array:
            best_through(
                self._relations, relation, self.arrays[value], best := np.empty(self._count)
            )
            return best

        return self._shared((relation, value), make)

    def _shared(self, key: Hashable, make: Callable[[], Array]) -> int:
        if key not in self._numbers:
            self.arrays.append(make())
            self._numbers[key] = len(self.arrays) - 1
        return self._numbers[key]


def distances_to(graph: nuri.Graph, vertices: Sequence[int], most: int) -> Array:
    """The hops from every vertex to each of these in turn. What is over `most` is 255."""
    distances = np.full((len(vertices), graph.vertex_count), 255, np.uint8)
    for own, vertex in zip(distances, vertices, strict=True):
        own[vertex] = 0
        for hops in range(most):
            reached = graph.neighbors[np.repeat(own == hops, np.diff(graph.offsets))]
            own[reached[own[reached] == 255]] = hops + 1
    return distances.ravel()
