"""The compiled strategy: nodes in, kernel calls, results and nodes out.

A node holds the image of each query vertex (-1 if it has none yet), then the least rank that
each may take. A result holds the graph's vertex for each query vertex.
"""

import threading
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Scoreboard, compiling
from nuri_core.plugin import Array, Cutoff, Description, Expansion, Found, Node, Search, Step

from ._definition import Iso
from ._indexes import NONE
from ._layout import Bench, make_bench, make_space, ranked_vertices
from ._symmetry import ordering_constraints


class CompiledIso(Expansion):
    compiled = True
    budget = 3_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        if not isinstance(search.computation, Iso):
            raise nuri.InputError("--expansion compiled-iso runs only the computation iso.")
        with compiling():
            from . import _dive, _domains
        self._search, self._link, self._fill = _dive.search, _domains.link, _domains.fill_domains
        self._options: Iso = search.computation
        self._size = self._options.shape.size
        self._threads = threading.local()

    def roots(self, cutoff: Cutoff) -> Step:
        options, size = self._options, self._size
        vertices = np.empty(0, dtype=np.int32)
        if not options.shape.problems:
            vertices = ranked_vertices(self.search.graph, options)
        self._adopt(vertices, ordering_constraints(options.shape))
        if len(vertices) < size or len(self._required) < len(options.required):
            return Step()
        return Step(children=[(None, None, (-1,) * size + (0,) * size)])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        options, bench, size = self._options, self._bench(), self._size
        wanting = next((v for v in self._required if v not in node[2][:size]), None)
        board = Scoreboard.start(
            cutoff, options.fixed.units_of, size, NONE // 2, repeats=options.shape.ambiguous
        )
        start = np.array(node[2], dtype=np.int64)
        made = self._search(self._space, bench, board, start, budget if wanting is None else 0)
        saved = bench.saved[: bench.state["saved"] * (2 * size + 1)].reshape(-1, 2 * size + 1)
        children = []
        for units, *state in saved.tolist():
            bound = options.fixed.score(units)
            bound = bound if node[1] is None else min(bound, node[1])
            states = [state] if wanting is None else self._placing(wanting, node[2], bench)
            priority = bound, size - state[:size].count(-1)
            children += [(priority, bound, tuple(each)) for each in states]
        return Step(self._results(*board.results()), children, made, int(bench.state["work"]))

    def describe(self, found: Found) -> Description:
        return self._options.describe_images(self.search.graph, found[2] or found[1])

    def save_plan(self) -> tuple[bytes, list[int]]:
        return self._vertices.astype("<i4").tobytes(), self._before

    def load_plan(self, plan: Any) -> None:
        self._adopt(np.frombuffer(plan[0], "<i4").copy(), list(plan[1]))

    def _adopt(self, vertices: Array, before: list[int]) -> None:
        self._vertices, self._before = vertices, before
        required = list(self._options.required)
        self._required = np.flatnonzero(np.isin(vertices, required)).tolist() if required else []
        if len(vertices):
            self._space = make_space(self.search.graph, self._options, vertices, before, self._link)

    def _placing(self, rank: int, state: tuple[int, ...], bench: Bench) -> list[Any]:
        """One node for each query vertex whose domain holds a required vertex."""
        size, free = self._size, [x for x in range(self._size) if state[x] < 0]
        sizes = bench.sizes[(size - len(free)) * size :]
        fitting = [x for x in free if 0 < bench.places[x * self._space.count + rank] <= sizes[x]]
        return [(*state[:x], rank, *state[x + 1 :]) for x in fitting]

    def _results(self, scores: list[int], ranks: Array) -> list[Found]:
        shape, directed = self._options.shape, self.search.graph.directed
        found = zip(
            map(self._options.fixed.score, scores), self._vertices[ranks].tolist(), strict=True
        )
        if not shape.ambiguous:
            return [(score, tuple(images), None) for score, images in found]
        return [
            (score, tuple(sorted(shape.matched_edges(x, directed))), tuple(x)) for score, x in found
        ]

    def _bench(self) -> Bench:
        if not hasattr(self._threads, "bench"):
            self._threads.bench = make_bench(self._space)
            self._fill(self._space, self._threads.bench)
            import os

            self._threads.bench.state["chosen"] = int(os.environ.get("CH", 1))
        return self._threads.bench  # type: ignore[no-any-return]
