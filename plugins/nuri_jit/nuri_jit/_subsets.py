"""`compiled-subset`."""

import functools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nuri_core.plugin import Array, Branch, Cutoff, Node, Seeds, Step, SubsetExpansion

from ._bounds.seeds import SeedBounds
from ._compiled import Compiled
from ._reports import RESULT

if TYPE_CHECKING:
    from ._memory import Memory

_SET_UP, _PEEL, _SORT, _SEEDS, _DIVE, _BRANCH = range(6)
_USUAL, _MOST_LINKED = range(2)
_DIVE_SEEDS, _HUBS = 128, 2  # in one turn
_CAPACITY = 1 << 22
_PIECES = 3  # of seeds, cut off for other workers


class _Dives(NamedTuple):
    """Greedy dives of some kinds, which take turns. Each has its seeds before some place."""

    kinds: tuple[tuple[int, bool, int], ...]  # a rule, whether it starts at hubs, and that place


class CompiledSubset(Compiled, SubsetExpansion):
    first_dives = 1

    def find_order(self) -> Array:
        graph, memory = self.search.graph, self._memory(Cutoff(1, False, True), 0)
        order, size = graph.vertices.copy(), graph.vertex_count
        ranks, counts, starts = np.full(size, -1, np.int32), *np.zeros((2, size + 1), np.int32)
        memory.set("order", vertices=order, ranks=ranks, counts=counts, starts=starts)
        memory.run(_PEEL)
        return order

    def load_plan(self, plan: Any) -> None:
        super().load_plan(plan)
        graph, memory = self.search.graph, self._memory(Cutoff(1, False, True), 0)
        later, counts = np.zeros((2, graph.vertex_count), np.int32)
        by_rank = np.empty_like(graph.neighbors)
        fields = {"vertices": self.order, "ranks": self.places, "by_rank": by_rank, "later": later}
        self.program.fields["order"] = fields
        memory.set("order", counts=counts, **fields)
        memory.run(_SORT)
        self._spare.append(memory)  # any thread may be the first to search
        del self._threads.memory

    def _first_dive(self) -> _Dives | None:
        rules = [_USUAL] * ("priority" in self.functions)
        ways = [(_MOST_LINKED, False), (_MOST_LINKED, True), *((rule, False) for rule in rules)]
        kinds = tuple((*way, len(self.order)) for way in ways)
        return _Dives(kinds) if len(self.order) else None

    def _search(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        (_, bound, state), memory = node, self._memory(cutoff, budget)
        if type(state) is Branch:
            span = np.concatenate([state.members, state.candidates], dtype=np.int32)
            promised = np.array(self._bound_row(bound))
            memory.set("search", span=span, size=len(state.members), promised=promised)
            if not memory.run(_BRANCH):
                return self._expand_in_python(node, cutoff)
            rest = []
        else:
            memory.set("search", seeds=self.order, may_go_back=False, **state._asdict())
            memory.run(_SEEDS)
            rest = self._rest(state, memory.get("search", "stop"))
        reports = list(memory.reports())
        results = [self._result(each) for each in reports if each.kind == RESULT]
        places = [int(self.places[x.elements[0]]) for x in reports if x.kind != RESULT]
        failed = [(0, None, Seeds(place, place + 1)) for place in places if type(state) is Seeds]
        for has_failed, branch in self._left_over(memory):
            (failed if has_failed else rest).append(branch)
        in_python = [self._expand_in_python(each, cutoff) for each in failed]
        return self._step(memory, [Step(results, rest), *in_python], len(failed))

    def dive(self, dives: _Dives, cutoff: Cutoff, budget: int) -> tuple[Step, _Dives | None]:
        memory = self._memory(cutoff, budget)
        (rule, from_hubs, stop), *others = dives.kinds
        start, seeds = max(stop - (_HUBS if from_hubs else _DIVE_SEEDS), 0), self.order
        if from_hubs:
            seeds = self._by_degree
        memory.set("search", rule=rule, seeds=seeds, may_go_back=from_hubs, start=start, stop=stop)
        memory.run(_DIVE)
        stop = memory.get("search", "stop")
        kinds = (*others, *[(rule, from_hubs, stop)] * (stop > 0))
        results = [self._result(each) for each in memory.reports() if each.kind == RESULT]
        return self._step(memory, [Step(results)], 0), _Dives(kinds) if kinds else None

    @functools.cached_property
    def _by_degree(self) -> Array:
        return self.order[np.argsort(self.search.graph.degrees[self.order], kind="stable")]

    def _bounded(self, node: Node) -> Node:
        priority, bound, state = node
        if bound is None and (seeds := self._seed_bounds):
            is_seeds = type(state) is Seeds
            row = seeds.before(state.stop) if is_seeds else seeds.at(self.places[state.members[0]])
            bound = self._bound_from(row)
        return super()._bounded((priority, bound, state))

    @functools.cached_property
    def _seed_bounds(self) -> SeedBounds | None:
        if not (self.has_derived_bound or self.functions.keys() & {"bound", "bound_with"}):
            return None
        memory, seconds = self._memory(Cutoff(1, False, True), 0), self.search.settings.time_limit
        return SeedBounds(memory, self.order, type(self).budget, seconds)

    def _rest(self, state: Seeds, stop: int) -> list[Node]:
        size, nodes = max((state.stop - stop) // 2, 1), []
        for _ in range(_PIECES if stop - state.start > 4 * _PIECES * size else 0):
            nodes += self.seed_nodes(stop - size, stop)
            stop -= size
        return nodes + self.seed_nodes(state.start, stop)

    def _left_over(self, memory: "Memory") -> Iterator[tuple[bool, Node]]:
        words, width, start = memory.array("search", "left"), self.program.score_width, 0
        for number in range(memory.get("search", "left_count")):
            failed, size, length = words[start : start + 3].tolist()
            span, start = words[start + 3 : start + 3 + length], start + 3 + length
            row = memory.array("search", "left_bounds")[number * width : (number + 1) * width]
            branch = Branch.of(span[:size].tolist(), span[size:])
            yield failed, (size, self._bound_from(row.tolist()), branch)

    def _own_fields(self) -> Mapping[str, Mapping[str, Any]]:
        size, constant = self.search.graph.vertex_count + 1, self.program.constant
        capacity = _CAPACITY + 8 * size
        return {
            "rules": {"hops": min(self.hops or 0, size), "maximal": self.maximal},
            "universe": {
                **{name: np.full(size, -1, np.int32) for name in ("places", "places_by_rank")},
                **{name: np.zeros(size, np.int32) for name in ("outside", "shared", "lost")},
                "slot_buffer": np.empty(constant("MAX_SLOTS") ** 2, np.int32),
            },
            "scratch": {
                "words": np.empty(2 * capacity, np.int64),
                "vertices": np.empty(capacity, np.int32),
                "queue": np.empty(size, np.int32),
                "seen": np.zeros(size, np.uint8),
            },
            "search": {
                "left": np.empty(capacity, np.int32),
                "left_bounds": np.empty(3 * constant("MAX_DEPTH") * self.program.score_width),
            },
        }
