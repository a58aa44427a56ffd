"""How a table's text is laid out: its delimiter, and which lines are comments."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from .._numbers import is_number
from .._types import Array
from .rows import Rows, read_rows, split_line
from .source import Source

_COMMENT = ("#", "%", "//")
_DELIMITERS = "\t;,|"
_TITLE_LINES = 5
_SAMPLE, _PLACES = 120, 12
_ENDS_AT_A_TAG = re.compile(r"#?[^#%\s]+\s+#\w\S*(\s+[\d.]+)?\s*")
_TWO_IDS = re.compile(r"\s*\d+ +\d+(\s|$)")


@attrs.frozen
class Line:
    number: int
    fields: list[str]


@attrs.frozen
class Dialect:
    source: Source
    delimiter: str | None  # None for blanks
    has_tags: bool  # whether names may start with #, as in `#tag other`
    comments: list[str]  # those above the table
    sample: list[Line]  # its first rows, any title and header among them

    def rows_from(
        self, line: int, then: Callable[[Rows], Any] = lambda rows: rows
    ) -> Iterator[Any]:
        """The table's rows, less the comments, as `read_rows` gives them."""

        def without_comments(rows: Rows) -> Any:
            return then(kept) if (kept := rows.where(~self.are_comments(rows))) else None

        return read_rows(self.source, line, self.delimiter, quotes=True, then=without_comments)

    def are_comments(self, rows: Rows) -> Array:
        """In a delimited table, `#tag,other` is data."""
        initials = rows.initials()
        marked: Array = (initials == ord("#")) | (initials == ord("%")) | (initials == ord("/"))
        if self.source.options.comments is False or not marked.any():
            return np.zeros(len(rows), np.bool_)
        first = rows.column(0)
        second = first.buffer.take(first.starts + 1)
        plainly = (
            (rows.widths < 2) | (second == ord(" ")) | (second == initials) | (first.lengths == 1)
        )
        slashes = (second == ord("/")) & ((first.lengths == 2) | (rows.widths < 2))
        may_be_data = (self.delimiter or self.has_tags) and not self.source.options.comments
        return np.where(initials == ord("/"), slashes, marked & plainly if may_be_data else marked)

    def spread_sample(self, first: int) -> list[list[str]]:
        """Rows from all over the table, since the head of a sorted one shows little of it."""
        data, rows = self.source.data, [x.fields for x in self.sample if x.number >= first]
        start = self.source.offset_of(self.sample[-1].number)
        step = max((len(data) - start) // _PLACES, 1 << 13)
        for place in range(start, len(data), step):
            lines = (
                data[place : place + min(step, 1 << 15)].decode(errors="ignore").split("\n")[1:-1]
            )
            chosen = lines[:: len(lines) // _SAMPLE + 1]
            rows += [split_line(x, self.delimiter) for x in chosen if not x.startswith(_COMMENT)]
        return [row for row in rows if len(row) > 1]

    def titles(self, before: int) -> list[str]:
        """A note on the lines of the sample that lie above line `before`, if there are any."""
        skipped = [line for line in self.sample if line.number < before]
        return [f"Line {line.number} was skipped as a title." for line in skipped]


def dialect_of(source: Source) -> Dialect:
    if (known := vars(source).get("_dialect")) is None:
        known = vars(source)["_dialect"] = _detect(source)
    return known


def body_lines(source: Source, most: int = _SAMPLE) -> list[str]:
    """The first lines that are neither blank nor comments."""
    lines = (line.strip() for line in source.head)
    return [line for line in lines if line and not line.startswith(_COMMENT)][:most]


def usual_width(lines: Sequence[Line]) -> int:
    counts = Counter(len(line.fields) for line in lines)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _detect(source: Source) -> Dialect:
    wanted, plain = source.options.comments, body_lines(source)
    delimiter = _delimiter(plain or [line for line in source.head if line.strip()])
    has_tags = delimiter is None and any(map(_ENDS_AT_A_TAG.fullmatch, source.head))
    comments: list[str] = []
    sample: list[Line] = []
    like_a_row = re.compile(
        rf"#[^#\s][^{delimiter}]*[{delimiter}]+[^{delimiter}]" if delimiter else r"#\w\S*\s+\S"
    )
    tagged = {
        n for n, x in enumerate(source.head, 1) if (delimiter or has_tags) and like_a_row.match(x)
    }
    for number, line in enumerate(source.head, 1):
        is_data = number in tagged and (bool(sample) or has_tags or number + 1 in tagged)
        if line.lstrip().startswith(_COMMENT) and (not is_data if wanted is None else wanted):
            comments += [] if sample else [line.strip()]
        elif fields := split_line(line, delimiter):
            sample.append(Line(number, fields))
            if len(sample) == _SAMPLE:
                break
    return Dialect(source, delimiter, has_tags, comments, sample)


def _delimiter(lines: list[str]) -> str | None:
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        return declared[1] if declared[1] in _DELIMITERS else None
    body = lines[min(_TITLE_LINES, len(lines) // 2) :]
    if all(_TWO_IDS.match(line) or re.search(r"\s\{.*\}$", line) for line in body):
        return None
    mixed = any(" " in line for line in body) and not any("\t\t" in line for line in body)
    if mixed and all(_blank_numbers(line) for line in body):
        return None
    shares = {each: sum(_splits(line, each) for line in body) for each in _DELIMITERS}
    best = max(shares, key=lambda each: shares[each])
    return best if 2 * shares[best] >= len(body) and shares[best] else None


def _blank_numbers(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and words[0].isdigit() and all(map(is_number, words))


def _splits(line: str, delimiter: str) -> bool:
    outside_quotes = re.sub(r'"[^"]*"', "", line)
    # `a b 0,5` is split at blanks, and has a decimal comma.
    decimal = delimiter == "," and re.fullmatch(r"\S+ +\S+ +-?\d+,\d+", line)
    return delimiter in outside_quotes and not decimal
