"""Listing the triangles on each edge."""

import numpy as np

from nuri_core.kernels import DegreeOrder, Int32s

from ._jit import jit, pointers
from ._layout import Triangles


def triangles_of(graph: DegreeOrder) -> Triangles:
    """They take 48 bytes each."""
    place, nothing = np.zeros(len(graph.vertices), np.int32), np.empty(0, np.int32)
    starts = np.zeros(len(graph.neighbors) + 1, np.int64)
    _walk(graph, Triangles(starts, nothing, nothing, starts), place, False)
    np.cumsum(starts, out=starts)
    apexes, far_slots = np.empty((2, starts[-1]), np.int32)
    triangles = Triangles(starts, apexes, far_slots, np.diff(starts[graph.offsets]) // 2)
    _walk(graph, triangles, place, True)
    return triangles


@jit.entry
def _walk(graph: DegreeOrder, triangles: Triangles, place: Int32s, lists: bool) -> None:
    """Scan each edge's lower end. Put a slot's count in the next of `starts`, or list them."""
    count, graph, triangles, place = (
        len(place),
        pointers(graph),
        pointers(triangles),
        pointers(place),
    )
    for top in range(count):
        for slot in range(graph.offsets[top], graph.offsets[top + 1]):
            place[graph.neighbors[slot]] = slot + 1
        for down in range(graph.offsets[top], graph.later[top]):
            lower, found = graph.neighbors[down], 0
            up = graph.later[lower]
            while graph.neighbors[up] != top:
                up += 1
            for slot in range(graph.offsets[lower], graph.offsets[lower + 1]):
                apex = graph.neighbors[slot]
                if lists and place[apex]:
                    ours, theirs = triangles.starts[down] + found, triangles.starts[up] + found
                    triangles.apexes[ours] = triangles.apexes[theirs] = apex
                    triangles.far_slots[ours], triangles.far_slots[theirs] = slot, place[apex] - 1
                found += place[apex] > 0
            if not lists:
                triangles.starts[down + 1] = triangles.starts[up + 1] = found
        for slot in range(graph.offsets[top], graph.offsets[top + 1]):
            place[graph.neighbors[slot]] = 0
