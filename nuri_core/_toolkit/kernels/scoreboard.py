"""Where a kernel writes its results, and tightens its own cutoff as it finds them."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from ..._base.types import Array
from ..._engine.expansion import Cutoff
from .arguments import Int64s, Record, Strided

_FIELDS = (
    *("floor", "need", "ceiling", "count", "capacity", "width"),
    *("k", "held", "ties", "prune", "slack"),
)
_TALLY = np.dtype([(name, np.int64) for name in _FIELDS])
_MAX_ROWS = 8192
_CELLS_FOR_ALL = 1 << 17
_SPARE_ROWS, _TIED_ROWS = 64, 1024


class Scoreboard(NamedTuple):
    """Scores are whole numbers. A result is a row of `width` 32-bit integers.

    `tally.floor` is the least score worth recording, and `tally.need` the least bound worth
    searching. They differ under `--no-prune`. The board is full at `tally.capacity` rows.

    Examples
    --------
    >>> from nuri_core.plugin import Cutoff
    >>> cutoff = Cutoff(k=1, ties=False, prune=True, kth=(7, "identity", None))
    >>> int(Scoreboard.start(cutoff, int, width=3, least=0).tally["floor"])
    8
    """

    tally: Annotated[Any, Record(_TALLY)]
    heap: Int64s  # the best k scores, the least first
    scores: Int64s
    rows: Annotated[Array, Strided(np.dtype(np.int32), 2, "C")]

    @classmethod
    def start(
        cls,
        cutoff: Cutoff,
        units_of: Callable[[Any], int],
        width: int,
        least: int,
        *,
        ceiling: int = 1 << 62,
        repeats: bool = False,
        may_be_known: bool = False,
        slack: int = 0,
    ) -> "Scoreboard":
        """An empty board for one call of a kernel, which records nothing below `least`.

        `ceiling`: scores from this up belong to another node, and must not be recorded.
        `repeats`: the kernel may find one result twice, so its own finds prove nothing.
        `may_be_known`: it may find what is already in `cutoff`, as after a heuristic.
        `slack`: its scores may be too high by so much, so near ties are all kept.
        """
        wanted = cutoff.k or _MAX_ROWS
        k = 0 if repeats or not cutoff.k or wanted > _MAX_ROWS // 2 else wanted
        capacity = min(
            4 * wanted + (_TIED_ROWS if cutoff.ties and cutoff.kth else _SPARE_ROWS), _MAX_ROWS
        )
        if cutoff.k is None:
            capacity = max(capacity, _CELLS_FOR_ALL // max(width, 1))
        heap = np.empty(k, dtype=np.int64)
        known = () if may_be_known or not k else cutoff.best
        heap[: len(known)] = [units_of(found[0]) for found in known]
        floor = least
        if cutoff.kth is not None:
            floor = max(least, units_of(cutoff.kth[0]) + (not cutoff.ties))
        need = floor if cutoff.prune else least
        facts = (floor, need, ceiling, 0, capacity, width, k, len(known))
        tally = np.array([(*facts, cutoff.ties, cutoff.prune, slack)], _TALLY)[0]
        rows = np.empty((capacity, width), dtype=np.int32)
        return cls(tally, heap, np.empty(capacity, dtype=np.int64), rows)

    def recorded(self) -> tuple[Array, Array]:
        """The scores and rows of all that was recorded."""
        return self.scores[: self.tally["count"]].copy(), self.rows[: self.tally["count"]]

    def results(self) -> tuple[list[int], Array]:
        """The scores and rows of what was recorded and may still be among the best."""
        count, k = self.tally["count"], self.tally["k"]
        scores, rows = self.scores[:count], self.rows[:count]
        if count > 1 and 0 < k == self.tally["held"]:
            kept = scores >= self.heap[0] - self.tally["slack"]
            if not (self.tally["ties"] or self.tally["slack"]):
                tied = np.flatnonzero(scores == self.heap[0])
                kept[tied[max(k - np.count_nonzero(kept) + len(tied), 0) :]] = False
            scores, rows = scores[kept], rows[kept]
        return scores.tolist(), rows


def record(board: Scoreboard, score: int) -> int:
    """Enter a score from the floor to below the ceiling. Returns its place in `rows`."""
    tally, heap = board.tally, board.heap
    board.scores[tally.count] = score
    tally.count += 1
    if tally.held < tally.k:
        place = tally.held
        tally.held += 1
        while place > 0 and heap[(place - 1) >> 1] > score:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        heap[place] = score
    elif tally.k > 0 and score > heap[0]:
        place = 0
        while 2 * place + 1 < tally.k:
            child = 2 * place + 1
            child += child + 1 < tally.k and heap[child + 1] < heap[child]
            if heap[child] >= score:
                break
            heap[place] = heap[child]
            place = child
        heap[place] = score
    if 0 < tally.k == tally.held:
        tally.floor = max(tally.floor, heap[0] - tally.slack + 1 - tally.ties)
        tally.need = tally.floor if tally.prune else tally.need
    return (tally.count - 1) * tally.width  # type: ignore[no-any-return]


def make_room(board: Scoreboard) -> bool:
    """Drop the outranked rows of a full board. False if the kernel should return instead."""
    tally = board.tally
    if not 0 < tally.k == tally.held:
        return False
    kept = 0
    for row in range(tally.count):
        if board.scores[row] >= board.heap[0] - tally.slack:
            board.scores[kept] = board.scores[row]
            for place in range(tally.width):
                board.rows[kept * tally.width + place] = board.rows[row * tally.width + place]
            kept += 1
    tally.count = kept
    return bool(4 * kept <= 3 * tally.capacity)
