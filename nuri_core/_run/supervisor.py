"""Runs one engine, pausing it for progress, checkpoints, memory and stops."""

import math
import time
from collections.abc import Callable
from typing import Any

from .._base.log import log
from .._base.machine import available_memory
from .._base.stopping import Stopped
from .._engine.engine import Engine
from .._engine.executors import Executor, ExecutorLost
from .._engine.expansion import Expansion
from .._engine.sinks import Sink
from .._hooks.catalogue import how_to_install
from .._hooks.registry import registry, service
from .outcome import Outcome
from .progress import Watcher
from .saving import Saver

# The seconds of a time limit to keep for writing the results so far.
Reserve = Callable[[Outcome, Expansion, Sink], float]
_LARGE_GRAPH = 1 << 20  # slots; one kernel call on a smaller graph is over in time for a stop
_RESERVING_SECONDS = 0.004
_MANY = 100_000  # results
_SORTING_FACTOR = 4  # to sort and show results takes so many times the memory that they hold
_TOO_MANY = (
    "The results would not fit in memory, so these are only some. "
    "To count them all, use --count; to write them all, use --stream."
)


class Supervisor:
    def __init__(
        self, outcome: Outcome, saver: Saver, watcher: Watcher, reserve: Reserve | None
    ) -> None:
        self._outcome, self._saver, self._watcher = outcome, saver, watcher
        self._reserve = reserve if outcome.job.settings.time_limit else None
        self._executor: Executor | None = None
        self._memory_at_first: int | None = None
        self.promotion_due = math.inf  # the work of the next engine, after which to go on compiled
        if outcome.parts.expansion.calls_functions:
            self.promotion_due = service("promotion").promotion_due(outcome.job)

    @property
    def call(self) -> Callable[..., Any]:
        """How to call the strategy, so that a stop need not wait for it."""
        outcome, stopper = self._outcome, self._outcome.stopper
        is_large = len(outcome.job.graph.neighbors) >= _LARGE_GRAPH
        is_native = outcome.parts.expansion.compiled
        return stopper.abandonable if is_native and is_large else stopper.interruptible

    def run(self, engine: Engine) -> bool:
        """Search to the end (true), or until something stops it."""
        stopper, watcher, now = self._outcome.stopper, self._watcher, time.perf_counter
        wake, queue = 0.0, engine.queue

        def should_pause() -> bool:
            if engine.work >= self.promotion_due:
                return True
            return now() >= wake or stopper.reason is not None or queue.full

        try:
            executor = self._executor_for(engine.expansion)
            if not self._outcome.ranking:
                watcher.look(engine, record=True)
            while True:
                until_due = min(watcher.due, self._saver.due) - stopper.seconds()
                longest = _RESERVING_SECONDS if self._reserve else math.inf
                wake = now() + min(until_due, longest, stopper.remaining())
                if engine.run(executor, should_pause):
                    return True
                if not self._pause(engine, executor):
                    break
        except ExecutorLost as error:
            self._stop("executor", str(error))
        except Stopped:
            pass  # the engine has put back the node that it held
        self._outcome.bound = engine.bound()
        if engine.expansion.calls_functions:
            service("advice").advise(engine, self._outcome)
        return False

    def close(self) -> None:
        if self._executor is not None:
            self._executor.close()

    def _pause(self, engine: Engine, executor: Executor) -> bool:
        """Do what is due. False if the search is to stop."""
        stopper = self._outcome.stopper
        if engine.queue.full:
            self._queue_is_full(getattr(engine.queue, "failure", None))
        if self._reserve:
            stopper.reserved = self._reserve(self._outcome, engine.expansion, engine.sink)
        if stopper.due():
            return False
        if engine.work >= self.promotion_due:
            self._promote(engine, executor)
        if stopper.seconds() >= self._saver.due:
            self._saver.save(engine)
        if stopper.seconds() >= self._watcher.due:
            self._watcher.look(engine, record=not self._outcome.ranking)
            if len(engine.sink) >= _MANY and self._is_short_of_memory():
                self._stop("memory", _TOO_MANY)
        return True

    def _promote(self, engine: Engine, executor: Executor) -> None:
        self.promotion_due = math.inf
        compiled = service("promotion").promoted(engine.expansion.search, self._outcome)
        if compiled is not None:
            compiled.load_plan(engine.expansion.save_plan())
            engine.call = self.call
            engine.switch(compiled, compiled.adopt)
            engine.start_dives()
            executor.switch(compiled)
            log("search goes on compiled", expansion=self._outcome.parts.expansion_name)

    def _is_short_of_memory(self) -> bool:
        available = available_memory()
        self._memory_at_first = self._memory_at_first or available
        return _SORTING_FACTOR * (self._memory_at_first - available) > available

    def _queue_is_full(self, failure: Any) -> None:
        if failure is not None:
            return self._outcome.fail(failure)
        missing = registry().find("queue", "virtual") is None
        self._stop(
            "memory",
            "The queue reached its memory limit. Raise --queue-memory, or let it spill to disk "
            f"with --queue virtual.{how_to_install('queue', 'virtual') * missing}",
        )

    def _stop(self, reason: str, note: str) -> None:
        self._outcome.notes[reason] = note
        self._outcome.stopper.stop(reason)

    def _executor_for(self, expansion: Expansion) -> Executor:
        if self._executor is None:
            with self._outcome.stopper.loading():  # a cluster takes seconds to start
                self._executor = self._outcome.parts.executor(expansion)
        else:
            self._executor.switch(expansion)
        return self._executor
