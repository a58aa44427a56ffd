"""`compiled-vertex` and `compiled-edge`."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nuri_core.plugin import (
    Array,
    Cutoff,
    EdgeExpansion,
    Node,
    Search,
    Siblings,
    Step,
    VertexExpansion,
)

from ._compiled import Compiled
from ._reports import FALLBACK, RESULT, STRAY, Report

if TYPE_CHECKING:
    from ._memory import Memory

_SET_UP, _JUDGE, _SEARCH, _DIVE = range(4)
_CAPACITY = 1 << 22  # for the deltas along the path, and for the children
_FIRST_PIECE, _LARGEST_PIECE = 8, 1024
_DIVE_SEEDS, _SEEN = 256, 8191
_PYTHON_WORK = 2000  # what a subgraph in Python costs, in the kernel's units


class _Dives(NamedTuple):
    """Greedy dives from some seeds, and then from the vertices of next highest degree."""

    seeds: Array
    position: int


class _CompiledGrowth(Compiled):
    growth: Any
    as_siblings: Callable[[Node], list[Node]]

    def __init__(self, search: Search, files: dict[str, str] | None = None) -> None:
        if self.name == "edge" and search.definition.lone_vertices:
            self.search = search
            raise self._refusal("`lone_vertices` stays in Python")
        super().__init__(search, files)
        self._by_degree: Array | None = None

    def _first_dive(self) -> _Dives:
        return _Dives(np.empty(0, np.int64), 0)

    def _search(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        (priority, bound, siblings), *more_seeds = self.as_siblings(node)
        memory = self._memory(cutoff, budget)
        only_judge = priority is None and not siblings.judged
        if not self._run(memory, _JUDGE if only_judge else _SEARCH, siblings, bound):
            step = self._expand_in_python(node, cutoff)
            step.work *= _PYTHON_WORK
            return step
        left = [*self._left_over(memory, priority, siblings), *more_seeds]
        reports = list(memory.reports())
        results = [self._result(each) for each in reports if each.kind == RESULT]
        in_python = [self._in_python(each, cutoff) for each in reports if each.kind != RESULT]
        return self._step(memory, [Step(results, left), *in_python], len(in_python))

    def _own_fields(self) -> Mapping[str, Mapping[str, Any]]:
        rows = np.zeros((self.program.constant("MAX_DEPTH") + 2) * self.program.constant("ROW"))
        return {
            "search": {
                "deltas": np.empty(_CAPACITY, np.int64),
                "children": np.empty(_CAPACITY),
                "rows": rows,
                "guide": np.zeros(self.program.score_width),
            }
        }

    def _run(self, memory: "Memory", task: int, siblings: Siblings, bound: Any) -> bool:
        prefix, program = np.array(siblings.prefix, np.int64), self.program
        memory.set(
            "search",
            prefix=prefix,
            asked=siblings.elements.astype(np.int64),
            judged=siblings.judged,
        )
        if len(prefix) >= program.constant("MAX_DEPTH"):
            return False
        self._row(memory, len(prefix))[program.priority_width : -1] = self._bound_row(bound)
        return memory.run(task)

    def _row(self, memory: "Memory", depth: int) -> Array:
        width = self.program.priority_width + self.program.score_width + 1
        return memory.array("search", "rows")[depth * width : (depth + 1) * width]

    def _left_over(self, memory: "Memory", priority: Any, start: Siblings) -> Iterator[Node]:
        """For each subgraph on the path, its untried deltas and its waiting children."""
        base, last = len(start.prefix), memory.get("search", "depth")
        elements, split = memory.array("path", "elements")[:last].tolist(), True
        fields = "asked", "asked_size", "tried", "children", "child_count"
        for depth, facts in enumerate(memory.subgraphs(base, last + 1, *fields), base):
            address, size, tried, children, count = facts
            asked = (
                start.elements
                if depth == base
                else memory.within("search", "deltas", address, size)
            )
            own = self._row(memory, depth)
            if tried < size:
                ranks = (
                    self._ranks(own.tolist(), depth)
                    if depth > base
                    else (
                        priority,
                        self._bound_from(own[self.program.priority_width : -1].tolist()),
                    )
                )
                yield (
                    *ranks,
                    Siblings.of(elements[:depth], asked[tried:], start.judged and depth == base),
                )
            if count:
                rows = memory.within("search", "children", children, count * len(own))
                yield from self._pieces(elements[:depth], asked, rows.reshape(count, -1), split)
                split = False

    def _pieces(self, prefix: list[int], asked: Array, rows: Array, split: bool) -> Iterator[Node]:
        """The best first. The nearest to the root are cut finer, for other workers to share."""
        rows, width = rows[np.lexsort(-rows.T[::-1])], self.program.priority_width
        size = min(_FIRST_PIECE, (len(rows) + 1) // 2) if split else _LARGEST_PIECE
        while len(piece := rows[:size]):
            bound = max(piece[:, width:-1].tolist())
            ranks = self._ranks([*piece[0, :width].tolist(), *bound, 0], len(prefix) + 1)
            yield *ranks, Siblings.of(prefix, asked[(-piece[:, -1]).astype(np.int64)], True)
            rows, size = rows[size:], min(4 * size, _LARGEST_PIECE)

    def _ranks(self, row: list[float], depth: int) -> tuple[Any, Any]:
        """A node's priority and bound. With no priority of its own, the deepest goes first."""
        width = self.program.priority_width
        return self.program.priority(row[:width]) if width else depth, self._bound_from(
            row[width:-1]
        )

    def _in_python(self, report: Report, cutoff: Cutoff) -> Step:
        *prefix, last = report.elements
        state = (
            Siblings.of(prefix, [last], False)
            if report.kind == FALLBACK
            else self.subgraph(report.elements)
        )
        step = self._expand_in_python((0, self._bound_from(report.row), state), cutoff)
        if report.kind == STRAY:
            return Step(notes=step.notes)
        if "priority" not in self.functions:
            step.children = [(len(self.elements(s)), bound, s) for _, bound, s in step.children]
        return step

    def dive(self, dives: _Dives, cutoff: Cutoff, budget: int) -> tuple[Step, _Dives | None]:
        graph, (seeds, position) = self.search.graph, dives
        if self._by_degree is None:
            self._by_degree = graph.vertices[
                np.argsort(-graph.degrees[graph.vertices], kind="stable")
            ]
        if not len(seeds):
            seeds = self.growth.seed_elements(self._by_degree[position : position + _DIVE_SEEDS])
            position += _DIVE_SEEDS
        memory, start = self._memory(cutoff, budget), Siblings.of((), seeds[:_LARGEST_PIECE], False)
        memory.set("search", seen=np.zeros(_SEEN, np.int64))
        self._run(memory, _DIVE, start, None)
        left = [x.elements for *_, x in self._left_over(memory, None, start) if not x.prefix]
        seeds = np.concatenate([*left, seeds[_LARGEST_PIECE:]])
        more = len(seeds) or position < len(graph.vertices)
        sets = [each.elements for each in memory.reports() if each.kind == RESULT]
        reached = filter(None, map(self.in_order, sets))
        results = list(filter(None, map(self.rescored, reached)))
        return self._step(memory, [Step(results)], 0), _Dives(seeds, position) if more else None


class CompiledVertex(_CompiledGrowth, VertexExpansion):
    pass


class CompiledEdge(_CompiledGrowth, EdgeExpansion):
    pass
