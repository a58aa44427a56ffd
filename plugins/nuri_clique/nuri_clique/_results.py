"""Between the kernels' terms and the engine's. A result's identity is its vertices, as bytes."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from nuri_core.kernels import ExactWeights
from nuri_core.plugin import Array, Found, ResultRows

from ._problem import Problem


class ResultMaker:
    def __init__(self, problem: Problem, sums: ExactWeights | None) -> None:
        self._problem, self._sums = problem, sums
        self.slack = sums.slack if sums else 0

    def score(self, units: int) -> Any:
        total = units + self._problem.base
        return total if self._sums is None else self._sums.score(total)

    def units(self, score: Any) -> int:
        total: int = score if self._sums is None else self._sums.units_of(score)
        return total - self._problem.base

    def from_cliques(self, cliques: Sequence[Array]) -> list[Found]:
        rows = np.full((len(cliques), max(map(len, cliques), default=0)), -1, dtype=np.int32)
        for row, clique in zip(rows, cliques, strict=True):
            row[: len(clique)] = clique
        found = self.from_rows(list(map(self._problem.score_of, cliques)), rows)
        return list(dict.fromkeys(found))

    def from_rows(self, scores: list[int], rows: Array) -> list[Found]:
        """From rows of the problem's vertices, padded with -1."""
        if not scores:
            return []
        rows = self._in_the_graph(rows)
        packed, width = np.sort(rows).astype(">i4").tobytes(), 4 * rows.shape[1]
        ends = np.arange(1, len(rows) + 1) * width
        starts = ends - 4 * np.count_nonzero(rows >= 0, axis=1)
        cliques = [packed[a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]
        if self._sums is None or self._sums.exact:
            totals = list(map(self.score, scores))
        else:
            totals = [self._sums.total(np.frombuffer(x, ">i4").tolist()) for x in cliques]
        return [(total, clique, None) for total, clique in zip(totals, cliques, strict=True)]

    def in_bulk(self, scores: Array, rows: Array) -> Sequence[Found]:
        """The same, but left as arrays if the scores are exact."""
        if not (len(rows) and (self._sums is None or self._sums.exact)):
            return self.from_rows(scores.tolist(), rows)
        rows = self._in_the_graph(rows[:, : np.count_nonzero(rows.max(axis=0) >= 0)])
        rows = np.sort(rows.astype(np.uint32)).view(np.int32)  # the padding last
        return ResultRows(scores, rows, self.score, lambda row: struct.pack(f">{len(row)}i", *row))

    def _in_the_graph(self, rows: Array) -> Array:
        problem = self._problem
        if problem.eligible is None:
            return rows
        required = np.tile(problem.required, (len(rows), 1))
        return np.hstack([np.where(rows < 0, -1, problem.eligible[rows]), required])


def vertices_of(found: Found) -> Any:
    return np.frombuffer(found[1], dtype=">i4")
