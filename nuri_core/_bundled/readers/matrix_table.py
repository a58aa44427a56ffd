"""An adjacency matrix as a table, with names along its top, its top and side, or neither."""

import re
from typing import Any

import attrs
import numpy as np

from ..._base.types import Array
from ..._graph.source import GraphData, Source
from ..._toolkit.numbers import MISSING, is_number
from .cells import refuse_faulty
from .column_names import ends_by_name, surely_names_ends
from .declared import split_sides
from .dialect import Dialect, Line, dialect_of
from .numbering import Numbering

_WORDS = {"true": 1.0, "false": 0.0, "-": 0.0, **dict.fromkeys(MISSING, 0.0)}
_TWO_SIDED = "The matrix was read as bipartite: its rows and its columns are different vertices."


@attrs.frozen
class _Shape:
    top: list[str] | None
    first: Line  # the first row of cells
    side: bool


class MatrixReader:
    uses_separator = True

    def recognizes(self, source: Source) -> float:
        shape = _shape(dialect_of(source))
        return 0 if shape is None else 0.75 if shape.side else 0.55

    def read(self, source: Source) -> GraphData:
        dialect = dialect_of(source)
        if not dialect.sample:
            raise source.error("there are only comments. It may be cut off")
        shape = _shape(dialect) or _assumed_shape(dialect.sample)
        refuse_faulty(source, shape.first.number - bool(shape.top))
        width = len(shape.top or shape.first.fields)
        side, height, (rows, columns, values) = _cells(dialect, shape, width)
        data = GraphData(names=np.arange(height), sources=rows, targets=columns)
        data.edge_attributes = {"weight": values} if (values != 1).any() else {}
        if not shape.side:
            data.notes.append("The table was read as a matrix. If it is not, pass --format.")
        if shape.top and len(set(shape.top)) < width:
            raise source.error("two columns of the matrix have the same name. Rename one")
        if shape.top and shape.side:
            _name_both(source, data, shape.top, *side.finish())
        elif height == width:
            data.names = data.names if shape.top in (None, _counting(width)) else shape.top
        elif source.options.format and not shape.top:
            split_sides(source, data, rows + 1, columns + 1, height, width)
        else:
            raise source.error(
                f"this matrix has {height:,} rows and {width:,} columns. It may be cut off. If it "
                "is bipartite, name its rows, or give no names and pass --format matrix"
            )
        return data


def _cells(dialect: Dialect, shape: _Shape, width: int) -> tuple[Numbering, int, list[Array]]:
    """The names down the side, their count, and the row, column and value of each edge."""
    side, height, pieces = Numbering(), 0, []
    for rows in dialect.rows_from(shape.first.number):
        rows.require(rows.widths <= width + shape.side, f"the matrix has only {width} columns")
        fields, row, column = rows.all_from(int(shape.side))
        values, sound = fields.numbers()
        words = fields.pick(np.flatnonzero(~sound)).strings()
        values[~sound] = [_WORDS.get(word.lower(), np.inf) for word in words]
        rows.require(~np.isinf(values), "each cell of a matrix must be a number", row)
        edges = (values != 0) & ~np.isnan(values)
        pieces.append((row[edges] + height, column[edges], fields.unrounded(values)[edges]))
        if shape.side:
            side.add(rows.column(0))
        height += len(rows)
    if not pieces:
        raise dialect.source.error("the matrix has no rows. It may be cut off")
    return side, height, [np.concatenate(each) for each in zip(*pieces, strict=True)]


def _name_both(source: Source, data: GraphData, top: list[str], names: Any, codes: Array) -> None:
    texts = list(map(str, names))
    if len(texts) < len(codes):
        raise source.error("two rows of the matrix have the same name. Rename one")
    key = str if set(texts) == set(top) else _like_r
    numbers = {key(name): number for number, name in enumerate(texts)}
    columns = np.array([numbers.get(key(name), -1) for name in top])
    if top == [f"V{n + 1}" for n in range(len(texts))]:  # R's names for columns that have none
        columns = codes
    if (columns < 0).all():
        names, columns = texts + top, len(texts) + np.arange(len(top))
        data.notes.append(_TWO_SIDED)
    elif sorted(columns) != list(range(len(texts))):
        raise source.error(
            "the rows and columns of a matrix must have the same names, or none in common. "
            "It may be cut off"
        )
    data.names, data.sources, data.targets = names, codes[data.sources], columns[data.targets]


def _shape(dialect: Dialect) -> _Shape | None:
    for position, header in enumerate(dialect.sample[:3]):
        fields, rows = header.fields, dialect.sample[position + 1 :]
        if len(rows) < 2 or not all(_are_cells(row.fields[1:]) for row in rows[:5]):
            continue
        side = [row.fields[0] for row in rows]
        for top in (fields[1:], fields) if not all(map(is_number, fields)) else ():
            wide = max(len(row.fields) for row in rows) <= len(top) + 1
            if len(top) >= len(side) and wide and _same_names(top, side):
                return _Shape(top, rows[0], True)
        # A corner left blank: but pandas writes that above an edge list's row numbers too.
        unnamed = not ends_by_name(fields) or fields[1:3] == ["V1", "V2"]
        if not fields[0] and unnamed and (len(fields) > 4 or not any(map(is_number, side))):
            return _Shape(fields[1:], rows[0], True)
        # R writes no corner at all. Others give it a name, over a matrix of zeros and ones.
        widths, is_words = {len(row.fields) for row in rows}, not any(map(is_number, fields[:1]))
        binary = {cell for row in rows for cell in row.fields[1:]} <= {"0", "1"}
        is_named = is_words and len(fields) > 2 and not surely_names_ends(fields)
        if is_named and len(set(side)) == len(side):
            if widths == {len(fields) + 1} and (binary or len(fields) > 4):
                return _Shape(fields, rows[0], True)
            if widths == {len(fields)} and binary and len(fields) > 3 and set(side) - {"0", "1"}:
                return _Shape(fields[1:], rows[0], True)
        named = not any(map(is_number, fields)) or fields == _counting(len(fields))
        if named and _is_square(rows, len(fields)):
            return _Shape(fields, rows[0], False)
    rows = dialect.sample
    return _Shape(None, rows[0], False) if rows and _is_square(rows, len(rows[0].fields)) else None


def _assumed_shape(sample: list[Line]) -> _Shape:
    """For a table that the user says is a matrix."""
    if len(sample) == 1 or (sample[0].fields[0] and _are_cells(sample[0].fields)):
        return _Shape(None, sample[0], False)
    return _Shape(sample[0].fields[1:], sample[1], True)


def _counting(count: int) -> list[str]:
    return list(map(str, range(count)))


def _are_cells(fields: list[str]) -> bool:
    return all(is_number(cell) or cell.lower() in _WORDS for cell in fields[:50])


def _same_names(top: list[str], side: list[str]) -> bool:
    known = set(map(_like_r, top))
    return len(set(side)) == len(side) and all(_like_r(name) in known for name in side)


def _like_r(name: str) -> str:
    """R puts X before a column's name if it is a number, and a dot for each odd character."""
    return re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", name)).casefold()


def _is_square(rows: list[Line], size: int) -> bool:
    """And unlike an edge list: wide, or all zeros and ones, or with a level diagonal."""
    if size < 3 or len(rows) > size or any(len(row.fields) != size for row in rows):
        return False
    if (len(rows) < size < 10) or not all(_are_cells(row.fields) for row in rows[:5]):
        return False
    binary = all(cell in ("0", "1", "0.0", "1.0") for row in rows[:5] for cell in row.fields)
    level = len({row.fields[position] for position, row in enumerate(rows)}) == 1
    return (binary and level) if size == 3 else binary or level or size >= 10
