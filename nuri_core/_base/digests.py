"""What a user's object depends on, as digests, so that stored work is not taken for another's."""

import contextlib
import hashlib
import sys
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

_ATOMS = (bool, int, float, complex, str, bytes, type(None))
_MAX_DEPTH = 50
_SHORT = 64  # a content of so few characters is as quick to read again as to look up
CODE = f"code ({sys.implementation.cache_tag})"  # another Python compiles it otherwise


Digests = Mapping[str, str | None]  # by name; None for what cannot be checked


def digests(values: Mapping[str, object]) -> Digests:
    return {name: _digest(value) for name, value in values.items()}


def steady(before: Digests, values: Mapping[str, object]) -> Digests:
    """What the work itself has changed, such as a cache or a log, is no part of its question."""

    def is_same(digest: str | None, value: object) -> bool:  # what has grown need not be read
        return digest is not None and digest.startswith(_size(value)) and digest == _digest(value)

    same = {x: before[x] for x, value in values.items() if is_same(before.get(x), value)}
    return dict.fromkeys([*before, *values]) | same


def changed(saved: Digests, now: Digests) -> list[str]:
    return sorted(x for x in saved.keys() & now.keys() if saved[x] not in (None, now[x]))


def _digest(value: object) -> str:
    """Of its content, and the same in every process. What shows none counts by its type."""
    return _size(value) + _hashed(repr(_summary(value, _MAX_DEPTH, {})[0]))


def _size(value: object) -> str:
    return f"{len(value)} " if isinstance(value, list | set | dict) else ""


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def own_attributes(instance: object) -> dict[str, Any]:
    """Those that were set on it, in its `__dict__` or its slots."""
    members = [x for cls in type(instance).__mro__ for x in vars(cls).items()]
    slots = [name for name, member in members if isinstance(member, types.MemberDescriptorType)]
    found = {name: getattr(instance, name) for name in slots if hasattr(instance, name)}
    return {**found, **getattr(instance, "__dict__", {})}


def closure_of(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            yield name, cell.cell_contents


def names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


def _summary(value: Any, levels: int, known: dict[Any, Any]) -> tuple[object, int]:
    """Its node in a hash tree of so many levels, and its height: more than those, if it is cut.

    `known` holds what has been read, so the time does not grow with the number of paths to it.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if type(value) in _ATOMS:
        return hex(value) if type(value) is int and value.bit_length() > 4096 else value, 0
    if not levels:
        return "...", 1
    whole = known.get(id(value))
    if found := whole if whole and whole[1] <= levels else known.get((id(value), levels)):
        return [found[0]], found[1]
    heights = {0}

    def summary(item: Any) -> object:
        node, height = _summary(item, levels - 1, known)
        heights.add(height)
        return node

    text, height = repr(_content(value, summary)), max(heights) + 1
    if len(text) > _SHORT:
        text = _hashed(text)
        # The value is kept too, so that no other gets its id.
        known[id(value) if height <= levels else (id(value), levels)] = text, height, value
    return [text], height


def _content(value: Any, summary: Callable[[Any], object]) -> object:
    def each(items: Iterable[Any]) -> list[object]:
        return [x if type(x) in (str, float) else summary(x) for x in items]

    if isinstance(value, list | tuple):
        return each(value)
    if isinstance(value, set | frozenset | dict):  # whose order may differ between processes
        return "{", sorted(map(repr, each(value.items() if isinstance(value, dict) else value)))
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, each(value.co_consts)
    if isinstance(value, types.FunctionType):
        return each([value.__code__, value.__defaults__, *(x for _, x in closure_of(value))])
    if isinstance(value, type | types.ModuleType):
        return value.__name__
    try:
        state = getattr(value, "_fingerprint", None) or value.__reduce_ex__(4)
        parts = [state] if isinstance(state, str) else state
        return each(list(x) if isinstance(x, Iterator) else x for x in parts)
    except Exception:  # a lock, a file, a connection
        return type(value).__name__
