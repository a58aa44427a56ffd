"""Small random graphs, and the smallest on which something goes wrong."""

import itertools
import random
from collections.abc import Callable, Iterator

import attrs

from .._graph.build import GraphData
from .._graph.graph import Graph, Origin
from .._readers.loading import graph_from
from .._settings import ReadOptions

_MAX_EDGES = 10  # edge sets are listed in full


@attrs.frozen
class Sample:
    vertices: dict[int, tuple[str, int]]  # label and weight
    edges: dict[tuple[int, int], int]  # weight
    directed: bool

    def graph(self) -> Graph:
        number = {vertex: position for position, vertex in enumerate(self.vertices)}
        labels, weights = zip(*self.vertices.values(), strict=True)
        data = GraphData(
            names=list(self.vertices),
            sources=[number[u] for u, _ in self.edges],
            targets=[number[v] for _, v in self.edges],
            vertex_attributes={"class": labels, "weight": weights},
            edge_attributes={"weight": list(self.edges.values())},
        )
        return graph_from(data, Origin(), ReadOptions(directed=self.directed))

    def smaller(self) -> Iterator["Sample"]:
        for gone in self.vertices if len(self.vertices) > 1 else ():
            vertices = {v: facts for v, facts in self.vertices.items() if v != gone}
            yield Sample(
                vertices, {e: w for e, w in self.edges.items() if gone not in e}, self.directed
            )
        for edge in self.edges:
            yield attrs.evolve(self, edges={e: w for e, w in self.edges.items() if e != edge})

    def __str__(self) -> str:
        return (
            f"  edges = {list(self.edges)}\n  edge weights = {list(self.edges.values())}\n"
            f"  labels = { {v: facts[0] for v, facts in self.vertices.items()} }\n"
            f"  weights = { {v: facts[1] for v, facts in self.vertices.items()} }"
        )


def random_samples(
    count: int, max_vertices: int, weights: tuple[int, int], directed: bool, seed: int
) -> Iterator[Sample]:
    """The small ones first."""
    chance = random.Random(seed)
    for position in range(count):
        size = min(2 + position * max_vertices // count, max_vertices)
        pairs = list(
            (itertools.permutations if directed else itertools.combinations)(range(size), 2)
        )
        edges = chance.sample(
            pairs, chance.randint(size - 1, min(len(pairs), max(_MAX_EDGES, size)))
        )
        vertices = {v: (chance.choice("ab"), chance.randint(*weights)) for v in range(size)}
        yield Sample(vertices, {edge: chance.randint(*weights) for edge in sorted(edges)}, directed)


def fail_on_smallest(samples: Iterator[Sample], fault_in: Callable[[Graph], str | None]) -> None:
    """Raise for the first sample that has a fault, once it is shrunk as far as it goes."""
    for sample in samples:
        if fault_in(sample.graph()):
            while simpler := next((x for x in sample.smaller() if fault_in(x.graph())), None):
                sample = simpler
            raise AssertionError(
                f"{fault_in(sample.graph())}\nThe smallest graph found that shows it:\n{sample}"
            )
