"""Time spent importing numba and loading or compiling kernels, kept apart from the search's."""

import contextlib
import threading
import time
from collections.abc import Iterator


class CompileClock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._total = 0.0
        self._since = 0.0
        self._depth = 0

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._depth else 0.0)

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self._lock:
            self._since = self._since if self._depth else time.perf_counter()
            self._depth += 1
        try:
            yield
        finally:
            with self._lock:
                self._depth -= 1
                self._total += 0.0 if self._depth else time.perf_counter() - self._since


compile_clock = CompileClock()
