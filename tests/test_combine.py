import pickle
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._bundled.readers import combining
from nuri_core._bundled.readers.binary import write_binary

from helpers import ROOT


def total(weights):
    return sum(Fraction(repr(x)) for x in weights)


WAYS = {"max": max, "min": min, "sum": total, "mean": lambda x: total(x) / len(x), "count": len}
WAYS |= {"first": lambda x: x[0], "last": lambda x: x[-1]}
vertex = st.integers(0, 3)
weight = st.sampled_from([0.1, 0.2, 0.7, -0.3, 0.0, 5.0, None]) | st.floats(-1e18, 1e18)
row = st.tuples(vertex, vertex, weight, st.sampled_from("xy"), st.booleans())


def by_arc(graph, weights=None):
    weights = graph.edge_weights if weights is None else weights
    arcs = zip(graph.slot_owners().tolist(), graph.neighbors.tolist(), weights, strict=True)
    return {(graph.name(u), graph.name(v)): x for u, v, x in arcs if graph.has_edge(u, v)}


def reference(rows, how, directed):
    weights = {}
    for u, v, x, *_ in rows:
        for arc in [(u, v), (v, u)][: 2 - directed] if u != v else []:
            weights.setdefault(arc, []).append(1.0 if x is None else x)
    return {arc: float(WAYS[how](each)) for arc, each in weights.items()}


@settings(max_examples=60)
@given(st.lists(row, max_size=14), *[st.sampled_from(list(WAYS))] * 2, st.booleans(), st.booleans())
def test_against_a_dict(tmp_path_factory, rows, how, earlier, directed, filters):
    rows = [(0, 1, 2.0, "x", True), *rows]
    edges = [(u, v, {"weight": x, "label": label, "ok": ok}) for u, v, x, label, ok in rows]
    options = {"combine": how, "directed": directed}
    if filters:
        options |= {"keep_edges": "ok == 1", "keep_vertices": "name != 2"}
        rows = [x for x in rows if x[4] and 2 not in x[:2]]
    path = tmp_path_factory.mktemp("graph") / "g.nuri"
    with mock.patch.object(combining, "_RUNS", 2):
        graph = nuri.Graph(edges, **options)
    write_binary(graph, path)
    again = nuri.Graph(nuri.Graph(edges, combine=earlier, directed=directed), **options)
    expected = reference(rows, how, directed)
    labelled = reference([x for x in rows if x[3] == "x"], how, directed)
    for each in (graph, again, nuri.read_graph(path), pickle.loads(pickle.dumps(graph))):
        assert by_arc(each) == expected
        assert by_arc(each, each.relation_weights("x")) == dict.fromkeys(expected, 0) | labelled
        own = each._columns.values("edge", "weight")
        assert [own.item(n) for n in range(len(rows))] == [x[2] for x in rows]


def test_the_command_a_job_and_a_converted_graph(cli, tmp_path):
    (tmp_path / "g.txt").write_text("a b 0.1\nb a 0.2\nb c 0.25\n")
    (tmp_path / "j.toml").write_text(
        'computation = "iso"\ngraph = "g.txt"\ncombine = "sum"\n'
        '[options]\nquery = "u - v"\nscore = "edge-weight"\n'
    )
    asked = "--query", "u - v", "--score", "edge-weight", "--json"
    assert "the largest was kept (see --combine)" in cli("info", "g.txt").out
    assert cli("convert", "g.txt", "g.nuri", "--combine", "count").status == 0
    runs = [
        cli("run", "j.toml", "--json"),
        cli("iso", "g.nuri", *asked),
        cli("iso", "g.nuri", *asked, "--combine", "max"),
    ]
    assert [x.json["results"][0]["score"] for x in runs] == [0.3, 2, 0.25]
    shown = cli("info", "g.nuri", "--combine", "sum").out
    assert "the sum of its rows" in shown and "the count of its rows" not in shown


def test_counts_need_no_weights():
    rows = [(0, 1, "x"), (1, 0, "y"), (0, 1, "y"), (1, 2, "x")]
    graph = nuri.Graph(rows, combine="count")
    assert graph.edge_weights.tolist() == [3, 3, 1, 1]
    assert graph.relation_weights("y").tolist() == [2, 2, 0, 0]
    assert nuri.Graph(graph, combine="max").edge_weights is None
    assert nuri.Graph(nuri.Graph([(0, 1)]), combine="count").edge_weights.tolist() == [1, 1]
    once = nuri.Graph(np.array([[0, 1, 7.5]]), combine="count")
    assert (once.edge_weight(0, 1), once.edge_attribute("weight")[0]) == (1, 7.5)


@pytest.mark.parametrize(
    ("source", "how", "problem"),
    [
        ([(0, 1), (0, 1)], "sum", "needs edge weights.*--combine count"),
        (nuri.Graph([(0, 1), (0, 1)]), "count", "has not kept them"),
        ([(0, 1, 1e308)] * 2, "sum", "too large"),
        ([(0, 1, 1)], "median", "must be one of max"),
    ],
)
def test_refusals(source, how, problem):
    with pytest.raises(nuri.InputError, match=problem):
        nuri.Graph(source, combine=how)


def test_an_edge_that_is_listed_at_both_its_ends(tmp_path):
    (table := tmp_path / "m.csv").write_text(",a,b,c\na,0,3,0\nb,3,0,0\nc,0,0,0\n")
    (dimacs := tmp_path / "g.clq").write_text("p edge 2 2\ne 1 2\ne 2 1\n")
    assert nuri.Graph(dimacs, combine="count").edge_weights.tolist() == [1, 1]
    write_binary(nuri.Graph(table), tmp_path / "m.nuri")
    matrix = np.zeros((4, 4))
    matrix[0, 1] = matrix[1, 0] = 3
    for source in (table, tmp_path / "m.nuri", matrix, {0: {1: 3}, 1: {0: 3}}):
        assert nuri.Graph(source, combine="sum").edge_weights.tolist() == [3, 3]
        assert nuri.Graph(source, combine="count").edge_weights.tolist() == [1, 1]
    matrix[1, 0] = 4
    assert nuri.Graph(matrix, combine="sum").edge_weights.tolist() == [7, 7]
    listed = nuri.Graph([(0, 1, 3), (1, 0, 3)], combine="sum")
    assert listed.edge_weights.tolist() == [6, 6] and "doubled" in listed.origin.notes[-1]


def test_a_checkpoint_tells_the_ways_apart(tmp_path):
    rows = [(0, 1, 1), (0, 1, 2)]  # whose last is their largest
    options = {"query": "a - b", "checkpoint": tmp_path / "c"}
    nuri.discover(rows, "iso", combine="last", **options)
    assert nuri.discover(rows, "iso", combine="last", **options).status == "complete"
    with pytest.raises(nuri.InputError, match=r"--combine rows \('last', not 'max'\)"):
        nuri.discover(rows, "iso", **options)


def test_the_stored_graphs_of_versions_2_and_3():
    graph = nuri.read_graph(ROOT / "tests/fixtures/graph-3.nuri")
    assert by_arc(graph)["a", "b"] == 5.3
    assert by_arc(graph, graph.relation_weights("x"))["a", "b"] == 0.3
    assert nuri.Graph(ROOT / "tests/fixtures/graph-2.nuri", combine="sum").edge_weight(1, 2) == 7
