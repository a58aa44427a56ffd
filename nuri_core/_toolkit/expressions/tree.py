"""A condition with its attributes looked up.

Each value belongs to a *subject*, such as a query vertex. Whatever speaks of only one subject is
worked out at once, as a `Mask`.
"""

import functools
import operator
from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs

from ..._base.types import Array


@attrs.frozen(eq=False)
class Mask:
    """For each vertex, or for each row of an edge, whether `subject` passes as that."""

    subject: Any
    passes: Array


@attrs.frozen(eq=False)
class Comparison:
    """Of two subjects' whole-number keys. It is false if either is `NO_VALUE`."""

    subjects: tuple[Any, Any]
    attributes: tuple[str, str]
    keys: tuple[Array, Array]
    operator: str  # ==, !=, <, <=, > or >=


@attrs.frozen(eq=False)
class Junction:
    """Other conditions, as its `parts`, joined by the `word` and, or, or not."""

    word: str  # and, or, not
    parts: "tuple[Condition, ...]"


Condition: TypeAlias = Mask | Comparison | Junction


def joined(word: str, parts: Sequence[Any]) -> Any:
    """Flat, and with one mask for each subject. A part may also be a `Term`."""
    if word == "not":
        (only,) = parts
        is_mask = isinstance(only, Mask)
        return Mask(only.subject, ~only.passes) if is_mask else Junction(word, (only,))
    masks: dict[Any, list[Array]] = {}
    others: list[Any] = []
    for part in parts:
        for each in part.parts if isinstance(part, Junction) and part.word == word else [part]:
            if isinstance(each, Mask):
                masks.setdefault(each.subject, []).append(each.passes)
            else:
                others.append(each)
    combine = operator.and_ if word == "and" else operator.or_
    others[:0] = [Mask(subject, functools.reduce(combine, x)) for subject, x in masks.items()]
    return Junction(word, tuple(others)) if len(others) > 1 else others[0]


def conjuncts(parts: Sequence[Any]) -> list[Any]:
    """The conditions that must all hold, if these all must."""
    whole = joined("and", parts) if parts else Junction("and", ())
    return list(whole.parts) if isinstance(whole, Junction) and whole.word == "and" else [whole]
