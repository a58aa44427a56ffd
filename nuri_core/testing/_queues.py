"""The contract of a queue."""

import contextlib
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._base.types import Found, Node
from .._engine.expansion import Cutoff, Description, Expansion, Step
from .._engine.queue import Queue, QueueSetup
from .._hooks.registry import registry

_PRIORITIES: tuple[Callable[[random.Random], Any], ...] = (
    lambda chance: 0,
    lambda chance: chance.randrange(5),
    lambda chance: chance.random() - 0.5,
    lambda chance: (chance.randrange(3), chance.choice(["", "a", "ab", "b"])),
)


class _Boxed(Expansion):
    """Its states are sets, which only `encode` makes storable."""

    def __init__(self) -> None:
        pass

    def roots(self, cutoff: Cutoff) -> Step:
        return Step()

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        return Step()

    def describe(self, found: Found) -> Description:
        return Description(())

    def encode(self, state: Any) -> Any:
        return min(state)

    def decode(self, data: Any) -> Any:
        return {data}


def check_queue(queue: str | type[Queue], *, memory: int = 20_000, seed: int = 0) -> None:
    """Check that a queue pops in exactly the right order, ties too, and leaves no file behind.

    Examples
    --------
    >>> check_queue("memory")
    """
    cls = registry().get("queue", queue) if isinstance(queue, str) else queue
    for priority in _PRIORITIES:
        for pruning in (False, True):
            with tempfile.TemporaryDirectory() as folder:
                trial = _Trial(random.Random(seed), pruning)
                setup = QueueSetup(_Boxed(), trial.cutoff, memory, Path(folder))
                with contextlib.closing(cls(setup)) as made:
                    trial.run(made, priority)
                _expect(list(Path(folder).iterdir()), [], "The files left after close()")


class _Trial:
    def __init__(self, chance: random.Random, pruning: bool) -> None:
        self._chance, self._pruning = chance, pruning
        self._floor = -1
        self._model: list[Node] = []

    def cutoff(self) -> Cutoff:
        return Cutoff(1, ties=False, prune=self._pruning, kth=(self._floor, 0, None))

    def run(self, queue: Queue, priority: Callable[[random.Random], Any]) -> None:
        chance, serial = self._chance, 0
        for round_number in range(12):
            for _ in range(chance.randrange(60)):
                numbers = range(serial, serial := serial + chance.randrange(20))
                nodes = [(priority(chance), chance.randrange(30), {n}) for n in numbers]
                queue.push(nodes)
                self._model += nodes
            self._floor += 1
            self._model = self._hopeful(self._model)
            self._inspect(queue)
            for _ in range(
                len(self._model) + 1 if round_number in (1, 11) else chance.randrange(99)
            ):
                self._pop(queue)

    def _hopeful(self, nodes: list[Node]) -> list[Node]:
        kept = [node for node in nodes if self.cutoff().admits(node[1])]
        return sorted(kept, key=lambda node: node[0], reverse=True)

    def _inspect(self, queue: Queue) -> None:
        _expect(self._hopeful(list(queue)), self._model, "The nodes that iterating gives")
        if not self._pruning:
            _expect(len(queue), len(self._model), "The length")
        if self._model:
            _expect(
                queue.bound() >= max(x[1] for x in self._model), True, "That bound() covers all"
            )

    def _pop(self, queue: Queue) -> None:
        while True:
            seen, node = queue.peek(), queue.pop()
            _expect(seen, node, "What peek() showed")
            if node is None or self.cutoff().admits(node[1]):
                _expect(node, self._model.pop(0) if self._model else None, "The node popped")
                return


def _expect(got: object, wanted: object, what: str) -> None:
    if got != wanted:
        raise AssertionError(f"{what}: got {repr(got)[:200]}, expected {repr(wanted)[:200]}.")
