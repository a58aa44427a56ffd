"""The census against a listing of connected sets, and its null models against what they keep."""

import csv
import functools
import itertools
import math
import statistics
from collections import Counter

import networkx as nx
import numpy as np

import nuri_core as nuri
from nuri_census._rewiring import rewired

from .searching import resumed

_UNNAMED = {7: "K2,3 and an edge", 8: "K4 and a triangle", 9: "K5 less an edge"}  # by edges


def trial(rng, folder):
    size = rng.choice([3, 3, 4, 4, 5])
    directed, labelled = (size < 5 and rng.random() < 0.4 for _ in range(2))
    model = rng.choice([None, "degrees", "sides", "mutual" if directed else None])
    rows, labels = _rows(rng, {3: 60, 4: 30, 5: 16}[size], model == "sides" or rng.random() < 0.2)
    graph = nuri.Graph(rows, directed=directed, labels=labels)
    source = (nx.DiGraph if directed else nx.Graph)([(u, v) for u, v in rows if u != v])
    options = {"size": size, "labelled": labelled}
    if model:
        options |= {"null": rng.randint(2, 3), "null_model": model, "seed": rng.randrange(99)}
    if not (directed or labelled) and rng.random() < 0.4:
        options["per_vertex"] = folder / "orbits.csv"
    found = resumed(rng, folder, nuri.discover, graph, "census", **options)

    labels = labels if labelled else dict.fromkeys(labels, "")
    shapes = [_form(x.edges, [label or "" for label in x.labels], directed) for x in found]
    truth = _census(source, size, labels)
    assert dict(zip(shapes, (x.score for x in found), strict=True)) == truth
    for result, shape in zip(found, shapes, strict=True):
        assert _form_at(source, result.vertices, labels) == shape
        assert math.isclose(result.share, result.score / truth.total())
    if "per_vertex" in options:
        _check_orbits(options["per_vertex"], source, size, found)
    if not model:
        assert [x.score for x in found] == sorted(truth.values(), reverse=True)
        return
    samples = [_rewired(graph, options["seed"], n + 1, model) for n in range(options["null"])]
    for sample in samples:
        assert _kept(sample, model) == _kept(source, model)
        assert not nx.number_of_selfloops(sample)
        assert model != "sides" or nx.is_bipartite(nx.compose(source, sample))
    nulls = [_census(sample, size, labels) for sample in samples]
    for result, shape in zip(found, shapes, strict=True):
        counts = [null[shape] for null in nulls]
        mean, spread = statistics.mean(counts), statistics.stdev(counts)
        assert math.isclose(result.expected, mean)
        assert math.isclose(result.z, (result.score - mean) / spread) if spread else not result.z
    loses_pairs = directed and model != "mutual" and nx.reciprocity(source) > 0
    assert ("--null-model mutual" in str(found.notes)) == loses_pairs
    if not directed:
        loses_sides = model != "sides" and nx.is_bipartite(source)
        assert ("--null-model sides" in str(found.notes)) == loses_sides


def _rows(rng, most, bipartite):
    """With hubs, loops, and rows that repeat either way round."""
    count = rng.randint(6, most)
    rows = [(0, 1)]
    for _ in range(rng.randint(count, 3 * count)):
        u, v = int(count * rng.random() ** 1.5), rng.randrange(count)
        if not bipartite or u == v or (u + v) % 2:
            rows += [rng.choice([(u, v), (u, v), (v, u)]) for _ in range(rng.choice([1, 1, 2, 4]))]
    rng.shuffle(rows)
    return rows, {v: rng.choice("aab") for v in sorted({v for row in rows for v in row})}


def _form(edges, labels, directed):
    """The same for all shapes that are isomorphic."""
    arcs = [*map(tuple, edges), *((y, x) for x, y in edges if not directed)]
    return _least(frozenset(arcs), tuple(labels))


@functools.cache
def _least(arcs, labels):
    return min(
        (
            tuple(labels[x] for x in order),
            *sorted((order.index(x), order.index(y)) for x, y in arcs),
        )
        for order in itertools.permutations(range(len(labels)))
    )


def _form_at(graph, vertices, labels):
    pairs = itertools.permutations(enumerate(vertices), 2)
    edges = [(x, y) for (x, u), (y, v) in pairs if graph.has_edge(u, v)]
    return _form(edges, [labels[v] for v in vertices], True)


def _connected_sets(graph, size):
    around = {v: set(nx.all_neighbors(graph, v)) for v in graph}
    sets = {frozenset([v]) for v in graph}
    for _ in range(size - 1):
        sets = {each | {v} for each in sets for u in each for v in around[u] - each}
    return sets


def _census(graph, size, labels):
    return Counter(_form_at(graph, each, labels) for each in _connected_sets(graph, size))


def _check_orbits(path, graph, size, found):
    truth = Counter(
        (v, _form_at(graph, each, {u: u == v for u in each}))
        for each in _connected_sets(graph, size)
        for v in each
    )
    edges, written = (
        {result.name or _UNNAMED[len(result.edges)]: result.edges for result in found},
        Counter(),
    )
    for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
        vertex = int(row.pop("vertex"))
        for column, count in row.items():
            name, place = column.rsplit(":", 1)
            if int(count):
                orbit = _form(edges[name], [x == place for x in "abcde"[:size]], False)
                written[vertex, orbit] = int(count)
    assert written == truth


def _rewired(graph, seed, number, model):
    """The one thing that the public interface does not show."""
    offsets, targets, directions = rewired(graph, seed, number, model)
    arcs = np.column_stack([np.repeat(np.arange(graph.vertex_count), np.diff(offsets)), targets])
    arcs = arcs[directions & 1 > 0] if graph.directed else arcs
    named = [(graph.name(u), graph.name(v)) for u, v in arcs.tolist()]
    return nx.DiGraph(named) if graph.directed else nx.Graph(named)


def _kept(graph, model):
    arcs = graph.to_directed().edges
    mutual = Counter(u for u, v in arcs if model == "mutual" and (v, u) in arcs)
    return Counter(u for u, _ in arcs), Counter(v for _, v in arcs), mutual
