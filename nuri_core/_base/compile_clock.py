"""Time spent loading or compiling kernels, kept apart from the search's."""

import contextlib
import threading
import time
from collections.abc import Iterator


class CompileClock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        # The total so far, and when it started to run again. One value, so that it can be read
        # with no lock, as a signal handler must.
        self._state: tuple[float, float | None] = (0.0, None)

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.perf_counter() - since

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        self._nest(1)
        try:
            yield
        finally:
            self._nest(-1)

    def _nest(self, change: int) -> None:
        with self._lock:
            self._depth += change
            self._state = (self.seconds(), time.perf_counter() if self._depth else None)


compile_clock = CompileClock()
