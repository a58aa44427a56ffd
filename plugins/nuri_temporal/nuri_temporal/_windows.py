"""Kernels that find the rows which a step can take, and count them."""

from ._jit import jit, prefetch
from ._layout import Question, Workspace
from ._lists import (
    LAST_MARK,
    end_of,
    first_after,
    first_with_end,
    is_after,
    later_by,
    mark_of,
    next_after,
)

_FETCHED = 256
_FEW = 24  # rows, which are quicker to look at than to look up by pair


@jit.inline
def list_candidates(q: Question, work: Workspace, depth: int, step: int, within: int) -> None:
    """Set the step's cursor and limit."""
    steps, entries = q.steps, q.lists.entries
    place = steps.list[step] + work.images[steps.anchor[step]]
    low, high = q.lists.offsets[place], q.lists.offsets[place + 1]
    if steps.other[step] < steps.placed[step]:
        other = work.images[steps.other[step]]
        low = first_with_end(entries, low, high, other)
        is_there = low < high and end_of(entries, low) == other
        high = first_with_end(entries, low, high, other + 1) if is_there else low
    if depth and low < high:
        opens, opening_mark, closes, closing_mark = _window(q, work, step, within)
        guess = work.starts[depth]
        if low < guess <= high and not is_after(entries, guess - 1, opens, opening_mark):
            low = next_after(entries, guess, high, opens, opening_mark)
        else:
            low = first_after(entries, low, high, opens, opening_mark)
        work.starts[depth], high = low, next_after(entries, low, high, closes, closing_mark)
    if work.state.is_resuming:
        low = _first_with_rank(q, low, high, work.lows[depth])
    work.cursors[depth], work.limits[depth] = low, high


@jit.inline
def fetch_ahead(q: Question, first: int, last: int, root: int) -> None:
    """The lists of the root's neighbours, which would otherwise be waited for one by one."""
    steps, offsets, entries = q.steps, q.lists.offsets, q.lists.entries
    for step in range(first, last):
        if steps.anchor[step] == 0 and steps.other[step] == steps.placed[step]:
            low, high = offsets[steps.list[step] + root], offsets[steps.list[step] + root + 1]
            for later in range(step + 1, last):
                is_next = steps.anchor[later] == steps.other[step]
                for entry in range(low, min(high, low + _FETCHED) if is_next else 0):
                    start = offsets[steps.list[later] + end_of(entries, entry)]
                    for line in range(3):
                        prefetch(entries, 2 * start + 8 * line)


@jit.inline
def _window(q: Question, work: Workspace, step: int, within: int) -> tuple[int, int, int, int]:
    """The time and mark after which a row must come, and those after which it must not."""
    steps, times, marks = q.steps, work.times, work.marks
    opens, opening_mark = times[steps.latest[step]] - within, -1
    closes, closing_mark = later_by(times[steps.earliest[step]], within), LAST_MARK
    previous, following = steps.previous[step], steps.following[step]
    if previous >= 0:
        closes = min(closes, later_by(times[previous], steps.gap_before[step]))
    if following >= 0:
        opens = max(opens, times[following] - steps.gap_after[step])
        if times[following] <= closes:
            closes = times[following]
            closing_mark = (marks[following] & ~1) - 1 if q.equal_times else -1
    if previous >= 0 and times[previous] >= opens:
        opens, opening_mark = times[previous], marks[previous] | 1 if q.equal_times else LAST_MARK
    return opens, opening_mark, closes, closing_mark


@jit.helper
def _first_with_rank(q: Question, low: int, high: int, rank: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if mark_of(q.lists.entries, middle) >> 1 < rank:
            low = middle + 1
        else:
            high = middle
    return low


@jit.inline
def count_candidates(q: Question, work: Workspace, depth: int, step: int) -> int:
    """Less those whose new end is a vertex that the sequence already has."""
    entries, placed = q.lists.entries, q.steps.placed[step]
    low, high = work.cursors[depth], work.limits[depth]
    count = high - low
    if q.steps.other[step] < placed:
        return count  # type: ignore[no-any-return]
    if count <= _FEW:
        for entry in range(low, high):
            for vertex in range(placed):
                count -= work.images[vertex] == end_of(entries, entry)
        return count  # type: ignore[no-any-return]
    anchor = q.steps.anchor[step]
    place = q.steps.pair_list[step] + work.images[anchor]
    for vertex in range(placed):
        if vertex != anchor:
            last = q.lists.offsets[place + 1]
            first = first_with_end(entries, q.lists.offsets[place], last, work.images[vertex])
            last = first_with_end(entries, first, last, work.images[vertex] + 1)
            first = first_after(entries, first, last, entries[2 * low], mark_of(entries, low) - 1)
            closes, mark = entries[2 * high - 2], mark_of(entries, high - 1)
            count -= next_after(entries, first, last, closes, mark) - first
    return count  # type: ignore[no-any-return]
