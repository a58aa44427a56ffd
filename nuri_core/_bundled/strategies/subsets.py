"""The `subset` strategy: every set of vertices with a property that its parts have too.

A set is made from its *seed*, the first of its vertices in the plan's order. A node branches on
one candidate: one child has it, and the other never will.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array, Found, Node, Plain, Score
from ..._engine.expansion import Cutoff, Description, Search, Step
from .functions import NOT_A_NUMBER, FunctionExpansion
from .vertex_sets import VertexSet, peeling_order

_CALLS_PER_WORK = 4


class Seeds(NamedTuple):
    """The sets whose seeds lie at these places in the order. The last is searched first."""

    start: int
    stop: int


class Branch(NamedTuple):
    """The sets that add some of the candidates to the members."""

    members: tuple[int, ...]
    packed: bytes  # the candidates, as little-endian 32-bit words

    @classmethod
    def of(cls, members: Sequence[int], candidates: Sequence[int] | Array) -> "Branch":
        return cls(tuple(members), np.asarray(candidates, "<i4").tobytes())

    @property
    def candidates(self) -> Array:
        return np.frombuffer(self.packed, "<i4")


class SubsetExpansion(FunctionExpansion):
    """The strategy `subset`, which makes each set of vertices once, connected or not."""

    name = "subset"

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        definition, owner = search.definition, search.definition.name
        for name in ("key", "extensions"):
            if name in self.functions:
                raise InputError(f"{owner} has `{name}`, which subset cannot use. Take it out.")
        self.hops: int | None = definition.hops
        if self.hops is not None and not (
            isinstance(self.hops, int | np.integer) and self.hops > 0
        ):
            raise InputError(f"{owner}.hops must be 1 or more, or None, not {self.hops!r}.")
        self.maximal = bool(definition.maximal)
        for name in ("bound_with", *["always_fits"] * self.maximal):
            if name in definition.functions:
                self.functions[name] = name
        self.make: Any = type("Subgraph", (VertexSet,), {"graph": search.graph})
        self.order = self.places = np.empty(0, np.int32)  # the vertices; where each is among them

    def roots(self, cutoff: Cutoff) -> Step:
        self.load_plan(self.find_order().astype("<i4").tobytes())
        return Step(children=self.seed_nodes(0, len(self.order)))

    def find_order(self) -> Array:
        return peeling_order(self.search.graph)

    def save_plan(self) -> Plain:
        return self.order.astype("<i4").tobytes()

    def load_plan(self, plan: Plain) -> None:
        self.order = np.frombuffer(plan, "<i4").astype(np.int32)
        self.places = np.full(self.search.graph.vertex_count, -1, np.int32)
        self.places[self.order] = np.arange(len(self.order))

    def seed_nodes(self, start: int, stop: int) -> list[Node]:
        """Seeds wait until no branch is left, so that the queue stays short."""
        return [(stop - len(self.order), None, Seeds(start, stop))] * (start < stop)

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        _, promised, state = node
        step = _Branching(self, cutoff)
        if type(state) is Seeds:
            step.open_seed(state.stop - 1)
            step.children += self.seed_nodes(state.start, state.stop - 1)
        else:
            step.branch(self.make(state.members), frozenset(state.candidates.tolist()), promised)
        return Step(step.results, step.children, step.made, 1 + step.calls // _CALLS_PER_WORK)

    def dominated(self, state: Any, cutoff: Cutoff) -> bool:
        s = self.make(state.members) if type(state) is Branch else state
        return type(state) is not Seeds and super().dominated(s, cutoff)

    def identity(self, s: Any) -> Plain:
        return tuple(sorted(s.vertices))

    def subgraph(self, elements: Sequence[int]) -> Any:
        return self.make(tuple(elements))

    def elements(self, s: Any) -> Sequence[int]:
        return s.vertices  # type: ignore[no-any-return]

    def in_order(self, elements: Sequence[int]) -> Any:
        seed, *others = ordered = sorted(elements, key=self.places.item)
        if self.hops is not None and set(others).difference(
            self.nearby(seed, self.places.item(seed))
        ):
            return None
        s, step = self.make(()), _Branching(self, Cutoff(None, False, False))
        for vertex in ordered:
            if not step._expandable(s, vertex):
                return None
            s = step._grown(s, vertex)
        return None if self.maximal and step._extends(s, []) else s

    def describe(self, found: Found) -> Description:
        return self._described(found[2], Description(found[1]))

    def encode(self, state: Any) -> Plain:
        return state._asdict() if isinstance(state, Seeds | Branch) else state.vertices

    def decode(self, data: Plain) -> Any:
        if type(data) is not dict:
            return self.make(data)
        return Seeds(**data) if "stop" in data else Branch(**data)

    def nearby(self, vertex: int, least_place: int = 0) -> Iterator[int]:
        """The others that can share a result with it, from that place on, the nearest first."""
        if self.hops is None:
            yield from (v for v in self.order[least_place:].tolist() if v != vertex)
            return
        reached, depths = [vertex], {vertex: 0}
        for here in reached:
            for there in (
                sorted(self.search.graph.adjacent[here]) if depths[here] < self.hops else ()
            ):
                if there not in depths and self.places.item(there) >= least_place:
                    depths[there] = depths[here] + 1
                    reached.append(there)
                    yield there


class _Branching:
    """One step."""

    def __init__(self, strategy: SubsetExpansion, cutoff: Cutoff) -> None:
        self._strategy, self._cutoff, self._has = strategy, cutoff, strategy.functions
        self.results: list[Found] = []
        self.children: list[Node] = []
        self.made = self.calls = 0

    def open_seed(self, place: int) -> None:
        strategy = self._strategy
        empty, seed = strategy.make(()), strategy.order.item(place)
        if self._expandable(empty, seed):
            self._add(empty, seed, strategy.nearby(seed, place), None)

    def branch(self, s: VertexSet, candidates: frozenset[int], promised: Score) -> None:
        if not (candidates := self._narrowed(s, candidates)):
            return
        is_alive, bound = self._bound("bound", s._within(candidates), promised)
        if not is_alive or self._strategy.dominated(s._within(None), self._cutoff):
            return
        s._within(candidates)
        fitting = sorted(candidates) if "always_fits" in self._has else ()
        sure = next((v for v in fitting if self._call("always_fits", s, v)), None)
        vertex = self._choice(s, candidates) if sure is None else sure
        self._add(s._within(None), vertex, candidates - {vertex}, bound)
        if sure is None:
            self._queue(s, candidates - {vertex}, bound)

    def _add(self, s: VertexSet, vertex: int, others: Iterable[int], promised: Score) -> None:
        strategy, child = self._strategy, self._grown(s, vertex)
        self.made += 1
        candidates = [v for v in others if self._expandable(child, v)]
        if self._call("relevant", child):
            score = self._call("score", child) if "score" in self._has else 0
            rank = strategy._checked(child, score, promised)
            if self._cutoff.accepts(rank) and not (
                strategy.maximal and self._extends(child, candidates)
            ):
                self.results.append((rank, strategy.identity(child), child))
        self._queue(child, candidates, promised)

    def _queue(self, s: VertexSet, candidates: Iterable[int], bound: Score) -> None:
        if listed := sorted(candidates):
            self.children.append((len(s), bound, Branch.of(s.vertices, listed)))

    def _narrowed(self, s: VertexSet, candidates: frozenset[int]) -> frozenset[int]:
        while candidates and "bound_with" in self._has and self._cutoff.prune:
            s._within(candidates)
            if not all(self._bound("bound_with", s, None, v)[0] for v in s.vertices):
                return frozenset()
            kept = frozenset(v for v in candidates if self._bound("bound_with", s, None, v)[0])
            if kept == candidates:
                break
            candidates = kept
        return candidates

    def _bound(self, name: str, s: VertexSet, promised: Score, *vertex: int) -> tuple[bool, Score]:
        """Whether there is hope, and the best rank that is then possible."""
        strategy, unranked = self._strategy, None if "score" in self._has else 0
        bound = self._call(name, s, *vertex) if name in self._has else unranked
        if bound != bound:
            raise strategy._blame(name, s, ValueError(NOT_A_NUMBER))
        if bound is None or bound in (math.inf, -math.inf):
            hopeless = bound == (math.inf if strategy.lower_is_better else -math.inf)
            return not (hopeless and self._cutoff.prune), promised
        try:
            return self._cutoff.admits(strategy.rank(bound)), strategy.rank(bound)
        except TypeError as error:
            raise strategy._blame(name, s, error) from error

    def _choice(self, s: VertexSet, candidates: frozenset[int]) -> int:
        """With no priority, the likeliest to fail: fewest neighbours in `s`, then in its span."""
        if "priority" not in self._has:
            return min(candidates, key=lambda v: (s.degree(v), s.span_degree(v), v))

        def priority(v: int) -> Score:
            child = self._grown(s, v)._within(candidates - {v})
            if (value := self._call("priority", child)) is None or value != value:
                raise self._strategy._blame("priority", child, ValueError(f"it returned {value}"))
            return value

        return max(sorted(candidates), key=priority)

    def _extends(self, s: VertexSet, candidates: list[int]) -> bool:
        """Whether a vertex, candidate or not, makes a larger result of it."""
        if any(self._call("relevant", self._grown(s, v)) for v in candidates):
            return True
        others = self._strategy.nearby(min(s.vertices, key=s.graph.degrees.item))
        return any(
            v not in s and self._expandable(s, v) and self._call("relevant", self._grown(s, v))
            for v in others
        )

    def _grown(self, s: VertexSet, vertex: int) -> VertexSet:
        return type(s)((*s.vertices, vertex), s)

    def _expandable(self, s: VertexSet, vertex: int) -> bool:
        return "expandable" not in self._has or bool(self._call("expandable", s, vertex))

    def _call(self, name: str, s: VertexSet, *more: int) -> Any:
        self.calls += 1
        return self._strategy._call(name, s, *more)
