"""One thread's memory, and the subproblem that is loaded in it."""

from typing import NamedTuple

import numpy as np

from nuri_core.plugin import Array

from ._contraction import contract, list_edges
from ._instance import Instance
from ._layout import (
    FORCED,
    Dual,
    Network,
    Origins,
    Part,
    Paths,
    Scores,
    Tree,
    allocate,
)
from ._local_search import Moves
from ._reductions import Scratch
from ._units import STEP

_KNAPSACK_CELLS = 1 << 22


class Subproblem(NamedTuple):
    """A node's state. The first four are the arrays of a `Part`, and the rest only guide it."""

    vertices: bytes
    statuses: bytes
    edges: bytes
    ways: bytes
    root: int  # or -1
    depth: int = 0  # the rounds before it
    price: int = 0
    stride: int = 0  # by which the price last moved, or 0 if it never did


class Workspace:
    def __init__(self, instance: Instance) -> None:
        self._instance, wide = instance, instance.units.dtype
        count, arcs = len(instance.weights) + 2, 2 * len(instance.lows)
        self.net = allocate(Network, wide, arcs, offsets=count, weights=count, statuses=count)
        self.origins = allocate(Origins, wide, count, edges=arcs)
        self.paths = allocate(Paths, wide, count, lengths=arcs)
        self.dual = allocate(Dual, wide, count, reduced=arcs)
        self.tree, self.scratch = allocate(Tree, wide, count), allocate(Scratch, wide, count)
        self.moves = allocate(Moves, wide, count)
        self.scores, self._written = allocate(Scores, wide, 1), allocate(Part, wide, arcs)
        self.kept, self.vertices = np.zeros(count, np.uint8), np.zeros(0, np.int32)
        most = instance.most if instance.most < len(instance.weights) else 0
        self.table = np.zeros(min(_KNAPSACK_CELLS, (most + 1) * count), wide)
        self.write(self.scores.step, STEP)
        self.write(self.scores.infinity, instance.units.infinity)

    def write(self, score: Array, units: int) -> None:
        score[0] = self._instance.units.word(units)

    def read(self, score: Array) -> int:
        return int.from_bytes(score.tobytes(), "little", signed=True)

    @property
    def is_limited(self) -> bool:
        return len(self.vertices) > self._instance.most

    @property
    def statuses(self) -> Array:
        return self.net.statuses[: self.net.facts.count]

    def load(self, sub: Subproblem) -> None:
        part = Part(*map(np.frombuffer, sub[:4], ("<i4", "u1", "<i4", "u1")))
        self.vertices, facts = part.vertices, self.net.facts
        contract(self._instance.problem, self.net, self.origins, part, not self.is_limited)
        self._groups = self.origins.groups[self.vertices]
        facts.root = -1 if sub.root < 0 else self.origins.groups.item(sub.root)
        facts.noise = (sub.depth + len(sub.edges)) % 2**31
        self.dual.guide[: facts.count] = -1
        facts.most = self._instance.most if self.is_limited else 2**31

    def members(self, flags: Array) -> Array:
        """The graph's vertices in those of the network that are flagged."""
        return self.vertices[flags[self._groups] > 0]

    def remainder(self, sub: Subproblem, kept: Array, forced: int = -1) -> Subproblem:
        """What is left of the loaded subproblem among the `kept` vertices, with one more forced."""
        count = list_edges(self._instance.problem, self.net, self.origins, self._written, kept)
        statuses, root = self.net.statuses[self._groups], sub.root
        if forced >= 0:
            statuses[is_forced := self._groups == forced] = FORCED
            root = int(self.vertices[is_forced.argmax()]) if root < 0 else root
        places = kept[self._groups] > 0
        return sub._replace(
            vertices=self.vertices[places].tobytes(),
            statuses=statuses[places].tobytes(),
            edges=self._written.edges[:count].tobytes(),
            ways=self._written.ways[:count].tobytes(),
            root=root,
        )
