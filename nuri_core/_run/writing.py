"""Writing results in time: a time limit leaves room for it, and a stop cuts it short."""

import contextlib
import time
from collections.abc import Sequence
from typing import Protocol

import attrs

from .._engine.expansion import Expansion
from .._engine.sinks import Sink
from .._graph.graph import Graph
from .._results import Result, Results
from .._stopping import Stopped, Stopper
from .._types import Found
from .ranking import reported, result_of

MANY_RESULTS = 1000
_SAMPLE = 100
_SAFETY = 1.4  # a sample is in the processor's cache, and needs no sorting
_SECONDS_AFTER_STOP = 0.5


class Writer(Protocol):
    def write(self, results: Results) -> None: ...

    def rehearse(self, results: Results) -> None:
        """Do about the work of `write`, to no effect."""


class TimelyWriter:
    def __init__(self, writer: Writer, stopper: Stopper, graph: Graph) -> None:
        self._writer, self._stopper, self._graph = writer, stopper, graph
        self._seconds_each = 0.0

    def seconds_for(self, expansion: Expansion, sink: Sink, blank: Results) -> float:
        """About how long it would take to write what `sink` holds."""
        if len(sink) >= MANY_RESULTS and not self._seconds_each:
            sample, times = sink.sample(_SAMPLE), []
            for _ in range(2):  # the first may import, or fill caches
                started = time.perf_counter()
                self._writer.rehearse(attrs.evolve(blank, results=self._ranked(expansion, sample)))
                times.append(time.perf_counter() - started)
            self._seconds_each = _SAFETY * min(times) / len(sample)
        return self._seconds_each * len(sink)

    def write(self, results: Results, expansion: Expansion | None, sink: Sink | None) -> Results:
        """Returns what was written, which after a stop may be only the best of them."""
        stopper = self._stopper
        if expansion is None or sink is None or len(sink) < MANY_RESULTS:
            self._writer.write(results)
            return results
        if results.status == "complete" or stopper.reason in ("memory", "failure", "executor"):
            with contextlib.suppress(Stopped), stopper.until_signal():
                # Held, each is described only once. A limit keeps them few enough to hold.
                held = attrs.evolve(results, results=list(results)) if stopper.reserved else results
                self._writer.write(held)
                return held
        results = self._shortened(results, expansion, sink)
        self._writer.write(results)
        return results

    def _shortened(self, results: Results, expansion: Expansion, sink: Sink) -> Results:
        stopper, needed = self._stopper, self.seconds_for(expansion, sink, results)
        left = stopper.remaining() + stopper.reserved if stopper.reason == "time_limit" else 0
        count = max(int(len(sink) * (max(left, 0) + _SECONDS_AFTER_STOP) / needed), _SAMPLE)
        best = sink.best(count)
        results = attrs.evolve(results, results=self._ranked(expansion, best))
        if len(best) == len(sink):
            return results
        last, bound = reported(best[-1][0]), results.bound
        if results.status == "complete":
            results = attrs.evolve(results, status="interrupted", stopped_by=stopper.reason)
            bound = last
        note = (
            f"To stop in time, only the best {len(best):,} of the {len(sink):,} results found "
            "were written. --stream writes each as it is found."
        )
        looser = min if results.lower_is_better else max
        bound = None if bound is None else looser(bound, last)
        return attrs.evolve(results, bound=bound, notes=(note, *results.notes))

    def _ranked(self, expansion: Expansion, found: Sequence[Found]) -> list[Result]:
        return [result_of(expansion, x, self._graph, rank) for rank, x in enumerate(found, 1)]
