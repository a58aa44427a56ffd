"""The functions of text."""

import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Values, as_coded

TEXT_TESTS = {
    "contains": str.__contains__,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
}


def as_text(column: Values) -> Values:
    """A number is the text that it prints as."""
    if column.texts is not None:
        return column
    coded = as_coded(column.data)
    return Values(coded.codes, column.missing, coded.values)


def text_test(function: str, column: Values, text: str) -> Array:
    column, test = as_text(column), TEXT_TESTS[function]
    passes = np.array([test(each, text) for each in column.texts or ()], np.bool_)
    return passes[column.data] & ~column.missing


def lowered(column: Values) -> Values:
    column = as_text(column)
    coded = as_coded([text.lower() for text in column.texts or ()])
    return Values(coded.codes[column.data], column.missing, coded.values, verbatim=column.verbatim)


def filled(column: Values, text: str) -> Values:
    """With `text` for each value that is missing."""
    column = as_text(column)
    coded = as_coded([*(column.texts or ()), text])
    codes = coded.codes[np.where(column.missing, -1, column.data)]
    return Values(codes, column.missing & (not text), coded.values)
