"""Ctrl-C and SIGTERM as a flag, since an exception could strike in the middle of a step."""

import signal
import threading
from types import FrameType
from typing import Any, Self


class StopSignals:
    """While open, the first signal sets `received`, and a second Ctrl-C aborts."""

    def __init__(self) -> None:
        self.received: str | None = None
        self._replaced: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
            for number, default in defaults.items():
                if signal.getsignal(number) == default:  # a host's own handler stays
                    self._replaced[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self.received and number == signal.SIGINT:
            raise KeyboardInterrupt
        self.received = signal.Signals(number).name
