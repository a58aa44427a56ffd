"""Numbers as people write them in tables."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import Array

NUMBER_RULE = "must be a finite number, with no separator of thousands"
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ",."}


def to_number(text: Any) -> float:
    """The value of a number written with a point or a decimal comma; NaN for anything else."""
    if isinstance(text, bytes):
        text = text.decode()
    if isinstance(text, str):
        text = "" if "_" in text else text.replace(",", ".").replace("\u2212", "-")
    try:
        return float(text)
    except (ValueError, TypeError, OverflowError):
        return math.nan


def to_numbers(column: Sequence[Any]) -> Array:
    """The same for a column. Where a mark could separate thousands, the value is NaN too."""
    values = np.fromiter(map(to_number, column), np.float64, len(column))
    commas = [x for x in column if isinstance(x, str) and "," in x and is_number(x)]
    if commas:
        decimal_commas = not all(map(_GROUPED[","].fullmatch, commas))
        doubtful = _GROUPED["." if decimal_commas else ","].fullmatch
        values[[isinstance(x, str) and bool(doubtful(x)) for x in column]] = np.nan
    return values


def is_number(text: str) -> bool:
    return math.isfinite(to_number(text))


def exact_array(numbers: Sequence[Any]) -> Array:
    """Of 64-bit integers or floats, or of Python's own numbers where those would round one."""
    array = np.array(numbers)
    is_exact = array.dtype.kind != "f" or not (np.abs(array) >= 2**53).any()
    if is_exact or all(x == y or x != x for x, y in zip(numbers, array.tolist(), strict=True)):
        return array
    return np.array(numbers, object)
