"""Weights of any range, summed exactly. Each is taken as the decimal that Python prints for it."""

import decimal
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..._base.types import Array, ExactSum
from .fixed_point import SUM_BITS, decimal_scale

_UNROUNDED = decimal.Context(decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_GAP = 1024  # weights that outweigh any sum of the others so many times over are counted apart
_MAX_MULTIPLE = 256
_FLOAT_DIGITS = 17
_WHOLE_BELOW = 2.0**63


class ExactWeights:
    """`units` holds whole numbers for a kernel to add, at most `terms` at a time.

    If `exact`, a sum of units *is* the score. Otherwise it is an upper bound, too high by at most
    `slack`, and a result's score must come from `total`.

    Examples
    --------
    >>> import numpy as np
    >>> weights = ExactWeights(np.array([0.1, 0.2]), terms=2)
    >>> weights.units.tolist(), weights.total([0, 1])
    ([1, 2], 0.3)
    """

    def __init__(self, values: Array, terms: int) -> None:
        terms = max(terms, 1)
        scale = decimal_scale(values, terms)
        self.exact = scale is not None
        self.slack = 0
        # Huge weights, such as one that forbids a vertex, are multiples of `_huge`. Each multiple
        # is only `_stride` units, which leaves the precision to the rest.
        self._huge, self._stride = Fraction(0), 0
        if scale is not None:
            self._scale: Any = scale
            self.units: Array = np.rint(values * scale).astype(np.int64)
        else:
            whole = (values == np.floor(values)) & (np.abs(values) < _WHOLE_BELOW)
            self._whole = bool(whole.all())
            smallest = np.abs(values).min(where=values != 0, initial=1.0)
            places = 0 if self._whole else _FLOAT_DIGITS - math.floor(math.log10(smallest))
            self._digits = _Digits(values, places)
            self.units = self._bounding_units(values, terms)
        self.units.flags.writeable = False
        self.largest = int(self.units.max(initial=0))

    def total(self, positions: Iterable[int]) -> Any:
        """The score of the values at these positions: an int if all the values are whole."""
        if self.exact:
            return self.score(sum(map(self.units.item, positions)))
        total = sum(map(self._digits.__getitem__, positions))
        return total if self._whole else ExactSum(f"{total}e-{self._digits.places}")

    def score(self, units: int) -> Any:
        """The highest score that a sum of units can stand for."""
        if self.exact:
            return units if self._scale == 1 else units / self._scale
        multiple = (2 * units + self._stride) // (2 * self._stride) if self._stride else 0
        most = multiple * self._huge + (units - multiple * self._stride) / self._scale
        if self._whole:
            return math.floor(most)
        # The denominator has no factors but 2 and 5, so it divides this power of ten.
        digits = most.denominator.bit_length()
        whole = Decimal(most.numerator * 10**digits // most.denominator)
        return ExactSum(whole.scaleb(-digits, _UNROUNDED).normalize(_UNROUNDED))

    def units_of(self, score: Any) -> int:
        """A result has at least these units if it ties with `score`, and more if it beats it."""
        if self.exact:
            return round(score * self._scale)  # type: ignore[no-any-return]
        multiple = 0
        if self._stride:
            multiple = round(Fraction(score) / self._huge)
            score = Fraction(score) - multiple * self._huge
        above, below = score.as_integer_ratio()  # far quicker than a product of fractions
        rest = above * self._scale.numerator // (below * self._scale.denominator)
        return multiple * self._stride + rest  # type: ignore[no-any-return]

    def _bounding_units(self, values: Array, terms: int) -> Array:
        huge, multiples = self._split_off_huge(values, terms)
        rest = np.where(huge, 0.0, values)
        spread = 8 * terms * int(np.abs(multiples).max()) if len(multiples) else 1
        if (scale := decimal_scale(rest, terms * spread)) is not None:
            self._scale, units = Fraction(scale), np.rint(rest * scale)
        else:
            top = math.frexp(float(np.abs(rest).max()))[1]
            shift = SUM_BITS - top - (terms * spread).bit_length()
            self._scale = Fraction(2) ** shift
            # One more than the nearest covers the gap between a float and its decimal. Among
            # the very smallest floats that gap is wider.
            margin = 1 + int(Fraction(math.ulp(0.0)) * self._scale)
            self.slack = 2 * margin * terms
            units = np.rint(np.ldexp(rest, shift)) + margin * (rest != 0)
        units = units.astype(np.int64)
        if len(multiples):
            self._stride = 4 * terms * (int(np.abs(units).max()) + 2)
            units[huge] = multiples * self._stride
            if self._huge * self._scale < self._stride:  # as where the rest are all zero
                self._scale = Fraction(2) ** math.ceil(self._stride / self._huge).bit_length()
        return units

    def _split_off_huge(self, values: Array, terms: int) -> tuple[Array, Array]:
        """Which values are small multiples of one that dwarfs the rest, and those multiples."""
        sizes = np.abs(values)
        huge = sizes >= sizes.max() / _MAX_MULTIPLE
        rest = float(sizes.max(where=~huge, initial=0))
        apart = rest * terms * _GAP < sizes.max() / _MAX_MULTIPLE
        if apart and len(distinct := np.unique(values[huge])) <= 2 * _MAX_MULTIPLE:
            exact = [Fraction(repr(value)) for value in distinct.tolist()]
            common = math.lcm(*(each.denominator for each in exact))
            step = Fraction(math.gcd(*(int(each * common) for each in exact)), common)
            if max(map(abs, exact)) <= _MAX_MULTIPLE * step:
                self._huge = step
                multiples = np.array([int(each / step) for each in exact])
                return huge, multiples[np.searchsorted(distinct, values[huge])]
        return np.zeros(len(values), dtype=np.bool_), np.empty(0, dtype=np.int64)


class _Digits(dict[int, int]):
    """The value at each position, times 10 ** `places`. Only those asked for are worked out."""

    def __init__(self, values: Array, places: int) -> None:
        self._values, self.places = values, places

    def __missing__(self, position: int) -> int:
        value = Decimal(repr(self._values.item(position)))
        digits = self[position] = int(value.scaleb(self.places, _UNROUNDED))
        return digits
