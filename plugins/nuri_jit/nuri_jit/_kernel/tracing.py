"""Adding an item that does not touch the subgraph, by a short way through the graph."""

from .graph import neighbors_of
from .greedy import below, edge_item, element_of, go_to, greedy, has_item, items, take
from .heap import meter
from .language import GLOBAL, Floats, Int32s, Int64s, Record
from .subgraphs import GROWS_BY_EDGES, LOW_HALF, Subgraph, is_member, path

LONGEST_TRACE = 3000  # edges


class Tracing(Record):
    merits: Floats  # for each vertex, its score alone
    queue: Int32s
    traced: Int64s  # by vertex: the serial of the last trace that reached it
    towards: Int32s  # then: the next vertex on the way to the target
    sums: Floats  # and the merits of that way


tracing: Tracing = GLOBAL


def end_of(item: int) -> int:
    return element_of(item) >> (32 * below(2)) & LOW_HALF if GROWS_BY_EDGES else item


def reach(s: Subgraph, item: int) -> Subgraph:
    """Add it, by a shortest way of good vertices."""
    if has_item(s, item) or not greedy.is_connected:
        return take(s, item)
    vertex = trace(s, end_of(item))
    last = -1 if vertex < 0 else beside(s, vertex)
    while vertex >= 0:
        if not is_member(s, vertex):
            step = joining(last, vertex) if GROWS_BY_EDGES else vertex
            s = take(s, step)
        if not is_member(s, vertex):
            return s
        if tracing.towards[vertex] < 0:
            return take(s, item)
        last, vertex = vertex, tracing.towards[vertex]
    return s


def beside(s: Subgraph, vertex: int) -> int:
    for other in neighbors_of(vertex)[: len(neighbors_of(vertex)) * GROWS_BY_EDGES]:
        if is_member(s, other):
            return other
    return -1


def joining(u: int, v: int) -> int:
    """The item of an edge between them."""
    forward = edge_item(u, v)
    return forward if forward >= 0 else edge_item(v, u)


def trace(s: Subgraph, target: int) -> int:
    """Search breadth first from it. Returns the best of the first vertices to touch `s`, or -1."""
    go_to(s.depth)
    queue, start, end, scanned = tracing.queue, 0, 1, 0
    queue[0], tracing.traced[target] = target, greedy.serial
    tracing.towards[target], tracing.sums[target] = -1, 0.0
    while start < end:
        level, best = end, -1
        for vertex in queue[start:level]:
            is_free = GROWS_BY_EDGES or items.banned[vertex] != greedy.round
            if is_free and (path.degrees[vertex] > 0 or is_member(s, vertex)):
                best = vertex if best < 0 or is_better_way(vertex, best) else best
        if best >= 0 or scanned > LONGEST_TRACE:
            meter.work += 3 * scanned + 10
            return best
        for vertex in queue[start:level]:
            if scanned <= LONGEST_TRACE and (
                GROWS_BY_EDGES or items.banned[vertex] != greedy.round
            ):
                end, scanned = spread(vertex, end), scanned + len(neighbors_of(vertex))
        start = level
    meter.work += 3 * scanned + 10
    return -1


def is_better_way(vertex: int, other: int) -> bool:
    own, theirs = tracing.sums[vertex], tracing.sums[other]
    return own > theirs or (own == theirs and below(2) == 0)


def spread(vertex: int, end: int) -> int:
    for other in neighbors_of(vertex):
        if tracing.traced[other] != greedy.serial:
            tracing.traced[other], tracing.towards[other] = greedy.serial, vertex
            tracing.sums[other] = tracing.sums[vertex] + tracing.merits[other]
            tracing.queue[end], end = other, end + 1
    return end
