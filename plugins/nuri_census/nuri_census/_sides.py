"""The two sides of a bipartite graph."""

from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Int32s, Int64s
from nuri_core.plugin import Array

from ._jit import jit, pointers


class Sides(NamedTuple):
    is_second: Array  # for each vertex
    guessed: bool  # whether one of several components might as well lie the other way round


def sides_of(graph: nuri.Graph) -> Sides | None:
    """None if it is not bipartite.

    Each component has two sides of its own. Labels say which go together, or else the direction of
    most edges does, or else the first vertex of each component is on the first side.
    """
    places, queue = np.full((2, graph.vertex_count), -1, np.int64)
    if not _colour(graph.offsets, graph.neighbors, places, queue):
        return None
    roots, is_second, owners = places >> 1, places & 1 > 0, graph.slot_owners()
    if graph.labels is not None and len(owners):
        by_label = graph.labels == graph.labels[owners[0]]
        if (by_label[owners] != by_label[graph.neighbors]).all():
            return Sides(by_label, False)
    sources = owners[:0] if graph.directions is None else owners[graph.directions & 1 > 0]
    votes = np.bincount(roots[sources], 2 * is_second[sources] - 1, len(roots))
    components = np.unique(roots[graph.degrees > 0])
    guessed = len(components) > 1 and not votes[components].all()
    return Sides(is_second ^ (votes[roots] > 0), guessed)


@jit.entry
def _colour(offsets: Int64s, neighbors: Int32s, places: Int64s, queue: Int64s) -> bool:
    """A vertex's place becomes twice the first vertex of its component, plus its side."""
    count, offsets, neighbors = len(places), pointers(offsets), pointers(neighbors)
    for root in range(count):
        if places[root] >= 0:
            continue
        places[root], queue[0], head, tail = 2 * root, root, 0, 1
        while head < tail:
            vertex, head = queue[head], head + 1
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbors[slot]
                if places[other] == places[vertex]:
                    return False
                if places[other] < 0:
                    places[other], queue[tail], tail = places[vertex] ^ 1, other, tail + 1
    return True
