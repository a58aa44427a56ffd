"""The rows of an edge table that are something else: headers, totals, remarks, blank ends."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property

import attrs
import numpy as np

from ..._base.errors import counted
from ..._base.types import Array
from ..._graph.source import GraphData
from ..._toolkit.numbers import MISSING, is_number, to_number
from .cells import thousands_mark, ungrouped
from .dialect import Dialect
from .headers import Heading
from .rows import Rows

_FOOTER = re.compile(r"(total|rows?|edges?|records?|count|end|eof)\W*", re.IGNORECASE)
TOTAL = re.compile(
    r"(.* )?(sub-?)?total(s|e|es)?\b.*|\(?\d+ (rows?|records?|edges)\b.*"
    r"|(sum|summe|somme|suma|gesamt\w*|totaal|all|overall|average|mean|count)\W*",
    re.IGNORECASE,
)


@attrs.define(slots=False)
class NonEdges:
    dialect: Dialect
    heading: Heading
    ends: tuple[int, int]
    width: int
    skips_words: bool

    def edges_in(self, rows: Rows) -> tuple[Rows, dict[str, Array]]:
        """And the lines of the other rows, by what they are."""
        skipped = {}
        for kind, find in (
            ("header", self._repeated_headers),
            ("total", self._totals),
            ("blank end", self._blank_ends if rows.source.options.skip_blank_ends else None),
            ("remark", self._remarks),
        ):
            if rows and find and (found := find(rows)) is not None and found.any():
                skipped[kind], rows = rows.lines[found], rows.where(~found)
        return rows, skipped

    def _repeated_headers(self, rows: Rows) -> Array | None:
        """Where files were joined end to end."""
        if not (names := self.heading.names):
            return None
        same = np.ones(len(rows), dtype=np.bool_)
        names = [""] * (self.width - len(names)) + names  # R's row names have no heading
        for end in self.ends:
            name, column = names[end].encode(), rows.column(end)
            same &= (column.lengths == len(name)) & (
                column.buffer[column.starts] == (name or b" ")[0]
            )
            same[same] = [text == name for text in column.pick(np.flatnonzero(same)).texts()]
        return same

    def _blank_ends(self, rows: Rows) -> Array:
        blank: Array = rows.widths <= max(self.ends)
        if rows.fields.has_blanks:
            for end in self.ends:
                blank |= rows.column(end).lengths == 0
        return blank

    def _totals(self, rows: Rows) -> Array:
        """Rows that lack an end and say `Total` or the like, and a last row that sums up."""
        found = self._blank_ends(rows)
        if found.any():
            blank = rows.where(found)
            cells = zip(*(blank.column(x).strings() for x in {0, *self.ends}), strict=True)
            found[found] = [any(map(TOTAL.fullmatch, row)) for row in cells]
        last = rows.where(slice(-1, None)).all_from(0)[0]
        if not found[-1] and last.lengths.any() and self._sums_up(last.strings()):
            found[-1] = rows.lines[-1] == self._last_line
        return found

    def _sums_up(self, cells: list[str]) -> bool:
        ends = [cells[x] if x < len(cells) else "" for x in self.ends]
        named = [x for x in ends if x.lower() not in MISSING and not TOTAL.fullmatch(x)]
        above = [line.fields for line in self.heading.body[:-1]]
        is_short = len(cells) < self.width and bool(TOTAL.fullmatch(cells[0]))  # `Total 9`
        if not named and any(map(TOTAL.fullmatch, ends)):
            is_one = len({x for x in ends if x.lower() not in MISSING}) == 1  # and so no edge
            return is_one and not any(x in row for row in above for x in ends if x)
        if (all(ends) and not is_short) or any(x in row[:2] for row in above for x in named):
            return False
        if not named and any(map(is_number, cells)) and len(above) >= 100:  # too many to add up
            return True
        return len(above) > 1 and any(
            is_sum(cells[-1] if is_short else cell, [row[n] for row in above if n < len(row)])
            for n, cell in enumerate([*cells, ""])
            if n not in self.ends
        )

    @cached_property
    def _last_line(self) -> int:
        return self.dialect.source.data.rstrip(b" \t\n,;|").count(b"\n") + 1

    def _remarks(self, rows: Rows) -> Array | None:
        """Among numbers: rows with a word for each end, and footers such as `12 rows`."""
        if not self.skips_words:
            return None
        starts = rows.fields.buffer.take(rows.fields.starts)
        if ((starts - ord("0")) < 10).all():
            return None
        columns = [rows.column(end) for end in self.ends]
        found = np.logical_or(*((x.buffer.take(x.starts) - ord("0") > 9) for x in columns))
        pairs = zip(*(x.pick(np.flatnonzero(found)).strings() for x in columns), strict=True)
        found[found] = [
            any(map(_FOOTER.fullmatch, pair)) or not any(map(is_number, pair)) for pair in pairs
        ]
        return found


def is_sum(total: str, cells: list[str]) -> bool:
    cells = [total, *cells]
    first, *rest = map(to_number, ungrouped(cells, thousands_mark(cells)))
    return first != 0 and math.isclose(first, sum(x for x in rest if x == x), rel_tol=1e-6)


def notes_on(skipped: Mapping[str, Sequence[int]]) -> list[str]:
    notes = []
    for kind, lines in skipped.items():
        which = f"Line {lines[0]}" + f" and {len(lines) - 1:,} more" * (len(lines) > 1)
        notes.append(
            {
                "header": f"Line {lines[0]} repeats the header, and was skipped.",
                "total": f"{which} held totals, and was skipped.",
                "blank end": f"{blank_ends_note(len(lines))[:-1]}, from line {lines[0]} on.",
                "remark": f"{which} had words among numbers, and was skipped. If it is an edge, "
                "pass --literal-names.",
            }[kind]
        )
    return notes


def record_blank_ends(data: GraphData, kept: Array | None) -> GraphData:
    """`kept` says which rows of the source had both ends."""
    if kept is not None and not kept.all():
        data._positions = np.flatnonzero(kept)
        data.notes.append(blank_ends_note(len(kept) - len(data._positions)))
    return data


def blank_ends_note(count: int) -> str:
    return f"{counted(count, 'row')} with a blank end {'was' if count == 1 else 'were'} left out."
