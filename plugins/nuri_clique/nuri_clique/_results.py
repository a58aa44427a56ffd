"""Between the kernels' terms and the engine's. A result's identity is its vertices, as bytes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nuri_core.kernels import ExactWeights
from nuri_core.plugin import Array, Found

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
        problem = self._problem
        if problem.eligible is not None:
            required = np.tile(problem.required, (len(rows), 1))
            rows = np.hstack([np.where(rows < 0, -1, problem.eligible[rows]), required])
        packed, width = np.sort(rows).astype(">i4").tobytes(), 4 * rows.shape[1]
        ends = np.arange(1, len(rows) + 1) * width
        starts = ends - 4 * np.count_nonzero(rows >= 0, axis=1)
        cliques = [packed[a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]
        if self._sums is None or self._sums.exact:
            totals = list(map(self.score, scores))
        else:
            totals = [self._sums.total(np.frombuffer(x, ">i4").tolist()) for x in cliques]
        return [(total, clique, None) for total, clique in zip(totals, cliques, strict=True)]


def vertices_of(found: Found) -> Any:
    return np.frombuffer(found[1], dtype=">i4")
