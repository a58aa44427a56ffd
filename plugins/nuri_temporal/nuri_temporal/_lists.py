"""For each vertex, its rows in order of time; or by their other end first, and then in time.

An *entry* is two words. One is its time. The other has its other end in the high half, and in the
low half its *mark*: twice its rank, plus 1 if it points at the list's own vertex.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s
from nuri_core.plugin import Array
from nuri_core.queries import Floats, SourceRows

from ._jit import at, jit, pointers, prefetch
from ._timeline import Timeline

OUTWARDS, INWARDS, BOTH = 1, 2, 3
LAST_MARK = 0xFFFF_FFFF
_AHEAD = 16  # entries, by which the place to write is fetched early
_NO_BYTES, _NO_WORDS = np.zeros(0, np.uint8), np.zeros(0, np.int64)


class Kind(NamedTuple):
    """Of a list."""

    ways: int
    mask: Array | None = None  # of rows
    by_pair: bool = False

    @property
    def key(self) -> tuple[int, int, bool]:
        return self.ways, id(self.mask), self.by_pair

    @property
    def source(self) -> "Kind":
        """The list from which one by pair is made."""
        return Kind(BOTH if self.ways == BOTH else BOTH - self.ways, self.mask)


class Lists(NamedTuple):
    """The entries of v, in the list that starts at s, are `offsets[s + v]` to the next."""

    offsets: Int64s
    entries: Int64s


class _Rows(NamedTuple):
    rows: Int32s
    times: Int64s
    sources: Int32s
    targets: Int32s
    mask: Bytes


def build_lists(
    count: int,
    source: SourceRows,
    timeline: Timeline,
    kinds: Sequence[Kind],
    ranking: Array | None = None,
) -> tuple[Lists, dict[tuple[int, int, bool], int]]:
    """And where each kind starts. With a `ranking`, a pair is listed only at its lesser end."""
    every = {x.key: x for kind in kinds for x in ([kind.source] * kind.by_pair + [kind])}
    starts = {key: n * (count + 1) for n, key in enumerate(every)}
    sizes = [
        (len(timeline.rows) if x.mask is None else np.count_nonzero(x.mask)) * x.ways.bit_count()
        for x in every.values()
    ]
    # Words that are never written take no memory.
    lists = Lists(np.zeros(len(every) * (count + 1), np.int64), np.empty(2 * sum(sizes), np.int64))
    ends = [np.ascontiguousarray(x, np.int32) for x in (source.sources, source.targets)]
    for key, kind in every.items():
        if kind.by_pair:
            order = _NO_WORDS if ranking is None else ranking
            regroup(lists, starts[kind.source.key], starts[key], count, order)
        else:
            mask = _NO_BYTES if kind.mask is None else kind.mask.view(np.uint8)
            rows = _Rows(timeline.rows, timeline.times, ends[0], ends[1], mask)
            distribute(rows, kind.ways, lists, starts[key], count)
    return lists, starts


@jit.entry
def distribute(table: _Rows, ways: int, lists: Lists, start: int, count: int) -> None:
    """A counting sort, which keeps the order of time."""
    total, is_masked = len(table.rows), len(table.mask) > 0
    table, lists = pointers(table), pointers(lists)
    following = at(lists.offsets, start + 1)  # for each vertex, where its next entry goes
    for rank in range(total):
        row = table.rows[rank]
        if not is_masked or table.mask[row]:
            if ways & OUTWARDS:
                following[table.sources[row]] += 1
            if ways & INWARDS:
                following[table.targets[row]] += 1
    _to_starts(lists, start, count)
    for rank in range(total):
        row, soon = table.rows[rank], table.rows[min(rank + _AHEAD, total - 1)]
        if not is_masked or table.mask[row]:
            u, v = table.sources[row], table.targets[row]
            if ways & OUTWARDS:
                prefetch(lists.entries, 2 * following[table.sources[soon]])
                _append(lists.entries, following, u, table.times[rank], v, 2 * rank)
            if ways & INWARDS:
                prefetch(lists.entries, 2 * following[table.targets[soon]])
                _append(lists.entries, following, v, table.times[rank], u, 2 * rank + 1)


@jit.entry
def regroup(lists: Lists, source: int, start: int, count: int, ranking: Int64s) -> None:
    """Give each entry to its other end, which so gets them in order of their first."""
    is_halved, lists, ranking = len(ranking) > 0, pointers(lists), pointers(ranking)
    following, entries = at(lists.offsets, start + 1), lists.entries
    last = lists.offsets[source + count] - 1
    for writes in range(2):
        for v in range(count):
            for entry in range(lists.offsets[source + v], lists.offsets[source + v + 1]):
                w = end_of(entries, entry)
                if writes:
                    prefetch(entries, 2 * following[end_of(entries, min(entry + _AHEAD, last))])
                if is_halved and ranking[w] > ranking[v]:
                    continue
                if writes:
                    _append(
                        entries, following, w, entries[2 * entry], v, mark_of(entries, entry) ^ 1
                    )
                else:
                    following[w] += 1
        if not writes:
            _to_starts(lists, start, count)


@jit.inline
def _to_starts(lists: Lists, start: int, count: int) -> None:
    """From each vertex's number of entries, which lies one place on, to its first."""
    end = lists.offsets[start] = lists.offsets[start - 1] if start else 0
    for place in range(start + 1, start + count + 1):
        end, lists.offsets[place] = end + lists.offsets[place], end


@jit.inline
def _append(entries: Int64s, following: Int64s, v: int, time: int, end: int, mark: int) -> None:
    entry = following[v]
    entries[2 * entry], entries[2 * entry + 1], following[v] = time, end << 32 | mark, entry + 1


def best_through(
    lists: Lists, rows: Array, start: int, gains: Array | None, values: Array
) -> Array:
    """For each vertex, the most that one of its rows and the value of its other end add up to."""
    best = np.empty(len(values))
    fill_best(lists, start, rows, np.zeros(0) if gains is None else gains, values, best)
    return best


@jit.entry
def fill_best(
    lists: Lists, start: int, rows: Int32s, gains: Floats, values: Floats, best: Floats
) -> None:
    has_gains, lists = len(gains) > 0, pointers(lists)
    for v in range(len(best)):
        best[v] = -np.inf
        for entry in range(lists.offsets[start + v], lists.offsets[start + v + 1]):
            gain = gains[rows[mark_of(lists.entries, entry) >> 1]] if has_gains else 0.0
            best[v] = max(best[v], gain + values[end_of(lists.entries, entry)])


@jit.inline
def end_of(entries: Int64s, entry: int) -> int:
    return entries[2 * entry + 1] >> 32  # type: ignore[no-any-return]


@jit.inline
def mark_of(entries: Int64s, entry: int) -> int:
    return entries[2 * entry + 1] & LAST_MARK  # type: ignore[no-any-return]


@jit.inline
def is_after(entries: Int64s, entry: int, time: int, mark: int) -> bool:
    own = entries[2 * entry]
    return (own > time) | ((own == time) & (mark_of(entries, entry) > mark))  # type: ignore[no-any-return]


@jit.inline
def first_after(entries: Int64s, low: int, high: int, time: int, mark: int) -> int:
    """The first entry from `low` that comes after this time and mark, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        is_later = is_after(entries, middle, time, mark)
        low, high = low if is_later else middle + 1, middle if is_later else high
    return low


@jit.inline
def next_after(entries: Int64s, low: int, high: int, time: int, mark: int) -> int:
    """The same, in time that grows only with its distance from `low`."""
    stride = 1
    while low + stride <= high and not is_after(entries, low + stride - 1, time, mark):
        low, stride = low + stride, 2 * stride
    return first_after(entries, low, min(low + stride - 1, high), time, mark)


@jit.inline
def first_with_end(entries: Int64s, low: int, high: int, end: int) -> int:
    """In a list by pair: the first entry whose other end is at least `end`, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        is_later = end_of(entries, middle) >= end
        low, high = low if is_later else middle + 1, middle if is_later else high
    return low


@jit.inline
def later_by(time: int, length: int) -> int:
    """With no overflow, as both are at least 0."""
    return time + min(length, 2**63 - 1 - time)
