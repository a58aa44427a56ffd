"""Finding one occurrence of a shape that is known to occur."""

from typing import NamedTuple

import numpy as np

from nuri_core.kernels import DegreeOrder, Int64s

from ._adjacency import are_adjacent, degree_of
from ._jit import jit, pointers
from ._shapes import Edge

_WORK_IN_A_CALL = 300_000
_EFFORTS = [8**power for power in range(2, 21)]


class Embedding(NamedTuple):
    """By depth."""

    size: int
    beside: Int64s  # a mask of the earlier depths that it is adjacent to
    degrees: Int64s
    images: Int64s
    cursors: Int64s
    ends: Int64s


def occurrence(graph: DegreeOrder, size: int, edges: list[Edge]) -> list[int]:
    """The ranks of its vertices. Each start gets a growing effort, so none holds up the rest."""
    around = [{y for edge in edges if x in edge for y in edge} - {x} for x in range(size)]
    order: list[int] = []
    while left := [x for x in range(size) if x not in order]:
        order.append(max(left, key=lambda x: (len(around[x].intersection(order)), len(around[x]))))
    beside = [sum((y in around[x]) << n for n, y in enumerate(order)) for x in order]
    tables = np.array(
        [beside, [len(around[x]) for x in order], *np.zeros((3, size), int)], np.int64
    )
    embedding = Embedding(size, *tables)
    for effort in _EFFORTS:
        starts = max(_WORK_IN_A_CALL // effort, 1)
        for end in range(len(graph.vertices), 0, -starts):
            if _embed(graph, embedding, max(end - starts, 0), end, effort):
                return [embedding.images.item(order.index(x)) for x in range(size)]
    raise AssertionError("a shape was counted that does not occur")


@jit.entry
def _embed(graph: DegreeOrder, shape: Embedding, low: int, high: int, effort: int) -> bool:
    graph, shape = pointers(graph), pointers(shape)
    for start in range(high - 1, low - 1, -1):
        shape.images[0], work = start, 0
        depth = int(degree_of(graph, start) >= shape.degrees[0])
        _open(graph, shape, depth)
        while depth and work < effort:
            if shape.cursors[depth] == shape.ends[depth]:
                depth -= 1
                continue
            shape.images[depth] = graph.neighbors[shape.cursors[depth]]
            shape.cursors[depth], work = shape.cursors[depth] + 1, work + 1
            if _fits(graph, shape, depth):
                if depth == shape.size - 1:
                    return True
                depth += 1
                _open(graph, shape, depth)
    return False


@jit.helper
def _open(graph: DegreeOrder, shape: Embedding, depth: int) -> None:
    """The candidates are the neighbours of the lowest image that it must be adjacent to."""
    anchor = -1
    for earlier in range(depth):
        if shape.beside[depth] >> earlier & 1 and not 0 <= anchor < shape.images[earlier]:
            anchor = shape.images[earlier]
    if anchor >= 0:
        shape.cursors[depth], shape.ends[depth] = graph.offsets[anchor], graph.offsets[anchor + 1]


@jit.inline
def _fits(graph: DegreeOrder, shape: Embedding, depth: int) -> bool:
    vertex = shape.images[depth]
    fits = degree_of(graph, vertex) >= shape.degrees[depth]
    for earlier in range(depth):
        other, wanted = shape.images[earlier], shape.beside[depth] >> earlier & 1
        fits = fits and other != vertex and are_adjacent(graph, vertex, other) == wanted
    return bool(fits)
