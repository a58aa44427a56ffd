"""The compiled strategy: nodes in, kernel calls, results and nodes out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nuri_core.kernels import CompiledExpansion, Scoreboard
from nuri_core.plugin import (
    Array,
    Cutoff,
    Description,
    Expansion,
    Found,
    Node,
    Search,
    Step,
    explore,
)

from ._bitsets import MATCHED, UNDECIDED
from ._candidate_graph import able_to_reach, ranked_vertices
from ._candidates import LOWEST
from ._counting import CountingIso, countable
from ._deciding import can_decide
from ._definition import Iso
from ._jit import jit
from ._layout import Budgets
from ._local_search import kept_part
from ._plan import Plan
from ._results import ResultMaker
from ._search import search as search_kernel
from ._shapes.strategy import CountingShape, counts_by_arithmetic
from ._subproblem import DIVING, Subproblem
from ._ties import exact_bound

MANY_VERTICES = 9  # a query with fewer never gets strong pruning
_WORTH_DIVIDING = 6_000_000  # a step that cost more went mostly on loading, which parts repeat
_FIRST_DIVES = 8
_DECISION_SHARE = 8  # its work, for each unit of the dives'
_FEW_RANKS = 8192
_FIRST_PARTS = 6
_FIRST_CONFLICTS = 1000
_MOST_TURNS = 1000  # on whether there is a match. The search's own pruning may then do better.
_MOST_EXTRA_BUDGETS = 40  # a step may search for as long as it loaded, up to so many budgets
_FIRST_SAMPLE, _SAMPLE_GROWTH = 1024, 8  # of the best vertices, among which to find a first cutoff
_SAMPLE_SHARE = 80  # a sample is at most this part of them
_Rest = tuple[Any, Subproblem]  # with its bound


class CompiledIso(CompiledExpansion[Iso]):
    runs, compiler, distinct = Iso, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        query = self.options.shape
        self._is_trial = False  # whether it is finding out if strong pruning is needed
        self._has_match = False  # from the trial or a dive, which no other thread runs
        self._is_rare = False  # whether the trial found none, so that the decision must
        self._size, self._floor = query.size, LOWEST  # which k matches are known to reach
        self._results = ResultMaker(search)

    @property
    def first_dives(self) -> int:  # type: ignore[override]
        """Their matches seldom shorten the proof, so only a search that may be cut short waits."""
        return _FIRST_DIVES if self.search.settings.time_limit else 0

    def roots(self, cutoff: Cutoff) -> Step:
        options, vertices = self.options, np.empty(0, dtype=np.int32)
        before = options.shape.before
        if not options.shape.problems:
            vertices = self._contenders(ranked_vertices(self.search.graph, options), before, cutoff)
        nodes = self._start(vertices, before, cutoff)
        may_prune = cutoff.prune or cutoff.k is None
        may_need_strong_pruning = self._size >= MANY_VERTICES and may_prune and not options.required
        if not (nodes and may_need_strong_pruning):
            return Step(children=nodes)
        self._is_trial = True
        if cutoff.k is None:
            step = self.expand(nodes[0], cutoff, 2 * self.budget)
        else:
            step = explore(self, nodes, cutoff, 2 * self.budget)
        self._is_trial = False
        if step.children and (cutoff.k or not self._has_match):  # so it starts again
            self._plan.strong_pruning = True
            self._is_rare = not self._has_match and can_decide(self._plan.graph)
            root = nodes[0][2]._replace(floors=(), turns=0 if self._is_rare else _MOST_TURNS)
            step.children = [(*nodes[0][:2], root)]
        return step

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        problem: Subproblem = node[2]
        if problem.is_dive and (cutoff.kth is not None or (self._is_rare and cutoff.best)):
            return self._improve(node, cutoff, budget)
        if problem.awaits_bands:
            return self._decide(node, cutoff, budget)
        board, state = self._board(problem, cutoff), self._plan.workspace.state
        unplaced = next((v for v in self._plan.required if v not in problem.images), None)
        is_shared = self.search.settings.workers != 1
        # In a large graph each step begins with a long load, so the steps are made long too. A
        # band's first is cut short instead, for other workers to have a share of it.
        is_first = is_shared and problem.is_whole and not self._strong_pruning
        budget = budget if unplaced is None else 0  # it must first branch on where that one goes
        made = self._run(
            problem, board, budget, 0 if is_first or self._is_trial else _MOST_EXTRA_BUDGETS
        )
        rests = self._handed_back(problem, cutoff)
        can_prune = cutoff.k is None or board.tally["floor"] > LOWEST
        if rests and unplaced is not None:
            rests = [(rests[0][0], each) for each in self._placing(unplaced, problem)]
        elif rests and is_shared and (state.work < _WORTH_DIVIDING or (is_first and can_prune)):
            parts = self._divided(rests[-1][1], _FIRST_PARTS if is_first else 2)
            rests[-1:] = [(rests[-1][0], each) for each in parts]
        found = (self._results.best if cutoff.k else self._results.every)(self._plan, board)
        return Step(found, self._children(node, rests), made, state.work)

    def dives(self, cutoff: Cutoff) -> Sequence[Node]:
        """Under strong pruning: any k matches first, and then better ones near the best."""
        whole = Subproblem.whole(self._size, (LOWEST,), DIVING)
        return [(None, None, whole), (0, None, whole)] if self._strong_pruning else ()

    def dive_share(self, state: Any) -> float | None:
        """In a large graph the dives keep their lead, since their first matches score better."""
        is_small = self._plan.graph.ranks <= _FEW_RANKS
        return _DECISION_SHARE if self._is_deciding and is_small else None

    def for_counting(self) -> Expansion:
        question = countable(self.search.graph, self.options)
        if question is None:
            return self
        if counts_by_arithmetic(self.search):
            return CountingShape(self.search)
        return CountingIso(self.search, question)

    def describe(self, found: Found) -> Description:
        return self.options.describe_images(self.search.graph, found[2] or found[1])

    def encode(self, state: Any) -> Any:
        return state.encode() if isinstance(state, Subproblem) else state

    def decode(self, data: Any) -> Any:
        is_result = data is None or not isinstance(data[0], tuple)
        return data if is_result else Subproblem.decode(data)

    def save_plan(self) -> tuple[bytes, list[int], bool]:
        return self._vertices.astype("<i4").tobytes(), self._before, self._strong_pruning

    def load_plan(self, plan: Any) -> None:
        self._adopt(np.frombuffer(plan[0], "<i4").copy(), list(plan[1]))
        if any(plan[2:]):
            self._plan.strong_pruning = True

    @property
    def _strong_pruning(self) -> bool:
        return bool(len(self._vertices)) and self._plan.strong_pruning

    @property
    def _is_deciding(self) -> bool:
        return self._is_rare and not self._has_match

    def _adopt(self, vertices: Array, before: list[int]) -> None:
        self._vertices, self._before = vertices, before
        if len(vertices):
            self._plan = Plan(self.search.graph, self.options, vertices, before)

    def _start(self, vertices: Array, before: list[int], cutoff: Cutoff) -> list[Node]:
        self._adopt(vertices, before)
        if not len(vertices) or len(self._plan.required) < len(self.options.required):
            return []
        if not len((candidates := self._plan.every).ranks):
            return []
        banded = cutoff.prune and cutoff.k and not self.options.required
        floors = [x for x in candidates.band_floors() if x > self._floor] if banded else []
        return [self._band((*floors, self._floor), int(candidates.bounds.max()) + 1)]

    def _contenders(self, vertices: Array, before: list[int], cutoff: Cutoff) -> Array:
        """In a large graph, k matches among the best vertices often rule out most of the others."""
        options, size = self.options, _FIRST_SAMPLE
        if not (cutoff.prune and cutoff.k) or options.required or options.score == "edge-weight":
            return vertices
        while _SAMPLE_SHARE * size < len(vertices):
            roots = self._start(vertices[:size], before, cutoff)
            scores = sorted(x[0] for x in explore(self, roots, cutoff, len(vertices) * 8).results)
            if len(scores) >= cutoff.k:
                self._floor = options.weights.units_of(scores[-cutoff.k])
                return able_to_reach(self._floor, self.search.graph, options, vertices)
            size *= _SAMPLE_GROWTH
        return vertices

    def _board(self, problem: Subproblem, cutoff: Cutoff) -> Scoreboard:
        weights = self.options.weights
        return Scoreboard.start(
            cutoff,
            weights.units_of,
            self._size,
            problem.floors[0],
            ceiling=problem.ceiling,
            repeats=self._results.by_edges,
            may_be_known=self._strong_pruning,  # from a dive
            slack=weights.slack,
        )

    def _run(self, problem: Subproblem, board: Scoreboard, budget: int, extra: int) -> int:
        plan, workspace = self._plan, self._plan.workspace
        candidates = plan.candidates(problem.floors[0])
        workspace.state.strong_pruning = plan.strong_pruning
        workspace.state.is_dive = problem.is_dive
        if plan.strong_pruning:
            workspace.state.has_short_cycles = plan.has_short_cycles
            ranks, penalties = np.frombuffer(problem.penalties, "<i8").reshape(2, -1)
            workspace.penalties[: plan.graph.penalised] = 0
            workspace.penalties[ranks] = penalties
            workspace.conflicts[:] = problem.conflicts or _FIRST_CONFLICTS
        checks_or_strong = 1 if plan.strong_pruning or plan.graph.checks.total else None
        budgets = Budgets(budget, extra * budget)
        made: int = plan.run(
            search_kernel, board, candidates, problem.match(), budgets, checks_or_strong
        )
        if board.tally["count"] and (self._is_trial or problem.is_dive):
            self._has_match = True
        return made

    def _handed_back(self, problem: Subproblem, cutoff: Cutoff) -> list[_Rest]:
        """What the kernel left of `problem`, the deepest first."""
        weights, workspace, rests = self.options.weights, self._plan.workspace, []
        for number in range(workspace.state.saved):
            row = slice(number * self._size, (number + 1) * self._size)
            rest = problem._replace(
                images=tuple(workspace.saved_images[row].tolist()),
                lows=tuple(workspace.saved_lows[row].tolist()),
            )
            if self._strong_pruning:
                rest = rest._replace(
                    penalties=workspace.penalties_at(self._plan.graph, rest.depth),
                    conflicts=tuple(workspace.conflicts.tolist()),
                )
            bound = weights.score(min(workspace.saved_bounds.item(number), problem.ceiling - 1))
            if weights.slack and cutoff.kth is not None:
                bound = min(bound, self._exact_bound(rest))
            rests.append((bound, rest))
        return rests

    def _children(self, parent: Node, rests: list[_Rest]) -> list[Node]:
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
        if lower and not carried:
            penalties = self._plan.tightened[1] if self._strong_pruning else b""
            children.append(self._band(lower, own[0], penalties))
        return children

    def _band(self, floors: tuple[int, ...], ceiling: int, penalties: bytes = b"") -> Node:
        whole = Subproblem.whole(self._size, floors, ceiling)._replace(penalties=penalties)
        return _node(self.options.weights.score(ceiling - 1), whole)

    def _decide(self, root: Node, cutoff: Cutoff, budget: int) -> Step:
        """The root of a search with strong pruning waits until it is known to hold a match."""
        plan, problem = self._plan, root[2]
        whole = Subproblem.whole(self._size, (LOWEST,), problem.ceiling)
        if cutoff.best or problem.turns >= _MOST_TURNS or not can_decide(plan.graph):
            bands = self._narrow_bands() if cutoff.k else [_node(root[1], whole)]
            return Step(children=bands, work=budget)
        verdict, made, work = plan.decision.advance(budget)
        step = Step(candidates=made, work=work)
        if verdict == UNDECIDED:
            step.children = [(*root[:2], problem._replace(turns=problem.turns + 1))]
        elif verdict == MATCHED and cutoff.k is None:  # it must come once, and first
            parts = whole.around(plan.decision.images, plan.decision.order)
            step.children = [_node(root[1], part) for part in parts]
        elif verdict == MATCHED:
            match = whole._replace(images=plan.decision.images)
            self._run(match, board := self._board(match, cutoff), budget, 0)
            step.results = self._results.best(plan, board)
            step.children = [(*root[:2], problem._replace(turns=_MOST_TURNS))]
        return step

    def _narrow_bands(self) -> list[Node]:
        """Narrow ones, since all that is cheap about a band comes of its floor."""
        candidates, penalties = self._plan.tightened
        if not len(candidates.ranks):
            return []
        least = int(self._plan.graph.gains[-1]) * self._size
        # Among short cycles the bound is too loose for that, and each band would repeat the last.
        floors = [LOWEST] if self._plan.has_short_cycles else candidates.even_floors(least)
        return [self._band(tuple(floors), int(candidates.bounds.max()) + 1, penalties)]

    def _improve(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        """The priority of this one node counts its turns. The others of a dive are done."""
        turn, _, problem = node
        if type(turn) is not int or not cutoff.best:
            return Step()
        ranks = [self._plan.ranks_of(found[2] or found[1]) for found in cutoff.best[-10:]]
        self._has_match = True
        near = problem._replace(images=kept_part(self.options.shape, ranks, turn))
        board = self._board(near, cutoff)
        made = self._run(near, board, budget // 4, _MOST_EXTRA_BUDGETS)
        found, work = self._results.best(self._plan, board), self._plan.workspace.state.work
        return Step(found, [(turn + 1, None, problem)], made, work + budget // 16)

    def _domain(self, problem: Subproblem, x: int) -> Array:
        return self._plan.workspace.domain(self._plan.graph, problem.depth, x)

    def _exact_bound(self, rest: Subproblem) -> Any:
        domains = []
        for x, (image, low) in enumerate(zip(rest.images, rest.lows, strict=True)):
            domain = self._domain(rest, x)
            domains.append(self._vertices[domain[domain >= low] if image < 0 else [image]])
        return exact_bound(self.search.graph, self.options, domains)

    def _divided(self, rest: Subproblem, parts: int) -> list[Subproblem]:
        """Divide the candidates left to try, or only one worker at a time would have them."""
        workspace, depth = self._plan.workspace, rest.depth
        x, left = int(workspace.branched[depth]), int(workspace.heap_sizes[depth])
        ranks = np.sort(workspace.heaps[depth * self._plan.graph.ranks :][:left])
        shares = np.linspace(0, 1, parts + 1)[1:-1] ** (1 if parts == 2 else 2)  # the best are hubs
        cuts = np.unique(ranks[(shares * left).astype(int)]).tolist()
        lows = [rest.lows[x], *(cut for cut in cuts if cut > ranks[0])]
        highs = [*(low - 1 for low in lows[1:]), rest.highs[x]]
        spans = zip(lows, highs, strict=True)
        return [rest.with_rank("lows", x, low).with_rank("highs", x, high) for low, high in spans]

    def _placing(self, rank: int, problem: Subproblem) -> list[Subproblem]:
        """One partial match for each query vertex whose domain holds a required vertex."""
        return [
            problem.with_rank("images", x, rank)
            for x, image in enumerate(problem.images)
            if image < 0 and rank in self._domain(problem, x)
        ]


def _node(bound: Any, problem: Subproblem) -> Node:
    return (bound, problem.depth - len(problem.images)), bound, problem
