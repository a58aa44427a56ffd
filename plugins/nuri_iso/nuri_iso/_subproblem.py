"""The state of a node: a band of scores, and a partial match."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ._layout import PartialMatch

Ranks = tuple[int, ...]  # one for each query vertex
DIVING = 1 << 62  # the ceiling of a dive, which belongs to no band


class Subproblem(NamedTuple):
    """The last node of a band carries the floors of those below, so that no worker starts on them
    before there is a cutoff."""

    floors: tuple[int, ...]  # the band's own, and then any lower ones
    ceiling: int
    images: Ranks  # -1 where there is none yet
    lows: Ranks  # the least rank that each may take
    highs: Ranks
    penalties: bytes = b""  # under strong pruning: some ranks, and then the penalty of each
    turns: int = 0  # the steps that a root has spent on whether there is a match
    conflicts: tuple[int, ...] = ()  # under strong pruning: as in `Workspace`

    @classmethod
    def whole(cls, size: int, floors: tuple[int, ...], ceiling: int) -> "Subproblem":
        return cls(floors, ceiling, (-1,) * size, (0,) * size, (2**31,) * size)

    @classmethod
    def decode(cls, data: Any) -> "Subproblem":
        floors, ceiling, ranks, *later = data
        size = len(ranks) // 3
        return cls(floors, ceiling, ranks[:size], ranks[size:-size], ranks[-size:], *later)

    def encode(self) -> Any:
        ranks = self.images + self.lows + self.highs
        return self.floors, self.ceiling, ranks, self.penalties, self.turns, self.conflicts

    @property
    def depth(self) -> int:
        return len(self.images) - self.images.count(-1)

    @property
    def is_whole(self) -> bool:
        return self == self.whole(len(self.images), self.floors, self.ceiling)

    @property
    def is_dive(self) -> bool:
        return self.ceiling == DIVING

    @property
    def awaits_bands(self) -> bool:
        """Whether it is the root of a search with strong pruning."""
        return not self.floors

    def around(self, images: Ranks, order: Sequence[int]) -> list["Subproblem"]:
        """Parts that cover it. The last is this match, and the later ones share more with that."""
        parts, rest = [], self
        for x in order:
            parts += [
                rest.with_rank("highs", x, images[x] - 1),
                rest.with_rank("lows", x, images[x] + 1),
            ]
            rest = rest.with_rank("images", x, images[x])
        return [*parts, rest]

    def match(self) -> PartialMatch:
        return PartialMatch(*np.array([self.images, self.lows, self.highs], np.int64))

    def with_rank(self, field: str, x: int, rank: int) -> "Subproblem":
        ranks = getattr(self, field)
        return self._replace(**{field: (*ranks[:x], rank, *ranks[x + 1 :])})  # type: ignore[arg-type]
