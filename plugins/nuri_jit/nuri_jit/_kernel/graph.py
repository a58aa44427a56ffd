"""The members of `Graph`."""

from .arithmetic import require
from .heap import meter, spend
from .language import GLOBAL, Bytes, Floats, Int32s, Int64s, Record, bit_count, inline
from .tables import insert_new, new_table, set_order

NO_TEXT = -1
OUTWARDS = 1
INWARDS = 2


class Graph(Record):
    """An array that the graph lacks is empty."""

    size: int
    offsets: Int64s
    neighbors: Int32s
    directions: Bytes
    weights: Floats
    edge_weights: Floats
    sums_are_exact: int  # whether edge weights add up to the same in any order
    labels: Int32s
    label_texts: Int64s
    edge_labels: Int32s
    edge_label_texts: Int64s  # empty, too, if an edge has two labels
    matrix: Int64s  # a row of bits for each vertex of a small graph
    first_slots: Int32s  # for each word of the matrix, the slot of its first bit
    row_words: int
    in_set_order: Int32s  # like `neighbors`, filled on demand
    is_in_set_order: Bytes


graph: Graph = GLOBAL


@inline
def is_vertex(vertex: int) -> bool:
    return 0 <= vertex < graph.size


@inline
def neighbors_of(vertex: int) -> Int32s:
    return graph.neighbors[graph.offsets[vertex] : graph.offsets[vertex + 1]]


def neighbors_in_set_order(vertex: int) -> Int32s:
    ordered = graph.in_set_order[graph.offsets[vertex] : graph.offsets[vertex + 1]]
    if not graph.is_in_set_order[vertex]:
        table, work = new_table(2), meter.work
        for neighbor in neighbors_of(vertex):
            insert_new(table, neighbor, neighbor, 2)
        keys = set_order(table)
        for index in range(len(keys)):
            ordered[index] = keys[index]
        graph.is_in_set_order[vertex] = 1
        meter.work = work  # or the work would depend on what this thread did before
    return ordered


@inline
def first_not_below(values: Int32s, wanted: int) -> int:
    low, size = 0, len(values)
    while size > 1:
        half = size >> 1
        low, size = low + half if values[low + half - 1] < wanted else low, size - half
    return low + (size > 0 and values[low] < wanted)


def search_slot(u: int, v: int) -> int:
    spend(4)
    near = neighbors_of(u)
    index = first_not_below(near, v)
    return graph.offsets[u] + index if index < len(near) and near[index] == v else -1


@inline
def graph_slot(u: int, v: int) -> int:
    if not graph.row_words:
        return search_slot(u, v)
    word = u * graph.row_words + (v >> 6)
    if not graph.matrix[word] >> (v & 63) & 1:
        return -1
    return graph.first_slots[word] + bit_count(graph.matrix[word] & ((1 << (v & 63)) - 1))


@inline
def graph_adjacent(u: int, v: int) -> bool:
    if graph.row_words:
        return graph.matrix[u * graph.row_words + (v >> 6)] >> (v & 63) & 1 != 0
    if len(neighbors_of(u)) > len(neighbors_of(v)):
        u, v = v, u
    return search_slot(u, v) >= 0


@inline
def find_slot(u: int, v: int) -> int:
    """The slot of the edge from u to v, or -1. A strategy may know a faster way."""
    return graph_slot(u, v)


@inline
def adjacent(u: int, v: int) -> bool:
    """Whether an edge joins them, either way. A strategy may know a faster way."""
    return graph_adjacent(u, v)


@inline
def slot(u: int, v: int) -> int:
    found = find_slot(u, v)
    require(found >= 0)
    return found


@inline
def has_edge(u: int, v: int) -> bool:
    if not len(graph.directions):
        return adjacent(u, v)
    return adjacent(u, v) and graph.directions[find_slot(u, v)] & OUTWARDS != 0


@inline
def edge_weight(u: int, v: int) -> float:
    return graph.edge_weights[slot(u, v)] if len(graph.edge_weights) else 1.0


@inline
def label(vertex: int) -> int:
    return graph.label_texts[graph.labels[vertex]] if len(graph.labels) else NO_TEXT


@inline
def edge_label(u: int, v: int) -> int:
    if not len(graph.edge_labels):
        return NO_TEXT
    require(len(graph.edge_label_texts) > 0)
    return graph.edge_label_texts[graph.edge_labels[slot(u, v)]]
