"""A bound for each seed of a `subset` search, so that those that wait have one too."""

from typing import TYPE_CHECKING

import numpy as np

from nuri_core.plugin import Array, Cutoff

if TYPE_CHECKING:
    from .._memory import Memory

_BY_COUNTS, _BY_CANDIDATES = 6, 7  # tasks
_ANY = Cutoff(1, False, True)
# What the passes may spend, in budgets.
_FOR_COUNTS, _TO_TIGHTEN, _IF_UNKNOWN, _FOR_EACH_SECOND, _AT_MOST = 4, 0.25, 2, 10, 200
_FOR_EACH_SEED = 400  # units of work


class SeedBounds:
    """First from counts, which is quick; then, for the highest, from their candidates."""

    def __init__(self, memory: "Memory", order: Array, budget: int, seconds: float | None) -> None:
        width = len(memory.array("cutoff", "kth"))
        self._memory, self._budget = memory, budget
        self._rows = rows = np.full((len(order), width), np.inf)
        memory.set("search", seed_bounds=rows.ravel())
        self._run(_BY_COUNTS, order, _FOR_COUNTS * budget + _FOR_EACH_SEED * len(order))
        budgets = _TO_TIGHTEN
        if (rows[:, 0] == np.inf).any():
            budgets = min(_IF_UNKNOWN + _FOR_EACH_SECOND * (seconds or 0), _AT_MOST)
        rising = np.lexsort(rows.T[::-1])
        self._run(_BY_CANDIDATES, order[rising], budgets * budget)
        # Where a seed is hopeless any bound is true, and minus infinity may not be a score.
        rising = np.lexsort(rows.T[::-1])
        hopeful = rising[rows[rising, 0] > -np.inf]
        rows[rows[:, 0] == -np.inf] = rows[hopeful[0]] if len(hopeful) else np.inf
        ranks = np.empty(len(order), np.int64)
        ranks[rising] = np.arange(len(order))
        self._best_so_far = rising[np.maximum.accumulate(ranks)]

    def at(self, place: int) -> list[float]:
        return self._rows[place].tolist()  # type: ignore[no-any-return]

    def before(self, stop: int) -> list[float]:
        return self.at(self._best_so_far[stop - 1])

    def _run(self, task: int, seeds: Array, work: float) -> None:
        """From the last seed. Each call is short, so that a stop is noticed."""
        memory = self._memory
        memory.set("search", seeds=seeds, stop=len(seeds))
        while memory.get("search", "stop") and work > 0:
            memory.start_call(_ANY, None, int(min(work, self._budget)) + 1)
            memory.run(task)
            work -= memory.get("meter", "work") + 1
