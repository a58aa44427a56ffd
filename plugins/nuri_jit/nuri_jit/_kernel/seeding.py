"""From a seed to its universe. `bound_with` is asked as early, and as cheaply, as it can be.

It is asked of the seed alone; then of its later neighbours, again and again; and then once of each
vertex further away, from counts. Rows of bits are built only for what is left.
"""

from .arithmetic import require
from .derived import tightened
from .functions import SCORE_WIDTH, UNBOUNDED, bound
from .heap import clear_words, meter
from .language import INFINITY, Fallback, Int32s, local_floats
from .narrowing import (
    before_call,
    can_win_far,
    give_bits,
    keep_expandable,
    narrow,
    next_place,
    rules,
    scratch,
    take_words,
)
from .ordering import order, ranks_from
from .reports import survives
from .span_bounds import bound_in_span
from .subgraphs import Subgraph, path
from .universe import (
    count_bits,
    fill_rows,
    flip_bit,
    has_bit,
    matrix_words,
    move_to,
    row_at,
    universe,
)


def vertex_buffer() -> Int32s:
    require(len(scratch.vertices) - scratch.vertex_top > len(order.vertices))
    return scratch.vertices[scratch.vertex_top :]


def settle(s: Subgraph, vertices: Int32s) -> None:
    """Make these, from `vertex_buffer`, the universe. The members of `s` come first, and the
    rest are its candidates."""
    require(scratch.top + matrix_words(len(vertices)) + 3 * len(vertices) <= len(scratch.words))
    rows = take_words(matrix_words(len(vertices)))
    scratch.vertex_top, scratch.universes = (
        scratch.vertex_top + len(vertices),
        scratch.universes + 1,
    )
    move_to(vertices, rows, scratch.universes)
    fill_rows()
    give_bits(s)
    clear_words(s.members)
    clear_words(s.candidates)
    for place in range(len(vertices)):
        flip_bit(s.members if place < s.size else s.candidates, place)
    for index in range(universe.words):
        s.span[index] = s.members[index] | s.candidates[index]


def list_span(s: Subgraph, buffer: Int32s) -> int:
    for position in range(s.size):
        buffer[position] = path.vertices[position]
    count, place = s.size, next_place(s.candidates, -1)
    while place >= 0:
        buffer[count], count, place = (
            universe.vertices[place],
            count + 1,
            next_place(s.candidates, place),
        )
    return count


def open_universe(s: Subgraph, floor: int) -> None:
    """The seed's span is then every vertex from that rank on."""
    universe.is_open, universe.seed, universe.floor = True, path.vertices[0], floor
    settle(s, vertex_buffer()[:0])


def open_seed(s: Subgraph, floor: int) -> bool:
    """Give the seed its candidates, from that rank on. False if no result can have it."""
    seed = path.vertices[0]
    open_universe(s, floor)
    if not (can_win_far(s, seed) and has_hope(s)):
        return False
    buffer, count = vertex_buffer(), 1
    buffer[0] = seed
    for rank in ranks_from(seed, floor):
        buffer[count], count = order.vertices[rank], count + 1
    universe.is_open = rules.hops != 1
    settle(s, buffer[:count])
    if universe.is_open and len(universe.rows):
        for place in range(count):
            beyond = len(ranks_from(buffer[place], universe.floor))
            universe.outside[place] = beyond - count_bits(row_at(place))
    keep_expandable(s)
    if universe.is_open:
        if not (narrow(s) and has_hope(s)):
            return False
        add_far(s)
        keep_expandable(s)
    return True


def has_hope(s: Subgraph) -> bool:
    limit = local_floats(SCORE_WIDTH)
    before_call(s)
    try:
        limit[0] = INFINITY
        if not survives(tightened(UNBOUNDED, limit, bound_in_span(s, 0)), limit):
            return False
        return survives(bound(s, limit), limit)
    except Fallback:  # it may only have tried to list the span
        return True


def add_far(s: Subgraph) -> None:
    """Close the universe, with the vertices that are further away and can still win."""
    buffer = vertex_buffer()
    count = list_span(s, buffer)
    touched = count_neighbors(s)
    universe.counted, start = True, count
    if rules.hops == 0:
        for rank in range(universe.floor + 1, len(order.vertices)):
            count = add_if_winning(s, rank, buffer, count)
    else:
        for rank in scratch.queue[:touched]:
            if universe.shared[rank]:
                count = add_if_winning(s, rank, buffer, count)
        for _ in range(min(rules.hops - 2, len(order.vertices))):
            level, start = buffer[start:count], count
            touched, count = add_next_level(s, level, touched, buffer, count)
    for rank in scratch.queue[:touched]:
        universe.shared[rank], universe.lost[rank], scratch.seen[rank] = 0, 0, 0
    universe.counted, universe.is_open = False, False
    settle(s, buffer[:count])


def count_neighbors(s: Subgraph) -> int:
    """Fill in `shared` and `lost`. Returns how many ranks that has put in the queue."""
    queue, seen, touched = scratch.queue, scratch.seen, 0
    for place in range(1, len(universe.vertices)):
        ranks = ranks_from(universe.vertices[place], universe.floor + 1)
        counts = universe.shared if has_bit(s.span, place) else universe.lost
        meter.work += len(ranks)
        for rank in ranks:
            queue[touched] = rank
            touched += 1 - seen[rank]
            seen[rank] = 1
            counts[rank] += 1
    return touched


def add_next_level(
    s: Subgraph, level: Int32s, touched: int, buffer: Int32s, count: int
) -> tuple[int, int]:
    """`seen` is 2 for what has been asked about here."""
    for vertex in level:
        for rank in ranks_from(vertex, universe.floor + 1):
            meter.work += 1
            if scratch.seen[rank] < 2 and not universe.shared[rank]:
                scratch.queue[touched] = rank
                touched, scratch.seen[rank] = touched + 1 - scratch.seen[rank], 2
                count = add_if_winning(s, rank, buffer, count)
    return touched, count


def add_if_winning(s: Subgraph, rank: int, buffer: Int32s, count: int) -> int:
    buffer[count] = order.vertices[rank]
    return count + (universe.places_by_rank[rank] < 0 and can_win_far(s, buffer[count]))
