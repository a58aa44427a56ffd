"""Comparisons of attributes as they are, with no arithmetic."""

import operator
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Values
from ..numbers import exact_array
from .column_types import missing_words
from .ordering import NO_VALUE, keys_of
from .syntax import Literal, Reference

TRUTHS = {"true": 1, "false": 0}
_FUNCTIONS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


def compared(sign: str, a: Array, b: Array) -> Array:
    """Of two arrays of keys."""
    return _FUNCTIONS[sign](a, b) & (a != NO_VALUE) & (b != NO_VALUE)  # type: ignore[no-any-return]


def against_constants(
    column: Values, sign: str, constants: Sequence[Literal | Reference], is_left: bool
) -> Array:
    """Which of its values pass. A `Reference` here is `true` or `false`."""
    is_negated, is_ordered = sign in ("!=", "not in"), sign[0] in "<>"
    if column.texts is not None and any(isinstance(x, Reference) for x in constants):
        absent = missing_words(column.texts)[column.data]  # NA is neither true nor false
        column = attrs.evolve(column, missing=column.missing | absent)
    literals = [each for x in constants for each in _spellings(x, column, is_ordered)]
    passes, present = np.zeros(len(column.data), np.bool_), ~column.missing
    for group in as_columns(literals):
        own, keys = keys_of(column, group, is_ordered)
        sides = (own, keys[0]) if is_left else (keys[0], own)
        passes |= _FUNCTIONS[sign](*sides) if is_ordered else np.isin(own, keys)
        present &= own != NO_VALUE
    return (passes != is_negated) & present  # type: ignore[no-any-return]


def _spellings(constant: Literal | Reference, column: Values, is_ordered: bool) -> list[Any]:
    """A bare `true` is 1 among numbers, and the word among texts."""
    if isinstance(constant, Reference):
        word = constant.name.lower()
        if column.texts is None:
            return [TRUTHS[word]]
        return [word] if is_ordered else [word, word.title(), word.upper()]
    value = constant.value
    if not isinstance(value, Decimal):
        return [value]
    if column.data.dtype.kind == "f" or not float(value).is_integer() or abs(value) >= 2**64:
        return [float(value)]
    return [int(value) if value == int(value) else value]  # a float could be a neighbour of it


def as_columns(literals: Sequence[Any]) -> Iterator[Values]:
    """The texts, and the numbers."""
    if texts := [x for x in literals if isinstance(x, str)]:
        yield Values(np.arange(len(texts)), np.array([not x for x in texts]), texts, True)
    if numbers := [x for x in literals if not isinstance(x, str)]:
        yield Values(exact_array(numbers), np.zeros(len(numbers), np.bool_), None, True)
