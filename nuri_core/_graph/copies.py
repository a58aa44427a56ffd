"""Making a graph from its arrays, or from another graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .graph import PER_SLOT, Graph


def assemble(**parts: Any) -> Graph:
    """A graph from arrays that are already in their final form."""
    graph = Graph.__new__(Graph)
    graph.__setstate__(parts)
    return graph


def altered(graph: Graph, **parts: Any) -> Graph:
    """A copy with some parts replaced, and none of the original's indexes."""
    return assemble(**{**graph.__getstate__(), "_indexes": {}, **parts})


def without_vertices(graph: Graph, taken: Sequence[int]) -> Graph:
    """The graph less some vertices. Numbers, degrees and weights stay as they were."""
    left = np.ones(graph.vertex_count, dtype=np.bool_)
    left[list(taken)] = False
    kept = np.repeat(left, np.diff(graph.offsets)) & left[graph.neighbors]
    per_slot = {
        name: getattr(graph, name)[kept] for name in PER_SLOT if getattr(graph, name) is not None
    }
    return altered(
        graph,
        offsets=graph.offsets - np.searchsorted(np.flatnonzero(~kept), graph.offsets),
        vertices=graph.vertices[left[graph.vertices]],
        degrees=graph.degrees,
        **per_slot,
    )
