"""The column of times: which it is, what its unit is, and what a duration comes to in that."""

import contextlib
import datetime
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.queries import SourceRows, seconds_in

from ._timeline import timeline_of

_NAMES = ("time", "timestamp", "datetime", "date", "ts", "t", "when")
_LIKE_A_TIME = re.compile(r"time|date|(_|\b)(at|day|step|year|ts)$", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(_|\b)(ms|us|ns|milli|micro|nano|min|hour|day|week|month|year)", re.I)
_SECONDS_SINCE_1970 = (1e8, 1e11)
_FINER = ((1e17, "nanoseconds", 10**9), (1e14, "microseconds", 10**6), (1e11, "milliseconds", 1000))
_MANY_TIES = 0.2


class Clock:
    def __init__(self, graph: nuri.Graph, column: object, equal_times: bool) -> None:
        self.rows, self.equal_times = SourceRows(graph), equal_times
        self.column = self._guessed(graph) if column is None else self._named(str(column))
        try:
            numbers, missing, scale, self._is_date = self.rows.numbers(self.column)
        except nuri.InputError as error:
            raise nuri.InputError(f"The column of times, {self.column!r}: {error}") from None
        if missing.all() and len(missing):
            raise nuri.InputError(f"The column {self.column!r} has no time. Try --time-column.")
        self._typical = abs(numbers[missing.argmin()].item()) / scale if len(numbers) else 0
        self.timeline = timeline_of(graph, self.rows, numbers, missing, scale, equal_times)
        self.notes = [f"Times were taken from {self.column!r}."] * (column is None)
        if lacking := int(np.count_nonzero(missing)):
            self.notes.append(f"{lacking:,} row{'s' * (lacking > 1)} had no time, and went unused.")
        if graph.origin.repeated_edges:
            self.notes.append("Each row counts apart here, even where reading merged its edge.")
        self._note_ties()

    def set_limits(self, within: object, gap: object, expressions: Sequence[str]) -> None:
        """In ticks. With no limit, each is the whole span of the times."""
        span = self.timeline.span
        self.within = span if within is None else min(self._ticks("--within", within), span)
        self.gap = self.within if gap is None else min(self._ticks("--gap", gap), self.within)
        words = re.findall(
            r"[\w.]+", re.sub(r"\"[^\"]*\"|'[^']*'|`[^`]*`", "", " ".join(expressions))
        )
        durations = [word for word in words if seconds_in(word) is not None]
        if durations and not self._is_in_seconds:
            self._note_unit(durations[0], Fraction(seconds_in(durations[0]) or 0))

    def _ticks(self, flag: str, given: Any) -> int:
        if isinstance(given, np.timedelta64):
            given = f"{given / np.timedelta64(1, 'ns') / 1e9:.9f}s"
        elif isinstance(given, datetime.timedelta):
            given = f"{given.total_seconds():.6f}s"
        text = str(given).strip()
        if (length := seconds_in(text)) is not None:
            self._check_unit(flag, text, length)
        elif re.fullmatch(r"(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,3})?", text):
            length = Fraction(text)
            if self._is_date and length:
                self.notes.append(f"{flag} {text} was taken as seconds. For days, write {text}d.")
        else:
            raise nuri.InputError(
                f"{flag} must be a duration such as 90s, 15m, 1h, 7d or 2w, or a number of at "
                f"least 0 in the unit of the times, not {given!r}."
            )
        return math.floor(length * self.timeline.scale)

    @property
    def _is_in_seconds(self) -> bool:
        low, high = _SECONDS_SINCE_1970
        return self._is_date or (
            low <= self._typical < high and not _OTHER_UNIT.search(self.column)
        )

    def _check_unit(self, flag: str, text: str, seconds: Fraction) -> None:
        for least, unit, factor in () if self._is_date else _FINER:
            if self._typical >= least:
                raise nuri.InputError(
                    f"{flag} {text} counts seconds, but the times in {self.column!r} look like "
                    f"{unit} since 1970. Give it in their unit: {flag} {int(seconds * factor)}."
                )
        if not self._is_in_seconds:
            self._note_unit(text, seconds)

    def _note_unit(self, text: str, seconds: Fraction) -> None:
        self.notes.append(
            f"{self.column!r} holds plain numbers, so {text} was taken as {float(seconds):,.15g} "
            "of them. If they are not seconds, but days, years or milliseconds, give a number."
        )

    def _note_ties(self) -> None:
        times = self.timeline.times
        ties = int(np.count_nonzero(times[1:] == times[:-1]))
        if not self.equal_times and ties >= max(_MANY_TIES * len(times), 1):
            self.notes.append(
                f"{ties:,} of {len(times):,} rows have the time of an earlier one, and so cannot "
                "follow it. --equal-times lets them, in the file's order."
            )

    def _named(self, column: str) -> str:
        try:
            return self.rows.column(column)
        except nuri.InputError as error:
            raise nuri.InputError(f"--time-column: {error}") from None

    def _guessed(self, graph: nuri.Graph) -> str:
        names = graph.edge_attribute_names
        usual = [x for x in names if re.sub(r"[\W_]+", "", x).lower() in _NAMES]
        if len(likely := usual or list(filter(_LIKE_A_TIME.search, names))) == 1:
            return likely[0]
        if not (possible := likely or list(filter(self._has_numbers, names))):
            raise nuri.InputError(
                "The edges have no column of numbers or dates, so they have no times. Add one."
            )
        roles = graph.origin.provenance.get("columns", {})
        shown = [
            x if x in roles else next((y for y in roles if roles[y] == x), x) for x in possible
        ]
        raise nuri.InputError(
            f"Name the column of times with --time-column. It could be: {', '.join(shown)}."
        )

    def _has_numbers(self, name: str) -> bool:
        with contextlib.suppress(nuri.InputError):
            return not self.rows.numbers(name)[1].all()
        return False
