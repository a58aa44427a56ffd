"""A search as a generator. The engine runs on a thread, and waits for the loop."""

import contextlib
import contextvars
import itertools
import queue
import threading
import warnings
from collections.abc import Generator, Sequence
from typing import Any

from .._base.stopping import Stopped
from .._base.types import Found
from .._engine.expansion import Expansion
from .._engine.results import Result, Results
from .._engine.tally import count_verdict
from .._run.driver import Driver
from .._run.job import Job
from .._run.ranking import result_of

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
                hand(driver.run())
            except BaseException as error:
                hand(error)

    driver, ranks = Driver(job, emit=emit), itertools.count(1)
    thread = threading.Thread(target=contextvars.copy_context().run, args=[search], daemon=True)
    thread.start()
    try:
        while isinstance(item := handed.get(), tuple):
            for found in item[1]:
                yield result_of(item[0], found, job.graph, next(ranks), at_once=False)
    finally:
        driver.outcome.stopper.stop("caller")
        left.set()
        thread.join(_CLOSING_SECONDS)
    if failure := item._failure if isinstance(item, Results) else item:
        raise failure
    if item.status != "complete":
        warnings.warn(count_verdict(item.status, next(ranks) - 1, "yielded"), stacklevel=2)
