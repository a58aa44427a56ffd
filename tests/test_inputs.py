"""Tables and objects that are easy to misread."""

import json
import random

import attrs
import networkit
import networkx as nx
import numpy as np
import pandas
import pyarrow
import pytest
import rustworkx

import nuri_core as nuri
from nuri_core._bundled.readers import numbering, rows

from helpers import ROOT

INPUTS = ROOT / "tests/fixtures/inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())


def named_edges(graph):
    pairs = graph.edges_among(graph.vertices.tolist())
    order = tuple if graph.directed else sorted
    return {
        tuple(order([str(graph.name(v)) for v in pair])): graph.edge_weight(*pair) for pair in pairs
    }


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_file(name):
    if not EXPECTED[name]["edges"]:
        with pytest.raises(nuri.InputError, match="cell C3 holds the error #DIV/0!"):
            nuri.read_graph(INPUTS / name)
        return
    graph = nuri.read_graph(INPUTS / name, **EXPECTED[name].get("options", {}))
    got, order = named_edges(graph), tuple if graph.directed else sorted
    truth = {tuple(order(edge[:2])): edge[2:] for edge in EXPECTED[name]["edges"]}
    assert set(got) == set(truth)
    assert len(set(map(str, graph.names))) == graph.vertex_count
    assert all(got[edge] == float(weight[0]) for edge, weight in truth.items() if weight)


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (tmp_path / "graph").write_text(text)
        return nuri.read_graph(tmp_path / "graph", **options)

    return reading


TRIANGLE = "11 12\n12 13\n13 11\n11 14\n"
DYADS = "a,b,TRUE\na,c,FALSE\na,d,TRUE\nb,c,FALSE\nb,d,TRUE\nc,d,FALSE\n"


@pytest.mark.parametrize(
    ("text", "edges", "remark", "overruled", "then"),
    [
        (DYADS, 3, "--zero-edges", {"zero_edges": True}, 6),
        ("x,y,tie\na,b,1\nb,c,0\nc,d,1\n", 3, "--no-zero-edges", {"zero_edges": False}, 2),
        ("user,item\n1,2\n2,1\n1,1\n", 1, "--bipartite", {"bipartite": True}, 3),
        ("1,2.0\n2,3.0\n2,1.0\n", 2, "--literal-names", {"literal_names": True}, 3),
        (TRIANGLE + "Total 4\n", 4, "Line 5 had words", {"literal_names": True}, 5),
        (TRIANGLE + "see below\n" + TRIANGLE, 4, "--literal-names", {"literal_names": True}, 5),
        ("#ai ml\nml data\nx y\n", 2, "Line 1 was skipped as a comment", {"comments": False}, 3),
        ("node1,node2\na,b\nb,c\n", 2, "--no-header", {"header": False}, 3),
        ("20 11 12\n40 12 13\n40 13 11\n", 3, "--source-column 1", {"source_column": "1"}, 3),
    ],
)
def test_a_guess_names_the_option_that_overrules_it(text, edges, remark, overruled, then, read):
    graph = read(text)
    assert (graph.edge_count, read(text, **overruled).edge_count) == (edges, then)
    assert remark in " ".join(graph.origin.notes)


PAIRS = [(u, v) for u in range(5) for v in range(u + 1, 5)]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("1001 2 3\n1001 3 1\n1002 1 2\n1002 4 5\n1003 5 4\n1003 2 1\n", "1001 2"),  # ratings
        ("u1,paris,cat,dog\nu2,rome,dog,dog\nu3,rome,cat,cat\nu4,paris,dog,cat\n", "u1 paris"),
        ("1.1 1.10\n1.10 2\n", "1.1 1.10"),
        ("day,from_stop,to_stop,n\n2020-01-01,a,b,3\n2020-01-01,b,c,4\n", "a b"),
        (
            "#Id\tGene A\tGene B\tScore\n"
            + "".join(f"{n}\tg{n}\th\t{n or 'low'}\n" for n in range(9)),
            "g0 h",
        ),
        ('"E1" "E2" "E3"\n"ann" 1 0 1\n"bob" 0 1 1\n', "ann E1"),
        ("name,E1,E2,E3\nann,1,0,1\nbob,0,1,1\n", "ann E1"),
        ("Ann\xa0Lee,\xa0Bob\nBob,Cy\n", "Ann\xa0Lee Bob"),
        ("time,i,j\n,11,12\n40,12,13\n60,13,11\n80,11,14\n", "11 12"),
        ("a: b, c\nb: c\nc:\n", "a b"),
        ("id,first,second,third\n1,2,3,\n2,3,,\n3,1,2,4\n4,1,,\n", "1 2"),
        (",,Style\nVertex 1,Vertex 2,Colour\na,b,red\nb,c,red\n", "a b"),
        ("began,ended,p,q\n0.1,0.1,11,12\n0.2,0.2,12,13\n0.4,0.4,13,11\n", "11 12"),
        ("ego,alter,tie\n" + "".join(f"{u},{v},{u * v % 2 * 1.5}\n" for u, v in PAIRS), "1 3"),
        ("ego,alter,x,y\n" + "".join(f"{u},{v},{u // 3},{v // 4}\n" for u, v in PAIRS), "0 4"),
        ("dl n=2 format=fullmatrix labels embedded data:\nan bo\nAn 0 1\nBO 0 0\n", "An bo"),
    ],
)
def test_which_columns_are_the_ends(text, first, read):
    edge = read(text).origin.provenance["first_edges"][0]
    assert f"{edge['source']} {edge['target']}" == first


def test_an_ambiguous_table_is_refused_with_each_choice(read):
    text = "trip,p,q,r,s\n1,a,b,x,y\n2,b,c,y,z\n3,c,a,z,x\n4,a,c,y,x\n5,b,a,x,z\n"
    with pytest.raises(nuri.InputError, match=r"column p --target-column q; or --source-column r "):
        read(text)


def test_info_accounts_for_every_line(cli, tmp_path):
    text = "# made by hand\nMy title\nsource,target,year\n"
    text += "1,2,5\n\n2,1,6\n3,3,7\n# more\n2,3,8\n1,3,9\nend\n"
    (tmp_path / "graph.csv").write_text(text)
    info = cli("info", "graph.csv", "--json").json
    lines = {"edge": 3, "loop": 1, "repeat": 1, "header": 2, "remark": 1, "blank": 1, "comment": 2}
    assert (info["lines"], info["columns"]["year"]) == (lines, "attribute")
    assert "first edges            1 - 2\n" in cli("info", "graph.csv").out


@pytest.mark.parametrize(
    "table", ["x\ny\nx\n", "*Vertices 3\nx\ny\nx\n", "id,team\nNumber,Its team\n1,x\n2,y\n3,x\n"]
)
def test_labels_one_to_a_line_and_under_two_headers(table, read, tmp_path):
    (tmp_path / "labels").write_text(table)
    graph = read("3 1\n1 2\n", labels=tmp_path / "labels")
    assert [graph.label(v) for v in range(graph.vertex_count)] == ["x", "y", "x"]


@pytest.mark.parametrize("seed", range(4))
def test_many_names_are_numbered_by_first_sight(seed, read, monkeypatch):
    monkeypatch.setattr(numbering, "_MANY_TEXTS", 20)
    monkeypatch.setattr(numbering, "_FIRST_SLOTS", 16)
    monkeypatch.setattr(rows, "_CHUNK_BYTES", 300)
    monkeypatch.setattr(rows, "_LARGE", 0)
    chance = random.Random(seed)
    names = [str(n) for n in range(60)]
    names += [
        f"{'g' * chance.randint(1, 1 + n * seed // 60)}{chance.randrange(300)}" for n in range(1800)
    ]
    graph = read("".join(f"{u} {v}\n" for u, v in zip(names[::2], names[1::2], strict=True)))
    assert list(graph.names) == list(dict.fromkeys(names))
    pairs = {
        tuple(sorted(pair))
        for pair in zip(names[::2], names[1::2], strict=True)
        if len(set(pair)) > 1
    }
    assert set(named_edges(graph)) == pairs


PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
G = nx.Graph(PAIRS)
FRAME = pandas.DataFrame(PAIRS, columns=["who", "whom"]).assign(n=5, m=7)
HOLES = np.where(nx.to_numpy_array(G) > 0, 1, np.nan)


def in_rustworkx():
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(PAIRS)
    return graph


OBJECTS = {
    "G.edges": G.edges,
    "a multigraph's edges": nx.MultiGraph(G).edges,
    "G.adj": G.adj,
    "dict of lists": nx.to_dict_of_lists(G),
    "dict of dicts": nx.to_dict_of_dicts(G),
    "dict of pairs": dict.fromkeys(PAIRS, 1),
    "dict of columns": {"source": [0, 0, 1, 2], "target": [1, 2, 2, 3]},
    "list of dicts": [{"to": v, "from": u} for u, v in PAIRS],
    "shuffled adjacency frame": nx.to_pandas_adjacency(G).iloc[[2, 0, 3, 1]],
    "groupby": FRAME.groupby(["who", "whom"]).sum(),
    "groupby's sizes": FRAME.groupby(["who", "whom"]).size(),
    "reset_index": FRAME[["who", "whom"]].reset_index(),
    "NaN": HOLES,
    "NaN in a frame": pandas.DataFrame(HOLES),
    "edge index": np.array(PAIRS).T,
    "Arrow": pyarrow.Table.from_pandas(FRAME),
    "rustworkx": in_rustworkx(),
    "networkit": networkit.nxadapter.nx2nk(G),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_each_kind_of_object(kind):
    assert named_edges(nuri.Graph(OBJECTS[kind])) == {(str(u), str(v)): 1 for u, v in PAIRS}


def test_a_computations_own_option_keeps_its_name():
    @attrs.define
    class Mine:
        expansion = "edge"
        bipartite: int = nuri.option(0)

        def relevant(self, s):
            return len(s.edges) == self.bipartite

    assert nuri.discover(PAIRS, Mine, bipartite=4)[0].vertices == [0, 1, 2, 3]


@pytest.mark.parametrize("twin", ["ZOÉ", "zoe\u0301", "zoé."])
def test_names_that_nearly_agree_get_a_remark(twin, read):
    graph = read(f"zoé,bob\nbob,{twin}\n")
    assert graph.vertex_count == 3
    assert "are two vertices" in " ".join(graph.origin.notes)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_of_edges_outlives_its_graph(kind):
    graph = nuri.Graph(kind([(2, 1, {"paid": 5}), (2, 3, {"paid": 7})]).edges, directed=True)
    assert graph.edge_attribute("paid")[graph.slot(1, 0)] == 5
    assert graph.edge_count == (2 if kind().is_directed() else 4)
