"""The strategy that counts cliques of each size without listing them.

A node is `(low, high, families)`: the cliques that start at ranks `low` to `high - 1` or, if
there are families, only those of `low` that are in them.
"""

from typing import Any

import numpy as np

from nuri_core.kernels import CompiledExpansion
from nuri_core.plugin import Array, Cutoff, Description, Found, Node, Search, Step, many_results

from ._definition import Clique
from ._jit import jit
from ._pivoting import CANDIDATES, Pivoting, Progress, count_cliques
from ._problem import Ordered, Problem


class CountingClique(CompiledExpansion[Clique]):
    runs, compiler, distinct = Clique, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._problem = Problem(search.graph, self.options)
        self._max_size = min(self.options.max_size or 2**31, 2**31)

    def roots(self, cutoff: Cutoff) -> Step:
        problem = self._problem
        self._ordered = Ordered(problem, problem.degeneracy_order(1)[0].copy())
        if not problem.possible:
            return Step()
        only_required = self._counted([int(problem.base > 0)])
        return Step(only_required, _nodes([(0, problem.count, b"")]))

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        low, high, packed = node[2]
        space, families = self.workspace(self._make_space), np.frombuffer(packed, "<i8")
        state = space.state
        state.work = state.families = 0
        state.depth = len(families) // self._stride(low)
        space.stack[: len(families)], space.leaves[:] = families, 0
        low = count_cliques(self._ordered.graph, space, low, high, budget)
        rests = []
        if state.depth:
            stride = self._stride(low)
            left = space.stack[: state.depth * stride].astype("<i8")
            rests = [(low, low + 1, x.tobytes()) for x in (left[stride:], left[:stride]) if len(x)]
            low += 1
        rests += [(low, (low + high) // 2, b""), ((low + high) // 2, high, b"")]
        found = self._counted(_by_size(space.leaves.reshape(-1, state.pitch)))
        return Step(found, _nodes(rests), state.families, state.work)

    def describe(self, found: Found) -> Description:
        return Description(())

    def save_plan(self) -> bytes:
        return self._ordered.graph.order.astype("<i4").tobytes()

    def load_plan(self, plan: Any) -> None:
        self._ordered = Ordered(self._problem, np.frombuffer(plan, "<i4").copy())

    def _counted(self, by_size: list[int]) -> list[Found]:
        sizes = enumerate(by_size, self._problem.base)
        return [
            many_results(x, n)
            for x, n in sizes
            if n and self.options.min_size <= x <= self._max_size
        ]

    def _stride(self, start: int) -> int:
        first, end = self._ordered.graph.later_offsets[start : start + 2].tolist()
        return CANDIDATES + (end - first + 63) // 64  # type: ignore[no-any-return]

    def _make_space(self) -> Pivoting:
        members = int(np.diff(self._ordered.graph.later_offsets).max(initial=0))
        words, sizes = (members + 63) // 64, self._ordered.most_vertices + 3
        return Pivoting(
            state=Progress(max_size=self._max_size - self._problem.base, pitch=sizes),
            place=np.zeros(self._problem.count, np.int32),
            rows=np.empty(members * words, np.int64),
            stack=np.empty(sizes * (CANDIDATES + words), np.int64),
            leaves=np.empty(sizes * sizes, np.int64),
        )


def _nodes(states: list[tuple[int, int, bytes]]) -> list[Node]:
    """The deepest first, so that few wait."""
    held = [int.from_bytes(families[:8], "little") for _, _, families in states]
    return [(depth, None, x) for depth, x in zip(held, states, strict=True) if x[0] < x[1]]


def _by_size(leaves: Array) -> list[int]:
    """The coefficients of the sum of `leaves[held, pivots] * x**held * (1 + x)**pivots`."""
    held, pivots = (int(each.max(initial=0)) + 1 for each in np.nonzero(leaves))
    columns, total = leaves[:held, :pivots].astype(object), np.zeros(held + pivots, dtype=object)
    for column in columns.T[::-1]:
        total[1:] = total[1:] + total[:-1]
        total[:held] += column
    return total.tolist()
