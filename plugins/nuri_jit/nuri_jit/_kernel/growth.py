"""The depth-first search of `compiled-vertex` and `compiled-edge`.

Each subgraph on the path first tries its deltas, and keeps a heap of the children that may lead to
a result. A child is a row: its priority, its bound, and minus its place in `asked`. When the kernel
pauses, Python hands back what is untried, and what is in the heaps.
"""

from .arithmetic import hash_next, require
from .canonical import find_deltas
from .derived import admits_value, tightened
from .functions import (
    BOUNDED,
    HAS_DERIVED,
    HAS_EXTENSIONS,
    HAS_PRIORITY,
    PRIORITY_WIDTH,
    SCORE_WIDTH,
    bound,
    expandable,
    may_grow,
    priority,
    relevant,
    score,
)
from .heap import heap, meter, release
from .language import (
    GLOBAL,
    INFINITY,
    Fallback,
    Floats,
    Int64s,
    Record,
    address,
    inline,
    local_floats,
    unsigned_shift,
)
from .ranks import clearly_exceeds, copy_row, exceeds, heapify, sift_down
from .reach import bound_beyond, doubtful_term, go_down_to, is_outranked, reach, start_reach
from .reports import (
    FALLBACK,
    FALLBACK_WHOLE,
    STRAY,
    accepts,
    admits,
    is_dominated,
    report,
    report_result,
    reports,
    restore_kth,
    set_up,
    should_pause,
    survives,
)
from .subgraphs import Subgraph, grow, path, subgraph_at

ROW = PRIORITY_WIDTH + SCORE_WIDTH + 1
CANDIDATE_WORK = 4

# Tasks.
SET_UP = 0
JUDGE = 1  # only try the deltas
SEARCH = 2
DIVE = 3  # follow only the best child of each subgraph, in any order of adding


class Search(Record):
    task: int
    prefix: Int64s  # the elements of the subgraph to start from
    asked: Int64s
    judged: int  # whether those deltas have been counted and offered as results already
    deltas: Int64s  # room for those of the whole path
    children: Floats  # likewise
    rows: Floats  # of each subgraph on the path
    depth: int  # where it paused
    stray_seen: int
    guide: Floats  # in a dive: the score of the best child so far
    seen: Int64s  # hashes of the results of dives


search: Search = GLOBAL


def main() -> None:
    """It falls back only if it cannot even start."""
    if search.task == SET_UP:
        set_up()
        return
    s = restore()
    start_reach(s, search.task != DIVE)
    base, first = s.depth, True
    while try_deltas(s, s.depth == base and search.judged != 0) and search.task != JUDGE:
        while s.child_count == 0 and s.depth > base:
            s = s.parent
        if s.child_count == 0 or (should_pause() and not (first and search.judged)):
            break
        s, first = descend(s, base), False
    search.depth = s.depth


def restore() -> Subgraph:
    heap.floors[0], search.stray_seen = 0, False
    restore_kth()
    s = subgraph_at(path, 0)
    s.known, s.deltas = 0, search.deltas[:0]
    for element in search.prefix:
        s = grow(s, element)
        s.deltas = (
            search.deltas[:0] if HAS_EXTENSIONS else find_deltas(s, delta_buffer(s), False)[0]
        )
    s.asked, s.tried, s.children, s.child_count = search.asked, 0, search.children, 0
    meter.work = 0
    return s


@inline
def delta_buffer(s: Subgraph) -> Int64s:
    before = s.parent.deltas
    return search.deltas[((address(before) - address(search.deltas)) >> 3) + len(before) :]


@inline
def promised_by(s: Subgraph) -> Floats:
    return search.rows[s.depth * ROW + PRIORITY_WIDTH :]


@inline
def try_deltas(s: Subgraph, judged: bool) -> bool:
    """False if it paused. Deltas that were judged before are all tried, so that it gets on."""
    asked, start = s.asked, s.tried
    if start == len(asked):
        return True
    doubtful = doubtful_term(s)
    for place in range(start, len(asked)):
        full = (s.child_count + 1) * ROW > len(s.children)
        if full or (not judged and place > 0 and should_pause()):
            s.tried = place
            return False
        try:
            try_delta(s, place, judged, doubtful)
        except Fallback:
            path.elements[s.depth] = asked[place]
            report(FALLBACK_WHOLE if judged else FALLBACK, s.depth + 1, promised_by(s))
    s.tried = len(asked)
    heapify(s.children, s.child_count, ROW)
    return True


@inline
def try_delta(s: Subgraph, place: int, judged: bool, doubtful: float) -> None:
    meter.work += 1
    release(s.depth)
    if s.depth > 0 and not judged and not expandable(s, s.asked[place]):
        return
    if HAS_DERIVED and is_outranked(s, s.asked[place], doubtful):
        return
    child, value = grow(s, s.asked[place]), local_floats(SCORE_WIDTH)
    meter.work += CANDIDATE_WORK
    release(child.depth)
    is_result = not judged and relevant(child)
    if is_result:
        score(child, value)
        if exceeds(value, promised_by(s), SCORE_WIDTH):
            require(not clearly_exceeds(value, promised_by(s), SCORE_WIDTH))
        is_result = accepts(value)
    if is_promising(child, s.children[s.child_count * ROW :]) and is_wanted(child):
        s.children[s.child_count * ROW + ROW - 1] = float(-place)
        s.child_count += 1
    reports.candidates += not judged
    if is_result and (search.task != DIVE or is_new(child)):
        report_result(child.depth, value)


@inline
def is_wanted(child: Subgraph) -> bool:
    return HAS_PRIORITY or search.task != DIVE or child.depth == 1 or is_best_so_far(child)


def is_best_so_far(child: Subgraph) -> bool:
    """With no priority, a dive keeps only the child with the best score, in the first row."""
    s = child.parent
    value = local_floats(SCORE_WIDTH)
    try:
        release(child.depth)
        score(child, value)
    except Fallback:
        value[0] = -INFINITY
    if s.child_count and not exceeds(value, search.guide, SCORE_WIDTH):
        return False
    copy_row(search.guide, value, SCORE_WIDTH)
    copy_row(s.children, s.children[s.child_count * ROW :], ROW)
    s.child_count = 0
    return True


def is_new(s: Subgraph) -> bool:
    """Dives often meet. If this errs, they only miss a result, which the search will find."""
    code = 0
    for element in path.elements[: s.depth]:
        code += hash_next(hash_next(0, element), 0)
    place = unsigned_shift(code, 20) % len(search.seen)
    known, search.seen[place] = search.seen[place] == code, code
    return not known


@inline
def is_promising(s: Subgraph, row: Floats) -> bool:
    """Whether it may lead to a result. If so, its priority and bound are written to `row`."""
    if not can_grow(s):
        return False
    limit = local_floats(SCORE_WIDTH)
    verdict = bound(s, limit)
    if verdict != BOUNDED:
        copy_row(limit, promised_by(s.parent), SCORE_WIDTH)
    if HAS_DERIVED and reach.is_on:
        verdict = tightened(verdict, limit, bound_beyond(s))
    if not survives(verdict, limit) or is_dominated(s):
        return False
    priority(s, row)
    copy_row(row[PRIORITY_WIDTH:], limit, SCORE_WIDTH)
    return True


@inline
def can_grow(s: Subgraph) -> bool:
    try:
        return may_grow(s)
    except Fallback:
        return True


def descend(s: Subgraph, base: int) -> Subgraph:
    """Take the best child from the heap. Returns it, or `s` again if it is not worth expanding."""
    row = search.rows[(s.depth + 1) * ROW :]
    copy_row(row, s.children, ROW)
    s.child_count -= 1
    copy_row(s.children, s.children[s.child_count * ROW :], ROW)
    sift_down(s.children, s.child_count, ROW, 0)
    meter.work += CANDIDATE_WORK
    if not admits(row[PRIORITY_WIDTH:]):
        return s
    if search.task == DIVE and s.depth > base:
        s.child_count = 0
    try:
        child = grow(s, s.asked[int(-row[ROW - 1])])
        child.deltas, stray = find_deltas(child, delta_buffer(child), search.task == DIVE)
        own = go_down_to(child) if HAS_DERIVED and reach.is_on else INFINITY
    except Fallback:
        report(FALLBACK_WHOLE, s.depth + 1, row[PRIORITY_WIDTH:])
        return s
    if own < row[PRIORITY_WIDTH]:
        if not admits_value(own):
            return s
        row[PRIORITY_WIDTH] = own
    if stray and not search.stray_seen:
        search.stray_seen = True
        report(STRAY, child.depth, row[PRIORITY_WIDTH:])
    child.asked, child.tried = child.deltas, 0
    child.children, child.child_count = s.children[s.child_count * ROW :], 0
    return child
