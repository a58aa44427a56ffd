"""A short walk among the cliques of a dense graph, to find a large one early.

It adds a vertex where it can, else swaps one, else starts again near by. Preferring the
vertices used least leads it to cliques that hide among vertices of low degree (Pullan and Hoos).
"""

from typing import NamedTuple

from nuri_core.kernels import Bytes, Int32s, Int64s

from ._jit import at, jit, pointers

_UNFIT = 1 << 30
_INDEX_BITS, _CHANCE_BITS = 11, 6
MOST_VERTICES = 1 << _INDEX_BITS


class Walk(NamedTuple):
    """For each vertex."""

    missing: Int32s  # how many of the clique it is not adjacent to
    inside: Int32s
    tabu: Int32s  # it was swapped out, and may not be swapped back
    penalties: Int32s


@jit.entry
def local_search(
    complement: Bytes, weights: Int64s, walk: Walk, best: Int32s, seed: int, moves: int
) -> int:
    """`complement` is 1 for each pair that is not adjacent. Returns the size of `best`."""
    count, apart = len(weights), pointers(complement)
    walk, weights, best = pointers(walk), pointers(weights), pointers(best)
    missing, inside, tabu, penalties = walk
    chance, penalizing = seed * 2654435761 + 1, seed % 3 > 0
    score = top_size = swaps = 0
    top = -1
    for _ in range(moves):
        chance = (chance % 2147483647) * 48271
        vertex = _choose(walk, count, chance & 0xFFFFFF)
        if vertex < 0 or (missing[vertex] and swaps > count // 16):
            vertex, swaps = (chance >> 8) % count, 0
            for other in range(count):
                penalties[other] = min(
                    max(penalties[other] + 2 * inside[other] * penalizing - (chance % 8 == 0), 0),
                    255,
                )
                tabu[other] = 0
        swaps += missing[vertex] > 0
        other = 0
        while missing[vertex]:
            if inside[other] and apart[vertex * count + other]:
                _move(at(apart, other * count), missing, count, -inside[other])
                inside[other], tabu[other], score = 0, 1, score - weights[other]
            other += 1
        if not inside[vertex]:
            inside[vertex], score = 1, score + weights[vertex]
            _move(at(apart, vertex * count), missing, count, inside[vertex])
        if score > top:
            top, top_size = score, 0
            for other in range(count):
                best[top_size] = other
                top_size += inside[other]
    return top_size


@jit.helper
def _choose(walk: Walk, count: int, chance: int) -> int:
    """A vertex to add, or else one to swap in; -1 if there is neither."""
    missing, inside, tabu, penalties = walk
    least = _UNFIT
    for vertex in range(count):
        unfit = inside[vertex] | (missing[vertex] + tabu[vertex] * missing[vertex] > 1)
        luck = (vertex * (chance | 1) + chance) >> 12 & (1 << _CHANCE_BITS) - 1
        key = (
            (missing[vertex] << 8 | penalties[vertex]) << _CHANCE_BITS | luck
        ) << _INDEX_BITS | vertex
        least = min(least, _UNFIT if unfit else key)
    return -1 if least == _UNFIT else least & MOST_VERTICES - 1


@jit.helper
def _move(apart: Bytes, missing: Int32s, count: int, change: int) -> None:
    for vertex in range(count):
        missing[vertex] += change * apart[vertex]
