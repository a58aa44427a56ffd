"""One thread's memory, and the subproblem that is loaded in it."""

from typing import NamedTuple

import numpy as np

from nuri_core.plugin import Array

from ._contraction import contract, list_edges
from ._instance import Instance
from ._layout import (
    FORCED,
    Dual,
    Messages,
    Network,
    Origins,
    Part,
    Paths,
    Scores,
    Tree,
    allocate,
)
from ._reductions import Scratch
from ._units import STEP

MESSAGE_CELLS, _KNAPSACK_CELLS = 1 << 24, 1 << 22


class Subproblem(NamedTuple):
    """A node's state. The first four are the arrays of a `Part`, and the rest only guide it."""

    vertices: bytes
    statuses: bytes
    edges: bytes
    ways: bytes
    root: int  # or -1
    price: int = 0
    stride: int = 0  # by which the price last moved, or 0 if it never did
    multipliers: bytes = b""  # of the vertices, as 32-bit floats
    steps_left: int = 600  # along the subgradient, before it branches
    step: float = 0.5


class Workspace:
    def __init__(self, instance: Instance) -> None:
        self._instance, wide = instance, instance.units.dtype
        count, arcs = len(instance.weights) + 2, 2 * len(instance.lows)
        self.net = allocate(Network, wide, arcs, offsets=count, weights=count, statuses=count)
        self.origins = allocate(Origins, wide, count, edges=arcs)
        self.paths = allocate(Paths, wide, count, lengths=arcs)
        self.dual = allocate(Dual, wide, count, reduced=arcs)
        self.tree, self.scratch = allocate(Tree, wide, count), allocate(Scratch, wide, count)
        self.scores, self._written = allocate(Scores, wide, 1), allocate(Part, wide, arcs)
        self.kept, self.vertices = np.zeros(count, np.uint8), np.zeros(0, np.int32)
        most = instance.most if instance.most < len(instance.weights) else 0
        self.table = np.zeros(min(_KNAPSACK_CELLS, (most + 1) * count), wide)
        cells = dict.fromkeys(
            ("below", "before", "after"), min(MESSAGE_CELLS, (arcs + count) * most)
        )
        self.messages = allocate(Messages, wide, count, costs=arcs, stack=2 * most + 2, **cells)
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

    @property
    def arc_count(self) -> int:
        return int(self.net.offsets[self.net.facts.count])

    def load(self, sub: Subproblem) -> None:
        kinds = ("<i4", "u1") * 2
        part = Part(*(np.frombuffer(data, kind) for data, kind in zip(sub, kinds, strict=False)))
        self.vertices, facts = part.vertices, self.net.facts
        contract(self._instance.problem, self.net, self.origins, part, not self.is_limited)
        self._groups = self.origins.groups[self.vertices]
        facts.root = -1 if sub.root < 0 else self.origins.groups.item(sub.root)
        facts.most = self._instance.most if self.is_limited else 2**31
        if self.is_limited:
            self.messages.multipliers[: facts.count] = (
                np.frombuffer(sub.multipliers, "<f4") if sub.multipliers else 0
            )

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
        multipliers = self.messages.multipliers[: len(places)][places] if self.is_limited else None
        return sub._replace(
            vertices=self.vertices[places].tobytes(),
            statuses=statuses[places].tobytes(),
            edges=self._written.edges[:count].tobytes(),
            ways=self._written.ways[:count].tobytes(),
            root=root,
            multipliers=b"" if multipliers is None else multipliers.astype("<f4").tobytes(),
        )
