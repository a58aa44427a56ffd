"""What a reader is given: a file's content, unpacked and decoded."""

import codecs
import io
import re
from collections.abc import Callable, Container
from contextvars import ContextVar
from functools import cached_property
from pathlib import PurePath
from typing import Any, Protocol

from .._errors import InputError
from .._graph.build import check_room
from .._settings import ReadOptions
from .._text import printable

MAX_LINE_BYTES = 1 << 26
_HEAD_LINES = 400
_HEAD_BYTES = 1 << 20
_SHOWN = 100
_MARKS = (
    *((mark, "utf-32") for mark in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),
    *((mark, "utf-16") for mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
)

# Told the name of the file being read and the share of it that is done.
reading_listener: ContextVar[Callable[[str, float], None] | None] = ContextVar(
    "reading_listener", default=None
)


class Reader(Protocol):
    """A file format.

    Examples
    --------
    >>> class Arrow:
    ...     def recognizes(self, source):
    ...         return 0.9 if " => " in source.head[0] else 0
    ...
    ...     def read(self, source):
    ...         return [line.split(" => ") for line in source.text.splitlines()]
    >>> Arrow().read(Source("g.txt", b"a => b"))
    [['a', 'b']]
    """

    def recognizes(self, source: "Source") -> float:
        """From 0 (not this format) to 1 (certainly). The most confident reader is used."""

    def read(self, source: "Source") -> object:
        """A `GraphData`; or the text of a table, as bytes; or any object that `read_graph` takes.
        Or else it raises `source.error(...)`."""


class Source:
    """A whole file in memory, already decompressed.

    Examples
    --------
    >>> print(Source("g.txt", b"a b\\r\\nc\\r\\n").error("an edge needs two ends", 2))
    g.txt, line 2: an edge needs two ends.
        c
    """

    def __init__(self, name: str, raw: bytes, options: ReadOptions | None = None) -> None:
        self.name = name
        self.raw = raw
        self.options = options or ReadOptions()
        self.notes: list[str] = []
        self.path: str | None = None  # of a file that `raw` can be had from again
        self.lists_vertices = False  # whether it was given to --labels or --weights
        # Cells of a sheet that are left blank in its text, by line and position: what each holds.
        self.faulty_cells: dict[tuple[int, int], str] = {}

    @property
    def suffix(self) -> str:
        """In lower case, past any suffix of compression."""
        return PurePath(re.sub(r"\.(gz|bz2|xz|zip)$", "", self.name.lower())).suffix

    @cached_property
    def data(self) -> bytes:
        """The text as UTF-8, with no byte-order mark and `\\n` for each line ending."""
        data = self._as_utf8().removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
        if b"\0" in data:
            raise self.error(
                "this is not a text file, or is damaged (it looks like binary data). "
                "Save the graph as CSV or an edge list"
            )
        if b"\r" in data:
            data = re.sub(rb"\r\r\n", b"\n", data).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data.startswith(b"```"):  # as pasted from Markdown
            data = re.sub(rb"\A```\w*$|^```(?=\s*\Z)", b"", data, flags=re.MULTILINE)
        return data if data.isascii() else _without_no_break_spaces(data)

    @property
    def text(self) -> str:
        return self.data.decode()

    @cached_property
    def head(self) -> list[str]:
        """The first lines, up to a few hundred past any opening comments."""
        lines: list[str] = []
        stream, counted, size = io.BytesIO(self.data), 0, 0
        while counted < _HEAD_LINES and (size < _HEAD_BYTES or counted < 3):
            line = stream.readline(MAX_LINE_BYTES)
            if not line:
                break
            lines.append(line.decode(errors="ignore").removesuffix("\n"))
            if counted or not (line.isspace() or line.startswith((b"#", b"%", b"c "))):
                counted, size = counted + 1, size + len(line)
        return lines

    def offset_of(self, line: int) -> int:
        """Where a line starts in `data`, counting lines from 1."""
        stream = io.BytesIO(self.data)
        for _ in range(line - 1):
            stream.readline()
        return stream.tell()

    def check_room(self, vertices: int, edges: int = 0, line: int | None = None) -> None:
        """Refuse a declared size that memory cannot hold, before allocating anything for it."""
        check_room(self.name if line is None else f"{self.name}, line {line}", vertices, edges)

    def error(self, problem: str, line: int | None = None) -> InputError:
        """An error that names the file and, given its number, shows the line."""
        if line is None:
            return InputError(f"{self.name}: {problem}.")
        start = self.offset_of(line)
        shown = self.data[start : start + _SHOWN].split(b"\n")[0].decode(errors="ignore")
        shown = printable(shown.replace("\t", " "))
        return InputError(f"{self.name}, line {line}: {problem}.\n    {shown}")

    def _refuse_faulty(self, first_line: int, positions: Container[Any] | None = None) -> None:
        """Refuse a sheet's error in a cell that is needed."""
        for (line, position), fault in self.faulty_cells.items():
            if line >= first_line and (positions is None or position in positions):
                raise self.error(f"{fault}. Mend the cell, or delete its row")

    def _as_utf8(self) -> bytes:
        raw, encoding = self.raw, self.options.encoding or _wide_encoding(self.raw)
        if encoding:
            try:
                return raw.decode(encoding).encode()
            except LookupError:
                raise InputError(f"--encoding: {encoding!r} is unknown. Try cp1252.") from None
            except UnicodeError as error:
                raise self.error(
                    f"the text is not {encoding}, or is cut off ({error}). Check --encoding"
                ) from None
        if raw.isascii():
            return raw
        try:
            raw.decode()
        except UnicodeDecodeError as error:
            return self._from_code_page(error.start)
        return raw

    def _from_code_page(self, bad_byte: int) -> bytes:
        raw = self.raw
        lenient = raw.decode(errors="replace")
        unsound = lenient.count("\ufffd")
        sound = len(lenient) - len(lenient.encode("ascii", "ignore")) - unsound
        if sound >= unsound and b"\0" not in raw:  # a code page seldom spells UTF-8 by chance
            line = raw.count(b"\n", 0, bad_byte) + 1
            raise InputError(
                f"{self.name}, line {line}: the text is UTF-8, but not here. Save the file "
                "again in one encoding, or name it with --encoding."
            )
        declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", raw)
        for encoding in (*([declared[1].decode()] if declared else []), "cp1252", "latin-1"):
            try:
                text = raw.decode(encoding)
            except (UnicodeError, LookupError):
                continue
            if b"\0" not in raw:  # or it is no text, and some other reader's affair
                self.notes.append(
                    f"The text is not UTF-8, and was read as {encoding} (--encoding)."
                )
            break
        return text.encode()


def _without_no_break_spaces(data: bytes) -> bytes:
    """As pasted from a page. One inside a name stays, unless nothing else parts the fields."""
    if "\xa0".encode() not in data:
        return data
    lines = [x for x in data[:_HEAD_BYTES].split(b"\n")[:_HEAD_LINES] if "\xa0".encode() in x]
    if not all(re.search(rb"\S[ \t,;|]+\S", line) for line in lines):
        return data.replace("\xa0".encode(), b" ")
    return re.sub(r"(?m)(?<![^\s,;|])\xa0+|(?<!\xa0)\xa0+(?![^\s,;|])", " ", data.decode()).encode()


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:400:2], raw[1:400:2]
    for encoding, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None
