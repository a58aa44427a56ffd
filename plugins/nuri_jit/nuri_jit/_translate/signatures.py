"""The types of Python's data. New data with the same signature needs no new kernel."""

from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from .arrays import Array
from .context import Site
from .dicts import DEFAULTS, Dict
from .inference import unify, widen
from .numbers import Number
from .sequences import List, Tuple
from .sets import Set
from .texts import Text
from .values import NONE, Conflict, Value

Signature: TypeAlias = tuple[Any, ...]
_MAX_FIXED = 8  # a longer tuple is taken to be of any length
_MAX_COPIED = 1 << 27
_PLAIN: dict[type, Signature] = {
    **{kind: ("number", kind.__name__, False, None) for kind in (bool, int, float)},
    **dict.fromkeys((str, np.str_), ("text",)),
    type(None): ("none",),
}


def signature(value: Any, texts: set[str], fixed: bool = True) -> Signature:
    """`texts` gets the strings in it. Unless `fixed`, a tuple of one type may be of any length."""
    kind = type(value)
    if kind in _PLAIN:
        texts.update([value] if isinstance(value, str) else ())
        return (
            _PLAIN[kind]
            if kind is not int or abs(value) < 2**63
            else _other("a whole number of over 63 bits")
        )
    if isinstance(value, np.generic):
        return number_signature(value.dtype)
    if kind is np.ndarray and value.dtype == object and value.ndim == 1:  # an attribute of texts
        return "list", "sequence", _alternatives(set(value) if _are_texts(value) else value, texts)
    if kind is np.ndarray or (isinstance(value, np.ndarray) and kind.__name__ == "WholeNames"):
        return _array_signature(value)
    if kind is tuple or (isinstance(value, tuple) and hasattr(value, "_fields")):
        alike = len(items := _alternatives(value, texts)) < 2 and not fixed
        if kind is tuple and (alike or len(value) > _MAX_FIXED):
            return "list", "tuple", items
        return "tuple", getattr(value, "_fields", ()), tuple(signature(x, texts) for x in value)
    if kind in (list, range, deque):
        return "list", kind.__name__, _alternatives(value, texts)
    if kind in (set, frozenset):
        return "set", kind is frozenset, _alternatives(value, texts)
    if kind in (dict, OrderedDict, Counter, defaultdict):
        factory = getattr(value, "default_factory", None)
        missing = (
            "counter" if kind is Counter else getattr(factory, "__name__", "") if factory else ""
        )
        if factory in (None, int, float, list, set) and missing in ("", "counter", *DEFAULTS):
            return (
                "dict",
                missing,
                _alternatives(value, texts),
                _alternatives(value.values(), texts),
            )
    return _other(f"a {kind.__name__}")


def number_signature(dtype: np.dtype[Any]) -> Signature:
    if dtype.kind == "b" or dtype in (np.int64, np.float64):
        return "number", {"b": "bool", "i": "int", "f": "float"}[dtype.kind], True, None
    if dtype.kind in "iu" and dtype.itemsize < 8:
        return "number", "int", True, (np.iinfo(dtype).min, np.iinfo(dtype).max)
    return _other(f"NumPy's {dtype.name}, which .astype(float) or .tolist() would convert")


def shape_of(signature: Signature, site: Site) -> Value:
    match signature:
        case ("number", kind, numpy, limits):
            return Number("", kind, numpy, limits)
        case ("text",):
            return Text("")
        case ("none",):
            return NONE
        case ("either", first, second):
            return unify(shape_of(first, site), shape_of(second, site))
        case ("tuple", fields, items):
            return Tuple(tuple(shape_of(x, (site, n)) for n, x in enumerate(items)), fields)
        case ("list", kind, items):
            return (Array if kind == "array" else List)("", _site(site, kind, items), kind, True)
        case ("set", frozen, items):
            return Set("", _site(site, "set", items, keys=True), True, frozen=frozen)
        case ("dict", missing, keys, values):
            made = Dict("", _site(site, "dict", keys, keys=True), True, missing)
            for each in values:
                widen(made.value_site, shape_of(each, made.value_site))
            return made
    return Conflict(signature[1])


def _site(parent: Site, name: str, items: Iterable[Signature], keys: bool = False) -> Site:
    site = parent, name
    for each in items:
        widen(site, Text("") if keys and each == ("none",) else shape_of(each, site))
    return site


def _alternatives(values: Iterable[Any], texts: set[str]) -> tuple[Signature, ...]:
    kinds = set(map(type, values))
    if kinds <= {float, bool} or (kinds == {int} and -(2**63) < min(values) <= max(values) < 2**63):
        found = {_PLAIN[kind] for kind in kinds}
    else:
        found = {signature(each, texts) for each in values}
    return tuple(sorted(found, key=repr))


def _are_texts(array: Any) -> bool:
    return set(map(type, array)) <= {str, type(None)}


def _array_signature(array: Any) -> Signature:
    if array.ndim not in (1, 2) or (array.size > _MAX_COPIED and array.itemsize < 8):
        return _other("an array that has too many dimensions or items")
    if type(array) is not np.ndarray:  # a graph's names, which come out as plain integers
        return "list", "sequence", (_PLAIN[int],)
    found = number_signature(array.dtype)
    for _ in range(array.ndim):
        found = "list", "array", (found,)
    return found


def _other(noun: str) -> Signature:
    return "other", noun
