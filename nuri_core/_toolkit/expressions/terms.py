"""Arithmetic on attributes, as trees of typed terms.

Whatever speaks of only one subject is worked out at once, for every vertex or row. So the leaves of
a tree are columns and constants, and its other terms each join several subjects.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ..._base.types import Array
from .ordering import NO_VALUE

COMPARISONS = ("==", "!=", "<", "<=")


def _ascending_sum(*operands: Array) -> Any:
    """So that it owes nothing to the order of its terms."""
    return functools.reduce(np.add, np.sort(np.broadcast_arrays(*operands), axis=0))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power},
    **{"negate": np.negative, "abs": np.abs, "min": np.minimum, "max": np.maximum},
    **{"log": np.log, "exp": np.exp, "sqrt": np.sqrt, "float": np.float64, "sum": _ascending_sum},
    **{"==": np.equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal},
    "not": np.logical_not,
}


@attrs.frozen(eq=False, slots=False)
class Column:
    """64-bit integers or finite floats, by vertex or by row. A constant's have no dimension."""

    data: Array
    missing: Array

    @classmethod
    def of(cls, data: Any, missing: Any = False) -> "Column":
        data = np.asarray(data)
        data = np.asarray(data, np.float64 if data.dtype.kind == "f" else np.int64)
        missing = np.asarray(missing | ~np.isfinite(data))
        return cls(np.where(missing, 0, data) if missing.any() else data, missing)

    @functools.cached_property
    def span(self) -> tuple[Any, Any]:
        """Its least and greatest value."""
        present = self.data[~self.missing] if self.missing.any() else self.data
        return (present.min().item(), present.max().item()) if present.size else (0, 0)

    @functools.cached_property
    def keys(self) -> Array:
        """Whole numbers in the order of the values, and `NO_VALUE` for a missing one."""
        keys = float_keys(self.data) if self.data.dtype.kind == "f" else self.data
        return np.where(self.missing, NO_VALUE, keys) if self.missing.any() else keys


def float_keys(floats: Any) -> Array:
    """A float's bits, with the sign applied. Negating the key negates the float."""
    bits = np.asarray(floats, np.float64).view(np.int64)
    if not bits.size or bits.min() >= 0:
        return bits
    return np.where(bits < 0, -(bits & (2**63 - 1)), bits)


@attrs.frozen(eq=False)
class Term:
    """A truth is a whole number, 0 or 1, and is never missing."""

    operator: str  # empty for a leaf
    parts: "tuple[Term, ...]"
    is_float: bool
    column: Column | None = None
    subject: Any = None  # of a leaf that is no constant

    @classmethod
    def leaf(cls, column: Column, subject: Any = None) -> "Term":
        return cls("", (), column.data.dtype.kind == "f", column, subject)

    @property
    def constant(self) -> Any:
        """Its value, if it has only one."""
        is_constant = self.column is not None and self.subject is None and not self.column.missing
        return self.column.data.item() if self.column and is_constant else None

    def leaves(self, but_under: str | None = None) -> "Iterator[Term]":
        """Those that are columns."""
        if self.subject is not None:
            yield self
        for part in () if self.operator == but_under else self.parts:
            yield from part.leaves(but_under)

    def value(self, indexes: Mapping[Any, Any]) -> Column:
        """With each subject at a vertex or row, or at an array of them."""
        if self.column is None:
            return applied(self.operator, [part.value(indexes) for part in self.parts])
        index = () if self.subject is None else indexes[self.subject]
        return Column(np.asarray(self.column.data[index]), np.asarray(self.column.missing[index]))


def applied(operator: str, operands: Sequence[Column]) -> Column:
    if operator == "coalesce":
        first, second = operands
        data = np.where(first.missing, second.data, first.data)
        return Column.of(data, first.missing & second.missing)
    missing = functools.reduce(np.logical_or, (x.missing for x in operands))
    with np.errstate(all="ignore"):
        data = _FUNCTIONS[operator](*(x.data for x in operands))
    return Column.of(data & ~missing) if operator in COMPARISONS else Column.of(data, missing)


class Terms:
    """Makes terms. Equal columns are made once, however many subjects have them."""

    def __init__(self) -> None:
        self._columns: dict[Any, Column] = {}

    def column(self, key: Any, make: Callable[[], Column]) -> Column:
        if key not in self._columns:
            self._columns[key] = make()
        return self._columns[key]

    def constant(self, value: int | float) -> Term:
        return Term.leaf(self.column(repr(value), lambda: Column.of(value)))

    def operation(self, operator: str, *parts: Term) -> Term:
        """The parts must be all floats, or all whole."""
        columns = [part.column for part in parts if part.column is not None]
        subjects = {part.subject for part in parts} - {None}
        if len(columns) == len(parts) and len(subjects) < 2:
            folded = self.column((operator, *columns), lambda: applied(operator, columns))
            return Term.leaf(folded, next(iter(subjects), None))
        is_float = operator == "float" or (parts[0].is_float and operator not in COMPARISONS)
        return Term(operator, parts, is_float)

    def reduced(self, operator: str, parts: Sequence[Term]) -> Term:
        """Of an operator whose order does not matter, as a shallow tree."""
        if (half := len(parts) // 2) == 0:
            return parts[0]
        halves = self.reduced(operator, parts[:half]), self.reduced(operator, parts[half:])
        return self.operation(operator, *halves)
