"""The compiled strategy: nodes in, kernel calls, results and nodes out.

A node is `(floors, ceiling, images)`: a band of scores, from the first floor, and a partial match.
`images` holds the rank of each query vertex (-1 if it has none yet), then the least rank that each
may take, and then the greatest. The last node of a band carries the floors of those below, so that
no worker starts on them before there is a cutoff.
"""

import functools
import threading
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Scoreboard, compiling
from nuri_core.plugin import Array, Cutoff, Description, Expansion, Found, Node, Search, Step

from ._definition import Iso
from ._layout import Bench, make_bench, make_space, ranked_vertices
from ._pools import LOWEST, bounded_pool, fitting_pool
from ._symmetry import ordering_constraints
from ._ties import exact_bound

_WORTH_HALVING = 6_000_000  # a step that cost more went mostly on loading, which halves repeat


class CompiledIso(Expansion):
    compiled = True
    budget = 3_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        if not isinstance(search.computation, Iso):
            raise nuri.InputError("--expansion compiled-iso runs only the computation iso.")
        with compiling():
            from . import _dive, _domains
        self._search, self._link = _dive.search, _domains.link
        self._options: Iso = search.computation
        self._size = self._options.shape.size
        self._empty_match = (-1,) * self._size + (0,) * self._size + (2**31,) * self._size
        self._threads = threading.local()

    def roots(self, cutoff: Cutoff) -> Step:
        options, vertices = self._options, np.empty(0, dtype=np.int32)
        if not options.shape.problems:
            vertices = ranked_vertices(self.search.graph, options)
        self._adopt(vertices, ordering_constraints(options.shape))
        if not len(vertices) or len(self._required) < len(options.required):
            return Step()
        pool, banded = self._pool(LOWEST), cutoff.prune and cutoff.k and not options.required
        if not len(pool.ranks):
            return Step()
        floors = pool.band_floors() if banded else [LOWEST]
        return Step(children=[self._band(int(pool.bounds.max()) + 1, tuple(floors))])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        options, bench, size = self._options, self._bench(), self._size
        (floor, *lower), ceiling, images = node[2]
        board = Scoreboard.start(
            cutoff,
            options.weights.units_of,
            size,
            floor,
            ceiling=ceiling,
            repeats=options.shape.ambiguous,
            slack=options.weights.slack,
        )
        wanting = next((v for v in self._required if v not in images[:size]), None)
        allowed = budget if wanting is None else 0
        made = self._search(self._space, bench, board, self._pool(floor), np.array(images), allowed)
        saved = bench.saved[: bench.state["saved"] * (2 * size + 1)].reshape(-1, 2 * size + 1)
        rests = [(units, (*rest, *images[2 * size :])) for units, *rest in saved.tolist()]
        if rests and wanting is not None:
            rests = [(rests[0][0], each) for each in self._placing(wanting, images, bench)]
        elif rests and self.search.settings.workers != 1 and bench.state["work"] < _WORTH_HALVING:
            rests[-1:] = [(rests[-1][0], each) for each in self._halves(rests[-1][1], bench)]
        bounds = [options.weights.score(min(units, ceiling - 1)) for units, _ in rests]
        if options.weights.slack and wanting is None and cutoff.kth is not None:
            exact = [self._exact_bound(x, bench) for _, x in rests]
            bounds = list(map(min, bounds, exact))
        children = [
            self._node(bound if node[1] is None else min(bound, node[1]), (floor,), ceiling, x)
            for bound, (_, x) in zip(bounds, rests, strict=True)
        ]
        if children and not (lower and options.weights.slack):
            children[-1] = (*children[-1][:2], (node[2][0], *children[-1][2][1:]))
        elif lower:
            # A tie may prune the last node, though a lower band can hold a better match.
            children.append(self._band(floor, tuple(lower)))
        return Step(self._results(*board.results()), children, made, int(bench.state["work"]))

    def describe(self, found: Found) -> Description:
        return self._options.describe_images(self.search.graph, found[2] or found[1])

    def save_plan(self) -> tuple[bytes, list[int]]:
        return self._vertices.astype("<i4").tobytes(), self._before

    def load_plan(self, plan: Any) -> None:
        self._adopt(np.frombuffer(plan[0], "<i4").copy(), list(plan[1]))

    def _adopt(self, vertices: Array, before: list[int]) -> None:
        graph, options = self.search.graph, self._options
        self._vertices, self._before = vertices, before
        required = list(options.required)
        self._required = np.flatnonzero(np.isin(vertices, required)).tolist() if required else []
        if len(vertices):
            space = self._space = make_space(graph, options, vertices, before, self._link)
            board = Scoreboard.start(Cutoff(1, False, False), int, self._size, LOWEST)
            pool = fitting_pool(graph, options.shape, space, vertices)
            self._search(space, self._bench(), board, pool, np.array(self._empty_match), 0)
            whole = bounded_pool(space, self._bench())
            self._pool = functools.cache(
                lambda floor: whole if floor == LOWEST else whole.reaching(floor)
            )

    def _band(self, ceiling: int, floors: tuple[int, ...]) -> Node:
        return self._node(
            self._options.weights.score(ceiling - 1), floors, ceiling, self._empty_match
        )

    def _node(self, bound: Any, floors: Any, ceiling: int, images: tuple[int, ...]) -> Node:
        return (bound, -images.count(-1)), bound, (floors, ceiling, images)

    def _exact_bound(self, images: tuple[int, ...], bench: Bench) -> Any:
        """Of a partial match that the kernel has just handed back."""
        size, ranks, domains = self._size, self._space.ranks, []
        sizes = bench.sizes[(size - images[:size].count(-1)) * size :]
        for x, image in enumerate(images[:size]):
            domain = bench.members[x * ranks :][: sizes[x]]
            domain = domain[domain >= images[size + x]] if image < 0 else np.array([image])
            domains.append(self._vertices[domain])
        return exact_bound(self.search.graph, self._options, domains)

    def _halves(self, images: tuple[int, ...], bench: Bench) -> list[tuple[int, ...]]:
        """Divide the candidates left to try, or only one worker at a time would have them."""
        size = self._size
        depth = size - images[:size].count(-1)
        x, left = int(bench.branched[depth]), int(bench.heap_sizes[depth])
        if left < 2:
            return [images]
        middle = int(np.sort(bench.heaps[depth * self._space.ranks :][:left])[left // 2])
        better, worse = list(images), list(images)
        better[2 * size + x], worse[size + x] = middle - 1, middle
        return [tuple(better), tuple(worse)]

    def _placing(self, rank: int, images: tuple[int, ...], bench: Bench) -> list[Any]:
        """One partial match for each query vertex whose domain holds a required vertex."""
        size, free = self._size, [x for x in range(self._size) if images[x] < 0]
        sizes = bench.sizes[(size - len(free)) * size :]
        fitting = [x for x in free if 0 < bench.places[x * self._space.ranks + rank] <= sizes[x]]
        return [(*images[:x], rank, *images[x + 1 :]) for x in fitting]

    def _results(self, scores: list[int], ranks: Array) -> list[Found]:
        """A match is known by its images or, where wildcards make those ambiguous, its edges."""
        options, graph = self._options, self.search.graph
        shape, directed = options.shape, graph.directed
        matches = self._vertices[ranks].tolist()
        if options.weights.exact:
            totals = list(map(options.weights.score, scores))
        else:
            totals = [options.score_of_images(graph, images) for images in matches]
        found = zip(totals, matches, strict=True)
        if not shape.ambiguous:
            return [(score, tuple(images), None) for score, images in found]
        return [
            (score, tuple(sorted(shape.matched_edges(x, directed))), tuple(x)) for score, x in found
        ]

    def _bench(self) -> Bench:
        if not hasattr(self._threads, "bench"):
            self._threads.bench = make_bench(self._space)
        return self._threads.bench  # type: ignore[no-any-return]
