"""Numbers that are linear in a subgraph's vertices and edges, with how far they may be rounded."""

import math
import sys
from fractions import Fraction
from typing import Any, Self

import attrs
import numpy as np

import nuri_core as nuri

NUMBERS = frozenset({int, float, bool, np.int64, np.float64})  # the narrower ones wrap or round
_LARGEST, _EXACT, _FINEST = 2.0**62, 2.0**48, 1024


class Uncertain(Exception):
    """Nothing follows for certain."""


@attrs.frozen(eq=False)
class Linear:
    """A constant, a term for each vertex, and for each edge `per_edge + per_weight * weight`."""

    constant: float = 0.0
    per_vertex: Any = 0.0  # a float, or an array of them
    per_edge: float = 0.0
    per_weight: float = 0.0
    magnitude: float = 0.0  # what it could come to if nothing cancelled
    grain: float = 1.0  # a power of two of which all its parts are multiples, or 0
    roundings: float = 0
    capacity: float = _LARGEST  # the magnitude that its NumPy type is sure to hold
    is_item: bool = False  # of one vertex, within a sum

    @classmethod
    def of(cls, number: Any) -> Self:
        if type(number) not in NUMBERS or not abs(float(number)) < _LARGEST:
            raise Uncertain
        return cls(float(number), magnitude=abs(float(number)), grain=_grain(float(number)))

    @classmethod
    def item_of(cls, items: Any, graph: nuri.Graph) -> Self:
        """`items[v]`."""
        vertices, capacity = graph.vertices, _LARGEST
        if type(items) in (np.ndarray, np.memmap) and items.ndim == 1:
            own = items[vertices]
            if own.dtype.kind not in "biuf" or own.itemsize > 8:
                raise Uncertain
            if own.dtype.kind == "i":
                capacity = min(capacity, np.iinfo(own.dtype).max)
            elif own.dtype != np.float64:
                capacity = own.dtype == bool
        elif type(items) in (list, tuple, dict):
            own = list(map(items.__getitem__, vertices.tolist()))
            if not NUMBERS.issuperset(map(type, own)):
                raise Uncertain
        else:
            raise Uncertain
        terms = np.zeros(graph.vertex_count)
        terms[vertices] = own
        return cls(per_vertex=terms, **_extent(terms), capacity=capacity, is_item=True)

    @classmethod
    def edge_weight(cls, graph: nuri.Graph, most: int) -> "Linear":
        """The sum of at most so many."""
        if graph.edge_weights is None:
            return cls(per_edge=1.0, magnitude=most)
        one = _extent(graph.edge_weights)
        return cls(0.0, 0.0, 0.0, 1.0, one["magnitude"] * most, one["grain"], most)._checked()

    @property
    def is_exact(self) -> bool:
        return self.magnitude < self.grain * _EXACT

    @property
    def error(self) -> float:
        """More than rounding can move it, in the user's order of adding or in a kernel's."""
        relative = 8 * sys.float_info.epsilon * (self.roundings + 64)
        return 0.0 if self.is_exact else relative * self.magnitude + sys.float_info.min

    def plus(self, other: "Linear") -> "Linear":
        if self.is_item != other.is_item and not (other if self.is_item else self)._is_constant:
            raise Uncertain
        return Linear(
            self.constant + other.constant,
            self.per_vertex + other.per_vertex,
            self.per_edge + other.per_edge,
            self.per_weight + other.per_weight,
            self.magnitude + other.magnitude,
            min(self.grain, other.grain),
            self.roundings + other.roundings + 1,
            min(self.capacity, other.capacity),
            self.is_item or other.is_item,
        )._checked()

    def times(self, number: Any) -> "Linear":
        factor = Linear.of(number)
        if 0 < factor.magnitude < 1 / _LARGEST:
            raise Uncertain
        parts = "constant", "per_vertex", "per_edge", "per_weight"
        scaled: dict[str, Any] = {name: getattr(self, name) * factor.constant for name in parts}
        return attrs.evolve(
            self,
            **scaled,
            magnitude=self.magnitude * factor.magnitude,
            grain=self.grain * factor.grain,
            roundings=self.roundings + 2,
        )._checked()

    def over(self, number: Any) -> "Linear":
        divisor = Linear.of(number).constant
        quotient = self.times(1 / divisor)
        return quotient if abs(math.frexp(divisor)[0]) == 0.5 else attrs.evolve(quotient, grain=0)

    def summed(self, most: int) -> "Linear":
        """Over at most so many vertices."""
        if not (self.is_item or self._is_constant):
            raise Uncertain
        return Linear(
            per_vertex=self.per_vertex + self.constant,
            magnitude=self.magnitude * most,
            grain=self.grain,
            roundings=self.roundings + most,
            capacity=_LARGEST if self.capacity == 1 else self.capacity,  # bools add up as ints
        )._checked()

    def converted(self, kind: type) -> "Linear":
        """By `int` or `float`."""
        if kind is int and not (self.is_exact and self.grain == 1):
            raise Uncertain
        return attrs.evolve(self, capacity=_LARGEST)

    def counts_by_sign(self, slope: float) -> tuple[int, int, int]:
        """As sets of bits: the counts at which `constant + slope * count` may be below zero, at
        it, and above it."""
        root = -Fraction(self.constant) / Fraction(slope)
        doubt = Fraction(self.error) / abs(Fraction(slope))
        low, high = root - doubt, root + doubt
        if high > 1 << 20:
            raise Uncertain
        before, after = ~_from(math.ceil(high)), _from(math.floor(low) + 1)
        at = _from(math.ceil(low)) & ~_from(math.floor(high) + 1)
        return (before, at, after) if slope > 0 else (after, at, before)

    @property
    def _is_constant(self) -> bool:
        """One whose terms have only cancelled may still vary by rounding."""
        has_terms = np.any(self.per_vertex) or self.per_edge or self.per_weight
        return not has_terms and self.magnitude == abs(self.constant)

    def _checked(self) -> Self:
        if not self.magnitude <= self.capacity:
            raise Uncertain
        return self


def _from(count: int) -> int:
    return -1 << max(count, 0)


def _grain(number: float) -> float:
    denominator = number.as_integer_ratio()[1]
    return 1 / denominator if denominator <= _FINEST else 0.0


def _extent(terms: Any) -> dict[str, Any]:
    magnitude = float(np.maximum(terms.max(initial=0), -terms.min(initial=0)))
    if not magnitude < _LARGEST:  # or it is NaN
        raise Uncertain
    fitting = (1 / x for x in (1, _FINEST) if np.array_equal(np.rint(terms * x), terms * x))
    return {"magnitude": magnitude, "grain": next(fitting, 0.0)}
