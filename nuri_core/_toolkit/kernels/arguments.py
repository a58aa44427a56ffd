"""A kernel's arguments as machine words, and the signature that says how to read them.

The signature of an array is its dtype, and that of a number its Python type. Each signature of a
kernel is compiled apart, so machine code never gets arguments of another kind.
"""

import ctypes
import inspect
import itertools
import struct
import types
import typing
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from ..._base.types import Array

# Arrays of one dimension. A kernel may index a pointer to one in the same way.
Bytes: TypeAlias = Annotated[Array, np.dtype(np.uint8)]
Int32s: TypeAlias = Annotated[Array, np.dtype(np.int32)]
Int64s: TypeAlias = Annotated[Array, np.dtype(np.int64)]
Int128s: TypeAlias = Annotated[Array, np.dtype("V16")]  # or of any multiple of 16 bytes

Signature: TypeAlias = tuple[Any, ...]
_read_word, _HEADER = ctypes.c_int64.from_address, object.__basicsize__
_DOUBLE, _WORD = struct.Struct("d"), struct.Struct("q")


class Strided(NamedTuple):
    """Of an array that is not one run of items. Its words are its address, shape and strides."""

    dtype: np.dtype[Any]
    dimensions: int
    layout: str


class Record(NamedTuple):
    """Its one word is its address."""

    dtype: np.dtype[Any]


class Members(NamedTuple):
    """Of a tuple, which may be a named one."""

    cls: type[Any]
    signature: Signature


class Unsupported(Exception):
    """A kernel takes, returns or calls what only numba's own dispatcher can handle."""


class _StructType(type(ctypes.Structure)):  # type: ignore[misc]
    def __init__(cls, name: str, bases: tuple[type, ...], members: dict[str, Any]) -> None:
        super().__init__(name, bases, members)
        if names := list(inspect.get_annotations(cls)):
            cls._fields_ = [(name, ctypes.c_int64) for name in names]
            cls._record = Record(np.dtype([(name, np.int64) for name in names]))


if typing.TYPE_CHECKING:
    _Structure = ctypes.Structure
else:
    _Structure = _StructType("_Structure", (ctypes.Structure,), {})


class Struct(_Structure):
    """Whole numbers that both Python and kernels may change. Annotate each, in a subclass.

    Examples
    --------
    >>> class Progress(Struct):
    ...     work: int
    >>> Progress().work
    0
    """


def flatten(values: Iterable[Any], words: list[int]) -> Signature:
    """Add the words of `values` to `words`, and return their signature."""
    signature: list[Any] = []
    for value in values:
        if type(value) is int and -(2**63) <= value < 2**63:
            words.append(value)
            signature.append(int)
        elif isinstance(value, np.ndarray):
            if value.ndim == 1 and value.flags.c_contiguous:
                # NumPy's first field is the data's address. `ctypes.data` takes four times as long.
                words += (_read_word(id(value) + _HEADER).value, len(value))
                signature.append(value.dtype)
            else:
                words += (value.ctypes.data, *value.shape, *value.strides)
                layout = "C" if value.flags.c_contiguous else "A"
                signature.append(Strided(value.dtype, value.ndim, layout))
        elif isinstance(value, tuple):
            signature.append(Members(type(value), flatten(value, words)))
        else:
            signature.append(_flatten_scalar(value, words))
    return tuple(signature)


def describe(signature: Signature) -> str:
    """Text that differs wherever the code would."""
    return repr(
        [
            (getattr(kind.cls, "_fields", None), describe(kind.signature))
            if isinstance(kind, Members)
            else kind
            for kind in signature
        ]
    )


def as_float(word: int) -> float:
    return _DOUBLE.unpack(_WORD.pack(word))[0]  # type: ignore[no-any-return]


def declared_signatures(function: Callable[..., Any]) -> Iterator[Signature]:
    """Those that the annotations allow: none, unless each says exactly what it takes."""
    hints = typing.get_type_hints(function, include_extras=True)
    code = function.__code__
    return itertools.product(
        *(_declared(hints.get(x)) for x in code.co_varnames[: code.co_argcount])
    )


def _declared(hint: Any) -> list[Any]:
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        return [kind for each in typing.get_args(hint) for kind in _declared(each)]
    if typing.get_origin(hint) is Annotated:
        return [hint.__metadata__[0]]
    if hint in (int, float, bool, type(None)):
        return [hint]
    if isinstance(hint, type) and issubclass(hint, Struct):
        return [hint._record]
    if isinstance(hint, type) and issubclass(hint, tuple):
        members = map(_declared, typing.get_type_hints(hint, include_extras=True).values())
        return [Members(hint, signature) for signature in itertools.product(*members)]
    return []


def _flatten_scalar(value: Any, words: list[int]) -> Any:
    if isinstance(value, Struct):
        words.append(ctypes.addressof(value))
        return value._record
    if isinstance(value, np.void):
        words.append(np.asarray(value).ctypes.data)
        return Record(value.dtype)
    if isinstance(value, np.bool_ | np.signedinteger | np.float64):
        value = value.item()
    if type(value) is float:
        words.append(_WORD.unpack(_DOUBLE.pack(value))[0])
    elif type(value) in (int, bool) and -(2**63) <= value < 2**63:
        words.append(value)
    elif value is not None:
        raise Unsupported(f"an argument is a {type(value).__name__}")
    return type(value)
