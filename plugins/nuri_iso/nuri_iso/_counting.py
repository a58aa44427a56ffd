"""The strategy that counts matches, without listing or scoring them.

A node is `(images, start, end)`: a partial match, and a range of candidates for its next vertex.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import CompiledExpansion, DegreeOrder
from nuri_core.plugin import Array, Cutoff, Description, Found, Node, Search, Step, many_results

from ._candidate_graph import fitting_tables, reverse_slots
from ._definition import Iso
from ._enumeration import TAKEN, Enumeration, Plan, Progress, count_matches
from ._jit import jit
from ._query import Query
from ._symmetry import ordering_constraints

_MARKS = 63


class Countable(NamedTuple):
    """A query with one mapping for each match. `first` is a vertex that must pass `passes`."""

    query: Query
    first: int | None = None
    passes: Array | None = None


def countable(graph: nuri.Graph, options: Iso) -> Countable | None:
    """None for a query that has to be counted as it is listed."""
    query, masks = options.shape, options.shape.where.masks
    marks = 1 + 2 * query.size + len(query.demands) // (2 - graph.directed) * (not query.is_plain)
    if query.size < 2 or marks > _MARKS or query.problems or options.required or query.where.checks:
        return None
    if not query.is_ambiguous:
        return Countable(query)
    if len(masks) > 1 or not masks or query.where.edges:
        return None
    # If those that pass are ranked first, a vertex's symmetric equals pass only if the least does.
    free = Query(options.query, graph, options.induced, ())
    return None if free.is_ambiguous else Countable(free, *next(iter(masks.items())))


class CountingIso(CompiledExpansion[Iso]):
    runs, compiler, distinct = Iso, jit, True
    budget = 12_000_000

    def __init__(self, search: Search, question: Countable | None = None) -> None:
        super().__init__(search)
        question = question or countable(search.graph, self.options)
        assert question is not None
        graph, (query, first, passes) = search.graph, question
        self._query, self._graph = query, DegreeOrder.of(graph.offsets, graph.neighbors, passes)
        self._starts = graph.vertex_count if passes is None else int(np.count_nonzero(passes))
        tail = _tail(query, first)
        self._tail, self._order = len(tail), _order(query, tail, first)
        before = ordering_constraints(query.structure, self._order + tail[1:])
        self._plan = _plan(graph, self._graph, query, self._order, before)

    def roots(self, cutoff: Cutoff) -> Step:
        return Step(children=_nodes((), 0, self._starts))

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        total, step = self.count(node, budget)
        step.results = [many_results(None, total)]
        return step

    def count(self, node: Node, budget: int) -> tuple[int, Step]:
        (images, start, end), space = node[2], self.workspace(self._make_space)
        first = len(images)
        space.images[:first], space.cursors[first], space.ends[first] = images, start, end
        space.sizes[:] = 0
        deepest = count_matches(self._graph, self._plan, space, first, budget)
        images, starts, ends = (x.tolist() for x in (space.images, space.cursors, space.ends))
        rests = [(tuple(images[:x]), starts[x], ends[x]) for x in range(first, deepest + 1)]
        middle = (starts[first] + end) // 2
        rests[:1] = [(rests[0][0], starts[first], middle), (rests[0][0], middle, end)]
        sizes = np.flatnonzero(space.sizes).tolist()
        total = sum(space.sizes.item(size) * math.comb(size, self._tail) for size in sizes)
        children = [node for rest in rests for node in _nodes(*rest)]
        return total, Step((), children, space.state.placed, space.state.work)

    def describe(self, found: Found) -> Description:
        return Description(())

    def load_plan(self, plan: Any) -> None:
        if plan is not None:
            raise nuri.InputError("The checkpoint's count needs nuri-census. Install that.")

    def _make_space(self) -> Enumeration:
        graph, query = self.search.graph, self._query
        degrees, marks = np.diff(self._graph.offsets), np.zeros(graph.vertex_count, np.int64)
        for depth, x in enumerate(self._order):
            fits = (degrees >= len(query.beside[x])) & query.fitting(x, self._graph.vertices)
            marks[fits] |= _serves(depth)
        images, cursors, ends = np.zeros((3, len(self._order)), np.int64)
        sizes = np.zeros(int(degrees.max(initial=0)) + 1, np.int64)
        return Enumeration(Progress(), marks, images, cursors, ends, sizes)


def listed_vertices(query: Query) -> tuple[int, bool]:
    """How many a count by listing places or scans, and whether they are all joined."""
    order = _order(query, _tail(query, None), None)
    return len(order), all(y in query.beside[x] for x, y in itertools.combinations(order, 2))


def _nodes(images: tuple[int, ...], start: int, end: int) -> list[Node]:
    return [(len(images), None, (images, start, end))] * (start < end)


def _serves(depth: int) -> int:
    return 2 << 2 * depth


def _beside(depth: int) -> int:
    return 4 << 2 * depth


def _tail(query: Query, first: int | None) -> list[int]:
    """The most vertices that are alike, and so can be any few of the same candidates."""
    classes: dict[Any, list[int]] = {}
    for x in range(query.size):
        colour, links = query.structure.colours[x], frozenset(query.structure.links[x].items())
        classes.setdefault(x if query.induced or x == first else (colour, links), []).append(x)
    tails = [*classes.values(), *([x] for x in range(query.size))]
    spare = [
        x
        for x in tails
        if first not in x and len(_order(query, x, first)) + len(x) == query.size + 1
    ]
    return max(spare, key=lambda each: (len(each), -len(query.beside[each[0]])))


def _order(query: Query, tail: list[int], first: int | None) -> list[int]:
    """The most constrained first, and one of the tail last. It is short if that cuts the query."""
    order = [] if first is None else [first]
    left = [x for x in range(query.size) if x not in tail and x != first]
    while joined := [x for x in left if not order or query.beside[x] & set(order)]:
        order.append(
            max(joined, key=lambda x: (len(query.beside[x] & set(order)), len(query.beside[x])))
        )
        left.remove(order[-1])
    return order + tail[:1]


def _plan(
    graph: nuri.Graph, ranked: DegreeOrder, query: Query, order: list[int], before: list[int]
) -> Plan:
    depths, plain = range(len(order)), query.is_plain
    slot_kinds, fits = _kinds(graph, ranked, query, order)
    anchors, floors, tested, wanted = np.zeros((4, len(order)), np.int64)
    from_anchor, given = np.zeros((2, len(order), fits.shape[2]), np.int64)
    gives_later, spare = np.ones(len(order), np.int64), itertools.count(2 * query.size + 1)
    for y in depths:
        floors[y] = sum(1 << x for x in range(y) if before[order[y]] >> order[x] & 1)
        anchors[y] = max((x for x in range(y) if order[x] in query.beside[order[y]]), default=0)
        tested[y], wanted[y] = TAKEN | _serves(y), _serves(y)
        for x in range(y):
            is_edge = order[x] in query.beside[order[y]]
            if not (is_edge or order[x] in query.apart[order[y]]) or (plain and x == anchors[y]):
                continue
            is_any_edge = plain or (query.induced and not is_edge)
            mark = _beside(x) if is_any_edge else 1 << next(spare)
            tested[y], wanted[y] = tested[y] | mark, wanted[y] | mark * is_edge
            if x == anchors[y]:
                from_anchor[y] = mark * fits[x, y]
            else:
                given[x] |= mark if is_any_edge else mark * (fits[x, y] == is_edge)
                gives_later[x] &= floors[y] >> x & 1
    marking = given.ravel(), np.bitwise_or.reduce(given, axis=1), gives_later
    tests = anchors, floors, tested, wanted, from_anchor.ravel()
    return Plan(depths[-1], fits.shape[2], slot_kinds, *tests, *marking)


def _kinds(
    graph: nuri.Graph, ranked: DegreeOrder, query: Query, order: list[int]
) -> tuple[Array, Array]:
    """Each slot's kind; and for two depths and a kind, whether such a slot may join them."""
    size = len(order)
    if query.is_plain or not len(ranked.neighbors):
        return np.empty(0, np.int32), np.ones((size, size, 1), np.int64)
    slots, pairs = (
        ranked.slots(graph.offsets, graph.neighbors),
        list(itertools.product(order, order)),
    )
    tables = fitting_tables(
        graph, query, pairs, slots, reverse_slots(ranked.offsets, ranked.neighbors)
    )
    places = tables["relations"][:, None] + np.arange(tables["kinds"].max() + 1)
    return tables["kinds"], tables["fits"][places].reshape(size, size, -1).astype(np.int64)
