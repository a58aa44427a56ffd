"""Operators and comparisons, by the types of their operands."""

import ast
from collections.abc import Callable

from .arrays import Array, as_array
from .context import Refusal, fall_back, let
from .dicts import Dict, DictView
from .inference import Optional, choose
from .numbers import Number, arithmetic, boolean, compare, number, origin, whole
from .sequences import Indexed, List, Tuple, collected, new_list, new_range
from .sets import SetView, as_set, both, combine
from .texts import Text
from .values import NONE, Value, call_prelude

_ON_SETS: dict[type, str] = {ast.BitAnd: "&", ast.BitOr: "|", ast.Sub: "-", ast.BitXor: "^"}
_SYMBOLS: dict[type, str] = {
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
}


def binary(operator: type[ast.operator], a: Value, b: Value) -> Value:
    a, b = _set_like(a.definite()), _set_like(b.definite())
    if isinstance(a, Number) and isinstance(b, Number):
        return arithmetic(operator, a, b)
    if isinstance(a, SetView) and isinstance(b, SetView) and operator in _ON_SETS:
        return combine(_ON_SETS[operator], a, b)
    if Array in (type(a), type(b)) and operator is not ast.Pow:  # NumPy's own pow rounds otherwise
        return _elementwise(a, b, lambda x, y: arithmetic(operator, number(x), number(y)))
    if isinstance(a, Indexed) and isinstance(b, Indexed) and operator is ast.Add:
        return _joined(a, b)
    if operator is ast.Mult and {isinstance(x, Indexed) for x in (a, b)} == {True, False}:
        items, times = (a, b) if isinstance(a, Indexed) else (b, a)
        if not number(times).numpy:
            made = new_list(getattr(items, "flavour", ""))
            new_range("0", whole(times), "1").each(lambda _: items.each(made.push))
            return made
    raise (b if isinstance(a, Number) else a).refusal("This operator on")


def in_place(operator: type[ast.operator], a: Value, b: Value) -> Value:
    a = a.definite()
    if isinstance(a, SetView) and not a.frozen and operator in _ON_SETS:
        if not isinstance(b := _set_like(b.definite()), SetView):
            raise fall_back()
        a.update(_ON_SETS[operator], b)
        return a
    if isinstance(a, List) and a.kind != "tuple":
        if operator is not ast.Add:
            raise a.refusal("This operator, in place, on", "Assign the result instead.")
        a.call_extend(b)
        return a
    return binary(operator, a, b)


def comparison(operator: type[ast.cmpop], a: Value, b: Value) -> Value:
    if operator in (ast.In, ast.NotIn):
        holds = b.definite().contains(a)
    elif operator in (ast.Is, ast.IsNot):
        if NONE not in (a, b):
            raise Refusal("`is` compiles only with None", "Use ==.")
        holds = (b if a == NONE else a).is_none()
    elif Array in (type(a), type(b)):
        return _elementwise(a, b, lambda x, y: comparison(operator, number(x), number(y)))
    elif isinstance(a, Optional) or isinstance(b, Optional):
        return _with_optional(operator, a, b)
    elif isinstance(a, Number) and isinstance(b, Number):
        return boolean(compare(_SYMBOLS[operator], a, b), origin(a, b))
    elif operator in (ast.Eq, ast.NotEq):
        holds = _equal(a, b)
    else:
        return boolean(ordering(_SYMBOLS[operator], a, b), _origin(a, b))
    return boolean(negated(holds) if operator in (ast.NotIn, ast.IsNot, ast.NotEq) else holds)


def negated(condition: str) -> str:
    return {"0": "1", "1": "0"}.get(condition, f"(not {condition})")


def ordering(symbol: str, a: Value, b: Value) -> str:
    a, b = _set_like(a.definite()), _set_like(b.definite())
    if isinstance(a, Number) and isinstance(b, Number):
        return compare(symbol, a, b)
    if isinstance(a, Text) and isinstance(b, Text):
        return f"({a.rank()} {symbol} {b.rank()})"
    if symbol[0] == ">":
        return ordering(symbol.replace(">", "<"), b, a)
    if isinstance(a, SetView) and isinstance(b, SetView):
        return both(f"({a.length()} {symbol} {b.length()})", lambda: a.call_issubset(b).truth())
    if isinstance(a, Tuple) and isinstance(b, Tuple):
        if not (a.items and b.items):
            return f"({a.length()} {symbol} {b.length()})"
        return choose(
            _same(a.items[0], b.items[0]),
            lambda: boolean(ordering(symbol, Tuple(a.items[1:]), Tuple(b.items[1:]))),
            lambda: boolean(ordering(symbol, a.items[0], b.items[0])),
        ).truth()
    if isinstance(a, Indexed) and isinstance(b, Indexed) and _flavour(a, b):
        return call_prelude("precedes", a, b, boolean(str(int(symbol == "<=")))).truth()
    raise a.refusal(f"Ordering {b.noun} against")


def _with_optional(operator: type[ast.cmpop], a: Value, b: Value) -> Value:
    maybe = a if isinstance(a, Optional) else b
    assert isinstance(maybe, Optional)

    def with_it(value: Value) -> Value:
        return comparison(operator, *((value, b) if maybe is a else (a, value)))

    return choose(maybe.present.code, lambda: with_it(maybe.value), lambda: with_it(NONE))


def _origin(a: Value, b: Value) -> bool | None:
    """Ordering two tuples gives what ordering two of their items does."""
    unsure = any(
        getattr(x, "numpy", False) is not False or isinstance(x, List)
        for x in (*a.parts(), *b.parts())
    )
    return None if unsure else False


def _same(a: Value, b: Value) -> str:
    """Within a container, Python takes a NaN to equal itself."""
    if isinstance(a, Number) and not a.is_whole:
        let(f"sort_key({a.code})")
    return comparison(ast.Eq, a, b).truth()


def _equal(a: Value, b: Value) -> str:
    a, b = _set_like(a), _set_like(b)
    if NONE in (a, b):
        return (b if a == NONE else a).is_none()
    if isinstance(a, Text) and isinstance(b, Text):
        return f"({a.code} == {b.code})"
    if isinstance(a, SetView) and isinstance(b, SetView):
        return both(f"({a.length()} == {b.length()})", lambda: a.call_issubset(b).truth())
    if isinstance(a, Tuple) and isinstance(b, Tuple):
        same = map(_same, a.items, b.items) if len(a.items) == len(b.items) else ["0"]
        return let(" and ".join(["1", *same]))
    if isinstance(a, Indexed) and isinstance(b, Indexed):
        return call_prelude("same_items", a, b).truth() if _flavour(a, b) else "0"
    if isinstance(a, Dict) and isinstance(b, Dict):
        counters = a.missing == b.missing == "counter"
        return call_prelude("same_counts" if counters else "same_entries", a, b).truth()
    for each in (a, b):
        if (
            not isinstance(each, Number | Text | SetView | Dict)
            or getattr(each, "numpy", 0) is None
        ):
            raise each.refusal(f"Comparing {(a if each is b else b).noun} with")
    return "0"


def _flavour(a: Indexed, b: Indexed) -> str | None:
    """The type that both have in Python, if it is one."""
    if {a.flavour, b.flavour} & {"sequence", "array"}:
        raise Refusal("this may be a list or a tuple", "Keep to one of them.")
    return a.flavour if a.flavour == b.flavour else None


def _joined(a: Indexed, b: Indexed) -> Value:
    if isinstance(a, Tuple) and isinstance(b, Tuple):
        return Tuple(a.items + b.items)
    if (flavour := _flavour(a, b)) in (None, "range"):
        raise fall_back()
    made = collected(a, str(flavour))
    b.each(made.push)
    return made


def _elementwise(a: Value, b: Value, operate: Callable[[Value, Value], Value]) -> Value:
    made = new_list()
    if isinstance(a, Array) and isinstance(b, Array):
        pairs = call_prelude("paired", a.flat(), b.flat())
        pairs.each(lambda pair: made.push(operate(*pair.items)))  # type: ignore[attr-defined]
    elif isinstance(a, Array):
        a.flat().each(lambda item: made.push(operate(item, b)))
    else:
        b.each(lambda item: made.push(operate(a, item)))
    return as_array(made)


def _set_like(value: Value) -> Value:
    if isinstance(value, DictView) and value.part != "values":
        table = as_set(value).table()
        table.forget_order()
        return table
    return value
