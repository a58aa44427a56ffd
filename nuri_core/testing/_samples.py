"""Small random graphs, and the smallest on which something goes wrong."""

import itertools
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from .._base.settings import ReadOptions
from .._bundled.readers.loading import graph_from
from .._graph.copies import altered
from .._graph.graph import Graph, Origin
from .._graph.source import GraphData

MAX_EDGES = 10  # where edge sets are listed in full


@attrs.frozen
class Sample:
    vertices: dict[Any, tuple[str | None, float | None]]  # by name: label and weight
    edges: dict[tuple[Any, Any], tuple[str | None, float | None]]  # likewise
    directed: bool
    source: Graph | None = None  # whose attributes it has

    def graph(self) -> Graph:
        number = {vertex: position for position, vertex in enumerate(self.vertices)}
        data = GraphData(
            names=list(self.vertices),
            sources=[number[u] for u, _ in self.edges],
            targets=[number[v] for _, v in self.edges],
            vertex_attributes=_columns(self.vertices, "class", "weight"),
            edge_attributes=_columns(self.edges, "label", "weight"),
        )
        graph = graph_from(data, Origin(), ReadOptions(directed=self.directed))
        return graph if self.source is None else _with_attributes(graph, self.source)

    def smaller(self) -> Iterator["Sample"]:
        for gone in self.vertices if len(self.vertices) > 1 else ():
            vertices = {v: facts for v, facts in self.vertices.items() if v != gone}
            edges = {e: w for e, w in self.edges.items() if gone not in e}
            yield attrs.evolve(self, vertices=vertices, edges=edges)
        for edge in self.edges:
            yield attrs.evolve(self, edges={e: w for e, w in self.edges.items() if e != edge})

    def __str__(self) -> str:
        facts = {"edges": list(self.edges), **_columns(self.edges, "edge labels", "edge weights")}
        columns = _columns(self.vertices, "labels", "weights")
        by_vertex = {
            x: dict(zip(self.vertices, values, strict=True)) for x, values in columns.items()
        }
        return "\n".join(f"  {name} = {value}" for name, value in (facts | by_vertex).items())


def _with_attributes(part: Graph, whole: Graph) -> Graph:
    if not (whole._attributes or whole._table or whole._in_slots):
        return part
    order, numbers = np.array(list(map(whole.number, part.names))), np.full(whole.vertex_count, -1)
    numbers[order] = np.arange(len(order))
    columns = {name: each.take(order) for name, each in whole._attributes.items()}
    return altered(part, _attributes=columns, _table=whole._columns.table.renumbered(numbers))


def _columns(rows: Mapping[Any, tuple[Any, ...]], *names: str) -> dict[str, list[Any]]:
    columns = zip(names, zip(*rows.values(), strict=True), strict=False)
    return {name: list(values) for name, values in columns if None not in values}


def random_samples(
    count: int,
    max_vertices: int,
    weights: tuple[float, float],
    directed: bool,
    seed: int,
    labels: Sequence[str] = "ab",
    max_edges: int = MAX_EDGES,
) -> Iterator[Sample]:
    """The small ones first. Weights are whole if both their limits are."""
    chance = random.Random(seed)

    def weight() -> float:
        low, high = weights
        if isinstance(low, int) and isinstance(high, int):
            return chance.randint(low, high)
        return float(f"{chance.uniform(low, high):.3g}")

    for size in _sizes(count, max_vertices):
        pairs = list(
            (itertools.permutations if directed else itertools.combinations)(range(size), 2)
        )
        edges = chance.sample(
            pairs, chance.randint(size - 1, min(len(pairs), max(max_edges, size)))
        )
        vertices = {v: (chance.choice(labels), weight()) for v in range(size)}
        yield Sample({**vertices}, {edge: (None, weight()) for edge in sorted(edges)}, directed)


def samples_of(
    graph: Graph, count: int, max_vertices: int, seed: int, max_edges: int
) -> Iterator[Sample]:
    """Connected parts of a graph, with their own names, labels and weights."""
    chance, name = random.Random(seed), graph.name
    for size in _sizes(count, max_vertices) if len(graph.neighbors) else ():
        chosen = [int(chance.choice(graph.neighbors))]
        while len(chosen) < size:
            # A vertex is listed once for each of its neighbours here, so dense parts are likelier.
            if not (near := [v for u in chosen for v in graph.adjacent[u] if v not in chosen]):
                break
            chosen.append(chance.choice(near))
        edges = graph.edges_among(chosen)
        edges = sorted(chance.sample(edges, min(len(edges), max(max_edges, size))))
        vertices = {
            name(v): (graph.label(v), None if graph.weights is None else graph.weights.item(v))
            for v in sorted(chosen)
        }
        yield Sample(
            vertices,
            {(name(u), name(v)): _edge_facts(graph, u, v) for u, v in edges},
            graph.directed,
            graph,
        )


def _edge_facts(graph: Graph, u: int, v: int) -> tuple[str | None, float | None]:
    label = None if graph.multi_relational else graph.edge_label(u, v)
    return label, None if graph.edge_weights is None else graph.edge_weight(u, v)


def _sizes(count: int, largest: int) -> list[int]:
    return [min(2 + position * largest // count, largest) for position in range(count)]


def fail_on_smallest(samples: Iterator[Sample], fault_in: Callable[[Graph], str | None]) -> None:
    """Raise for the first sample that has a fault, once it is shrunk as far as it goes."""
    for sample in samples:
        if fault_in(sample.graph()):
            while simpler := next((x for x in sample.smaller() if fault_in(x.graph())), None):
                sample = simpler
            raise AssertionError(
                f"{fault_in(sample.graph())}\nThe smallest graph found that shows it:\n{sample}"
            )
