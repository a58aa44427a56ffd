"""`--count`: the kernel tallies results by score, and Python checks a sample of them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from nuri_core.plugin import Array, Found, many_results

from ._reports import RESULT, Report

if TYPE_CHECKING:
    from ._memory import Memory
    from ._program import Program

_ENTRIES = 1 << 16  # distinct scores in one call; the kernel pauses when it has that many
_CHECKS = 32  # new scores of one call that Python checks, beside those whose type it must tell


class Tally:
    def __init__(
        self, program: "Program", rank: Callable[[Any], Any], checked: Callable[[Report], Found]
    ) -> None:
        self._program, self._rank, self._checked = program, rank, checked
        self._known: dict[bytes, Any] = {}  # the ranks that Python gave, by row

    def start_call(self, memory: "Memory") -> None:
        if not memory.get("tally", "slots"):
            memory.set(
                "tally",
                slots=np.zeros(4 * _ENTRIES, np.int32),
                owners=np.empty(_ENTRIES, np.int32),
                scores=np.empty(_ENTRIES * self._program.score_width),
                counts=np.empty(_ENTRIES, np.int64),
                examples=np.empty(_ENTRIES, np.int64),
            )
        memory.set("tally", size=0, seen=0, next_sample=0)

    def results(self, memory: "Memory") -> list[Found]:
        if not (size := memory.get("tally", "size")):
            return []
        rows = memory.array("tally", "scores")[: size * self._program.score_width].reshape(size, -1)
        scores, is_unsure = self._program.scores(rows)
        ranks = list(map(self._rank, scores)) if self._program.sign < 0 else scores
        is_unsure[:: size // _CHECKS + 1] = True
        for entry in np.flatnonzero(is_unsure).tolist():
            ranks[entry] = self._in_python(memory, entry, rows[entry])
        return list(map(many_results, ranks, memory.array("tally", "counts")[:size].tolist()))

    def _in_python(self, memory: "Memory", entry: int, row: Array) -> Any:
        if (key := row.tobytes()) not in self._known:
            words = memory.array("reports", "words")[memory.array("tally", "examples")[entry] :]
            example = Report(RESULT, words[2 : 2 + words[1]].tolist(), row.tolist())
            self._known[key] = self._checked(example)[0]
        return self._known[key]
