"""The compiled strategy: nodes in, kernel calls, results and nodes out.

A node is `(low, high, frames)`: the cliques that start at ranks `low` to `high - 1`, and those
in some frames that a dive handed back. A result's identity is its sorted vertices, as bytes.
"""

import threading
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Scoreboard, compiling
from nuri_core.plugin import Array, Cutoff, Description, Expansion, Found, Node, Search, Step

from ._definition import Clique
from ._layout import ANY, EVERY, MAXIMAL, Bench, make_bench

_SEEDED_K = 64  # past this k, heuristics seldom find enough cliques to give a cutoff
_GREEDY_STARTS = 4
_WANDER_SHARE = 16  # of a spent budget, the local search gets one part in this many


class CompiledClique(Expansion):
    compiled = True
    budget = 3_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        options, settings = search.computation, search.settings
        if not isinstance(options, Clique):
            raise nuri.InputError("--expansion compiled-clique runs only the computation clique.")
        with compiling():
            from . import _dive, _problem
        self._kernel, self._ordered_by = _dive.search, _problem.Ordered
        self._problem = _problem.Problem(search.graph, options)
        self._fixed = options.fixed
        self._min_size = max(options.min_size - len(options.required), 1)
        self._seeded = settings.prune and (settings.wanted or _SEEDED_K + 1) <= _SEEDED_K
        self._mode = MAXIMAL if options.maximal else EVERY
        if settings.wanted == 1 and settings.prune and not settings.with_ties:
            self._mode = ANY
        self._threads = threading.local()

    def roots(self, cutoff: Cutoff) -> Step:
        problem, options = self._problem, self.search.computation
        found: dict[bytes, Found] = {}
        alone = not (options.maximal and problem.count)
        if problem.possible and alone and len(problem.required) >= options.min_size:
            self._collect(found, [problem.required[:0]])
        size = self._seed(found, cutoff, problem.degrees)
        order, cores = problem.degeneracy_order(size)
        if self._seeded and len(order):
            rank = np.full(problem.count, -1, dtype=np.int64)
            rank[order] = np.arange(len(order))
            size = self._seed(found, cutoff, rank, order)
        order = order[np.searchsorted(cores, size - 1) if problem.possible else len(order) :]
        self._ordered = self._ordered_by(problem, order.copy())
        return Step(list(found.values()), self._range(0, len(order)), len(found))

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        (low, high, packed), ordered, bench = node[2], self._ordered, self._bench()
        least = self._min_size if ordered.weights is None else 1
        board = Scoreboard.start(
            cutoff, self._units, ordered.most_vertices, least, may_be_known=self._seeded
        )
        frames = np.frombuffer(packed, dtype="<i8")
        cursor, high, made = self._kernel(
            ordered.space, bench, board, ordered.weights, frames, low, high, budget
        )
        saved = bench.saved[: bench.state["saved_length"]]
        middle = (low + high) // 2
        children = [
            *self._frame_nodes(np.concatenate([saved, frames[cursor:]]), node[1]),
            *self._range(middle, high),
            *self._range(low, middle),
        ]
        scores, rows = board.results()
        if self._mode == ANY:  # its best so far may not be maximal yet
            scores, cliques = [], [row[row >= 0] for row in rows[-1:]]
        else:
            cliques = []
        if children and self._seeded:
            cliques += ordered.wander(zlib.crc32(saved), budget // _WANDER_SHARE)
        found = {each[1]: each for each in self._results(scores, rows[: len(scores)])}
        self._collect(found, self._problem.grow(cliques) if cliques else [])
        return Step(list(found.values()), children, made, int(bench.state["work"]))

    def describe(self, found: Found) -> Description:
        return Description(np.frombuffer(found[1], dtype=">i4"))  # type: ignore[arg-type]

    def save_plan(self) -> bytes:
        return self._ordered.space.order.astype("<i4").tobytes()

    def load_plan(self, plan: bytes) -> None:
        self._ordered = self._ordered_by(self._problem, np.frombuffer(plan, "<i4").copy())

    def _seed(
        self, found: dict[bytes, Found], cutoff: Cutoff, merit: Array, order: Array | None = None
    ) -> int:
        """Add greedy cliques. Returns the fewest vertices that another result must have."""
        problem = self._problem
        if self._seeded and cutoff.k and problem.possible and problem.count:
            count = min(_GREEDY_STARTS + cutoff.k, problem.count)
            starts = _highest(merit, count) if order is None else order[-count:]
            self._collect(found, problem.grow(starts[:, None], merit))
        scores = sorted((each[0] for each in found.values()), reverse=True)
        if not (cutoff.prune and cutoff.k and len(scores) >= cutoff.k):
            return self._min_size
        floor = self._units(scores[cutoff.k - 1]) + (not cutoff.ties)
        return max(self._min_size, problem.size_for(floor))

    def _collect(self, found: dict[bytes, Found], cliques: Sequence[Array]) -> None:
        for clique in cliques:
            if len(clique) >= self._min_size or not len(clique):
                (result,) = self._results([self._problem.score_of(clique)], clique[None])
                found[result[1]] = result

    def _results(self, scores: list[int], rows: Array) -> list[Found]:
        """From rows of the problem's vertices, padded with -1."""
        if not scores:
            return []
        problem = self._problem
        if problem.eligible is not None:
            required = np.tile(problem.required, (len(rows), 1))
            rows = np.hstack([np.where(rows < 0, -1, problem.eligible[rows]), required])
        packed, width = np.sort(rows).astype(">i4").tobytes(), 4 * rows.shape[1]
        ends = np.arange(1, len(rows) + 1) * width
        starts = ends - 4 * np.count_nonzero(rows >= 0, axis=1)
        spans = zip(map(self._score, scores), starts.tolist(), ends.tolist(), strict=True)
        return [(score, packed[start:end], None) for score, start, end in spans]

    def _range(self, low: int, high: int) -> list[Node]:
        if low >= high:
            return []
        bound = self._score(int(self._ordered.space.bounds[low:high].max()))
        return [(bound, bound, (low, high, b""))]

    def _frame_nodes(self, frames: Array, promised: Any) -> list[Node]:
        """The shallowest frame apart from the deeper ones, so that two workers can share them."""
        starts = [0]
        while starts[-1] < len(frames):
            starts.append(
                starts[-1] + 3 + frames.item(starts[-1] + 1) + frames.item(starts[-1] + 2)
            )
        nodes = []
        for part in (starts[:-1], starts[-2:]):
            if len(part) > 1:
                bound = min(promised, self._score(max(map(frames.item, part[:-1]))))
                nodes.append((bound, bound, (0, 0, frames[part[0] : part[-1]].tobytes())))
        return nodes

    def _bench(self) -> Bench:
        if not hasattr(self._threads, "bench"):
            ordered = self._ordered
            bench = make_bench(ordered.space, ordered.most_vertices, self._problem.largest_degree)
            bench.state["mode"], bench.state["min_size"] = self._mode, self._min_size
            self._threads.bench = bench
        return self._threads.bench  # type: ignore[no-any-return]

    def _score(self, units: int) -> Any:
        total = units + self._problem.base
        return total if self._fixed is None else self._fixed.score(total)

    def _units(self, score: Any) -> int:
        total: int = score if self._fixed is None else self._fixed.units_of(score)
        return total - self._problem.base


def _highest(values: Array, count: int) -> Array:
    """The positions of the greatest values, without sorting them all."""
    threshold = np.sort(values[:: max(len(values) // (64 * count), 1)])[-count]
    above = np.flatnonzero(values >= threshold)
    return above[np.argsort(values[above], kind="stable")[-count:]]
