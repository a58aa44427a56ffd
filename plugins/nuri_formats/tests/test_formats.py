import json

import networkx as nx
import pytest
from hypothesis import given, settings

import nuri_core as nuri
from nuri_core._hooks.registry import registry
from nuri_core.testing import check_reader

from helpers import graphs

WRITERS = {
    "graphml": nx.generate_graphml,
    "gexf": nx.generate_gexf,
    "gml": nx.generate_gml,
    "pajek": nx.generate_pajek,
    "node-link": lambda graph: [json.dumps(nx.node_link_data(graph, edges="links"), indent=1)],
}


def text_of(format, graph):
    return "\n".join(WRITERS[format](graph)) + "\n"


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=25)
@given(graph=graphs(weights=[0.5, 2.0]) | graphs(weights=[0.5, 2.0], directed=True))
@pytest.mark.filterwarnings("ignore:Node attribute")
def test_what_networkx_writes_is_read_back(format, tmp_path, graph):
    graph = nx.relabel_nodes(graph, lambda v: f"Zoë <{v}> & co")
    (tmp_path / "graph").write_text(text_of(format, graph), encoding="utf-8")
    read = nuri.read_graph(tmp_path / "graph", directed=graph.is_directed())
    assert (read.origin.format, set(read.names)) == (format, set(graph))
    assert read.edge_count == graph.number_of_edges()
    for u, v, weight in graph.edges(data="weight"):
        assert read.has_edge(read.number(u), read.number(v))
        assert read.edge_weight(read.number(u), read.number(v)) == weight


@pytest.mark.slow
@pytest.mark.parametrize("format", WRITERS)
def test_the_contract(format):
    graph = nx.relabel_nodes(nx.bull_graph(), "v{}".format)
    nx.set_edge_attributes(graph, 1.5, "weight")
    check_reader(format, text_of(format, graph).encode(), vertices=5, edges=5)


@pytest.mark.parametrize("root", ["graphml", "gexf"])
@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.txt"'])
def test_entities_are_refused(root, entity, tmp_path):
    body = f'<{root}><graph><node id="&x;"/></graph></{root}>'
    (tmp_path / "graph").write_text(
        f'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x {entity}>]>{body}'
    )
    with pytest.raises(nuri.InputError, match="entities"):
        nuri.read_graph(tmp_path / "graph")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": ' + "[" * 100_000, "nested too deeply"),
        ("graph [ " + "a [ " * 100_000, "nested too deeply"),
        ("*Vertices 99999999999\n*Edges\n", "past the limit"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        (
            '<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>',
            "no node",
        ),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
    ],
    ids=range(6),
)
def test_refusals(text, message, tmp_path):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(nuri.InputError, match=message):
        nuri.read_graph(tmp_path / "graph")


def test_attributes_are_chosen_by_option(tmp_path):
    graph = nx.path_graph(["a", "b"])
    nx.set_node_attributes(graph, {"a": {"team": "red", "age": 3}, "b": {"team": "red", "age": 4}})
    (tmp_path / "graph").write_text(text_of("graphml", graph))
    read = nuri.read_graph(tmp_path / "graph", label_column="Team", weight_column="age")
    assert (read.label(1), read.weights.tolist()) == ("red", [3, 4])


@pytest.mark.parametrize("format", WRITERS)
def test_without_the_plugin_a_file_names_it(format, tmp_path, monkeypatch):
    monkeypatch.delitem(registry().parts("reader"), format)
    (tmp_path / "graph").write_text(text_of(format, nx.path_graph(3)))
    with pytest.raises(nuri.InputError, match=f"this is {format}.*nuri-formats"):
        nuri.read_graph(tmp_path / "graph")
