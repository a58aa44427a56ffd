"""The rules of arithmetic on numbers and dates: what stays exact, and what is a float."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.notes import note
from ..._graph.attributes import Values
from ..kernels.fixed_point import decimal_scale
from .dates import SECOND
from .ordering import numbers_of
from .terms import Column, Term, Terms

_LARGEST = 2**63 - 8  # the keys beyond it stand for no value
_MOST_TERMS = 64
_INEXACT = "Some whole numbers could pass 64 bits, so they were worked out as floats."
_ON_DATES = "Dates can be compared, subtracted, and moved by a duration such as 7d, but no more."

Span = tuple[int, int]  # of a whole term: no value of it lies outside


class Quantity(NamedTuple):
    """Its value is `term / scale`. A date is in seconds since 1970."""

    term: Term
    scale: int = 1
    is_date: bool = False
    span: Span = (0, 0)


def whole_or_float(term: Term, scale: int = 1, is_date: bool = False) -> Quantity:
    """Of a leaf."""
    assert term.column is not None
    return Quantity(term, scale, is_date, (0, 0) if term.is_float else term.column.span)


def read_column(values: Values) -> tuple[Column, int, bool]:
    """The numbers that it stands for, their scale, and whether they are dates."""
    data, missing, notation = numbers_of(values)
    scale = SECOND if notation in ("dates", "times") else 1
    if scale > 1:  # to the coarsest unit that loses nothing
        unit = next(x for x in (SECOND, 10**6, 10**3, 1) if not (data[~missing] % x).any())
        data, scale = data // unit, scale // unit
    if data.dtype.kind in "iuO":
        is_whole = data.dtype.kind != "O" or all(type(x) is int for x in data.flat)
        if is_whole and -_LARGEST <= data.min(initial=0) <= data.max(initial=0) <= _LARGEST:
            return Column.of(data.astype(np.int64, copy=False), missing), scale, notation == "dates"
        note(_INEXACT)
    elif data.dtype in (np.float16, np.float32):  # each is the number that it prints as
        distinct, places = np.unique(data, return_inverse=True)
        data = distinct.astype(str).astype(np.float64)[places]
    floats = data.astype(np.float64, copy=False)
    column = Column.of(floats / scale if scale > 1 else floats, missing)
    # Weights, and a frame's whole numbers with gaps, are held as floats.
    if max(map(abs, column.span)) <= 2**53 and (column.data == np.rint(column.data)).all():
        column = Column(column.data.astype(np.int64), column.missing)
    return column, 1, notation == "dates"


class Arithmetic(Terms):
    def number(self, value: int | float) -> Quantity:
        fits = isinstance(value, float) or abs(value) <= _LARGEST
        return whole_or_float(self.constant(value if fits else float(value)))

    def as_float(self, x: Quantity) -> Term:
        if x.term.is_float:
            return x.term
        term = self.operation("float", x.term)
        return term if x.scale == 1 else self.operation("/", term, self.constant(float(x.scale)))

    def apply(self, function: str, parts: Sequence[Quantity]) -> Quantity:
        dates = [x.is_date for x in parts]
        if function in ("+", "-") and dates != [function == "+", True] and parts[1:]:
            terms, scale, span = self._aligned(parts, function)
            return Quantity(self.operation(function, *terms), scale, sum(dates) == 1, span)
        if function in ("min", "max", "coalesce") and len(set(dates)) == 1:
            terms, scale, span = self._aligned(parts)
            return Quantity(self.reduced(function, terms), scale, dates[0], span)
        if any(dates):
            raise InputError(_ON_DATES)
        if function in ("+", "-", "abs"):
            (only,), name = parts, function.replace("-", "negate")
            low, high = only.span
            span = (0, max(-low, high)) if name == "abs" else (-high, -low)
            changed = name != "+" and self.operation(name, only.term)
            return only._replace(term=changed, span=span) if changed else only
        return Quantity(self.operation(function, *map(self.as_float, parts)))

    def compare(self, operator: str, left: Quantity, right: Quantity) -> Term:
        if left.is_date != right.is_date:
            raise InputError(
                'This compares a date with a number. Write a date in quotes, as in "2024-03-31".'
            )
        terms = self._aligned([left, right])[0]
        is_turned = operator[0] == ">"
        return self.operation(operator.replace(">", "<"), *(terms[::-1] if is_turned else terms))

    def total(self, parts: Sequence[Quantity]) -> Quantity:
        """Whatever their order. Decimals, such as amounts of money, add up exactly."""
        if any(x.is_date for x in parts):
            raise InputError(_ON_DATES)
        if not parts:
            return self.number(0)
        terms, scale, span = self._aligned(list(map(self._as_decimal, parts)), "+")
        if terms[0].is_float and terms[2:]:
            return Quantity(self.operation("sum", *terms))
        return Quantity(self.reduced("+", terms), scale, False, span)

    def _as_decimal(self, x: Quantity) -> Quantity:
        if (column := x.term.column) is None or not x.term.is_float or x.term.subject is None:
            return x
        found = self.column(
            ("scale", column), lambda: Column.of(decimal_scale(column.data, _MOST_TERMS) or 0)
        )
        if not (scale := int(found.data)):
            return x
        units = self.column(
            ("units", column),
            lambda: Column(np.rint(column.data * scale).astype(np.int64), column.missing),
        )
        return whole_or_float(Term.leaf(units, x.term.subject), scale)

    def _aligned(self, parts: Sequence[Quantity], sign: str = "") -> tuple[list[Term], int, Span]:
        """Terms of one kind, their scale, and the span of their sum, difference or union."""
        scale = max(x.scale for x in parts)
        lows, highs = ([x.span[end] * (scale // x.scale) for x in parts] for end in (0, 1))
        span = min(lows), max(highs)
        if sign == "-":
            span = lows[0] - highs[1], highs[0] - lows[1]
        elif sign:  # of each partial sum too
            span = sum(min(x, 0) for x in lows), sum(max(x, 0) for x in highs)
        if not any(x.term.is_float for x in parts):
            if max(map(abs, (*span, *lows, *highs))) <= _LARGEST:
                return [self._times(x.term, scale // x.scale) for x in parts], scale, span
            note(_INEXACT)
        return list(map(self.as_float, parts)), 1, (0, 0)

    def _times(self, term: Term, factor: int) -> Term:
        return term if factor == 1 else self.operation("*", term, self.constant(factor))
