"""Ruin and recreate (Schrimpf et al., 2000), with late acceptance (Burke and Bykov, 2017).

Each round takes part of the current subgraph away, and grows the rest greedily. The outcome
replaces it if it is no worse, or no worse than the current one was some rounds before.
"""

from .greedy import (
    BY_DISTANCE,
    NEAREST,
    RULES,
    SCORE_AT,
    VALUE,
    around,
    ask,
    ask_around,
    below,
    can_grow,
    element_of,
    evaluate,
    fill,
    go_to,
    go_to_best,
    greedy,
    has_item,
    items,
    may_take,
    offer,
    settle_on,
    take,
)
from .heap import heap, meter
from .language import GLOBAL, INFINITY, Floats, Int32s, Int64s, Record
from .ranks import copy_row, exceeds
from .reports import set_up, should_pause
from .subgraphs import GROWS_BY_EDGES, LOW_HALF, Subgraph, grow, is_member, path
from .tracing import end_of, reach

# Tasks.
SET_UP = 0
RATE = 1  # find the value of each item alone
WALK = 2

HISTORY = 40
LONG_RUN = 10
FULL_SCANS = 8  # one round in so many
LONGEST_SCAN = 6000  # of items, in such a round
SAMPLE = 200  # in the others


class Search(Record):
    task: int
    alone: Floats  # for each item of `items.order`, its value
    # What lasts from step to step.
    current: Int32s
    size: int
    values: Floats  # the current subgraph's, the best since the last start, and the history
    rounds: int
    stale: int  # rounds since that best
    starts: int
    patience: int  # of this run, in units of rounds that grow with its size
    incumbent: Int32s  # the best of all runs
    incumbent_size: int
    incumbent_value: Floats
    style: int  # of the last round that made an improvement, which half of the rounds repeat
    detours: int  # how many to try in a round
    # Working memory.
    pool: Int32s  # the items that are to be put back
    pooled: int
    kept: Int64s  # by item: the round in which it is among those
    queue: Int32s


search: Search = GLOBAL


def main() -> None:
    if search.task == SET_UP:
        set_up()
    elif search.task == RATE:
        rate_items()
    else:
        one_round()
        while not should_pause():
            one_round()


def start_afresh() -> Subgraph:
    heap.floors[0] = 0
    s = go_to(0)
    s.known, greedy.round, greedy.waiting = 0, greedy.serial, 0
    return s


def rate_items() -> None:
    for place in range(len(items.order)):
        s, value = start_afresh(), search.alone[place * VALUE :]
        value[0] = -INFINITY
        if may_take(s, items.order[place]):
            evaluate(grow(s, element_of(items.order[place])), value)


def one_round() -> None:
    s = start_afresh()
    greedy.best[0], greedy.best_last = -INFINITY, -1
    style = search.style if search.style and below(2) else 1 + below(1 << 20)
    adopt(style)
    if search.stale > search.patience * (20 + 2 * search.size):
        end_run()
    s = ruin(s) if search.size else restart(s)
    meter.work += 100
    if s.depth:
        past = search.values[(2 + search.rounds % HISTORY) * VALUE :]
        is_set = search.values[0] == 0.0 and past[0] == 0.0
        greedy.least = min(search.values[SCORE_AT], past[SCORE_AT]) if is_set else -INFINITY
        settle_on(s)
        if can_grow(s):
            ask_all(s)
        fill(s, search.size, 1 + below(3))
        try_detours()
        if exceeds(greedy.best, search.values, VALUE) and search.size:
            search.style = style
        conclude(go_to_best())


def adopt(style: int) -> None:
    """Take the rules of this round from the digits of a random number."""
    greedy.rule, greedy.follows_priority = style % RULES, float(style >> 8 & 1)
    if greedy.rule == BY_DISTANCE and search.values[0] == 0.0 and style >> 18:
        greedy.rule = NEAREST
    greedy.by_links = -1 if style >> 9 & 3 == 0 else 1
    greedy.by_degree, greedy.blink = (style >> 11) % 3 - 1, 10 * ((style >> 15) % 3)


def end_run() -> None:
    """Most runs start afresh, and last as in Luby's sequence. Some go on from the best so far."""
    search.stale, search.starts, search.size = 0, search.starts + 1, 0
    search.patience = luby(search.starts)
    for index in range(len(search.values)):
        search.values[index] = -INFINITY
    if search.starts % 8 == 0:
        search.size, search.patience = search.incumbent_size, LONG_RUN
        copy_items(search.current, search.incumbent, search.size)
        for slot in range(HISTORY + 2):
            copy_row(search.values[slot * VALUE :], search.incumbent_value, VALUE)


def luby(turn: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, and so on."""
    while turn & (turn + 1):
        top = 1
        while 2 * top <= turn:
            top *= 2
        turn -= top - 1
    return (turn + 1) // 2


def copy_items(target: Int32s, source: Int32s, count: int) -> None:
    for place in range(count):
        target[place] = source[place]


def restart(empty: Subgraph) -> Subgraph:
    """In turn: from an item that is good alone, from one at a vertex of high degree, from any."""
    count = len(items.order)
    item = items.order[below(1 + below(min(count, 1 + 4 * search.starts)))]
    if search.starts % 3 == 1 and len(items.around):
        item = items.around[below(len(items.around))]
    elif search.starts % 3 == 2:
        item = items.order[below(count)]
    s = take(empty, item)
    search.stale += 100 * (s.depth == 0)
    return s


def good_item() -> int:
    """Those that are good alone are the likeliest, at every scale."""
    count = min(len(items.order), 2 << below(12))
    return items.order[below(count)]


def ruin(s: Subgraph) -> Subgraph:
    """The current subgraph, less some of its items, and perhaps with others forced in."""
    count, search.pooled = search.size, search.size
    for place in range(count):
        other = below(place + 1)
        search.pool[place] = search.pool[other]
        search.pool[other] = search.current[place]
        search.kept[search.current[place]] = greedy.round
    ban_some()
    if below(4) == 0:  # whatever cannot go with it is left out
        s = take(s, outsider())
    limit = count - (0 if below(2) else below(1 + below(1 + min(count // 2, 12))))
    s = rejoin(s, 0, limit)
    for _ in range(below(4) if greedy.is_connected and s.depth else 0):
        size, orphan = s.size, left_out(s)
        s = rejoin(reach(s, orphan), size, limit) if orphan >= 0 else s
    return reach(s, good_item()) if s.depth and below(3) == 0 else s


def ban_some() -> None:
    """The last few of the pool, which is shuffled; or one, and some of its neighbours."""
    wanted = min(below(2) + below(2) + below(8) // 7 * below(5), search.pooled - 1)
    if wanted > 1 and below(2):
        for item in around(end_of(search.pool[search.pooled - 1])):
            if wanted > 1 and search.kept[item] == greedy.round and below(2):
                items.banned[item], wanted = greedy.round, wanted - 1
    for place in range(search.pooled - wanted, search.pooled):
        items.banned[search.pool[place]] = greedy.round


def outsider() -> int:
    near = around(end_of(search.pool[below(search.pooled)]))
    is_free = not (len(near) and (greedy.is_connected or below(2)))
    return good_item() if is_free else near[below(len(near))]


def left_out(s: Subgraph) -> int:
    """An item of the pool that a ban has cut off, or -1."""
    for item in search.pool[: search.pooled]:
        if not has_item(s, item) and items.banned[item] != greedy.round:
            return item
    return -1


def rejoin(s: Subgraph, first: int, limit: int) -> Subgraph:
    """Put back, in a random order, what the vertices from this position on connect to."""
    for item in search.pool[: search.pooled]:
        if s.depth < limit and not (greedy.is_connected and s.depth):
            s = take(s, item)
    waiting = 0
    while greedy.is_connected and s.depth < limit:
        for position in range(first, s.size):
            for item in around(path.vertices[position]):
                if search.kept[item] == greedy.round:
                    search.queue[waiting], search.kept[item], waiting = item, 0, waiting + 1
        if waiting == 0:
            break
        place, first, waiting = below(waiting), s.size, waiting - 1
        item, search.queue[place] = search.queue[place], search.queue[waiting]
        s = take(s, item)
    return s


def ask_all(s: Subgraph) -> None:
    """In most rounds, only a candidate list: what was chosen before, and a sample of the rest."""
    is_full = search.size == 0 or below(FULL_SCANS) == 0
    count = LONGEST_SCAN if is_full else SAMPLE
    volume = 1
    for vertex in path.vertices[: s.size]:
        volume += len(around(vertex))
    for vertex in path.vertices[: s.size]:
        near, stride = around(vertex), 1 + volume // count
        for place in range(below(stride), len(near), stride):
            ask(s, near[place])
    for item in greedy.elite:
        if item >= 0 and touches(s, item):
            ask(s, item)
    for item in search.pool[: search.pooled if search.size else 0]:
        if not has_item(s, item) and touches(s, item):
            ask(s, item)
    if not greedy.is_connected:
        ask_far(s, count)


def touches(s: Subgraph, item: int) -> bool:
    if GROWS_BY_EDGES:
        return is_member(s, element_of(item) >> 32) or is_member(s, element_of(item) & LOW_HALF)
    return path.degrees[item] > 0 or not greedy.is_connected


def ask_far(s: Subgraph, count: int) -> None:
    """What a removal has set free, the best items alone, and a sample of the others."""
    for item in search.pool[: search.pooled if search.size else 0]:
        if not has_item(s, item):
            for near in around(item)[: min(count, len(around(item)))]:
                ask(s, near)
    total = len(items.order)
    for item in items.order[: total if search.size == 0 else min(total, count // 2)]:
        ask(s, item)
    for _ in range(count // 2 if 2 * total > count else 0):
        ask(s, items.order[below(total)])


def try_detours() -> None:
    """Reach out to good items over bad ones, which no greedy step would take."""
    before = greedy.improvements
    for _ in range(search.detours if greedy.is_connected else 0):
        s = go_to_best()
        if not can_grow(s):
            break
        size, s = s.size, reach(s, good_item())
        if s.depth > greedy.best_depth + 1:
            greedy.waiting = 0
            settle_on(s)
            ask_around(s, size)
            fill(s, s.depth, 2)
    grown = search.detours + 4 if greedy.improvements > before else search.detours * 7 // 8
    search.detours = min(max(grown, below(8) // 7), search.size)


def is_accepted(value: Floats, past: Floats) -> bool:
    """Until one is relevant, only distance counts, so that the walk crosses plateaus."""
    if value[0] < 0.0:
        return greedy.best[0] >= min(value[0], past[0])
    is_worse = exceeds(value, greedy.best, VALUE) and exceeds(past, greedy.best, VALUE)
    return greedy.best[0] == 0.0 and not is_worse


def conclude(s: Subgraph) -> None:
    offer(s, greedy.best)
    value, top = search.values, search.values[VALUE:]
    past = search.values[(2 + search.rounds % HISTORY) * VALUE :]
    search.rounds, search.stale = search.rounds + 1, search.stale + 1
    if is_accepted(value, past):
        copy_items(search.current, greedy.items, s.depth)
        search.size = s.depth
        copy_row(value, greedy.best, VALUE)
    if exceeds(greedy.best, search.incumbent_value, VALUE):
        copy_items(search.incumbent, greedy.items, s.depth)
        copy_row(search.incumbent_value, greedy.best, VALUE)
        search.incumbent_size, search.patience = s.depth, LONG_RUN
    if exceeds(value, top, VALUE):
        is_first = top[0] < value[0]  # what was not relevant is no standard
        copy_row(top, value, VALUE)
        search.stale = 0
        for slot in range(HISTORY * is_first):
            copy_row(search.values[(2 + slot) * VALUE :], value, VALUE)
    copy_row(past, value, VALUE)
