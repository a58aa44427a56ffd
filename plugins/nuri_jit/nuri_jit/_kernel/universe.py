"""The vertices that a `subset` search is working among, with their edges as rows of bits.

While a seed is being opened, the universe holds only its neighbours, and is *open*: the span then
also has every later vertex outside it. Counts are exact for that span, and it cannot be listed.
"""

from .arithmetic import require
from .graph import graph, graph_adjacent, graph_slot, neighbors_of
from .heap import allocate, clear_words, heap, meter, spend
from .language import GLOBAL, Int32s, Int64s, Record, bit_count, cast, inline, words_in
from .lists import List
from .ordering import later_ranks, order, ranks_from
from .subgraphs import Subgraph, counted_degree

MAX_MATRIX = 8192  # vertices; a larger universe makes each row when it is needed
MAX_SLOTS = 256


class Universe(Record):
    number: int  # a new one for each
    vertices: Int32s
    words: int  # in a row
    rows: Int64s
    slots: Int32s  # for each pair, its slot or -1, if edges have values
    places: Int32s  # by vertex: where it is in `vertices`, or -1
    places_by_rank: Int32s
    slot_buffer: Int32s
    is_open: int
    seed: int  # the rest are for an open one
    floor: int  # the least rank in the span: as a rule, the seed's
    outside: Int32s  # by place: neighbours in the span that are outside the universe
    counted: int  # whether the next two are filled in
    shared: Int32s  # by rank: neighbours shared with the seed
    lost: Int32s  # by rank: neighbours that were dropped


universe: Universe = GLOBAL


@inline
def has_bit(bits: Int64s, place: int) -> bool:
    return bits[place >> 6] >> (place & 63) & 1 != 0


@inline
def flip_bit(bits: Int64s, place: int) -> None:
    bits[place >> 6] ^= 1 << (place & 63)


@inline
def count_bits(bits: Int64s) -> int:
    total = 0
    for word in bits:
        total += bit_count(word)
    return total


@inline
def count_both(a: Int64s, b: Int64s) -> int:
    total = 0
    for index in range(len(a)):
        total += bit_count(a[index] & b[index])
    return total


@inline
def row_words(size: int) -> int:
    return (size + 63) >> 6


@inline
def matrix_words(size: int) -> int:
    return size * row_words(size) if size <= MAX_MATRIX else 0


def move_to(vertices: Int32s, rows: Int64s, number: int) -> None:
    for vertex in universe.vertices:
        universe.places[vertex], universe.places_by_rank[order.ranks[vertex]] = -1, -1
    for place in range(len(vertices)):
        universe.places[vertices[place]] = place
        universe.places_by_rank[order.ranks[vertices[place]]] = place
    universe.vertices, universe.rows, universe.number = vertices, rows, number
    universe.words = row_words(len(vertices))
    valued = len(graph.edge_weights) + len(graph.edge_labels) + len(graph.directions)
    pairs = len(vertices) * len(vertices) if valued and len(vertices) <= MAX_SLOTS else 0
    universe.slots = universe.slot_buffer[:pairs]
    for pair in range(pairs):
        universe.slots[pair] = -1


def fill_rows() -> None:
    rows, words, places = universe.rows, universe.words, universe.places_by_rank
    clear_words(rows)
    for place in range(len(universe.vertices) if len(rows) else 0):
        ranks = later_ranks(universe.vertices[place])
        meter.work += len(ranks) + words
        for rank in ranks:
            if places[rank] >= 0:
                flip_bit(rows[place * words :], places[rank])
                flip_bit(rows[places[rank] * words :], place)


@inline
def row_at(place: int) -> Int64s:
    return universe.rows[place * universe.words : (place + 1) * universe.words]


@inline
def has_row(vertex: int) -> bool:
    return (universe.places[vertex] >= 0) & (len(universe.rows) > 0)


@inline
def row_of(vertex: int) -> Int64s:
    return row_at(universe.places[vertex]) if has_row(vertex) else new_row(vertex)


def new_row(vertex: int) -> Int64s:
    spend(len(neighbors_of(vertex)))
    row = new_bits().words
    for neighbor in neighbors_of(vertex):
        if universe.places[neighbor] >= 0:
            flip_bit(row, universe.places[neighbor])
    return row


@inline
def new_bits() -> List:
    """An empty set that a function may change. Its `size` counts the changes."""
    made = cast(List, allocate(words_in(List)))
    made.size, made.words = 0, allocate(universe.words)
    clear_words(made.words)
    return made


@inline
def adjacent(u: int, v: int) -> bool:
    if has_row(u) and universe.places[v] >= 0:
        return has_bit(row_at(universe.places[u]), universe.places[v])
    return distant_adjacent(u, v)


def distant_adjacent(u: int, v: int) -> bool:
    if universe.counted and (u == universe.seed or v == universe.seed):
        other = u + v - universe.seed
        if order.ranks[other] > universe.floor and universe.places[other] < 0:
            return False
    return graph_adjacent(u, v)


@inline
def find_slot(u: int, v: int) -> int:
    a, b = universe.places[u], universe.places[v]
    if a < 0 or b < 0 or not len(universe.slots):
        return graph_slot(u, v)
    pair = a * len(universe.vertices) + b
    if universe.slots[pair] < 0:
        universe.slots[pair] = graph_slot(u, v)
    return universe.slots[pair]


@inline
def adjacent_members(s: Subgraph, vertex: int) -> int:
    if s.universe == universe.number and has_row(vertex):
        return count_both(row_at(universe.places[vertex]), s.members)
    return distant_degree(s, vertex)


def distant_degree(s: Subgraph, vertex: int) -> int:
    return counted_degree(s, vertex)


@inline
def current(s: Subgraph) -> Subgraph:
    """Only the subgraph in hand has candidates."""
    require(s.depth == heap.depth and s.universe == universe.number)
    return s


@inline
def closed(s: Subgraph) -> Subgraph:
    require(not universe.is_open)
    return current(s)


@inline
def rank_in_span(s: Subgraph, rank: int) -> bool:
    place = universe.places_by_rank[rank]
    return (
        has_bit(s.span, place) if place >= 0 else universe.is_open != 0 and rank >= universe.floor
    )


@inline
def in_span(s: Subgraph, vertex: int) -> bool:
    return order.ranks[vertex] >= 0 and rank_in_span(s, order.ranks[vertex])


@inline
def span_size(s: Subgraph) -> int:
    beyond = len(order.vertices) - universe.floor - len(universe.vertices)
    return count_bits(s.span) + (beyond if universe.is_open else 0)


@inline
def span_degree(s: Subgraph, vertex: int) -> int:
    if not has_row(vertex):
        return distant_span_degree(s, vertex)
    place = universe.places[vertex]
    return count_both(row_at(place), s.span) + (universe.outside[place] if universe.is_open else 0)


def distant_span_degree(s: Subgraph, vertex: int) -> int:
    ranks = ranks_from(vertex, universe.floor)
    if universe.is_open and not len(universe.vertices):
        return len(ranks)
    if universe.counted and order.ranks[vertex] > universe.floor:
        return len(ranks) - universe.lost[order.ranks[vertex]]
    spend(len(ranks))
    total = 0
    for rank in ranks:
        total += rank_in_span(s, rank)
    return total


@inline
def span_shared(s: Subgraph, u: int, v: int) -> int:
    with_seed = u == universe.seed or v == universe.seed
    if not (has_row(u) and has_row(v) and (with_seed or not universe.is_open)):
        return distant_span_shared(s, u, v)
    a, b, total = row_at(universe.places[u]), row_at(universe.places[v]), 0
    for index in range(len(a)):
        total += bit_count(a[index] & b[index] & s.span[index])
    return total


def distant_span_shared(s: Subgraph, u: int, v: int) -> int:
    if u == v:
        return span_degree(s, u)
    if universe.counted and (u == universe.seed or v == universe.seed):
        rank = order.ranks[u + v - universe.seed]
        if rank > universe.floor:
            return universe.shared[rank]
    if len(neighbors_of(u)) > len(neighbors_of(v)):
        u, v = v, u
    total = 0
    for rank in ranks_from(u, universe.floor):
        total += rank_in_span(s, rank) and adjacent(v, order.vertices[rank])
    return total
