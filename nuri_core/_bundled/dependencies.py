"""The code and constants that a user's class uses, so that stored work does not outlive them."""

import functools
import os
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import Any

from .._base.digests import CODE, closure_of, names_in, own_attributes
from .._hooks.catalogue import OUR_PACKAGES

_WRAPPED = ("__func__", "__wrapped__", "fget", "func", "py_func")
_BOOKKEEPING = ("_abc_impl", "_is_protocol")


def dependencies(instance: object) -> dict[str, Any]:
    """By name: its class's code, and the constants that this can read, in classes and modules.

    Installed packages are left out. They have versions, which their authors raise.
    """
    found: dict[str, Any] = {}
    code: list[tuple[str, Any]] = []
    waiting, seen = [("", type(instance)), *own_attributes(instance).items()], set()
    for name, value in waiting:
        if not _is_code(value):
            found[name] = value
        elif id(value) not in seen:
            seen.add(id(value))
            waiting += _reachable(value)
            if isinstance(value, types.FunctionType) and _is_users(value.__module__):
                code.append((value.__name__, value.__code__))
    for name in own_attributes(instance):
        found.pop(name, None)
    return {**found, CODE: code} if code else found


def _is_code(value: object) -> bool:
    kinds = type, types.FunctionType, types.ModuleType, types.MemberDescriptorType
    return isinstance(value, kinds) or bool(_wrapped(value))


def _wrapped(value: object) -> list[Any]:
    is_wrapper = callable(value) or hasattr(type(value), "__get__")
    inner = (getattr(value, name, None) for name in _WRAPPED if is_wrapper)
    return [each for each in inner if isinstance(each, types.FunctionType)]


def _reachable(value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, type):
        for cls in filter(lambda x: _is_users(x.__module__), value.__mro__):
            for name, member in vars(cls).items():
                is_special = name.startswith("__") and name not in ("__init__", "__call__")
                if not (is_special or name in _BOOKKEEPING):
                    yield f"{cls.__name__}.{name}", member
        return
    yield from (("", each) for each in _wrapped(value))
    if isinstance(value, functools.partial):
        yield f"the arguments of {value.func.__name__}", (value.args, value.keywords)
    if isinstance(value, types.FunctionType) and _is_users(value.__module__):
        yield from _read_by(value)


def _read_by(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    if function.__code__.co_filename.startswith("<attrs") or function.__name__ == "__init__":
        return  # what it read is in the instance by now
    names, own = list(dict.fromkeys(names_in(function.__code__))), function.__qualname__
    if function.__defaults__ or function.__kwdefaults__:
        yield f"the defaults of {own}", (function.__defaults__, function.__kwdefaults__)
    read = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    read += [(f"{name} in {own}", value) for name, value in closure_of(function)]
    for name, value in read:
        yield name, value
        if isinstance(value, types.ModuleType) and _is_users(value.__name__):
            yield from ((f"{name}.{x}", vars(value)[x]) for x in names if x in vars(value))


def _is_users(module: str | None) -> bool:
    if (package := (module or "").partition(".")[0]) in sys.stdlib_module_names:
        return package == "__main__"
    path = getattr(sys.modules.get(module or ""), "__file__", None) or ""
    return package not in OUR_PACKAGES and not path.startswith(_installed_folders())


@functools.cache
def _installed_folders() -> tuple[str, ...]:
    return tuple(sysconfig.get_path(name) + os.sep for name in ("purelib", "platlib"))
