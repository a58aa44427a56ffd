"""Typing one column of a text table, with no Python object kept for each of its cells."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, Values
from ..._toolkit.expressions.column_types import missing_words
from .dialect import Dialect
from .fields import Fields
from .files import StoredText
from .numbering import Numbering
from .rows import Rows


@attrs.frozen
class StoredColumn:
    position: int
    text: StoredText
    dialect: Dialect  # with no source
    first_line: int
    skipped: Array = attrs.field(converter=np.array)  # the lines of rows that are no edges

    def read(self) -> Values:
        with contextlib.suppress(ValueError, OverflowError):
            numbers, missing = map(np.concatenate, zip(*self._pieces(_numbers), strict=True))
            if numbers.dtype.kind == "i" or max(numbers.max(), -numbers.min()) < 2**53:
                return Values(numbers, missing)
        cells = Numbering()
        for fields in self._pieces(lambda fields: fields):
            cells.add(fields)
        distinct, codes = cells.finish(packed=True)
        is_whole = isinstance(distinct, np.ndarray)
        return Attribute.of(distinct[codes] if is_whole else Coded(codes, distinct)).values

    def _pieces(self, then: Callable[[Fields], Any]) -> Iterator[Any]:
        def column(rows: Rows) -> Any:
            edges = rows.where(~np.isin(rows.lines + above, self.skipped))
            return then(edges.column(self.position))

        above = 0
        for part in self.text.parts():
            dialect = attrs.evolve(self.dialect, source=part)
            yield from dialect.rows_from(max(self.first_line - above, 1), column)
            above += part.data.count(b"\n")


def _numbers(fields: Fields) -> tuple[Array, Array]:
    """As `typed` would have them, and which are missing. Raises unless all are plainly written."""
    first, second = (fields.buffer.take(fields.starts + n) for n in (0, 1))
    if ((first == ord("0")) & (second - ord("0") < 10) & (fields.lengths > 1)).any():
        raise ValueError("a code, such as 007")
    (data, is_whole), missing = fields.integers(19), fields.lengths == 0
    words = np.flatnonzero(~missing & (first - ord("0") > 9))
    missing[words] = missing_words(fields.pick(words).strings())
    if len(others := np.flatnonzero(~is_whole & ~missing)):
        texts = fields.pick(others).texts()
        signs = b"".join(texts).translate(None, b"0123456789+-")
        if signs.translate(None, b".eE"):
            raise ValueError("text")
        data = data.astype(np.float64 if signs else np.int64)
        data[others] = np.fromiter(map(float if signs else int, texts), data.dtype, len(texts))
    if (data == -(2**63)).any():
        raise OverflowError
    data[missing] = 0
    return data, missing
