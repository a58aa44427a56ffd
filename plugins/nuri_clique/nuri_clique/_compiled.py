"""The compiled strategy: nodes in, kernel calls, results and nodes out.

Large cliques lie in a small core of the graph, so sizes are searched in *bands*, the highest
first, and each band orders only its own core. A node is `(ceiling,)`, for all the bands below
a size, or `(band, low, high, subproblems)`: the band's cliques that start at ranks `low` to
`high - 1`, and those in some subproblems that the kernel handed back.
"""

import zlib
from typing import Any, TypeAlias

import numpy as np

from nuri_core.kernels import CompiledExpansion, Scoreboard
from nuri_core.plugin import Array, Cutoff, Description, Expansion, Found, Node, Search, Step

from ._counting import CountingClique
from ._definition import Clique
from ._jit import jit
from ._layout import ANY, EVERY, MAXIMAL
from ._problem import Ordered, Problem
from ._results import ResultMaker, vertices_of
from ._search import search as search_kernel

# The size for which the graph was ordered, the least size wanted, and the ceiling.
Band: TypeAlias = tuple[int, int, int]

_NO_CEILING = 1 << 62
_SEEDED_K = 64  # past this k, heuristics seldom find enough cliques to give a cutoff
_GREEDY_STARTS = 4
_LOCAL_SEARCH_SHARE = 16  # of a spent budget, the local search gets one part in this many


class CompiledClique(CompiledExpansion[Clique]):
    runs, compiler, distinct = Clique, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        options, settings = self.options, search.settings
        self._problem = Problem(search.graph, options)
        self._results = ResultMaker(self._problem, options.sums)
        self._min_size = max(options.min_size - len(options.required), 1)
        self._max_size = min(options.max_size or _NO_CEILING, _NO_CEILING) - len(options.required)
        may_grow = settings.prune and options.max_size is None  # a clique into a better result
        self._seeded = may_grow and (settings.wanted or _SEEDED_K + 1) <= _SEEDED_K
        self._banded = settings.prune and not settings.all and options.sums is None
        self._mode = MAXIMAL if options.maximal else EVERY
        if settings.wanted == 1 and may_grow and not settings.with_ties:
            self._mode = ANY
        self._orders: dict[Band, Ordered] = {}

    def roots(self, cutoff: Cutoff) -> Step:
        problem, options = self._problem, self.options
        if not problem.possible or self._max_size < 0:
            return Step()
        found = self._seeds(cutoff, problem.degrees, None)
        if len(problem.required) >= options.min_size and not (options.maximal and problem.count):
            found += self._results.from_cliques([problem.required[:0]])
        if self._max_size == 0:
            return Step(found)
        heaviest = 1 if problem.weights is None else int(problem.weights.max(initial=1))
        ceiling = self._max_size * max(heaviest, 1) + 1 if options.max_size else _NO_CEILING
        return self._open_band(min(ceiling, _NO_CEILING), cutoff, found)

    def for_counting(self) -> Expansion:
        is_plain = not self.options.maximal and self.options.sums is None
        return CountingClique(self.search) if is_plain else self

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        if len(node[2]) == 1:
            return self._open_band(node[2][0], cutoff, [])
        band, low, high, packed = node[2]
        ordered, subproblems = self._ordered(band), np.frombuffer(packed, dtype="<i8")
        workspace = self.workspace(ordered.make_workspace, band)
        workspace.state.mode, workspace.state.min_size = self._mode, self._min_size
        workspace.state.max_size = self._max_size
        board = Scoreboard.start(
            cutoff,
            self._results.units,
            ordered.most_vertices,
            band[1] if ordered.weights is None else 0,
            ceiling=band[2],
            may_be_known=self._seeded,
            slack=self._results.slack,
        )
        cursor, high, made = search_kernel(
            ordered.graph, workspace, board, ordered.weights, subproblems, low, high, budget
        )
        saved, middle = workspace.saved[: workspace.state.saved_length], (low + high) // 2
        children = [
            *self._subproblem_nodes(band, np.concatenate([saved, subproblems[cursor:]]), node[1]),
            *self._range_node(band, middle, high),
            *self._range_node(band, low, middle),
        ]
        if cutoff.k is None:
            every = self._results.in_bulk(*board.recorded())
            return Step(every, children, made, workspace.state.work)
        scores, rows = board.results()
        unfinished = []  # cliques that may not be maximal yet
        if self._mode == ANY:
            last = rows if self._results.slack else rows[-1:]
            scores, unfinished = [], [row[row >= 0] for row in last]
        if children and self._seeded:
            unfinished += ordered.local_search(
                zlib.crc32(saved.data), budget // _LOCAL_SEARCH_SHARE
            )
        found = self._results.from_rows(scores, rows) + self._grown(unfinished)
        return Step(found, children, made, workspace.state.work)

    def describe(self, found: Found) -> Description:
        return Description(vertices_of(found))

    def save_plan(self) -> Any:
        orders = dict(self._orders)  # another thread may add one
        return {band: each.graph.order.astype("<i4").tobytes() for band, each in orders.items()}

    def load_plan(self, plan: Any) -> None:
        for band, order in plan.items():
            self._ordered(band, np.frombuffer(order, "<i4"))

    def _open_band(self, ceiling: int, cutoff: Cutoff, found: list[Found]) -> Step:
        problem, least = self._problem, self._size_needed(cutoff, found)
        size, order, cores = problem.next_band(least, ceiling if self._banded else 0)
        if self._seeded and len(order):
            rank = np.zeros(problem.count, dtype=np.int64)
            rank[order] = np.arange(1, len(order) + 1)
            found = list(dict.fromkeys(found + self._seeds(cutoff, rank, order)))
        band = size, max(size, self._size_needed(cutoff, found)), ceiling
        order = order[np.searchsorted(cores, band[1] - 1) :]
        self._ordered(band, order)
        children = self._range_node(band, 0, len(order))
        if size > least:
            bound = self._results.score(size - 1)
            children.append((bound, bound, (size,)))
        return Step(found, children, len(found))

    def _ordered(self, band: Band, order: Array | None = None) -> Ordered:
        if band not in self._orders:
            if order is None:  # on a cluster, another worker opened this band
                order, cores = self._problem.degeneracy_order(band[0])
                order = order[np.searchsorted(cores, band[1] - 1) :]
            self._orders[band] = Ordered(self._problem, order.copy())
        return self._orders[band]

    def _seeds(self, cutoff: Cutoff, merit: Array, order: Array | None) -> list[Found]:
        """Greedy cliques, from the vertices of most merit."""
        if not (self._seeded and cutoff.k and self._problem.count):
            return []
        count = min(_GREEDY_STARTS + cutoff.k, self._problem.count)
        starts = _highest(merit, count) if order is None else order[-count:]
        return self._grown(starts[:, None], merit)

    def _grown(self, cliques: Any, merit: Array | None = None) -> list[Found]:
        grown = self._problem.grow(cliques, merit) if len(cliques) else []
        return self._results.from_cliques([each for each in grown if len(each) >= self._min_size])

    def _size_needed(self, cutoff: Cutoff, found: list[Found]) -> int:
        """The fewest vertices that another result must have."""
        floors = [] if cutoff.kth is None else [cutoff.kth[0]]
        if cutoff.k and len(found) >= cutoff.k:
            floors.append(sorted(each[0] for each in found)[-cutoff.k])
        if not (cutoff.prune and floors):
            return self._min_size
        floor = self._results.units(max(floors)) + (not cutoff.ties)
        return max(self._min_size, self._problem.size_for(floor))

    def _range_node(self, band: Band, low: int, high: int) -> list[Node]:
        if low >= high:
            return []
        units = int(self._ordered(band).graph.bounds[low:high].max())
        bound = self._results.score(min(units, band[2] - 1))
        return [(bound, bound, (band, low, high, b""))]

    def _subproblem_nodes(self, band: Band, subproblems: Array, promised: Any) -> list[Node]:
        """The shallowest apart from the deeper ones, so that two workers can share them."""
        starts = [0]
        while (last := starts[-1]) < len(subproblems):
            starts.append(last + 3 + subproblems.item(last + 1) + subproblems.item(last + 2))
        nodes = []
        for part in (starts[:-1], starts[-2:]):
            if len(part) > 1:
                bound = min(promised, self._results.score(max(map(subproblems.item, part[:-1]))))
                nodes.append(
                    (bound, bound, (band, 0, 0, subproblems[part[0] : part[-1]].tobytes()))
                )
        return nodes


def _highest(values: Array, count: int) -> Array:
    """The positions of the greatest values, without sorting them all."""
    threshold = np.sort(values[:: max(len(values) // (64 * count), 1)])[-count]
    above = np.flatnonzero(values >= threshold)
    return above[np.argsort(values[above], kind="stable")[-count:]]
