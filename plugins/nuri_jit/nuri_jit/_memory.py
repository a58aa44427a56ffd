"""One thread's memory for a kernel. Most of it is never touched, and so never really taken."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from nuri_core.plugin import Array, Cutoff

from ._emit.builder import OVERRUN
from ._emit.declarations import Declarations
from ._reports import RESULT, Report

HEAP_WORDS = 1 << 23
REPORT_WORDS = 1 << 22
MAX_REPORTS = 4096
# Past this much work beyond its budget, a function is left to Python, which can be stopped.
_LONGEST_CALL = 100_000_000
_MAX_K = 2048


class Memory:
    def __init__(
        self,
        declarations: Declarations,
        kernel: Callable[[int], int],
        *records: Mapping[str, Mapping[str, Any]],
    ) -> None:
        self._declarations, self._kernel = declarations, kernel
        self._words = np.zeros(declarations.words, np.int64)
        self._address = self._words.ctypes.data
        self._places = {
            name: {
                x: offset + field.offset for x, field in declarations.records[kind].fields.items()
            }
            for name, (offset, kind) in declarations.globals.items()
        }
        self._arrays: dict[tuple[str, str], Array] = {}
        for each in records:
            for record, fields in each.items():
                self.set(record, **fields)
        self._allocate()

    def set(self, record: str, **fields: Any) -> None:
        places = self._places[record]
        for name, value in fields.items():
            place = places[name]
            if isinstance(value, np.ndarray):
                self._arrays[record, name] = value
                self._words[place], self._words[place + 1] = value.ctypes.data, len(value)
            else:
                self._words[place] = value

    def get(self, record: str, field: str) -> int:
        return int(self._words.item(self._places[record][field]))

    def array(self, record: str, field: str) -> Array:
        return self._arrays[record, field]

    def start_call(self, cutoff: Cutoff, kth: list[float] | None, budget: int) -> None:
        """`kth` is the score of the cutoff, as a row."""
        if kth:
            self.array("cutoff", "kth")[:] = kth
        k = cutoff.k if cutoff.k and cutoff.k <= _MAX_K else 0
        self.set("cutoff", k=k, ties=cutoff.ties, prune=cutoff.prune, is_set=bool(kth), held=0)
        self.set("reports", end=0, count=0, candidates=0, budget=budget)
        self.set("meter", work=0, limit=budget + _LONGEST_CALL, failed_line=0)

    def reports(self) -> Iterator[Report]:
        """Less the results that the kernel has outranked since."""
        count, width = self.get("reports", "count"), len(self.array("cutoff", "kth"))
        words, starts = self.array("reports", "words"), self.array("reports", "starts")
        rows = self.array("reports", "scores")[: count * width].reshape(count, width).tolist()
        least = self.array("cutoff", "kth").tolist() if self.get("cutoff", "is_set") else []
        for start, row in zip(starts[:count].tolist(), rows, strict=True):
            kind, depth = words[start : start + 2].tolist()
            if kind != RESULT or row >= least:
                yield Report(kind, words[start + 2 : start + 2 + depth].tolist(), row)

    def run(self, task: int) -> bool:
        """False if it fell back as a whole."""
        self.set("search", task=task)
        status = self._kernel(self._address)
        if status == OVERRUN:
            raise IndexError("A kernel went outside an array.")
        return status == 0

    def subgraphs(self, start: int, stop: int, *fields: str) -> list[list[int]]:
        """Those fields of the path's subgraphs of these depths. An array gives its address, and
        its name with `_size` its length."""
        record = self._declarations.records["Subgraph"]
        columns = [
            record.fields[x.removesuffix("_size")].offset + x.endswith("_size") for x in fields
        ]
        rows = self.array("path", "subgraphs").reshape(-1, record.words)
        return rows[start:stop, columns].tolist()  # type: ignore[no-any-return]

    def within(self, record: str, field: str, address: int, size: int) -> Array:
        """The part of an array of words that starts at an address."""
        start = (address - self.get(record, field)) // 8
        return self.array(record, field)[start : start + size]

    def _allocate(self) -> None:
        constant, size = self._declarations.constant, self.get("graph", "size")
        depths, width = constant("MAX_DEPTH") + 2, constant("SCORE_WIDTH")
        slots = len(self.array("graph", "neighbors"))
        self.set(
            "graph",
            in_set_order=np.empty(slots, np.int32),
            is_in_set_order=np.zeros(size, np.uint8),
        )
        self.set("heap", words=np.empty(HEAP_WORDS, np.int64), floors=np.zeros(depths, np.int64))
        self.set("cutoff", kth=np.zeros(width), best=np.empty(MAX_REPORTS * width))
        self.set(
            "reports",
            words=np.empty(REPORT_WORDS, np.int64),
            scores=np.empty(MAX_REPORTS * width),
            starts=np.empty(MAX_REPORTS, np.int64),
        )
        for path in ("path", "kth_path"):
            self.set(
                path,
                subgraphs=np.zeros(depths * self._declarations.records["Subgraph"].words, np.int64),
                facts=np.zeros(depths * constant("FACT_WORDS"), np.int64),
                elements=np.zeros(depths, np.int64),
                vertices=np.zeros(depths, np.int32),
                **{x: np.zeros(size + 1, np.int32) for x in ("positions", "degrees", "reached")},
            )
