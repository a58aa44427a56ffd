"""How to count a shape's homomorphisms: as vectors over the graph's vertices, passed along edges.

An *ear* is a vertex with just two neighbours, which are joined. It becomes a weight on their edge:
the number of triangles there. Then one vertex is placed, or two that are joined, so that the rest
is a forest. Each vertex of that multiplies the vectors that it gets, and passes the product on.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Links = dict[int, dict[int, int]]  # for each vertex and neighbour, the ears on their edge
SUMMED = -1


class Operation(NamedTuple):
    """Vectors 0 and 1 mark the placed vertices. Each later one is the output of an operation."""

    level: int  # the placed vertices that it depends on
    inputs: tuple[int, ...]
    ears: int  # on the edge that it passes along, or SUMMED for the root of a tree
    reach: int  # how many vertices a listing would place to do its work


class Program(NamedTuple):
    operations: list[Operation]  # the n-th gives the vector n + 2
    weights: list[tuple[int, ...]]  # for each placed vertex, the vectors that it multiplies

    @property
    def cost(self) -> tuple[int, int]:
        """With one vertex placed, no vector takes longer than a pass over the graph."""
        reaches = [min(x.reach, 4) if x.level < 2 else x.reach for x in self.operations]
        return max(reaches, default=0), len(self.weights) * 100 + sum(
            x.reach for x in self.operations
        )


@functools.lru_cache(16)
def best_program(beside: tuple[frozenset[int], ...]) -> Program | None:
    links = _without_ears({x: dict.fromkeys(near, 0) for x, near in enumerate(beside)})
    choices = [*((x,) for x in links), *((x, y) for x in links for y in links[x])]
    programs = (_Planner(links).program(placed) for placed in choices)
    return min(filter(None, programs), key=lambda x: x.cost, default=None)


def _without_ears(links: Links) -> Links:
    for x, near in list(links.items()):
        if len(near) == 2 and not any(near.values()) and min(near) in links[max(near)]:
            for y, z in itertools.permutations(links.pop(x)):
                del links[y][x]
                links[y][z] += 1
    return links


class _Planner:
    def __init__(self, links: Links) -> None:
        self._links = {x: dict(near) for x, near in links.items()}
        self._inputs: dict[int, list[int]] = {x: [] for x in links}
        self._facts = [(1, 1), (2, 2)]  # the level and reach of each vector
        self._operations: list[Operation] = []

    def program(self, placed: tuple[int, ...]) -> Program | None:
        """None if those vertices leave a cycle."""
        self._pass_from_leaves(placed)
        weights = []
        for vector, x in enumerate(placed):
            weights.append(tuple(self._inputs[x]))
            self._inputs[x] = [vector]
            self._pass_on(x)
        self._pass_from_leaves(())
        return None if self._links else Program(self._operations, weights)

    def _pass_from_leaves(self, kept: tuple[int, ...]) -> None:
        """Those that have come the least far go first, so that a tree's root is in its middle."""
        while leaves := [x for x, near in self._links.items() if len(near) < 2 and x not in kept]:
            x = min(leaves, key=lambda x: self._facts_of(self._inputs[x]))
            if not self._links[x]:
                self._add(self._inputs[x], SUMMED)
            self._pass_on(x)

    def _pass_on(self, x: int) -> None:
        near: Mapping[int, int] = self._links.pop(x)
        for y, ears in near.items():
            del self._links[y][x]
            self._inputs[y].append(self._add(self._inputs[x], ears))

    def _facts_of(self, inputs: Sequence[int]) -> tuple[int, int]:
        """A product is no larger than its least factor, though it has the level of its last."""
        facts = [self._facts[x] for x in inputs if self._facts[x][0]]
        if not facts:
            return 0, 0
        level = max(facts)[0]
        return level, min(reach + level - own for own, reach in facts)

    def _add(self, inputs: Sequence[int], ears: int) -> int:
        level, reach = self._facts_of(inputs)
        operation = Operation(level, tuple(sorted(inputs)), ears, reach + (ears != SUMMED))
        if ears == SUMMED or operation not in self._operations:
            self._operations.append(operation)
            self._facts.append((level, operation.reach))
        return self._operations.index(operation) + 2
