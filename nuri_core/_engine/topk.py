"""The best results so far."""

import heapq
import itertools
from collections.abc import Iterable

from .._base.types import Found, Plain, Score
from .expansion import Cutoff
from .sinks import Sink, in_order

# Past this k, copying the best results into each cutoff would cost more than it prunes.
SNAPSHOT_LIMIT = 2048


class TopK(Sink):
    """Keeps exactly k results, or those and their ties, or all. Repeats are dropped."""

    def __init__(self, k: int | None, ties: bool, prune: bool) -> None:
        super().__init__(Cutoff(k, ties, prune))
        self._heap: list[tuple[Score, int, Found]] = []  # worst first; of equals, the newest
        self._tied: list[Found] = []  # beyond the k-th, with its score
        self._held: set[Plain] = set()
        self._arrivals = 0

    def __len__(self) -> int:
        return len(self._heap) + len(self._tied)

    def sample(self, count: int) -> list[Found]:
        return ([entry[2] for entry in self._heap[:count]] + self._tied[:count])[:count]

    def start_from(self, cutoff: Cutoff) -> None:
        """Prune against another top k's snapshot, until this one has k results of its own."""
        self.offer(cutoff.best)
        self.cutoff = cutoff

    def offer(self, results: Iterable[Found]) -> None:
        k, ties, prune = self.cutoff[:3]
        heap, before, results = self._heap, self._arrivals, iter(results)
        if k is not None and len(heap) < k:
            self._fill(itertools.islice(results, k - len(heap)))
        for found in results:
            score, identity, _ = found
            if identity in self._held:
                continue
            if len(heap) != k or score > heap[0][0]:
                self._insert(found)
            elif ties and score == heap[0][0]:
                self._held.add(identity)
                self._tied.append(found)
        if self._arrivals != before and k is not None:
            best = tuple([entry[2] for entry in sorted(heap)]) if k <= SNAPSHOT_LIMIT else ()
            kth = heap[0][2] if len(heap) == k else self.cutoff.kth
            self.cutoff = Cutoff(k, ties, prune, best, kth)

    def results(self) -> list[Found]:
        return in_order([entry[2] for entry in self._heap] + self._tied)

    def _fill(self, results: Iterable[Found]) -> None:
        """Add results that all have room, at once, which is quicker than one at a time."""
        fresh = {x[1]: x for x in reversed(list(results)) if x[1] not in self._held}
        if len(fresh) < len(self._heap) // 8:
            for found in reversed(fresh.values()):
                self._insert(found)
        elif fresh:
            arrivals = itertools.count(-self._arrivals - 1, -1)
            self._heap += [(x[0], next(arrivals), x) for x in reversed(fresh.values())]
            heapq.heapify(self._heap)
            self._held.update(fresh)
            self._arrivals += len(fresh)
            self._notice([max(x[0] for x in fresh.values())])

    def _insert(self, found: Found) -> None:
        score, identity, _ = found
        self._arrivals += 1
        self._held.add(identity)
        if self.best_score is None or score > self.best_score:
            self.best_score = score
        entry = (score, -self._arrivals, found)
        if len(self._heap) != self.cutoff.k:
            heapq.heappush(self._heap, entry)
            return
        displaced_score, _, displaced = heapq.heapreplace(self._heap, entry)
        self._tied.append(displaced)
        if not self.cutoff.ties or displaced_score < self._heap[0][0]:
            self._held.difference_update([tied[1] for tied in self._tied])
            self._tied.clear()
