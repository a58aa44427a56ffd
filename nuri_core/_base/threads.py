"""A pool whose threads can be abandoned: the standard one waits for them, at exit too."""

import contextvars
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")
_Task = tuple[Future[Any], contextvars.Context, Callable[..., Any], tuple[Any, ...]]
_CLOSING_SECONDS = 0.015


class DaemonPool:
    """Starts a thread for each of its first `size` tasks. `on_start` gets its number."""

    def __init__(self, size: int, on_start: Callable[[int], None] | None = None) -> None:
        self._size, self._on_start = size, on_start
        self._tasks: SimpleQueue[_Task | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._closed = False

    def submit(self, work: Callable[..., T], *arguments: Any) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.put((future, contextvars.copy_context(), work, arguments))
        if (number := len(self._threads)) < self._size:
            thread = threading.Thread(target=self._serve, args=(number,), name="nuri", daemon=True)
            self._threads.append(thread)
            thread.start()
        return future

    def close(self) -> None:
        """Drop the waiting tasks. One that is slow to end is left to end by itself."""
        self._closed = True
        for _ in self._threads:
            self._tasks.put(None)
        deadline = time.perf_counter() + _CLOSING_SECONDS
        for thread in self._threads:
            thread.join(max(deadline - time.perf_counter(), 0))

    def _serve(self, number: int) -> None:
        if self._on_start is not None:
            self._on_start(number)
        while (task := self._tasks.get()) is not None and not self._closed:
            future, context, work, arguments = task
            try:
                future.set_result(context.run(work, *arguments))
            except BaseException as error:
                future.set_exception(error)
