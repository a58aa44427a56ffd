"""A search as a generator. The engine runs on a thread, and waits for the loop."""

import contextlib
import contextvars
import itertools
import queue
import threading
import warnings
from collections.abc import Generator, Sequence
from typing import Any

from .._engine.expansion import Expansion
from .._results import Result, Results
from .._stopping import Stopped
from .._tally import count_verdict
from .._types import Found
from .job import Job
from .ranking import undescribed

_STEPS_AHEAD = 32
_WAITING_SECONDS = 0.02
_CLOSING_SECONDS = 0.2


def results_of(job: Job) -> Generator[Result, None, None]:
    handed: queue.Queue[Any] = queue.Queue(_STEPS_AHEAD)
    left = threading.Event()

    def hand(item: object) -> None:
        while not left.is_set():
            with contextlib.suppress(queue.Full):
                return handed.put(item, timeout=_WAITING_SECONDS)
        raise Stopped

    def emit(expansion: Expansion, results: Sequence[Found]) -> None:
        hand((expansion, results))

    def search() -> None:
        with contextlib.suppress(Stopped):
            try:
                hand(job.run(driver))
            except BaseException as error:
                hand(error)

    driver, ranks = job.driver(emit=emit), itertools.count(1)
    thread = threading.Thread(target=contextvars.copy_context().run, args=[search], daemon=True)
    thread.start()
    try:
        while isinstance(item := handed.get(), tuple):
            for found in item[1]:
                yield undescribed(item[0], found, job.graph, next(ranks))
    finally:
        driver.stop()
        left.set()
        thread.join(_CLOSING_SECONDS)
    if failure := item._failure if isinstance(item, Results) else item:
        raise failure
    if item.status != "complete":
        warnings.warn(count_verdict(item.status, next(ranks) - 1, "yielded"), stacklevel=2)
