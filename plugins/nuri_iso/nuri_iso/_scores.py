"""What a match scores: the sum of some terms, each at a *place* in one array."""

import functools
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import ExactWeights
from nuri_core.plugin import Array
from nuri_core.queries import pair_weights

from ._query import MAX_QUERY_VERTICES, Query

Pair = tuple[int, int]
Relations = tuple[tuple[str, ...], ...]  # sets of edge labels, of which the empty one means any
_gains: weakref.WeakKeyDictionary[nuri.Graph, dict[Any, ExactWeights]] = weakref.WeakKeyDictionary()


class Terms:
    """A place is a vertex or, for `edge-weight`, a slot in the block of a query edge's labels."""

    def __init__(self, graph: nuri.Graph, query: Query, score: str) -> None:
        self._graph, self._query, self.by_edges = graph, query, score == "edge-weight"
        by_label = self.by_edges and graph.multi_relational
        asked = {
            edge: tuple(sorted(x)) if by_label else () for edge, x in query.edge_labels.items()
        }
        self._relations: Relations = tuple(dict.fromkeys(asked.values())) or ((),)
        self.starts: dict[Pair, int] = {}  # of the block of each arc of the query
        for (x, y), labels in asked.items():
            for arc in [(x, y), (y, x)][: 1 if graph.directed else 2]:
                self.starts[arc] = self._relations.index(labels) * len(graph.neighbors)
        count = len(query.edges) if self.by_edges else query.size
        self.weights = gains(graph, score, count, self._relations)

    @property
    def by_label(self) -> bool:
        """Whether only some of a pair's rows give its weight."""
        return self._relations != ((),)

    @property
    def by_mapping(self) -> bool:
        """Whether two mappings that give one match may differ in score."""
        return len(self._relations) > 1 and self._query.is_ambiguous

    @functools.cached_property
    def edge_values(self) -> Array:
        return _edge_values(self._graph, self._relations)

    def places(self, images: Any, arcs: Iterable[Pair]) -> Any:
        """Of a match or a part of one. `images` maps the query vertices that are placed."""
        if not self.by_edges:
            return images.values() if isinstance(images, dict) else images
        return [self.starts[x, y] + self._graph.slot(images[x], images[y]) for x, y in arcs]

    def total(self, images: Sequence[int]) -> Any:
        return self.weights.total(self.places(images, self._query.edges))


def gains(graph: nuri.Graph, score: str, terms: int, relations: Relations = ((),)) -> ExactWeights:
    """What each place adds to a score of so many terms."""
    terms = MAX_QUERY_VERTICES if score == "degree" else terms
    known, key = _gains.setdefault(graph, {}), (score, terms, relations)
    if key not in known:
        values = graph.degrees if score == "degree" else graph.weights
        if score == "edge-weight":
            values = _edge_values(graph, relations)
        if values is None:
            raise nuri.InputError("--score vertex-weight needs weights. Give them with --weights.")
        known[key] = ExactWeights(values, terms)
    return known[key]


def _edge_values(graph: nuri.Graph, relations: Relations) -> Array:
    blocks = [pair_weights(graph, labels) for labels in relations]
    return np.concatenate(blocks) if blocks[1:] else blocks[0]
