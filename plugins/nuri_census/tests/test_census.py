import csv
import functools
import io
import itertools
import json
import math
import random
import shutil
import statistics
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_census import _orbits, _wide
from nuri_census._orbit_file import write_orbits
from nuri_census._rewiring import rewired
from nuri_census._shapes import shapes_of

from helpers import BUDGETS, ROOT, budget, graphs, scores, ways, write_edges

pytestmark = pytest.mark.kernels


def form(edges, labels, directed):
    """The same for all shapes that are isomorphic."""
    arcs = list(edges) if directed else [*edges, *((y, x) for x, y in edges)]
    return min(
        (
            tuple(labels[order.index(x)] for x in range(len(labels))),
            *sorted((order[x], order[y]) for x, y in arcs),
        )
        for order in itertools.permutations(range(len(labels)))
    )


def form_of(graph, vertices, labelled):
    edges = [(vertices.index(u), vertices.index(v)) for u, v in graph.subgraph(vertices).edges]
    labels = [graph.nodes[v]["label"] if labelled else "" for v in vertices]
    return form(edges, labels, graph.is_directed())


def connected_sets(graph, size):
    plain = graph.to_undirected()
    return [x for x in itertools.combinations(graph, size) if nx.is_connected(plain.subgraph(x))]


@given(st.data(), st.sampled_from([3, 4, 5, 5]), ways(), BUDGETS)
def test_against_brute_force(data, size, way, work):
    directed, labelled = (size < 5 and data.draw(st.booleans()) for _ in range(2))
    graph = data.draw(graphs(9, directed=directed, labels="ab c"))
    truth = Counter(form_of(graph, x, labelled) for x in connected_sets(graph, size))
    with budget("compiled-census", work):
        found = nuri.discover(
            graph, "census", size=size, directed=directed, labelled=labelled, **way
        )
    forms = [form(x.edges, [label or "" for label in x.labels], directed) for x in found]
    assert dict(zip(forms, scores(found), strict=True)) == truth
    assert scores(found) == sorted(truth.values(), reverse=True)
    for result in found:
        example = graph.subgraph(result.vertices)
        assert example.size() == len(result.edges)
        assert all(
            example.has_edge(result.vertices[x], result.vertices[y]) for x, y in result.edges
        )
        options = {"query": result.pattern, "induced": True, "directed": directed}
        assert nuri.count(graph, "iso", **options).total == result.score


def orbits_in(path):
    rows = csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""))
    return {row.pop("vertex"): {x: int(n) for x, n in row.items() if n != "0"} for row in rows}


@functools.cache
def rooted(edges, size, root):
    return form(edges, [x == root for x in range(size)], False)


@pytest.mark.parametrize(("size", "orbits"), [(3, 3), (4, 11), (5, 58)])
def test_each_vertex_against_brute_force(size, orbits, seed, tmp_path):
    rng, path = random.Random(seed), tmp_path / "orbits.csv"
    graph = nx.disjoint_union_all(
        [nx.gnp_random_graph(rng.randint(1, 9), rng.uniform(0.2, 1), rng) for _ in range(3)]
        + [x for x in nx.graph_atlas_g()[1:53] if len(x) == size]  # so that every orbit occurs
    )
    with budget("compiled-census", rng.choice([1, 400, 10**6])):
        found = nuri.discover(graph, "census", size=size, per_vertex=path, workers=1 + seed % 2)
    plain = nuri.discover(graph, "census", size=size)
    assert [(x.pattern, x.score) for x in found] == [(x.pattern, x.score) for x in plain]
    truth = {str(v): Counter() for v in graph}
    for component in nx.connected_components(graph):
        for vertices in connected_sets(graph.subgraph(component), size):
            pairs = itertools.combinations(range(size), 2)
            edges = tuple((x, y) for x, y in pairs if graph.has_edge(vertices[x], vertices[y]))
            for x, v in enumerate(vertices):
                truth[str(v)][rooted(edges, size, x)] += 1
    unnamed = {7: "K2,3 and an edge", 8: "K4 and a triangle", 9: "K5 less an edge"}
    forms = {
        f"{x.name or unnamed[len(x.edges)]}:{letter}": rooted(tuple(x.edges), size, root)
        for x in found
        for root, letter in enumerate("abcde"[:size])
    }
    assert len(set(forms.values())) == orbits
    assert {v: {forms[x]: n for x, n in own.items()} for v, own in orbits_in(path).items()} == truth


def test_formulas_agree_with_orbits_where_there_are_hubs_and_a_dense_part(tmp_path):
    graph = nx.disjoint_union(nx.gnp_random_graph(90, 0.04, 1), nx.gnp_random_graph(75, 0.95, 1))
    graph.add_edges_from((hub, v) for hub in (0, 1) for v in range(2, 200))
    by_vertex = nuri.discover(graph, "census", size=5, per_vertex=tmp_path / "x.csv")
    assert scores(nuri.discover(graph, "census", size=5)) == scores(by_vertex)


def test_orbits_outgrow_64_bits(tmp_path):
    """The kernel would take minutes on this star, but its counts are plain powers."""
    leaves = 130_000
    graph = nuri.Graph(np.column_stack([np.zeros(leaves, int), np.arange(1, leaves + 1)]))
    patterns, _ = _orbits._equations(5)
    counted = np.zeros((leaves + 1, _orbits.column_count(5)), np.int64)
    for column, orbit in enumerate(_orbits._plan(5)[0]):
        edges, root = patterns[orbit]
        if nx.is_bipartite(pattern := nx.Graph(edges)):
            own, other = sorted(nx.bipartite.sets(pattern), key=lambda side: root not in side)
            counted[:, column] = leaves ** (len(own) - 1)
            counted[0, column] = leaves ** len(other)
    blocks = itertools.islice(_orbits.orbit_counts(graph, counted, 5), 2)
    write_orbits(tmp_path / "x.csv", graph, shapes_of(5, False).orbits[0], blocks)
    found = list(orbits_in(tmp_path / "x.csv").values())
    assert found[0] == {"star:a": math.comb(leaves, 4)}
    assert found[1] == found[-1] == {"star:b": math.comb(leaves - 1, 3)}
    assert math.comb(leaves, 4) > 2**63


def test_orbits_that_the_kernel_cannot_hold_are_refused(tmp_path):
    leaves = np.arange(1, 1_700_000)
    with pytest.raises(nuri.InputError, match="Use --size 4"):
        nuri.discover(np.c_[leaves * 0, leaves], "census", size=5, per_vertex=tmp_path / "x.csv")


@pytest.mark.parametrize("size", [3, 4, 5])
def test_vertices_in_no_shape_have_rows_too(size, tmp_path):
    for graph in (nx.empty_graph(2), nx.path_graph(2)):
        assert not nuri.discover(graph, "census", size=size, per_vertex=tmp_path / "x.csv")
        assert orbits_in(tmp_path / "x.csv") == {"0": {}, "1": {}}


def test_orbits_keep_awkward_names(tmp_path):
    names, path = ["a,b", 'say "%d"', "two\nlines", "=1", "é,0"], tmp_path / "x.csv"
    nuri.discover(nx.cycle_graph(names), "census", per_vertex=path)
    assert orbits_in(path) == {
        name.replace("=", "'="): {"wedge:a": 1, "wedge:b": 2} for name in names
    }


def test_a_released_checkpoint_of_orbits_resumes(tmp_path, monkeypatch, clock):
    monkeypatch.chdir(tmp_path)
    graph, path = nuri.read_graph(ROOT / "tests/fixtures/graph-1.nuri"), tmp_path / "x.csv"
    options, stops = {"size": 5, "per_vertex": "x.csv"}, 0
    whole, orbits = scores(nuri.discover(graph, "census", **options)), path.read_bytes()
    path.unlink()
    options["checkpoint"] = shutil.copy(ROOT / "tests/fixtures/orbits-2.ckpt", tmp_path)
    with budget("compiled-census", 5000):
        while not (found := nuri.discover(graph, "census", time_limit=0.02, **options)):
            assert "Resumed" in str(found.notes)
            stops += 1
    assert (scores(found), path.read_bytes(), stops > 0) == (whole, orbits, True)


def test_triads_have_their_usual_names():
    graph = nx.gnp_random_graph(25, 0.35, seed=3, directed=True)
    truth = {k: n for k, n in nx.triadic_census(graph).items() if k not in ("003", "012", "102")}
    assert {x.name: x.score for x in nuri.discover(graph, "census", directed=True)} == truth


def test_counts_outgrow_64_bits():
    leaves = np.arange(2, 1_000_002)
    edges = np.concatenate([np.column_stack([leaves * 0 + hub, leaves]) for hub in (0, 1)])
    found = {x.name: x.score for x in nuri.discover(edges, "census", size=5)}
    assert found == {"star": 2 * math.comb(10**6, 4), "K2,3": math.comb(10**6, 3)}
    assert _wide.values(np.array([1, -1, 2**40])) == [1 - 2**31 + 2**102]


@pytest.mark.parametrize("directed", [False, True])
def test_the_null_model_keeps_every_degree(directed):
    source = nx.gnm_random_graph(40, 200, seed=1, directed=directed)
    graph, samples = nuri.read_graph(source, directed=directed), []
    for sample in (1, 2, 3):
        offsets, neighbors, directions = rewired(graph, 7, sample)
        arcs = np.column_stack([np.repeat(np.arange(40), np.diff(offsets)), neighbors])
        other = type(source)((arcs[directions & 1 > 0] if directed else arcs).tolist())
        for degree in ("in_degree", "out_degree") if directed else ("degree",):
            assert dict(getattr(other, degree)) == dict(getattr(source, degree))
        assert nx.number_of_selfloops(other) == 0
        assert sum(source.has_edge(*edge) for edge in other.edges) < 100
        samples.append({x.name: x.score for x in nuri.discover(other, "census", directed=directed)})
    found = nuri.discover(graph, "census", null=3, seed=7)
    for result in found:
        counts = [sample.get(result.name, 0) for sample in samples]
        assert result.expected == pytest.approx(statistics.mean(counts))
        if result.z is not None:
            assert result.z == pytest.approx(
                (result.score - result.expected) / statistics.stdev(counts)
            )
    ranked = [x.z for x in found if x.z is not None]
    assert ranked == sorted(ranked, reverse=True)
    assert [x.z for x in nuri.discover(graph, "census", null=3, seed=8)] != [x.z for x in found]


@pytest.mark.parametrize("options", [{"size": 5, "null": 30}, {"size": 5, "per_vertex": "x.csv"}])
def test_a_stopped_census_resumes(options, tmp_path, monkeypatch, clock):
    monkeypatch.chdir(tmp_path)
    graph = nuri.read_graph(nx.gnp_random_graph(30, 0.3, seed=1))
    whole, stops = nuri.discover(graph, "census", **options), 0
    files = [path.read_bytes() for path in tmp_path.glob("*.csv")]
    options = {**options, "checkpoint": "saved", "time_limit": 0.25 if "null" in options else 0.01}
    with budget("compiled-census", 20):
        while (found := nuri.discover(graph, "census", **options)).status != "complete":
            assert (len(found), "no result until it is complete" in str(found.notes)) == (0, True)
            stops += 1
    assert stops
    assert [(x.pattern, x.score) for x in found] == [(x.pattern, x.score) for x in whole]
    assert [path.read_bytes() for path in tmp_path.glob("*.csv")] == files


def test_the_table_and_the_report(cli, tmp_path):
    write_edges(tmp_path / "g.txt", nx.karate_club_graph())
    lines = cli("census", "g.txt", "-o", "census.html").out.splitlines()
    assert lines[0].split() == ["rank", "name", "pattern", "count", "share"]
    assert lines[2].split()[1:2] + lines[2].split()[-2:] == ["triangle", "45", "0.1027"]
    assert "45 (10.3%)" in (tmp_path / "census.html").read_text()
    assert len(cli("census", "g.txt", "--size", 4, "-k", 2, "--json").json["results"]) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 6}, "3, 4 or 5"),
        ({"size": 5, "directed": True}, "must be 3 or 4"),
        ({"labelled": True}, "needs vertex labels"),
        ({"null": 1}, "at least 2"),
        ({"per_vertex": "no/such/folder.csv"}, "cannot write"),
        ({"disjoint": True, "k": 2}, "finds groups"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover([(1, 2), (2, 3)], "census", **options)


def test_public_orbits(shared, tmp_path):
    for case in json.loads((shared / "data/orbits.json").read_text())[:4:3]:
        path = tmp_path / "x.csv"
        nuri.discover(shared / "data" / case["graph"], "census", size=case["size"], per_vertex=path)
        columns = range(1, 1 + len(case["orbit_sums"]))
        table = np.loadtxt(path, np.int64, delimiter=",", skiprows=1, usecols=columns)
        assert sorted(table.sum(axis=0)) == case["orbit_sums"]


def test_public_counts(shared):
    for name, truth in json.loads((shared / "data/counts.json").read_text()).items():
        graph = nuri.read_graph(shared / "data" / name)
        for size in (3, 4):
            found = nuri.discover(graph, "census", size=size)
            assert {x.name: x.score for x in found} == truth[f"induced_{size}"]
        if "induced_5" in truth:
            found = {
                form(x.edges, [0] * 5, False): x.score
                for x in nuri.discover(graph, "census", size=5)
            }
            for edges, count in truth["induced_5"].items():
                pairs = [tuple(map(int, edge.split("-"))) for edge in edges.split()]
                assert found[form(pairs, [0] * 5, False)] == count
        if "directed_triads" in truth:
            found = nuri.discover(shared / "data" / name, "census", directed=True)
            assert {x.name: x.score for x in found} == truth["directed_triads"]
