"""One round of work on a subproblem: reduce it, bound it, and hand back what is left."""

import numpy as np

from nuri_core.plugin import Found

from ._dual_ascent import ascend, bound_without_root, eliminate
from ._heuristics import follow_dual, improve, most_contested
from ._instance import Instance
from ._layout import FORCED, FREE
from ._reductions import DETOURS, DISTANT, DOMINATED, LEAVES, PARALLEL, reduce
from ._tree_bound import tighten
from ._units import STEP, shifted
from ._workspace import MESSAGE_CELLS, Subproblem, Workspace

_WORTH_RELOADING, _WORTH_A_ROUND = 0.75, 0.95  # shares of the arcs that are left
_LARGEST_TREE = 64
_STEPS, _PATIENCE, _LEAST_STEP = 40, 5, 0.005  # along the subgradient
_FIRST_PRICES, _PRICES = 12, 2  # how many are tried
_WORK_OF_AN_ARC = 40


class Round:
    def __init__(self, instance: Instance, work: Workspace, need: int, bound: int) -> None:
        self._instance, self._work, self._need, self._bound = instance, work, need, bound
        self.found: Found | None = None
        self.work = 0

    def run(self, sub: Subproblem, budget: int) -> list[tuple[int, Subproblem]]:
        """The subproblems that remain, each with its bound."""
        work, facts = self._work, self._work.net.facts
        sub = self._reduced(sub)
        size, forced = facts.open, np.count_nonzero(work.statuses == FORCED)
        if forced > facts.most or not work.statuses.any():
            return []
        is_tight = self._ascend(sub, 0)
        has_trees = (
            is_tight
            and facts.most <= _LARGEST_TREE
            and (work.arc_count + facts.count) * facts.most <= MESSAGE_CELLS
        )
        if is_tight and not has_trees:
            sub = self._set_price(sub)
        if sub.root < 0 and not has_trees:
            return self._split_at_root(sub)
        if sub.root >= 0 and not self._eliminate():
            return []
        if has_trees and facts.open > _WORTH_RELOADING * size:
            sub = self._tighten(sub, budget)
        if self._bound < self._need:
            return []
        if (has_trees and sub.steps_left) or facts.open < _WORTH_A_ROUND * size:
            sub = sub._replace(steps_left=max(sub.steps_left, 10), step=max(sub.step, 0.05))
            return [(self._bound, work.remainder(sub, work.net.statuses))]
        return self._branch(sub._replace(steps_left=_STEPS, step=0.5), has_trees)

    def _reduced(self, sub: Subproblem) -> Subproblem:
        work, facts = self._work, self._work.net.facts
        while True:
            work.load(sub)
            size, tests = facts.open, PARALLEL | LEAVES | DETOURS
            tests |= DOMINATED * (not self._instance.has_costs)
            reduce(work.net, work.scratch, tests | DISTANT * (work.is_limited and sub.root >= 0))
            self._spend()
            if facts.open >= _WORTH_RELOADING * size:
                return sub
            sub = work.remainder(sub, work.net.statuses)

    def _ascend(self, sub: Subproblem, price: int) -> bool:
        """Bound it by dual ascent, and look for a module. True if the dual's tree is too large."""
        work, scores = self._work, self._work.scores
        work.write(scores.price, price)
        work.write(scores.bound, price * self._instance.most)
        ascend(work.net, work.dual, work.paths, scores)
        self._dual_bound, size = work.read(scores.bound), 0
        if sub.root >= 0:
            self._bound = min(self._bound, self._dual_bound)
        if self._dual_bound >= self._need or work.is_limited:
            size = follow_dual(work.net, work.tree, work.paths, scores, work.dual)
            self._improve()
        self._spend()
        return size > work.net.facts.most

    def _set_price(self, sub: Subproblem) -> Subproblem:
        """Look for the price at which the dual's tree just fits, and leave the best one's dual."""
        magnitude, tried = self._instance.units.magnitude, {0: self._dual_bound}
        price, stride = sub.price, sub.stride or magnitude // len(self._instance.weights) + STEP
        for _ in range(_PRICES if sub.stride else _FIRST_PRICES):
            price = min(max(price + stride, 0), 2 * magnitude + STEP)
            is_tight = self._ascend(sub, last := price)
            tried[price] = self._dual_bound
            stride = stride * 5 // 4 if is_tight == (stride > 0) else -stride // 2
            stride = min(max(abs(stride), price // 64, 4), magnitude + 4) * (1 if is_tight else -1)
        if (best := min(tried, key=tried.__getitem__)) != last:
            self._ascend(sub, best)
        return sub._replace(price=price, stride=stride)

    def _eliminate(self) -> bool:
        work = self._work
        work.write(work.scores.need, self._need)
        work.write(work.scores.bound, self._dual_bound)
        return self._dual_bound >= self._need and eliminate(
            work.net, work.dual, work.paths, work.scores
        )

    def _split_at_root(self, sub: Subproblem) -> list[tuple[int, Subproblem]]:
        """Into the modules that hold the vertex which was tried as a root, and the others."""
        work, children = self._work, []
        work.write(work.scores.need, self._need)
        bound_without_root(work.net, work.dual, work.scores, work.kept)
        if (bound := work.read(work.scores.bound)) >= self._need:
            children.append((min(bound, self._bound), work.remainder(sub, work.kept)))
        if self._eliminate():
            rooted = work.remainder(sub, work.net.statuses, work.net.facts.root)
            children.append((min(self._dual_bound, self._bound), rooted))
        return children[::-1]

    def _tighten(self, sub: Subproblem, budget: int) -> Subproblem:
        """Lower the tree bound, until that stalls or the network is worth loading anew."""
        work, state, facts = self._work, self._work.messages, self._work.net.facts
        weights, costs, shift = self._instance.coarse
        state.weights[: facts.count] = weights[work.vertices]
        state.costs[: work.arc_count] = costs[work.origins.edges[: work.arc_count]]
        state.directions[: facts.count] = state.shares[: facts.count] = 0
        size, left, step, least, stalled = facts.open, sub.steps_left, sub.step, 2**63, 0
        while left and self._bound >= self._need:
            need = min(max(-shifted(-self._need, shift), -(2**40)), 2**40)
            bound = tighten(work.net, state, work.tree, need, step)
            self._bound = min(self._bound, shifted(bound, -shift))
            if bound >= need and (bound < least or left % 4 == 0):
                self._improve()
            stalled, least = (stalled + 1) * (bound >= least), min(bound, least)
            if stalled > (_PATIENCE if left <= _STEPS else 3 * _PATIENCE):
                step, stalled = 0.6 * step, 0
            left = (left - 1) * (step > _LEAST_STEP)
            self.work += (facts.open + facts.count) * facts.most**2
            is_long = self.work > 16 * budget and left > _STEPS
            if is_long or facts.open < _WORTH_RELOADING * size:
                break
        return sub._replace(steps_left=left, step=step)

    def _branch(self, sub: Subproblem, has_trees: bool) -> list[tuple[int, Subproblem]]:
        work, count = self._work, self._work.net.facts.count
        if not (is_free := work.statuses == FREE).any():
            self._settle()
            return []
        if has_trees:
            merits = work.messages.shares[:count] * (1 + work.messages.multipliers[:count])
            v = int(np.where(is_free, merits, -1).argmax())
        else:
            v = most_contested(work.net, work.tree, work.dual)
        holding = work.remainder(sub, work.net.statuses, v)
        work.kept[:count], work.kept[v] = work.statuses, 0
        return [(self._bound, holding), (self._bound, work.remainder(sub, work.kept))]

    def _settle(self) -> None:
        """Every vertex that is left is forced, so they are the module, if they are connected."""
        work = self._work
        if work.net.facts.root >= 0 and work.statuses[work.net.facts.root]:
            work.tree.is_member[: len(work.statuses)] = work.statuses > 0
            work.tree.order[0] = work.net.facts.root
            self._improve()

    def _improve(self) -> None:
        work, units = self._work, self._instance.units
        work.write(work.scores.need, self._need)
        if improve(work.net, work.tree, work.paths, work.scores, work.table):
            self.found = self._instance.result(work.members(work.tree.is_best))
            self._need = units.of_score(self.found[0]) + STEP

    def _spend(self) -> None:
        self.work += _WORK_OF_AN_ARC * (self._work.arc_count + self._work.net.facts.count + 1000)
