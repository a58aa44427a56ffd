"""The compiled strategy: patterns wait by upper bound, and are refined only while they lead.

A node is a pattern with the bytes of its `Support`, or else the untried extensions of a pattern,
best first: `(code, alive sets, extensions, position)`. A result holds its support and an embedding.
"""

import functools
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from nuri_core.kernels import CompiledExpansion
from nuri_core.patterns import Code
from nuri_core.plugin import Array, Cutoff, Description, Found, Node, Search, Step

from ._definition import Patterns, described
from ._extensions import ROW, Extender
from ._images import start_support
from ._jit import jit
from ._layout import BOUND_ONLY, EXACT, Pattern, Support, make_nogoods, open_support, pattern_of
from ._sorted_graph import SortedGraph
from ._support import refine

_YIELD_AT = 0.9  # of the next bound in the queue; yielding at once would only swap two patterns
_STEP_WORK = 20_000  # what the Python around a kernel costs


class CompiledPatterns(CompiledExpansion[Patterns]):
    runs, compiler, distinct = Patterns, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._graph = SortedGraph(search.graph)
        self._extender = Extender(self._graph, self.options.parallel_edges)
        self._pattern = functools.lru_cache(1024)(functools.partial(pattern_of, self._graph))

    def roots(self, cutoff: Cutoff) -> Step:
        if (self.options.edges or 0) > self.options.most_edges:
            return Step()
        extensions = self._extender.single_edges(self._least(cutoff))
        return Step(
            children=self._extensions_node((), b"", extensions.tobytes(), 0),
            candidates=len(extensions),
        )

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        is_paused = len(node[2]) == 2
        return (self._resume if is_paused else self._try_extension)(node[2], cutoff, budget)

    def _resume(self, state: tuple[Code, bytes], cutoff: Cutoff, budget: int) -> Step:
        code, saved = state
        pattern = self._pattern(code)
        assert pattern is not None
        return self._advance(code, pattern, *open_support(pattern, saved), cutoff, budget)

    def _try_extension(
        self, state: tuple[Code, bytes, bytes, int], cutoff: Cutoff, budget: int
    ) -> Step:
        parent, alive, extensions, position = state
        bound, *edge = _row(extensions, position)
        code, step = cast("Code", (*parent, tuple(edge))), Step(work=_STEP_WORK)
        if pattern := self._pattern(code):
            buffer, support = open_support(pattern)
            inherited = np.frombuffer(alive, "<i8") if parent else self._extender.all_of(edge[2])
            support.alive[: len(inherited)] = inherited
            start_support(self._graph.arrays, pattern, support, edge[0], edge[1])
            support.state.upper = min(bound, support.state.upper)
            step = self._advance(
                code, pattern, buffer, support, cutoff, budget, _bound(extensions, position + 1)
            )
        step.children = [
            *step.children,
            *self._extensions_node(parent, alive, extensions, position + 1),
        ]
        return step

    def dives(self, cutoff: Cutoff) -> Sequence[Node]:
        """Best first, every smaller pattern of higher support comes before the first result."""
        return self.roots(cutoff).children if (self.options.edges or 0) > 1 else ()

    def describe(self, found: Found) -> Description:
        return described(self.search.graph, found[1], *found[2])

    def _advance(
        self,
        code: Code,
        pattern: Pattern,
        buffer: Array,
        support: Support,
        cutoff: Cutoff,
        budget: int,
        sibling: int = 0,
    ) -> Step:
        """Refine a pattern until it falls behind another, or can be reported and extended."""
        options, least = self.options, self._least(cutoff)
        wanted = options.edges in (None, len(code)) and (
            not options.largest or cutoff.accepts(len(code))
        )
        target = least
        if cutoff.next_priority is not None and not options.largest:
            target = max(least, int(_YIELD_AT * max(cutoff.next_priority[0], sibling)))
        graph, nogoods = self._graph.arrays, self.workspace(make_nogoods)
        outcome = refine(graph, pattern, support, nogoods, target, bool(wanted), budget)
        upper, step = support.state.upper, Step(work=support.state.work + _STEP_WORK)
        support.state.work = 0
        if upper < least:
            return step
        if outcome not in (EXACT, BOUND_ONLY):
            step.children = [self._node(len(code), upper, (code, buffer.tobytes()))]
            return step
        if wanted:
            images = tuple(self._graph.original[support.witness].tolist())
            step.results = [(len(code) if options.largest else upper, code, (upper, images))]
        if len(code) < options.most_edges:
            starts = pattern.starts.tolist()
            alive = np.concatenate(
                [support.alive[starts[x] : starts[x + 1]] for x in pattern.orbits]
            )
            extensions = self._extender.extensions(code, pattern, alive, upper, least)
            step.children = self._extensions_node(code, alive.tobytes(), extensions.tobytes(), 0)
            step.candidates = len(extensions)
        return step

    def _least(self, cutoff: Cutoff) -> int:
        """The least support that is still of use."""
        least = self.options.min_support or 1
        if cutoff.prune and cutoff.kth is not None and not self.options.largest:
            return max(least, int(cutoff.kth[0]) + (not cutoff.ties))
        return least

    def _extensions_node(
        self, code: Code, alive: bytes, extensions: bytes, position: int
    ) -> list[Node]:
        upper = _bound(extensions, position)
        return (
            [self._node(len(code) + 1, upper, (code, alive, extensions, position))] if upper else []
        )

    def _node(self, edges: int, upper: int, state: Any) -> Node:
        if self.options.largest:
            return (edges, upper), self.options.most_edges, state
        return (upper, edges), upper, state


def _row(extensions: bytes, position: int) -> list[int]:
    return np.frombuffer(extensions, "<i4", ROW, 4 * ROW * position).tolist()  # type: ignore[no-any-return]


def _bound(extensions: bytes, position: int) -> int:
    """Of one child; 0 past the last."""
    return int.from_bytes(extensions[4 * ROW * position : 4 * ROW * position + 4], "little")
