"""From what the engine found to `Result`s. Describing can be slow, so it waits until asked."""

import contextlib
import functools
import weakref
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, overload

import numpy as np

from .._engine.expansion import Description, Expansion
from .._engine.sinks import Sink
from .._graph.graph import Graph
from .._kernels.strategy import CompiledExpansion
from .._results import Result
from .._stopping import Stopped, Stopper
from .._types import ExactSum, Found, Lowest, Score
from .showing import with_attributes

_QUICK_TO_SORT = 20_000
_BATCH = 64


class Ranking(Sequence[Result]):
    """The results that are described, and then those of the last round that are not yet."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._described: list[Result] = []
        self._length = 0
        self._expansion: Expansion | None = None
        self._top: Sink | None = None
        self._waiting: list[Found] = []  # the best last

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, position: int) -> Result: ...

    @overload
    def __getitem__(self, position: slice) -> list[Result]: ...

    def __getitem__(self, position: int | slice) -> Result | list[Result]:
        if isinstance(position, slice):
            return [self[each] for each in range(self._length)[position]]
        position = range(self._length)[position]
        self._describe(position + 1)
        return self._described[position]

    def __iter__(self) -> Iterator[Result]:
        for start in range(0, self._length, _BATCH):
            self._describe(start + _BATCH)
            yield from self._described[start : start + _BATCH]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def settle(self, expansion: Expansion, found: Found) -> None:
        """Add the result of a round of `--disjoint`."""
        self._described.append(result_of(expansion, found, self._graph, self._length + 1))
        self._length += 1

    def end_with(self, expansion: Expansion, top: Sink) -> None:
        self._expansion, self._top = expansion, top
        self._length += len(top)

    def describe_in_time(self, stopper: Stopper) -> None:
        """Describe what there is time for, so that an error in `describe` is seldom put off."""
        if self._length > _QUICK_TO_SORT and stopper.due():
            return
        # A kernel's own results are all alike, so the first few show any error.
        is_uniform = isinstance(self._expansion, CompiledExpansion)
        with contextlib.suppress(Stopped):
            for count in range(_BATCH, (1 if is_uniform else self._length) + _BATCH, _BATCH):
                stopper.interruptible(self._describe, count)
                stopper.check()

    def _describe(self, count: int) -> None:
        if self._top is not None:
            self._waiting, self._top = list(self._top.results())[::-1], None
        described, waiting = self._described, self._waiting
        while self._expansion is not None and waiting and len(described) < count:
            result = result_of(self._expansion, waiting[-1], self._graph, len(described) + 1)
            del waiting[-1]
            described.append(result)
        if not waiting:
            self._expansion = None  # it may hold much memory


class LongRanking(Sequence[Result]):
    """For `--all`. A `Result` is made when it is asked for, and lives while the user holds it."""

    def __init__(self, graph: Graph, expansion: Expansion, sink: Sink) -> None:
        self._graph, self._expansion, self._sink, self._length = graph, expansion, sink, len(sink)
        self._alive: weakref.WeakValueDictionary[int, Result] = weakref.WeakValueDictionary()

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[each] for each in range(self._length)[position]]
        position = range(self._length)[position]
        if (result := self._alive.get(position)) is None:
            result = undescribed(self._expansion, self._found[position], self._graph, position + 1)
            self._alive[position] = result
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    @functools.cached_property
    def _found(self) -> Sequence[Found]:
        return self._sink.results()


def result_of(expansion: Expansion, found: Found, graph: Graph, rank: int) -> Result:
    score = expansion.reported_score(found)
    score = score if type(score) is int else reported(score)
    return Result(rank, score, graph, _described(expansion, found, graph))


def undescribed(expansion: Expansion, found: Found, graph: Graph, rank: int) -> Result:
    score = reported(expansion.reported_score(found))
    return Result(rank, score, graph, functools.partial(_described, expansion, found, graph))


def _described(expansion: Expansion, found: Found, graph: Graph) -> Description:
    description, show = expansion.describe(found), expansion.search.settings.show
    return with_attributes(description, graph, show) if show else description


def reported_counts(counts: Mapping[Score, int]) -> dict[Score, int]:
    """The best score first. Exact sums that differ may be reported as one number."""
    merged: dict[Score, int] = {}
    for score in counts if None in counts else sorted(counts, reverse=True):
        merged[reported(score)] = merged.get(reported(score), 0) + counts[score]
    return merged


def reported(score: Score) -> Score:
    """A score or bound as users get it."""
    if isinstance(score, Lowest):
        score = score.score
    if isinstance(score, ExactSum):
        return score.nearest()
    return score.item() if isinstance(score, np.generic) else score
