"""The compiled strategy: nodes in, kernel calls, results and nodes out."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nuri_core.kernels import CompiledExpansion, Scoreboard
from nuri_core.plugin import (
    Array,
    Cutoff,
    Description,
    Expansion,
    Found,
    Node,
    ResultRows,
    Search,
    Step,
)

from ._candidate_graph import make_candidate_graph, ranked_vertices
from ._candidates import LOWEST, Candidates, bounded_candidates, fitting_candidates
from ._counting import CountingIso, can_count
from ._definition import Iso
from ._jit import jit
from ._layout import PartialMatch, Workspace, make_workspace
from ._least_mapping import make_roles, mark_least
from ._search import search as search_kernel
from ._symmetry import ordering_constraints
from ._ties import exact_bound

_WORTH_HALVING = 6_000_000  # a step that cost more went mostly on loading, which halves repeat
_Ranks = tuple[int, ...]  # one for each query vertex


class _Subproblem(NamedTuple):
    """The state of a node: a band of scores, and a partial match.

    The last node of a band carries the floors of those below, so that no worker starts on them
    before there is a cutoff.
    """

    floors: tuple[int, ...]  # the band's own, and then any lower ones
    ceiling: int
    images: _Ranks  # -1 where there is none yet
    lows: _Ranks  # the least rank that each may take
    highs: _Ranks

    @property
    def depth(self) -> int:
        return len(self.images) - self.images.count(-1)


class CompiledIso(CompiledExpansion[Iso]):
    runs, compiler, distinct = Iso, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        query = self.options.shape
        self._size = query.size
        self._by_edges = query.has_wildcards_among_labels or query.is_ambiguous  # is a match known

    def roots(self, cutoff: Cutoff) -> Step:
        options, vertices = self.options, np.empty(0, dtype=np.int32)
        if not options.shape.problems:
            vertices = ranked_vertices(self.search.graph, options)
        self._adopt(vertices, ordering_constraints(options.shape.structure))
        if not len(vertices) or len(self._required) < len(options.required):
            return Step()
        candidates = self._candidates(LOWEST)
        if not len(candidates.ranks):
            return Step()
        banded = cutoff.prune and cutoff.k and not options.required
        floors = candidates.band_floors() if banded else [LOWEST]
        return Step(children=[self._band(tuple(floors), int(candidates.bounds.max()) + 1)])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        problem: _Subproblem = node[2]
        weights, workspace, floor = self.options.weights, self._workspace(), problem.floors[0]
        board = Scoreboard.start(
            cutoff,
            weights.units_of,
            self._size,
            floor,
            ceiling=problem.ceiling,
            repeats=self._by_edges,
            slack=weights.slack,
        )
        unplaced = next((v for v in self._required if v not in problem.images), None)
        made = self._run(problem, board, self._candidates(floor), budget * (unplaced is None))
        rests = self._handed_back(problem, cutoff)
        if rests and unplaced is not None:
            rests = [(rests[0][0], each) for each in self._placing(unplaced, problem)]
        elif rests and self.search.settings.workers != 1 and workspace.state.work < _WORTH_HALVING:
            rests[-1:] = [(rests[-1][0], each) for each in self._halves(rests[-1][1])]
        children = self._children(node, rests)
        found = self._results(*board.results()) if cutoff.k else self._every(*board.recorded())
        return Step(found, children, made, workspace.state.work)

    def for_counting(self) -> Expansion:
        return CountingIso(self.search) if can_count(self.search.graph, self.options) else self

    def describe(self, found: Found) -> Description:
        return self.options.describe_images(self.search.graph, found[2] or found[1])

    def encode(self, state: Any) -> Any:
        if not isinstance(state, _Subproblem):
            return state  # of a result
        return state.floors, state.ceiling, state.images + state.lows + state.highs

    def decode(self, data: Any) -> Any:
        if data is None or not isinstance(data[0], tuple):
            return data
        (floors, ceiling, ranks), size = data, self._size
        return _Subproblem(floors, ceiling, ranks[:size], ranks[size:-size], ranks[-size:])

    def save_plan(self) -> tuple[bytes, list[int]]:
        return self._vertices.astype("<i4").tobytes(), self._before

    def load_plan(self, plan: Any) -> None:
        self._adopt(np.frombuffer(plan[0], "<i4").copy(), list(plan[1]))

    def _adopt(self, vertices: Array, before: list[int]) -> None:
        graph, options = self.search.graph, self.options
        self._vertices, self._before = vertices, before
        required = list(options.required)
        self._required = np.flatnonzero(np.isin(vertices, required)).tolist() if required else []
        if len(vertices):
            self._graph = make_candidate_graph(graph, options, vertices, before)
            board = Scoreboard.start(Cutoff(1, False, False), int, self._size, LOWEST)
            fitting = fitting_candidates(options.shape, self._graph)
            self._run(self._empty_match((), 0), board, fitting, 0)
            if options.shape.is_ambiguous and self.search.settings.all:
                self._roles = make_roles(options.shape, vertices)
            whole = bounded_candidates(self._graph, self._workspace())
            self._candidates = functools.cache(
                lambda floor: whole if floor == LOWEST else whole.reaching(floor)
            )

    def _run(
        self, problem: _Subproblem, board: Scoreboard, candidates: Candidates, budget: int
    ) -> int:
        match = PartialMatch(*np.array([problem.images, problem.lows, problem.highs], np.int64))
        return search_kernel(self._graph, self._workspace(), board, candidates, match, budget)

    def _handed_back(self, problem: _Subproblem, cutoff: Cutoff) -> list[tuple[Any, _Subproblem]]:
        """What the kernel left of `problem`, the deepest first, each with its bound."""
        weights, workspace, rests = self.options.weights, self._workspace(), []
        for number in range(workspace.state.saved):
            row = slice(number * self._size, (number + 1) * self._size)
            rest = problem._replace(
                images=tuple(workspace.saved_images[row].tolist()),
                lows=tuple(workspace.saved_lows[row].tolist()),
            )
            bound = weights.score(min(workspace.saved_bounds.item(number), problem.ceiling - 1))
            if weights.slack and cutoff.kth is not None:
                bound = min(bound, self._exact_bound(rest))
            rests.append((bound, rest))
        return rests

    def _children(self, parent: Node, rests: list[tuple[Any, _Subproblem]]) -> list[Node]:
        _, promised, problem = parent
        own, lower = problem.floors[:1], problem.floors[1:]
        # Where units are inexact, a tie may prune the last node though a lower band can beat it.
        carried = bool(rests) and not self.options.weights.slack
        children = [
            _node(
                bound if promised is None else min(bound, promised),
                rest._replace(floors=problem.floors if carried and rest is rests[-1][1] else own),
            )
            for bound, rest in rests
        ]
        return [*children, self._band(lower, own[0])] if lower and not carried else children

    def _band(self, floors: tuple[int, ...], ceiling: int) -> Node:
        return _node(self.options.weights.score(ceiling - 1), self._empty_match(floors, ceiling))

    def _empty_match(self, floors: tuple[int, ...], ceiling: int) -> _Subproblem:
        size = self._size
        return _Subproblem(floors, ceiling, (-1,) * size, (0,) * size, (2**31,) * size)

    def _exact_bound(self, rest: _Subproblem) -> Any:
        domains = []
        for x, (image, low) in enumerate(zip(rest.images, rest.lows, strict=True)):
            domain = self._workspace().domain(self._graph, rest.depth, x)
            domains.append(self._vertices[domain[domain >= low] if image < 0 else [image]])
        return exact_bound(self.search.graph, self.options, domains)

    def _halves(self, rest: _Subproblem) -> list[_Subproblem]:
        """Divide the candidates left to try, or only one worker at a time would have them."""
        workspace, depth = self._workspace(), rest.depth
        x, left = int(workspace.branched[depth]), int(workspace.heap_sizes[depth])
        if left < 2:
            return [rest]
        middle = int(np.sort(workspace.heaps[depth * self._graph.ranks :][:left])[left // 2])
        better = rest._replace(highs=_replaced(rest.highs, x, middle - 1))
        return [better, rest._replace(lows=_replaced(rest.lows, x, middle))]

    def _placing(self, rank: int, problem: _Subproblem) -> list[_Subproblem]:
        """One partial match for each query vertex whose domain holds a required vertex."""
        return [
            problem._replace(images=_replaced(problem.images, x, rank))
            for x, image in enumerate(problem.images)
            if image < 0 and rank in self._workspace().domain(self._graph, problem.depth, x)
        ]

    def _every(self, scores: Array, ranks: Array) -> Sequence[Found]:
        """Each match once, and as arrays where that loses nothing."""
        options, settings = self.options, self.search.settings
        if options.shape.is_ambiguous:
            kept = np.empty(len(scores), np.uint8)
            mark_least(self._graph, self._workspace(), self._roles, ranks.ravel(), kept)
            scores, ranks = scores[kept > 0], ranks[kept > 0]
        # An older checkpoint may hold a match by another of its mappings.
        may_be_held = options.shape.has_wildcards_among_labels and settings.checkpoint is not None
        if options.weights.exact and len(scores) and not may_be_held:
            return ResultRows(scores, self._vertices[ranks], options.weights.score, tuple)
        return self._results(scores.tolist(), ranks)

    def _results(self, scores: list[int], ranks: Array) -> list[Found]:
        """A match is known by its images or, where wildcards make those ambiguous, its edges."""
        options, graph = self.options, self.search.graph
        matches = list(map(tuple, self._vertices[ranks].tolist()))
        if options.weights.exact:
            totals = list(map(options.weights.score, scores))
        else:
            totals = [options.score_of_images(graph, images) for images in matches]
        found = zip(totals, matches, strict=True)
        if not self._by_edges:
            return [(score, images, None) for score, images in found]
        edges = options.shape.matched_edges
        return [(score, tuple(sorted(edges(x, graph.directed))), x) for score, x in found]

    def _workspace(self) -> Workspace:
        return self.workspace(lambda: make_workspace(self._graph))


def _node(bound: Any, problem: _Subproblem) -> Node:
    return (bound, -problem.images.count(-1)), bound, problem


def _replaced(ranks: _Ranks, x: int, rank: int) -> _Ranks:
    return (*ranks[:x], rank, *ranks[x + 1 :])
