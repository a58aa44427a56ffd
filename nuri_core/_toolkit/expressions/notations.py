"""Text that stands for a number: a date, a time, an amount such as `$1,200.50`, or a truth."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._graph.attributes import Values
from ..numbers import exact_array
from .dates import Reading, read_dates, read_times

CURRENCIES = "$£€¥₹₩₽₪₺"
_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?)(?P<before>(?:[A-Z]{{0,2}}[{CURRENCIES}])?) ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]{0,99}\d)?(?:[eE][-+]?\d{1,3})?)"
    rf"(?P<after> ?[%{CURRENCIES}]|(?: |(?=\D\D))(?:°|[^\W\d_])[^\W\d_]*(?:/[^\W\d_]+)?|)"
)
_DIGITS = [  # with a decimal point, and with a decimal comma. 007 is a code, and no number.
    re.compile(
        rf"(0?|[1-9]\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{2,3}})*[{group}' ]\d{{3}})"
        rf"(?:[{mark}](\d+))?([eE].+)?"
    )
    for group, mark in (",.", ".,")
]
_PLAIN = str.maketrans("\u2212\u2019\xa0\u202f", "-'  ")
_TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1"), 1),
    **dict.fromkeys(("false", "f", "no", "n", "0"), 0),
}


def read_amounts(texts: Sequence[str]) -> list[Reading]:
    """With a decimal point, and then with a decimal comma."""
    parts = list(map(_parts, texts))
    units = np.array([unit for _, _, unit in parts], object)
    readings = []
    for pattern in _DIGITS:
        numbers = [_number(sign, x and pattern.fullmatch(x)) for sign, x, _ in parts]
        valid = np.array([x is not None for x in numbers], np.bool_)
        readings.append(Reading(exact_array([x or 0 for x in numbers]), valid, units))
    point, comma = readings
    if point.valid.sum() >= comma.valid.sum() and {"$", "£"} & set(units):
        comma.valid[:] = False
    return readings


def read_truths(texts: Sequence[str]) -> list[Reading]:
    numbers = np.array([_TRUTHS.get(text.strip().lower(), -1) for text in texts], np.int64)
    return [Reading(numbers, numbers >= 0, np.full(len(texts), "", object))]


NOTATIONS: dict[str, Callable[[Sequence[str]], list[Reading]]] = {
    "dates": read_dates,
    "times": read_times,
    "truths": read_truths,
    "numbers": read_amounts,
}
# What shows a notation by itself. Among dates, `2024` is one too, and among truths, `no`.
_TELLING = {
    "dates": re.compile(r"(?!\s*[\d-]{4,7}\s*$|\s*\d+\s*$)").match,
    "truths": re.compile(r"\s*(true|false)", re.IGNORECASE).match,
}


def readings_of(column: Values, notation: str) -> list[Reading]:
    """Each way to take its texts as numbers, in one of the `NOTATIONS`."""
    if notation not in column.readings:
        column.readings[notation] = NOTATIONS[notation](column.texts or ())
    return column.readings[notation]  # type: ignore[no-any-return]


def notation_of(sample: Sequence[str]) -> str | None:
    """The one that reads the most of these texts, if any reads one."""
    counts = {}
    for name, read in NOTATIONS.items():
        valid = np.any([reading.valid for reading in read(sample)], axis=0)
        telling = (x for x, is_valid in zip(sample, valid, strict=True) if is_valid)
        counts[name] = valid.sum() * any(map(_TELLING.get(name, bool), telling))
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _parts(text: str) -> tuple[str, str, str]:
    """Its sign, digits and unit. Accountants put what is negative in brackets."""
    text = (text if text.isascii() else text.translate(_PLAIN)).strip()
    match = _AMOUNT.fullmatch(f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text)
    if match is None or (match["sign"] and match["inner"]):
        return "", "", ""
    sign, before, inner, digits, after = match.groups()
    return sign + inner, digits, before + after.strip()


def _number(sign: str, match: Any) -> int | float | None:
    if not match:
        return None
    whole, fraction, exponent = match.groups("")
    whole = sign + (whole if whole.isdecimal() else re.sub(r"\D", "", whole))
    return float(f"{whole}.{fraction}{exponent}") if fraction or exponent else int(whole)
