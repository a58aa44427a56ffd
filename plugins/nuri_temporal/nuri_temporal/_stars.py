"""The kernel for the motifs whose three rows share a vertex, in one pass over its rows."""

from nuri_core.kernels import Int32s, Int64s

from ._jit import at, jit, prefetch
from ._lists import LAST_MARK, end_of, is_after, mark_of
from ._motifs import AFTER, BEFORE, BETWEEN, PAIRED_LEAF, SINGLE_LEAF, STARS, TWO_VERTICES
from ._terms import (
    Sample,
    Two,
    Workspace,
    add_as_first,
    add_as_second,
    limits_of,
    make_room,
    sums_of,
)

_SINCE, _BEFORE, _AFTER, _UNTIL = 0, 2, 4, 6  # the borders, as places among a neighbour's counters


@jit.inline
def count_stars(sample: Sample, work: Workspace, centre: int) -> None:
    entries = sample.lists.entries
    low, high = sample.lists.offsets[centre], sample.lists.offsets[centre + 1]
    if high - low < 3:
        return
    for entry in range(low, high):
        prefetch(work.counters, 8 * end_of(entries, entry))
    # Each border is an entry, and how many before it point inwards.
    since = before = after = until = (low, 0)
    for entry in range(low, high):
        opens, time, closes, earlier, later = limits_of(sample, entry)
        since = _advance(sample, work, _SINCE, since, high, opens, -1)
        before = _advance(sample, work, _BEFORE, before, high, time, earlier)
        after = _advance(sample, work, _AFTER, after, high, time, later)
        until = _advance(sample, work, _UNTIL, until, high, closes, LAST_MARK)
        own = at(work.counters, 8 * end_of(entries, entry))
        firsts, seconds = _between(own, _SINCE, _BEFORE), _between(own, _AFTER, _UNTIL)
        if not (firsts[0] | firsts[1] | seconds[0] | seconds[1]):
            continue
        make_room(work, (high - low) * (until[0] - since[0]))
        a, b = _others(own, _SINCE, since, low), _others(own, _BEFORE, before, low)
        c, d = _others(own, _AFTER, after, low), _others(own, _UNTIL, until, low)
        way = mark_of(entries, entry) & 1
        for part in range(3 if sample.per_vertex else 1):
            sums = work.sums
            if part:
                sums = sums_of(work, centre if part == 1 else end_of(entries, entry))
            add_as_first(at(sums, PAIRED_LEAF if part == 2 else STARS), way, seconds, b, c, d)
            add_as_second(at(sums, PAIRED_LEAF if part == 2 else STARS), way, firsts, a, b, c)
            if part < 2:
                _add_own_thirds(at(sums, TWO_VERTICES), way, own, firsts, seconds)
        for other in range(2 if sample.per_vertex else 0):
            work.running[2 * way + other] += seconds[other]
            work.running[4 + 2 * other + way] += firsts[other]
    if sample.per_vertex:
        _finish_single_leaves(sample, work, since[0], before[0], high)
    for entry in range(low, high):
        for counter in range(8):
            work.counters[8 * end_of(entries, entry) + counter] = 0
    work.state.work += 8 * (high - low)


@jit.inline
def _advance(
    sample: Sample, work: Workspace, border: int, place: Two, high: int, time: int, mark: int
) -> Two:
    """To the first entry after this time and mark."""
    entries, (entry, inward) = sample.lists.entries, place
    while entry < high and not is_after(entries, entry, time, mark):
        way = mark_of(entries, entry) & 1
        work.counters[8 * end_of(entries, entry) + border + way] += 1
        if sample.per_vertex:
            _add_single_leaf(sample, work, border, entry)
        entry, inward = entry + 1, inward + way
    return entry, inward


@jit.inline
def _between(own: Int32s, low: int, high: int) -> Two:
    return own[high] - own[low], own[high + 1] - own[low + 1]


@jit.inline
def _others(own: Int32s, border: int, place: Two, low: int) -> Two:
    """The entries before a border that are another neighbour's."""
    return place[0] - low - place[1] - own[border], place[1] - own[border + 1]


@jit.inline
def _add_own_thirds(sums: Int64s, way: int, own: Int32s, firsts: Two, seconds: Two) -> None:
    for other in range(2):
        for third in range(2):
            sums[4 * way + 2 * other + third] -= seconds[other] * own[_AFTER + third]
            sums[4 * other + 2 * way + third] += firsts[other] * own[_BEFORE + third]


@jit.helper
def _add_single_leaf(sample: Sample, work: Workspace, border: int, entry: int) -> None:
    """An entry that a border passes is in that border's counts for every row that is still to come.

    Those are all the pairs, which cancel out, less the pairs so far.
    """
    sums = sums_of(work, end_of(sample.lists.entries, entry))
    sums = at(sums, SINGLE_LEAF + (mark_of(sample.lists.entries, entry) & 1))
    for ways in range(4):
        by_first, by_second, own = work.running[ways], work.running[4 + ways], at(sums, 2 * ways)
        if border == _SINCE:
            own[BEFORE] += by_second
        elif border == _BEFORE:
            own[BETWEEN] -= by_second
            own[BEFORE] -= by_first
        elif border == _AFTER:
            own[AFTER] += by_second
            own[BETWEEN] += by_first
        else:
            own[AFTER] -= by_first


@jit.inline
def _finish_single_leaves(
    sample: Sample, work: Workspace, since: int, before: int, high: int
) -> None:
    """The other two borders have reached the end."""
    for entry in range(since, high):
        _add_single_leaf(sample, work, _SINCE, entry)
        if entry >= before:
            _add_single_leaf(sample, work, _BEFORE, entry)
    for place in range(8):
        work.running[place] = 0
