"""Values as text that is safe to show."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def printable(value: object) -> str:
    """Text with its control codes spelt out, so that a terminal shows them and obeys none."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def plain(value: Any) -> Any:
    """Data that JSON can hold. Any other object becomes its text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [each if type(each) in (int, str) else plain(each) for each in value]
    return str(value)


def score_text(score: object) -> str:
    return f"{score:.12g}" if isinstance(score, float) else printable(score)
