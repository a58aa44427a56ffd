"""Types shared by the whole core."""

import math
from decimal import Decimal
from typing import Any, TypeAlias

from numpy.typing import NDArray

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
