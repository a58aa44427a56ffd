"""numba's decorators, set up so that the cache is never stale and compile time is counted."""

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

from .._compile_clock import compile_clock
from .._log import log, warn
from . import intrinsics, scoreboard

F = TypeVar("F", bound=Callable[..., Any])


def compiling() -> AbstractContextManager[None]:
    """Import numba inside this block, so that the time counts as `compile_seconds`."""
    return compile_clock.running()


class Compiler:
    """Compiles the kernels that lie in the folder of `file`. Kernels cannot allocate."""

    def __init__(self, numba: Any, file: str) -> None:
        self._njit, self._types = numba.njit, numba.types
        self._options = {"nogil": True, "_nrt": False, "error_model": "numpy"}
        self._options["no_cfunc_wrapper"] = True
        self._name = Path(file).parent.name
        self._warned = False
        # numba would miss a change to a helper in another file.
        files = [*Path(file).parent.glob("*.py"), *Path(__file__).parent.glob("*.py")]
        sources = b"".join(sorted(path.read_bytes() for path in files))
        self._digest = hashlib.sha256(sources).hexdigest()[:10]
        self.pointers: Any = intrinsics.pointers(numba)
        self.at: Any = intrinsics.at(numba)
        self.prefetch: Any = intrinsics.prefetch(numba)
        self.lowest_bit: Any = intrinsics.lowest_bit(numba)
        self.without_lowest_bit: Any = intrinsics.without_lowest_bit(numba)
        self.bit_count: Any = intrinsics.bit_count(numba)
        self.record = self.helper(scoreboard.record)
        self.make_room = self.helper(scoreboard.make_room)

    def helper(self, function: F) -> F:
        """A function that only other kernels call."""
        return self._inner(function, forceinline=False)

    def inline(self, function: F) -> F:
        """A helper that is hot enough to be inlined always."""
        return self._inner(function, forceinline=True)

    def entry(self, function: F) -> F:
        """A kernel that Python calls. Its signature may vary only in which arguments are None."""
        function.__qualname__ += f"_{self._digest}"
        try:
            kernel = self._njit(cache=True, **self._options)(function)
        except RuntimeError:  # no cache folder can be written
            kernel = self._njit(**self._options)(function)
        ready = set()

        def call(*arguments: Any) -> Any:
            variant = tuple([argument is None for argument in arguments])
            if variant not in ready:
                self._compile(kernel, function.__qualname__, arguments)
                ready.add(variant)
            return kernel(*arguments)

        return cast(F, call)

    def _inner(self, function: F, forceinline: bool) -> F:
        kernel = self._njit(no_cpython_wrapper=True, forceinline=forceinline, **self._options)(
            function
        )
        typed, types = kernel.get_call_template, self._types

        def widened(arguments: Any, named: Any) -> Any:
            """Or numba would compile it again for each literal, and each width of integer."""
            wide = [types.int64 if isinstance(x, types.Integer) else x for x in arguments]
            return typed(tuple(map(types.unliteral, wide)), named)

        kernel.get_call_template = widened
        return cast(F, kernel)

    def _compile(self, kernel: Any, name: str, arguments: tuple[Any, ...]) -> None:
        with compiling():
            folder = kernel.stats.cache_path
            if not self._warned and not (folder and any(Path(folder).glob(f"*{name}*.nbi"))):
                self._warned = True
                lasting = "This happens once" if folder else "Set NUMBA_CACHE_DIR to keep them"
                warn(f"Compiling the kernels of {self._name}, for some seconds. {lasting}.")
            kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))
            log("kernel ready", kernel=name, compiled=bool(kernel.stats.cache_misses))
