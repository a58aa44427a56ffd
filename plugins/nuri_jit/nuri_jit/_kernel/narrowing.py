"""What `compiled-subset` asks about one subgraph: its candidates, its bounds, and its result."""

from .arithmetic import require
from .functions import (
    HAS_BOUND_WITH,
    HAS_PRIORITY,
    PRIORITY_WIDTH,
    SCORE_WIDTH,
    bound_with,
    expandable,
    priority,
    relevant,
    score,
)
from .graph import neighbors_of
from .heap import copy_words, meter, release
from .language import (
    GLOBAL,
    Bytes,
    Fallback,
    Floats,
    Int32s,
    Int64s,
    Record,
    inline,
    local_floats,
    lowest_bit,
)
from .ordering import order
from .ranks import clearly_exceeds, copy_row, exceeds
from .reports import accepts, cutoff, report_result, reports, survives
from .subgraphs import Subgraph, grow, is_member, mark_first, path
from .universe import adjacent_members, flip_bit, span_degree, universe

CALL_WORK = 3

# Rules for choosing a candidate.
USUAL = 0  # by priority; or else the likeliest to fail, which has the fewest neighbours in `s`
MOST_LINKED = 1  # in the span
CLOSEST = 2  # with the most neighbours in `s`, and then the fewest in the span


class Rules(Record):
    hops: int  # 0 for any number
    maximal: int


class Scratch(Record):
    words: Int64s  # a stack of rows and bits
    top: int
    vertices: Int32s  # a stack of universes
    vertex_top: int
    queue: Int32s
    seen: Bytes  # all 0 between uses
    universes: int


rules: Rules = GLOBAL
scratch: Scratch = GLOBAL


@inline
def take_words(count: int) -> Int64s:
    require(scratch.top + count <= len(scratch.words))
    scratch.top += count
    return scratch.words[scratch.top - count : scratch.top]


@inline
def give_bits(s: Subgraph) -> None:
    s.members, s.candidates = take_words(universe.words), take_words(universe.words)
    s.span, s.universe = take_words(universe.words), universe.number


def with_candidate(s: Subgraph, place: int) -> Subgraph:
    """The child, with all the other candidates of `s`."""
    child = grow(s, universe.vertices[place])
    give_bits(child)
    copy_words(child.members, s.members, universe.words)
    copy_words(child.candidates, s.candidates, universe.words)
    copy_words(child.span, s.span, universe.words)
    flip_bit(child.members, place)
    flip_bit(child.candidates, place)
    return child


@inline
def drop(s: Subgraph, place: int) -> None:
    flip_bit(s.candidates, place)
    flip_bit(s.span, place)


@inline
def next_place(bits: Int64s, after: int) -> int:
    """The first bit beyond that place, or -1."""
    index = (after + 1) >> 6
    word = bits[index] & (-1 << ((after + 1) & 63)) if index < len(bits) else 0
    while word == 0:
        index += 1
        if index >= len(bits):
            return -1
        word = bits[index]
    return index * 64 + lowest_bit(word)


@inline
def before_call(s: Subgraph) -> None:
    release(s.depth)
    meter.work += CALL_WORK + min(universe.words, 64)


def may_add(s: Subgraph, vertex: int) -> bool:
    before_call(s)
    return expandable(s, vertex)


def keep_expandable(s: Subgraph) -> None:
    for index in range(universe.words):
        word = s.candidates[index]
        while word:
            place, word = index * 64 + lowest_bit(word), word & (word - 1)
            if not may_add(s, universe.vertices[place]):
                drop(s, place)


@inline
def can_win_with(s: Subgraph, vertex: int) -> bool:
    limit = local_floats(SCORE_WIDTH)
    before_call(s)
    try:
        return survives(bound_with(s, vertex, limit), limit)
    except Fallback:
        require(universe.is_open != 0)  # there it may only have tried to list the span
        return True


def can_win_far(s: Subgraph, vertex: int) -> bool:
    return not (HAS_BOUND_WITH and cutoff.prune) or can_win_with(s, vertex)


def narrow(s: Subgraph) -> bool:
    """Drop the candidates that cannot win, until none is dropped. False if a member cannot."""
    changed = HAS_BOUND_WITH and cutoff.prune != 0
    while changed:
        for position in range(s.size - 1, -1, -1):
            if not can_win_far(s, path.vertices[position]):
                return False
        changed = False
        for index in range(universe.words):
            word = s.candidates[index]
            while word:
                place, word = index * 64 + lowest_bit(word), word & (word - 1)
                if not can_win_with(s, universe.vertices[place]):
                    drop(s, place)
                    changed = True
    return True


def choose(s: Subgraph, rule: int) -> int:
    """The place of a candidate."""
    if HAS_PRIORITY and rule == USUAL:
        return choose_by_priority(s)
    chosen, least = -1, 0
    for index in range(universe.words):
        word = s.candidates[index]
        while word:
            place, word = index * 64 + lowest_bit(word), word & (word - 1)
            vertex = universe.vertices[place]
            before_call(s)
            key, inside = span_degree(s, vertex), adjacent_members(s, vertex) << 32
            key = -key if rule == MOST_LINKED else key - inside if rule == CLOSEST else key + inside
            if chosen < 0 or key < least:
                chosen, least = place, key
    return chosen


def choose_by_priority(s: Subgraph) -> int:
    row, best = local_floats(PRIORITY_WIDTH), local_floats(PRIORITY_WIDTH)
    chosen, place, top = -1, next_place(s.candidates, -1), scratch.top
    while place >= 0:
        child = with_candidate(s, place)
        before_call(child)
        priority(child, row)
        if chosen < 0 or exceeds(row, best, PRIORITY_WIDTH):
            chosen = place
            copy_row(best, row, PRIORITY_WIDTH)
        place, scratch.top = next_place(s.candidates, place), top
    return chosen


def offer(s: Subgraph, promised: Floats) -> None:
    value = local_floats(SCORE_WIDTH)
    before_call(s)
    if relevant(s):
        score(s, value)
        require(
            not (
                exceeds(value, promised, SCORE_WIDTH)
                and clearly_exceeds(value, promised, SCORE_WIDTH)
            )
        )
        if accepts(value) and not (rules.maximal and extends(s)):
            report_result(s.depth, value)
    reports.candidates += 1


def is_relevant_with(s: Subgraph, vertex: int) -> bool:
    child = grow(s, vertex)
    before_call(child)
    return relevant(child)


def extends(s: Subgraph) -> bool:
    """Whether a vertex, candidate or not, makes a larger result of it."""
    place = next_place(s.candidates, -1)
    while place >= 0:
        if is_relevant_with(s, universe.vertices[place]):
            return True
        place = next_place(s.candidates, place)
    start = path.vertices[0]
    for member in path.vertices[: s.size]:
        meter.work += len(neighbors_of(member))
        start = member if len(neighbors_of(member)) < len(neighbors_of(start)) else start
    mark_first(path, s.size)
    for hops in range(1 if rules.hops > 1 else rules.hops, rules.hops + 1, max(rules.hops - 1, 1)):
        for vertex in within(start, hops):
            if not is_member(s, vertex) and may_add(s, vertex) and is_relevant_with(s, vertex):
                return True
    return False


def within(start: int, hops: int) -> Int32s:
    """The vertices so many hops from it, or with 0 all of them."""
    if hops == 0:
        return order.vertices
    queue, done, count = scratch.queue, 0, 1
    queue[0], scratch.seen[start] = start, 1
    for _ in range(hops):
        level = queue[done:count]
        for vertex in level:
            meter.work += len(neighbors_of(vertex))
            for neighbor in neighbors_of(vertex):
                queue[count] = neighbor
                count += 1 - scratch.seen[neighbor]
                scratch.seen[neighbor] = 1
        done += len(level)
        if done == count:
            break
    for vertex in queue[:count]:
        scratch.seen[vertex] = 0
    return queue[:count]
