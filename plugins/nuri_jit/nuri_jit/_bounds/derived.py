"""A form as the data of `_kernel/derived.py`. No new value of an option needs a new kernel."""

import logging
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array, Search

from .forms import described, form_of
from .linear import Linear

_MOST_SORTED = 4096  # terms; each further one counts as much as the last of these
_MOST_REQUIRED, _FURTHEST, _UNREACHABLE = 16, 254, 255


class Derived:
    def __init__(self, search: Search, strategy: str, files: dict[str, str], width: int) -> None:
        """`width` is that of a score's row."""
        graph, settings = search.graph, search.settings
        is_ranked = not (settings.count or settings.all)
        form = form_of(search, strategy, files, is_ranked and width == 1)
        self.has_score = form.score is not None
        score, required = form.score or Linear(), form.required[:_MOST_REQUIRED]
        terms = np.zeros(graph.vertex_count * self.has_score)
        terms += score.per_vertex
        own = terms[graph.vertices] if self.has_score else terms
        vertices, edges = _Terms(own), _Terms(_edge_terms(graph, score))
        hops = [_hops_from(graph, v, form.size) for v in required if strategy != "subset"]
        # No result scores more, as a row has it.
        self.ceiling = score.constant + score.error + edges.best(0, form.edges)
        self.ceiling += vertices.best(min(max(len(form.required), 1), form.size), form.size)
        self._graph_size = graph.vertex_count
        self._fields = {
            "vertex_terms": vertices.fields(),
            "edge_terms": edges.fields(),
            "derived": {
                "has_score": self.has_score,
                "terms": terms,
                "is_uniform": np.ndim(score.per_vertex) == 0,
                "constant": _bits(score.constant + score.error),
                "per_edge": _bits(score.per_edge),
                "per_weight": _bits(score.per_weight),
                "per_pair": _bits(max(edges.best(0, 1 + graph.directed), 0.0)),
                "scale": _bits(1 / score.grain if score.is_exact else 0.0),
                "size": form.size,
                "edges": form.edges,
                "required": np.array(required, np.int64),
                "hops": np.array(hops, np.uint8).T.ravel().copy(),
            },
        }
        if self.has_score or required:
            logging.getLogger("nuri").info(
                'event="bound derived" from="%s"', described(form, search)
            )

    def fields(self, strategy: str, depths: int) -> dict[str, dict[str, Any]]:
        """With one thread's own room."""
        size, required = self._graph_size + 1, self._fields["derived"]["required"]
        own: dict[str, Any] = {"pool": np.empty(size)}
        fields = {**self._fields, "derived": self._fields["derived"] | own}
        if strategy != "subset":
            fields["reach"] = {
                **{name: np.zeros(depths) for name in ("sums", "positives", "values", "rests")},
                **{x: np.zeros(depths, np.int64) for x in ("starts", "totals", "counts", "costs")},
                "nearest": np.zeros(depths * len(required), np.int64),
                "queue": np.empty(size, np.int32),
                "seen": np.zeros(size, np.uint8),
            }
        return fields


class _Terms:
    """The sums of the best so many terms. The kernel's `best_terms` reads them alike."""

    def __init__(self, terms: Array) -> None:
        self._positive, self._total = int((terms > 0).sum()), float(np.maximum(terms, 0).sum())
        if len(terms) > _MOST_SORTED and terms.min() < terms.max():
            terms = np.partition(terms, -_MOST_SORTED)
        best = np.sort(terms[-_MOST_SORTED:])[::-1]
        self._sums = np.concatenate([[0.0], np.cumsum(best)])
        self._last = float(best[-1]) if len(best) else 0.0

    def best(self, least: int, most: int) -> float:
        count = max(least, min(self._positive, most))
        listed = min(count, len(self._sums) - 1)
        return min(float(self._sums[listed]) + (count - listed) * self._last, self._total)

    def fields(self) -> dict[str, Any]:
        numbers = {"total": _bits(self._total), "last": _bits(self._last)}
        return {"sums": self._sums, "positive": self._positive, **numbers}


def _edge_terms(graph: nuri.Graph, score: Linear) -> Array:
    if not score.per_weight or graph.edge_weights is None:
        return np.broadcast_to(score.per_edge, graph.edge_count * bool(score.per_edge))
    if graph.directions is None:
        weights = graph.edge_weights[graph.slot_owners() < graph.neighbors]
    else:
        weights = graph.edge_weights[graph.directions & 1 > 0]
    return score.per_edge + score.per_weight * weights


def _hops_from(graph: nuri.Graph, source: int, size: int) -> Array:
    """Never more than the true distance, unless no subgraph of that size can span it."""
    hops, level = np.full(graph.vertex_count, _UNREACHABLE, np.uint8), np.array([source])
    for distance in range(min(size, _FURTHEST)):
        hops[level] = distance
        if distance + 1 == size:
            return hops
        counts = graph.offsets[level + 1] - graph.offsets[level]
        slots = np.repeat(graph.offsets[level + 1] - np.cumsum(counts), counts)
        near = graph.neighbors[slots + np.arange(len(slots))]
        if not len(level := np.unique(near[hops[near] == _UNREACHABLE])):
            return hops
    return np.minimum(hops, _FURTHEST)


def _bits(number: float) -> int:
    return int(np.float64(number).view(np.int64))
