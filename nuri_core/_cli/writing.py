"""Writing results in time: a time limit leaves some for it, and a stop cuts it short."""

import contextlib
import heapq
import time
from collections.abc import Sequence

import attrs

from .._base.stopping import Stopped
from .._base.types import Found
from .._engine.expansion import Expansion
from .._engine.results import Results
from .._engine.rows import ResultRows, ranked
from .._engine.sinks import AllResults, Sink, in_order
from .._run.outcome import Outcome
from .._run.ranking import MANY_RESULTS, result_of
from .deliveries import RankingDelivery

_SAMPLE = 100
_SAFETY = 1.4  # a sample is in the processor's cache, and needs no sorting
_SECONDS_AFTER_STOP = 0.5


class TimelyWriter:
    def __init__(self, delivery: RankingDelivery) -> None:
        self._delivery, self._seconds_each = delivery, 0.0

    def seconds_for(self, outcome: Outcome, expansion: Expansion, sink: Sink) -> float:
        """About how long it would take to write what `sink` holds."""
        if len(sink) >= MANY_RESULTS and not self._seconds_each:
            sample, times = sink.sample(_SAMPLE), []
            for _ in range(2):  # the first may import, or fill caches
                started = time.perf_counter()
                self._delivery.rehearse(_with(outcome.results(), expansion, sample))
                times.append(time.perf_counter() - started)
            self._seconds_each = _SAFETY * min(times) / len(sample)
        return self._seconds_each * len(sink)

    def write(self, outcome: Outcome) -> Results:
        """Returns what was written, which after a stop may be only the best of the results."""
        stopper, last = outcome.stopper, outcome.ranking.last_round
        if (
            not outcome.proven
            and stopper.reason == "time_limit"
            and stopper.reserved > stopper.seconds() / 4
        ):
            outcome.notes["writing"] = (
                "Part of the time limit was kept for writing so many results."
            )
        results = outcome.results()
        if last is not None and len(last[1]) >= MANY_RESULTS:
            if outcome.proven or stopper.reason in ("memory", "failure", "executor"):
                with contextlib.suppress(Stopped), stopper.until_signal():
                    # Held, each is described only once. A limit keeps them few enough to hold.
                    held = (
                        attrs.evolve(results, results=list(results))
                        if stopper.reserved
                        else results
                    )
                    self._delivery.write(held)
                    return held
            results = self._shortened(outcome, *last)
        self._delivery.write(results)
        return results

    def _shortened(self, outcome: Outcome, expansion: Expansion, sink: Sink) -> Results:
        stopper, needed = outcome.stopper, self.seconds_for(outcome, expansion, sink)
        left = stopper.remaining() + stopper.reserved if stopper.reason == "time_limit" else 0
        best = _best(
            sink, max(int(len(sink) * (max(left, 0) + _SECONDS_AFTER_STOP) / needed), _SAMPLE)
        )
        if len(best) < len(sink):
            if outcome.proven or outcome.bound is not None:
                outcome.bound = best[-1][0] if outcome.proven else max(outcome.bound, best[-1][0])
            outcome.proven = False
            outcome.notes["writing"] = (
                f"To stop in time, only the best {len(best):,} of the {len(sink):,} results found "
                "were written. --stream writes each as it is found."
            )
        return _with(outcome.results(), expansion, best)


def _best(sink: Sink, count: int) -> Sequence[Found]:
    """Without the time that it takes to sort them all."""
    pieces = sink.pieces if isinstance(sink, AllResults) else []
    if sum(map(len, pieces)) < len(sink):
        return in_order(heapq.nlargest(count, sink.sample(len(sink)), key=lambda found: found[0]))
    kept, floor = list[ResultRows](), None
    for piece in pieces:
        kept += filter(len, [piece if floor is None else piece[piece.units > floor]])
        if sum(map(len, kept)) > 2 * count:
            kept = [ranked(kept)[:count]]
            floor = kept[0].units[-1]
    return ranked(kept)[:count]  # type: ignore[no-any-return]


def _with(results: Results, expansion: Expansion, found: Sequence[Found]) -> Results:
    listed = [result_of(expansion, x, results.graph, rank) for rank, x in enumerate(found, 1)]
    return attrs.evolve(results, results=listed)
