"""Watching a search: snapshots for the caller, and a timeline for reports."""

from collections.abc import Callable

import attrs

from .._base.types import Score
from .._engine.engine import Engine
from .ranking import reported

_FIRST_LOOK = 0.002
_LONGEST_GAP = 0.2
_SCAN_SHARE = 50  # finding the bound may take one part in this many of the time


@attrs.frozen
class Progress:
    seconds: float
    best: Score
    bound: Score
    candidates: int
    queued: int


class Watcher:
    """Looks at the engine at growing intervals."""

    def __init__(
        self, clock: Callable[[], float], listener: Callable[[Progress], None] | None
    ) -> None:
        self.due = _FIRST_LOOK
        self.timeline: list[tuple[float, Score, Score]] = []
        self.is_listening = False  # so that an error of the listener is not taken for the search's
        self._clock = clock
        self._listener = listener
        self._bound: Score = None
        self._next_scan = 0.0

    def look(self, engine: Engine, record: bool) -> None:
        now, best = self._clock(), reported(engine.sink.best_score)
        if now >= self._next_scan:
            self._bound = reported(engine.bound())
            self._next_scan = now + _SCAN_SHARE * (self._clock() - now)
        if record:
            self.record(best, self._bound)
        if self._listener is not None:
            self.is_listening = True
            self._listener(Progress(now, best, self._bound, engine.candidates, len(engine.queue)))
            self.is_listening = False
        self.due = self._clock() + min(now / 3, _LONGEST_GAP)

    def record(self, best: Score, bound: Score) -> None:
        best, bound = reported(best), reported(bound)
        if [point[1:] for point in self.timeline[-2:]] == [(best, bound)] * 2:
            self.timeline.pop()  # a level stretch needs only its two ends
        self.timeline.append((self._clock(), best, bound))
