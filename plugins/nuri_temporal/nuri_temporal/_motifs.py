"""The 36 motifs, and which of the kernels' sums count each.

A star or a triangle is a *pair* of rows at a centre, and a *third* row. Its sum is numbered by
when the third comes, and by three bits that say which way the rows point. Under the same numbers,
each vertex has a sum for each part that it can play.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

AFTER, BETWEEN, BEFORE = 0, 8, 16  # the third row
STARS, TRIANGLES, TWO_VERTICES, SUMS = 0, 24, 48, 56  # where each kind's sums start
# The parts. A vertex is a star's or a triangle's centre under the numbers above.
PAIRED_LEAF, SINGLE_LEAF, FIRST_LEAF, SECOND_LEAF, VERTEX_SUMS = 56, 80, 104, 128, 152

T = TypeVar("T")
Edges = tuple[tuple[int, int], ...]
# The grid of Paranjape, Benson and Leskovec: by the second row, and by the third.
_SECONDS = ((2, 1), (1, 2), (2, 0), (0, 2), (1, 0), (0, 1))
_THIRDS = ((0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1))


class Motif(NamedTuple):
    name: str
    edges: Edges

    @property
    def size(self) -> int:
        return 1 + max(map(max, self.edges))

    @property
    def pattern(self) -> str:
        return ", ".join(f"{'abc'[u]} -> {'abc'[v]}" for u, v in self.edges)


MOTIFS = [
    Motif(f"M{row}{column}", ((0, 1), second, third))
    for row, second in enumerate(_SECONDS, 1)
    for column, third in enumerate(_THIRDS, 1)
]
PLACES = [(number, place) for number, x in enumerate(MOTIFS) for place in range(x.size)]


def motif_counts(sums: Sequence[int]) -> list[int]:
    counts = [0] * len(MOTIFS)
    for number, (motif, places) in enumerate(_meanings()):
        # Both of two vertices count their rows, and the motif takes those of its first.
        counts[motif] += sums[number] if number < TWO_VERTICES or places[0] == 0 else 0
    return counts


def place_terms() -> Iterator[tuple[int, int, int]]:
    """A position in `PLACES`, one of a vertex's sums, and the factor by which that adds to it."""
    for number, (motif, places) in enumerate(_meanings()):
        yield PLACES.index((motif, places[0])), number, 1
        if number < TWO_VERTICES:
            leaves = (PAIRED_LEAF, SINGLE_LEAF) if number < TRIANGLES else (FIRST_LEAF, SECOND_LEAF)
            for place, start in zip(places[1:], leaves, strict=True):
                yield PLACES.index((motif, place)), start + number % 24, 1
        if number < TRIANGLES:  # the single leaf's sum takes in pairs that are its own
            when, (first, second, third) = number & 24, (~number >> x & 1 for x in (2, 1, 0))
            a, b, c = _in_order(when, first, second, third)
            yield PLACES.index((motif, places[2])), TWO_VERTICES + 4 * a + 2 * c + b, -1


@functools.cache
def _meanings() -> list[tuple[int, list[int]]]:
    """For each sum: its motif, and the places in it of the centre and the leaves."""
    shapes = [((0, 1), (0, 1), (0, 2))] * 3 + [((0, 1), (0, 2), (1, 2))] * 3 + [((0, 1),) * 3]
    whens = [AFTER, BETWEEN, BEFORE] * 2 + [BETWEEN]
    meanings, known = [], [motif.edges for motif in MOTIFS]
    for shape, when in zip(shapes, whens, strict=True):
        for bits in itertools.product((0, 1), repeat=3):
            turned = (edge[::-1] if bit else edge for edge, bit in zip(shape, bits, strict=True))
            edges = _in_order(when, *turned)
            order = list(dict.fromkeys(itertools.chain(*edges)))
            motif = known.index(tuple((order.index(u), order.index(v)) for u, v in edges))
            meanings.append((motif, [order.index(x) for x in range(len(order))]))
    return meanings


def _in_order(when: int, *rows: T) -> tuple[T, T, T]:
    first, second, third = rows
    if when == AFTER:
        return first, second, third
    return (first, third, second) if when == BETWEEN else (third, first, second)
