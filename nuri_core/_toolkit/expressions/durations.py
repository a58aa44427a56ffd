"""Lengths of time, such as `90s` and `1.5h`."""

import re
from fractions import Fraction

_DURATION = re.compile(r"([0-9]{1,15}(?:\.[0-9]{1,15})?)([smhdw])")
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def seconds_in(text: str) -> Fraction | None:
    """None if it is no duration.

    Examples
    --------
    >>> int(seconds_in("1.5h"))
    5400
    """
    match = _DURATION.fullmatch(text)
    return Fraction(match[1]) * _SECONDS[match[2]] if match else None
