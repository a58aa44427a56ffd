"""A census as bars: of each shape's count, or of its z-score."""

import math

import attrs

import nuri_core as nuri


@attrs.frozen
class Bar:
    start: float  # in percent of the track
    length: float
    text: str
    is_negative: bool = False


def is_census(results: nuri.Results) -> bool:
    return bool(results) and all(hasattr(results[0], key) for key in ("pattern", "count", "share"))


def bars_of(results: list[nuri.Result]) -> list[Bar]:
    """Counts span many powers of ten, so their bars are logarithmic."""
    if hasattr(results[0], "z"):
        longest = max(abs(result.z or 0) for result in results) or 1
        return [_z_bar(result, longest) for result in results]
    longest = math.log1p(max(result.count for result in results))
    return [
        Bar(0, 100 * math.log1p(x.count) / longest, f"{x.count:,} ({100 * x.share:.3g}%)")
        for x in results
    ]


def _z_bar(result: nuri.Result, longest: float) -> Bar:
    z = result.z or 0
    verdict = "no z, as the random graphs all agree" if result.z is None else f"z = {z:.3g}"
    text = f"{verdict}: {result.count:,}, against {result.expected:,.1f} expected"
    return Bar(50 + 50 * min(z, 0) / longest, 50 * abs(z) / longest, text, z < 0)
