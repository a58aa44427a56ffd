"""Choosing the sink of a search, and watching one that keeps everything."""

import functools
from collections.abc import Callable, Sequence

from .._engine.expansion import Cutoff, Expansion
from .._engine.sinks import AllResults, Counting, Sink, Streaming
from .._engine.topk import TopK
from .._machine import available_memory
from .._types import Found

# Is given results as they are found. It may raise `Stopped`, once it wants no more.
Emit = Callable[[Expansion, Sequence[Found]], None]
TOO_MANY = (
    "The results would not fit in memory, so these are only some. "
    "To count them all, use --count; to write them all, use --stream."
)
_MANY = 100_000
_ROOM_TO_SORT = 4  # times what they hold


def sink_for(expansion: Expansion, emit: Emit | None) -> Sink:
    settings = expansion.search.settings
    every = Cutoff(None, False, settings.prune)
    if settings.count:
        return Counting(every, expansion.distinct)
    if emit is not None:
        return Streaming(every, expansion.distinct, functools.partial(emit, expansion))
    if settings.all:
        return AllResults(every)
    return TopK(settings.wanted, settings.with_ties, settings.prune)


class ResultMemory:
    """Whether more results would leave too little memory to sort and show them."""

    def __init__(self) -> None:
        self._at_first: int | None = None

    def is_short(self, sink: Sink) -> bool:
        if len(sink) < _MANY:
            return False
        available = available_memory()
        self._at_first = self._at_first or available
        return _ROOM_TO_SORT * (self._at_first - available) > available
