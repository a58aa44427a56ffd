"""The kernels for the motifs that are triangles.

The two quieter pairs of a triangle meet at its centre, and the busiest is only looked up. Of those
two, only the rows near one of the quietest pair's are read.
"""

from typing import TypeAlias

from nuri_core.kernels import Int64s

from ._jit import at, jit, pointers, prefetch
from ._lists import LAST_MARK, Lists, end_of, later_by, mark_of, next_after
from ._motifs import FIRST_LEAF, SECOND_LEAF, TRIANGLES
from ._terms import (
    Pairs,
    Sample,
    Two,
    Workspace,
    add_as_first,
    add_as_second,
    limits_of,
    make_room,
    sums_of,
)

Side: TypeAlias = tuple[int, int, int, int]  # its first entry, its end, its owner, the other vertex
Borders: TypeAlias = tuple[int, int, int, int]


@jit.entry
def find_pairs(lists: Lists, start: int, count: int, pairs: Pairs) -> None:
    """From the list by pair that starts there."""
    lists, pairs, pair = pointers(lists), pointers(pairs), 0
    first = lists.offsets[start]
    for v in range(count):
        pairs.offsets[v], last = pair, -1
        for entry in range(lists.offsets[start + v], lists.offsets[start + v + 1]):
            way = mark_of(lists.entries, entry) & 1
            pairs.inward[entry - first + 1] = pairs.inward[entry - first] + way
            if end_of(lists.entries, entry) != last:
                last = pairs.ends[pair] = end_of(lists.entries, entry)
                pairs.starts[pair] = entry
                pair += 1
    pairs.offsets[count], pairs.starts[pair] = pair, lists.offsets[start + count]


@jit.inline
def count_triangles(sample: Sample, work: Workspace, u: int) -> bool:
    """Those in which u has the fewest neighbours. False if it stopped before the end."""
    pairs, state = sample.pairs, work.state
    low, high = pairs.offsets[u], pairs.offsets[u + 1]
    if high - low < 2:
        return True
    for pair in range(low, high):
        work.joined[pairs.ends[pair]] = pair + 1
        prefetch(pairs.ends, pairs.offsets[pairs.ends[pair]])
    while low + state.pair <= high:
        first = low + state.pair - 1
        v = pairs.ends[first]
        for second in range(pairs.offsets[v], pairs.offsets[v + 1]):
            w = pairs.ends[second]
            if work.joined[w]:
                sides = _side(pairs, first, u), _side(pairs, second, v)
                _count_triangle(
                    sample, work, sides[0], sides[1], _side(pairs, work.joined[w] - 1, u)
                )
        state.work += 4 + pairs.offsets[v + 1] - pairs.offsets[v]
        state.pair += 1
        if state.work > state.budget:
            break
    for pair in range(low, high):
        work.joined[pairs.ends[pair]] = 0
    return bool(low + state.pair > high)


@jit.inline
def _side(pairs: Pairs, pair: int, owner: int) -> Side:
    return pairs.starts[pair], pairs.starts[pair + 1], owner, pairs.ends[pair] + 0


@jit.inline
def _count_triangle(sample: Sample, work: Workspace, a: Side, b: Side, c: Side) -> None:
    """A burst at a time: rows of the quietest side, with no gap that would part their windows."""
    a, b = (b, a) if a[1] - a[0] > b[1] - b[0] else (a, b)
    b, c = (c, b) if b[1] - b[0] > c[1] - c[0] else (b, c)
    a, b = (b, a) if a[1] - a[0] > b[1] - b[0] else (a, b)
    entries, within, start, in_b, in_c = sample.lists.entries, sample.within, a[0], b[0], c[0]
    work.state.work += 8 + 4 * (a[1] - a[0])
    while start < a[1]:
        opens, end = entries[2 * start] - within, start + 1
        while end < a[1] and entries[2 * end] - entries[2 * end - 2] <= within:
            end += 1
        closes = later_by(entries[2 * end - 2], within)
        in_b = next_after(entries, in_b, b[1], opens, -1)
        if in_b == b[1]:
            return
        if entries[2 * in_b] <= closes:
            in_c = next_after(entries, in_c, c[1], opens, -1)
            if in_c < c[1] and entries[2 * in_c] <= closes:
                burst = start, end, a[2], a[3]
                near = in_b, next_after(entries, in_b, b[1], closes, LAST_MARK), b[2], b[3]
                _add_terms(sample, work, burst, near, (in_c, c[1], c[2], c[3]))
                _add_terms(sample, work, near, burst, (in_c, c[1], c[2], c[3]))
        start = end


@jit.helper
def _add_terms(sample: Sample, work: Workspace, own: Side, other: Side, third: Side) -> None:
    """Of each row of `own`, in its pairs with those of `other`."""
    centre = own[2] if own[2] == other[2] or own[2] == other[3] else own[3]
    leaf, other_leaf = own[2] + own[3] - centre, other[2] + other[3] - centre
    near, far = (other[0], other[0], other[0], other[0]), (third[0], third[0], third[0], third[0])
    for entry in range(own[0], own[1]):
        near = _advance(sample, entry, near, other[1])
        if near[0] == near[1] and near[2] == near[3]:
            continue
        far = _advance(sample, entry, far, third[1])
        make_room(work, (near[3] - near[0]) * (far[3] - third[0]))
        way = (mark_of(sample.lists.entries, entry) & 1) ^ (own[2] != centre)
        firsts = _ways(sample, near[0], near[1], other[2] != centre)
        seconds = _ways(sample, near[2], near[3], other[2] != centre)
        # A third points from the leaf of the pair's first row to that of its second, or back.
        is_turned = third[2] != leaf
        a, b = (
            _ways(sample, third[0], far[0], is_turned),
            _ways(sample, third[0], far[1], is_turned),
        )
        c, d = (
            _ways(sample, third[0], far[2], is_turned),
            _ways(sample, third[0], far[3], is_turned),
        )
        for part in range(4 if sample.per_vertex else 1):
            as_first, as_second = _sums_for(work, part, centre, leaf, other_leaf)
            add_as_first(as_first, way, seconds, b, c, d)
            add_as_second(as_second, way, firsts, (a[1], a[0]), (b[1], b[0]), (c[1], c[0]))
    work.state.work += 16 * (own[1] - own[0])


@jit.inline
def _advance(sample: Sample, entry: int, borders: Borders, high: int) -> Borders:
    entries, (opens, time, closes, earlier, later) = sample.lists.entries, limits_of(sample, entry)
    since = next_after(entries, borders[0], high, opens, -1)
    before = next_after(entries, max(borders[1], since), high, time, earlier)
    after = next_after(entries, before, high, time, later)
    return (
        since,
        before,
        after,
        next_after(entries, max(borders[3], after), high, closes, LAST_MARK),
    )


@jit.inline
def _ways(sample: Sample, low: int, high: int, is_turned: bool) -> Two:
    """How many of these entries point each way."""
    first = sample.pairs.starts[0]
    inward = sample.pairs.inward[high - first] - sample.pairs.inward[low - first]
    return (inward, high - low - inward) if is_turned else (high - low - inward, inward)


@jit.inline
def _sums_for(
    work: Workspace, part: int, centre: int, leaf: int, other: int
) -> tuple[Int64s, Int64s]:
    """Those for a row of `leaf` as the first of a pair, and as the second."""
    if part < 2:
        sums = at(sums_of(work, centre) if part else work.sums, TRIANGLES)
        return sums, sums
    sums = sums_of(work, leaf if part == 2 else other)
    first, second = at(sums, FIRST_LEAF), at(sums, SECOND_LEAF)
    return (first, second) if part == 2 else (second, first)
