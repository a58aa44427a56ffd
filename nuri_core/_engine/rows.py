"""Results in bulk: many as arrays, or many as a mere count."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from .._base.types import Array, Found, Score

_COUNTED = "nuri:counted"


def many_results(score: Score, count: int) -> Found:
    """Stands for `count` results of one score, or of unknown scores if that is None.

    Only the strategy that `for_counting` returns may give these.

    Examples
    --------
    >>> Step([many_results(3, 10**30)]).results[0][0]
    3
    """
    return score, (_COUNTED, count), None


def multiplicity(found: Found) -> int:
    identity = found[1]
    is_counted = type(identity) is tuple and len(identity) == 2 and identity[0] == _COUNTED
    return identity[1] if is_counted else 1


@attrs.frozen(eq=False)
class ResultRows(Sequence[Found]):
    """Distinct results that are no more than their vertices. They need no state.

    Examples
    --------
    >>> import numpy as np
    >>> list(ResultRows(np.array([2]), np.array([[4, 7, -1]]), int, tuple))
    [(2, (4, 7), None)]
    """

    units: Array  # whole numbers that rank them
    vertices: Array  # a row for each, padded with -1. Rows must sort as their identities do.
    score_of: Callable[[int], Score]  # from units
    identity_of: Callable[[list[int]], Any]  # from a row without its padding
    edges: Sequence[tuple[int, int]] | None = None  # the columns that they join, in every result

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, position: Any) -> Any:
        if not isinstance(position, int):
            return attrs.evolve(self, units=self.units[position], vertices=self.vertices[position])
        return self._found(self.units.item(position), self.vertices[position].tolist())

    def __iter__(self) -> Iterator[Found]:
        return map(self._found, self.units.tolist(), self.vertices.tolist())

    def levels(self) -> tuple[list[Score], Array]:
        """The distinct scores, and the position among them of each result's."""
        units, codes = np.unique(self.units, return_inverse=True)
        return list(map(self.score_of, units.tolist())), codes

    def _found(self, units: int, row: list[int]) -> Found:
        return self.score_of(units), self.identity_of([v for v in row if v >= 0]), None


def ranked(pieces: Sequence[ResultRows]) -> ResultRows:
    """As one, the best first, and ties in the order of their rows."""
    units = np.concatenate([piece.units for piece in pieces])
    vertices = np.full((len(units), max(x.vertices.shape[1] for x in pieces)), -1, np.int32)
    start = 0
    for piece in pieces:
        vertices[start : start + len(piece), : piece.vertices.shape[1]] = piece.vertices
        start += len(piece)
    order = np.lexsort((*vertices.T[::-1], -units))
    return attrs.evolve(pieces[0], units=units[order], vertices=vertices[order])


class RowJoiner:
    """Makes lines of names from rows of vertices, with no Python loop over the rows."""

    def __init__(self, vertex_count: int, text_of: Callable[[int], str]) -> None:
        self._text_of = text_of
        self._texts = np.full(vertex_count + 1, "", dtype=object)  # the last is for padding
        self._known = np.arange(vertex_count + 1) == vertex_count

    def __call__(self, vertices: Array, openings: Array, gaps: Sequence[str], closing: str) -> str:
        """Each row is its opening, its names with `gaps` between them, and `closing`."""
        for vertex in np.unique(vertices[~self._known[vertices]]).tolist():
            self._texts[vertex], self._known[vertex] = self._text_of(vertex), True
        cells = np.empty((len(vertices), 2 * vertices.shape[1] + 1), dtype=object)
        cells[:, 0], cells[:, 1::2], cells[:, -1] = openings, self._texts[vertices], closing
        cells[:, 2:-1:2] = np.array(gaps, dtype=object)
        cells[:, 2:-1:2][vertices[:, 1:] < 0] = ""
        return "".join(cells.ravel().tolist())
