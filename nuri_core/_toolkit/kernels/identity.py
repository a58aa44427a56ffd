"""All that decides a kernel's code, found without importing numba."""

import contextlib
import functools
import hashlib
import importlib.util
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.digests import names_in

_CONSTANTS = (int, float, complex, str, bytes, type(None), np.generic, np.dtype)


def folder_digest(folder: Path) -> bytes:
    """Of every Python file in a folder."""
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*.py")):
        with contextlib.suppress(OSError):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


@functools.cache
def runtime_digest() -> bytes:
    """Of this package, and of the versions of numba and Python."""
    spec = importlib.util.find_spec("numba")
    locations = spec.submodule_search_locations if spec else None
    numba = b"".join(Path(x, "_version.py").read_bytes() for x in locations or ())
    own = folder_digest(Path(__file__).parent)
    return hashlib.sha256(own + numba + str(sys.implementation.cache_tag).encode()).digest()


def function_digest(function: Any) -> bytes:
    """Of its code and of all that it refers to, since numba freezes globals as constants."""
    return hashlib.sha256(repr(list(_parts(function, set()))).encode()).digest()


def _parts(value: Any, seen: set[int]) -> Iterator[object]:
    if isinstance(value, _CONSTANTS):
        yield value
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for member in value:
            yield from _parts(member, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, types.CodeType):
        yield value.co_code, value.co_names
        yield from _parts(value.co_consts, seen)
    elif isinstance(function := getattr(value, "py_func", value), types.FunctionType):
        yield function.__qualname__
        if id(function) not in seen:
            seen.add(id(function))
            yield from _parts((function.__code__, *_referred_to(function)), seen)
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))


def _referred_to(function: types.FunctionType) -> Iterator[object]:
    names = list(names_in(function.__code__))
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (*cells, *map(function.__globals__.get, names)):
        if isinstance(value, types.ModuleType):
            yield value.__name__
            if value.__name__.partition(".")[0] not in ("numpy", "numba", "math"):
                yield from map(vars(value).get, names)
        else:
            yield value
    yield function.__defaults__
