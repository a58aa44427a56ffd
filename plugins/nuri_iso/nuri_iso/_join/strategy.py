"""The compiled strategy: nodes in, kernel calls, results and nodes out."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nuri_core.kernels import CompiledExpansion, Scoreboard, run_stoppably
from nuri_core.plugin import (
    Array,
    Cutoff,
    Description,
    Found,
    Node,
    ResultRows,
    Search,
    Step,
    many_results,
)
from nuri_core.queries import FAILS, LOWEST_KEY, UNSCORED, Groups

from .._definition import Iso
from .assembling import assemble
from .compiler import jit
from .describing import MISSING_SCORES, describe_match, query_of
from .layout import Workspace, make_workspace
from .planning import Planner
from .search import search as search_kernel

_EVERYTHING = Cutoff(None, False, False)
_FEW_CHOICES = 10_000  # of one match's rows or rivals, which a stop can wait for
_WORK_PER_BYTE = 4  # of groups that a node carries


class Roots(NamedTuple):
    """A node: the roots from `first` to `end`, of which the first may have been begun."""

    first: int
    end: int
    plan: int = 0
    lows: tuple[int, ...] = ()  # by depth: mappings that come before these images are done
    groups: tuple[bytes, ...] = ()  # so far, of the first root


class CompiledJoin(CompiledExpansion[Iso]):
    runs, compiler, distinct = Iso, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._query = query = query_of(search)
        self._planner = Planner(query, self.options.induced)
        self._is_pruned = query.is_scored and query.aggregate != "sum"
        only = query.variants[0]
        has_range = any(edge.hops for edge in query.written)
        # Such a match is known by its images alone.
        self._is_bare = not (
            query.variants[1:] or has_range or max(only.used, default=0) >= only.size
        )

    def roots(self, cutoff: Cutoff) -> Step:
        self._adopt(list(map(self._planner.decide, self._query.variants)), None)
        notes = {MISSING_SCORES: MISSING_SCORES} if self._greatest == UNSCORED else None
        count = len(self._join.roots) if self._greatest >= LOWEST_KEY else 0
        return Step(children=[self._node(Roots(0, count))] if count else [], notes=notes)

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        query, roots = self._query, node[2]
        groups = Groups.start(query, roots.groups) if query.groups else Groups.none()
        ranked = cutoff if self._is_pruned else _EVERYTHING
        board = Scoreboard.start(ranked, query.scale.key, self._join.program.width + 1, LOWEST_KEY)
        # Handing a root back costs its groups, and what was learnt of the ways to each vertex.
        grace = _WORK_PER_BYTE * sum(map(len, roots.groups))
        if self._join.steps.disjoint.any():
            grace += (
                budget // self.budget * len(self._join.relations.ends) * len(self._join.steps.group)
            )
        work = self._run(roots, groups, board, budget, grace)
        state, unfinished = work.state, tuple[bytes, ...]()
        if query.groups:
            found, unfinished = groups.split(query, cutoff)
        else:
            found = self._matches(board, cutoff) if query.is_scored else _counted(state.matches)
        lows = tuple(work.lows[: state.depth + 1].tolist())
        rest = Roots(state.root, roots.end, state.plan, lows, unfinished)
        children = list(map(self._node, self._divided(rest, state.root - roots.first)))
        notes = {MISSING_SCORES: MISSING_SCORES} if state.met_missing else None
        return Step(found, children, state.candidates, state.work, notes=notes)

    def describe(self, found: Found) -> Description:
        query, values = self._query, found[1]
        if query.groups:
            return query.describe_group(values)
        if self._is_bare:
            return describe_match(query, query.variants[0], values)
        return describe_match(query, query.variants[values[-1]], values[:-1])

    def encode(self, state: Any) -> Any:
        return state and tuple(state)

    def decode(self, data: Any) -> Any:
        return data and Roots(*data)

    def save_plan(self) -> tuple[Any, bytes]:
        return self._decisions, self._join.roots.astype("<i4").tobytes()

    def load_plan(self, plan: Any) -> None:
        self._adopt(plan[0], np.frombuffer(plan[1], "<i4").astype(np.int32))

    def _adopt(self, decisions: Sequence[Any], roots: Array | None) -> None:
        variants, planner, self._decisions = self._query.variants, self._planner, decisions
        plans = [planner.plan(x, *decided) for x, decided in zip(variants, decisions, strict=True)]
        self._join = join = assemble(self._query, planner, plans, roots)
        pairs = int(join.relations.offsets.max(initial=0))
        most_rows = int(np.diff(join.relations.first_rows[: pairs + 1]).max(initial=1))
        choices = most_rows ** max(sum(n >= x.size for n in x.used) for x in variants)
        if len(join.plans.rivals):
            choices *= math.factorial(max(x.size for x in variants))
        self._may_linger = choices > _FEW_CHOICES or bool(join.steps.disjoint.any())
        board = Scoreboard.start(_EVERYTHING, int, 1, LOWEST_KEY)
        self._greatest: int = self._run(Roots(0, 0), Groups.none(), board, 0, 0).state.greatest

    def _run(
        self, roots: Roots, groups: Groups, board: Scoreboard, budget: int, grace: int
    ) -> Workspace:
        work = self.workspace(functools.partial(make_workspace, self._join))
        state = work.state
        state.root, state.end, state.plan = roots[:3]
        state.work = state.candidates = state.matches = state.met_missing = 0
        state.is_resuming, state.greatest = 1, FAILS
        work.lows[:] = 0
        work.lows[: len(roots.lows)] = roots.lows
        arguments = self._join, work, groups, board, budget, grace
        if self._may_linger:
            run_stoppably(work.stop, search_kernel, *arguments)
        else:
            search_kernel(*arguments)
        return work

    def _matches(self, board: Scoreboard, cutoff: Cutoff) -> Sequence[Found]:
        keys, rows = board.results() if cutoff.k else board.recorded()
        rows, score = (
            rows[:, : self._query.variants[0].size] if self._is_bare else rows,
            self._query.scale.score,
        )
        if cutoff.k is None and self._is_bare and len(rows):
            return ResultRows(np.asarray(keys), rows.copy(), score, tuple)
        found = zip(np.asarray(keys).tolist(), rows.tolist(), strict=True)
        return [(score(key), tuple(row), None) for key, row in found]

    def _divided(self, rest: Roots, done: int) -> list[Roots]:
        """For other workers, what lies beyond about one more step."""
        cut = rest.first + 1 + min(done, (rest.end - rest.first - 1) // 2)
        if self.search.settings.workers == 1 or cut >= rest.end:
            return [rest] * (rest.first < rest.end)
        return [rest._replace(end=cut), Roots(cut, rest.end)]

    def _node(self, roots: Roots) -> Node:
        query = self._query
        if not self._is_pruned:
            return -roots.first, Groups.bound(query), roots
        bound = query.scale.score(self._greatest)
        if self._join.is_linear:
            most = self._join.root_bounds.item(roots.first)
            bound = min(
                bound, query.scale.of_number(most if query.scale.is_float else math.floor(most))
            )
        return -roots.first, bound, roots


def _counted(matches: int) -> list[Found]:
    return [many_results(None, matches)] * (matches > 0)
