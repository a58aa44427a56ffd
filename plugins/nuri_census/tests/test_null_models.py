import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_census._rewiring import rewired

from helpers import graphs

pytestmark = pytest.mark.kernels


def arcs_of(offsets, neighbors, directions):
    """Without direction, an edge is an arc each way."""
    arcs = np.column_stack([np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)), neighbors])
    return frozenset(
        map(tuple, (arcs if directions is None else arcs[directions & 1 > 0]).tolist())
    )


def own_arcs(graph):
    return arcs_of(graph.offsets, graph.neighbors, graph.directions)


def kept_by(model, arcs):
    mutual = Counter(u for u, v in arcs if (v, u) in arcs and model == "mutual")
    return Counter(u for u, _ in arcs), Counter(v for _, v in arcs), mutual


@given(st.data(), st.sampled_from(["degrees", "mutual", "sides"]), st.integers(0, 99))
def test_what_each_model_keeps(data, model, seed):
    directed = model == "mutual" or data.draw(st.booleans())
    source = data.draw(graphs(12, directed=directed))
    side = {v: "ab"[n % 2] for n, v in enumerate(source)}
    if model == "sides":
        source.remove_edges_from([(u, v) for u, v in source.edges if side[u] == side[v]])
    graph = nuri.Graph(source, labels=side, directed=directed)
    arcs = arcs_of(*rewired(graph, seed, 1, model))
    assert kept_by(model, arcs) == kept_by(model, own_arcs(graph))
    assert all(u != v for u, v in arcs)
    assert model != "sides" or all(graph.label(u) != graph.label(v) for u, v in arcs)


@pytest.mark.parametrize(
    ("model", "directed", "edges"),
    [
        ("degrees", False, "01 12 23 45"),
        ("sides", False, "03 04 13 15 24 25"),
        ("sides", True, "03 14 25 31 42"),
        ("mutual", True, "01 10 23 32 04 52"),
    ],
)
def test_every_graph_is_as_likely(model, directed, edges):
    edges = [tuple(map(int, edge)) for edge in edges.split()]
    source = nx.empty_graph(6, nx.DiGraph if directed else nx.Graph)
    source.add_edges_from(edges)
    graph = nuri.Graph(source, labels={v: "ab"[v < 3] for v in source}, directed=directed)
    wanted = kept_by(model, own_arcs(graph))
    choices = [
        itertools.combinations(
            [(u, v) for v in source if v != u and (model != "sides" or (u < 3) != (v < 3))],
            wanted[0][u],
        )
        for u in source
    ]
    every = {frozenset(itertools.chain(*each)) for each in itertools.product(*choices)}
    every = {x for x in every if directed or all((v, u) in x for u, v in x)}
    every = {x for x in every if kept_by(model, x) == wanted}
    seen = Counter(arcs_of(*rewired(graph, 0, n, model)) for n in range(60 * len(every)))
    assert set(seen) == every
    assert sum((n - 60) ** 2 / 60 for n in seen.values()) < 2 * len(every) + 10  # chi-squared


@pytest.mark.parametrize(
    ("directed", "expected"), [(False, [1447.0, 168.0]), (True, [74.0, 5.0, 6.25])]
)
def test_a_seed_gives_the_graphs_of_the_last_release(directed, expected):
    graph = nx.gnm_random_graph(40, 200, seed=1, directed=directed)
    found = nuri.discover(graph, "census", directed=directed, null=4, seed=7)
    assert [x.expected for x in found][:3] == expected


def z_and_notes(graph, shape, **options):
    found = nuri.discover(graph, "census", **options)
    return next(x.z for x in found if x.name == shape), " ".join(found.notes)


def test_the_4_cycle_is_no_motif_of_the_southern_women():
    graph, options = nx.davis_southern_women_graph(), {"size": 4, "null": 100}
    z, notes = z_and_notes(graph, "cycle", **options)
    assert z > 12
    assert "--null-model sides" in notes
    z, notes = z_and_notes(graph, "cycle", null_model="sides", **options)
    assert 1 < z < 3
    assert "--null-model" not in notes


def test_the_feed_forward_loop_is_a_motif_of_the_worm(shared):
    path = shared / "data/relations/celegans.csv.gz"
    graph = nuri.read_graph(path, directed=True, keep_edges='Type == "chemical"')
    z, notes = z_and_notes(graph, "030T", null=50)
    assert -7 < z < -3
    assert "--null-model mutual" in notes
    z, notes = z_and_notes(graph, "030T", null=50, null_model="mutual")
    assert 35 < z < 65
    assert "--null-model" not in notes


@pytest.mark.parametrize(
    ("edges", "model", "named"),
    [
        ("ax xa bx by yc", "degrees", ["mutual", "sides"]),
        ("ax xa bx by yc", "mutual", ["sides"]),
        ("ax xa bx by yc", "sides", ["mutual"]),
        ("ab bc ca cd", "degrees", []),
        ("ax bx by cz dz", "degrees", []),  # swaps keep the sides of edges that go one way
    ],
)
def test_a_note_names_the_model_that_keeps_what_is_lost(edges, model, named):
    edges = list(map(tuple, edges.split()))
    notes = nuri.discover(edges, "census", directed=True, null=2, null_model=model).notes
    assert [x for x in ("mutual", "sides") if f"--null-model {x}" in str(notes)] == named
    assert not nuri.discover(edges, "census", directed=True).notes


@pytest.mark.parametrize("evidence", ["labels", "direction", None])
def test_the_sides_of_several_components(evidence):
    source = nx.empty_graph("axybczdw", nx.DiGraph)
    source.add_edges_from(["ax", "by", "cy", "dz", "dw"])
    labels = {v: str(v < "e") for v in source} if evidence == "labels" else None
    graph = nuri.Graph(source, labels=labels, directed=evidence == "direction")
    notes = nuri.discover(graph, "census", null=2, null_model="sides").notes
    assert ("several components" in str(notes)) == (evidence is None)
    arcs = {arc for n in range(20) for arc in arcs_of(*rewired(graph, 0, n, "sides"))}
    assert all((graph.name(u) < "e") != (graph.name(v) < "e") for u, v in arcs) == bool(evidence)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null_model": "sides"}, "Add --null"),
        ({"null_model": "sides", "null": 2}, "needs a bipartite graph"),
        ({"null_model": "mutual", "null": 2}, "Add --directed"),
        ({"null_model": "random", "null": 2}, "one of degrees, mutual"),
    ],
)
def test_a_model_that_does_not_apply_is_refused(options, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover([(1, 2), (2, 3), (3, 1)], "census", **options)
