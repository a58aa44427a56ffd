"""Sorted runs of nodes, in batches that are each in memory or on disk."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from nuri_core.plugin import Node, QueueSetup, greatest, pack, unpack

from ._stores import Store


class Batch:
    __slots__ = ("bound", "first", "last", "nodes", "size", "ticket")

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes: list[Node] | None = nodes  # None once it is on disk, or used up
        self.ticket: Any = None
        self.size = len(nodes)
        self.first, self.last = nodes[0][0], nodes[-1][0]  # priorities
        self.bound = greatest([node[1] for node in nodes])


class Run:
    """`front`, which is in memory and has its best node last, and then `batches`."""

    def __init__(self, age: int) -> None:
        self.age = age  # of equal priorities, those in the run of greater age come first
        self.front: list[Node] = []
        self.batches: deque[Batch] = deque()

    def __len__(self) -> int:
        return len(self.front) + sum(batch.size for batch in self.batches)

    def rank(self) -> tuple[Any, int]:
        return self.front[-1][0] if self.front else self.batches[0].first, self.age

    def last_priority(self) -> Any:
        return self.batches[-1].last if self.batches else self.front[0][0]


class BatchStore:
    """Moves batches to disk and back. Nodes that cannot win are dropped on the way."""

    def __init__(self, setup: QueueSetup, store: Store) -> None:
        self._setup, self._store = setup, store
        self.written = 0

    def put(self, batch: Batch, encoded: bool = False) -> None:
        assert batch.nodes is not None
        rows = batch.nodes if encoded else self.encode(self._hopeful(batch.nodes))
        batch.ticket, batch.nodes, batch.size = self._store.put(pack(rows)), None, len(rows)
        self.written += 0 if encoded else len(rows)

    def look(self, batch: Batch) -> list[Node]:
        """The batch's nodes, leaving it where it is."""
        if batch.nodes is not None:
            return batch.nodes
        decode = self._setup.expansion.decode
        return [(priority, bound, decode(state)) for priority, bound, state in self._rows(batch)]

    def take(self, batch: Batch) -> list[Node]:
        nodes = self.look(batch)
        self.forget(batch)
        return nodes

    def rows_of(self, run: Run) -> Iterator[Node]:
        """A run's nodes, encoded."""
        yield from self.encode(run.front[::-1])
        for batch in run.batches:
            yield from self._rows(batch) if batch.nodes is None else self.encode(batch.nodes)

    def encode(self, nodes: Sequence[Node]) -> list[Node]:
        encode = self._setup.expansion.encode
        return [(priority, bound, encode(state)) for priority, bound, state in nodes]

    def close(self) -> None:
        self._store.close()

    def _hopeful(self, nodes: list[Node]) -> list[Node]:
        cutoff, dominated = self._setup.cutoff(), self._setup.expansion.dominated
        if cutoff.kth is None or not cutoff.prune:
            return nodes
        return [x for x in nodes if cutoff.admits(x[1]) and not dominated(x[2], cutoff)]

    def _rows(self, batch: Batch) -> Sequence[Node]:
        cutoff = self._setup.cutoff()
        if not cutoff.admits(batch.bound):
            return ()
        rows: Sequence[Node] = unpack(self._store.get(batch.ticket))
        pruning = cutoff.prune and cutoff.kth is not None
        return [row for row in rows if cutoff.admits(row[1])] if pruning else rows

    def forget(self, *batches: Batch) -> None:
        for batch in batches:
            if batch.nodes is None:
                self._store.discard(batch.ticket)
            batch.nodes = None
