import io
import json

import networkx as nx
import numpy as np
import openpyxl
import pandas
import pytest
from scipy import io as matlab
from scipy import sparse

import nuri_core as nuri
from nuri_core.testing import check_reader

from helpers import ROOT

PATH = sparse.csc_array(nx.to_scipy_sparse_array(nx.path_graph(3)))
DOT = """/* a */ strict digraph "g" { rankdir=LR; node [shape=box]; edge [weight=2]
subgraph cluster_x { label=<<b>x</b>>; "a \\"1\\"":p:n -> b } // b
b -> {c; -1.5} [label="x" + "y"]
}"""
CX2 = [
    {"CXVersion": "2.0"},
    {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}}}]},
    {"nodes": [{"id": 1, "v": {"n": "p"}}, {"id": 2, "v": {"n": "q"}}]},
    {"edges": [{"id": 1, "s": 1, "t": 2}]},
]
PROJECT = (
    '*Network a\n*Vertices 3\n*Arcs :1 "likes"\n*Arcs\n1: 1 2\n'
    "*Network b\n*Vertices 2\n*Edges\n1 2\n*Partition club\n*Vertices 3\n1\n1\n2\n"
)
SAMPLES = [
    ("dot", DOT, 4, 3),
    ("dl", "DL N=3 FORMAT=EDGELIST1\nLABELS EMBEDDED\nDATA:\nann bob 2\nbob cy 1\n", 3, 2),
    ("dl", "dl nr=2, nc=3\nformat = nodelist2\ndata:\n1 1 2\n2 3\n", 5, 3),
    ("dl", "dl n=3 nm=2 format=lowerhalf diagonal=absent\ndata:\n1\n0 1\n0\n1 0\n", 3, 3),
    ("dl", "dl n=2\nlabels embedded\ndata:\n a b\na 0 1\nb 1 0\n", 2, 1),
    ("lad", "3\n7 2 1 5 2 5\n7 0\n8 1 0 5\n", 3, 2),
    ("adjlist", "0 1 2 3\n1 2\n2\n3\n", 4, 4),
    ("graph6", ">>sparse6<<:Fa@x^\n", 7, 4),
    ("cx", json.dumps(CX2), 2, 1),
    ("pajek", PROJECT, 3, 1),
    ("xgmml", (ROOT / "tests/fixtures/inputs/network.xgmml").read_text(), 2, 1),
    ("ntriples", (ROOT / "tests/fixtures/inputs/facts.nt").read_text(), 3, 2),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "text", "vertices", "edges"), SAMPLES, ids=[x[0] for x in SAMPLES]
)
def test_the_contract(format, text, vertices, edges):
    check_reader(format, text.encode(), vertices=vertices, edges=edges, damaged=300)


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    return saved(book.save)


EDGES = {"B2": "from", "C2": "to", "B3": 1, "C3": 2, "B4": 2, "C4": 3}
FRAME = pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
BINARY = {
    "excel": workbook(Edges=EDGES),
    "parquet": saved(FRAME.to_parquet),
    "arrow": saved(FRAME.to_feather),
    "npz": saved(lambda file: sparse.save_npz(file, PATH)),
    "mat": saved(lambda file: matlab.savemat(file, {"Problem": {"A": PATH}}, do_compression=True)),
}


@pytest.mark.parametrize("format", BINARY)
def test_the_contract_on_binary_files(format):
    check_reader(format, BINARY[format], vertices=3, edges=2, damaged=40)


def test_sheets_and_parts_are_chosen(tmp_path):
    path, nodes = tmp_path / "book.xlsx", {"A1": "id", "B1": "team", "A2": 1, "B2": "red"}
    path.write_bytes(workbook(Links=EDGES, Nodes=nodes))
    assert nuri.read_graph(path, labels=path).label(0) == "red"
    path.write_bytes(workbook(Monday=EDGES, Friday=nodes))
    with pytest.raises(nuri.InputError, match="--sheet: 'Monday', 'Friday'"):
        nuri.read_graph(path)
    assert nuri.read_graph(path, sheet="Monday").edge_count == 2
    path.write_text(PROJECT)
    first = nuri.read_graph(path)
    assert (
        first.edge_label(0, 1),
        first.label(2),
        nuri.read_graph(path, sheet="b").vertex_count,
    ) == ("likes", "2", 2)


def test_what_would_expand_past_memory_or_run_code_is_refused(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(workbook(Edges={**EDGES, "XFD1048576": 1}))
    with pytest.raises(nuri.InputError, match="expands to"):
        nuri.read_graph(tmp_path / "book.xlsx")
    np.savez(tmp_path / "x.npz", format="csr", shape=np.array([print, 3], dtype=object))
    with pytest.raises(nuri.InputError, match="allow_pickle"):
        nuri.read_graph(tmp_path / "x.npz")


def test_graphml_of_neo4j_and_with_a_nested_direction(tmp_path):
    (tmp_path / "graph").write_text(
        '<graphml><graph edgedefault="directed"><node id="a" labels=":Person"/>'
        '<node id="b" labels=":Film"><graph edgedefault="undirected"><edge source="a" target="b" '
        'label="SAW"/></graph></node></graph></graphml>'
    )
    graph = nuri.read_graph(tmp_path / "graph", directed=True)
    assert (graph.label(0), graph.edge_label(1, 0), graph.has_edge(1, 0)) == ("Person", "SAW", True)


def test_dense_matrices(tmp_path):
    matlab.savemat(tmp_path / "path.mat", {"A": PATH.toarray()})
    np.savez(tmp_path / "path.npz", A=PATH.toarray())
    (tmp_path / "path.net").write_text("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n")
    for name in ("path.mat", "path.npz", "path.net"):
        graph = nuri.read_graph(tmp_path / name)
        assert graph.edges_among(range(graph.vertex_count)) == [(0, 1), (1, 2)], name
