"""One round of work on a subproblem: reduce it, bound it, and hand back what is left."""

import numpy as np

from nuri_core.plugin import Found

from ._dual_ascent import ascend, bound_without_root, eliminate
from ._heuristics import follow_dual, improve, most_contested
from ._instance import Instance
from ._layout import FORCED
from ._local_search import rehang
from ._reductions import DETOURS, DISTANT, DOMINATED, LEAVES, PARALLEL, reduce
from ._units import STEP
from ._workspace import Subproblem, Workspace

_WORTH_RELOADING, _WORTH_A_ROUND = 0.75, 0.95  # shares of the arcs that are left
_FIRST_PRICES, _PRICES = 12, 2  # how many are tried
_GUIDED_ASCENTS = 4
# Of the local search, by depth: it is brief until an easy subproblem would have been settled.
_PATIENCE, _LATER_PATIENCE = (1, 1, 2, 4, 20, 20), (0, 4)
_WORK_OF_AN_ARC = 40

Children = list[tuple[int, Subproblem]]  # each with its bound


class Round:
    def __init__(self, instance: Instance, space: Workspace, need: int, bound: int) -> None:
        self._instance, self._space, self._need, self._bound = instance, space, need, bound
        self.found: Found | None = None
        self.work = 0

    def run(self, sub: Subproblem) -> Children:
        space, facts = self._space, self._space.net.facts
        self._depth, self._is_rooted = sub.depth, sub.root >= 0
        sub = self._reduced(sub._replace(depth=sub.depth + 1))
        size, forced = facts.open, np.count_nonzero(space.statuses == FORCED)
        if forced > facts.most or not space.statuses.any():
            return []
        if self._try_price(0):
            sub = self._set_price(sub)
        if not self._is_rooted:
            return self._split_at_root(sub)
        space.dual.guide[: facts.count] = np.where(
            space.tree.is_member[: facts.count], space.tree.arcs[: facts.count], -1
        )
        for left in range(_GUIDED_ASCENTS, -1, -1):
            if not self._eliminate():
                return []
            if not left or facts.open < _WORTH_RELOADING * size:
                break
            self._ascend(space.read(space.scores.price))
        if facts.open < _WORTH_A_ROUND * size:
            return [(self._bound, space.remainder(sub, space.net.statuses))]
        return self._branch(sub)

    def _reduced(self, sub: Subproblem) -> Subproblem:
        space, facts = self._space, self._space.net.facts
        while True:
            space.load(sub)
            size, tests = facts.open, PARALLEL | LEAVES | DETOURS
            tests |= DOMINATED * (not self._instance.has_costs)
            reduce(
                space.net, space.scratch, tests | DISTANT * (space.is_limited and self._is_rooted)
            )
            self._spend()
            if facts.open >= _WORTH_RELOADING * size:
                return sub
            sub = space.remainder(sub, space.net.statuses)

    def _ascend(self, price: int) -> None:
        space, scores = self._space, self._space.scores
        space.write(scores.price, price)
        space.write(scores.bound, price * self._instance.most)
        ascend(space.net, space.dual, space.paths, scores)
        self._dual_bound = space.read(scores.bound)  # of the modules that hold the root
        if self._is_rooted:
            self._bound = min(self._bound, self._dual_bound)
        self._spend()

    def _try_price(self, price: int) -> bool:
        """Bound it, and look for a module. True if the dual's tree is too large."""
        space, scores, most = self._space, self._space.scores, self._space.net.facts.most
        self._ascend(price)
        if self._dual_bound < self._need and not space.is_limited:
            return False
        size = follow_dual(space.net, space.tree, space.paths, scores, space.dual)
        if size <= 2 * most:
            early = _PATIENCE[self._depth :]
            patience = early[0] if early else _LATER_PATIENCE[space.net.facts.open % 2]
            patience = min(patience, 1) if space.is_limited else patience
            self.work += 10 * rehang(space.net, space.tree, space.moves, scores, patience)
        self._improve()
        return size > most

    def _set_price(self, sub: Subproblem) -> Subproblem:
        """Look for the price at which the dual's tree just fits, and leave the best one's dual."""
        magnitude, tried = self._instance.units.magnitude, {0: self._dual_bound}
        price, stride = sub.price, sub.stride or magnitude // len(self._instance.weights) + STEP
        for _ in range(_PRICES if sub.stride else _FIRST_PRICES):
            price = min(max(price + stride, 0), 2 * magnitude + STEP)
            is_tight = self._try_price(price)
            tried[price] = self._dual_bound
            stride = stride * 5 // 4 if is_tight == (stride > 0) else stride // 2
            stride = min(max(abs(stride), price // 64, 4), magnitude + 4) * (1 if is_tight else -1)
        if (best := min(tried, key=tried.__getitem__)) != price:
            self._ascend(best)
        return sub._replace(price=price, stride=stride)

    def _eliminate(self) -> bool:
        """False if nothing is left."""
        space = self._space
        if min(self._bound, self._dual_bound) < self._need:
            return False
        space.write(space.scores.need, self._need)
        space.write(space.scores.bound, self._dual_bound)
        return eliminate(space.net, space.dual, space.paths, space.scores)

    def _split_at_root(self, sub: Subproblem) -> Children:
        """Into the modules that hold the vertex which was tried as a root, and the others."""
        space, children = self._space, []
        space.write(space.scores.need, self._need)
        bound_without_root(space.net, space.dual, space.scores, space.kept)
        if (bound := space.read(space.scores.bound)) >= self._need:
            children.append((min(bound, self._bound), space.remainder(sub, space.kept)))
        if self._eliminate():
            rooted = space.remainder(sub, space.net.statuses, space.net.facts.root)
            children.append((min(self._dual_bound, self._bound), rooted))
        return children[::-1]

    def _branch(self, sub: Subproblem) -> Children:
        space, count = self._space, self._space.net.facts.count
        if (v := most_contested(space.net, space.tree, space.dual)) < 0:
            space.tree.is_member[:count] = (
                space.statuses > 0
            )  # all are forced, so only this is left
            self._improve()
            return []
        holding = space.remainder(sub, space.net.statuses, v)
        space.kept[:count], space.kept[v] = space.statuses, 0
        return [(self._bound, holding), (self._bound, space.remainder(sub, space.kept))]

    def _improve(self) -> None:
        space, units = self._space, self._instance.units
        space.write(space.scores.need, self._need)
        if improve(space.net, space.tree, space.paths, space.scores, space.table):
            self.found = self._instance.result(space.members(space.tree.is_best))
            self._need = units.of_score(self.found[0]) + STEP

    def _spend(self) -> None:
        facts = self._space.net.facts
        self.work += _WORK_OF_AN_ARC * (facts.open + facts.count + 1000)
