"""Values as whole numbers that compare as the values do."""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._graph.attributes import Values
from .._graph.text_order import text_keys
from .._numbers import is_number
from .._types import Array

NO_VALUE = -(2**63)


def keys_of(columns: Sequence[Values], ordered: bool) -> list[Array]:
    """For each column, a key for each value, and `NO_VALUE` where one is missing."""
    present = [column for column in columns if not column.missing.all()]
    texts = [column.texts for column in present if column.texts is not None]
    if texts and len(texts) < len(present):
        words = [x for each in texts for x in each if x and not is_number(x)]
        example = next(iter(words or [x for each in texts for x in each if x]))
        raise InputError(
            f"This compares text, such as {example!r}, with a number. Text goes in quotes, and a "
            "number does not. A column holds numbers only if each of its cells is one, or is blank."
        )
    ranks = text_keys({x for each in texts for x in each if x}, ordered)
    is_whole = all(column.data.dtype.kind == "i" for column in present)
    keys = []
    for column in columns:
        if column.texts is not None:
            data = np.array([ranks.get(text, 0) for text in column.texts], np.int64)[column.data]
        else:
            data = column.data if is_whole else _in_order_as_bits(column.data + 0.0)
        keys.append(np.where(column.missing, NO_VALUE, data).astype(np.int64, copy=False))
    return keys


def _in_order_as_bits(floats: Array) -> Array:
    bits = floats.view(np.int64)
    return np.where(bits < 0, NO_VALUE - bits, bits)
