"""From the rows of a scoreboard to the engine's results."""

from collections.abc import Sequence

import numpy as np

from nuri_core.kernels import Scoreboard
from nuri_core.plugin import Array, Found, ResultRows, Search, many_results

from ._definition import Iso
from ._least_mapping import mark_least
from ._plan import Plan


class ResultMaker:
    def __init__(self, search: Search) -> None:
        self._graph, self._settings = search.graph, search.settings
        self._options: Iso = search.computation
        query = self._options.shape
        # A match is known by its images or, where several mappings may give it, by its edges.
        self.by_edges = query.has_wildcards_among_labels or query.is_ambiguous

    def best(self, plan: Plan, board: Scoreboard) -> list[Found]:
        scores, ranks = board.results()
        found, where = (
            self._one_by_one(scores, plan.graph.vertices[ranks]),
            self._options.shape.where,
        )
        if where.binds_slowly:  # while a stop can still break in
            for _, identity, images in found:
                where.keep_binding(images or identity)
        return found

    def every(self, plan: Plan, board: Scoreboard) -> Sequence[Found]:
        """Each match once, and as arrays where that loses nothing."""
        query, weights, (scores, ranks) = (
            self._options.shape,
            self._options.weights,
            board.recorded(),
        )
        if query.is_ambiguous:
            kept = np.empty(len(scores), np.uint8)
            plan.run(mark_least, plan.roles, ranks.ravel(), kept)
            scores, ranks = scores[kept > 0], ranks[kept > 0]
        if self._settings.count:
            return [many_results(None, len(scores))]
        # An older checkpoint may hold a match by another of its mappings.
        may_be_held = query.has_wildcards_among_labels and self._settings.checkpoint
        if weights.exact and len(scores) and not (may_be_held or self._options.terms.by_mapping):
            return ResultRows(scores, plan.graph.vertices[ranks], weights.score, tuple, query.edges)
        return self._one_by_one(scores.tolist(), plan.graph.vertices[ranks])

    def _one_by_one(self, scores: list[int], vertices: Array) -> list[Found]:
        options, matches = self._options, list(map(tuple, vertices.tolist()))
        if options.terms.by_mapping:
            matches = [options.best_mapping(self._graph, images) for images in matches]
        if options.weights.exact and not options.terms.by_mapping:
            totals = list(map(options.weights.score, scores))
        else:
            totals = list(map(options.terms.total, matches))
        found = zip(totals, matches, strict=True)
        if not self.by_edges:
            return [(score, images, None) for score, images in found]
        edges, directed = options.shape.matched_edges, self._graph.directed
        return [(score, tuple(sorted(edges(x, directed))), x) for score, x in found]
