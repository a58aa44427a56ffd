"""How a table's text is laid out: its delimiter, and which lines are comments."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.source import Source
from ..._toolkit.numbers import is_number
from .column_names import may_name_columns, surely_names_ends
from .rows import Rows, read_rows, split_line

_COMMENT = ("#", "%", "//")
_DELIMITERS = "\t;,|"
SEPARATORS = {None: "blanks", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}
_SEPARATOR_WORDS = {
    **{"tab": "\t", "\\t": "\t", "space": " ", "blank": " "},
    **{"comma": ",", "semicolon": ";", "bar": "|", "pipe": "|"},
}
_TITLE_LINES = 5
_SAMPLE, _PLACES = 120, 12
_ENDS_AT_A_TAG = re.compile(r"#?[^#%\s]+\s+#\w\S*(\s+[\d.]+)?\s*")
_QUOTED = r'(?m)^[#%][^\n]*|(?<![^\s;,|])"(?:[^"]|"")*+(?:"(?![^\s;,|]){})'
_LIKE_A_SEPARATOR = re.compile(r"[\t;|]|,(?! )")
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
    has_breaks: bool  # whether a quoted cell there has several lines
    notes: list[str]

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
        for place in () if self.has_breaks else range(start, len(data), step):
            text = data[place : place + min(step, 1 << 15)].decode(errors="ignore")
            lines = text.split("\n")[1:-1]
            chosen = lines[:: len(lines) // _SAMPLE + 1]
            rows += [split_line(x, self.delimiter) for x in chosen if not x.startswith(_COMMENT)]
        return [row for row in rows if len(row) > 1]

    def titles(self, before: int) -> list[str]:
        """Its notes, with one for each line of the sample that lies above line `before`."""
        skipped = [line for line in self.sample if line.number < before]
        return self.notes + [f"Line {line.number} was skipped as a title." for line in skipped]


def with_literal_separator(options: ReadOptions) -> ReadOptions:
    """`--separator` may be a word, such as tab."""
    if (text := options.separator) is None:
        return options
    if not text or re.search(r'["\n\r\0\ud800-\udfff]', text):
        raise InputError(
            f"The option separator (--separator) must be text such as ';', tab or space, with "
            f"no quote or line break, not {text!r}."
        )
    named = _SEPARATOR_WORDS.get(text.lower().removesuffix("s"), text)
    return attrs.evolve(options, separator=named)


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
    wanted, head = source.options.comments, _whole_rows(source)
    lines = [line.strip(" ") for line in head if line.strip()]
    lines = ([x for x in lines if not x.lstrip().startswith(_COMMENT)] or lines)[:_SAMPLE]
    delimiter, notes = _chosen_delimiter(source, lines)
    has_tags = delimiter is None and any(map(_ENDS_AT_A_TAG.fullmatch, head))
    comments: list[str] = []
    sample: list[Line] = []
    mark = re.escape(delimiter or "")
    like_a_row = re.compile(
        rf"#[^#\s][^{mark}]*[{mark}]+[^{mark}]" if delimiter else r"#\w\S*\s+\S"
    )
    tagged = {n for n, x in enumerate(head, 1) if (delimiter or has_tags) and like_a_row.match(x)}
    for number, line in enumerate(head, 1):
        is_data = number in tagged and (bool(sample) or has_tags or number + 1 in tagged)
        if line.lstrip().startswith(_COMMENT) and (not is_data if wanted is None else wanted):
            comments += [] if sample else [line.strip()]
        elif fields := split_line(line, delimiter):
            sample.append(Line(number, fields))
            if len(sample) == _SAMPLE:
                break
    return Dialect(source, delimiter, has_tags, comments, sample, head != source.head, notes)


def _whole_rows(source: Source) -> list[str]:
    """The first lines, with a quoted cell of several on its first, and the others left blank."""
    text = "\n".join(source.head)
    is_cut = len(text.encode()) + 1 < len(source.data)
    joined = re.sub(
        _QUOTED.format(r"|\Z" * is_cut), lambda match: match[0].replace("\n", "\0"), text
    )
    rows = [[x.replace("\0", " "), *[""] * x.count("\0")] for x in joined.split("\n")]
    return [line for row in rows for line in row]


def _chosen_delimiter(source: Source, lines: list[str]) -> tuple[str | None, list[str]]:
    """And a note, if another fits as well. A node table need not have the edges' separator."""
    if (given := source.options.separator) is not None:
        count = sum(given in line for line in lines)
        if 2 * count > len(lines) or not source.lists_vertices:
            return given if given.strip(" ") else None, []
    best, *others = _delimiters([line.strip() for line in lines])
    return best, [
        f"The fields of {source.name} were split at {SEPARATORS[best]}. If {SEPARATORS[other]} "
        f"part them, pass --separator '{other or 'space'}'."
        for other in others
    ]


def _delimiters(lines: list[str]) -> list[str | None]:
    """Those that fit best. Several may be in every row, as where a cell holds a list."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        return [declared[1] if declared[1] in _DELIMITERS else None]
    body = lines[min(_TITLE_LINES, len(lines) // 2) :]
    if all(_TWO_IDS.match(line) or re.search(r"\s\{.*\}$", line) for line in body):
        return [None]
    mixed = any(" " in line for line in body) and not any("\t\t" in line for line in body)
    if mixed and all(_blank_numbers(line) for line in body):
        return [None]
    shares = {each: sum(_splits(line, each) for line in body) for each in _DELIMITERS}
    usual = [each for each, share in shares.items() if share and 2 * share >= len(body)]
    lines = [re.sub(r'"[^"]*"', lambda x: re.sub(r"[\s;,|]", "_", x[0]), line) for line in lines]
    if not usual or _is_split_at_blanks(lines, usual):
        return [None]
    fits = {each: _fit(lines, each, shares[each]) for each in usual}
    best: list[str | None] = [each for each in usual if fits[each] == max(fits.values())]
    return best[:1] if best[0] == "\t" else best


def _fit(lines: list[str], delimiter: str, share: int) -> tuple[int, ...]:
    """A header says most; then how many rows are split, into clean ends, and equally often."""
    rows = [row for line in lines if len(row := split_line(line, delimiter)) > 1]
    widths = Counter(map(len, rows))
    return (
        any(map(surely_names_ends, rows[:_TITLE_LINES])),
        share,
        len(rows) if delimiter == "\t" else sum(map(_has_clean_ends, rows)),
        max(widths.values(), default=0),
    )


def _has_clean_ends(row: list[str]) -> bool:
    return all(is_number(x) or not _LIKE_A_SEPARATOR.search(x) for x in row[:2])


def _is_split_at_blanks(lines: list[str], rivals: list[str]) -> bool:
    """Rows of equally many words, under such a header, or with a rival only after the ends."""
    rows = [line.split() for line in lines]
    if "\t" in rivals or len(set(map(len, rows))) > 1 or len(rows[0]) < 3:
        return False
    has_header = not any(x in lines[0] for x in rivals)
    rival_rows = (split_line(line, x) for line in lines[:_TITLE_LINES] for x in rivals)
    if has_header and surely_names_ends(rows[0]) and not any(map(surely_names_ends, rival_rows)):
        return True
    if any(x in " ".join(row[:2]) or x == row[2][0] for row in rows for x in rivals):
        return False
    is_named = has_header and may_name_columns(rows[0])
    return is_named or not {row[0] for row in rows}.isdisjoint(row[1] for row in rows)


def _blank_numbers(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and words[0].isdigit() and all(map(is_number, words))


def _splits(line: str, delimiter: str) -> bool:
    outside_quotes = re.sub(r'"[^"]*"', "", line)
    # `a b 0,5` is split at blanks, and has a decimal comma.
    decimal = delimiter == "," and re.fullmatch(r"\S+ +\S+ +-?\d+,\d+", line)
    return delimiter in outside_quotes and not decimal
