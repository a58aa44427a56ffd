"""The strategy that counts a shape by arithmetic.

A node is `(size, state)` for the census of that size, or `(0, (first, second, end))` for a range of
homomorphisms. A checkpoint that was made by listing has `CountingIso`'s nodes, which still run.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import CompiledExpansion, DegreeOrder
from nuri_core.plugin import (
    Aggregate,
    Cutoff,
    Description,
    Expansion,
    Found,
    Node,
    Search,
    Step,
    many_results,
    strategy_of,
)

from .._counting import CountingIso, listed_vertices
from .._definition import Iso
from .._query import ANY
from .homomorphisms import code_of, count_maps, jit, make_vectors
from .planning import best_program

_LARGEST_CENSUS, _MAPS = 5, 0
Edges = Sequence[tuple[int, int]]


def counts_by_arithmetic(search: Search) -> bool:
    graph, query = search.graph, search.computation.shape
    is_bare = query.is_plain and set(query.labels) == {ANY} and not search.computation.where
    is_bare &= not (query.problems or search.computation.required)
    if not (is_bare and 4 <= query.size <= 6) or (any(query.apart) and not query.induced):
        return False
    listed, is_clique = listed_vertices(query)
    if query.size > _LARGEST_CENSUS:
        program = None if query.induced else best_program(tuple(query.beside))
        fits = graph.vertex_count * int(graph.degrees.max(initial=0)) ** 5 < 2**127
        if not (fits and program and program.cost[0] <= listed):
            return False
    return not is_clique and strategy_of(search, "census") is not None


class CountingShape(CompiledExpansion[Iso]):
    runs, compiler, distinct = Iso, jit, True
    budget = 8_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        if not (search.settings.count and counts_by_arithmetic(search)):
            raise nuri.InputError("count-shape cannot run this question. Drop --expansion.")
        query = self.options.shape
        self._has_maps = query.size > _LARGEST_CENSUS
        self._censuses: dict[int, Expansion] = {}
        for size in (3, 4, 5) if self._has_maps else (query.size,):
            make = strategy_of(search, "census", size=size)
            assert make is not None
            self._censuses[size] = make()

    def roots(self, cutoff: Cutoff) -> Step:
        children = _range(0, 0, self.search.graph.vertex_count * self._has_maps)
        for size, census in self._censuses.items():
            children += _tagged(size, census.roots(cutoff)).children
        return Step(children=children)

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        if len(node[2]) > 2:
            count, step = self._listing.count(node, budget)
            return Step([(None, None, ((None, count),))], step.children, step.candidates, step.work)
        size, state = node[2]
        if size != _MAPS:
            return _tagged(size, self._censuses[size].expand((*node[:2], state), cutoff, budget))
        graph, code = self._code
        space = self.workspace(lambda: make_vectors(code))
        space.cursor.first, space.cursor.second, end = state
        count_maps(graph, code, space, end, budget)
        first, count = space.cursor.first, int.from_bytes(space.total.tobytes(), "little")
        middle = (first + end + 1) // 2
        children = _range(first, space.cursor.second, middle) + _range(middle, 0, end)
        return Step([(None, None, (_MAPS, count))], children, first - state[0], space.cursor.work)

    def aggregate(self) -> Aggregate:
        return _Total(self.search, self._censuses)

    def describe(self, found: Found) -> Description:
        return Description(())

    def save_plan(self) -> str:
        return "by arithmetic"

    @functools.cached_property
    def _code(self) -> Any:
        graph = DegreeOrder.of(self.search.graph.offsets, self.search.graph.neighbors)
        program = best_program(tuple(self.options.shape.beside))
        assert program is not None
        return graph, code_of(program, graph)

    @functools.cached_property
    def _listing(self) -> CountingIso:
        return CountingIso(self.search)


class _Total:
    """A part is `(size, part)` or `(0, homomorphisms)`; or else as `--count` saves its tally."""

    def __init__(self, search: Search, censuses: dict[int, Expansion]) -> None:
        self._search, self._censuses, self._maps, self._listed = search, censuses, 0, 0
        self._totals: dict[int, Any] = {}

    def add(self, part: Any) -> None:
        if not (part and isinstance(part[0], int)):
            self._listed += sum(count for _, count in part)
        elif part[0] == _MAPS:
            self._maps += part[1]
        else:
            if part[0] not in self._totals:
                self._totals[part[0]] = self._censuses[part[0]].aggregate()
            self._totals[part[0]].add(part[1])

    def parts(self) -> list[Any]:
        own = [(size, part) for size, total in self._totals.items() for part in total.parts()]
        return [*own, (_MAPS, self._maps), ((None, self._listed),)]

    def results(self) -> list[Found]:
        if not self._totals:
            return [many_results(None, self._listed)]
        query, onto = self._search.computation.shape, 0
        for size, total in self._totals.items():
            for found in total.results():
                shape = self._censuses[size].describe(found).fields
                if not query.induced or len(shape["edges"]) == len(query.edges):
                    onto += shape["count"] * _maps_onto(
                        query.size, query.edges, size, shape["edges"]
                    )
        if query.size > _LARGEST_CENSUS:
            folded = _maps_onto(query.size, query.edges, 2, [(0, 1)])
            onto = self._maps - onto - folded * self._search.graph.edge_count
        symmetries = _maps_onto(query.size, query.edges, query.size, query.edges)
        return [many_results(None, onto // symmetries)]


def _maps_onto(size: int, edges: Edges, other_size: int, other_edges: Edges) -> int:
    """The homomorphisms from one small graph that use every vertex of another."""
    is_edge, maps = np.zeros((other_size, other_size), np.bool_), _surjections(size, other_size)
    for u, v in other_edges:
        is_edge[u, v] = is_edge[v, u] = True
    for x, y in edges:
        maps = maps[is_edge[maps[:, x], maps[:, y]]]
    return len(maps)


@functools.cache
def _surjections(size: int, other_size: int) -> Any:
    if size == other_size:
        return np.array(list(itertools.permutations(range(size))))
    maps = np.indices([other_size] * size).reshape(size, -1).T
    return maps[np.bitwise_or.reduce(1 << maps, axis=1) == (1 << other_size) - 1]


def _range(first: int, second: int, end: int) -> list[Node]:
    return [(0, None, (_MAPS, (first, second, end)))] * (first < end)


def _tagged(size: int, step: Step) -> Step:
    results = [(None, None, (size, part)) for _, _, part in step.results]
    children = [(priority, bound, (size, state)) for priority, bound, state in step.children]
    return Step(results, children, step.candidates, step.work)
