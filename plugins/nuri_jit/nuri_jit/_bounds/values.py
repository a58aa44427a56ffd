"""What the analysis knows of a value, and what operators make of that."""

import ast
import functools
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np

from .linear import NUMBERS, Linear, Uncertain

UNKNOWN = None
SETS = (set, frozenset)
_MOST_UNROLLED = 256
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
# The signs of `left - right` at which each holds.
_SIGNS = {ast.Lt: "-", ast.LtE: "-0", ast.Eq: "0", ast.NotEq: "-+", ast.GtE: "0+", ast.Gt: "+"}
_COMPARISONS = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.GtE: operator.ge,
    ast.Gt: operator.gt,
}


@attrs.frozen(eq=False)
class Constant:
    """The same for every subgraph."""

    value: Any


@attrs.frozen
class Members:
    """The vertices of the subgraph, in a container of this type; with None, the subgraph itself."""

    kind: type | None = None


@attrs.frozen(eq=False)
class Items:
    """A number for each vertex of the subgraph."""

    item: Linear
    is_array: bool = False


@attrs.frozen(eq=False)
class Unrolled:
    """The values of a comprehension over a constant."""

    values: list[Any]


VERTEX, EDGES = object(), object()  # the vertex of a sum; `s.edges`


class Facts(NamedTuple):
    """What is sure of the subgraph. Counts are sets of bits, and -1 has them all."""

    sizes: int = -1
    edge_counts: int = -1
    required: frozenset[int] = frozenset()

    def also(self, other: "Facts") -> "Facts":
        if NEVER in (self, other):
            return NEVER
        return Facts(
            self.sizes & other.sizes,
            self.edge_counts & other.edge_counts,
            self.required | other.required,
        )

    def otherwise(self, other: "Facts") -> "Facts":
        if NEVER in (self, other):
            return other if self == NEVER else self
        return Facts(
            self.sizes | other.sizes,
            self.edge_counts | other.edge_counts,
            self.required & other.required,
        )


NEVER = Facts(0, 0)


@attrs.frozen(eq=False)
class Condition:
    """A value of any type, of which only this is known."""

    if_true: Facts = Facts()
    if_false: Facts = Facts()


def truth(value: Any) -> Condition:
    if isinstance(value, Constant) and _is_scalar(value.value):
        return Condition(if_false=NEVER) if value.value else Condition(if_true=NEVER)
    return value if isinstance(value, Condition) else Condition()


def negation(value: Any) -> Condition:
    return Condition(truth(value).if_false, truth(value).if_true)


def conjunction(values: Iterable[Any]) -> Condition:
    if_true, if_false = Facts(), NEVER
    for each in map(truth, values):
        if_true, if_false = if_true.also(each.if_true), if_false.otherwise(each.if_false)
    return Condition(if_true, if_false)


def disjunction(values: Iterable[Any]) -> Condition:
    return negation(conjunction(map(negation, values)))


def one_of(ways: list[tuple[Facts, Any]]) -> Any:
    """A value that comes by one of these ways, on each of which something is sure."""
    ways = [(facts, value) for facts, value in ways if facts != NEVER]
    if len(ways) == 1 and ways[0][0] == Facts():
        return ways[0][1]
    if_true = (facts.also(truth(value).if_true) for facts, value in ways)
    if_false = (facts.also(truth(value).if_false) for facts, value in ways)
    return Condition(*(functools.reduce(Facts.otherwise, x, NEVER) for x in (if_true, if_false)))


def linear(value: Any) -> Linear:
    if isinstance(value, Constant):
        return Linear.of(value.value)
    if not isinstance(value, Linear):
        raise Uncertain
    return value


def listed(value: Any) -> list[Constant]:
    """The items of a small constant container."""
    kinds = tuple, list, range, dict, np.ndarray, *SETS
    if not (isinstance(value, Constant) and type(value.value) in kinds):
        raise Uncertain
    if len(value.value) > _MOST_UNROLLED:
        raise Uncertain
    return list(map(Constant, value.value))


def arithmetic(kind: ast.operator, a: Any, b: Any) -> Any:
    match kind, a, b:
        case _, Constant(x), Constant(y) if {type(x), type(y)} <= NUMBERS:
            with np.errstate(all="raise"):
                return Constant(_ARITHMETIC[type(kind)](x, y))
        case ast.Add(), _, _:
            return linear(a).plus(linear(b))
        case ast.Sub(), _, _:
            return linear(a).plus(linear(b).times(-1))
        case (ast.Mult(), Linear() as x, Constant(y)) | (ast.Mult(), Constant(y), Linear() as x):
            return x.times(y)
        case ast.Div(), Linear(), Constant(y):
            return a.over(y)
    return UNKNOWN


def comparison(kind: ast.cmpop, a: Any, b: Any) -> Any:
    match kind, a, b:
        case ast.NotIn() | ast.IsNot(), _, _:
            return negation(comparison(ast.In() if type(kind) is ast.NotIn else ast.Is(), a, b))
        case ast.In(), Constant(x), Members() if type(x) is int or isinstance(x, np.integer):
            return Condition(Facts(required=frozenset([int(x)])))
        case ast.Is(), Constant(x), Constant(y) if x is None or y is None:
            return Constant(x is y)
        case ast.In() | ast.Is(), _, _:
            return UNKNOWN
        case _, Constant(x), Constant(y) if _is_scalar(x) and _is_scalar(y):
            return Constant(bool(_COMPARISONS[type(kind)](x, y)))
        case (ast.LtE(), Constant(x), Members(y)) | (ast.GtE(), Members(y), Constant(x)):
            return includes(Constant(x)) if type(x) in SETS and y in SETS else UNKNOWN
    return _by_count(linear(a).plus(linear(b).times(-1)), _SIGNS[type(kind)])


def includes(vertices: Any) -> Condition:
    return conjunction(comparison(ast.In(), each, Members()) for each in listed(vertices))


def _by_count(difference: Linear, signs: str) -> Condition:
    per_vertex, per_edge = difference.per_vertex, difference.per_edge
    if difference.is_item or difference.per_weight or np.ndim(per_vertex):
        raise Uncertain
    if bool(per_vertex) == bool(per_edge):
        raise Uncertain
    counts = {True: 0, False: 0}
    for sign, bits in zip("-0+", difference.counts_by_sign(per_vertex or per_edge), strict=True):
        counts[sign in signs] |= bits
    return Condition(*(Facts(x) if per_vertex else Facts(-1, x) for x in counts.values()))


def _is_scalar(value: Any) -> bool:
    return value is None or type(value) in (str, np.bool_, *NUMBERS)
