"""The depth-first search of `compiled-subset`.

Each call of `explore` takes candidates one at a time: it searches the sets that have that one, and
then drops it. When the kernel pauses, each call hands back the candidates that it has left.
"""

from .derived import tightened
from .functions import BOUNDED, HAS_ALWAYS_FITS, SCORE_WIDTH, always_fits, bound
from .heap import heap, meter
from .language import GLOBAL, INFINITY, Fallback, Floats, Int32s, Record, local_floats
from .narrowing import (
    CLOSEST,
    MOST_LINKED,
    USUAL,
    before_call,
    choose,
    drop,
    keep_expandable,
    may_add,
    narrow,
    next_place,
    offer,
    scratch,
    with_candidate,
)
from .ordering import order, peel, sort_by_rank
from .ranks import copy_row
from .reports import (
    FALLBACK,
    FALLBACK_WORK,
    cutoff,
    is_dominated,
    report,
    reports,
    restore_kth,
    set_up,
    should_pause,
    survives,
)
from .seed_bounds import bound_by_candidates, bound_by_counts, fill_row
from .seeding import list_span, open_seed, settle, vertex_buffer
from .span_bounds import bound_in_span, tries
from .subgraphs import MAX_DEPTH, Subgraph, grow, path, subgraph_at
from .universe import count_bits, has_bit, move_to, universe

# Tasks.
SET_UP = 0
PEEL = 1
SORT = 2
SEEDS = 3
DIVE = 4  # seeds too, but follow only one candidate of each subgraph
BRANCH = 5
BY_COUNTS = 6  # bound each seed
BY_CANDIDATES = 7

LONGEST_CALL = 100_000_000


class Search(Record):
    task: int
    rule: int  # of a dive
    seeds: Int32s
    may_go_back: int  # whether a dive may take vertices that come before its seed
    start: int  # of the seeds
    stop: int  # it comes down as they are searched
    span: Int32s  # of a branch: its members, and then its candidates
    size: int  # how many members
    promised: Floats
    seed_bounds: Floats  # by rank
    left: Int32s  # for each branch left over: whether it fell back, its size, its span's, its span
    left_end: int
    left_bounds: Floats
    left_count: int
    owed: int  # what handing back every call in hand would add to `left`


search: Search = GLOBAL


def main() -> None:
    if search.task == SET_UP:
        set_up()
    elif search.task == PEEL:
        peel()
    elif search.task == SORT:
        sort_by_rank()
    elif search.task == BY_COUNTS or search.task == BY_CANDIDATES:
        bound_seeds()
    else:
        search.left_end, search.left_count, search.owed, tries.misses = 0, 0, 0, 0
        restore_kth()
        if search.task == BRANCH:
            resume()
        else:
            search_seeds()


def start_afresh() -> Subgraph:
    universe.is_open, universe.floor, universe.seed = False, 0, -1
    scratch.top, scratch.vertex_top, heap.floors[0] = 0, 0, 0
    move_to(scratch.vertices[:0], scratch.words[:0], -1)
    meter.limit = meter.work + LONGEST_CALL
    empty = subgraph_at(path, 0)
    empty.known = 0
    return empty


def resume() -> None:
    s = start_afresh()
    for vertex in search.span[: search.size]:
        s = grow(s, vertex)
    buffer = vertex_buffer()
    for index in range(len(search.span)):
        buffer[index] = search.span[index]
    settle(s, buffer[: len(search.span)])
    meter.work = 0
    explore(s, search.promised)


def search_seeds() -> None:
    unknown, first = local_floats(SCORE_WIDTH), search.stop
    for index in range(SCORE_WIDTH):
        unknown[index] = INFINITY
    while search.stop > search.start and (search.stop == first or not must_pause()):
        search.stop -= 1
        seed, empty = search.seeds[search.stop], start_afresh()
        try:
            if not may_add(empty, seed):
                continue
            s = grow(empty, seed)
            if not open_seed(s, 0 if search.may_go_back else order.ranks[seed]):
                continue
            offer(s, unknown)
        except Fallback:
            path.elements[0] = seed
            report(FALLBACK, 1, unknown)
            continue
        explore(s, unknown)


def bound_seeds() -> None:
    while search.stop > 0 and not should_pause():
        search.stop -= 1
        seed, empty = search.seeds[search.stop], start_afresh()
        row, tries.misses = search.seed_bounds[order.ranks[seed] * SCORE_WIDTH :], 0
        try:
            if not may_add(empty, seed):
                fill_row(row, -INFINITY)
            elif search.task == BY_COUNTS:
                bound_by_counts(grow(empty, seed), row)
            else:
                bound_by_candidates(grow(empty, seed), row)
        except Fallback:
            continue


def must_pause() -> bool:
    crowded = search.left_end + search.owed + 2 * (len(order.vertices) + 3) > len(search.left)
    return should_pause() or crowded or search.left_count > MAX_DEPTH


def explore(s: Subgraph, promised: Floats) -> None:
    """Search the larger sets within its span. It may leave another universe in place."""
    limit, owed = local_floats(SCORE_WIDTH), search.owed
    copy_row(limit, promised, SCORE_WIDTH)
    search.owed += count_bits(s.span) + 3
    try:
        if not branch(s, limit):
            hand_back(s, limit, False)
    except Fallback:
        hand_back(s, limit, True)
    search.owed = owed


def branch(s: Subgraph, limit: Floats) -> bool:
    """False if it paused. A call of the kernel makes at least one subgraph, so that it gets on."""
    skipped = 0
    while next_place(s.candidates, -1) >= 0:
        if reports.candidates and must_pause():
            return False
        meter.limit = meter.work + LONGEST_CALL
        if skipped == 0:
            if not (narrow(s) and is_promising(s, limit)):
                return True
            compact(s)
            if HAS_ALWAYS_FITS and add_what_fits(s, limit):
                return True
            # Without rows each of those is slow, so they wait until many candidates have gone.
            skipped = 1 if len(universe.rows) else count_bits(s.candidates) // 8 + 1
        if search.task == DIVE:
            dive(s, limit)
            return True
        skipped -= 1
        place = choose(s, USUAL) if len(universe.rows) else next_place(s.candidates, -1)
        take(s, place, limit)
        drop(s, place)
    return True


def dive(s: Subgraph, limit: Floats) -> None:
    """Go on by one rule. From a hub, each step is also followed by a quick end, since the best
    result may need only a few well-linked vertices."""
    if search.rule == MOST_LINKED and search.may_go_back:
        search.rule = CLOSEST
        take(s, choose(s, CLOSEST), limit)
        search.rule = MOST_LINKED
    take(s, choose(s, search.rule), limit)


def take(s: Subgraph, place: int, limit: Floats) -> None:
    top = scratch.top
    descend(with_candidate(s, place), limit)
    scratch.top = top


def is_promising(s: Subgraph, limit: Floats) -> bool:
    if next_place(s.candidates, -1) < 0:
        return False
    own = local_floats(SCORE_WIDTH)
    before_call(s)
    verdict = bound(s, own)
    if verdict == BOUNDED:
        copy_row(limit, own, SCORE_WIDTH)
    if not survives(verdict, limit):
        return False
    return survives(tightened(verdict, limit, bound_in_span(s, 1)), limit) and not is_dominated(s)


def compact(s: Subgraph) -> None:
    """Shorter rows, once they would be half as long."""
    if universe.words > 2 and 2 * count_bits(s.span) <= len(universe.vertices):
        buffer = vertex_buffer()
        settle(s, buffer[: list_span(s, buffer)])


def descend(child: Subgraph, limit: Floats) -> None:
    vertices, rows, number, top = (
        universe.vertices,
        universe.rows,
        universe.number,
        scratch.vertex_top,
    )
    keep_expandable(child)
    offer(child, limit)
    explore(child, limit)
    if universe.number != number:
        move_to(vertices, rows, number)
    scratch.vertex_top = top


def add_what_fits(s: Subgraph, limit: Floats) -> bool:
    """Every maximal result has each vertex that always fits. True if there was any such."""
    child = s
    for place in range(len(universe.vertices)):
        vertex, is_candidate = universe.vertices[place], has_bit(s.candidates, place)
        # Where one result is wanted, bounds prune what a vertex that was dropped would.
        if is_candidate or ((cutoff.k != 1 or cutoff.ties) and not has_bit(s.span, place)):
            before_call(child)
            if always_fits(child, vertex):
                if not (is_candidate and may_add(child, vertex)):
                    return True
                child = with_candidate(child, place)
    if child.depth > s.depth:
        descend(child, limit)
    return child.depth > s.depth


def hand_back(s: Subgraph, limit: Floats, failed: bool) -> None:
    if search.task != DIVE and next_place(s.candidates, -1) >= 0:
        left = search.left[search.left_end :]
        left[0], left[1], left[2] = failed, s.size, list_span(s, left[3:])
        copy_row(search.left_bounds[search.left_count * SCORE_WIDTH :], limit, SCORE_WIDTH)
        search.left_end, search.left_count = search.left_end + left[2] + 3, search.left_count + 1
        meter.work += FALLBACK_WORK * failed
