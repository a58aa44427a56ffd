"""How a table is laid out: its delimiter, and the comments and title above it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from .fields import is_number
from .rows import Rows, read_rows, split_line
from .source import Source

_COMMENT = ("#", "%", "//")
_DELIMITERS = "\t;,|"
_TITLE_LINES = 5
_SAMPLE = 120
_TWO_IDS = re.compile(r"\s*\d+ +\d+(\s|$)")


@attrs.frozen
class Line:
    number: int
    fields: list[str]


@attrs.frozen
class Layout:
    source: Source
    delimiter: str | None  # None for blanks
    comments: list[str]  # those above the table
    sample: list[Line]  # its first rows, any title and header among them

    def rows_from(self, line: int) -> Iterator[Rows]:
        """The table's rows. In a delimited one, `#tag,other` is data and no comment."""
        for rows in read_rows(self.source, line, self.delimiter, quotes=True):
            initials = rows.initials()
            comment = (initials == ord("#")) | (initials == ord("%"))
            if self.delimiter is not None and comment.any():
                second = rows.fields.buffer.take(rows.column(0).starts + 1)
                comment &= (rows.widths < 2) | (second == ord(" ")) | (second == initials)
            if kept := rows.where(~comment):
                yield kept

    def titles(self, before: int) -> list[str]:
        """A note on the lines of the sample that lie above line `before`, if there are any."""
        skipped = [line for line in self.sample if line.number < before]
        return [f"Line {line.number} was skipped as a title." for line in skipped]


def layout_of(source: Source) -> Layout:
    if (known := vars(source).get("_layout")) is None:
        known = vars(source)["_layout"] = _detect(source)
    return known


def body_lines(source: Source, most: int = _SAMPLE) -> list[str]:
    """The first lines that are neither blank nor comments."""
    lines = (line.strip() for line in source.head)
    return [line for line in lines if line and not line.startswith(_COMMENT)][:most]


def usual_width(lines: Sequence[Line]) -> int:
    counts = Counter(len(line.fields) for line in lines)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _detect(source: Source) -> Layout:
    delimiter = _delimiter(body_lines(source))
    comments: list[str] = []
    sample: list[Line] = []
    like_a_row = re.compile(rf"#[^#\s][^{delimiter}]*[{delimiter}]+[^{delimiter}]")
    tagged = {n for n, x in enumerate(source.head, 1) if delimiter and like_a_row.match(x)}
    for number, line in enumerate(source.head, 1):
        is_data = number in tagged and (bool(sample) or number + 1 in tagged)
        if line.lstrip().startswith(_COMMENT) and not is_data:
            comments += [] if sample else [line.strip()]
        elif fields := split_line(line, delimiter):
            sample.append(Line(number, fields))
            if len(sample) == _SAMPLE:
                break
    return Layout(source, delimiter, comments, sample)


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
