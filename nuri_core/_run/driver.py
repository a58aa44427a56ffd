"""One search from end to end: a round of the engine, or under `--disjoint` several."""

import contextlib
import functools
from collections.abc import Callable, Sequence

from .._base.errors import OUT_OF_MEMORY, NuriError, StorageError
from .._base.log import log
from .._base.notes import gathering
from .._base.stopping import Stopped, Stopper
from .._base.types import Found
from .._engine.engine import Engine
from .._engine.expansion import Aggregate, Cutoff, Expansion, Search
from .._engine.queue import QueueSetup
from .._engine.results import Result, Results
from .._engine.sinks import Aggregating, AllResults, Counting, Sink, Streaming
from .._engine.topk import TopK
from .._graph.copies import without_vertices
from .._graph.graph import Graph
from .._graph.indexing import uses_disk
from .job import Job
from .outcome import Outcome
from .progress import Progress, Watcher
from .ranking import Ranking
from .saving import Saver
from .supervisor import Reserve, Supervisor

# Is given results as they are found. It may raise `Stopped`, once it wants no more.
Emit = Callable[[Expansion, Sequence[Found]], None]


class Driver:
    def __init__(
        self,
        job: Job,
        listener: Callable[[Progress], None] | None = None,
        emit: Emit | None = None,
        reserve: Reserve | None = None,
    ) -> None:
        self._job, self._emit, stopper = job, emit, Stopper(job.settings.time_limit)
        self._watcher = Watcher(stopper.seconds, listener)
        self.outcome = Outcome(job, stopper, job.parts, Ranking(job.graph), self._watcher.timeline)
        self._saver = Saver(self.outcome)
        self._supervisor = Supervisor(self.outcome, self._saver, self._watcher, reserve)

    def run(self, finish: Callable[[Outcome], Results] = Outcome.results) -> Results:
        """The results, whatever stopped the search. A failure of storage is noted in them.

        `finish` is called while signals are still held off, so that it can write them.
        """
        outcome, token = self.outcome, uses_disk.set(self._job.settings.index_cache)
        with outcome.stopper, contextlib.ExitStack() as cleanup:
            cleanup.callback(uses_disk.reset, token)
            try:
                self._search()
            except Stopped:
                pass
            except (StorageError, MemoryError) as error:
                outcome.fail(error if isinstance(error, NuriError) else NuriError(OUT_OF_MEMORY))
            if not outcome.proven:
                outcome.ranking.describe_in_time(outcome.stopper)
                self._saver.note_saved()
            results = finish(outcome)
            log("search ended", status=results.status, candidates=outcome.candidates)
            return results

    def _search(self) -> None:
        graph, ranking, saver = self._job.graph, self.outcome.ranking, self._saver
        with saver, contextlib.closing(self._supervisor):
            with saver.resuming():
                expansion = self._expansion(graph)
                definition = expansion.search.definition
                self._add_notes(definition.call("question_notes", graph))
                for found in saver.resume(expansion):
                    ranking.settle(expansion, found)
                self._supervisor.promotion_due -= self.outcome.candidates
                expansion = self._without(graph, ranking[:]) if ranking else expansion
            sink = self._search_rounds(expansion)
        # A count or a stream keeps no results to show to `notes`, so it is asked only about none.
        if self.outcome.proven and not sink.has_passed_any:
            ranking.describe_in_time(self.outcome.stopper)
            self._add_notes(definition.call("notes", graph, ranking))

    def _add_notes(self, notes: Sequence[str] | None) -> None:
        self.outcome.notes |= {note: note for note in notes or ()}

    def _expansion(self, graph: Graph) -> Expansion:
        job, outcome, call = self._job, self.outcome, self._supervisor.call
        with gathering(outcome.notes):
            computation = outcome.stopper.interruptible(job.definition.prepared, graph)
            search, strategy = Search(graph, computation, job.settings), outcome.parts.expansion
            strategy = search.definition.call("strategy_for", strategy) or strategy
            made: Expansion = call(strategy, search)
        return call(made.for_counting) if job.settings.count else made

    def _without(self, graph: Graph, results: list[Result]) -> Expansion:
        taken = [vertex for result in results for vertex in result.vertex_numbers]
        return self._expansion(self._supervisor.call(without_vertices, graph, taken))

    def _search_rounds(self, expansion: Expansion) -> Sink:
        """Returns the last round's sink."""
        ranking, stopper = self.outcome.ranking, self.outcome.stopper
        try:
            while self._search_round(expansion, sink := self._sink_for(expansion)):
                ranking.settle(expansion, found := sink.results()[0])
                self._saver.settle(expansion, found)
                if stopper.due():
                    raise Stopped
                if stopper.seconds() >= self._saver.due:
                    self._saver.save(None)
                expansion = self._without(expansion.search.graph, ranking[-1:])
        except Stopped:
            self._saver.save_rounds()
            raise
        return sink

    def _sink_for(self, expansion: Expansion) -> Sink:
        settings = self._job.settings
        every = Cutoff(None, False, settings.prune)
        if settings.count:
            self.outcome.counts = (counting := Counting(every, expansion.distinct)).by_score
            return counting
        if self._emit is not None:
            return Streaming(every, expansion.distinct, functools.partial(self._emit, expansion))
        if settings.all:
            return AllResults(every)
        return TopK(settings.wanted, settings.with_ties, settings.prune)

    def _search_round(self, expansion: Expansion, sink: Sink) -> bool:
        """Run one engine until it ends or is stopped. True if another round is to follow."""
        outcome, parts, aggregate = self.outcome, self.outcome.parts, expansion.aggregate()
        every, more = Cutoff(None, False, self._job.settings.prune), False
        first = sink if aggregate is None else Aggregating(every, aggregate)
        setup = QueueSetup(expansion, lambda: first.cutoff, parts.queue_memory, parts.spill_folder)
        with contextlib.closing(parts.queue(setup)) as queue:
            engine = Engine(expansion, first, queue, self._supervisor.call)
            try:
                more = self._run_engine(engine)
                if aggregate is not None:
                    self._conclude(aggregate, sink)
            except OSError as error:  # from a third party's queue or executor
                if self._watcher.is_listening:
                    raise
                raise StorageError(f"The search cannot go on: {error}.") from error
            finally:
                outcome.candidates += engine.candidates
                outcome.spilled += queue.spilled
                outcome.notes |= engine.notes
                self._supervisor.promotion_due -= engine.work
                if not more:
                    outcome.ranking.end_with(expansion, sink)
        return more

    def _run_engine(self, engine: Engine) -> bool:
        """Start or resume, and search. True if another round of `--disjoint` is to follow."""
        settings, outcome, sink = self._job.settings, self.outcome, engine.sink
        if not self._saver.restore(engine):
            engine.merge(engine.call(engine.expansion.roots, sink.cutoff))
        engine.start_dives()
        queue = type(engine.queue).__name__
        log("search started", expansion=outcome.parts.expansion_name, queue=queue)
        finished = self._supervisor.run(engine)
        if not outcome.ranking:
            self._watcher.record(sink.best_score, sink.best_score if finished else outcome.bound)
        if finished and sink and settings.disjoint and len(outcome.ranking) + 1 < (settings.k or 1):
            return True
        outcome.proven = finished
        self._saver.save(engine)
        return False

    def _conclude(self, aggregate: Aggregate, sink: Sink) -> None:
        outcome = self.outcome
        finished, outcome.proven, outcome.bound = outcome.proven, False, None
        outcome.notes["unfinished"] = f"{self._job.name} has no result until it is complete."
        if finished:
            sink.offer(outcome.stopper.interruptible(aggregate.results))
            outcome.proven = True
            del outcome.notes["unfinished"]
