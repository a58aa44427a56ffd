"""What the compiled strategies share: a program, its cutoff, and its results."""

import functools
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import compiling
from nuri_core.plugin import Cutoff, Expansion, Found, FunctionExpansion, Node, Search, Step

if TYPE_CHECKING:
    from ._memory import Memory

# Past this much work beyond its budget, a function is left to Python, which can be stopped.
_LONGEST_CALL = 100_000_000
_MAX_K = 2048
_OFTEN = 50  # falling back once in so many candidates takes most of the time
RESULT, FALLBACK, FALLBACK_WHOLE, STRAY = range(4)


class Report(NamedTuple):
    kind: int
    elements: list[int]
    row: list[float]


class Compiled(FunctionExpansion):
    """Mixed into a Python strategy, whose nodes, encoding and functions it keeps."""

    compiled = True
    budget = 6_000_000
    first_dives = 4

    def __init__(self, search: Search, files: dict[str, str] | None = None) -> None:
        super().__init__(search)
        if "key" in self.functions:
            raise self._refusal("it has `key`, and groups stay in Python")
        with compiling():
            from ._program import Program  # slow to import, and most commands never need it

            self._files = dict(files or {})
            sign = -1 if self.lower_is_better else 1
            self.program = Program(search, self.name, self.functions, sign, self._files)
        self._threads = threading.local()
        self._spare = [self.program.new_memory(self._own_fields())]

    def factory(self) -> Callable[[Search], Expansion]:
        """A worker may not have the files that the functions came from."""
        return functools.partial(type(self), files=self._files)

    def _expand_in_python(self, node: Node, cutoff: Cutoff) -> Step:
        return super().expand(node, cutoff, 1)  # type: ignore[safe-super]

    def _own_fields(self) -> Mapping[str, Mapping[str, Any]]:
        raise NotImplementedError

    def _refusal(self, reason: str) -> nuri.InputError:
        return nuri.InputError(f"{self.search.definition.name} cannot be compiled: {reason}.")

    def _memory(self, cutoff: Cutoff, budget: int) -> "Memory":
        """This thread's, ready for a call."""
        if not hasattr(self._threads, "memory"):
            try:
                self._threads.memory = self._spare.pop()
            except IndexError:
                self._threads.memory = self.program.new_memory(self._own_fields())
        memory: Memory = self._threads.memory
        kth = cutoff.kth and self.program.score_row(self.score_of(cutoff.kth[0]))
        if kth:
            memory.array("cutoff", "kth")[:] = kth
        k = cutoff.k if cutoff.k and cutoff.k <= _MAX_K else 0
        memory.set("cutoff", k=k, ties=cutoff.ties, prune=cutoff.prune, is_set=bool(kth), held=0)
        memory.set("reports", end=0, count=0, candidates=0, budget=budget)
        memory.set("meter", work=0, limit=budget + _LONGEST_CALL, failed_line=0)
        other = cutoff.kth[2] if cutoff.kth and "dominated" in self.functions else None
        memory.set("cutoff", kth_elements=np.array(self.elements(other) if other else (), np.int64))
        return memory

    def _bound_row(self, bound: Any) -> list[float]:
        row = None if bound is None else self.program.score_row(self.score_of(bound))
        return row or [math.inf] * self.program.score_width

    def _bound_from(self, row: list[float]) -> Any:
        bound = self.program.score(row)
        return None if bound is None else self.rank(bound)

    def _reports(self, memory: "Memory") -> Iterator[Report]:
        """Less the results that the kernel has outranked since."""
        count, width = memory.get("reports", "count"), self.program.score_width
        words, starts = memory.array("reports", "words"), memory.array("reports", "starts")
        rows = memory.array("reports", "scores")[: count * width].reshape(count, width).tolist()
        least = memory.array("cutoff", "kth").tolist() if memory.get("cutoff", "is_set") else []
        for start, row in zip(starts[:count].tolist(), rows, strict=True):
            kind, depth = words[start : start + 2].tolist()
            if kind != RESULT or row >= least:
                yield Report(kind, words[start + 2 : start + 2 + depth].tolist(), row)

    def _result(self, report: Report) -> Found:
        s = self.subgraph(report.elements)
        found = self.rescored(s)
        if found is None or self.program.score_row(self.score_of(found[0])) != report.row:
            truth = "is not relevant" if found is None else f"scores {found[0]!r}"
            raise nuri.NuriError(
                f"The compiled functions score {s!r} {self.program.score(report.row)!r}, but in "
                f"Python it {truth}. They must depend only on their arguments. If they do, use "
                f"--expansion {self.name}."
            )
        return found

    def _step(self, memory: "Memory", parts: list[Step], fallbacks: int) -> Step:
        """What the kernel did, and then Python."""
        candidates = memory.get("reports", "candidates")
        notes = {topic: note for part in parts for topic, note in (part.notes or {}).items()}
        if fallbacks > _OFTEN and fallbacks * _OFTEN > candidates:
            file, line = self.program.translation.locations[memory.get("meter", "failed_line") - 1]
            place = f" at {file}, line {line}" * (
                bool(file) and memory.get("meter", "failed_line") > 0
            )
            notes["fallback"] = (
                f"Many subgraphs went back to Python{place}, which is slow. An exception does "
                "that, even if it is caught, and so does a whole number past 53 or 64 bits."
            )
        return Step(
            results=[found for part in parts for found in part.results],
            children=[node for part in parts for node in part.children],
            candidates=candidates + sum(part.candidates for part in parts),
            work=memory.get("meter", "work") + 1,
            notes=notes,
        )
