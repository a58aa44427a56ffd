"""The queue's contract, and the queue that lives in memory."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

import attrs

from .._base.errors import NuriError
from .._base.types import Node, Score
from .expansion import Cutoff, Expansion

_NODE_BYTES = 100  # the node's tuple, its bound, and its place in a bucket
_BUCKET_BYTES = 260  # a priority's entries in the heap and the dict


@attrs.frozen
class QueueSetup:
    """What a queue is made from."""

    expansion: Expansion  # encodes, decodes and weighs states
    cutoff: Callable[[], Cutoff]  # the current one; nodes that it rules out may be dropped
    memory: int  # bytes
    folder: Path  # where it may spill


class Queue(Protocol):
    """Nodes by falling priority; of equal priorities, the oldest first."""

    spilled: int  # nodes written to disk
    full: bool  # out of memory, with nowhere to spill

    def __init__(self, setup: QueueSetup) -> None: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Node]:
        """Every node, without removing any. Equal priorities come oldest first."""

    def push(self, nodes: Sequence[Node]) -> None: ...

    def pop(self) -> Node | None:
        """The next node, or None when there is none."""

    def peek(self) -> Node | None:
        """What `pop` would return."""

    def bound(self) -> Score:
        """No less than any node's bound; None if one is unknown or the queue is empty."""

    def close(self) -> None:
        """Remove whatever is on disk."""


class MemoryQueue:
    """A heap of the distinct priorities, each with a bucket of nodes.

    Most searches have few distinct priorities, so a push is seldom more than an append.

    Examples
    --------
    >>> class Watched(MemoryQueue):
    ...     longest = 0
    ...
    ...     def push(self, nodes):
    ...         super().push(nodes)
    ...         self.longest = max(self.longest, len(self))
    """

    def __init__(self, setup: QueueSetup) -> None:
        self.setup = setup
        self.spilled = 0
        self.full = False
        self.node_bytes = 0.0  # a running estimate, from a sample
        self._heap: list[tuple[Any, Score]] = []
        self._buckets: dict[Score, Any] = {}  # a lone node stands for itself: deques are large
        self._size = 0
        self._until_weighing = 0
        self._weighings = 0

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Node]:
        for bucket in self._buckets.values():
            yield from bucket if type(bucket) is deque else (bucket,)

    def push(self, nodes: Sequence[Node]) -> None:
        buckets = self._buckets
        for node in nodes:
            priority = node[0]
            bucket = buckets.get(priority)
            if bucket is None:
                heapq.heappush(self._heap, (_descending(priority), priority))
                buckets[priority] = node
            elif type(bucket) is deque:
                bucket.append(node)
            else:
                buckets[priority] = deque((bucket, node))
        self._size += len(nodes)
        self._until_weighing -= len(nodes)
        if self._until_weighing < 0:
            self._weigh(nodes[self._weighings % len(nodes)])

    def pop(self) -> Node | None:
        if not self._heap:
            return None
        priority = self._heap[0][1]
        bucket = self._buckets[priority]
        node: Node = bucket.popleft() if type(bucket) is deque else bucket
        self._size -= 1
        if node is bucket or not bucket:
            heapq.heappop(self._heap)
            del self._buckets[priority]
        return node

    def peek(self) -> Node | None:
        if not self._heap:
            return None
        bucket = self._buckets[self._heap[0][1]]
        node: Node = bucket[0] if type(bucket) is deque else bucket
        return node

    def bound(self) -> Score:
        return greatest(node[1] for node in self)

    def drain(self) -> list[Node]:
        """Remove every node, and return them in the order of `pop`."""
        nodes = sorted(MemoryQueue.__iter__(self), key=lambda node: node[0], reverse=True)
        self._heap, self._buckets, self._size = [], {}, 0
        return nodes

    def close(self) -> None:
        self._heap, self._buckets, self._size = [], {}, 0

    def check_memory(self) -> None:
        """Called every so many pushes, with `node_bytes` fresh."""
        self.full = self._size * self.node_bytes > self.setup.memory

    def _weigh(self, node: Node) -> None:
        own_bucket = _BUCKET_BYTES * len(self._buckets) / self._size
        own_priority = 40 + 24 * len(node[0]) if isinstance(node[0], tuple) else 32
        weight = _NODE_BYTES + own_bucket + own_priority + self.setup.expansion.weigh(node[2])
        self._weighings += 1
        self.node_bytes += (weight - self.node_bytes) / min(self._weighings, 32)
        self._until_weighing = min(int(self.setup.memory / self.node_bytes) // 32, 1024)
        self.check_memory()


def greatest(bounds: Iterable[Score]) -> Score:
    """The greatest bound; None if any is unknown, or there are none.

    Examples
    --------
    >>> greatest([3, 5]), greatest([3, None])
    (5, None)
    """
    distinct = set(bounds)
    return None if None in distinct else max(distinct, default=None)


def _descending(priority: Score) -> Any:
    """A key that sorts the other way round, since heapq only has a min-heap."""
    if isinstance(priority, tuple):
        return (*[(0, _descending(item)) for item in priority], (1,))  # a prefix comes later
    if isinstance(priority, str):
        return (*[-ord(letter) for letter in priority], math.inf)
    try:
        if priority == priority:
            return 0 - priority if type(priority) in (int, float) else -float(priority)
    except (TypeError, ValueError):
        pass
    raise NuriError(
        f"priority returned {priority!r}, which cannot be ranked. "
        "Return a number, a string, or a tuple of them."
    )
