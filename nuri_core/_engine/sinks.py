"""Where results go. The top k is one sink; these are for when every result is wanted."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._base.types import Found, Plain, Score
from .expansion import Aggregate, Cutoff
from .rows import ResultRows, multiplicity, ranked


class Sink:
    """Takes the results of each step. Strategies see only its cutoff."""

    def __init__(self, cutoff: Cutoff) -> None:
        self.cutoff = cutoff
        self.best_score: Score = None
        self.has_passed_any = False  # whether it has had a result that it does not hold

    def __len__(self) -> int:
        """How many results it holds."""
        return 0

    def offer(self, results: Sequence[Found]) -> None:
        raise NotImplementedError

    def sample(self, count: int) -> list[Found]:
        return []

    def results(self) -> Sequence[Found]:
        """Those that it holds, best first."""
        return ()

    def save(self) -> Plain:
        """What it knows beside `results`, for a checkpoint."""
        return None

    def load(self, saved: Plain) -> None:
        return

    def _notice(self, scores: Iterable[Score]) -> None:
        self.best_score = max(
            (x for x in (self.best_score, *scores) if x is not None), default=None
        )


class AllResults(Sink):
    """Keeps every result once. Those that come as arrays stay so."""

    def __init__(self, cutoff: Cutoff) -> None:
        super().__init__(cutoff)
        self._single: dict[Plain, Found] = {}  # by identity
        self.pieces: list[ResultRows] = []  # the others
        self._in_pieces = 0

    def __len__(self) -> int:
        return len(self._single) + self._in_pieces

    def offer(self, results: Sequence[Found]) -> None:
        if isinstance(results, ResultRows):
            self.pieces.append(results)
            self._in_pieces += len(results)
            self._notice([results.score_of(int(results.units.max()))])
            return
        for found in results:
            self._single.setdefault(found[1], found)
        self._notice([found[0] for found in results])

    def sample(self, count: int) -> list[Found]:
        heads = [piece[:count] for piece in self.pieces[:count]]
        return list(itertools.islice(itertools.chain(*heads, self._single.values()), count))

    def results(self) -> Sequence[Found]:
        if self.pieces and not self._single:
            self.pieces = [ranked(self.pieces)]
            return self.pieces[0]
        return in_order([*self._single.values(), *(x for piece in self.pieces for x in piece)])


class _Passing(Sink):
    """Holds no result. Unless the strategy's are `distinct`, it must remember their identities."""

    def __init__(self, cutoff: Cutoff, distinct: bool) -> None:
        super().__init__(cutoff)
        self._seen: set[Plain] | None = None if distinct else set()

    def _unseen(self, results: Sequence[Found]) -> Sequence[Found]:
        if self._seen is None:
            return results
        fresh = {found[1]: found for found in results if found[1] not in self._seen}
        self._seen.update(fresh)
        return list(fresh.values())


class Counting(_Passing):
    def __init__(self, cutoff: Cutoff, distinct: bool) -> None:
        super().__init__(cutoff, distinct)
        self.by_score: Counter[Score] = Counter()  # None for those that were not scored

    def offer(self, results: Sequence[Found]) -> None:
        results = self._unseen(results)
        if isinstance(results, ResultRows):
            scores, codes = results.levels()
            counts = np.bincount(codes).tolist()
        else:
            scores, counts = [found[0] for found in results], list(map(multiplicity, results))
        for score, count in zip(scores, counts, strict=True):
            self.by_score[score] += count
        self._notice(scores)
        self.has_passed_any |= any(counts)

    def save(self) -> Plain:
        return list(self.by_score.items()), list(self._seen or ())

    def load(self, saved: Plain) -> None:
        self.by_score.update(dict(saved[0]))
        self._notice(self.by_score)
        self.has_passed_any = any(self.by_score.values())
        if self._seen is not None:
            self._seen.update(saved[1])


class Streaming(_Passing):
    def __init__(
        self, cutoff: Cutoff, distinct: bool, emit: Callable[[Sequence[Found]], None]
    ) -> None:
        super().__init__(cutoff, distinct)
        self._emit = emit

    def offer(self, results: Sequence[Found]) -> None:
        if fresh := self._unseen(results):
            self.has_passed_any = True
            self._emit(fresh)


class Aggregating(Sink):
    """Stands before another sink, for a strategy whose steps give only parts of its results."""

    def __init__(self, cutoff: Cutoff, aggregate: Aggregate) -> None:
        super().__init__(cutoff)
        self.aggregate = aggregate

    def offer(self, results: Sequence[Found]) -> None:
        for _, _, part in results:
            self.aggregate.add(part)

    def save(self) -> Plain:
        return self.aggregate.parts()

    def load(self, saved: Plain) -> None:
        for part in saved:
            self.aggregate.add(part)


def in_order(held: list[Found]) -> list[Found]:
    """Best first. Ties go by identity, so their order owes nothing to when they were found."""
    try:
        held.sort(key=lambda found: found[1])
    except TypeError:  # a user's keys may mix numbers and strings
        held.sort(key=lambda found: repr(found[1]))
    return sorted(held, key=lambda found: found[0], reverse=True)
