"""Dates and times, from text.

A text's *shape* is that text with 0 for each digit. A column has few shapes, so each is matched
once, and the digits of all its texts are then read as arrays.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from ..packed_texts import in_blocks

SECOND = 10**9
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_FRACTION = r"(?:[.,](?P<fraction>0{1,9})0*)?"
_NOON = r"(?: ?(?P<noon>[ap])\.?m\.?)?"
_CLOCK = (
    r"(?:(?:t|_|,? +(?:at )?)(?P<hour>00?)(?::?(?P<minute>00)(?::?(?P<second>00)"
    rf"{_FRACTION})?)?{_NOON} ?(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00)(?::(?P<seconds>00))?)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY, _NAME, _YEAR = r"(?P<day>00?)(?:st|nd|rd|th)?", r"(?P<name>[a-z]{3,9})\.?", "(?P<year>0000)"
_DATES = (
    rf"{_YEAR}([-/.])(?P<month>00?)\2{_DAY}{_CLOCK}",
    rf"{_YEAR}(?:-(?P<month>00))?",
    rf"{_YEAR}(?P<month>00){_DAY}{_CLOCK}",
    rf"{_YEAR}-?w(?P<week>00)(?:-?(?P<day>0){_CLOCK})?",
    rf"{_WEEKDAY}(?:{_DAY}\.?[- /]?)?{_NAME},?[- /]?{_YEAR}{_CLOCK}",
    rf"{_WEEKDAY}{_NAME}[- ]{_DAY},?[- ]{_YEAR}{_CLOCK}",
    rf"(?P<month>00?)(?P<either>[-/.]){_DAY}(?P=either){_YEAR}{_CLOCK}",
)
_TIMES = (
    r"(?:(?P<minus>-)?(?P<days>0{1,6}) days?,? \+?)?(?P<hour>00?):(?P<minute>00)"
    rf"(?::(?P<second>00){_FRACTION})?{_NOON}",
    r"(?P<hour>00?) ?(?P<noon>[ap])\.?m\.?",
)
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_LONGEST = 64


class Reading(NamedTuple):
    """For each text: its number, whether it has one, and its unit. A date's is its kind of zone."""

    numbers: Array
    valid: Array
    units: Array


NO_ZONE, UTC, OTHER_ZONE = range(3)


def read_dates(texts: Sequence[str]) -> list[Reading]:
    """In nanoseconds since 1970: with the month first in 3/4/2024, and then with the day first."""
    blocks = list(map(_read_dates, in_blocks(texts)))
    ways = (0, -1)[: max(map(len, blocks))]
    return [Reading(*map(np.concatenate, zip(*(x[n] for x in blocks), strict=True))) for n in ways]


def _read_dates(texts: Sequence[str]) -> list[Reading]:
    days, valid = np.zeros((2, len(texts)), np.int64), np.zeros((2, len(texts)), np.bool_)
    times, zones, ways = np.zeros(len(texts), np.int64), np.zeros(len(texts), np.int8), 1
    for rows, shape in _shapes(texts, _DATES):
        year, month, day = shape.number("year"), shape.number("month", 1), shape.number("day", 1)
        if name := shape.text("name"):
            month = month * next((n for n, x in enumerate(_MONTHS, 1) if x.startswith(name)), 0)
        date, exists = _days(year, month, day)
        if shape.text("week"):
            fourth = _days(year, month, np.full_like(day, 4))[0]  # is always in the first week
            date = fourth - (fourth + 3) % 7 + (shape.number("week") - 1) * 7 + day - 1
        time, is_time = _clock(shape)
        offset = shape.number("hours") * 3600 + shape.number("minutes") * 60
        offset = (offset + shape.number("seconds")) * (-1 if shape.text("sign") == "-" else 1)
        times[rows] = time - offset * SECOND
        zones[rows] = np.where(offset, OTHER_ZONE, bool(shape.text("utc") or shape.text("sign")))
        days[:, rows], valid[:, rows] = date, exists & is_time
        if shape.text("either"):
            date, exists = _days(year, day, month)
            days[1, rows], valid[1, rows], ways = date, exists & is_time, 2
    return [Reading(_sum(days[x] * valid[x], times), valid[x], zones) for x in range(ways)]


def read_times(texts: Sequence[str]) -> list[Reading]:
    """Times of day, and spans such as `2 days 09:30:00`, in nanoseconds."""
    (days, times), valid = np.zeros((2, len(texts)), np.int64), np.zeros(len(texts), np.bool_)
    for rows, shape in _shapes(texts, _TIMES):
        days[rows] = shape.number("days") * (-1 if shape.text("minus") else 1)
        times[rows], valid[rows] = _clock(shape)
    return [Reading(_sum(days, times), valid, np.zeros(len(texts), np.int8))]


class _Shape(NamedTuple):
    match: re.Match[str]
    characters: Array
    starts: Array  # of its texts among the characters

    def text(self, field: str) -> str:
        return self.match.groupdict().get(field) or ""

    def number(self, field: str, default: int = 0) -> Array:
        if not self.text(field):
            return np.full(len(self.starts), default, np.int64)
        number = np.zeros(len(self.starts), np.int32)
        for place in range(*self.match.span(field)):
            number = number * 10 + (self.characters[place:].take(self.starts) - ord("0"))
        return number.astype(np.int64)


def _shapes(texts: Sequence[str], patterns: Sequence[str]) -> Iterator[tuple[Array, _Shape]]:
    """Each shape that fits a pattern, with the positions of its texts."""
    joined = "\0".join(texts)
    if joined.count("\0") >= len(texts):
        joined = "\0".join(text.replace("\0", "?") for text in texts)
    content = joined.replace("\u202f", " ").replace("\xa0", " ").encode("ascii", "replace")
    characters = np.frombuffer(content, np.uint8)
    starts = np.append(0, np.flatnonzero(characters == 0) + 1)
    known: defaultdict[bytes, int] = defaultdict(itertools.count().__next__)
    shapes = map(known.__getitem__, content.translate(_ZEROS).split(b"\0"))
    codes = np.fromiter(shapes, np.int32, len(texts))
    order, ends = np.argsort(codes, kind="stable"), np.append(0, np.cumsum(np.bincount(codes)))
    compiled = [re.compile(rf"\s*(?:{pattern})\s*") for pattern in patterns]
    for code, shape in enumerate(known):
        fitting = (x.fullmatch(shape.decode().lower()) for x in compiled)
        if len(shape) < _LONGEST and (match := next(filter(None, fitting), None)):
            rows = order[ends[code] : ends[code + 1]]
            yield rows, _Shape(match, characters, starts[rows])


def _days(year: Array, month: Array, day: Array) -> tuple[Array, Array]:
    """Since 1970; and whether there is such a day."""
    months = (year - 1970) * 12 + month - 1
    firsts = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]").view("i8")
    first, following = firsts[months - months.min()], firsts[months - months.min() + 1]
    return first + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (first + day <= following)


def _clock(shape: _Shape) -> tuple[Array, Array]:
    hour, minute, second = map(shape.number, ("hour", "minute", "second"))
    exists = (hour < (13 if shape.text("noon") else 24)) & (minute < 60) & (second < 60)
    if shape.text("noon"):
        hour = hour % 12 + 12 * (shape.text("noon") == "p")
    fraction = shape.number("fraction") * 10 ** (9 - len(shape.text("fraction")))
    return (hour * 3600 + minute * 60 + second) * SECOND + fraction, exists


def _sum(days: Array, times: Array) -> Array:
    fits = np.abs(days).max(initial=0) < 106_000  # 64 bits hold 292 years of nanoseconds
    return np.asarray((days if fits else days.astype(object)) * (86_400 * SECOND) + times)
