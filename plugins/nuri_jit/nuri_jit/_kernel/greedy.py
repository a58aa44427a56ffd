"""Growing one subgraph greedily, in any order of adding, by the user's functions.

An *item* is a number for an element: a vertex itself, or an edge's place in a list. A subgraph's
*value* is a row: minus its distance from relevant, its priority until then, and its score. A
candidate waits in a heap with the gain that it last showed, and is asked again when it comes to
the top or gets a new neighbour (Minoux's lazy greedy).
"""

from .arithmetic import hash_next
from .functions import (
    HAS_EXTENSIONS,
    PRIORITY_WIDTH,
    SCORE_WIDTH,
    distance,
    expandable,
    extensions,
    may_grow,
    priority,
    score,
)
from .graph import graph, neighbors_of
from .heap import meter, release
from .language import (
    GLOBAL,
    INFINITY,
    Fallback,
    Floats,
    Int32s,
    Int64s,
    Record,
    inline,
    local_floats,
    unsigned_shift,
)
from .ranks import copy_row, exceeds, sift_down, swap_rows
from .reports import accepts, cutoff, is_full, report_result
from .subgraphs import (
    GROWS_BY_EDGES,
    IS_CONNECTED,
    MAX_DEPTH,
    Subgraph,
    counted_degree,
    grow,
    mark_first,
    path,
    subgraph_at,
)

SCORE_AT = 1 + PRIORITY_WIDTH
VALUE = SCORE_AT + SCORE_WIDTH
KEY = (
    VALUE + 4
)  # two for the distance, the other gains, a tie-break, the item, and when it was seen
JUDGING_WORK = 16
LONGEST_CALL = 2_000_000
PATIENCE = 40  # steps that bring no relevant subgraph nearer

# Rules for choosing a step.
NEAREST = 0  # to relevant, and then the best score
CHEAPEST = 1  # the least loss of score for each unit of distance, as for a set cover
EFFICIENT = 2  # the most score for each unit of slack, as for a knapsack
BY_SCORE = 3
BY_DISTANCE = 4
RULES = 5


class Items(Record):
    edges: Int64s  # in order
    starts: Int64s  # for each vertex, in `around`
    around: Int32s  # the items that a vertex brings within reach
    order: Int32s  # the best alone first
    places: Int32s  # on the path, if it is there
    banned: Int64s  # these three hold the serial of when that was last so
    offered: Int64s
    asked: Int64s


class Greedy(Record):
    random: int
    serial: int  # a new one for each subgraph that is taken
    round: int  # the serial at which this one began
    offers_of: int
    is_connected: int
    is_clique: int  # whether each vertex must be adjacent to all the others
    rule: int
    follows_priority: float
    by_links: int  # these two are 1, 0 or -1: how neighbours in `s`, and in all, break a tie
    by_degree: int
    slack: float  # of the inequalities that were last evaluated
    base_slack: float
    least: float  # the first part of a score below which the round will be rejected
    slacks: Floats  # by depth: that of `expandable`, when it allowed the item there
    blink: int  # of 100 candidates, so many are passed over (Christiaens and Vanden Berghe)
    items: Int32s  # of the path
    base: Floats  # the value of the subgraph in hand
    heap: Floats
    waiting: int
    best: Floats  # of this round: the first `best_depth` items, and then `best_last`
    best_depth: int
    best_last: int
    improvements: int
    elite: Int32s  # the items that were last chosen, or -1
    chosen: int  # how many have gone in
    seen: Int64s  # hashes of what has been reported


items: Items = GLOBAL
greedy: Greedy = GLOBAL


@inline
def below(count: int) -> int:
    greedy.random = greedy.random * 6364136223846793005 + 1442695040888963407
    return unsigned_shift(greedy.random, 33) * count >> 31


@inline
def element_of(item: int) -> int:
    return items.edges[item] if GROWS_BY_EDGES else item


def edge_item(source: int, target: int) -> int:
    """Or -1."""
    wanted, low, high = source << 32 | target, 0, len(items.edges)
    while low < high:
        middle = (low + high) >> 1
        if items.edges[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low if low < len(items.edges) and items.edges[low] == wanted else -1


@inline
def around(vertex: int) -> Int32s:
    return items.around[items.starts[vertex] : items.starts[vertex + 1]]


@inline
def has_item(s: Subgraph, item: int) -> bool:
    return items.places[item] < s.depth and greedy.items[items.places[item]] == item


def go_to(depth: int) -> Subgraph:
    s = subgraph_at(path, depth)
    greedy.serial += 1
    mark_first(path, s.size)
    return s


def may_take(s: Subgraph, item: int) -> bool:
    if has_item(s, item) or items.banned[item] == greedy.round:
        return False
    if greedy.is_clique and counted_degree(s, item) < s.size:
        return False
    meter.work, greedy.slack = meter.work + 3, 0.0
    meter.limit = meter.work + LONGEST_CALL
    release(s.depth)
    try:
        if HAS_EXTENSIONS and s.depth > 0 and not is_offered(s, item):
            return False
        return is_free_seed(s) or expandable(s, element_of(item))
    except Fallback:
        return False


@inline
def is_free_seed(s: Subgraph) -> bool:
    """Only `subset` asks whether a seed is expandable."""
    return IS_CONNECTED and s.depth == 0


def is_offered(s: Subgraph, item: int) -> bool:
    if greedy.offers_of != greedy.serial:
        offered, greedy.offers_of = extensions(s), greedy.serial
        for index in range(offered.size):
            own = offered.words[index]
            if GROWS_BY_EDGES:
                u, v = offered.words[2 * index], offered.words[2 * index + 1]
                own = edge_item(u, v) if u < v or len(graph.directions) else edge_item(v, u)
            if 0 <= own < len(items.offered):
                items.offered[own] = greedy.serial
    return items.offered[item] == greedy.serial


def can_grow(s: Subgraph) -> bool:
    release(s.depth)
    try:
        return s.depth + 2 < MAX_DEPTH and (s.depth == 0 or may_grow(s))
    except Fallback:
        return True


def take(s: Subgraph, item: int) -> Subgraph:
    """`s` itself if that is refused."""
    if s.depth + 2 >= MAX_DEPTH or not may_take(s, item):
        return s
    child, greedy.slacks[s.depth] = grow(s, element_of(item)), greedy.slack
    items.places[item], greedy.items[s.depth] = s.depth, item
    for vertex in path.vertices[s.size : child.size]:
        meter.work += 2 * len(neighbors_of(vertex)) + 8
    return go_to(child.depth)


def evaluate(s: Subgraph, value: Floats) -> None:
    """What a function raises on gives no guidance."""
    meter.work += JUDGING_WORK
    value[0] = -1.0
    for index in range(1, VALUE):
        value[index] = 0.0
    try:
        release(s.depth)
        value[0] = -distance(s)
        if value[0] < 0.0:
            priority(s, value[1:])
    except Fallback:
        pass
    try:
        release(s.depth)
        score(s, value[SCORE_AT:])
    except Fallback:
        value[SCORE_AT] = -INFINITY


def judge(s: Subgraph, item: int, value: Floats) -> None:
    """Find the value of `s` with one more item, and remember that subgraph if it is good."""
    child = grow(s, element_of(item))
    evaluate(child, value)
    if exceeds(value, greedy.best, VALUE):
        copy_row(greedy.best, value, VALUE)
        greedy.best_depth, greedy.best_last = s.depth, item
        greedy.improvements += 1
    if cutoff.k != 1:
        offer(child, value)


def settle_on(s: Subgraph) -> None:
    """Make it the subgraph that gains are measured from."""
    greedy.slack = greedy.slacks[s.depth - 1]
    judge(s.parent, greedy.items[s.depth - 1], greedy.base)
    greedy.base_slack = greedy.slack
    mark_first(path, s.size)
    if abs(greedy.base[SCORE_AT]) == INFINITY:
        greedy.base[SCORE_AT] = 0.0


def offer(s: Subgraph, value: Floats) -> None:
    is_scored = value[0] == 0.0 and value[SCORE_AT] > -INFINITY
    if not is_scored or is_full() or not accepts(value[SCORE_AT:]):
        return
    code = 0
    for element in path.elements[: s.depth]:
        code += hash_next(hash_next(0, element), 0)
    place = unsigned_shift(code, 20) % len(greedy.seen)
    if greedy.seen[place] != code:
        greedy.seen[place] = code
        report_result(s.depth, value[SCORE_AT:])


def ask(s: Subgraph, item: int) -> None:
    """Put a candidate in the heap, with its gain."""
    meter.work += 1
    if items.asked[item] == greedy.serial or (greedy.waiting + 1) * KEY > len(greedy.heap):
        return
    items.asked[item] = greedy.serial
    if not may_take(s, item):
        return
    value, key = local_floats(VALUE), greedy.heap[greedy.waiting * KEY :]
    judge(s, item, value)
    write_key(key, value, item)
    place, greedy.waiting = greedy.waiting, greedy.waiting + 1
    while place and exceeds(greedy.heap[place * KEY :], greedy.heap[(place - 1) // 2 * KEY :], KEY):
        swap_rows(greedy.heap, place * KEY, (place - 1) // 2 * KEY, KEY)
        place = (place - 1) // 2


@inline
def write_key(key: Floats, value: Floats, item: int) -> None:
    for index in range(VALUE):
        key[index + 1] = value[index] - greedy.base[index]
    for index in range(PRIORITY_WIDTH):
        key[index + 2] *= greedy.follows_priority
    nearer, gain = key[1], key[SCORE_AT + 1]
    key[0] = float((nearer > 0.0) - (nearer < 0.0))
    if greedy.rule == BY_SCORE:
        key[0], key[1] = 0.0, 0.0
    elif greedy.rule == CHEAPEST and nearer > 0.0 and gain < 0.0:
        key[1] = gain / nearer
    elif greedy.rule == EFFICIENT and gain > 0.0 and greedy.base_slack > greedy.slack:
        key[SCORE_AT + 1] = gain / (greedy.base_slack - greedy.slack)
    for index in range(SCORE_WIDTH if greedy.rule == BY_DISTANCE else 0):
        key[SCORE_AT + 1 + index] = 0.0
    tie = below(1024)
    if not GROWS_BY_EDGES:
        tie += greedy.by_links * path.degrees[item] << 32
        tie += greedy.by_degree * len(neighbors_of(item)) << 6
    key[VALUE + 1], key[VALUE + 2], key[VALUE + 3] = float(tie), float(item), float(greedy.serial)


def ask_around(s: Subgraph, first: int) -> None:
    """About what the vertices from this position on bring within reach."""
    for position in range(first, s.size):
        for item in around(path.vertices[position]):
            ask(s, item)


def best_candidate(s: Subgraph) -> int:
    """Or -1."""
    while greedy.waiting:
        item, serial = int(greedy.heap[VALUE + 2]), int(greedy.heap[VALUE + 3])
        greedy.waiting -= 1
        copy_row(greedy.heap, greedy.heap[greedy.waiting * KEY :], KEY)
        sift_down(greedy.heap, greedy.waiting, KEY, 0)
        meter.work += 30
        if serial != greedy.serial:
            ask(s, item)
        elif below(100) >= greedy.blink:
            return item
    return -1


def fill(s: Subgraph, least: int, spare: int) -> None:
    """Take the best candidates, up to `spare` past both that depth and the round's best."""
    idle, losses = 0, 0
    while can_grow(s) and idle < PATIENCE:
        if greedy.best[0] == 0.0 and s.depth >= max(least, greedy.best_depth + 1) + spare:
            return
        item, size, improvements = best_candidate(s), s.size, greedy.improvements
        child = s if item < 0 else take(s, item)
        if child.depth == s.depth:
            return
        s, before = child, greedy.base[SCORE_AT]
        remember(item)
        settle_on(s)
        losses = losses + 1 if greedy.base[SCORE_AT] < min(before, greedy.least) else 0
        if losses > spare:
            return
        if can_grow(s):
            ask_around(s, 0 if HAS_EXTENSIONS else size)
        idle = idle + 1 if greedy.improvements == improvements else 0


def remember(item: int) -> None:
    count = 0
    for other in greedy.elite:
        count += other == item
    if count == 0:
        greedy.elite[greedy.chosen % len(greedy.elite)] = item
        greedy.chosen += 1


def go_to_best() -> Subgraph:
    item, depth = greedy.best_last, greedy.best_depth
    go_to(depth)
    grow(subgraph_at(path, depth), element_of(item))
    items.places[item], greedy.items[depth] = depth, item
    return go_to(depth + 1)
