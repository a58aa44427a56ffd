"""The engine's own loop on a private queue, for a worker that is handed a large budget."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._base.types import Found, Node, Score
from .._engine.engine import Engine
from .._engine.executors import Executor
from .._engine.expansion import Cutoff, Expansion, Step
from .._engine.queue import MemoryQueue, QueueSetup, greatest
from .._engine.sinks import Sink
from .._engine.topk import TopK


def explore(expansion: Expansion, nodes: Sequence[Node], cutoff: Cutoff, budget: int) -> Step:
    """Search below `nodes` until `budget` is spent, and hand back the rest.

    It is for an `Executor` whose tasks are larger than one step: see docs/hooks.md.
    """
    top: Sink = _Relay(cutoff)
    if cutoff.k is not None:
        top = TopK(cutoff.k, cutoff.ties, cutoff.prune)
        top.start_from(cutoff)
    setup = QueueSetup(expansion, lambda: top.cutoff, sys.maxsize, Path())
    engine = Engine(expansion, top, (MemoryQueue if expansion.compiled else _Stack)(setup))
    engine.merge(Step(children=nodes))
    engine.run(Executor(expansion), lambda: engine.work >= budget)
    known = {found[1] for found in cutoff.best}
    return Step(
        results=[found for found in top.results() if found[1] not in known],
        children=[node for node in engine.frontier() if top.cutoff.admits(node[1])],
        candidates=engine.candidates,
        work=engine.work,
        keys=list(engine.keys),
        notes=engine.notes,
    )


class _Relay(Sink):
    """Holds results just as they come, for a worker to send on."""

    def __init__(self, cutoff: Cutoff) -> None:
        super().__init__(cutoff)
        self._held: list[Found] = []

    def __len__(self) -> int:
        return len(self._held)

    def offer(self, results: Sequence[Found]) -> None:
        self._held += results

    def results(self) -> Sequence[Found]:
        return self._held


class _Stack:
    """Depth first, the best child first, so that few nodes are left to send back."""

    spilled = 0
    full = False

    def __init__(self, setup: QueueSetup) -> None:
        self._nodes: list[Node] = []

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Node]:
        return reversed(self._nodes)

    def push(self, nodes: Sequence[Node]) -> None:
        self._nodes += sorted(nodes, key=lambda node: node[0], reverse=True)[::-1]

    def pop(self) -> Node | None:
        return self._nodes.pop() if self._nodes else None

    def peek(self) -> Node | None:
        return self._nodes[-1] if self._nodes else None

    def bound(self) -> Score:
        return greatest(node[1] for node in self._nodes)

    def close(self) -> None:
        self._nodes.clear()
