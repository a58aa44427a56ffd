"""Runs the engine: in rounds for `--disjoint`, pausing for the clock, signals and checkpoints."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .._compile_clock import compile_clock
from .._engine.engine import Engine
from .._engine.executors import Executor, ExecutorLost
from .._engine.expansion import Expansion, Search
from .._engine.queue import QueueSetup
from .._engine.topk import TopK
from .._graph.graph import Graph, without_vertices
from .._log import log
from .._options import values_of
from .._registry import how_to_install, registry
from .._results import Result, Results, Stats
from .._settings import Settings
from .._types import Found, Plain, Score
from .checkpoint import Checkpoint, encode_found, identity_of
from .computation import call_optional, prepared
from .parts import Parts
from .progress import Progress, Watcher
from .signals import StopSignals

_CHECKPOINT_SECONDS = 60.0
_QUESTION = ("k", "with_ties", "all", "disjoint")


class Driver:
    def __init__(
        self,
        name: str,
        graph: Graph,
        computation: Any,
        settings: Settings,
        parts: Parts,
        listener: Callable[[Progress], None] | None,
    ) -> None:
        self.name, self.graph, self.computation = name, graph, computation
        self.settings, self.parts = settings, parts
        self._started, self._compiled_before = time.perf_counter(), compile_clock.seconds()
        self._watcher = Watcher(self._seconds, listener)
        self._signals = StopSignals()
        self._checkpoint: Checkpoint | None = None
        self._executor: Executor | None = None
        self._results: list[Result] = []
        self._rounds: list[Plain] = []  # the settled results of --disjoint, encoded
        self._candidates = self._spilled = 0  # of earlier rounds and runs
        self._stopped_by: str | None = None
        self._bound: Score = None
        self._notes: list[str] = []
        self._next_save = math.inf

    def run(self, load_seconds: float) -> Results:
        with contextlib.ExitStack() as cleanup:
            cleanup.enter_context(self._signals)
            cleanup.callback(lambda: self._executor.close() if self._executor else None)
            whole = expansion = self._expansion(self.graph)
            if self.settings.checkpoint is not None:
                identity = identity_of(self.name, whole.search, self.parts)
                self._checkpoint = Checkpoint(self.settings.checkpoint, identity)
                cleanup.enter_context(self._checkpoint)
                expansion = self._resume_rounds(whole, self._checkpoint)
            while self._search_round(expansion):
                expansion = self._without(expansion.search.graph, self._results[-1:])
        if self._stopped_by is None:
            notes = call_optional(whole.search.computation, "notes", self.graph, self._results)
            self._notes += notes or ()
        return self._report(load_seconds)

    def _seconds(self) -> float:
        return time.perf_counter() - self._started - self._compile_seconds()

    def _compile_seconds(self) -> float:
        return compile_clock.seconds() - self._compiled_before

    def _expansion(self, graph: Graph) -> Expansion:
        return self.parts.expansion(Search(graph, prepared(self.computation, graph), self.settings))

    def _without(self, graph: Graph, results: list[Result]) -> Expansion:
        taken = [vertex for result in results for vertex in result.vertex_numbers]
        return self._expansion(without_vertices(graph, taken))

    def _resume_rounds(self, whole: Expansion, checkpoint: Checkpoint) -> Expansion:
        self._plan_save()
        if checkpoint.saved is None:
            return whole
        self._notes.append(f"Resumed from {checkpoint.path}.")
        self._candidates, self._spilled = (checkpoint.saved[x] for x in ("candidates", "spilled"))
        self._rounds = list(checkpoint.saved["rounds"])
        self._keep(whole, [(score, key, whole.decode(data)) for score, key, data in self._rounds])
        return self._without(self.graph, self._results) if self._results else whole

    def _search_round(self, expansion: Expansion) -> bool:
        """Run one engine until it ends or is stopped. True if another round is to follow."""
        settings, parts = self.settings, self.parts
        top = TopK(settings.wanted, settings.with_ties, settings.prune)
        setup = QueueSetup(expansion, lambda: top.cutoff, parts.queue_memory, parts.spill_folder)
        with contextlib.closing(parts.queue(setup)) as queue:
            engine = Engine(expansion, top, queue)
            if not (self._checkpoint and self._checkpoint.restore(engine)):
                engine.merge(expansion.roots(top.cutoff))
            log("search started", expansion=parts.expansion_name, queue=type(queue).__name__)
            self._stopped_by = self._drive(engine)
            if self._stopped_by:
                self._bound = engine.bound()
            if not self._results:
                self._watcher.record(
                    top.best_score, self._bound if self._stopped_by else top.best_score
                )
            found = top.results()
            unfilled = settings.disjoint and len(self._results) + 1 < (settings.k or 1)
            more = bool(found) and unfilled and not self._stopped_by
            if not more:
                self._save(engine)
            self._candidates += engine.candidates
            self._spilled += queue.spilled
        self._keep(expansion, found)
        if more and self._checkpoint:
            self._rounds.append(encode_found(expansion, found[0]))
        return more

    def _drive(self, engine: Engine) -> str | None:
        """Search to the end, or say what stopped it."""
        signals, queue, watcher, now = self._signals, engine.queue, self._watcher, time.perf_counter
        limit = self.settings.time_limit or math.inf
        wake = 0.0

        def should_pause() -> bool:
            return now() >= wake or signals.received is not None or queue.full

        try:
            executor = self._executor_for(engine.expansion)
            while True:
                if not self._results or self._seconds() >= watcher.due:
                    watcher.look(engine, record=not self._results)
                wake = now() + min(limit, watcher.due, self._next_save) - self._seconds()
                if engine.run(executor, should_pause):
                    return None
                if signals.received or self._seconds() >= limit:
                    return signals.received or "time_limit"
                if queue.full:
                    self._notes.append(_out_of_memory())
                    return "memory"
                if self._seconds() >= self._next_save:
                    self._save(engine)
        except ExecutorLost as error:
            self._notes.append(str(error))
            return "executor"

    def _executor_for(self, expansion: Expansion) -> Executor:
        if self._executor is None:
            self._executor = self.parts.executor(expansion)
        else:
            self._executor.switch(expansion)
        return self._executor

    def _save(self, engine: Engine) -> None:
        if self._checkpoint is not None:
            counts = self._candidates + engine.candidates, self._spilled + engine.queue.spilled
            self._checkpoint.save(engine, self._rounds, *counts)
            self._plan_save()

    def _plan_save(self) -> None:
        self._next_save = self._seconds() + (self.settings.checkpoint_every or _CHECKPOINT_SECONDS)

    def _keep(self, expansion: Expansion, results: list[Found]) -> None:
        for found in results:
            score = found[0].item() if isinstance(found[0], np.generic) else found[0]
            rank = len(self._results) + 1
            self._results.append(Result(rank, score, self.graph, expansion.describe(found)))

    def _report(self, load_seconds: float) -> Results:
        stopped_by = self._stopped_by
        status = {None: "complete", "time_limit": "time_limit"}.get(stopped_by, "interrupted")
        if stopped_by and self._checkpoint:
            self._notes.append(f"Saved to {self._checkpoint.path}: the same command goes on.")
        log("search ended", status=status, candidates=self._candidates)
        times = load_seconds, self._compile_seconds(), self._seconds()
        question = {name: getattr(self.settings, name) for name in _QUESTION}
        return Results(
            computation=self.name,
            options={**question, **values_of(self.computation)},
            graph=self.graph,
            status=status,
            bound=self._bound,
            stats=Stats(self._candidates, self._spilled, *times),
            notes=tuple(self._notes),
            timeline=tuple(self._watcher.timeline),
            results=self._results,
            stopped_by=stopped_by,
        )


def _out_of_memory() -> str:
    installed = "virtual" in registry().parts["queue"]
    return (
        "The queue reached its memory limit. Raise --queue-memory, or let it spill to disk with "
        f"--queue virtual.{'' if installed else how_to_install('queue', 'virtual')}"
    )
