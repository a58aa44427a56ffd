"""A condition with its attributes looked up.

Each value belongs to a *subject*, such as a query vertex. Whatever speaks of only one subject is
worked out at once, as a `Mask`.
"""

import contextlib
import functools
import operator
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import attrs
import numpy as np

from ..._base.errors import InputError
from ..._base.text import printable
from ..._base.types import Array
from ..._graph.attributes import Values
from ..numbers import exact_array
from .column_types import missing_words
from .ordering import NO_VALUE, keys_of
from .syntax import Compound, ConditionError, Literal, Parser, Syntax, Test
from .syntax import Reference as Reference

_FUNCTIONS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
_TRUTHS = {"true": 1, "false": 0}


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
Resolve: TypeAlias = Callable[[Reference], tuple[Hashable, Values]]
# For a subject that is named alone and some literals: its vertices with those names, or None.
Named: TypeAlias = Callable[[Reference, Sequence[Any]], Mask | None]


def build_condition(
    text: str, option: str, resolve: Resolve, named: Named = lambda *_: None
) -> Condition:
    try:
        return _Builder(text, resolve, named).build(Parser(text).parse())
    except ConditionError as error:
        at, problem = error.args
    shown = re.sub(r"\s", " ", text)
    caret = " " * len(printable(shown[:at])) + "^"
    raise InputError(
        f"{option}, at character {at + 1}: {problem}\n    {printable(shown)}\n    {caret}"
    )


def joined(word: str, parts: Sequence[Condition]) -> Condition:
    """Flat, and with one mask for each subject."""
    if word == "not":
        (only,) = parts
        is_mask = isinstance(only, Mask)
        return Mask(only.subject, ~only.passes) if is_mask else Junction(word, (only,))  # type: ignore[union-attr]
    masks: dict[Any, list[Array]] = {}
    others: list[Condition] = []
    for part in parts:
        for each in part.parts if isinstance(part, Junction) and part.word == word else [part]:
            if isinstance(each, Mask):
                masks.setdefault(each.subject, []).append(each.passes)
            else:
                others.append(each)
    combine = operator.and_ if word == "and" else operator.or_
    others[:0] = [Mask(subject, functools.reduce(combine, x)) for subject, x in masks.items()]
    return Junction(word, tuple(others)) if len(others) > 1 else others[0]


@attrs.frozen
class _Builder:
    text: str
    resolve: Resolve
    named: Named

    def build(self, syntax: Syntax) -> Condition:
        if isinstance(syntax, Compound):
            return joined(syntax.word, [self.build(part) for part in syntax.parts])
        sides = syntax.left, *syntax.right
        references = [x for x in sides if not self._is_constant(x)]
        if not references:
            raise ConditionError(
                syntax.at, "This compares no attribute. Put its name in backticks, not in quotes."
            )
        if syntax.operator.endswith("in") and references != [syntax.left]:
            raise ConditionError(
                references[-1].at, "The list after `in` holds only numbers and quoted text."
            )
        if len(references) == 1:
            return self._against_constants(syntax, references[0])  # type: ignore[arg-type]
        return self._between(syntax, *references)  # type: ignore[arg-type]

    def _between(self, test: Test, left: Reference, right: Reference) -> Condition:
        (ours, first), (theirs, second) = self._resolved(left), self._resolved(right)
        with _pointing(test.at):
            a, b = keys_of(first, second, test.operator not in ("==", "!="))
        if ours == theirs:
            return Mask(ours, _FUNCTIONS[test.operator](a, b) & (a != NO_VALUE) & (b != NO_VALUE))
        names = (x.name if x.owners else "" for x in (left, right))
        return Comparison((ours, theirs), (next(names), next(names)), (a, b), test.operator)

    def _against_constants(self, test: Test, reference: Reference) -> Condition:
        constants = [x for x in (test.left, *test.right) if x is not reference]
        is_negated, is_ordered = test.operator in ("!=", "not in"), test.operator[0] in "<>"
        names = [float(x[1]) if isinstance(x[1], Decimal) else x[1] for x in constants]
        with _pointing(constants[0].at):
            named = None if is_ordered else self.named(reference, names)
        if named is not None:
            return joined("not", [named]) if is_negated else named
        subject, column = self._resolved(reference)
        if column.texts is not None and any(isinstance(x, Reference) for x in constants):
            absent = missing_words(column.texts)[column.data]  # NA is neither true nor false
            column = attrs.evolve(column, missing=column.missing | absent)
        literals = [each for x in constants for each in _spellings(x, column, is_ordered)]
        passes, present = np.zeros(len(column.data), np.bool_), ~column.missing
        for group in _as_columns(literals):
            with _pointing(test.at):
                own, keys = keys_of(column, group, is_ordered)
            sides = (own, keys[0]) if reference is test.left else (keys[0], own)
            passes |= _FUNCTIONS[test.operator](*sides) if is_ordered else np.isin(own, keys)
            present &= own != NO_VALUE
        return Mask(subject, (passes != is_negated) & present)

    def _is_constant(self, operand: Literal | Reference) -> bool:
        if isinstance(operand, Literal):
            return True
        is_bare = not operand.owners and self.text[operand.at] != "`"
        return is_bare and operand.name.lower() in _TRUTHS

    def _resolved(self, reference: Reference) -> tuple[Hashable, Values]:
        with _pointing(reference.at):
            return self.resolve(reference)


@contextlib.contextmanager
def _pointing(at: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ConditionError(at, str(error)) from None


def _spellings(constant: Literal | Reference, column: Values, is_ordered: bool) -> list[Any]:
    """A bare `true` is 1 among numbers, and the word among texts."""
    if isinstance(constant, Reference):
        word = constant.name.lower()
        if column.texts is None:
            return [_TRUTHS[word]]
        return [word] if is_ordered else [word, word.title(), word.upper()]
    value = constant.value
    if not isinstance(value, Decimal):
        return [value]
    if column.data.dtype.kind == "f" or not float(value).is_integer() or abs(value) >= 2**64:
        return [float(value)]
    return [int(value) if value == int(value) else value]  # a float could be a neighbour of it


def _as_columns(literals: Sequence[Any]) -> Iterator[Values]:
    """The texts, and the numbers."""
    if texts := [x for x in literals if isinstance(x, str)]:
        yield Values(np.arange(len(texts)), np.array([not x for x in texts]), texts, True)
    if numbers := [x for x in literals if not isinstance(x, str)]:
        yield Values(exact_array(numbers), np.zeros(len(numbers), np.bool_), None, True)
