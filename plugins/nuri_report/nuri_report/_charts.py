"""The numbers behind the two charts: overlap, and the score and bound over time."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

import nuri_core as nuri

_MOST_COMPARED = 20
LEFT, RIGHT, TOP, BOTTOM = 52, 390, 14, 176


@attrs.frozen
class Overlap:
    members: int
    covered: int
    rows: list[list[tuple[int, float]]]  # shared vertices, and their share of the smaller result


@attrs.frozen
class Timeline:
    best: str  # SVG paths
    bound: str
    end: tuple[float, float] | None
    score_ticks: list[tuple[float, str]]
    time_ticks: list[tuple[float, str]]


def overlap_of(results: Sequence[nuri.Result]) -> Overlap:
    sets = [set(result.vertex_numbers) for result in results]
    first = sets[:_MOST_COMPARED]
    rows = [[(len(a & b), len(a & b) / (min(len(a), len(b)) or 1)) for b in first] for a in first]
    return Overlap(sum(map(len, sets)), len(set().union(*sets)), rows)


def timeline_of(points: Sequence[tuple[float, Any, Any]]) -> Timeline | None:
    """None where the scores are not numbers."""
    series = [[(point[0], point[n]) for point in points if _is_number(point[n])] for n in (1, 2)]
    values = [value for each in series for _, value in each]
    if not values:
        return None
    low, high, seconds = min(values), max(values), points[-1][0]
    low, high = (low - 1, high + 1) if low == high else (low, high)

    def x(time: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * time / seconds, 1)

    def y(value: float) -> float:
        return round(BOTTOM - 8 - (BOTTOM - TOP - 8) * (value - low) / (high - low), 1)

    best, bound = (
        "".join(f"H{x(t)}V{y(v)}" if n else f"M{x(t)} {y(v)}" for n, (t, v) in enumerate(each))
        for each in series
    )
    unit, name = (1e3, "ms") if seconds < 1 else (1, "s")
    return Timeline(
        best,
        bound,
        (x(series[0][-1][0]), y(series[0][-1][1])) if series[0] else None,
        [(y(value), f"{value:.5g}") for value in (low, high)],
        [(x(t), f"{t * unit:.3g} {name}") for t in (0, seconds / 2, seconds)],
    )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
