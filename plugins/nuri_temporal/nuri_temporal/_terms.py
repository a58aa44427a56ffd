"""What the census's kernels share: their arrays, and the terms that one row adds to the sums.

Four *borders* move along a list with each row: the first entry that is not too early for it, the
first that is not earlier, the first that is later, and the first that is too late. At each, the
entries so far are counted by the way that they point. Sums may wrap round until all terms are in.
"""

from typing import NamedTuple, TypeAlias

from nuri_core.kernels import Int32s, Int64s, Struct

from ._jit import at, jit
from ._lists import LAST_MARK, Lists, later_by, mark_of
from ._motifs import AFTER, BEFORE, BETWEEN, SUMS, VERTEX_SUMS

Two: TypeAlias = tuple[int, int]  # by way
_SAFE = 1 << 61


class Pairs(NamedTuple):
    """Each is at its end with the fewer neighbours."""

    offsets: Int64s  # by vertex
    ends: Int32s
    starts: Int64s  # of its entries
    inward: Int32s  # for each entry from the first pair's, how many before it point inwards


class Sample(NamedTuple):
    within: int
    equal_times: bool
    per_vertex: bool
    lists: Lists  # the first has every row at both its ends
    pairs: Pairs


class Progress(Struct):
    vertex: int
    end: int
    pair: int  # of that vertex's pairs, counted from 1; 0 before its stars
    budget: int
    work: int
    load: int  # no sum is further from 0
    touched: int  # vertices


class Workspace(NamedTuple):
    state: Progress
    sums: Int64s  # their low halves, and then their high halves
    running: Int64s  # pairs so far, by their first rows and by their second
    counters: Int32s  # for each neighbour, eight: by border and by way
    joined: Int32s  # for each vertex, its pair with the present one, counted from 1
    slots: Int32s  # for each vertex, its place among the touched, counted from 1
    touched: Int32s
    vertex_sums: Int64s  # by that place


@jit.inline
def limits_of(sample: Sample, entry: int) -> tuple[int, int, int, int, int]:
    """The earliest time that may go with it, its own, and the latest; and the marks up to which
    rows of its own time are earlier, and after which they are later."""
    time, mark = sample.lists.entries[2 * entry], mark_of(sample.lists.entries, entry)
    earlier, later = ((mark & ~1) - 1, mark | 1) if sample.equal_times else (-1, LAST_MARK)
    return time - sample.within, time, later_by(time, sample.within), earlier, later


@jit.inline
def add_as_first(sums: Int64s, way: int, seconds: Two, before: Two, after: Two, until: Two) -> None:
    """The terms of a row that is the first of a pair with each of so many `seconds`."""
    for other in range(2):
        own, count = at(sums, 4 * way + 2 * other), seconds[other]
        for third in range(2):
            own[AFTER + third] += count * until[third]
            own[BETWEEN + third] -= count * after[third]
            own[BEFORE + third] += count * before[third]


@jit.inline
def add_as_second(sums: Int64s, way: int, firsts: Two, since: Two, before: Two, after: Two) -> None:
    for other in range(2):
        own, count = at(sums, 4 * other + 2 * way), firsts[other]
        for third in range(2):
            own[AFTER + third] -= count * after[third]
            own[BETWEEN + third] += count * before[third]
            own[BEFORE + third] -= count * since[third]


@jit.inline
def make_room(work: Workspace, term: int) -> None:
    """Carry, if terms of this size could make a sum pass 64 bits."""
    work.state.load += term
    if work.state.load > _SAFE:
        work.state.load = term
        for number in range(SUMS):
            work.sums[SUMS + number] += work.sums[number] >> 32
            work.sums[number] &= LAST_MARK


@jit.inline
def sums_of(work: Workspace, vertex: int) -> Int64s:
    if not work.slots[vertex]:
        work.touched[work.state.touched] = vertex
        work.state.touched += 1
        work.slots[vertex] = work.state.touched
    return at(work.vertex_sums, (work.slots[vertex] - 1) * VERTEX_SUMS)  # type: ignore[no-any-return]
