"""Kernels that fit more candidates into the spare colour classes than colouring alone can.

Recolouring is Tomita's; the conflicts between classes are Li and Quan's MaxSAT reasoning.
Sets of classes are masks, 64 classes to a page.
"""

from typing import Any

from ._bitsets import LANES, census, column_member, copy, flip, intersect, nth_set
from ._jit import at, jit, lowest_bit, without_lowest_bit


@jit.inline
def _page_census(bench: Any, page: int, spare: int, members: Any) -> tuple[int, int]:
    """The page's classes that hold none of `members`, and those that hold one."""
    state, none, one = bench.state, 0, 0
    size, lane = min(spare - 64 * page, 64), 0
    while lane < size:
        counts = census(at(bench.classes, 64 * page + lane), state.pitch, members, state.words)
        none |= counts[0] << lane
        one |= counts[1] << lane
        lane += LANES
    real = -1 if size == 64 else ~(-1 << size)
    return none & real, one & real


@jit.inline
def _toggle(bench: Any, colour: int, member: int) -> None:
    bench.classes[(member >> 6) * bench.state.pitch + colour] ^= 1 << (member & 63)


@jit.inline
def absorb_by_recolouring(bench: Any, spare: int) -> None:
    """Colour each vertex whose only neighbour in some class can move to another."""
    for word in range(bench.state.words):
        bits = bench.uncoloured[word]
        while bits:
            member, bits = word * 64 + lowest_bit(bits), without_lowest_bit(bits)
            colour = _vacate(bench, member, min(spare, 64))
            if colour >= 0:
                _toggle(bench, colour, member)
                flip(bench.uncoloured, member)


@jit.inline
def _vacate(bench: Any, member: int, spare: int) -> int:
    """A class that now holds no neighbour of `member`, or -1."""
    state = bench.state
    row = nth_set(bench.rows, member, state.words)
    none, one = _page_census(bench, 0, spare, row)
    state.work += 4
    if none:
        return lowest_bit(none)  # type: ignore[no-any-return]
    while one:
        colour, one = lowest_bit(one), without_lowest_bit(one)
        other = column_member(at(bench.classes, colour), state.pitch, row, state.words)
        homes = _page_census(bench, 0, spare, nth_set(bench.rows, other, state.words))[0]
        homes &= ~(1 << colour)
        state.work += 4
        if homes:
            _toggle(bench, colour, other)
            _toggle(bench, lowest_bit(homes), other)
            return colour  # type: ignore[no-any-return]
    return -1


@jit.inline
def absorb_by_conflicts(bench: Any, spare: int, members: Any, count: int) -> int:
    """Drop those of an independent set that no clique can hold along with all the free classes.

    The classes that prove it are free no longer. Returns how many members are left.
    """
    pages, left = (spare + 63) >> 6, 0
    for page in range(pages):
        bench.spent[page] = 0
    for position in range(count):
        members[left] = members[position]
        left += not _refute(bench, members[position], spare)
    for page in range(pages):
        bench.free[page] &= ~bench.spent[page]
    return left


@jit.inline
def _refute(bench: Any, member: int, spare: int) -> bool:
    """Take `member`, then each vertex left alone in its class, until some class is empty."""
    state, pages, steps = bench.state, (spare + 63) >> 6, 0
    words, alive = state.words, bench.alive
    copy(alive, nth_set(bench.rows, member, words), words)
    for page in range(pages):
        bench.open[page] = bench.free[page]
    page = idle = 0
    while idle < pages:
        none, one = _page_census(bench, page, spare, alive)
        forced = (none & bench.open[page]) or (one & bench.open[page])
        idle = 0 if forced else idle + 1
        bench.open[page] ^= forced
        state.work += 4
        while forced:
            colour, forced = 64 * page + lowest_bit(forced), without_lowest_bit(forced)
            sole = column_member(at(bench.classes, colour), state.pitch, alive, words)
            if sole < 0:
                _spend_causes(bench, colour, steps)
                return True
            bench.trail[steps], steps = colour, steps + 1
            following = nth_set(bench.alive, steps, words)
            intersect(following, alive, nth_set(bench.rows, sole, words), words)
            alive = following
        page = page + 1 if page + 1 < pages else 0
    return False


@jit.inline
def _spend_causes(bench: Any, emptied: int, steps: int) -> None:
    """Mark the emptied class, and only those on the trail that helped to empty it."""
    words, pitch, lost = bench.state.words, bench.state.pitch, bench.blocked
    bench.spent[emptied >> 6] |= 1 << (emptied & 63)
    for word in range(words):
        lost[word] = bench.classes[word * pitch + emptied]
    for step in range(steps - 1, -1, -1):
        before, after = nth_set(bench.alive, step, words), nth_set(bench.alive, step + 1, words)
        helped, colour = 0, bench.trail[step]
        for word in range(words):
            helped |= lost[word] & before[word] & ~after[word]
        if helped:
            bench.spent[colour >> 6] |= 1 << (colour & 63)
            for word in range(words):
                lost[word] |= bench.classes[word * pitch + colour]
