"""Exact bounds, for weights whose units only bound them.

The kernel cannot tell a tie from a match that is better by less than a unit. Without these it
would list every tie, and a star can have more than can ever be listed.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._definition import Iso


def exact_bound(graph: nuri.Graph, options: Iso, domains: Sequence[Array]) -> Any:
    """No match scores more in which each query vertex is one of the vertices of its domain."""
    places = _best_edges if options.score == "edge-weight" else _best_vertices
    return options.weights.total(places(graph, options, domains))


def _best_vertices(graph: nuri.Graph, options: Iso, domains: Sequence[Array]) -> list[int]:
    """The settled vertices and, for each label, the best distinct ones for the others."""
    assert graph.weights is not None
    chosen = [int(domain[0]) for domain in domains if len(domain) == 1]
    groups: dict[int, list[Array]] = {}
    for label, domain in zip(options.shape.labels, domains, strict=True):
        if len(domain) > 1:
            groups.setdefault(label, []).append(domain)
    for group in groups.values():
        candidates = np.unique(np.concatenate(group))
        chosen += candidates[np.argsort(graph.weights[candidates])[-len(group) :]].tolist()
    return chosen


def _best_edges(graph: nuri.Graph, options: Iso, domains: Sequence[Array]) -> list[int]:
    """For each query edge, the heaviest slot that leads from one domain to the other."""
    values, chosen = options.terms.edge_values, []
    for x, y in options.shape.edges:
        starts, ends = graph.offsets[domains[x]], graph.offsets[domains[x] + 1]
        lengths = ends - starts
        slots = np.repeat(ends - lengths.cumsum(), lengths) + np.arange(lengths.sum())
        slots = options.terms.starts[x, y] + slots[np.isin(graph.neighbors[slots], domains[y])]
        chosen += slots[np.argsort(values[slots])[-1:]].tolist()
    return chosen
