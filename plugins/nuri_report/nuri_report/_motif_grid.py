"""The 36 temporal motifs, in the grid of Paranjape, Benson and Leskovec."""

import math
import re
from collections import Counter

import attrs

import nuri_core as nuri

_CORNERS = ((15, 76), (85, 76), (50, 13))
_TWO = ((15, 50), (85, 50))
_RIM = 9
_BENDS = {1: (0,), 2: (11, -11), 3: (24, 0, -24)}  # by the number of rows that a pair has
_DARKEST = 0.62  # so that text stays legible


@attrs.frozen
class Arc:
    path: str
    x: float  # of its number
    y: float


@attrs.frozen
class Cell:
    result: nuri.Result
    dots: tuple[tuple[int, int], ...]
    arcs: list[Arc]
    shade: float  # from 0 to 1
    is_negative: bool
    title: str


def is_grid(results: nuri.Results) -> bool:
    return bool(results) and all(
        re.fullmatch("M[1-6][1-6]", str(getattr(x, "name", "")))
        and all(hasattr(x, key) for key in ("pattern", "count", "share"))
        and len(x.edges) == 3
        for x in results
    )


def grid_of(results: nuri.Results) -> list[tuple[str, Cell | None]]:
    """Row by row. A motif that is not among the results has no cell."""
    has_z = hasattr(results[0], "z")
    values = [(x.z or 0) if has_z else math.log(x.count + 1) for x in results]
    largest = max(map(abs, values)) or 1
    cells = {
        x.name: _cell(x, _DARKEST * value / largest)
        for x, value in zip(results, values, strict=True)
    }
    names = [f"M{row}{column}" for row in range(1, 7) for column in range(1, 7)]
    return [(name, cells.get(name)) for name in names]


def _cell(result: nuri.Result, shade: float) -> Cell:
    edges = result.edges
    dots = _CORNERS if max(map(max, edges)) > 1 else _TWO
    totals, earlier, arcs = Counter(map(frozenset, edges)), Counter[frozenset[int]](), []
    for u, v in edges:
        pair = frozenset((u, v))
        bend = _BENDS[totals[pair]][earlier[pair]]
        arcs.append(_arc(complex(*dots[u]), complex(*dots[v]), bend if u < v else -bend))
        earlier[pair] += 1
    title = f"{result.pattern}: {result.count:,} ({100 * result.share:.3g}%)"
    if hasattr(result, "expected"):
        title += f", against {result.expected:,.1f} expected"
    return Cell(result, dots, arcs, round(abs(shade), 2), shade < 0, title)


def _arc(start: complex, end: complex, bend: float) -> Arc:
    """Points are complex numbers. It passes `bend` to the left of the straight line."""
    pull = (start + end) / 2 - 2j * bend * (end - start) / abs(end - start)
    start, end = (x + _RIM * (pull - x) / abs(pull - x) for x in (start, end))
    number = 0.6**2 * start + 2 * 0.6 * 0.4 * pull + 0.4**2 * end  # clear of the arrow's head
    path = "M{} Q{} {}".format(*(f"{x.real:.1f} {x.imag:.1f}" for x in (start, pull, end)))
    return Arc(path, round(number.real, 1), round(number.imag, 1))
