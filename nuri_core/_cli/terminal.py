"""Logs and live progress, on standard error."""

import contextlib
import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from .._base.log import logger
from .._base.text import printable, score_text
from .._graph.source import reading_listener
from .._run.progress import Progress
from .streams import say

_SHOW_AFTER = 1.0  # seconds
_BAR = 24


def terminal_width() -> int | None:
    """None when the output is piped, and so must be whole."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_HANDLER = _Handler()


def listen_to_logs(verbosity: int) -> None:
    logger.addHandler(_HANDLER)
    logger.propagate = False
    levels = {-1: logging.ERROR, 0: logging.WARNING}
    logger.setLevel(levels.get(verbosity, logging.INFO))


@contextlib.contextmanager
def live_display(wanted: bool) -> Iterator[Callable[[Progress], None] | None]:
    """Shows reading and then searching on one line, once either has taken a second."""
    if not wanted or not sys.stderr.isatty():
        yield None
        return
    display = _Display()
    token = reading_listener.set(display.reading)
    try:
        yield display.searching
    finally:
        reading_listener.reset(token)
        display.close()


class _Display:
    def __init__(self) -> None:
        self._due = time.perf_counter() + _SHOW_AFTER / 3
        self._live: Any = None

    def reading(self, name: str, share: float) -> None:
        if time.perf_counter() >= self._due:
            bar = ("#" * int(share * _BAR)).ljust(_BAR, "-")
            self._show(f"[{bar}] {share:4.0%} reading {name}")

    def searching(self, progress: Progress) -> None:
        if self._live is None and progress.seconds < _SHOW_AFTER:
            return
        best, bound = ("-" if x is None else score_text(x) for x in (progress.best, progress.bound))
        rate = progress.candidates / max(progress.seconds, 1e-3)
        self._show(
            f"{progress.seconds:.0f} s  best {best}  bound {bound}  "
            f"{rate:,.0f} candidates/s  queue {progress.queued:,}"
        )

    def close(self) -> None:
        if self._live is not None:
            with contextlib.suppress(OSError, SystemExit):
                self._live.stop()

    def _show(self, line: str) -> None:
        with contextlib.suppress(OSError, SystemExit):  # rich exits when a terminal is closed
            self._draw(line)

    def _draw(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            self._live = Live(
                console=console, transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._live.start()
        self._live.update(Text(printable(line), no_wrap=True, overflow="ellipsis"), refresh=True)
        self._due = time.perf_counter() + 0.1
