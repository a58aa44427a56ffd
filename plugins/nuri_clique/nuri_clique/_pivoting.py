"""The kernel that counts cliques by pivoting (Jain and Seshadhri).

A *family* is the cliques made of some held vertices, any of some pivots, and a clique among the
candidates. With no candidate left, binomials give its count of each size.
"""

from typing import NamedTuple

from nuri_core.kernels import Int32s, Int64s, Struct

from ._bitsets import flip
from ._jit import at, bit_count, jit, lowest_bit, pointers, without_lowest_bit
from ._layout import OrientedGraph

HELD, PIVOTS, PIVOT, CANDIDATES = range(4)  # the words of a family on the stack
_UNCHOSEN = -1


class Progress(Struct):
    work: int
    families: int  # how many were opened
    depth: int  # how many are on the stack
    max_size: int
    pitch: int  # of `leaves`


class Pivoting(NamedTuple):
    """One thread's working memory. Sets are of the later neighbours of one start."""

    state: Progress
    place: Int32s  # for each rank, 1 + its position among those, or 0
    rows: Int64s
    stack: Int64s
    leaves: Int64s  # at `held * pitch + pivots`: the families with no candidate


@jit.entry
def count_cliques(graph: OrientedGraph, space: Pivoting, low: int, high: int, budget: int) -> int:
    """Count the cliques that start at ranks `low` to `high - 1`. Returns the first not finished.

    Any families on the stack, at the call or after it, are all that is left of that start.
    """
    graph, space = pointers(graph), pointers(space)
    state = space.state
    while low < high and state.work < budget:
        size = graph.later_offsets[low + 1] - graph.later_offsets[low]
        words = (size + 63) >> 6
        _fill_rows(graph, space, low, words)
        budget += state.work * (state.depth > 0)  # or a small budget would only ever reload
        if state.depth == 0:
            _open_start(space, size, words)
        if words == 1:  # compiled apart, with no loops over words
            _count_families(space, 1, budget)
        else:
            _count_families(space, words, budget)
        low += state.depth == 0
    return low


@jit.helper
def _fill_rows(graph: OrientedGraph, space: Pivoting, start: int, words: int) -> None:
    members = at(graph.later, graph.later_offsets[start])
    size = graph.later_offsets[start + 1] - graph.later_offsets[start]
    for word in range(size * words):
        space.rows[word] = 0
    for member in range(size):
        space.place[members[member]] = member + 1
    for member in range(size):
        first, end = graph.later_offsets[members[member]], graph.later_offsets[members[member] + 1]
        for slot in range(first, end):
            other = space.place[graph.later[slot]]
            if other:
                flip(at(space.rows, member * words), other - 1)
                flip(at(space.rows, (other - 1) * words), member)
        space.state.work += (end - first) // 2 + 1
    for member in range(size):
        space.place[members[member]] = 0


@jit.helper
def _open_start(space: Pivoting, size: int, words: int) -> None:
    space.stack[HELD], space.stack[PIVOTS], space.stack[PIVOT] = 1, 0, _UNCHOSEN
    for word in range(words):
        space.stack[CANDIDATES + word] = -1 if size >= 64 * (word + 1) else ~(-1 << (size & 63))
    space.state.depth = 1


@jit.inline
def _count_families(space: Pivoting, words: int, budget: int) -> None:
    """Branch on each candidate that is not adjacent to the pivot. Then make the pivot optional."""
    state, stride, budget = space.state, CANDIDATES + words, max(budget, space.state.work + 1)
    depth, work, families = state.depth, state.work, 0
    while depth:
        family = at(space.stack, (depth - 1) * stride)
        candidates = at(family, CANDIDATES)
        if family[PIVOT] == _UNCHOSEN:
            if work >= budget:
                break
            work, families = work + 8 + words * _choose_pivot(space, family, words), families + 1
            if family[PIVOT] == _UNCHOSEN:
                depth -= 1
                continue
            flip(candidates, family[PIVOT])
        member = _first_apart(candidates, at(space.rows, family[PIVOT] * words), words)
        if member < 0:
            family[PIVOTS], family[PIVOT] = family[PIVOTS] + 1, _UNCHOSEN
            continue
        flip(candidates, member)
        child = at(family, stride)
        child[HELD], child[PIVOTS], child[PIVOT] = family[HELD] + 1, family[PIVOTS], _UNCHOSEN
        for word in range(words):
            child[CANDIDATES + word] = candidates[word] & space.rows[member * words + word]
        depth += 1
    state.depth, state.work, state.families = depth, work, state.families + families


@jit.inline
def _first_apart(candidates: Int64s, row: Int64s, words: int) -> int:
    for word in range(words):
        apart = candidates[word] & ~row[word]
        if apart:
            return 64 * word + lowest_bit(apart)  # type: ignore[no-any-return]
    return -1


@jit.inline
def _choose_pivot(space: Pivoting, family: Int64s, words: int) -> int:
    """The candidate of most neighbours; or none, if the family could be counted at once.

    Those that are adjacent to all the others become optional. Returns how many candidates it saw.
    """
    candidates, size = at(family, CANDIDATES), 0
    for word in range(words):
        size += bit_count(candidates[word])
    seen, ends, most, pivot = size, 0, -1, _UNCHOSEN
    for word in range(words):
        rest = candidates[word]
        while rest:
            member, rest = 64 * word + lowest_bit(rest), without_lowest_bit(rest)
            degree = 0
            for other in range(words):
                degree += bit_count(candidates[other] & space.rows[member * words + other])
            if degree == size - 1:
                flip(candidates, member)
                size -= 1
            else:
                degree += seen - size  # as it was before any left
                pivot, most = (member, degree) if degree > most else (pivot, most)
                ends += degree
    optional = seen - size
    family[PIVOTS] += optional
    if most - optional > 1 and family[HELD] + 2 < space.state.max_size:
        family[PIVOT] = pivot
    else:  # no triangle is left, or none is wanted
        leaf = family[HELD] * space.state.pitch + family[PIVOTS]
        space.leaves[leaf] += 1
        space.leaves[leaf + space.state.pitch] += size
        space.leaves[leaf + 2 * space.state.pitch] += (ends - optional * size) >> 1
    return seen
