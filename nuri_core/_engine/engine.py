"""The one search loop: pop the best node, expand it, keep the results, queue the children."""

import itertools
import operator
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from .._base.errors import NuriError
from .._base.stopping import Stopped
from .._base.types import Node, Plain, Score
from .dives import Dives
from .executors import Executor, Pending
from .expansion import Cutoff, Expansion, Step
from .queue import Queue, greatest
from .sinks import Sink

_WITHOUT_CUTOFF = 4  # it works alone this much longer, since workers would only flood the top k
_BEFORE_DIVES = 48  # budgets: with no time limit, nobody stops a search sooner
_MAX_ADOPTED = 100_000  # the rest of a resumed queue may not fit in memory
_WAITING_SECONDS = 0.02  # seconds to wait for a task before looking at the clock again


class Engine:
    """Owns the frontier and the results; nothing else touches either."""

    def __init__(
        self,
        expansion: Expansion,
        sink: Sink,
        queue: Queue,
        call: Callable[..., Step] = operator.call,
    ) -> None:
        """`call(expand, ...)` runs each inline step, and may give it up by raising `Stopped`."""
        self.expansion = expansion
        self.sink = sink
        self.queue = queue
        self.candidates = 0
        self.work = 0
        self.keys: set[Plain] = set()
        self.notes: dict[str, str] = {}
        self.call = call
        self._dives = Dives((), 0)
        self._prioritize = expansion.search.settings.priority
        self._urgent: deque[Node] = deque()
        self._in_flight: deque[tuple[list[Node], Pending]] = deque()

    def run(self, executor: Executor, should_pause: Callable[[], bool]) -> bool:
        """Search until nothing is left (true), or until asked to pause (false)."""
        expansion, sink, call, dives = self.expansion, self.sink, self.call, self._dives
        expand, budget, compiled = expansion.expand, expansion.budget, expansion.compiled
        while not should_pause():
            is_settled = sink.cutoff.kth or sink.cutoff.k is None
            alone = executor.inline_work * (1 if is_settled else _WITHOUT_CUTOFF)
            if dives.stack and self.work >= dives.due:
                self._dive()
            elif self.work < alone:
                node = self._take()
                if node is None:
                    return True
                cutoff = self._cutoff() if compiled else sink.cutoff
                share = int(min(budget, alone - self.work)) if compiled else budget
                try:
                    step = call(expand, node, cutoff, share)
                except Stopped:
                    self._urgent.appendleft(node)
                    raise
                self.merge(step)
            elif not self._collect(executor):
                return True
        return not (self._in_flight or self._urgent or self._peek())

    def start_dives(self) -> None:
        """Give the strategy's dives a share of the work, unless the search ends soon."""
        expansion = self.expansion
        if self.sink.cutoff.k is None:
            return  # there is no cutoff to raise, and a dive's results come again
        budgets = 1 if expansion.search.settings.time_limit else _BEFORE_DIVES
        lead = expansion.first_dives * expansion.budget
        start = self.work + (0 if lead else budgets * expansion.budget)
        self._dives = Dives(expansion.dives(self.sink.cutoff), start, lead)

    def switch(self, expansion: Expansion, adopt: Callable[[list[Node]], Sequence[Node]]) -> None:
        """Go on with a strategy of the same encoding. `adopt` may recast the nodes for it."""
        nodes = list(self._unqueued())
        self._in_flight.clear()
        self._urgent.clear()
        nodes += itertools.islice(iter(self._take, None), _MAX_ADOPTED)
        self.expansion = expansion
        self._push(adopt(nodes))

    def merge(self, step: Step) -> None:
        """Take in the results and children of one step."""
        self.candidates += step.candidates
        self.work += step.work
        if step.keys:
            self._claim(step.keys)
        if step.notes:
            self.notes = {**step.notes, **self.notes}
        try:
            if step.results:
                self.sink.offer(step.results)
            if step.children:
                self._push(step.children)
        except TypeError as error:
            raise _unrankable(step, error) from error

    def frontier(self) -> Iterator[Node]:
        """Every node not yet expanded, those in flight too."""
        return itertools.chain(self._unqueued(), self.queue)

    def bound(self) -> Score:
        """The best score that an unseen result could have, or None if that is not known."""
        bounds = [node[1] for node in self._unqueued()]
        try:
            return greatest([*bounds, self.queue.bound()] if len(self.queue) else bounds)
        except TypeError as error:
            raise _unrankable(Step(children=list(self.frontier())), error) from error

    def _dive(self) -> None:
        if (node := self._dives.take(self.sink)) is not None:
            step = self.call(self.expansion.expand, node, self.sink.cutoff, self.expansion.budget)
            self.merge(Step(step.results, candidates=step.candidates))
            share = self.expansion.dive_share(step.children[0][2]) if step.children else None
            self._dives.follow(step.children, step.work + 1, self.sink, share)

    def _unqueued(self) -> Iterator[Node]:
        return itertools.chain(*(nodes for nodes, _ in self._in_flight), self._urgent)

    def _push(self, children: Sequence[Node]) -> None:
        admits = self.sink.cutoff.admits
        queued = []
        for node in children:
            if not admits(node[1]):
                continue
            if node[0] is None:
                self._urgent.append(node)
            else:
                queued.append(node if self._prioritize else (0, node[1], node[2]))
        self.queue.push(queued)

    def _take(self) -> Node | None:
        if self._urgent:
            return self._urgent.popleft()
        pop, admits = self.queue.pop, self.sink.cutoff.admits
        try:
            while (node := pop()) is not None and not admits(node[1]):
                pass
        except TypeError as error:
            raise _unrankable(Step(self.sink.sample(1), [node] if node else []), error) from error
        return node

    def _peek(self) -> Node | None:
        """The next node that can still win. Queues differ in how many others they hold."""
        while (node := self.queue.peek()) is not None and not self.sink.cutoff.admits(node[1]):
            self.queue.pop()
        return node

    def _cutoff(self) -> Cutoff:
        waiting = self._peek() if self._prioritize else None
        return self.sink.cutoff._replace(next_priority=waiting[0] if waiting else None)

    def _collect(self, executor: Executor) -> bool:
        """Fill the executor's slots, then merge the oldest task. False when there is none."""
        while (free := executor.slots - len(self._in_flight)) > 0:
            share = min(executor.batch, len(self.queue) // free + 1)
            nodes = list(itertools.islice(iter(self._take, None), share))
            if not nodes:
                break
            cutoff = self._cutoff()
            try:
                self._in_flight.append((nodes, executor.submit(nodes, cutoff)))
            except BaseException:
                self._urgent.extend(nodes)  # so that a checkpoint still holds them
                raise
        if not self._in_flight:
            return False
        try:
            step = self._in_flight[0][1].result(_WAITING_SECONDS)
        except TimeoutError:
            return True
        self._in_flight.popleft()
        self.merge(step)
        return True

    def _claim(self, keys: Sequence[Plain]) -> None:
        for key in keys:
            if key in self.keys:
                raise NuriError(
                    f"The key {key!r} arrived from two different parent groups, so neither "
                    "group is whole. A subgraph's key must determine the key of its parent: "
                    "put the parent's key in it, or use s.pattern with the pattern strategy."
                )
            self.keys.add(key)


def _unrankable(step: Step, error: TypeError) -> NuriError:
    seen = {
        "priority": [node[0] for node in step.children],
        "bound": [node[1] for node in step.children if node[1] is not None],
        "score": [found[0] for found in step.results],
    }
    examples = "; ".join(f"{name} gave {values[-1]!r}" for name, values in seen.items() if values)
    return NuriError(
        f"Priorities, scores or bounds cannot be compared ({error}; {examples}). Each must be "
        "a number, a string or a tuple of them, always of one shape, and a bound like a score."
    )
