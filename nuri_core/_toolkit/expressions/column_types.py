"""What a column's cells stand for: numbers, text, or nothing."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Values, as_coded
from ..numbers import MISSING, exact_array, to_number, to_numbers
from ..packed_texts import blanked

_WHOLE = re.compile(r"[-+]?\d+")
_LIKE_A_CODE = re.compile(r"0\d")  # such as 007, which is no number
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MISSING = frozenset((*MISSING, "nat", "<na>"))


def typed(cells: Any) -> Values:
    """Among numbers or dates, a word such as NA is missing. Among other texts, only a blank is."""
    kinds: set[Any] = set(map(type, cells)) if isinstance(cells, list | tuple) else {object}
    if kinds == {float, type(None)} and any(x and abs(x) >= 2**63 for x in cells):
        cells, kinds = [np.nan if x is None else x for x in cells], {float}  # not long ids
    if kinds <= {int, float, bool}:
        array = exact_array(cells)
        if array.dtype.kind == "O" and float in map(type, cells):
            return Values(array, array != array)
        cells = array if array.dtype.kind in "bif" else cells
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        if cells.dtype.kind != "f" and int(cells.max(initial=0)) < 2**63:
            cells = np.asarray(cells, np.int64)
        elif cells.dtype not in (np.float16, np.float32, np.uint64):
            cells = np.asarray(cells, np.float64)
        return Values(cells, np.isnan(cells))
    coded = as_coded(cells)
    return _typed_texts(coded.values).take(coded.codes)


def missing_words(texts: Sequence[str]) -> Array:
    words = map(str.lower, map(str.strip, texts))
    return np.fromiter(map(_MISSING.__contains__, words), np.bool_, len(texts))


def _typed_texts(texts: Sequence[str]) -> Values:
    missing = missing_words(texts)
    absent = np.flatnonzero(missing).tolist()
    could_be_numbers = missing.all() or not np.isnan(to_number(texts[int(missing.argmin())]))
    cells = [text or "0" for text in blanked(texts, absent)] if could_be_numbers else []
    if could_be_numbers and not any(map(_LIKE_A_CODE.match, cells)):
        if all(map(_WHOLE.fullmatch, cells)):
            if all(len(text) < 21 and abs(int(text)) < 2**63 for text in cells):
                return Values(np.array(list(map(int, cells)), np.int64), missing)
        elif not np.isnan(numbers := to_numbers(cells)).any():
            return Values(_unrounded(numbers, cells), missing)
    codes, words = np.arange(len(texts), dtype=np.int32), [x for x in absent if texts[x]]
    if words and all(map(_ISO_DATE.match, itertools.compress(texts, ~missing))):
        return Values(codes, missing, blanked(texts, absent))
    missing[words] = False
    return Values(codes, missing, texts)


def _unrounded(floats: Array, texts: Sequence[str]) -> Array:
    """With its own value for each whole number that is too long for a float."""
    large = np.flatnonzero((np.abs(floats) >= 2**53) & np.isfinite(floats)).tolist()
    if not (whole := [x for x in large if _WHOLE.fullmatch(texts[x])]):
        return floats
    numbers = floats.astype(object)
    numbers[whole] = [int(texts[x]) for x in whole]
    return exact_array(numbers.tolist())


def typed_as_given(cells: Any) -> Values:
    """A graph's weights are 64-bit floats, so only their digits show that they came as float32."""
    values = typed(cells)
    if values.data.dtype == np.float64 and np.abs(values.data).max(initial=0) < 1e38:
        narrow = values.data.astype(np.float32)
        if (narrow == values.data).all() and (values.data * 2**8 % 1).any():
            return Values(narrow, values.missing)
    return values
