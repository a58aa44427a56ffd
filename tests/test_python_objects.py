import json

import igraph
import networkx as nx
import numpy as np
import pandas
import polars
import pytest

import nuri_core as nuri

PAIRS = [(0, 1), (1, 2), (0, 2), (2, 3)]
COLUMNS = {"weight": [1, 1, 1, 5], "to": [v for _, v in PAIRS], "from": [u for u, _ in PAIRS]}
WEIGHTED = [(u, v, weight) for (u, v), weight in zip(PAIRS, COLUMNS["weight"], strict=True)]
NETWORKX = nx.Graph([(u, v, {"weight": weight}) for u, v, weight in WEIGHTED])
SOURCES = {
    "networkx": NETWORKX,
    "igraph": igraph.Graph(PAIRS, edge_attrs={"weight": COLUMNS["weight"]}),
    "scipy": nx.to_scipy_sparse_array(NETWORKX),
    "matrix": nx.to_numpy_array(NETWORKX),
    "matrix as a frame": nx.to_pandas_adjacency(NETWORKX),
    "matrix as lists": nx.to_numpy_array(NETWORKX).tolist(),
    "array": np.array(WEIGHTED, dtype=float),
    "pandas": pandas.DataFrame(COLUMNS),
    "polars": polars.DataFrame(COLUMNS),
    "triples": WEIGHTED,
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_kind_of_object(kind):
    found = nuri.discover(SOURCES[kind], "clique")
    assert found[0].vertices == [0, 1, 2]
    assert (found.graph.edge_count, found.graph.edge_weight(2, 3)) == (4, 5)


def test_results_carry_the_callers_own_objects():
    nodes = [object(), ("a", 1), frozenset([2])]
    graph = nx.complete_graph(nodes)
    nx.set_node_attributes(graph, dict(zip(nodes, "xyz", strict=True)), "label")
    found = nuri.discover(graph, "clique")
    assert found[0].vertices == nodes
    assert dict(found[0].to_networkx().nodes(data="label")) == dict(graph.nodes(data="label"))
    assert json.loads(json.dumps(found.to_dict()))["results"][0]["vertices"][1] == ["a", 1]


@pytest.mark.parametrize(
    "source",
    [
        5,
        {"a": "b"},
        ["ab"],
        [(1, 2, 3, 4)],
        [([1], 2)],
        [(1, None)],
        np.zeros((4, 5)),
        np.eye(3),
        pandas.DataFrame({"a": [1.0], "b": [float("nan")]}),
        [(1, 2, float("inf"))],
    ],
    ids=range(10),
)
def test_what_is_no_graph_is_refused(source):
    with pytest.raises(nuri.InputError):
        nuri.Graph(source)


@pytest.mark.parametrize("computation", ["clique", "patterns"])
def test_an_empty_graph_has_no_results(computation):
    assert len(nuri.discover(nx.Graph(), computation)) == 0


def test_results_are_a_sequence_and_convert():
    found = nuri.discover([("<b>", "x"), ("x", "y")], "clique", k=2)
    assert [result.rank for result in found[::-1]] == [2, 1]
    assert repr(found) == "<Results of clique: 2 results, complete, scores 2, 2>"
    assert "&lt;b&gt;, x" in found._repr_html_()
    assert found.to_pandas().to_dict("records") == found.to_dict()["results"]
