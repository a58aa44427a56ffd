"""A short walk among the cliques of a dense graph, to find a large one early.

It adds a vertex where it can, else swaps one, else starts again near by. Preferring the
vertices used least leads it to cliques that hide among vertices of low degree (Pullan and Hoos).
"""

from typing import Any

from nuri_core.plugin import Array

from ._jit import at, jit, pointers

_BARRED = 1 << 30
_INDEX_BITS, _CHANCE_BITS = 11, 6
MOST_VERTICES = 1 << _INDEX_BITS


@jit.entry
def wander(
    strangers: Array, weights: Array, room: Array, best: Array, seed: int, moves: int
) -> int:
    """`strangers[u, v]` is 1 where two vertices are not adjacent. Returns the size of `best`."""
    count, apart = len(weights), pointers(strangers)
    # For each vertex: its strangers in the clique, whether it is in, whether it may come back.
    clashes, inside, barred, uses = (
        pointers(room[0]),
        pointers(room[1]),
        pointers(room[2]),
        pointers(room[3]),
    )
    chance, thrifty = seed * 2654435761 + 1, seed % 3 > 0
    score = top_size = swaps = 0
    top = -1
    for _ in range(moves):
        chance = (chance % 2147483647) * 48271
        vertex = _choose(clashes, inside, barred, uses, count, chance & 0xFFFFFF)
        if vertex < 0 or (clashes[vertex] and swaps > count // 16):
            vertex, swaps = (chance >> 8) % count, 0
            for other in range(count):
                uses[other] = min(
                    max(uses[other] + 2 * inside[other] * thrifty - (chance % 8 == 0), 0), 255
                )
                barred[other] = 0
        swaps += clashes[vertex] > 0
        other = 0
        while clashes[vertex]:
            if inside[other] and apart[vertex * count + other]:
                _move(at(apart, other * count), clashes, count, -inside[other])
                inside[other], barred[other], score = 0, 1, score - weights[other]
            other += 1
        if not inside[vertex]:
            inside[vertex], score = 1, score + weights[vertex]
            _move(at(apart, vertex * count), clashes, count, inside[vertex])
        if score > top:
            top, top_size = score, 0
            for other in range(count):
                best[top_size] = other
                top_size += inside[other]
    return top_size


@jit.helper
def _choose(clashes: Any, inside: Any, barred: Any, uses: Any, count: int, chance: int) -> int:
    """A vertex to add, or else one to swap in; -1 if there is neither."""
    least = _BARRED
    for vertex in range(count):
        unfit = inside[vertex] | (clashes[vertex] + barred[vertex] * clashes[vertex] > 1)
        luck = (vertex * (chance | 1) + chance) >> 12 & (1 << _CHANCE_BITS) - 1
        key = ((clashes[vertex] << 8 | uses[vertex]) << _CHANCE_BITS | luck) << _INDEX_BITS | vertex
        least = min(least, _BARRED if unfit else key)
    return -1 if least == _BARRED else least & MOST_VERTICES - 1


@jit.helper
def _move(strangers: Any, clashes: Any, count: int, change: int) -> None:
    for vertex in range(count):
        clashes[vertex] += change * strangers[vertex]
