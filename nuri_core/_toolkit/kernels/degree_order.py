"""A graph renumbered by degree, which is how counting avoids the hubs."""

from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from .arguments import Int32s, Int64s


class DegreeOrder(NamedTuple):
    """A vertex is its rank, the least degree first. Each list of neighbours is sorted.

    Examples
    --------
    >>> star = nuri.Graph([(0, 1), (0, 2)])
    >>> DegreeOrder.of(star.offsets, star.neighbors).vertices.tolist()
    [1, 2, 0]
    """

    offsets: Int64s
    neighbors: Int32s
    later: Int64s  # of each vertex, the slot of its first neighbour of higher rank
    vertices: Int32s  # the graph's own number for each rank

    @classmethod
    def of(cls, offsets: Array, neighbors: Array, first: Array | None = None) -> "DegreeOrder":
        """The vertices in the mask `first` come before all the others."""
        degrees = np.diff(offsets)
        narrow = degrees.astype(np.min_scalar_type(degrees.max(initial=0)))  # for a radix sort
        vertices = np.argsort(narrow, kind="stable").astype(np.int32)
        if first is not None:
            vertices = vertices[np.argsort(~first[vertices], kind="stable")]
        keys, shift = _keys(offsets, neighbors, vertices)
        keys.sort()
        ranks = np.arange(len(vertices), dtype=keys.dtype)
        later = np.searchsorted(keys, ranks << shift | ranks)
        keys &= (1 << shift) - 1
        return cls(
            np.append(0, np.cumsum(degrees[vertices])), keys.astype(np.int32), later, vertices
        )

    def slots(self, offsets: Array, neighbors: Array) -> Array:
        """For each slot, that of the same edge in the graph which this was made of."""
        return np.argsort(_keys(offsets, neighbors, self.vertices)[0])


def _keys(offsets: Array, neighbors: Array, vertices: Array) -> tuple[Array, int]:
    shift = max(len(vertices) - 1, 1).bit_length()
    rank: Array = np.empty(len(vertices), np.uint32 if shift <= 16 else np.int64)
    rank[vertices] = np.arange(len(vertices))
    keys = np.repeat(rank << shift, np.diff(offsets))
    keys |= rank.take(neighbors)
    return keys, shift
