"""What the compiled strategies share: a program, its cutoff, and its results."""

import functools
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import compiling
from nuri_core.plugin import Cutoff, Expansion, Found, FunctionExpansion, Node, Search, Step

from ._guidance import Guidance, Guide
from ._reports import Report
from ._tally import Tally

if TYPE_CHECKING:
    from ._bounds.derived import Derived
    from ._memory import Memory
    from ._program import Program

_OFTEN = 50  # falling back once in so many candidates takes most of the time


class Compiled(FunctionExpansion):
    """Mixed into a Python strategy, whose nodes, encoding and functions it keeps."""

    compiled = True
    budget = 6_000_000
    first_dives = 4

    def __init__(self, search: Search, files: dict[str, str] | None = None) -> None:
        super().__init__(search)
        if "key" in self.functions:
            raise self._refusal("it has `key`, and groups stay in Python")
        self._files = dict(files or {})
        self.program = self.compiled_as(self.name, self.functions | self._derived_flag())
        self._derived = self._derive()
        self.has_derived_bound = self._derived.has_score
        self._guide = Guide(self)
        self._tally = (
            Tally(self.program, self.rank, self._result) if search.settings.count else None
        )
        self._threads = threading.local()
        self._spare = [self._new_memory()]

    def compiled_as(self, kernel: str, functions: Mapping[str, str]) -> "Program":
        with compiling():
            from ._program import Program  # slow to import, and most commands never need it

            sign = -1 if self.lower_is_better else 1
            return Program(self.search, self.name, kernel, functions, sign, self._files)

    def roots(self, cutoff: Cutoff) -> Step:
        return self._with_bounds(super().roots(cutoff), cutoff)  # type: ignore[safe-super]

    def adopt(self, nodes: list[Node]) -> Sequence[Node]:
        settings, adopted = self.search.settings, super().adopt(nodes)
        return adopted if settings.count or settings.all else list(map(self._bounded, adopted))

    def dives(self, cutoff: Cutoff) -> Sequence[Node]:
        return [(None, None, Guidance(self._first_dive()))] if cutoff.k else []

    def dive(self, dives: Any, cutoff: Cutoff, budget: int) -> tuple[Step, Any]:
        """Some greedy dives, and the state of the others, or None if there is none."""
        raise NotImplementedError

    def dive_share(self, state: Guidance) -> float | None:
        return state.share

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        if type(node[2]) is Guidance:
            return self._guide.expand(node[2], cutoff, budget)
        return self._with_bounds(self._search(node, cutoff, budget), cutoff)

    def factory(self) -> Callable[[Search], Expansion]:
        """A worker may not have the files that the functions came from."""
        return functools.partial(type(self), files=self._files)

    def encode(self, state: Any) -> Any:
        """Results that were only counted have no state."""
        return None if state is None else super().encode(state)

    def decode(self, data: Any) -> Any:
        return None if data is None else super().decode(data)

    def _expand_in_python(self, node: Node, cutoff: Cutoff) -> Step:
        return super().expand(node, cutoff, 1)  # type: ignore[safe-super]

    def _first_dive(self) -> Any:
        raise NotImplementedError

    def _search(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        raise NotImplementedError

    def _own_fields(self) -> Mapping[str, Mapping[str, Any]]:
        raise NotImplementedError

    def _derived_flag(self) -> dict[str, str]:
        """Where nothing can be derived, the kernel's inner loop is compiled without the checks."""
        if self.name == "subset":
            return {}
        with compiling():
            from ._bounds.forms import form_of

            form = form_of(self.search, self.name, self._files, wants_score=True)
        return {"derived": ""} if form.score is not None or form.required else {}

    def _derive(self) -> "Derived":
        from ._bounds.derived import Derived  # it needs the translator, as `Program` does

        return Derived(self.search, self.name, self._files, self.program.score_width)

    def _new_memory(self) -> "Memory":
        derived = self._derived.fields(self.name, self.program.constant("MAX_DEPTH") + 2)
        return self.program.new_memory({**self._own_fields(), **derived})

    def _with_bounds(self, step: Step, cutoff: Cutoff) -> Step:
        if cutoff.k is not None:
            step.children = list(map(self._bounded, step.children))
        return step

    def _bounded(self, node: Node) -> Node:
        """Python gives a node no bound but the user's."""
        if not self.has_derived_bound:
            return node
        priority, bound, state = node
        return priority, self._ceiling if bound is None else min(bound, self._ceiling), state

    @functools.cached_property
    def _ceiling(self) -> Any:
        return self._bound_from([self._derived.ceiling])

    def _refusal(self, reason: str) -> nuri.InputError:
        return nuri.InputError(f"{self.search.definition.name} cannot be compiled: {reason}.")

    def _memory(self, cutoff: Cutoff, budget: int) -> "Memory":
        """This thread's, ready for a call."""
        if not hasattr(self._threads, "memory"):
            try:
                self._threads.memory = self._spare.pop()
            except IndexError:
                self._threads.memory = self._new_memory()
        memory: Memory = self._threads.memory
        kth = cutoff.kth and self.program.score_row(self.score_of(cutoff.kth[0]))
        memory.start_call(cutoff, kth, budget)
        if self._tally:
            self._tally.start_call(memory)
        other = cutoff.kth[2] if cutoff.kth and "dominated" in self.functions else None
        memory.set("cutoff", kth_elements=np.array(self.elements(other) if other else (), np.int64))
        return memory

    def _bound_row(self, bound: Any) -> list[float]:
        row = None if bound is None else self.program.score_row(self.score_of(bound))
        return row or [math.inf] * self.program.score_width

    def _bound_from(self, row: list[float]) -> Any:
        bound = self.program.score(row)
        bound = bound + 0.0 if isinstance(bound, float) else bound  # never -0.0
        return None if bound is None else self.rank(bound)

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
        counted = self._tally.results(memory) if self._tally else []
        return Step(
            results=[found for part in parts for found in part.results] + counted,
            children=[node for part in parts for node in part.children],
            candidates=candidates + sum(part.candidates for part in parts),
            work=memory.get("meter", "work") + 1,
            notes=notes,
        )
