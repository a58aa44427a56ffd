"""A `vertex` or `edge` computation, in other orders of adding than the strategy's."""

import contextlib
from collections.abc import Iterator
from typing import Any

from .._base.errors import NuriError
from .._base.types import Score, clearly_exceeds
from .._bundled.strategies.functions import FunctionExpansion
from .._bundled.strategies.growth import Growth
from .._bundled.strategies.paper import EdgeExpansion, VertexExpansion
from .._run.ranking import reported

_ORDERS = 3  # kept for each set of elements


def differ(a: Score, b: Score) -> bool:
    return clearly_exceeds(a, b) or clearly_exceeds(b, a)


def order_fault(strategy: FunctionExpansion, s: Any, others: list[Any]) -> str | None:
    """The others are the same subgraph, added up in other orders."""
    found = strategy.rescored(s)
    for other in others:
        with contextlib.suppress(NuriError):  # a function may count on the strategy's order
            again = strategy.rescored(other)
            if bool(found) != bool(again):
                return (
                    f"relevant depends on the order of adding: it is {bool(found)} for {s!r}, "
                    f"but {bool(again)} for {other!r}."
                )
            if found and again and differ(found[0], again[0]):
                return (
                    f"score depends on the order of adding: it is {reported(found[0])!r} for "
                    f"{s!r}, but {reported(again[0])!r} for {other!r}."
                )
    return None


class Orders:
    def __init__(self, strategy: VertexExpansion | EdgeExpansion) -> None:
        self._strategy = strategy
        self._growth: Growth = strategy.growth
        self._elements = self._growth.seed_elements(strategy.search.graph.vertices).tolist()

    def fault(self) -> str | None:
        reached = self._reached()
        for s in self._canonical():
            others = reached.get(frozenset(self._growth.elements(s)), [])
            if (refusal := self._first_refusal(s)) is None:
                fault = order_fault(self._strategy, s, others)
            else:
                fault = self._loss_fault(s, others, refusal)
            if fault:
                return fault
        return None

    def _canonical(self) -> Iterator[Any]:
        """Every connected subgraph, in the strategy's order, whatever the computation refuses."""
        waiting = [self._growth.grown(None, element) for element in self._elements]
        for s in waiting:
            waiting += self._growth.children(s, self._growth.deltas(s))
            yield s

    def _reached(self) -> dict[frozenset[int], list[Any]]:
        """What the computation allows, if any neighbour may come next."""
        found = {frozenset([x]): [self._growth.grown(None, x)] for x in self._elements}
        waiting = [orders[0] for orders in found.values()]
        for s in waiting:
            own = frozenset(self._growth.elements(s))
            for element in self._elements:
                if element not in own and self._growth.touches(s, element):
                    child, orders = self._growth.grown(s, element), found.get(own | {element}, [])
                    if len(orders) < _ORDERS and not self._refuser(child):
                        found[own | {element}] = [*orders, child]
                        waiting.append(child)
        return found

    def _refuser(self, child: Any) -> str | None:
        """The function that refuses its last step. One that raises counts on another order."""
        delta, ask = self._growth.last_delta(child), self._strategy._call
        ways = [delta] if self._growth.induced or child.graph.directed else [delta, delta[::-1]]
        function = "extensions"
        with contextlib.suppress(Exception):
            if function in self._strategy.functions:
                offered = ask(function, child.parent)
                listed = list(offered if self._growth.induced else map(tuple, offered))
                if not any(way in listed for way in ways):
                    return function
            function = "expandable"
            if function not in self._strategy.functions or ask(function, child.parent, delta):
                return None
        return function

    def _first_refusal(self, s: Any) -> tuple[str, Any] | None:
        if s.parent is None:
            return None
        return self._first_refusal(s.parent) or ((name := self._refuser(s)) and (name, s)) or None

    def _loss_fault(self, s: Any, others: list[Any], refusal: tuple[str, Any]) -> str | None:
        with contextlib.suppress(Exception):
            wanted = any(self._strategy.rescored(other) for other in others)
            if wanted or (self._strategy.rescored(s) and self._allows_each_last(s)):
                name, step = refusal
                return (
                    f"{name} {'refuses' if name == 'expandable' else 'leaves out'} the step from "
                    f"{step.parent!r} to {step!r}. That loses {s!r}, which is relevant. Nuri "
                    "reaches each subgraph in only one order, so every connected part of a result "
                    "must be allowed."
                )
        return None

    def _allows_each_last(self, s: Any) -> bool:
        """Then nothing is wrong with `s` itself, whatever is with its parts."""
        elements = list(self._growth.elements(s))
        orders = ([x for x in elements if x != last] + [last] for last in elements)
        return not any(self._refuser(self._strategy.subgraph(order)) for order in orders)
