"""The functions of Python and its libraries that have a translation."""

import ast
import bisect
import collections
import functools
import heapq
import itertools
import math
import operator
import statistics
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from . import prelude
from .arrays import Array, as_array, new_array
from .context import Refusal, emit, let, new_name, require, suite
from .dicts import DEFAULTS, new_dict
from .generators import ahead
from .inputs import Known
from .numbers import Number, boolean, integer, number, real, unary, whole
from .operators import binary
from .precomputed import tabulated
from .reductions import extreme, search_for, sum_of
from .sequences import Indexed, List, Stream, Tuple, collected, indexed, new_list, new_range
from .sets import copied, new_set
from .sorting import sorted_list
from .texts import Text
from .values import NONE, Body, Method, Value, call_prelude

Lowering = Callable[..., Value | None]
_LIBM = ("exp", "expm1", "log2", "log10", "log1p", "sin", "cos", "tan", "atan", "tanh", "pow")


def _length(items: Value) -> Value:
    if isinstance(items, Text):
        return tabulated(items, len, lambda text, _: len(text), 0)
    return integer(items.definite().length())


def _float(value: Value) -> Value:
    if isinstance(value, Text):
        return tabulated(value, float, lambda text, _: float(text), 0.0)
    return real(number(value).rounded())


def _int(value: Value) -> Value:
    if isinstance(value, Text):
        return tabulated(value, int, lambda text, _: int(text) if len(text) < 19 else None, 0)
    found = number(value)
    return (
        Number(found.code, is_vertex=found.is_vertex)
        if found.is_whole
        else integer(f"truncate({found.code})")
    )


def _round(value: Value, ndigits: Value = NONE) -> Value:
    found = number(value)
    if ndigits == NONE:
        return _int(found if found.is_whole else real(f"rint({found.code})"))
    if found.is_whole:
        require(f"{whole(ndigits)} >= 0")
        return unary(ast.UAdd, found)
    ways = {False: ["python"], True: ["numpy"], None: ["python", "numpy"]}[found.numpy]
    results = [let(f"{way}_round({found.code}, {whole(ndigits)})") for way in ways]
    if len(results) > 1:
        require(" == ".join(results))
    if found.kind == "mixed":  # an int is left as it is
        require(f"{results[0]} == {found.code} or floor({found.code}) != {found.code}")
    return attrs.evolve(found, code=results[0])


def _range(first: Value, stop: Value | None = None, step: Value = NONE) -> Value:
    ends = ("0", whole(first)) if stop is None else (whole(first), whole(stop))
    return new_range(*ends, whole(step, 1))


def _enumerate(items: Value, start: Value = NONE) -> Value:
    def run(body: Body, _: bool) -> None:
        count = let(whole(start, 0), "count")

        def counted(item: Value) -> None:
            pair = Tuple((integer(count), item))
            emit(f"{count} = add({count}, 1)")
            body(pair)

        items.each(counted)

    return Stream(run)


def _zip(first: Value, *rest: Value, strict: Value = NONE) -> Value:
    def run(body: Body, _: bool) -> None:
        columns, position = [indexed(ahead(each)) for each in (first, *rest)], let("0", "i")
        lengths = [each.length() for each in columns]
        require(f"not {strict.truth()} or {' == '.join([*lengths, lengths[0]])}")
        emit(f"spend({lengths[0]})")
        with suite(f"while {position} < min({', '.join(lengths)}):"):
            row = Tuple(tuple(each.at(position) for each in columns))
            emit(f"{position} += 1")
            body(row)

    return Stream(run)


def _snapshot(items: Value) -> Indexed:
    """itertools copies what it is given."""
    return collected(items) if isinstance(items, List) else indexed(items)


def _nested(
    pools: list[Indexed], start: Callable[[list[str]], str], distinct: bool = False
) -> Value:
    """One loop for each pool. `start` is told the positions in the loops outside."""

    def run(
        body: Body, _: bool, outer: tuple[str, ...] = (), items: tuple[Value, ...] = ()
    ) -> None:
        if len(outer) == len(pools):
            body(Tuple(items))
            return
        pool, position = pools[len(outer)], new_name("i")
        emit(f"spend({pool.length()})")
        with suite(f"for {position} in range({start(list(outer))}, {pool.length()}):"):
            unlike = [f"{position} != {each}" for each in outer if distinct]
            with suite(f"if {' and '.join(unlike) or 1}:"):
                run(body, True, (*outer, position), (*items, pool.at(position)))

    return Stream(run)


def _literal(count: Value) -> int:
    if (literal := number(count).literal) is None or not 0 <= literal <= 8:
        raise Refusal("this count must be written out as a small number", "Or use nested loops.")
    return literal


def _combinations(iterable: Value, r: Value) -> Value:
    return _nested(
        [_snapshot(iterable)] * _literal(r), lambda outer: f"{outer[-1]} + 1" if outer else "0"
    )


def _permutations(iterable: Value, r: Value) -> Value:
    return _nested([_snapshot(iterable)] * _literal(r), lambda _: "0", distinct=True)


def _product(*pools: Value, repeat: Value = Number("1")) -> Value:  # noqa: B008
    return _nested([_snapshot(pool) for pool in pools] * _literal(repeat), lambda _: "0")


def _sequence(kind: str) -> Lowering:
    def lower(items: Value | None = None) -> Value:
        if items is None:
            return new_list(kind)
        if kind == "tuple" and isinstance(items, Indexed) and items.flavour == "tuple":
            return items
        size = len(items.items) if isinstance(items, Tuple) else getattr(items, "known_size", None)
        return attrs.evolve(collected(items, kind), known_size=size)

    return lower


def _set(frozen: bool) -> Lowering:
    return lambda items=None: new_set(frozen) if items is None else copied(items, frozen)


def _dict(missing: str) -> Lowering:
    def lower(items: Value | None = None) -> Value:
        made = new_dict(missing)
        if items is not None:
            made.call_update(items)
        return made

    return lower


def _defaultdict(factory: Value) -> Value:
    if not (isinstance(factory, Known) and factory.target in (int, float, list, set)):
        raise Refusal("this defaultdict does not compile", f"Use one of {', '.join(DEFAULTS)}.")
    return new_dict(factory.target.__name__)


def _libm(name: str) -> Lowering:
    """Python raises where the C library gives an infinity or a NaN."""

    def lower(x: Value, y: Value | None = None) -> Value:
        given = ", ".join(number(each).rounded() for each in (x, y) if each is not None)
        return real(f"finite(libm('{name}', {given}))")

    return lower if name == "pow" else lambda x: lower(x)


def _log(x: Value, base: Value | None = None) -> Value:
    logs = [_libm("log")(each) or NONE for each in (x, base) if each is not None]
    return logs[0] if base is None else binary(ast.Div, *logs)


def _rounding(code: str) -> Lowering:
    return lambda x: _int(x if number(x).is_whole else real(code.format(number(x).code)))


def _on_float(code: str, kind: Callable[[str], Value] = real) -> Lowering:
    return lambda x: kind(code.format(number(x).rounded()))


def _absolute(x: Value) -> Value:
    if isinstance(x, Array):
        return as_array(call_prelude("absolutes", x))
    return unary(None, number(x))


def _numpy_sqrt(x: Value) -> Value:
    if number(x).limits or number(x).kind == "bool":  # NumPy would give a narrow float
        raise x.refusal("np.sqrt of so narrow", "Use math.sqrt.")
    return Number(let(f"finite(sqrt({number(x).rounded()}))"), "float", numpy=True)


@attrs.frozen(slots=False)
class _Getter(Value):
    index: Value

    def call_get(self, items: Value) -> Value:
        return items.definite().item(self.index)


def _in_prelude(name: str) -> Lowering:
    return lambda *arguments, **named: call_prelude(name, *arguments, **named)


def _lazy(name: str) -> Lowering:
    return lambda *arguments, **named: call_prelude(name, *map(ahead, arguments), **named)


def _of_array(method: str) -> Lowering:
    return lambda items: new_array(items).attribute(method).call((), {})


_PLAIN_LOOPS: dict[Any, str] = {
    math: "comb factorial perm prod gcd lcm isqrt isclose fsum",
    statistics: "mean fmean median",
    heapq: "nlargest nsmallest",
    bisect: "bisect_left bisect_right",
    functools: "reduce",
    itertools: "chain",
}
_OPERATORS = {"add": ast.Add, "sub": ast.Sub, "mul": ast.Mult, "and_": ast.BitAnd, "or_": ast.BitOr}

LOWERINGS: dict[Any, Lowering] = {
    len: _length,
    sum: sum_of,
    min: extreme("min"),
    max: extreme("max"),
    any: search_for(True),
    all: search_for(False),
    sorted: sorted_list,
    abs: _absolute,
    round: _round,
    int: _int,
    float: _float,
    bool: lambda x: boolean(f"{x.truth()} != 0"),
    pow: lambda x, y: binary(ast.Pow, x, y),
    range: _range,
    enumerate: _enumerate,
    zip: _zip,
    iter: lambda items: Stream(items.each),
    list: _sequence("list"),
    tuple: _sequence("tuple"),
    set: _set(False),
    frozenset: _set(True),
    dict: _dict(""),
    dict.fromkeys: lambda keys, value=NONE: call_prelude("from_keys", new_dict(), keys, value),
    **{each: _in_prelude(f"{each.__name__}_") for each in (divmod, map, filter, reversed, next)},
    collections.Counter: _dict("counter"),
    collections.defaultdict: _defaultdict,
    collections.deque: _sequence("deque"),
    **{getattr(itertools, x): _lazy(x) for x in ("accumulate", "pairwise", "islice")},
    itertools.combinations: _combinations,
    itertools.permutations: _permutations,
    itertools.product: _product,
    itertools.chain.from_iterable: _in_prelude("from_iterable"),
    **{
        getattr(home, x): _in_prelude(x)
        for home, names in _PLAIN_LOOPS.items()
        for x in names.split()
    },
    **{getattr(math, name): _libm(name) for name in _LIBM},
    math.log: _log,
    math.sqrt: _on_float("finite(sqrt({}))"),
    math.fabs: _on_float("abs({})"),
    math.floor: _rounding("floor({})"),
    math.ceil: _rounding("-floor(-{})"),
    math.trunc: _int,
    math.isnan: _on_float("{0} != {0}", boolean),
    math.isinf: _on_float("abs({}) == INFINITY", boolean),
    math.isfinite: _on_float("abs({}) < INFINITY", boolean),
    **{getattr(operator, x): functools.partial(binary, kind) for x, kind in _OPERATORS.items()},
    np.count_nonzero: lambda items: call_prelude("count_nonzero", new_array(items)),
    np.var: lambda items: call_prelude("array_var", new_array(items)),
    np.std: lambda items: call_prelude("array_std", new_array(items)),
    np.sqrt: _numpy_sqrt,
    prelude.is_pythons: lambda x: boolean(str(int(number(x).numpy is False))),
    operator.itemgetter: lambda index: Method(_Getter(index), "get"),
    np.array: lambda items: new_array(items),
    np.asarray: lambda items: new_array(items),
    **{getattr(np, name): _of_array(name) for name in ("sum", "min", "max", "mean", "any", "all")},
    prelude.frozen: lambda items: attrs.evolve(items, frozen=True),
}
