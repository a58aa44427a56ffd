"""From the kernels' sums to the count of each plain shape."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from nuri_core.kernels import DegreeOrder

from . import _layout as sum_of
from ._layout import Progress, Workspace
from ._shapes import shapes_of
from ._wide import LIMBS


def make_workspace(graph: DegreeOrder, size: int) -> Workspace:
    members = int((graph.offsets[1:] - graph.later).max(initial=0))
    by_vertex = np.zeros((5, len(graph.vertices) + 1), np.int32)
    rows = np.empty((members + 1) * ((members + 63) // 64), np.int64)
    sums = np.zeros(LIMBS * sum_of.SUMS, np.int64)
    return Workspace(Progress(size=size), sums, *by_vertex, rows)  # type: ignore[call-arg]


def induced_counts(sums: Sequence[int], degrees: np.ndarray, size: int) -> dict[int, int]:
    """By code. The densest shape's copies are all induced, and each holds some of the rest."""
    values, counts = (x.tolist() for x in np.unique(degrees, return_counts=True))
    stars = sum(n * math.comb(d, size - 1) for d, n in zip(values, counts, strict=True))
    copies = _COPIES[size](sums, stars)
    left = {code: copies[name] for name, code in shapes_of(size, False).codes.items()}
    for code, parts in _containment(size):
        for part, times in parts:
            left[part] -= times * left[code]
    return {code: count for code, count in left.items() if count}


@functools.cache
def _containment(size: int) -> list[tuple[int, list[tuple[int, int]]]]:
    shapes = shapes_of(size, False)
    codes = sorted(shapes.codes.values(), key=int.bit_count, reverse=True)
    return [
        (code, [x for x in shapes.copies_in(code).items() if x[0] != code and x[0] in codes])
        for code in codes
    ]


def _copies_of_3(sums: Sequence[int], stars: int) -> dict[str, int]:
    return {"wedge": stars, "triangle": sums[sum_of.TRIANGLES]}


def _copies_of_4(sums: Sequence[int], stars: int) -> dict[str, int]:
    return {
        "star": stars,
        "path": sums[sum_of.PATHS_4] - 3 * sums[sum_of.TRIANGLES],
        "paw": sums[sum_of.PAWS] // 2,
        "cycle": sums[sum_of.CYCLES_4],
        "diamond": sums[sum_of.DIAMONDS],
        "clique": sums[sum_of.CLIQUES_4],
    }


def _copies_of_5(sums: Sequence[int], stars: int) -> dict[str, int]:
    """What is taken off are the cases in which two of the five vertices are the same."""
    _, _, paws, cycles, diamonds, cliques = _copies_of_4(sums, 0).values()
    return {
        "star": stars,
        "fork": sums[sum_of.FORKS] - 2 * paws,
        "path": sums[sum_of.PATHS_5] - 4 * cycles - 2 * paws - 3 * sums[sum_of.TRIANGLES],
        "cricket": sums[sum_of.CRICKETS],
        "tadpole": sums[sum_of.TADPOLES] - 4 * diamonds,
        "bull": sums[sum_of.BULLS] // 2 - 2 * diamonds,
        "banner": sums[sum_of.BANNERS] - 2 * diamonds,
        "cycle": sums[sum_of.CYCLES_5],
        "bowtie": sums[sum_of.BOWTIES] // 2 - 2 * diamonds,
        "kite": sums[sum_of.KITES] - 12 * cliques,
        "dart": sums[sum_of.DARTS],
        "house": sums[sum_of.HOUSES] - 4 * diamonds,
        "K2,3": sums[sum_of.BICLIQUES] // 3,
        "book": sums[sum_of.BOOKS] // 6,
        "lollipop": sums[sum_of.LOLLIPOPS] // 3,
        "gem": sums[sum_of.GEMS] - 12 * cliques,
        "(K2,3 and an edge)": sums[sum_of.BRIDGED_DIAMONDS] // 2,
        "wheel": sums[sum_of.WHEELS] // 2,
        "(K4 and a triangle)": sums[sum_of.CAPPED_CLIQUES] // 2,
        "(K5 less an edge)": sums[sum_of.NEAR_CLIQUES],
        "clique": sums[sum_of.CLIQUES_5],
    }


_COPIES = {3: _copies_of_3, 4: _copies_of_4, 5: _copies_of_5}
