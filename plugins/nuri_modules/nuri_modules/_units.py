"""Weights and costs as whole numbers. Each is taken as the decimal that Python prints for it."""

import decimal
import math
from decimal import Decimal
from typing import Any

import numpy as np

from nuri_core.kernels import ExactSum, ExactWeights
from nuri_core.plugin import Array

STEP = 64  # units between two scores, which leaves a price finer steps than a weight has
_UNROUNDED = decimal.Context(decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_SPARE_BITS = 6  # for a price above every sum, and an infinity above that


class Units:
    """Of `values`, in words that hold any sum of them `multiple` times over."""

    def __init__(self, values: Array, multiple: int) -> None:
        distinct, self._places = np.unique(values, return_inverse=True)
        digits, self._decimals = _digits(distinct)
        self._divisor = math.gcd(*digits) or 1
        self._distinct = [x // self._divisor * STEP for x in digits]
        counts = np.bincount(self._places).tolist()
        self.magnitude: int = sum(abs(x) * n for x, n in zip(self._distinct, counts, strict=True))
        bits = ((self.magnitude + STEP) * multiple).bit_length() + _SPARE_BITS
        self.dtype = np.dtype(f"V{16 * (bits // 128 + 1)}")
        self.infinity = 1 << 8 * self.dtype.itemsize - 3

    def wide(self) -> Array:
        return np.frombuffer(b"".join(map(self.word, self._distinct)), self.dtype)[self._places]

    def word(self, units: int) -> bytes:
        return units.to_bytes(self.dtype.itemsize, "little", signed=True)

    def total(self, positions: Any) -> int:
        return sum(map(self._distinct.__getitem__, self._places[positions].tolist()))

    def score(self, units: int) -> Any:
        """The highest that is at most so many units."""
        digits = units // STEP * self._divisor
        return ExactSum(f"{digits}e-{self._decimals}") if self._decimals else digits

    def of_score(self, score: Any) -> int:
        return int(Decimal(score).scaleb(self._decimals, _UNROUNDED)) // self._divisor * STEP


def _digits(values: Array) -> tuple[list[int], int]:
    """Each times a power of ten that makes all of them whole, and its exponent."""
    if (short := ExactWeights(values, 1)).exact:
        return short.units.tolist(), len(str(short.units_of(1))) - 1
    numbers = [Decimal(repr(x).removesuffix(".0")) for x in values.tolist()]
    decimals = max(0, *(-int(x.as_tuple().exponent) for x in numbers))
    return [int(x.scaleb(decimals, _UNROUNDED)) for x in numbers], decimals
