"""The members of `Subgraph`. A subgraph is a prefix of a path, which holds one for each depth.

An *element* is what a subgraph grows by: a vertex, or an edge as `source << 32 | target`.
"""

from .arithmetic import corrected, require, rounding_error
from .graph import OUTWARDS, adjacent, edge_weight, find_slot, graph, has_edge, neighbors_of
from .heap import allocate, copy_words, heap, keep, spend
from .language import (
    GENERATED,
    GLOBAL,
    Floats,
    Int32s,
    Int64s,
    Record,
    address,
    cast,
    inline,
    words_in,
)
from .lists import List, append, new_list, sort_ints

FACT_WORDS: int = GENERATED
MAX_DEPTH: int = GENERATED
GROWS_BY_EDGES: bool = GENERATED
IS_CONNECTED: bool = GENERATED
SUM_IS_COMPENSATED: bool = GENERATED

LOW_HALF = 0xFFFFFFFF
# Bits of `known`. The user's facts have the others.
EDGE_COUNT = 1
WEIGHT = 2
EDGE_WEIGHT = 4


class Path(Record):
    subgraphs: Int64s
    facts: Int64s
    elements: Int64s
    vertices: Int32s
    positions: Int32s  # of each vertex in `vertices`, if it is there; else anything
    marked: int  # so many of the first vertices are counted below
    degrees: Int32s  # for each vertex, its marked neighbours
    reached: Int32s  # the vertices that have any
    reached_count: int


class Subgraph(Record):
    path: Path
    parent: "Subgraph"
    depth: int  # its elements; the subgraph of depth 0 is empty
    size: int
    known: int
    facts: Int64s
    edge_count: int
    weight: float
    edge_weight: float
    # The rest is the strategy's. Of `subset`, as bits of the universe with this number:
    universe: int
    members: Int64s
    candidates: Int64s
    span: Int64s
    # Of `vertex` and `edge`:
    deltas: Int64s  # all that may be added
    asked: Int64s  # those that it is to try
    tried: int
    children: Floats
    child_count: int


path: Path = GLOBAL


def lay_out(path: Path) -> None:
    for depth in range((MAX_DEPTH if GROWS_BY_EDGES else min(MAX_DEPTH, graph.size)) + 1):
        s = subgraph_at(path, depth)
        s.path, s.parent, s.depth = path, subgraph_at(path, max(depth - 1, 0)), depth
        s.facts = path.facts[depth * FACT_WORDS : (depth + 1) * FACT_WORDS]


@inline
def subgraph_at(path: Path, depth: int) -> Subgraph:
    return cast(Subgraph, path.subgraphs[depth * words_in(Subgraph) :])


@inline
def is_member(s: Subgraph, vertex: int) -> bool:
    position = s.path.positions[vertex]
    return position < s.size and s.path.vertices[position] == vertex


@inline
def grow(s: Subgraph, element: int) -> Subgraph:
    """The child with one more element. It replaces any other child of `s`."""
    require(s.depth < MAX_DEPTH)
    child = subgraph_at(s.path, s.depth + 1)
    child.size, child.known, s.path.elements[s.depth] = s.size, 0, element
    if not IS_CONNECTED:
        child.universe = 0
    if GROWS_BY_EDGES:
        source, target = element >> 32, element & LOW_HALF
        if not is_member(s, source):
            add_vertex(child, source)
        if not is_member(s, target):
            add_vertex(child, target)
    else:
        add_vertex(child, element)
    if address(s.path) == address(path):
        heap.floors[child.depth] = heap.floors[s.depth]
    return child


@inline
def add_vertex(s: Subgraph, vertex: int) -> None:
    if s.path.marked > s.size:
        mark_first(s.path, s.size)
    s.path.vertices[s.size], s.path.positions[vertex] = vertex, s.size
    s.size += 1


@inline
def keep_for(s: Subgraph) -> None:
    keep(s.depth if address(s.path) == address(path) else 0)


def mark_first(path: Path, count: int) -> None:
    while path.marked > count:
        path.marked -= 1
        for neighbor in neighbors_of(path.vertices[path.marked]):
            path.degrees[neighbor] -= 1
            path.reached_count -= path.degrees[neighbor] == 0
    while path.marked < count:
        for neighbor in neighbors_of(path.vertices[path.marked]):
            path.reached[path.reached_count] = neighbor
            path.reached_count += path.degrees[neighbor] == 0
            path.degrees[neighbor] += 1
        path.marked += 1


@inline
def counted_degree(s: Subgraph, vertex: int) -> int:
    path = s.path
    start = path.marked if path.marked <= s.size else 0
    total = path.degrees[vertex] if start else 0
    for member in path.vertices[start : s.size]:
        total += adjacent(member, vertex)
    return total


@inline
def adjacent_members(s: Subgraph, vertex: int) -> int:
    """How many vertices of `s` the graph joins to this one. A strategy may know a faster way."""
    return counted_degree(s, vertex)


@inline
def degree(s: Subgraph, vertex: int) -> int:
    if not GROWS_BY_EDGES:
        return adjacent_members(s, vertex)
    total = 0
    for edge in s.path.elements[: s.depth]:
        source, target = edge >> 32, edge & LOW_HALF
        if source == vertex or target == vertex:
            mutual = len(graph.directions) and source > target
            total += not (mutual and has_element(s, target << 32 | source))
    return total


def has_element(s: Subgraph, wanted: int) -> bool:
    found = False
    for element in s.path.elements[: s.depth]:
        found |= element == wanted
    return found


@inline
def last_vertex(s: Subgraph) -> int:
    return s.path.vertices[s.size - 1]


@inline
def edge_count(s: Subgraph) -> int:
    if GROWS_BY_EDGES:
        return s.depth
    if s.depth == 0:
        return 0
    if not s.known & EDGE_COUNT:
        if not s.parent.known & EDGE_COUNT:
            count_edges(s.parent)
        s.edge_count, s.known = s.parent.edge_count + added_edges(s), s.known | EDGE_COUNT
    return s.edge_count


def count_edges(s: Subgraph) -> None:
    if s.depth > 1 and not s.parent.known & EDGE_COUNT:
        count_edges(s.parent)
    s.edge_count = s.parent.edge_count + added_edges(s) if s.depth > 1 else 0
    s.known |= EDGE_COUNT


@inline
def added_edges(s: Subgraph) -> int:
    if not len(graph.directions):
        return adjacent_members(s.parent, last_vertex(s))
    return added_directed_edges(s)


def added_directed_edges(s: Subgraph) -> int:
    total = 0
    for member in s.path.vertices[: s.size - 1]:
        total += has_edge(member, last_vertex(s)) + has_edge(last_vertex(s), member)
    return total


def weight(s: Subgraph) -> float:
    if not len(graph.weights) or s.depth == 0:
        return float(s.size)
    if not s.known & WEIGHT:
        added = 0.0
        for vertex in s.path.vertices[s.parent.size : s.size]:
            added += graph.weights[vertex]
        s.weight, s.known = weight(s.parent) + added, s.known | WEIGHT
    return s.weight


def total_edge_weight(s: Subgraph) -> float:
    if not len(graph.edge_weights) or s.depth == 0:
        return float(edge_count(s))
    if not s.known & EDGE_WEIGHT:
        if GROWS_BY_EDGES:
            edge = s.path.elements[s.depth - 1]
            total = total_edge_weight(s.parent) + edge_weight(edge >> 32, edge & LOW_HALF)
        elif graph.sums_are_exact and not len(graph.directions):
            total = total_edge_weight(s.parent)
            for member in s.path.vertices[: s.size - 1]:
                slot = find_slot(member, last_vertex(s))
                total += graph.edge_weights[slot] if slot >= 0 else 0.0
        else:
            total = sum_in_order(induced_edges(s))
        s.edge_weight, s.known = total, s.known | EDGE_WEIGHT
    return s.edge_weight


def sum_in_order(edges: List) -> float:
    total, error = 0.0, 0.0
    for index in range(edges.size):
        term = edge_weight(edges.words[2 * index], edges.words[2 * index + 1])
        total, error = total + term, error + rounding_error(total, term)
    return corrected(total, error) if SUM_IS_COMPENSATED else total


def induced_edges(s: Subgraph) -> List:
    members = allocate(s.size)
    copy_words(members, s.path.elements, s.size)
    return edges_among(members)


def edges_among(vertices: Int64s) -> List:
    """Pairs, in order. The vertices must be distinct, and are sorted in place."""
    sort_ints(vertices)
    spend(len(vertices) * len(vertices))
    edges, directed = new_list(2), len(graph.directions) > 0
    for index in range(len(vertices)):
        u = vertices[index]
        for v in vertices[0 if directed else index + 1 :]:
            if adjacent(u, v) and (not directed or graph.directions[find_slot(u, v)] & OUTWARDS):
                position = append(edges, 2)
                edges.words[2 * position], edges.words[2 * position + 1] = u, v
    return edges


def neighbor_count(s: Subgraph) -> int:
    if s.size == 0:
        return 0
    path, last = s.path, neighbors_of(last_vertex(s))
    mark_first(path, s.size - 1)
    spend(len(last) + s.size)
    total = path.reached_count
    for vertex in last:
        total += path.degrees[vertex] == 0
    if IS_CONNECTED:
        return total - (s.size if s.size > 1 else 0)
    for member in path.vertices[: s.size]:
        total -= counted_degree(s, member) > 0
    return total


def neighbor_list(s: Subgraph) -> Int64s:
    path, count = s.path, 0
    mark_first(path, s.size)
    spend(path.reached_count)
    found = allocate(path.reached_count)
    for vertex in path.reached[: path.reached_count]:
        found[count] = vertex
        count += not is_member(s, vertex)
    return found[:count]
