"""The compiled strategy: patterns wait by upper bound, and are refined only while they lead.

A node is a pattern with its sheet, `(code, sheet)`, or the untried children of a pattern, best
first: `(code, alive sets, brood, position)`. A result holds its support and one embedding.
"""

import functools
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import compiling
from nuri_core.patterns import Code
from nuri_core.plugin import Array, Cutoff, Description, Expansion, Found, Node, Search, Step

from ._children import ROW, Breeder
from ._definition import Patterns, described
from ._sheets import EXACT, SETTLED, Shape, Sheet, make_memory, open_sheet, shape_of
from ._space import SortedGraph

_YIELD_AT = 0.9  # of the next bound in the queue; yielding at once would only swap two patterns
_STEP_WORK = 20_000  # what the Python around a kernel costs


class CompiledPatterns(Expansion):
    compiled = True
    budget = 3_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        if not isinstance(search.computation, Patterns):
            raise nuri.InputError(
                "--expansion compiled-patterns runs only the computation patterns."
            )
        with compiling():
            from . import _images, _sorting, _support
        self._start_sheet, self._refine = _images.start_sheet, _support.refine
        self._options: Patterns = search.computation
        self._graph = SortedGraph(search.graph, _sorting.sort_rows)
        self._breeder = Breeder(self._graph, _images.count_room)
        self._shape = functools.lru_cache(1024)(functools.partial(shape_of, self._graph))
        self._threads = threading.local()

    def roots(self, cutoff: Cutoff) -> Step:
        if (self._options.edges or 0) > self.search.graph.edge_count:
            return Step()
        brood = self._breeder.single_edges(self._least(cutoff))
        return Step(children=self._brood_node((), b"", brood.tobytes(), 0), candidates=len(brood))

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        if len(node[2]) == 2:
            code, saved = node[2]
            shape = self._shape(code)
            assert shape is not None
            return self._advance(code, shape, *open_sheet(shape, saved), cutoff, budget)
        parent, alive, brood, position = node[2]
        bound, *edge = _row(brood, position)
        code, step = (*parent, tuple(edge)), Step(work=_STEP_WORK)
        if shape := self._shape(code):
            buffer, sheet = open_sheet(shape)
            inherited = np.frombuffer(alive, "<i8") if parent else self._breeder.all_of(edge[2])
            sheet.alive[: len(inherited)] = inherited
            self._start_sheet(self._graph.space, shape, sheet, edge[0], edge[1])
            sheet.state["upper"] = min(bound, sheet.state["upper"])
            step = self._advance(
                code, shape, buffer, sheet, cutoff, budget, _bound(brood, position + 1)
            )
        step.children = [*step.children, *self._brood_node(parent, alive, brood, position + 1)]
        return step

    def dives(self, cutoff: Cutoff) -> Sequence[Node]:
        """Best first, every smaller pattern of higher support comes before the first result."""
        return self.roots(cutoff).children if (self._options.edges or 0) > 1 else ()

    def describe(self, found: Found) -> Description:
        return described(self.search.graph, found[1], *found[2])

    def _advance(
        self,
        code: Code,
        shape: Shape,
        buffer: Array,
        sheet: Sheet,
        cutoff: Cutoff,
        budget: int,
        sibling: int = 0,
    ) -> Step:
        """Refine a pattern until it falls behind another, or can be reported and extended."""
        options, least = self._options, self._least(cutoff)
        wanted = options.edges in (None, len(code)) and (
            not options.largest or cutoff.accepts(len(code))
        )
        target = least
        if cutoff.next_priority is not None and not options.largest:
            target = max(least, int(_YIELD_AT * max(cutoff.next_priority[0], sibling)))
        if not hasattr(self._threads, "memory"):
            self._threads.memory = make_memory()
        space, memory = self._graph.space, self._threads.memory
        outcome = self._refine(space, shape, sheet, memory, target, wanted, budget)
        upper, step = int(sheet.state["upper"]), Step(work=int(sheet.state["work"]) + _STEP_WORK)
        sheet.state["work"] = 0
        if upper < least:
            return step
        if outcome not in (EXACT, SETTLED):
            step.children = [self._node(len(code), upper, (code, buffer.tobytes()))]
            return step
        if wanted:
            images = tuple(self._graph.original[sheet.witness].tolist())
            step.results = [(len(code) if options.largest else upper, code, (upper, images))]
        if len(code) < options.most_edges:
            starts = shape.starts.tolist()
            alive = np.concatenate([sheet.alive[starts[x] : starts[x + 1]] for x in shape.leaders])
            brood = self._breeder.brood(code, shape, alive, upper, least)
            step.children = self._brood_node(code, alive.tobytes(), brood.tobytes(), 0)
            step.candidates = len(brood)
        return step

    def _least(self, cutoff: Cutoff) -> int:
        """The least support that is still of use."""
        least = self._options.min_support or 1
        if cutoff.prune and cutoff.kth is not None and not self._options.largest:
            return max(least, int(cutoff.kth[0]) + (not cutoff.ties))
        return least

    def _brood_node(self, code: Code, alive: bytes, brood: bytes, position: int) -> list[Node]:
        upper = _bound(brood, position)
        return [self._node(len(code) + 1, upper, (code, alive, brood, position))] if upper else []

    def _node(self, edges: int, upper: int, state: Any) -> Node:
        if self._options.largest:
            return (edges, upper), self._options.most_edges, state
        return (upper, edges), upper, state


def _row(brood: bytes, position: int) -> list[int]:
    return np.frombuffer(brood, "<i4", ROW, 4 * ROW * position).tolist()  # type: ignore[no-any-return]


def _bound(brood: bytes, position: int) -> int:
    """Of one child; 0 past the last."""
    return int.from_bytes(brood[4 * ROW * position : 4 * ROW * position + 4], "little")
