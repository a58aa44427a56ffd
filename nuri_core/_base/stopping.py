"""The one owner of stopping. It knows the deadline and the signals, and hears of all else.

The engine asks it between steps. Work that may not come back in time is run through it, and is
given up if it is still going shortly after the stop. Nothing is lost, since such work is pure.
"""

import _thread
import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import Any, Self, TypeVar

from .compile_clock import compile_clock
from .threads import DaemonPool

T = TypeVar("T")

_GRACE = 0.05  # seconds in which the work in hand may still end, and be kept
_TICK = 0.01
_ALARM = getattr(signal, "SIGURG", None)  # unused, and harmless if it arrives late
_DEFAULT_HANDLERS = {
    "SIGINT": signal.default_int_handler,
    "SIGTERM": signal.SIG_DFL,
    "SIGHUP": signal.SIG_DFL,
}

current_stopper: ContextVar["Stopper | None"] = ContextVar("stopper", default=None)


class Stopped(BaseException):
    """Work was given up. It is no `Exception`, so that a user's handler lets it pass."""


class Stopper:
    """While open, the first signal stops the search, and a second Ctrl-C aborts it."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.reason: str | None = None  # a signal's name, `time_limit`, or what `stop` was given
        self.reserved = 0.0  # seconds of the limit that are kept for writing the results
        self._limit = time_limit or math.inf
        self._started, self._compiled_before = time.perf_counter(), compile_clock.seconds()
        self._stopped_at = math.inf
        self._signalled = self._interruptible = self._ticking = False
        self._replaced: dict[int, Any] = {}
        self._helper = DaemonPool(1)
        self.flags: dict[int, Any] = {}  # that kernels poll, by their `id`

    def __enter__(self) -> Self:
        self._token = current_stopper.set(self)
        if threading.current_thread() is threading.main_thread():
            for name, default in _DEFAULT_HANDLERS.items():
                self._handle(getattr(signal, name, None), default, self._on_signal)
            self._handle(_ALARM, signal.SIG_DFL, self._on_alarm)
            if self._limit < math.inf:
                self._start_ticking()
        return self

    def __exit__(self, *_: object) -> None:
        self._ticking = False
        for number, handler in self._replaced.items():
            signal.signal(number, handler)
        for flag in list(self.flags.values()):
            flag[0] = 1
        self._helper.close()
        current_stopper.reset(self._token)

    def seconds(self) -> float:
        """The time that the search has taken. Compiling does not count."""
        return time.perf_counter() - self._started - self.compile_seconds()

    def compile_seconds(self) -> float:
        return compile_clock.seconds() - self._compiled_before

    def remaining(self) -> float:
        return self._limit - self.reserved - self.seconds()

    def stop(self, reason: str) -> None:
        if self.reason is None:
            self.reason, self._stopped_at = reason, time.perf_counter()

    def due(self) -> bool:
        """Whether to start nothing more."""
        if self.remaining() <= 0:
            self.stop("time_limit")
        return self.reason is not None

    def overdue(self) -> bool:
        """Whether to give up the work in hand too."""
        return self.seconds() > self._limit + _GRACE or (
            time.perf_counter() > self._stopped_at + _GRACE
        )

    def check(self) -> None:
        if self.overdue():
            self.stop("time_limit")
            raise Stopped

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """A block that the time limit does not count. Signals still stop it."""
        limit, self._limit, started = self._limit, math.inf, self.seconds()
        try:
            yield
        finally:
            self._limit = limit + self.seconds() - started

    @contextlib.contextmanager
    def until_signal(self) -> Iterator[None]:
        """A block that gets `Stopped` on a signal, whatever has stopped the search before."""
        if not self._signalled:
            self.reason, self._stopped_at = None, math.inf
        self._interruptible = True
        try:
            with self.loading():
                if self._signalled:
                    raise Stopped
                yield
        finally:
            self._interruptible = False

    def interruptible(self, work: Callable[..., T], *arguments: Any) -> T:
        """Run Python code, which gets `Stopped` wherever it is once it is overdue."""
        self._interruptible = True
        try:
            return work(*arguments)
        finally:
            self._interruptible = False

    def abandonable(self, work: Callable[..., T], *arguments: Any) -> T:
        """Run native code, which nothing can interrupt, on a thread that can be left behind."""
        future = self._helper.submit(work, *arguments)
        while True:
            with contextlib.suppress(TimeoutError):
                future.exception(_TICK)
            if future.done():
                return future.result()
            self.check()

    def _handle(self, number: int | None, default: object, handler: Any) -> None:
        # A host's own handler stays, and so does a signal that is ignored, as under nohup.
        if number is not None and signal.getsignal(number) == default:
            self._replaced[number] = signal.signal(number, handler)

    def _on_signal(self, number: int, _: FrameType | None) -> None:
        if self._signalled and number == signal.SIGINT:
            raise KeyboardInterrupt
        self._signalled = True
        self.stop(signal.Signals(number).name)
        self._start_ticking()

    def _on_alarm(self, _: int, frame: FrameType | None) -> None:
        if self._interruptible and not _is_importing(frame):
            self.check()

    def _start_ticking(self) -> None:
        if _ALARM in self._replaced and not self._ticking:
            self._ticking = True
            # `threading` takes locks, which a signal handler must not.
            _thread.start_new_thread(self._tick, (threading.get_ident(),))

    def _tick(self, searching_thread: int) -> None:
        while self._ticking:
            if self._interruptible and _ALARM is not None and self.overdue():
                signal.pthread_kill(searching_thread, _ALARM)
            time.sleep(_TICK)


def check_stop() -> None:
    """Raise `Stopped` if the search that this work belongs to is overdue."""
    if (stopper := current_stopper.get()) is not None:
        stopper.check()


def _is_importing(frame: FrameType | None) -> bool:
    """An import that is broken off can leave its module unusable."""
    while frame is not None and frame.f_code is not Stopper.interruptible.__code__:
        if frame.f_code.co_filename == "<frozen importlib._bootstrap>":
            return True
        frame = frame.f_back
    return False


def run_abandonably(work: Callable[..., T], *arguments: Any) -> T:
    """Run native code so that the search which it belongs to, if any, can stop without it."""
    stopper = current_stopper.get()
    if stopper is None or threading.current_thread().daemon:  # that thread can be left already
        return work(*arguments)
    return stopper.abandonable(work, *arguments)
