"""Where nodes are expanded: in the engine's own thread, or in a pool."""

import math
from collections.abc import Sequence
from typing import Protocol

from .._base.errors import NuriError, UserFunctionError
from .._base.machine import start_on_core, usable_cores
from .._base.threads import DaemonPool
from .._base.types import Node
from .expansion import Cutoff, Expansion, Step

_TASKS_PER_THREAD = 4  # answers are merged in order, so a thread needs work behind a slow one
# The first tasks get a part of the budget, so that a search of 50 ms can be shared too.
_FIRST_SHARE = 5
_TASKS_AT_FIRST = 48


class ExecutorLost(NuriError):
    """The workers are gone for good. The search stops with its best so far."""


class Pending(Protocol):
    def result(self, timeout: float) -> Step:
        """The task's answer. Raises `TimeoutError` if it is not ready in time."""


class Executor:
    """Expands nodes for the engine. This base takes no task, so all of them run inline."""

    inline_work: float = math.inf  # the engine does this much itself before it submits
    slots: int = 1  # tasks in flight
    batch: int = 1  # the most nodes in a task

    def __init__(self, expansion: Expansion) -> None:
        self.expansion = expansion

    def submit(self, nodes: Sequence[Node], cutoff: Cutoff) -> Pending:
        """Start on `nodes`. The answer must hand back whatever it leaves unexplored."""
        raise NotImplementedError

    def switch(self, expansion: Expansion) -> None:
        """Serve another expansion from now on, as for a round of `--disjoint`."""
        self.expansion = expansion

    def close(self) -> None:
        """Give up the tasks in flight, and release the workers."""


class ThreadExecutor(Executor):
    """A pool of threads. Python strategies stay inline, as they would only fight for the GIL."""

    def __init__(self, expansion: Expansion) -> None:
        super().__init__(expansion)
        self._workers = expansion.search.settings.workers or usable_cores()
        self._pool = DaemonPool(self._workers, start_on_core)
        self._submitted = 0
        self.switch(expansion)

    def switch(self, expansion: Expansion) -> None:
        super().switch(expansion)
        if expansion.compiled and self._workers > 1:
            self.inline_work = expansion.budget  # a shorter search is not worth a thread
            self.slots = _TASKS_PER_THREAD * self._workers

    def submit(self, nodes: Sequence[Node], cutoff: Cutoff) -> Pending:
        self._submitted += 1
        parts = min(1 + self._submitted // _TASKS_AT_FIRST, _FIRST_SHARE)
        budget = max(self.expansion.budget * parts // _FIRST_SHARE, 1)
        return self._pool.submit(_expand, self.expansion, nodes[0], cutoff, budget)

    def close(self) -> None:
        self._pool.close()


def _expand(expansion: Expansion, node: Node, cutoff: Cutoff, budget: int) -> Step:
    try:
        return expansion.expand(node, cutoff, budget)
    except TimeoutError as error:  # from a task, that would mean only that it is not ready
        raise UserFunctionError(f"{type(expansion).__name__}.expand raised {error!r}.") from error
