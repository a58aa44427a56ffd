"""A `subset` computation, against every set of vertices."""

import math
import random
from typing import Any

from .._base.types import Score, clearly_exceeds
from .._bundled.strategies.subsets import SubsetExpansion
from ._orders import order_fault

Members = frozenset[int]
_TRIALS = 150  # of the bounds, on each graph


class Subsets:
    def __init__(self, strategy: SubsetExpansion) -> None:
        self._strategy, self._graph = strategy, strategy.search.graph
        self._call = strategy._call
        self._allowed: dict[Members, list[Any]] = {Members(): [strategy.make(())]}  # in some orders
        waiting = [Members()]
        for members in waiting:
            s = self._allowed[members][0]
            for v in self._candidates(s):
                waiting += [members | {v}] * (members | {v} not in self._allowed)
                self._allowed.setdefault(members | {v}, []).append(strategy.make((*s, v)))
        found = {x: strategy.rescored(self._allowed[x][0]) for x in waiting[1:]}
        self._relevant = {members: each[0] for members, each in found.items() if each}
        self.results = {
            members: rank
            for members, rank in self._relevant.items()
            if not (
                strategy.maximal
                and any(members | {v} in self._relevant for v in self._others(members))
            )
        }

    def fault(self) -> str | None:
        for members, orders in list(self._allowed.items())[1:]:
            if fault := self._refusal_fault(members) or order_fault(
                self._strategy, orders[0], orders[1:]
            ):
                return fault
        for members in self.results:
            if self._strategy.hops is not None and (pair := self._too_far(members)):
                u, v = map(self._graph.name, pair)
                return (
                    f"hops is {self._strategy.hops}, which cuts off {self._allowed[members][0]!r}. "
                    f"That is a result, but has no path so short from {u} to {v}."
                )
        chance, results = random.Random(0), list(self.results)
        trials = (
            self._bound_fault(chance.choice(results), chance)
            for _ in range(_TRIALS * bool(results))
        )
        return next(filter(None, trials), None)

    def _others(self, members: Any) -> list[int]:
        return [v for v in self._graph.vertices.tolist() if v not in members]

    def _candidates(self, s: Any) -> list[int]:
        has_test = "expandable" in self._strategy.functions
        return [v for v in self._others(s) if not has_test or self._call("expandable", s, v)]

    def _refusal_fault(self, members: Members) -> str | None:
        """The smaller sets have been checked, so only the last step can be at fault."""
        whole = self._allowed[members]
        for last in members - {s.vertices[-1] for s in whole}:
            order, s = [*(v for v in whole[0] if v != last), last], self._strategy.make(())
            for v in order:
                if v not in self._candidates(s):
                    return (
                        f"expandable refuses to add {self._graph.name(v)} to {s!r}, but allows "
                        f"{whole[0]!r} in that order. Under subset a refusal is final, so every "
                        "part of an allowed set must be allowed."
                    )
                s = self._strategy.make((*s, v))
            return f"expandable depends on the order of adding, for {whole[0]!r}."
        return None

    def _too_far(self, members: Members) -> tuple[int, int] | None:
        for start in members:
            reached = Members([start])
            for _ in range(min(self._strategy.hops or 0, len(members))):
                reached = reached.union(*(self._graph.adjacent[v] & members for v in reached))
            if reached != members:
                return start, min(members - reached)
        return None

    def _bound_fault(self, result: Members, chance: random.Random) -> str | None:
        """Of some part of the result, with a span that holds the rest."""
        strategy, name = self._strategy, self._graph.name
        s = strategy.make(tuple(chance.sample(sorted(result), chance.randint(1, len(result)))))
        share = chance.choice([0, 0.5, 1])
        candidates = frozenset(
            v for v in self._candidates(s) if v in result or chance.random() < share
        )
        rank, whole = self.results[result], self._allowed[result][0]
        where = f"{s!r} with the candidates {[name(v) for v in sorted(candidates)]}"
        truth = f"but {whole!r} lies within that span, and scores {strategy.score_of(rank)!r}."
        if "dominated" in strategy.functions:
            other = chance.choice([x for x, theirs in self.results.items() if theirs <= rank])
            if candidates & result and self._call("dominated", s, self._allowed[other][0]):
                return f"dominated prunes {where} against {self._allowed[other][0]!r}, {truth}"
        s._within(candidates)
        if (
            "bound" in strategy.functions
            and candidates
            and self._is_beaten(bound := self._call("bound", s), rank)
        ):
            return f"bound gives {bound!r} for {where}, {truth}"
        for v in sorted(result) if "bound_with" in strategy.functions else ():
            if self._is_beaten(bound := self._call("bound_with", s, v), rank):
                return f"bound_with gives {bound!r} for the vertex {name(v)} and {where}, {truth}"
        for v in self._others(result) if "always_fits" in strategy.functions else ():
            if self._call("always_fits", s, v):
                return (
                    f"always_fits is true of the vertex {name(v)} and {where}, but {whole!r} is "
                    "maximal without it."
                )
        return None

    def _is_beaten(self, bound: Score, rank: Score) -> bool:
        if bound is None or bound in (math.inf, -math.inf):
            return bool(bound == (math.inf if self._strategy.lower_is_better else -math.inf))
        return clearly_exceeds(rank, self._strategy.rank(bound))
