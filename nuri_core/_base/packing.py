"""Plain data as bytes, for whatever leaves the process. Unpacking never runs code."""

import msgpack
import numpy as np

from .errors import NuriError
from .types import ExactSum, Lowest, Plain

_BIG_INTEGER, _EXACT_SUM, _LOWEST = 1, 2, 3


def pack(data: Plain) -> bytes:
    """Serialise None, numbers, strings, bytes, and tuples and dicts of them.

    Examples
    --------
    >>> unpack(pack({"bound": 2**70, "path": [1, 2]}))
    {'bound': 1180591620717411303424, 'path': (1, 2)}
    """
    packed: bytes = msgpack.packb(data, default=_simplify, unicode_errors="surrogatepass")
    return packed


def unpack(packed: bytes) -> Plain:
    """The inverse of `pack`; lists come back as tuples. Raises `ValueError` on other bytes.

    Examples
    --------
    >>> unpack(pack([1, "a", None]))
    (1, 'a', None)
    """
    try:
        return msgpack.unpackb(
            packed,
            use_list=False,
            strict_map_key=False,
            ext_hook=_extended,
            unicode_errors="surrogatepass",
        )
    except (msgpack.UnpackException, TypeError, ArithmeticError) as error:
        raise ValueError(str(error)) from error


def _extended(kind: int, digits: bytes) -> object:
    if kind == _LOWEST:
        return Lowest(unpack(digits))
    return ExactSum(digits.decode()) if kind == _EXACT_SUM else int(digits, 16)


def _simplify(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, int):
        return msgpack.ExtType(_BIG_INTEGER, hex(value).encode())
    if isinstance(value, ExactSum):
        return msgpack.ExtType(_EXACT_SUM, str(value).encode())
    if isinstance(value, Lowest):
        return msgpack.ExtType(_LOWEST, pack(value.score))
    raise NuriError(
        f"Cannot store {value!r}, a {type(value).__name__}. Keys, priorities and scores "
        "must be numbers, strings, or tuples of them."
    )


def list_header(length: int) -> bytes:
    """What `pack` puts before the items of a list."""
    return bytes(msgpack.Packer().pack_array_header(length))
