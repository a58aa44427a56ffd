"""The compiled strategy: it plans the join, and calls its kernel."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from nuri_core.kernels import Scoreboard, run_stoppably
from nuri_core.plugin import Array, Cutoff, Description, Found, ResultRows, Search
from nuri_core.queries import Groups, QueryExpansion

from .._definition import Iso
from .assembling import assemble
from .compiler import jit
from .describing import describe_match, query_of
from .layout import Workspace, make_workspace
from .planning import Planner
from .search import search as search_kernel

_FEW_CHOICES = 10_000  # of one match's rows or rivals, which a stop can wait for


class CompiledJoin(QueryExpansion[Iso]):
    runs, compiler = Iso, jit

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.query = query = query_of(search)
        self._planner, (first, *others) = Planner(query, self.options.induced), query.variants
        has_range = any(edge.hops for edge in query.written)
        # Such a match is known by its images alone.
        self._is_bare = not (others or has_range or max(first.used, default=0) >= first.size)

    def decide(self) -> Any:
        return list(map(self._planner.decide, self.query.variants))

    def adopt(self, decisions: Any, roots: Array | None) -> tuple[Array, Array]:
        variants, planner = self.query.variants, self._planner
        plans = [planner.plan(x, *decided) for x, decided in zip(variants, decisions, strict=True)]
        self._join = join = assemble(self.query, planner, plans, roots)
        pairs = int(join.relations.offsets.max(initial=0))
        most_rows = int(np.diff(join.relations.first_rows[: pairs + 1]).max(initial=1))
        choices = most_rows ** max(sum(n >= x.size for n in x.used) for x in variants)
        if len(join.plans.rivals):
            choices *= math.factorial(max(x.size for x in variants))
        self._remembers = bool(join.steps.disjoint.any())
        self._may_linger = choices > _FEW_CHOICES or self._remembers
        return join.roots, join.root_bounds

    def make_workspace(self) -> Workspace:
        return make_workspace(self._join)

    def run(self, workspace: Workspace, groups: Groups, board: Scoreboard) -> None:
        join, state = self._join, workspace.state
        if self._remembers:  # handing a root back loses what was learnt of the ways to each vertex
            whole = len(join.relations.ends) * len(join.steps.group)
            state.grace += state.budget * whole // self.budget
        if self._may_linger:
            run_stoppably(workspace.stop, search_kernel, join, workspace, groups, board)
        else:
            search_kernel(join, workspace, groups, board)

    def matches(self, keys: Array, rows: Array, cutoff: Cutoff) -> Sequence[Found]:
        rows = rows[:, : self.query.variants[0].size] if self._is_bare else rows
        if cutoff.k is None and self._is_bare and len(rows):
            return ResultRows(keys, rows.copy(), self.query.scale.score, tuple)
        return super().matches(keys, rows, cutoff)

    def describe_match(self, row: Sequence[int]) -> Description:
        variant, values = (0, row) if self._is_bare else (row[-1], row[:-1])
        return describe_match(self.query, self.query.variants[variant], values)
