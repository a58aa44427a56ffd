"""Typing one column of a text table, with no Python object kept for each of its cells."""

import contextlib
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, Values
from ..._toolkit.expressions.column_types import missing_words
from .fields import PADDING, Fields
from .numbering import Numbering, fields_of


def read_column(pieces: Callable[[Callable[[Fields], Any]], Any]) -> Values:
    """`pieces(then)` reads the table, and yields what `then` makes of each piece of the column."""
    with contextlib.suppress(ValueError, OverflowError), contextlib.closing(pieces(_numbers)) as x:
        numbers, missing = zip(*x, strict=True)
        data = np.concatenate(numbers)
        if data.dtype.kind == "i" or max(data.max(), -data.min()) < 2**53:
            return Values(data, np.concatenate(missing))
        del numbers, data
    cells, waiting = Numbering(), deque[Array]()
    for fields in pieces(lambda fields: fields):
        # Many distinct texts need a large table, so that waits until the file has been let go.
        if cells.is_large and fields.lengths.max(initial=0) <= PADDING:
            waiting.append(fields.padded())
            continue
        _add_all(cells, waiting)
        cells.add(fields)
    _add_all(cells, waiting)
    distinct, codes = cells.finish(packed=True)
    is_whole = isinstance(distinct, np.ndarray)
    return Attribute.of(distinct[codes] if is_whole else Coded(codes, distinct)).values


def _add_all(cells: Numbering, waiting: deque[Array]) -> None:
    while waiting:
        cells.add(fields_of(waiting.popleft()))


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
