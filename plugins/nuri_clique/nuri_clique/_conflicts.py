"""Kernels that fit more candidates into the spare colour classes than colouring alone can.

Recolouring is Tomita's; the conflicts between classes are Li and Quan's MaxSAT reasoning.
Sets of classes are masks, 64 classes to a page.
"""

from nuri_core.kernels import Int32s, Int64s

from ._bitsets import class_counts, column_member, copy, flip, intersect, nth_set
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._layout import Workspace
from ._vectors import LANES


@jit.inline
def _page_counts(workspace: Workspace, page: int, spare: int, members: Int64s) -> tuple[int, int]:
    """The page's classes that hold none of `members`, and those that hold one."""
    state, none, one = workspace.state, 0, 0
    size, lane = min(spare - 64 * page, 64), 0
    while lane < size:
        counts = class_counts(
            at(workspace.classes, 64 * page + lane), state.pitch, members, state.words
        )
        none |= counts[0] << lane
        one |= counts[1] << lane
        lane += LANES
    real = -1 if size == 64 else ~(-1 << size)
    return none & real, one & real


@jit.inline
def _toggle(workspace: Workspace, colour: int, member: int) -> None:
    workspace.classes[(member >> 6) * workspace.state.pitch + colour] ^= 1 << (member & 63)


@jit.inline
def absorb_by_recolouring(workspace: Workspace, spare: int) -> None:
    """Colour each vertex whose only neighbour in some class can move to another."""
    for word in range(workspace.state.words):
        bits = workspace.uncoloured[word]
        while bits:
            member, bits = word * 64 + lowest_bit(bits), without_lowest_bit(bits)
            colour = _vacate(workspace, member, min(spare, 64))
            if colour >= 0:
                _toggle(workspace, colour, member)
                flip(workspace.uncoloured, member)


@jit.inline
def _vacate(workspace: Workspace, member: int, spare: int) -> int:
    """A class that now holds no neighbour of `member`, or -1."""
    state = workspace.state
    row = nth_set(workspace.rows, member, state.words)
    none, one = _page_counts(workspace, 0, spare, row)
    state.work += 4
    if none:
        return lowest_bit(none)  # type: ignore[no-any-return]
    while one:
        colour, one = lowest_bit(one), without_lowest_bit(one)
        other = column_member(at(workspace.classes, colour), state.pitch, row, state.words)
        homes = _page_counts(workspace, 0, spare, nth_set(workspace.rows, other, state.words))[0]
        homes &= ~(1 << colour)
        state.work += 4
        if homes:
            _toggle(workspace, colour, other)
            _toggle(workspace, lowest_bit(homes), other)
            return colour  # type: ignore[no-any-return]
    return -1


@jit.inline
def absorb_by_conflicts(workspace: Workspace, spare: int, members: Int32s, count: int) -> int:
    """Drop those of an independent set that no clique can hold along with all the free classes.

    The classes that prove it are free no longer. Returns how many members are left.
    """
    pages, left = (spare + 63) >> 6, 0
    for page in range(pages):
        workspace.spent[page] = 0
    for position in range(count):
        members[left] = members[position]
        left += not _refute(workspace, members[position], spare)
    for page in range(pages):
        workspace.free[page] &= ~workspace.spent[page]
    return left


@jit.inline
def _refute(workspace: Workspace, member: int, spare: int) -> bool:
    """Take `member`, then each vertex left alone in its class, until some class is empty."""
    state, pages, steps = workspace.state, (spare + 63) >> 6, 0
    words, alive = state.words, workspace.alive
    copy(alive, nth_set(workspace.rows, member, words), words)
    for page in range(pages):
        workspace.open[page] = workspace.free[page]
    page = idle = 0
    while idle < pages:
        none, one = _page_counts(workspace, page, spare, alive)
        forced = (none & workspace.open[page]) or (one & workspace.open[page])
        idle = 0 if forced else idle + 1
        workspace.open[page] ^= forced
        state.work += 4
        while forced:
            colour, forced = 64 * page + lowest_bit(forced), without_lowest_bit(forced)
            sole = column_member(at(workspace.classes, colour), state.pitch, alive, words)
            if sole < 0:
                _spend_causes(workspace, colour, steps)
                return True
            workspace.trail[steps], steps = colour, steps + 1
            following = nth_set(workspace.alive, steps, words)
            intersect(following, alive, nth_set(workspace.rows, sole, words), words)
            alive = following
        page = page + 1 if page + 1 < pages else 0
    return False


@jit.inline
def _spend_causes(workspace: Workspace, emptied: int, steps: int) -> None:
    """Mark the emptied class, and only those on the trail that helped to empty it."""
    words, pitch, lost = workspace.state.words, workspace.state.pitch, workspace.blocked
    workspace.spent[emptied >> 6] |= 1 << (emptied & 63)
    for word in range(words):
        lost[word] = workspace.classes[word * pitch + emptied]
    for step in range(steps - 1, -1, -1):
        before, after = (
            nth_set(workspace.alive, step, words),
            nth_set(workspace.alive, step + 1, words),
        )
        helped, colour = 0, workspace.trail[step]
        for word in range(words):
            helped |= lost[word] & before[word] & ~after[word]
        if helped:
            workspace.spent[colour >> 6] |= 1 << (colour & 63)
            for word in range(words):
                lost[word] |= workspace.classes[word * pitch + colour]
