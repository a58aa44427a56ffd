"""What a reader is given: a file's content, unpacked and decoded. And what it gives back."""

import io
import re
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cached_property
from pathlib import PurePath
from typing import Any

import attrs

from .._base.errors import InputError
from .._base.machine import available_memory
from .._base.settings import ReadOptions
from .._base.text import printable
from .._hooks.registry import registry
from .attributes import Attribute

MAX_LINE_BYTES = 1 << 26
HEAD_LINES = 400
HEAD_BYTES = 1 << 20
_SHOWN = 100
MAX_VERTICES = 2**31 - 2
_BYTES_PER_VERTEX = 48
_BYTES_PER_EDGE = 40

# Told the name of the file being read and the share of it that is done.
reading_listener: ContextVar[Callable[[str, float], None] | None] = ContextVar(
    "reading_listener", default=None
)
counting_lines = ContextVar("counting_lines", default=False)  # whether `nuri info` is asking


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
        return registry().loader.decoded(self)  # type: ignore[no-any-return]

    @property
    def text(self) -> str:
        return self.data.decode()

    @cached_property
    def head(self) -> list[str]:
        """The first lines, up to a few hundred past any opening comments."""
        lines: list[str] = []
        stream, counted, size = io.BytesIO(self.data), 0, 0
        while counted < HEAD_LINES and (size < HEAD_BYTES or counted < 3):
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
        check_memory(self.name if line is None else f"{self.name}, line {line}", vertices, edges)

    def error(self, problem: str, line: int | None = None) -> InputError:
        """An error that names the file and, given its number, shows the line."""
        if line is None:
            return InputError(f"{self.name}: {problem}.")
        start = self.offset_of(line)
        shown = self.data[start : start + _SHOWN].split(b"\n")[0].decode(errors="ignore")
        shown = printable(shown.replace("\t", " "))
        return InputError(f"{self.name}, line {line}: {problem}.\n    {shown}")


@attrs.define(kw_only=True)
class GraphData:
    """A graph as a reader found it. Loops and repeated edges are dealt with afterwards.

    Examples
    --------
    >>> data = GraphData(names=["ann", "bob"], sources=[0], targets=[1])
    >>> data.edge_attributes = {"weight": [2.5]}
    """

    names: Any  # one for each vertex: an array of whole numbers, or a list of anything
    sources: Any  # for each edge, the positions of its ends in `names`
    targets: Any
    # Columns by name, with None for a missing value. The core chooses names, labels and
    # weights among them, by the user's options or by what they are called.
    vertex_attributes: Mapping[str, Any] = attrs.Factory(dict)
    edge_attributes: Mapping[str, Any] = attrs.Factory(dict)
    introduced: Any = None  # positions in `names`, in the source's own order, if that differs
    symmetric: bool = False  # edges go both ways, even under --directed
    directed: bool = False  # the source says that edges have direction
    notes: list[str] = attrs.Factory(list)  # what the reader decided, as sentences
    provenance: dict[str, Any] = attrs.Factory(dict)  # dialect, columns and lines, for `nuri info`
    account: dict[str, Any] = attrs.Factory(dict)  # the released name of `provenance`
    # A table's other columns, which are read only if they are used.
    _unread: dict[str, Attribute] = attrs.field(factory=dict, init=False)
    _is_adjacency: bool = attrs.field(default=False, init=False)  # see `EdgeTable`
    _positions: Any = attrs.field(default=None, init=False)  # the same; None if no row was left out
    _headings: tuple[str, ...] = attrs.field(default=(), init=False)  # the same


def check_memory(where: str, vertices: int, edges: int = 0, valued: bool = False) -> None:
    """Refuse a declared size before anything is allocated for it."""
    if vertices > MAX_VERTICES:
        raise InputError(f"{where}: {vertices:,} vertices is past the limit of {MAX_VERTICES:,}.")
    needed = vertices * _BYTES_PER_VERTEX + edges * _BYTES_PER_EDGE * (2 if valued else 1)
    if needed > 1 << 26 and needed > (available := available_memory()):
        raise InputError(
            f"{where}: {vertices:,} vertices and {edges:,} edges need about "
            f"{needed / 2**30:,.1f} GB, and {available / 2**30:,.1f} GB of memory is available. "
            "Check these counts, or use a larger machine."
        )
