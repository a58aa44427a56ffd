"""From what the engine found to `Result`s. Describing can be slow, so it waits until asked."""

import contextlib
import functools
import weakref
from collections.abc import MutableMapping, Sequence
from typing import Any

import numpy as np

from .._base.stopping import Stopped, Stopper
from .._base.types import ExactSum, Found, Lowest, Score
from .._engine.expansion import Description, Expansion
from .._engine.results import Result
from .._engine.sinks import Sink
from .._graph.graph import Graph
from .._hooks.registry import service

MANY_RESULTS = 1000
_QUICK_TO_SORT = 20_000
_SAMPLE = 64


class Ranking(Sequence[Result]):
    """The settled results of `--disjoint`, and then those of the last round's sink."""

    def __init__(self, graph: Graph) -> None:
        self.last_round: tuple[Expansion, Sink] | None = None
        self._graph, self._settled, self._length = graph, 0, 0
        self._made: MutableMapping[int, Result] = {}  # by position
        self._found: Sequence[Found] = ()

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, position: Any) -> Any:
        position = range(self._length)[position]
        if isinstance(position, range):
            return [self[each] for each in position]
        if (result := self._made.get(position)) is None:
            assert self.last_round is not None
            expansion, sink = self.last_round
            self._found = self._found or sink.results()
            found, is_kept = self._found[position - self._settled], type(self._made) is dict
            result = result_of(expansion, found, self._graph, position + 1, is_kept)
            self._made[position] = result
            if is_kept and len(self._made) == self._length:
                self.last_round, self._found = None, ()  # they may hold much memory
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def settle(self, expansion: Expansion, found: Found) -> None:
        self._made[self._length] = result_of(expansion, found, self._graph, self._length + 1)
        self._settled = self._length = self._length + 1

    def end_with(self, expansion: Expansion, sink: Sink) -> None:
        self.last_round = (expansion, sink) if len(sink) else None
        self._length += len(sink)
        if sink.cutoff.k is None and len(sink) > MANY_RESULTS:  # each lives while it is held
            self._made = weakref.WeakValueDictionary()

    def describe_in_time(self, stopper: Stopper) -> None:
        """Describe what there is time for, so that an error in `describe` is seldom put off."""
        is_slow = type(self._made) is not dict or (self._length > _QUICK_TO_SORT and stopper.due())
        if self.last_round is None or is_slow:
            return
        # A kernel's own results are all alike, so the first few show any error.
        is_uniform = self.last_round[0].compiled and not self.last_round[0].calls_functions
        with contextlib.suppress(Stopped):
            for start in range(
                self._settled, self._settled + 1 if is_uniform else len(self), _SAMPLE
            ):
                stopper.interruptible(self.__getitem__, slice(start, start + _SAMPLE))
                stopper.check()


def result_of(
    expansion: Expansion, found: Found, graph: Graph, rank: int, at_once: bool = True
) -> Result:
    """Unless `at_once`, it is described when it is first looked at."""
    describe = functools.partial(_described, expansion, found, graph)
    score = reported(expansion.reported_score(found))
    return Result(rank, score, graph, describe() if at_once else describe)


def _described(expansion: Expansion, found: Found, graph: Graph) -> Description:
    description, show = expansion.describe(found), expansion.search.settings.show
    return service("showing").with_attributes(description, graph, show) if show else description


def reported(score: Score) -> Score:
    """A score or bound as users get it."""
    if isinstance(score, Lowest):
        score = score.score
    if isinstance(score, ExactSum):
        return score.nearest()
    return score.item() if isinstance(score, np.generic) else score
