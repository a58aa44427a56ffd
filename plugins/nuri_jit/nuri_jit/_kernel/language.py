"""The kernel language: a small, statically typed part of Python.

An `int` has 64 bits and wraps, and `//` and `%` round towards zero. A `bool` is an int. A variable
keeps the type of its first value. All the files of a kernel share one namespace, in which a later
definition replaces an earlier one. The only exception is `Fallback`.

`with block() as name:` opens a block, and `leave(name)` jumps to its end.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any, Protocol, Self, TypeAlias, TypeVar, overload

T = TypeVar("T")

BUILT_IN: Any = None  # the emitter knows it
GLOBAL: Any = None  # a record of which each thread has one, and which Python can read and write
GENERATED: Any = None  # the translator writes it, for each computation


class Fallback(Exception):
    """The kernel cannot be sure to do as Python would, so Python must take this subgraph."""


class Record:
    """Annotated fields, behind a pointer."""


class HeapRecord(Record):
    """A record in memory that is also used as `Int64s`."""


class Array(Protocol[T]):
    """A pointer and a length. A slice shares its memory. Only the checked mode checks indexes."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...
    def __setitem__(self, index: int, value: T) -> None: ...
    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...


Bytes: TypeAlias = Array[int]
Int32s: TypeAlias = Array[int]
Int64s: TypeAlias = Array[int]
Floats: TypeAlias = Array[float]


def inline(function: T) -> T:
    """Always inline it, as when its callers pass constants."""
    return function


cast: Callable[[type[T], int | Int64s], T] = BUILT_IN  # the record at an address, or in an array
block: Callable[[], AbstractContextManager[object]] = BUILT_IN
leave: Callable[[object], None] = BUILT_IN
address: Callable[[object], int] = BUILT_IN
words_in: Callable[[type], int] = BUILT_IN
local_floats: Callable[[int], Floats] = BUILT_IN  # so many, on the stack

# These raise Fallback on overflow.
add: Callable[[int, int], int] = BUILT_IN
subtract: Callable[[int, int], int] = BUILT_IN
multiply: Callable[[int, int], int] = BUILT_IN

bit_count: Callable[[int], int] = BUILT_IN
lowest_bit: Callable[[int], int] = BUILT_IN
unsigned_shift: Callable[[int, int], int] = BUILT_IN
to_bits: Callable[[float], int] = BUILT_IN
from_bits: Callable[[int], float] = BUILT_IN

floor: Callable[[float], float] = BUILT_IN
rint: Callable[[float], float] = BUILT_IN
sqrt: Callable[[float], float] = BUILT_IN
fma: Callable[[float, float, float], float] = BUILT_IN
libm: Callable[..., float] = BUILT_IN  # libm("log", x) calls the C library, as Python does

INFINITY = 1e999
