"""The paper's virtual priority queue.

New nodes gather in a memory queue. At the limit they are frozen as a sorted run, and the worse
half of all that is in memory goes to disk. Popping merges the runs with the new nodes.
"""

import bisect
import heapq
import itertools
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, ClassVar

from nuri_core.plugin import MemoryQueue, Node, QueueSetup, StorageError, greatest

from ._runs import Batch, BatchStore, Run
from ._stores import DiskcacheStore, FileStore, Store

_MAX_RUNS = 32  # each may hold one batch in memory
_MERGED_AT_ONCE = 12
_MIN_BATCH, _MAX_BATCH = 16, 2048


class VirtualQueue(MemoryQueue):
    store: ClassVar[type[Store]] = FileStore

    def __init__(self, setup: QueueSetup) -> None:
        super().__init__(setup)
        self._batches = BatchStore(setup, self.store(setup.folder))
        self._runs: list[Run] = []  # by rank, the best last
        self._resident: list[Batch] = []  # frozen but in memory, the oldest first
        self.failure: StorageError | None = None
        self._ages = itertools.count(0, -1)

    def __len__(self) -> int:
        return super().__len__() + sum(map(len, self._runs))

    def __iter__(self) -> Iterator[Node]:
        for run in self._oldest_first():
            yield from reversed(run.front)
            for batch in run.batches:
                yield from self._batches.look(batch)
        yield from super().__iter__()

    def pop(self) -> Node | None:
        run = self._leading_run()
        if run is None:
            return MemoryQueue.pop(self)
        front = run.front
        node = front.pop()
        if not front or front[-1][0] != node[0]:
            self._rerank_best()
        return node

    def peek(self) -> Node | None:
        run = self._leading_run()
        return super().peek() if run is None else run.front[-1]

    def bound(self) -> Any:
        bounds = [node[1] for run in self._runs for node in run.front]
        bounds += [batch.bound for run in self._runs for batch in run.batches if batch.size]
        return greatest([*bounds, *(node[1] for node in super().__iter__())])

    def close(self) -> None:
        super().close()
        self._runs, self._resident = [], []
        self._batches.close()

    def check_memory(self) -> None:
        try:
            if not self.full:
                self._spill()
        except StorageError as error:  # every node is still held, so a checkpoint can be saved
            self.full, self.failure = True, error
        self.spilled = self._batches.written

    def _spill(self) -> None:
        capacity = int(self.setup.memory / self.node_bytes)
        self._resident = [batch for batch in self._resident if batch.nodes is not None]
        frozen = sum(x.size for x in self._resident) + sum(len(run.front) for run in self._runs)
        if super().__len__() + frozen <= capacity:
            return
        size = max(_MIN_BATCH, min(capacity // (6 * len(self._runs) + 24), _MAX_BATCH))
        frozen += self._freeze(size)
        # Of equal priorities the newest are the worst, and a stable sort keeps them first.
        newest_first = self._resident[::-1]
        for batch in sorted(newest_first, key=lambda batch: batch.last):
            if frozen <= capacity // 2:
                break
            frozen -= batch.size
            self._batches.put(batch)
        if len(self._runs) > _MAX_RUNS:
            self._merge_smallest(size)

    def _leading_run(self) -> Run | None:
        """The run with the best node, at its front; None if the best node is a new one."""
        runs, fresh = self._runs, MemoryQueue.peek(self)
        while runs:
            run = runs[-1]
            if fresh is not None and fresh[0] > (run.front[-1][0] if run.front else run.rank()[0]):
                break
            if run.front:
                return run
            run.front = self._batches.take(run.batches.popleft())[::-1]
            self._rerank_best()
        return None

    def _rerank_best(self) -> None:
        run = self._runs.pop()
        if run.front or run.batches:
            bisect.insort(self._runs, run, key=Run.rank)

    def _oldest_first(self) -> list[Run]:
        return sorted(self._runs, key=lambda run: -run.age)

    def _freeze(self, size: int) -> int:
        nodes = self.drain()
        batches = [Batch(nodes[start : start + size]) for start in range(0, len(nodes), size)]
        self._resident += batches
        newest = self._oldest_first()[-1] if self._runs else None
        if newest is not None and (not batches or newest.last_priority() >= batches[0].first):
            newest.batches += batches  # so a breadth-first search has but one run
        elif batches:
            self._add_run(next(self._ages), batches)
        return len(nodes)

    def _merge_smallest(self, size: int) -> None:
        """Only runs that are next in age can merge, or ties would change their order."""
        runs = self._oldest_first()
        lengths = list(map(len, runs))
        starts = range(len(runs) - _MERGED_AT_ONCE + 1)
        first = min(starts, key=lambda start: sum(lengths[start : start + _MERGED_AT_ONCE]))
        chosen = runs[first : first + _MERGED_AT_ONCE]
        rows = heapq.merge(*map(self._batches.rows_of, chosen), key=itemgetter(0), reverse=True)
        batches = []
        while some := list(itertools.islice(rows, size)):
            batches.append(Batch(some))
            self._batches.put(batches[-1], encoded=True)
        for run in chosen:  # only now, since a write may fail
            self._batches.forget(*run.batches)
        self._runs = [run for run in self._runs if run not in chosen]
        if batches:
            self._add_run(chosen[0].age, batches)

    def _add_run(self, age: int, batches: list[Batch]) -> None:
        run = Run(age)
        run.batches += batches
        bisect.insort(self._runs, run, key=Run.rank)


class DiskcacheQueue(VirtualQueue):
    store = DiskcacheStore
