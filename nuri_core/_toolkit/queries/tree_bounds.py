"""The most that the rest of a match can add, by dynamic programming over a spanning tree.

A vertex hangs from an earlier one by its first link. Each of its other links is bounded by the best
edge at its earlier end. What cannot be matched at all has the value minus infinity, so this narrows
the candidates too, whatever the score.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from ..._graph.graph import Graph
from .variant import Variant

_MOST_VALUES = 1 << 27


class PlanBounds(NamedTuple):
    """By the order of its vertices. A whole number is where an array starts in `values()`."""

    constant: float  # what a bound has beside the value of its root
    values: list[int]  # the most that each vertex and its subtree add
    promises: list[list[int]]  # for each link, the most that it adds at each earlier vertex
    allowances: list[float]  # what the constant holds for a vertex, until that is placed


class TreeBounds:
    """`best_through(relation, values)` is, for each vertex, the most that one of its edges and the
    value of the other end add up to. Without it, values say only which vertices pass the masks.

    Examples
    --------
    >>> TreeBounds(nuri.Graph([(0, 1)]), None).values().tolist()
    [0.0, 0.0]
    """

    def __init__(self, graph: Graph, best_through: Callable[[int, Array], Array] | None) -> None:
        self._graph, self._count, self._best_through = graph, graph.vertex_count, best_through
        self._numbers: dict[Hashable, int] = {}  # so that equal subtrees share an array
        self._arrays = [np.zeros(self._count)]
        self._roots: set[tuple[int, float]] = set()

    def add(
        self, variant: Variant, order: Sequence[int], links: Sequence[Sequence[tuple[int, int]]]
    ) -> PlanBounds:
        """Each vertex in `order` has links: a position in that order, and a relation."""
        values, allowances = [0] * len(order), [0.0] * len(order)
        promises, hanging = ([list[int]() for _ in order] for _ in range(2))
        # Past a limit on memory, a subtree is bounded by one number for all vertices.
        is_deep = len(self._arrays) * self._count < _MOST_VALUES
        for place, x in reversed(list(enumerate(order))):
            value = values[place] = self._value(variant.masks[x], variant.gains[x], hanging[place])
            if place and not is_deep:
                allowances[place], value = float(self._arrays[value].max()), 0
            for earlier, relation in links[place]:
                promise, value = self._promise(relation, value), 0
                promises[place].append(promise * self._count)
                hanging[earlier] += [promise] * (promise > 0)
        constant = (variant.constant or 0.0) + sum(allowances)
        self._roots.add((values[0], constant))
        return PlanBounds(constant, [x * self._count for x in values], promises, allowances)

    def values(self) -> Array:
        """Every array, one after another."""
        return np.concatenate(self._arrays)

    def roots(self, saved: Array | None) -> tuple[Array, Array]:
        """The vertices that could be roots, the best first, and a bound on those from each on."""
        best = np.full(self._count, -np.inf)
        for value, constant in self._roots:
            np.maximum(best, self._arrays[value] + constant, out=best)
        if (roots := saved) is None:
            roots = self._graph.vertices[best[self._graph.vertices] > -np.inf]
            roots = roots[np.argsort(-best[roots], kind="stable")]
        return roots, np.maximum.accumulate(best[roots][::-1])[::-1].copy()

    def _value(self, mask: Array | None, gains: Array | None, promises: list[int]) -> int:
        def make() -> Array:
            total = self._arrays[0] if gains is None else gains
            total = sum((self._arrays[x] for x in promises), total)
            return total if mask is None else np.where(mask, total, -np.inf)

        if mask is None and gains is None and len(promises) < 2:
            return sum(promises)
        return self._shared((id(mask), id(gains), tuple(sorted(promises))), make)

    def _promise(self, relation: int, value: int) -> int:
        if (best_through := self._best_through) is None:
            return 0
        return self._shared((relation, value), lambda: best_through(relation, self._arrays[value]))

    def _shared(self, key: Hashable, make: Callable[[], Array]) -> int:
        if key not in self._numbers:
            self._arrays.append(make())
            self._numbers[key] = len(self._arrays) - 1
        return self._numbers[key]
