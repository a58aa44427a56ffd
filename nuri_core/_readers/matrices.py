"""Adjacency matrices: Matrix Market, and a square table."""

import re
from typing import Any

import numpy as np

from .._graph.build import GraphData, check_room
from .._types import Array
from .declared import check_count, split_sides
from .fields import Numbering, is_number
from .layout import Layout, Line, layout_of
from .rows import read_rows
from .source import Source

_BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,18}")


class MatrixMarketReader:
    def recognizes(self, source: Source) -> float:
        return 0.95 if _banner(source) is not None else 0

    def read(self, source: Source) -> GraphData:
        kind, sample = _banner(source) or [], layout_of(source).sample
        if not sample:
            raise source.error("there is a banner, but no matrix. It may be cut off")
        if "complex" in kind or "vector" in kind:
            raise source.error("only real, integer and pattern matrices are graphs. Export one")
        symmetric = any("symmetric" in word for word in kind)
        first = sample[0]
        counts = list(map(int, first.fields)) if all(map(_COUNT.fullmatch, first.fields)) else []
        if "array" in kind:
            return _read_array(source, first.number, counts, symmetric)
        standard = source.data.lstrip().startswith(b"%%")
        sized = len(counts) == 3 and (standard or "pattern" in kind or counts[0] == counts[1])
        if sized:
            check_room(f"{source.name}, line {first.number}", max(counts[:2]), counts[2])
        starts, ends, values = _entries(source, first.number + sized, counts[:2] if sized else None)
        data = GraphData(names=[], sources=[], targets=[], symmetric=symmetric)
        data.edge_attributes = {"weight": values}
        if sized:
            check_count(source, counts[2], len(starts), "entries")
        else:
            counts = [int(max(starts.max(), ends.max()))] * 2
            check_room(source.name, counts[0])
            data.notes.append("There is no size line, so the largest index gives the vertices.")
        if zeros := int(np.count_nonzero(values == 0)):
            data.notes.append(f"Entries of zero ({zeros:,}) were kept, as edges of weight 0.")
        return _indexed(source, data, starts, ends, *counts[:2])


def _banner(source: Source) -> list[str] | None:
    match = next(filter(None, map(_BANNER.match, source.head[:5])), None)
    return match[1].lower().split() if match else None


def _entries(source: Source, line: int, shape: list[int] | None) -> tuple[Array, Array, Array]:
    indices, values = [np.empty((2, 0), dtype=np.int64)], [np.empty(0)]
    limits = np.array(shape or [2**62] * 2)[:, None]
    for rows in read_rows(source, line):
        rows = rows.without_comments()
        rows.require(rows.widths <= 3, "an entry is `ROW COLUMN`, with at most a value after it")
        both = np.stack([rows.integers(0, "a row"), rows.integers(1, "a column")])
        inside = ((both >= 1) & (both <= limits)).all(axis=0)
        rows.require(inside, "indices run from 1 to the size that the header declares")
        indices.append(both)
        values.append(rows.numbers(2, "a value"))
    starts, ends = np.concatenate(indices, axis=1)
    return starts, ends, np.concatenate(values)


def _read_array(source: Source, line: int, counts: list[int], symmetric: bool) -> GraphData:
    if len(counts) != 2 or (symmetric and counts[0] != counts[1]):
        raise source.error("an array's size line is `ROWS COLUMNS`", line)
    height, width = counts
    check_room(f"{source.name}, line {line}", max(counts))
    chunks = [rows.without_comments().numbers(0, "a value") for rows in read_rows(source, line + 1)]
    values = np.concatenate([np.empty(0), *chunks])
    check_count(
        source, height * (width + 1) // 2 if symmetric else height * width, len(values), "values"
    )
    ends, starts = (
        np.triu_indices(height) if symmetric else np.divmod(np.arange(len(values)), height or 1)
    )
    kept = values != 0
    data = GraphData(names=[], sources=[], targets=[], symmetric=symmetric)
    data.edge_attributes = {"weight": values[kept]}
    return _indexed(source, data, starts[kept] + 1, ends[kept] + 1, height, width)


def _indexed(
    source: Source, data: GraphData, starts: Array, ends: Array, height: int, width: int
) -> GraphData:
    if height == width:
        data.names, data.sources, data.targets = np.arange(1, height + 1), starts - 1, ends - 1
    else:
        split_sides(source, data, starts, ends, height, width)
    return data


class MatrixReader:
    """A square table of numbers, with names along its top, or its top and side, or none."""

    def recognizes(self, source: Source) -> float:
        shape = _shape(layout_of(source))
        return 0 if shape is None else 0.75 if shape[0] else 0.55

    def read(self, source: Source) -> GraphData:
        layout = layout_of(source)
        if not layout.sample:
            raise source.error("there are only comments. It may be cut off")
        top, first, side = _shape(layout) or (None, layout.sample[0], False)
        size = len(top or first.fields)
        names, sources, targets, weights = Numbering(), [], [], []
        done = 0
        for rows in layout.rows_from(first.number):
            rows.require(rows.widths <= size + side, f"the matrix has only {size} columns")
            fields, row, column = rows.all_from(int(side))
            values, sound = fields.numbers()
            rows.require(sound, "each cell of an adjacency matrix must be a number", row)
            edges = (values != 0) & ~np.isnan(values)
            sources.append(row[edges] + done)
            targets.append(column[edges])
            weights.append(values[edges])
            if side:
                names.add(rows.column(0))
            done += len(rows)
        check_count(source, size, done, "columns, and so as many rows")
        labels, numbers = _vertex_names(source, top, names if side else None, size)
        starts, ends, values = map(np.concatenate, (sources, targets, weights))
        return GraphData(
            names=labels,
            sources=numbers[0][starts],
            targets=numbers[1][ends],
            edge_attributes={"weight": values} if (values != 1).any() else {},
            notes=[] if top else ["The table was read as an adjacency matrix (--format)."],
        )


def _shape(layout: Layout) -> tuple[list[str] | None, Line, bool] | None:
    """The names along the top, the first row of cells, and whether names run down the side."""
    for position, header in enumerate(layout.sample[:3]):
        rows = layout.sample[position + 1 :]
        side = [row.fields[0] for row in rows]
        if len(rows) < 2 or not all(_cells(row.fields[1:]) for row in rows[:5]):
            continue
        for top in (header.fields[1:], header.fields):
            numeric = all(map(is_number, header.fields))
            wide = max(len(row.fields) for row in rows) <= len(top) + 1
            if len(top) >= len(side) and wide and not numeric and _same_names(top, side):
                return top, rows[0], True
        if not any(map(is_number, header.fields)) and _square(rows, len(header.fields)):
            return header.fields, rows[0], False
    rows = layout.sample
    return (None, rows[0], False) if rows and _square(rows, len(rows[0].fields)) else None


def _cells(fields: list[str]) -> bool:
    return all(not cell or is_number(cell) for cell in fields[:50])


def _same_names(top: list[str], side: list[str]) -> bool:
    """R puts X before a column's name if it is a number, and a dot for each odd character."""
    known = {_like_r(name) for name in top}
    return len(set(side)) == len(side) and all(_like_r(name) in known for name in side)


def _like_r(name: str) -> str:
    return re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", name))


def _square(rows: list[Line], size: int) -> bool:
    """Too wide for an edge list or, at three columns, all zeros and ones with a clear diagonal."""
    if size < 3 or len(rows) > size or any(len(row.fields) != size for row in rows):
        return False
    if (len(rows) < min(size, 100) and size < 10) or not all(
        _cells(row.fields) for row in rows[:5]
    ):
        return False
    binary = all(cell in ("0", "1", "0.0", "1.0") for row in rows[:5] for cell in row.fields)
    hollow = all(re.fullmatch(r"0([.,]0*)?(e.0+)?", row.fields[x]) for x, row in enumerate(rows))
    return (binary and hollow) if size == 3 else binary or hollow or size >= 10


def _vertex_names(
    source: Source, top: list[str] | None, side: Numbering | None, size: int
) -> tuple[Any, tuple[Array, Array]]:
    """The names, and the vertex of each row and of each column."""
    in_order = np.arange(size)
    if side is None:
        if top and len(set(top)) < size:
            raise source.error("two columns have the same name. Rename one")
        return top or in_order, (in_order, in_order)
    names, codes = side.finish()
    texts = list(map(str, names))
    key = str if set(texts) == set(top or ()) else _like_r
    numbers = {key(name): number for number, name in enumerate(texts)}
    columns = [numbers.get(key(name), -1) for name in top or ()]
    if sorted(columns) != list(range(size)):
        raise source.error("rows and columns must have the same names, once each")
    return names, (codes, np.array(columns))
