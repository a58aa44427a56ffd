"""What may be added to a subgraph, so that each is made once. The order is the core's.

A dive is `free` of that order, and may add whatever touches the subgraph.
"""

from .arithmetic import require
from .functions import HAS_EXTENSIONS, extensions
from .graph import INWARDS, OUTWARDS, adjacent, graph, has_edge, is_vertex, neighbors_of
from .heap import allocate, release, spend
from .language import Int64s, inline
from .lists import merge_runs, sort_ints
from .subgraphs import (
    GROWS_BY_EDGES,
    LOW_HALF,
    Subgraph,
    has_element,
    is_member,
    last_vertex,
    mark_first,
    path,
)


def find_deltas(s: Subgraph, buffer: Int64s, free: bool) -> tuple[Int64s, bool]:
    """In order, at the start of `buffer`; and whether `extensions` offered a stray."""
    release(s.depth)
    if HAS_EXTENSIONS:
        return offered_deltas(s, buffer, free)
    last, count = path.elements[s.depth - 1], 0
    require(len(buffer) >= len(s.parent.deltas))
    for delta in s.parent.deltas:
        buffer[count] = delta
        count += is_after(delta, last, free)
    if GROWS_BY_EDGES:
        for position in range(s.parent.size, s.size):
            count = merged(buffer, count, add_edges(s, position, buffer, count, free))
    else:
        count = merged(buffer, count, add_vertices(s, buffer, count, free))
    spend(count)
    return buffer[:count], False


@inline
def is_after(element: int, other: int, free: bool) -> bool:
    return (element > other) | (free & (element != other))


@inline
def merged(buffer: Int64s, middle: int, end: int) -> int:
    merge_runs(buffer[:end], middle, allocate(end - middle), 1, 1)
    return end


def add_vertices(s: Subgraph, buffer: Int64s, count: int, free: bool) -> int:
    """Those that only the last vertex reaches."""
    near, first = neighbors_of(last_vertex(s)), path.vertices[0]
    require(len(buffer) - count >= len(near))
    spend(len(near))
    mark_first(path, s.size - 1)
    for vertex in near:
        buffer[count] = vertex
        count += is_after(vertex, first, free) & (path.degrees[vertex] == 0)
    mark_first(path, s.size)
    return count


def add_edges(s: Subgraph, position: int, buffer: Int64s, count: int, free: bool) -> int:
    """Those at a new vertex that touch no earlier one."""
    vertex, start = path.vertices[position], count
    require(len(buffer) - count >= 2 * len(neighbors_of(vertex)))
    for slot in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = graph.neighbors[slot]
        if is_member(s, other) and path.positions[other] < position:
            continue
        ways = OUTWARDS if vertex < other else INWARDS
        ways = graph.directions[slot] if len(graph.directions) else ways
        if ways & OUTWARDS and is_after(vertex << 32 | other, path.elements[0], free):
            buffer[count], count = vertex << 32 | other, count + 1
        if ways & INWARDS and is_after(other << 32 | vertex, path.elements[0], free):
            buffer[count], count = other << 32 | vertex, count + 1
    if len(graph.directions):
        sort_ints(buffer[start:count])
    return count


def offered_deltas(s: Subgraph, buffer: Int64s, free: bool) -> tuple[Int64s, bool]:
    offered, count, stray = extensions(s), 0, False
    require(len(buffer) >= offered.size)
    spend(offered.size * s.depth)
    for index in range(offered.size):
        delta = offered.words[index]
        if GROWS_BY_EDGES:
            delta = as_edge(offered.words[2 * index], offered.words[2 * index + 1])
        position = first_touching(s, delta)
        stray |= position < 0
        buffer[count] = delta
        count += position >= 0 and (
            not has_element(s, delta) if free else follows(s, delta, position)
        )
    sort_ints(buffer[:count])
    distinct = min(count, 1)
    for delta in buffer[distinct:count]:
        buffer[distinct] = delta
        distinct += delta != buffer[distinct - 1]
    return buffer[:distinct], stray


@inline
def as_edge(u: int, v: int) -> int:
    require(is_vertex(u) and is_vertex(v))
    return u << 32 | v if u < v or len(graph.directions) else v << 32 | u


@inline
def first_touching(s: Subgraph, delta: int) -> int:
    """The position of the first element that it touches, or is; else -1."""
    u, v = delta >> 32, delta & LOW_HALF
    if GROWS_BY_EDGES and not has_edge(u, v):
        return -1
    if not GROWS_BY_EDGES and not is_vertex(delta):
        return -1
    for position in range(s.depth):
        own = path.elements[position]
        if GROWS_BY_EDGES:
            source, target = own >> 32, own & LOW_HALF
            if u == source or u == target or v == source or v == target:  # noqa: SIM109
                return position
        elif own == delta or adjacent(own, delta):
            return position
    return -1


@inline
def follows(s: Subgraph, delta: int, position: int) -> bool:
    greatest = path.elements[0]
    for later in path.elements[position + 1 : s.depth]:
        greatest = max(greatest, later)
    return delta > greatest
