"""Runs the engine: in rounds for `--disjoint`, pausing for progress, checkpoints and stops."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

from .._catalogue import how_to_install
from .._engine.engine import Engine
from .._engine.executors import Executor, ExecutorLost
from .._engine.expansion import Aggregate, Cutoff, Expansion, Search
from .._engine.queue import QueueSetup
from .._engine.sinks import Aggregating, Counting, Sink
from .._errors import OUT_OF_MEMORY, NuriError, StorageError
from .._graph.copies import without_vertices
from .._graph.graph import Graph
from .._log import log
from .._notes import gathering
from .._options import declared, values_of
from .._registry import registry
from .._results import Result, Results, Stats
from .._settings import Settings
from .._stopping import Stopped, Stopper
from .._types import Plain, Score
from .checkpoint import Checkpoint, encode_found
from .computation import call_optional, doubts, prepared, query_remarks
from .parts import Parts
from .progress import Progress, Watcher
from .promotion import Promotion
from .ranking import LongRanking, Ranking, reported, reported_counts
from .sink_choice import TOO_MANY, Emit, ResultMemory, sink_for
from .writing import MANY_RESULTS, TimelyWriter, Writer

_CHECKPOINT_SECONDS = 60.0
_QUESTION = ("k", "with_ties", "all", "disjoint")
_LARGE_GRAPH = 1 << 20  # slots; one kernel call on a smaller graph is over in time for a stop
_PACING_SECONDS = 0.004


class Driver:
    def __init__(
        self,
        name: str,
        graph: Graph,
        computation: Any,
        settings: Settings,
        parts: Parts,
        listener: Callable[[Progress], None] | None,
        writer: Writer | None,
        emit: Emit | None = None,
    ) -> None:
        """With a `writer`, the results are passed to it while signals are still held off, and the
        time limit leaves room for writing them."""
        self.name, self.graph, self.computation = name, graph, computation
        self.settings, self._emit = settings, emit
        self._promotion = Promotion(parts, settings)
        self._stopper = stopper = Stopper(settings.time_limit)
        self._writer = TimelyWriter(writer, stopper, graph) if writer else None
        self._watcher = Watcher(stopper.seconds, listener)
        self._checkpoint: Checkpoint | None = None
        self._executor: Executor | None = None
        self._results = Ranking(graph)
        self._sink: Sink | None = None
        self._last: Expansion | None = None  # which describes the results of `_sink`
        self._long: LongRanking | None = None  # in place of `_results`, if they are very many
        self._rounds: list[Plain] = []  # the settled results of --disjoint, encoded
        self._candidates = self._spilled = 0  # of earlier rounds and runs
        self._proven = self._saved = False
        self._bound: Score = None
        self._notes: dict[str, str] = {}  # by topic, so that each is said once
        self._failure: NuriError | None = None
        self._next_save = math.inf

    @property
    def parts(self) -> Parts:
        return self._promotion.parts

    @property
    def _call(self) -> Callable[..., Any]:
        native = self.parts.expansion.compiled and len(self.graph.neighbors) >= _LARGE_GRAPH
        return self._stopper.abandonable if native else self._stopper.interruptible

    def stop(self) -> None:
        """From any thread."""
        self._stopper.stop("caller")

    @property
    def _ranking(self) -> Sequence[Result]:
        return self._results if self._long is None else self._long

    def run(self, load_seconds: float) -> Results:
        """The results, whatever stopped the search. A failure of storage is noted in them."""
        with self._stopper:
            try:
                self._search()
            except Stopped:
                pass
            except StorageError as error:
                self._fail(error)
            except MemoryError:
                self._fail(NuriError(OUT_OF_MEMORY))
            if not self._proven:
                self._results.describe_in_time(self._stopper)
            results = self._report(load_seconds)
            log("search ended", status=results.status, candidates=self._candidates)
            if self._writer is not None:
                results = self._writer.write(results, self._last, self._sink)
        return results

    def _search(self) -> None:
        path = self.settings.checkpoint
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(lambda: self._executor.close() if self._executor else None)
            if path is not None:
                self._checkpoint = cleanup.enter_context(Checkpoint(path, self.computation))
            with self._resuming():
                expansion = self._expansion(self.graph)
                computation = expansion.search.computation
                self._add_notes(computation, "question_notes")
                if self._checkpoint is not None:
                    expansion = self._resume_rounds(expansion, self._checkpoint)
            self._search_rounds(expansion)
        # A count or a stream keeps no results to show to `notes`, so it is asked only about none.
        if self._proven and (self._ranking or self._sink is None or self._sink.is_empty):
            self._results.describe_in_time(self._stopper)
            self._add_notes(computation, "notes", self._ranking)

    def _add_notes(self, computation: Any, function: str, *arguments: object) -> None:
        notes = call_optional(computation, function, self.graph, *arguments) or ()
        self._notes.update({note: note for note in notes})

    def _resuming(self) -> contextlib.AbstractContextManager[None]:
        """Getting back to where a search was is loading: a short limit must not prevent it."""
        unread = self._checkpoint is not None and self._checkpoint.unread
        return self._stopper.loading() if unread else contextlib.nullcontext()

    def _expansion(self, graph: Graph) -> Expansion:
        with gathering(self._notes):
            computation = self._stopper.interruptible(prepared, self.computation, graph)
        made: Expansion = self._call(
            self.parts.expansion, Search(graph, computation, self.settings)
        )
        return self._call(made.for_counting) if self.settings.count else made

    def _without(self, graph: Graph, results: list[Result]) -> Expansion:
        taken = [vertex for result in results for vertex in result.vertex_numbers]
        return self._expansion(self._call(without_vertices, graph, taken))

    def _resume_rounds(self, whole: Expansion, checkpoint: Checkpoint) -> Expansion:
        self._plan_save()
        saved = checkpoint.open_for(self.name, whole.search, self.parts)
        if checkpoint.note:
            self._notes["resumed"] = checkpoint.note
        if saved is None:
            return whole
        self._candidates, self._spilled = saved["candidates"], saved["spilled"]
        self._promotion.due -= self._candidates
        self._rounds = list(saved["rounds"])
        for score, identity, data in self._rounds:
            self._results.settle(whole, (score, identity, whole.decode(data)))
        return self._without(self.graph, self._results[:]) if self._results else whole

    def _search_rounds(self, expansion: Expansion) -> None:
        try:
            while self._search_round(expansion):
                if self._stopper.due():
                    raise Stopped
                if self._stopper.seconds() >= self._next_save:
                    self._save(None)
                expansion = self._without(expansion.search.graph, self._results[-1:])
        except Stopped:
            if self._rounds and self._checkpoint and not self._checkpoint.unread:
                self._save(None)
            raise

    def _search_round(self, expansion: Expansion) -> bool:
        """Run one engine until it ends or is stopped. True if another round is to follow."""
        settings, parts = self.settings, self.parts
        first = top = self._sink = sink_for(expansion, self._emit)
        self._last = expansion
        if (aggregate := expansion.aggregate()) is not None:
            first = Aggregating(Cutoff(None, False, settings.prune), aggregate)
        setup = QueueSetup(expansion, lambda: first.cutoff, parts.queue_memory, parts.spill_folder)
        more = False
        with contextlib.closing(parts.queue(setup)) as queue:
            engine = Engine(expansion, first, queue, self._call)
            try:
                more = self._run_engine(engine)
                if aggregate is not None:
                    self._conclude(aggregate, top)
            except OSError as error:  # from a third party's queue or executor
                if self._watcher.is_listening:
                    raise
                raise StorageError(f"The search cannot go on: {error}.") from error
            finally:
                self._candidates += engine.candidates
                self._promotion.due -= engine.work
                self._spilled += queue.spilled
                self._notes |= engine.notes
                if settings.all and len(top) > MANY_RESULTS:
                    self._long = LongRanking(self.graph, expansion, top)
                elif not more:
                    self._results.end_with(expansion, top)
        if more:
            found = top.results()[0]
            self._results.settle(expansion, found)
            if self._checkpoint:
                self._rounds.append(encode_found(expansion, found))
        return more

    def _conclude(self, aggregate: Aggregate, sink: Sink) -> None:
        finished, self._proven, self._bound = self._proven, False, None
        self._notes["unfinished"] = f"{self.name} has no result until it is complete."
        if finished:
            sink.offer(self._stopper.interruptible(aggregate.results))
            self._proven = True
            del self._notes["unfinished"]

    def _run_engine(self, engine: Engine) -> bool:
        """Start or resume, and search. True if another round of `--disjoint` is to follow."""
        settings, top = self.settings, engine.sink
        with self._resuming():
            restored = self._checkpoint and self._checkpoint.restore(engine, self._call)
        if not restored:
            engine.merge(self._call(engine.expansion.roots, top.cutoff))
        engine.start_dives()
        log(
            "search started", expansion=self.parts.expansion_name, queue=type(engine.queue).__name__
        )
        finished = self._drive(engine)
        if not finished:
            self._bound = engine.bound()
        if not self._results:
            self._watcher.record(top.best_score, top.best_score if finished else self._bound)
        if finished and top and settings.disjoint and len(self._results) + 1 < (settings.k or 1):
            return True
        self._proven = finished
        self._save(engine)
        return False

    def _drive(self, engine: Engine) -> bool:
        """Search to the end (true), or until something stops it."""
        stopper, queue, watcher, now = self._stopper, engine.queue, self._watcher, time.perf_counter
        pacing = self._writer if self.settings.time_limit else None
        blank = self._report(0.0) if pacing else None
        wake, promotion, memory = 0.0, self._promotion, ResultMemory()

        def should_pause() -> bool:
            if engine.work >= promotion.due:
                return True
            return now() >= wake or stopper.reason is not None or queue.full

        try:
            executor = self._executor_for(engine.expansion)
            if not self._results:
                watcher.look(engine, record=True)
            while True:
                until_next = min(watcher.due, self._next_save) - stopper.seconds()
                until_next = min(until_next, _PACING_SECONDS) if pacing else until_next
                wake = now() + min(until_next, stopper.remaining())
                if engine.run(executor, should_pause):
                    return True
                if queue.full:
                    self._queue_is_full(getattr(queue, "failure", None))
                if pacing and blank is not None:
                    stopper.reserved = pacing.seconds_for(engine.expansion, engine.sink, blank)
                if stopper.due():
                    return False
                if engine.work >= promotion.due:
                    self._promote(engine, executor)
                if stopper.seconds() >= self._next_save:
                    self._save(engine)
                if stopper.seconds() >= watcher.due:
                    watcher.look(engine, record=not self._results)
                    if memory.is_short(engine.sink):
                        self._notes["memory"] = TOO_MANY
                        stopper.stop("memory")
        except ExecutorLost as error:
            self._notes["executor"] = str(error)
            stopper.stop("executor")
        except Stopped:
            pass  # the engine has put back the node that it held
        return False

    def _promote(self, engine: Engine, executor: Executor) -> None:
        compiled = self._promotion.attempt(engine.expansion.search, self._stopper.interruptible)
        if compiled is not None:
            compiled.load_plan(engine.expansion.save_plan())
            engine.call = self._call
            engine.switch(compiled, compiled.adopt)
            engine.start_dives()
            executor.switch(compiled)
            log("search goes on compiled", expansion=self.parts.expansion_name)
        elif self._promotion.note:
            self._notes["compiling"] = self._promotion.note

    def _queue_is_full(self, failure: StorageError | None) -> None:
        if failure is not None:
            return self._fail(failure)
        installed = "virtual" in registry().parts["queue"]
        self._notes["memory"] = (
            "The queue reached its memory limit. Raise --queue-memory, or let it spill to disk "
            f"with --queue virtual.{'' if installed else how_to_install('queue', 'virtual')}"
        )
        self._stopper.stop("memory")

    def _fail(self, error: NuriError) -> None:
        self._failure = self._failure or error
        self._notes[str(error)] = str(error)
        self._stopper.stop("failure")

    def _executor_for(self, expansion: Expansion) -> Executor:
        if self._executor is None:
            with self._stopper.loading():  # a cluster takes seconds to start
                self._executor = self.parts.executor(expansion)
        else:
            self._executor.switch(expansion)
        return self._executor

    def _save(self, engine: Engine | None) -> None:
        """With no engine, the search is saved between two rounds."""
        if self._checkpoint is None:
            return
        candidates = self._candidates + (engine.candidates if engine else 0)
        spilled = self._spilled + (engine.queue.spilled if engine else 0)
        try:
            self._checkpoint.save(engine, self._rounds, candidates, spilled)
            self._saved = True
        except StorageError as error:
            self._saved = False
            self._fail(error)
        self._plan_save()

    def _plan_save(self) -> None:
        every = self.settings.checkpoint_every or _CHECKPOINT_SECONDS
        self._next_save = self._stopper.seconds() + every

    def _report(self, load_seconds: float) -> Results:
        stopper, sink = self._stopper, self._sink
        stopped_by = None if self._proven else stopper.reason
        status = "time_limit" if stopped_by == "time_limit" else "interrupted"
        status = "complete" if self._proven else status
        notes = list(self._notes.values())
        if not self._proven:
            if stopped_by == "time_limit" and stopper.reserved > stopper.seconds() / 4:
                notes.append("Part of the time limit was kept for writing so many results.")
            if self._checkpoint and self._saved:
                notes.append(f"Saved to {self._checkpoint.path}: the same command goes on.")
        times = load_seconds, stopper.compile_seconds(), stopper.seconds()
        question = {name: getattr(self.settings, name) for name in _QUESTION}
        return Results(
            computation=self.name,
            options={**question, **values_of(self.computation)},
            graph=self.graph,
            status=status,
            bound=reported(self._bound),
            stats=Stats(self._candidates, self._spilled, *times, self.parts.expansion_name),
            notes=(
                *notes,
                *doubts(self.computation),
                *self.graph.origin.remarks,
                *query_remarks(self.computation),
            ),
            timeline=tuple(self._watcher.timeline),
            lower_is_better=bool(declared(self.computation, "lower_is_better", False)),
            results=self._ranking,
            counts=reported_counts(sink.by_score) if isinstance(sink, Counting) else None,
            columns=declared(self.computation, "table_columns", ()),
            stopped_by=stopped_by,
            failure=self._failure,
        )
