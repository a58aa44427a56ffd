"""The file of `--per-vertex`. The csv module would take longer to write it than counting does."""

import csv
import itertools
from collections.abc import Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Bytes, Int64s
from nuri_core.plugin import Array, replacing, safe_cell

from ._jit import jit, pointers
from ._orbits import with_room

_COMMA, _ZERO, _RETURN, _NEWLINE = b",0\r\n"
_WIDEST = len(f",{2**63}\r\n")


def write_orbits(
    path: Path, graph: nuri.Graph, orbits: list[str], blocks: Iterable[Array]
) -> list[int]:
    """Each block has a row for each orbit. Returns the sum of each orbit."""
    sums, first = np.zeros(len(orbits), object), 0
    with replacing(path) as file:
        file.write(_lines([["vertex", *orbits]])[0].encode("utf-8-sig"))
        for block in blocks:
            count = block.shape[1]
            rows = zip(_names(graph, first, first + count), _counts(block.T), strict=True)
            text = "".join(itertools.chain.from_iterable(rows))
            file.write(text.encode(errors="backslashreplace"))
            sums, first = sums + with_room(block, count).sum(axis=1), first + count
    return list(sums)


def _names(graph: nuri.Graph, first: int, end: int) -> Iterable[str]:
    if isinstance(graph.names, np.ndarray) and graph.names.dtype.kind in "iu":
        return map(str, graph.names[first:end].tolist())
    rows = ((safe_cell(graph.name(vertex)), 0) for vertex in range(first, end))
    return (line.removesuffix(",0\r\n") for line in _lines(rows))


def _counts(table: Array) -> list[str]:
    """The rest of each line, from its first comma."""
    if table.dtype.hasobject:
        return _lines(["", *row] for row in table.tolist())
    text = np.empty(_WIDEST * table.size, np.uint8)
    start = _spell(table.ravel(), table.shape[1], text)
    return text[start:].tobytes().decode().splitlines(keepends=True)


def _lines(rows: Iterable[Iterable[Any]]) -> list[str]:
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(rows)
    return lines


@jit.entry
def _spell(counts: Int64s, width: int, text: Bytes) -> int:
    """Backwards from the end of `text`, as digits come. Returns where it starts."""
    total, start, counts, text = len(counts), len(text), pointers(counts), pointers(text)
    for end in range(total, 0, -width):
        text[start - 2], text[start - 1], start = _RETURN, _NEWLINE, start - 2
        for place in range(end - 1, end - 1 - width, -1):
            rest = counts[place]
            while rest > 9:
                text[start - 1], start, rest = _ZERO + rest % 10, start - 1, rest // 10
            text[start - 2], text[start - 1], start = _COMMA, _ZERO + rest, start - 2
    return start
