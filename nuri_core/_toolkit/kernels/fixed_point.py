"""Weights as whole numbers, so that a sum does not depend on the order of its terms."""

import math
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array

SUM_BITS = 50  # whole numbers of this size survive the trip through a float score
_LARGEST, _SMALLEST = 1e280, 1e-280


class FixedPoint:
    """`units` holds the values, scaled so that any sum of `terms` of them is exact.

    Decimals such as 0.25 are held exactly. Others are rounded, by 2**-50 of the largest sum.
    `notes` warns if that lost whole numbers, or a small weight altogether.

    Examples
    --------
    >>> import numpy as np
    >>> FixedPoint(np.array([0.5, 2.0]), terms=2).units.tolist()
    [5, 20]
    """

    def __init__(self, values: Array, terms: int) -> None:
        largest = float(np.abs(values).max(initial=0)) or 1.0
        if not _SMALLEST < largest < _LARGEST:
            raise InputError(f"A weight of {largest:g} is out of range. Rescale the weights.")
        max_scale = 2.0**SUM_BITS / (largest * max(terms, 1))
        self.scale = decimal_scale(values, terms) or 2.0 ** math.floor(math.log2(max_scale))
        self.units: Array = np.rint(values * self.scale).astype(np.int64)
        self.units.flags.writeable = False
        self.notes: list[str] = []
        coarse = self.scale < 1 or np.count_nonzero(self.units) < np.count_nonzero(values)
        if coarse and not _holds(values.astype(np.float64), self.scale):
            self.notes.append(
                f"The weights span so wide a range that each was rounded to a multiple of "
                f"{1 / self.scale:.3g}. Results whose scores are that close may be out of order."
            )
        self.largest = int(self.units.max(initial=0))

    def score(self, units: int) -> Any:
        """The score that a sum of units stands for: an int if all the values are whole."""
        return units if self.scale == 1 else units / self.scale

    def units_of(self, score: float) -> int:
        return round(score * self.scale)


def decimal_scale(values: Array, terms: int) -> float | None:
    """The least power of ten that makes every value whole, if any sum of `terms` then fits."""
    max_scale = 2.0**SUM_BITS / ((float(np.abs(values).max(initial=0)) or 1.0) * max(terms, 1))
    scales = (10.0**digits for digits in range(16) if 10.0**digits <= max_scale)
    return next((x for x in scales if _holds(values[:64], x) and _holds(values, x)), None)


def _holds(values: Array, scale: float) -> bool:
    return values.dtype.kind == "i" or bool((np.rint(values * scale) / scale == values).all())
