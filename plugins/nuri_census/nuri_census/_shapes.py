"""Shapes as integers.

A *code* has the ties above `LABEL_BITS * 4`, and below that the label of each position. Each pair
of positions x < y has one bit of the ties; or with direction two, for x to y and for y to x.
"""

import functools
import itertools

import numpy as np

from nuri_core.plugin import Array

LABEL_BITS = 12
TIES = 4 * LABEL_BITS
_LABEL = (1 << LABEL_BITS) - 1
Edge = tuple[int, int]

# A name that starts with a bracket is only for the formulas.
PLAIN = {
    2: {"edge": "01"},
    3: {"wedge": "01 02", "triangle": "01 02 12"},
    4: {
        "star": "01 02 03",
        "path": "01 12 23",
        "paw": "01 02 03 12",
        "cycle": "01 12 23 03",
        "diamond": "01 02 03 12 13",
        "clique": "01 02 03 12 13 23",
    },
    5: {
        "star": "01 02 03 04",
        "fork": "01 02 03 34",
        "path": "01 12 23 34",
        "cricket": "01 02 03 04 12",
        "tadpole": "01 02 03 12 34",
        "bull": "01 02 03 12 14",
        "banner": "01 03 04 12 23",
        "cycle": "01 04 12 23 34",
        "bowtie": "01 02 03 04 12 34",
        "kite": "01 02 04 12 13 23",
        "dart": "01 02 12 13 14 23",
        "house": "01 03 04 12 14 23",
        "K2,3": "02 03 04 12 13 14",
        "book": "01 02 03 04 12 13 14",
        "lollipop": "01 02 03 04 12 13 23",
        "gem": "01 02 03 04 12 23 34",
        "(K2,3 and an edge)": "02 03 04 12 13 14 23",
        "wheel": "01 02 03 04 12 14 23 34",
        "(K4 and a triangle)": "01 02 03 04 12 13 14 23",
        "(K5 less an edge)": "01 02 03 04 12 13 14 23 24",
        "clique": "01 02 03 04 12 13 14 23 24 34",
    },
}
_TRIADS = {
    "021D": "01 02",
    "021U": "10 20",
    "021C": "01 12",
    "111D": "01 10 20",
    "111U": "01 10 02",
    "030T": "01 02 12",
    "030C": "01 12 20",
    "201": "01 10 02 20",
    "120D": "01 10 20 21",
    "120U": "01 10 02 12",
    "120C": "01 10 02 21",
    "210": "01 10 02 20 12",
    "300": "01 10 02 20 12 21",
}


class Shapes:
    """Those of one size, with or without direction."""

    def __init__(self, size: int, directed: bool) -> None:
        self.size, self.directed = size, directed
        pairs = itertools.permutations if directed else itertools.combinations
        self._pairs: list[Edge] = sorted(pairs(range(size), 2))
        self._orders = np.array(list(itertools.permutations(range(size))))
        every = np.arange(1 << len(self._pairs))
        # For each order and each ties: those ties, once position x holds what `order[x]` held.
        self._reordered = np.zeros((len(self._orders), len(every)), np.int64)
        for x, y in self._pairs:
            bits = np.array([self._bit(order[x], order[y]) for order in self._orders.tolist()])
            self._reordered |= (every >> bits[:, None] & 1) << self._bit(x, y)
        self._least = self._reordered.min(axis=0)
        named = (_TRIADS if size == 3 else {}) if directed else PLAIN[size]
        self.codes = {
            name: self._least.item(self._ties(edges)) << TIES for name, edges in named.items()
        }

    def name(self, code: int) -> str | None:
        names = {own >> TIES: name for name, own in self.codes.items() if name[0] != "("}
        return names.get(code >> TIES)

    def edges(self, code: int) -> list[Edge]:
        return [pair for pair in self._pairs if code >> TIES + self._bit(*pair) & 1]

    def canonical(self, codes: Array, vertices: Array) -> tuple[Array, Array]:
        """The least code of each shape, and its row of `vertices` in that code's order."""
        if not (codes & (1 << TIES) - 1).any():
            chosen = self._reordered[:, codes >> TIES].argmin(axis=0)
            least = self._least[codes >> TIES] << TIES
        else:
            shifts = LABEL_BITS * np.arange(self.size)
            labels = codes[:, None] >> shifts & _LABEL
            reordered = self._reordered[:, codes >> TIES] << TIES
            reordered |= (1 << shifts)[np.argsort(self._orders)] @ labels.T
            chosen, least = reordered.argmin(axis=0), reordered.min(axis=0)
        return least, np.take_along_axis(vertices, self._orders[chosen], axis=1)

    def copies_in(self, code: int) -> dict[int, int]:
        """How often each shape is left when some of this one's edges are taken away."""
        parts = np.flatnonzero(np.arange(len(self._least)) & ~(code >> TIES) == 0)
        codes, counts = np.unique(self._least[parts] << TIES, return_counts=True)
        return dict(zip(codes.tolist(), counts.tolist(), strict=True))

    @functools.cached_property
    def orbits(self) -> tuple[list[str], Array]:
        """Their names; and at `ties * size + x`, the number of the orbit of position x."""
        names: list[str] = []
        table = np.zeros((len(self._least), self.size), np.int64)
        for name, code in self.codes.items():
            moved = self._reordered[:, code >> TIES]
            first = self._orders[moved == code >> TIES].min(axis=0)
            distinct, own = np.unique(first, return_inverse=True)
            table[moved] = len(names) + own[self._orders]
            names += [f"{name.strip('()')}:{'abcde'[x]}" for x in distinct]
        return names, table.ravel()

    def orbit(self, edges: list[Edge], position: int) -> int:
        ties = sum(1 << self._bit(*edge) for edge in edges)
        return int(self.orbits[1][ties * self.size + position])

    def _bit(self, x: int, y: int) -> int:
        pair = max(x, y) * (max(x, y) - 1) // 2 + min(x, y)
        return 2 * pair + (x > y) if self.directed else pair

    def _ties(self, edges: str) -> int:
        return sum(1 << self._bit(*map(int, edge)) for edge in edges.split())


shapes_of = functools.cache(Shapes)
