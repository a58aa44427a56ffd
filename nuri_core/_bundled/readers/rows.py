"""Splitting text into rows and fields with array operations: the fast path of every reader."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError
from ..._base.machine import available_memory
from ..._base.types import Array
from ..._graph.source import MAX_LINE_BYTES, Source, reading_listener
from ..._toolkit.numbers import NUMBER_RULE
from .fields import PADDING, Fields
from .parallel import map_ahead

_CHUNK_BYTES = 1 << 19  # small enough that each pass over it stays in the processor's cache
_NEWLINE, _SPACE, _TAB = b"\n \t"
_LARGE, _BLANKS = 1 << 23, b" " * PADDING
_UNIT, _LINE_IN_FIELD = "\x1f", "\x1e"
_ALWAYS_FITS = 1 << 22  # bytes of text
_CHUNKS_TO_A_LOOK = 16  # asking the system for its free memory costs as much as parsing one


@attrs.define(eq=False)
class Rows:
    """Some consecutive rows. Row r has `widths[r]` fields, from field number `first[r]`."""

    source: Source
    fields: Fields
    first: Array
    widths: Array
    lines: Array

    def __len__(self) -> int:
        return len(self.first)

    def where(self, chosen: Any) -> "Rows":
        """The rows that a mask, slice or list of positions picks."""
        if isinstance(chosen, np.ndarray) and chosen.dtype == np.bool_ and chosen.all():
            return self
        picked = self.first[chosen], self.widths[chosen], self.lines[chosen]
        return Rows(self.source, self.fields, *picked)

    def initials(self) -> Array:
        """The first byte of each row, or a blank for an empty one."""
        if not len(self.fields):
            return np.full(len(self), _SPACE, dtype=np.uint8)
        starts = self.fields.starts.take(self.first, mode="clip")
        return np.where(self.widths > 0, self.fields.buffer.take(starts), _SPACE)

    def without_comments(self, marks: bytes = b"#%") -> "Rows":
        initials = self.initials()
        return self.where(np.logical_and.reduce([initials != mark for mark in marks]))

    def column(self, position: int) -> Fields:
        """One field of each row; an empty one where a row is too short."""
        short = self.widths <= position
        if not short.any():
            return self.fields.pick(self.first + position)
        column = self.fields.pick(np.where(short, 0, self.first + position))
        column.starts[short] = column.ends[short]
        return column

    def all_from(self, position: int) -> tuple[Fields, Array, Array]:
        """Every field from `position` on, with its row and its place past `position`."""
        counts = np.maximum(self.widths - position, 0)
        row = np.repeat(np.arange(len(self)), counts)
        place = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
        return self.fields.pick(self.first[row] + position + place), row, place

    def integers(self, position: int, what: str) -> Array:
        values, sound = self.column(position).integers()
        self.require(sound, f"{what} must be a whole number")
        return values

    def numbers(self, position: int, what: str) -> Array:
        """Finite numbers, with NaN for an empty field."""
        values, sound = (column := self.column(position)).numbers()
        self.require(sound, f"{what} {NUMBER_RULE}")
        return column.unrounded(values)

    def require(self, sound: Any, problem: str, row_of: Array | None = None) -> None:
        """Refuse the first row that is not sound."""
        if not sound.all():
            bad = int(np.argmin(sound))
            raise self.error(problem, bad if row_of is None else int(row_of[bad]))

    def error(self, problem: str, row: int = 0) -> InputError:
        return self.source.error(problem, int(self.lines[row]))


def read_rows(
    source: Source,
    first_line: int = 1,
    delimiter: str | None = None,
    *,
    quotes: bool = False,
    keep_blank: bool = False,
    then: Callable[[Rows], Any] = lambda rows: rows,
) -> Iterator[Any]:
    """The rows from `first_line` on, split at `delimiter` or else at blanks. `then` is applied to
    each piece, perhaps on another thread."""
    data, start = source.data, source.offset_of(first_line)
    if quotes and data.find(b'"', start) >= 0:
        data, start, delimiter = _unquoted(source, start, first_line, delimiter), 0, _UNIT
    elif delimiter and len(delimiter.encode()) > 1:
        data, start, delimiter = data[start:].replace(delimiter.encode(), _UNIT.encode()), 0, _UNIT

    def split(start: int, end: int, line: int) -> Any:
        if end - start > MAX_LINE_BYTES:
            too_long = line + data.count(b"\n", start, end - 1)
            raise source.error(f"a line may hold at most {MAX_LINE_BYTES >> 20} MB", too_long)
        ending = b"\n" * (data[end - 1] != _NEWLINE)
        text = b"".join((_BLANKS, memoryview(data)[start:end], ending, _BLANKS))
        fields, first, widths = (
            _split_at(text, ord(delimiter)) if delimiter else _split_at_blanks(text)
        )
        rows = Rows(source, fields, first, widths, np.arange(line, line + len(first)))
        return then(rows) if (rows := rows if keep_blank else rows.where(widths > 0)) else None

    pieces = map_ahead(split, _chunks(source.name, data, start, first_line), len(data) > _LARGE)
    return (piece for piece in pieces if piece is not None)


def _chunks(name: str, data: bytes, start: int, line: int) -> Iterator[tuple[int, int, int]]:
    """A table takes from 3 to over 20 times its text, so its growth is watched. Joining up what
    has been read takes about as much again."""
    listener, view = reading_listener.get(), np.frombuffer(data, np.uint8)
    at_first = available_memory() if len(data) > _ALWAYS_FITS else None
    done = itertools.count()
    while start < len(data):
        if at_first is not None and next(done) % _CHUNKS_TO_A_LOOK == 0:
            _refuse_if_too_large(name, 2.2 * (at_first - available_memory()), at_first)
        end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
        yield start, end, line
        start, line = end, line + int(np.count_nonzero(view[start:end] == _NEWLINE))
        if listener:
            listener(name, start / len(data))


def check_text_memory(name: str, size: int, memory_per_byte: float) -> None:
    """For a reader that knows beforehand what each byte of its format costs."""
    if size > _ALWAYS_FITS:
        _refuse_if_too_large(name, size * memory_per_byte, available_memory())


def _refuse_if_too_large(name: str, needed: float, available: int) -> None:
    """Refuse a file that memory cannot hold, before the system kills the process for it."""
    if needed > available:
        raise InputError(
            f"{name}: reading it needs at least {needed / 2**30:.2f} GB of memory, and "
            f"{available / 2**30:.2f} GB is available. An edge list of numbers needs the least; or "
            "run `nuri convert` on a larger machine."
        )


def split_line(line: str, delimiter: str | None) -> list[str]:
    """The fields of one line, as `read_rows` with quotes would give them."""
    if '"' in line and len(line) < csv.field_size_limit():
        fields: list[str] = next(_csv_reader([line], delimiter, strict=False), [])
    else:
        fields = line.split(delimiter) if delimiter else re.findall(r"[^\0- ]+", line)
    fields = [field.strip(" \t") for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _split_at_blanks(text: bytes) -> tuple[Fields, Array, Array]:
    buffer = np.frombuffer(text, np.uint8)
    ink = buffer > _SPACE
    changes = np.flatnonzero(ink[1:] != ink[:-1])
    changes += 1
    starts, ends = changes[::2].copy(), changes[1::2].copy()
    newlines = buffer == _NEWLINE
    after = np.flatnonzero(newlines.take(ends)) + 1
    if len(after) != np.count_nonzero(newlines):  # there are blank lines, or trailing blanks
        after = np.searchsorted(starts, np.flatnonzero(newlines))
    widths = np.diff(after, prepend=0)
    return Fields(buffer, starts, ends, False), after - widths, widths


def _split_at(text: bytes, delimiter: int) -> tuple[Fields, Array, Array]:
    buffer = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero((buffer == delimiter) | (buffer == _NEWLINE))
    starts = np.concatenate([[PADDING], ends[:-1] + 1])
    after = np.flatnonzero(buffer.take(ends) == _NEWLINE) + 1
    first = after - np.diff(after, prepend=0)
    if text.find(b" ", PADDING, -PADDING) >= 0 or (delimiter != _TAB and b"\t" in text):
        _trim(buffer, starts, ends)
    is_filled = ends > starts
    filled = np.where(is_filled, np.arange(1, len(ends) + 1), 0)
    widths = np.maximum(np.maximum.reduceat(filled, first) - first, 0)  # less trailing separators
    if _LINE_IN_FIELD.encode() in text:
        buffer = np.where(buffer == ord(_LINE_IN_FIELD), _NEWLINE, buffer).astype(np.uint8)
    return Fields(buffer, starts, ends, not is_filled.all()), first, widths


def _trim(buffer: Array, starts: Array, ends: Array) -> None:
    blank = (buffer == _SPACE) | (buffer == _TAB)
    padded = np.flatnonzero((blank.take(starts) | blank.take(ends - 1)) & (starts < ends))
    if len(padded):
        ink = np.concatenate([[0], np.flatnonzero(~blank), [len(buffer)]])
        starts[padded] = np.minimum(ink[np.searchsorted(ink, starts[padded])], ends[padded])
        ends[padded] = np.maximum(ink[np.searchsorted(ink, ends[padded]) - 1] + 1, starts[padded])


def _csv_reader(lines: Any, delimiter: str | None, strict: bool) -> Any:
    if delimiter and len(delimiter) > 1:
        lines = map(functools.partial(_outside_quotes, delimiter), lines)
        delimiter = _UNIT
    elif delimiter is None:
        lines = (line.replace("\t", " ").lstrip(" ") for line in lines)
    return csv.reader(lines, delimiter=delimiter or " ", skipinitialspace=True, strict=strict)


def _outside_quotes(delimiter: str, line: str) -> str:
    """With a control code for each delimiter, since `csv` takes only one character."""
    return re.sub(rf'("[^"]*")|{re.escape(delimiter)}', lambda match: match[1] or _UNIT, line)


def _unquoted(source: Source, start: int, first_line: int, delimiter: str | None) -> bytes:
    """The text with its quoting undone and a control code between fields, line for line."""
    stream = io.BytesIO(source.data)
    stream.seek(start)
    lines: Any = io.TextIOWrapper(stream, "utf-8", newline="\n")
    if delimiter is None:  # a comment may hold a stray quote
        lines = (line.replace('"', "") if line.startswith(("#", "%")) else line for line in lines)
    elif source.data.find(b'" ', start) >= 0:  # blanks after a closing quote are harmless
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) for line in lines)
    reader, out, done = _csv_reader(lines, delimiter, strict=True), io.StringIO(), 0
    try:
        for fields in reader:
            row = _UNIT.join(fields).replace("\n", _LINE_IN_FIELD)
            out.write(row + "\n" * (reader.line_num - done))
            done = reader.line_num
    except csv.Error as error:
        raise source.error(
            f"the quotes do not pair up ({error}). Close the quote, or double one that is text",
            first_line + done,
        ) from None
    return out.getvalue().encode()
