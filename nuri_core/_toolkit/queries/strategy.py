"""What compiled strategies for queries share: their nodes, groups, results and bounds."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..._base.types import Array, Found, Node, Plain
from ..._engine.expansion import Cutoff, Description, Step
from ..._engine.rows import many_results
from ..kernels.arguments import Struct
from ..kernels.scoreboard import Scoreboard
from ..kernels.strategy import CompiledExpansion
from .groups import Groups
from .program import FAILS, LOWEST_KEY, UNSCORED
from .query import Query

C = TypeVar("C")
_EVERYTHING = Cutoff(None, False, False)
_WORK_PER_BYTE = 4  # of the groups that a node carries
_MISSING = (
    "Matches whose score is missing are left out: a value was missing, or had no real answer."
)


class Cursor(Struct):
    """Where a kernel is to start, and then where it stopped and what it did.

    Examples
    --------
    >>> Cursor().root
    0
    """

    root: int  # a position among the roots
    end: int  # with 0, the kernel only sets `greatest`
    plan: int  # which is a variant's
    depth: int  # the last of the workspace's `lows` that counts
    is_resuming: int  # whether it is still on its way to where those point
    budget: int
    grace: int  # by which it may pass its budget, to finish a root
    work: int
    candidates: int
    matches: int  # where they are only counted
    met_missing: int  # score
    greatest: int  # key that any score can have


class _Roots(NamedTuple):
    """A node: the roots from `first` to `end`, of which the first may have been begun."""

    first: int
    end: int
    plan: int = 0
    lows: tuple[int, ...] = ()  # by depth: what comes before these choices is done
    groups: tuple[bytes, ...] = ()  # so far, of the first root


class QueryExpansion(CompiledExpansion[C]):
    """A strategy whose kernel takes one *root* vertex at a time, and tries each variant from there.

    The kernel writes a match as the value of each subject, padded with -1, and then its variant.
    """

    distinct = True
    missing_scores = {_MISSING: _MISSING}  # noqa: RUF012
    query: Query

    @abstractmethod
    def decide(self) -> Plain:
        """What nodes depend on, such as the order of each variant's vertices."""

    @abstractmethod
    def adopt(self, decisions: Plain, roots: Array | None) -> tuple[Array, Array]:
        """Get ready to search. Returns the roots and their bounds, as `TreeBounds.roots` does."""

    @abstractmethod
    def make_workspace(self) -> Any:
        """With a `Cursor` as its `state`, and an array of `lows`."""

    @abstractmethod
    def run(self, workspace: Any, groups: Groups, board: Scoreboard) -> None:
        """Call the kernel."""

    @abstractmethod
    def describe_match(self, row: Sequence[int]) -> Description:
        """From the identity that `matches` gave it."""

    def matches(self, keys: Array, rows: Array, cutoff: Cutoff) -> Sequence[Found]:
        """From what the kernel recorded."""
        score, found = self.query.scale.score, zip(keys.tolist(), rows.tolist(), strict=True)
        return [(score(key), tuple(row), None) for key, row in found]

    def roots(self, cutoff: Cutoff) -> Step:
        self._prepare(self.decide(), None)
        count = len(self._roots) if self._greatest >= LOWEST_KEY else 0
        notes = self.missing_scores if self._greatest == UNSCORED else None
        return Step(children=[self._node(_Roots(0, count))] if count else [], notes=notes)

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        query, roots = self.query, node[2]
        groups = Groups.start(query, roots.groups) if query.groups else Groups.none()
        width = max(len(variant.masks) for variant in query.variants) + 1
        ranked = cutoff if self._is_pruned else _EVERYTHING
        board = Scoreboard.start(ranked, query.scale.key, width, LOWEST_KEY)
        workspace = self._run(roots, groups, board, budget)
        state, unfinished = workspace.state, tuple[bytes, ...]()
        if query.groups:
            found, unfinished = groups.split(query, cutoff)
        elif query.is_scored:
            keys, rows = board.results() if cutoff.k else board.recorded()
            found = self.matches(np.asarray(keys, np.int64), rows, cutoff)
        else:
            found = [many_results(None, state.matches)] * (state.matches > 0)
        lows = tuple(workspace.lows[: state.depth + 1].tolist())
        rest = _Roots(state.root, roots.end, state.plan, lows, unfinished)
        children = list(map(self._node, self._divided(rest, state.root - roots.first)))
        notes = self.missing_scores if state.met_missing else None
        return Step(found, children, state.candidates, state.work, notes=notes)

    def describe(self, found: Found) -> Description:
        return (self.query.describe_group if self.query.groups else self.describe_match)(found[1])

    def encode(self, state: Any) -> Plain:
        return state and tuple(state)

    def decode(self, data: Plain) -> Any:
        return data and _Roots(*data)

    def save_plan(self) -> Plain:
        return self._decisions, self._roots.astype("<i4").tobytes()

    def load_plan(self, plan: Plain) -> None:
        self._prepare(plan[0], np.frombuffer(plan[1], "<i4").astype(np.int32))

    @property
    def _is_pruned(self) -> bool:
        return self.query.is_scored and self.query.aggregate != "sum"

    def _prepare(self, decisions: Plain, roots: Array | None) -> None:
        self._decisions, (self._roots, self._bounds) = decisions, self.adopt(decisions, roots)
        board = Scoreboard.start(Cutoff(1, False, False), int, 1, LOWEST_KEY)
        self._greatest: int = self._run(_Roots(0, 0), Groups.none(), board, 0).state.greatest

    def _run(self, roots: _Roots, groups: Groups, board: Scoreboard, budget: int) -> Any:
        workspace = self.workspace(self.make_workspace)
        state = workspace.state
        state.root, state.end, state.plan = roots[:3]
        state.work = state.candidates = state.matches = state.met_missing = 0
        state.budget, state.grace = budget, _WORK_PER_BYTE * sum(map(len, roots.groups))
        state.is_resuming, state.greatest = 1, FAILS
        workspace.lows[:] = 0
        workspace.lows[: len(roots.lows)] = roots.lows
        self.run(workspace, groups, board)
        return workspace

    def _divided(self, rest: _Roots, done: int) -> list[_Roots]:
        """For other workers, what lies beyond about one more step."""
        cut = rest.first + 1 + min(done, (rest.end - rest.first - 1) // 2)
        if self.search.settings.workers == 1 or cut >= rest.end:
            return [rest] * (rest.first < rest.end)
        return [rest._replace(end=cut), _Roots(cut, rest.end)]

    def _node(self, roots: _Roots) -> Node:
        scale = self.query.scale
        if not self._is_pruned:
            return -roots.first, Groups.bound(self.query), roots
        bound = scale.score(self._greatest)
        if self.query.is_linear:
            most = self._bounds.item(roots.first)
            bound = min(bound, scale.of_number(most if scale.is_float else math.floor(most)))
        return -roots.first, bound, roots
