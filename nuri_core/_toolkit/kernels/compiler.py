"""The decorators for kernels. numba is needed only for what is not in the cache."""

import ctypes
import functools
import types
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

from ..._base.compile_clock import compile_clock
from ..._base.log import log, warn
from ..._base.types import Plain
from . import cache, intrinsics, numba_internals, scoreboard
from .arguments import Signature, Unsupported, as_float, declared_signatures, describe, flatten
from .identity import folder_digest, function_digest, runtime_digest
from .machine_code import Built, MachineCode, entry_name, machine_code

F = TypeVar("F", bound=Callable[..., Any])
_FROM_WORD: dict[str, Callable[[int], Any]] = {"int": int, "bool": bool, "float": as_float}
_OUTPUT_BUFFER = [0] * numba_internals.OUTPUT_WORDS


def compiling() -> AbstractContextManager[None]:
    """A block whose time counts as `compile_seconds`, and not against the time limit.

    Examples
    --------
    >>> with compiling():
    ...     import llvmlite
    """
    return compile_clock.running()


class Compiler:
    """Compiles the kernels that lie in the folder of `file`. Kernels cannot allocate.

    `numba` is that module or, so that a warm run never imports it, a function that returns it.
    """

    def __init__(self, numba: Any, file: str) -> None:
        self._lazy = not isinstance(numba, types.ModuleType)
        self._import: Callable[[], Any] = numba if self._lazy else lambda: numba
        self._folder = Path(file).parent
        self._entries: list[Entry] = []
        self._strategies: weakref.WeakSet[Any] = weakref.WeakSet()
        self.pointers: Any = self.intrinsic(intrinsics.pointers)
        self.at: Any = self.intrinsic(intrinsics.at)
        self.span: Any = self.intrinsic(intrinsics.span)
        self.prefetch: Any = self.intrinsic(intrinsics.prefetch)
        self.lowest_bit: Any = self.intrinsic(intrinsics.lowest_bit)
        self.without_lowest_bit: Any = self.intrinsic(intrinsics.without_lowest_bit)
        self.bit_count: Any = self.intrinsic(intrinsics.bit_count)
        self.record = self.helper(scoreboard.record)
        self.make_room = self.helper(scoreboard.make_room)

    def helper(self, function: F) -> F:
        """A function that only other kernels call."""
        return self._inner(function, inline=False)

    def inline(self, function: F) -> F:
        """A helper that is hot enough to be inlined always."""
        return self._inner(function, inline=True)

    def intrinsic(self, make: Callable[[Any], Any]) -> Any:
        """`make(numba)` returns a `numba.extending.intrinsic`, once one is needed."""
        return _Deferred(make, lambda: make(self._import())) if self._lazy else make(self._import())

    def entry(self, function: F) -> F:
        """A kernel that Python calls. Each kind of arguments that it gets is compiled apart."""
        self._entries.append(Entry(self, function))
        return cast(F, self._entries[-1])

    def _serve(self, strategy: object) -> None:
        """Entries may hold on to their last arguments for as long as the strategy lives."""
        self._strategies.add(strategy)
        for entry in self._entries:
            weakref.finalize(strategy, entry.last_tuples.clear)

    def _inner(self, function: F, inline: bool) -> F:
        def make() -> Any:
            options = {"whole": not self._lazy, "called_by_python": False, "inline": inline}
            return numba_internals.dispatcher(self._import(), function, **options)

        return cast(F, _Deferred(function, make) if self._lazy else make())

    @functools.cached_property
    def _digest(self) -> bytes:
        return runtime_digest() + folder_digest(self._folder)


class _Deferred:
    """Stands for one of numba's objects, which is made when numba first meets this one."""

    def __init__(self, function: Callable[..., Any], make: Callable[[], Any]) -> None:
        self.py_func, self._make = function, make

    @functools.cached_property
    def _numba_type_(self) -> Any:
        self._made = self._make()  # numba refers to it only weakly
        return numba_internals.type_of(self._made)


class Entry:
    def __init__(self, compiler: Compiler, function: Callable[..., Any]) -> None:
        self._compiler, self.py_func = compiler, function
        self.title = f"{compiler._folder.name}.{function.__name__}"
        self.last_tuples: dict[int, tuple[Any, list[int], Signature]] = {}  # by position
        self._variants: dict[Signature, MachineCode | None] = {}

    def __call__(self, *arguments: Any) -> Any:
        words: list[int] = []
        try:
            signature = self._flatten(arguments, words)
        except Unsupported:
            return self._dispatch(arguments)
        try:
            code = self._variants[signature]
        except KeyError:
            code = self._variants[signature] = self.compile(signature)
        if code is None:
            return self._dispatch(arguments)
        failed, output = code(words + _OUTPUT_BUFFER)
        if failed:
            raise numba_internals.raised(ctypes.string_at(output[0], output[1]))
        return _result(code.facts[0], iter(output))

    def _flatten(self, arguments: tuple[Any, ...], words: list[int]) -> Signature:
        """Most calls pass some of the same tuples as the last one, such as a graph's arrays."""
        if not self._compiler._strategies:
            return flatten(arguments, words)
        signature: Signature = ()
        for position, value in enumerate(arguments):
            if not isinstance(value, tuple):
                signature += flatten((value,), words)
                continue
            if (known := self.last_tuples.get(position)) is None or known[0] is not value:
                own: list[int] = []
                known = self.last_tuples[position] = value, own, flatten((value,), own)
            words += known[1]
            signature += known[2]
        return signature

    def signatures(self) -> list[Signature]:
        return list(declared_signatures(self.py_func))

    def compile(self, signature: Signature) -> MachineCode | None:
        """None for a kernel that only numba's own dispatcher can call."""
        with compiling():
            try:
                build = functools.partial(self._build, signature)
                return machine_code(
                    self.title, self._identity(signature), build, self._before_loading
                )
            except Unsupported as reason:
                log("kernel not cached", kernel=self.title, error=str(reason))
                return None

    def is_cached(self, signature: Signature) -> bool:
        return cache.load(entry_name(self._identity(signature))) is not None

    def _identity(self, signature: Signature) -> Plain:
        return self._compiler._digest, function_digest(self.py_func), describe(signature)

    def _build(self, signature: Signature, name: str) -> Built:
        entries = self._compiler._entries
        place = f" ({entries.index(self) + 1} of {len(entries)})" * (len(entries) > 1)
        warn(f"Compiling {self.title}{place}, which is done only once.")
        numba = self._compiler._import()
        options = {"whole": not self._compiler._lazy, "called_by_python": False, "inline": False}
        kernel = numba_internals.dispatcher(numba, self.py_func, **options)
        return numba_internals.build(numba, kernel, signature, name)

    def _before_loading(self, facts: Plain) -> None:
        if facts[1]:
            numba_internals.install_symbols(self._compiler._import())

    def _dispatch(self, arguments: tuple[Any, ...]) -> Any:
        kernel = self._dispatcher
        with compiling(), numba_internals.enabled(self._compiler._import()):
            kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))
        return kernel(*arguments)

    @functools.cached_property
    def _dispatcher(self) -> Any:
        options = {"whole": True, "called_by_python": True, "inline": False}
        return numba_internals.dispatcher(self._compiler._import(), self.py_func, **options)


def _result(shape: Plain, words: Iterator[int]) -> Any:
    if isinstance(shape, tuple):
        return tuple([_result(each, words) for each in shape])
    return shape and _FROM_WORD[shape](next(words))
