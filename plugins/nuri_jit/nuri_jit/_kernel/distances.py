"""The parts of a branch distance: between two numbers, and from a subgraph to a vertex."""

from .graph import graph, is_vertex, neighbors_of
from .heap import spend
from .language import GLOBAL, Bytes, Int32s, Record, inline
from .subgraphs import IS_CONNECTED, Subgraph

FAR = 255  # hops
LARGEST_GAP = 1e100


class Targets(Record):
    """The vertices that `relevant` has asked for, each with its distance from every other."""

    numbers: Int32s  # by vertex: 1 + its place among them, or 0
    count: int
    hops: Bytes
    queue: Int32s


targets: Targets = GLOBAL


@inline
def gap(a: float, b: float) -> float:
    difference = abs(a - b)
    return max(difference, 1e-12) if difference < LARGEST_GAP else LARGEST_GAP


def hops_to(s: Subgraph, target: int) -> float:
    """Just 1 where any vertex may be added, or there are too many targets."""
    if not (IS_CONNECTED and is_vertex(target)):
        return 1.0
    if targets.numbers[target] == 0:
        if (targets.count + 1) * graph.size > len(targets.hops):
            return 1.0
        measure_from(target, targets.hops[targets.count * graph.size :])
        targets.count += 1
        targets.numbers[target] = targets.count
    hops, least = targets.hops[(targets.numbers[target] - 1) * graph.size :], FAR
    spend(s.size)
    for vertex in s.path.vertices[: s.size]:
        least = min(least, hops[vertex])
    return float(least)


def measure_from(target: int, hops: Bytes) -> None:
    for vertex in range(graph.size):
        hops[vertex] = FAR
    queue, start, end = targets.queue, 0, 1
    queue[0], hops[target] = target, 0
    while start < end and hops[queue[start]] + 1 < FAR:
        for vertex in neighbors_of(queue[start]):
            if hops[vertex] == FAR:
                queue[end], hops[vertex], end = vertex, hops[queue[start]] + 1, end + 1
        start += 1
