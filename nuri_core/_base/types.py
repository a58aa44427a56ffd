"""Types shared by the whole core."""

import functools
import math
from decimal import Decimal
from numbers import Rational, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
_ROUNDING = 1e-9

Array: TypeAlias = NDArray[Any]

# A number, a string, or a tuple of them. Higher is better.
Score: TypeAlias = Any

# What `pack` can store: None, numbers, strings, bytes, and tuples and dicts of them.
Plain: TypeAlias = Any

# (priority, bound, state). Plain tuples, because a search makes millions of them.
Node: TypeAlias = tuple[Score, Score, Any]

# (score, identity, state). The identity is plain, hashable data by which repeats are dropped.
Found: TypeAlias = tuple[Score, Plain, Any]


class ExactSum(Decimal):
    """A score with more digits than a float has. It is ranked by all of them."""

    __slots__ = ()

    def nearest(self) -> float | int:
        """The nearest float; an int if there is none."""
        return nearest if math.isfinite(nearest := float(self)) else int(self)


@functools.total_ordering
class Lowest:
    """A score or bound of a computation for which lower is better. It compares the other way."""

    __slots__ = ("score",)

    def __init__(self, score: Score) -> None:
        self.score = score

    def __repr__(self) -> str:
        return repr(self.score)

    def __hash__(self) -> int:
        return hash(self.score)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lowest) and bool(self.score == other.score)

    def __lt__(self, other: "Lowest") -> bool:
        return bool(other.score < self.score)

    def __gt__(self, other: "Lowest") -> bool:
        return bool(other.score > self.score)


def clearly_exceeds(a: Score, b: Score) -> bool:
    """Whether `a > b` by more than the rounding of floats could explain."""
    if isinstance(a, Lowest):
        return clearly_exceeds(b.score, a.score)
    for x, y in zip(a, b, strict=False) if isinstance(a, tuple) else [(a, b)]:
        if isinstance(x, tuple):
            if clearly_exceeds(x, y) or clearly_exceeds(y, x):
                return clearly_exceeds(x, y)
        elif x != y and not _is_rounding(x, y):
            return bool(x > y)
    return isinstance(a, tuple) and len(a) > len(b)


def _is_rounding(x: Score, y: Score) -> bool:
    numbers = isinstance(x, Real) and isinstance(y, Real)
    inexact = numbers and not (isinstance(x, Rational) and isinstance(y, Rational))
    return inexact and math.isclose(x, y, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def frozen(value: T) -> T:
    """Arrays of one layout and writability, so that each kernel compiles once."""
    if not isinstance(value, np.ndarray):
        return value
    array: Any = np.require(value, requirements=["C", "A", "E"]).view()
    array.flags.writeable = False
    return array  # type: ignore[no-any-return]
