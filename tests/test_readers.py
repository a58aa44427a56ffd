import bz2
import gzip
import io
import json
import lzma
import re
import subprocess
import sys
import zipfile

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._bundled.readers import rows
from nuri_core.testing import check_reader

from helpers import ROOT, graphs, scores


def lines(*parts):
    return "".join(
        f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part)
    )


def joined(items, separator=" "):
    return separator.join(map(str, items))


# Each takes a graph on the vertices 1 to n.
WRITERS = {
    "edgelist": lambda g: lines(f"% {g.size()} {len(g)} {len(g)}", map(joined, g.edges)),
    "mtx": lambda g: lines(
        "%%MatrixMarket matrix coordinate real general",
        f"{len(g)} {len(g)} {g.size()}",
        (f"{u} {v} 0.5" for u, v in g.edges),
    ),
    "dimacs": lambda g: lines(
        "c x", f"p edge {len(g)} {g.size()}", (f"e {u} {v}" for u, v in g.edges)
    ),
    "metis": lambda g: lines(f"{len(g)} {g.size()}", (joined(g[v]) for v in g)),
    "lg": lambda g: lines("t # 0", (f"v {v} A" for v in g), (f"e {u} {v} x" for u, v in g.edges)),
    "arabesque": lambda g: lines(joined([v, 7, *g[v]]) for v in g),
    "sif": lambda g: lines(joined([v, "pp", *g[v]] if g[v] else [v]) for v in g),
    "matrix": lambda g: lines(
        joined(["", *g], ","), (joined([u, *(int(v in g[u]) for v in g)], ",") for u in g)
    ),
}


@pytest.fixture
def read(tmp_path):
    def reading(content, name="graph", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return nuri.read_graph(tmp_path / name, **options)

    return reading


def edges_of(graph):
    pairs = graph.edges_among(range(graph.vertex_count))
    return {frozenset(map(graph.name, edge)): graph.edge_weight(*edge) for edge in pairs}


@pytest.mark.slow
@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=60)
@given(graph=graphs(12), chunk=st.sampled_from([1, 30, 1 << 19]))
def test_a_random_graph_is_read_back(format, read, monkeypatch, graph, chunk):
    graph.add_edges_from([(0, 1), (0, 2), (0, 3)])
    graph = nx.convert_node_labels_to_integers(graph, 1)
    monkeypatch.setattr(rows, "_CHUNK_BYTES", chunk)
    got = read(WRITERS[format](graph))
    assert (got.origin.format, got.vertex_count) == (format, len(graph))
    assert set(edges_of(got)) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.slow
def test_the_contract(format):
    graph = nx.convert_node_labels_to_integers(nx.krackhardt_kite_graph(), 1)
    check_reader(format, WRITERS[format](graph).encode(), vertices=10, edges=18, damaged=400)


CLEAN = "source,target,weight\nZoë,Bob Ray,1.5\nBob Ray,007,2\n007,Zoë,3\n"


@pytest.mark.slow
def test_the_contract_on_a_table():
    check_reader("edgelist", CLEAN.encode(), vertices=3, edges=3, damaged=1000)


def zipped(*members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name in members:
            file.writestr(name, CLEAN)
    return archive.getvalue()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{codec.__name__: codec.compress(CLEAN.encode()) for codec in (gzip, bz2, lzma)},
    "zip": zipped("a.csv", "README.txt", "__MACOSX/._a.csv"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "quoted, with blanks": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "header case": CLEAN.replace("source,target,weight", " Source ,TARGET,Weight"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "title": "My network, 2024\n\n" + CLEAN,
    "padded title": "My network,,\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "no header": CLEAN.partition("\n")[2],
    "other header": CLEAN.replace("source,target", "Person A,Person B"),
    "commented header": "#" + CLEAN,
    "pandas index": lines(f"{n - 1 if n else ''},{x}" for n, x in enumerate(CLEAN.splitlines())),
    "columns reversed": lines(joined(x.split(",")[::-1], ",") for x in CLEAN.splitlines()),
    "joined files": CLEAN + CLEAN,
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it(how, read):
    truth = {("Zoë", "Bob Ray"): 1.5, ("Bob Ray", "007"): 2, ("007", "Zoë"): 3}
    assert edges_of(read(SAVED[how])) == {frozenset(edge): x for edge, x in truth.items()}


@pytest.mark.parametrize("odd", ["007", "1e5", "NA", "9" * 20, "-1", "1.5", "x" * 99, "#tag", '5"'])
def test_names_stay_as_written(odd, read):
    assert read(f"1,2\n2,3\n3,{odd}\n{odd},1\n").names == ("1", "2", "3", odd)


@given(st.lists(st.integers(0, 10**18 - 1), min_size=2, max_size=9, unique=True))
def test_sparse_and_huge_ids_are_numbered_in_order(read, ids):
    graph = read(lines(f"{ids[0]}\t{other}" for other in ids[1:]), format="edgelist")
    assert graph.names.tolist() == sorted(ids)


def test_what_was_dropped_and_merged_is_told(read):
    graph = read("1 2 5\n2 1 7\n3 3 1\n")
    assert (graph.vertex_count, edges_of(graph)) == (3, {frozenset((1, 2)): 7})
    assert (graph.origin.self_loops, graph.origin.repeated_edges) == (1, 1)
    assert "the largest was kept" in graph.origin.notes[0]


def test_columns_are_chosen_by_option(read):
    columns = {
        "source_column": "b",
        "target_column": "c",
        "weight_column": "d",
        "label_column": "a",
    }
    graph = read("a,b,c,d\nlikes,x,y,4\n", directed=True, **columns)
    assert (graph.names, graph.edge_label(0, 1), graph.edge_weight(0, 1)) == (
        ("x", "y"),
        "likes",
        4,
    )
    assert not graph.has_edge(1, 0)


@pytest.mark.parametrize(
    ("text", "vertices", "edges"),
    [
        ("% bip unweighted\n% 2 1 2\n1 1\n1 2\n", 3, 2),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n", 3, 2),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n", 2, 1),
        ("# Nodes: 5 Edges: 1\n0 1\n", 5, 1),
        ("a b {'weight': 2}\nb c {}\n", 3, 2),
        ("4 6\n0 1\n0 2\n0 3\n1 2\n1 3\n2 3\n", 4, 6),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", 4, 4),
        (",A,B,C\na,0,1,1\nb,1,0,0\nc,1,0,0\n", 3, 2),
        (",bee,fly,ant\nrose,0,1,1\nlily,1,0,0\n", 5, 3),
        (",V1,V2,V3,V4\n1,0,1,1,0\n2,1,0,0,0\n3,1,0,0,1\n4,0,0,1,0\n", 4, 3),
        ("0,1,2,3\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n", 4, 4),
        (",a,b,c\na,NA,0.5,0.2\nb,0.5,NA,0.1\nc,0.2,0.1,NA\n", 3, 3),
        ("BRCA1 BRCA2\nTP53 MDM2\nTP53 ATM\n", 5, 3),
        ("TP53,MDM2\nJAK1,JAK2\nTP53,ATM\n", 5, 3),
        ("source,target\n#metoo,ann\n#metoo,bob\nann,bob\n", 3, 3),
        ('"V1","V2"\n"a","b"\n', 2, 1),
        (",0,1\n0,a,b\n1,b,c\n2,a,c\n", 3, 3),
        ('"from" "to"\n"2" "a" "b"\n"5" "b" "c"\n', 3, 2),
        ("a activates b\nb inhibits c\nc activates a\n", 3, 3),
        ("year,source_gene,target_gene\n2001,a,b\n2002,b,a\n", 2, 1),
        ("% sym unweighted\n1 2\n1 3\n2 3 1 1234\n", 3, 3),
        ("gene1 gene2\ngene2 gene3\n", 3, 2),
        ("v w\ne v\nt e\n", 4, 3),
        (b"11\np edge 3 2\n\x00\x80\x40", 3, 2),
    ],
)
def test_dialects(text, vertices, edges, read):
    graph = read(text)
    assert (graph.vertex_count, graph.edge_count) == (vertices, edges)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# only this\n", "only comments"),
        ("source,target\n", "no edges"),
        ("1 2\n2 3\n3\n4 5\n", r"line 3: an edge needs two ends.*\n +3$"),
        ("1 2 1\n2 3 1\n3 4 heavy\n", "line 3: the edge's weight"),
        ("1 2 1\n2 3 inf\n3 4 1\n", "line 2: the edge's weight"),
        ('a,b,1.5\nb,c,"1,000"\n', "line 2: .*thousands"),
        ("a;b;1,5\nb;c;1.000\n", "line 2: .*thousands"),
        (b"Zo\xeb,a\n" + "Zoë,Chloë\n".encode(), "line 1: the text is UTF-8, but not here"),
        (",a,b,c\na,0,1,1\nb,1,0,1\n", "same names"),
        ("0 1 1 0 1\n1 0 0 0 1\n1 0 0 1 1\n", "--format matrix"),
        ("source,target\n1,2,0.5\n2,3,0.4\n", "line 2: there are more"),
        ("404: Not Found", "error from a download"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "TGF"),
        ("1 2 1\n2 3 1\n3 4", "cut short"),
        ("a,b\nc,d\nSmith, J,e\nf,g\n", "line 3: there are more"),
        ('a,b\nc,d\n"e,f\n', "line 3: the quotes"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "declares 3 edges"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "declares 3 edges"),
        ("p edge 3 1\ne 1 4\n", "line 2"),
        ("p edge 99999999999 1\ne 1 2\n", "past the limit"),
        ("%%MatrixMarket matrix coordinate pattern general\n9 9 99999999999999\n", "memory"),
        (b"11\np edge 3 2\n\x00\x80", "cut off"),
        ("t 2 2\nv 0 a\nv 1 a\ne 0 1\ne 0 1\ne 0 1\n", "declares 2 edges"),
        ("v 0 a\nv 1 a\ne 0 2\n", "line 3: an end of this edge"),
        ("v 0 a\nv 0 b\n", "line 2: this vertex was declared"),
        ("t # 0\nv 0 a\nt # 1\nv 0 a\n", "different problem"),
        (gzip.compress(CLEAN.encode())[:-9], "cut off or damaged"),
        (zipped("a.csv", "b.csv"), "one graph"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        ("<!DOCTYPE html>\n<html>404 Not Found</html>", "web page"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals(content, message, read):
    with pytest.raises(nuri.InputError, match=f"graph.*{message}"):
        read(content)


def test_node_tables(read, tmp_path):
    (tmp_path / "nodes.csv").write_text("Id;Name;Team;Age\n2;Bo;red;1,5\n1;Al;red;2\n3;Cy;blue;4\n")
    tables = {"labels": tmp_path / "nodes.csv", "weights": tmp_path / "nodes.csv"}
    graph = read("1 2\n", **tables, label_column="team", weight_column="age")
    assert (graph.names, graph.weights.tolist()) == (("Al", "Bo", "Cy"), [2, 1.5, 4])
    assert graph.label(graph.number(3)) == graph.label(graph.number("Cy")) == "blue"


@pytest.mark.parametrize(
    "table",
    [
        ",degree,weight\n1,2,10\n2,1,20\n",
        ",0\n1,10\n2,20\n",
        "#node\tweight\tx\n1\t10\t0\n2\t20\t0\n",
    ],
)
def test_node_tables_as_pandas_and_string_write_them(table, read, tmp_path):
    (tmp_path / "table").write_text(table)
    assert read("1 2\n", weights=tmp_path / "table").weights.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("1 2\n", "no weight for 1 vertex: 2"),
        ("1 2\n2 x\n", "line 2: a weight must be a number"),
        ("1 2\n2 2\n1 3\n", "line 3: '1' has both"),
        ("node\n1\n2\n", "no values"),
        ("7 2\n8 2\n", "none of its vertices"),
        ("id,a,b\n1,1,1\n2,2,2\n", "--weight-column"),
    ],
)
def test_bad_node_tables(table, message, read, tmp_path):
    (tmp_path / "table").write_text(table)
    with pytest.raises(nuri.InputError, match=message):
        read("1 2\n", weights=tmp_path / "table")


def test_a_converted_graph_is_the_same_graph(cli, read, tmp_path):
    original = read(CLEAN + "Zoë,Al,1\n", directed=True)
    assert cli("convert", "graph", "graph.nuri", "--directed").status == 0
    converted = nuri.read_graph(tmp_path / "graph.nuri")
    assert (converted._fingerprint, converted.names) == (original._fingerprint, original.names)
    content = (tmp_path / "graph.nuri").read_bytes()
    for damaged in (content[:12], content[:-1], content[:-1] + b"\7"):
        with pytest.raises(nuri.InputError, match="damaged"):
            read(damaged)


def test_a_converted_graph_of_version_1_opens():
    graph = nuri.read_graph(ROOT / "tests/fixtures/graph-1.nuri")
    assert (graph.vertex_count, graph.edge_count, graph.label_names) == (24, 130, ("a", "b"))
    assert (graph.name(0), graph.weights[0]) == ("v0", 1.5)


def test_public_files(shared):
    for name, truth in json.loads((shared / "formats/expected.json").read_text()).items():
        path = shared / "formats" / name
        if name in ("quaker-nodes.csv", "graph.data.5"):
            with pytest.raises(nuri.InputError, match=r"table of vertices|second graph"):
                nuri.read_graph(path)
            continue
        found = nuri.discover(path, "clique")
        got = found.graph.vertex_count, found.graph.edge_count, *scores(found)
        assert got == (truth["vertices"], truth["edges"], truth["clique_number"]), name
    tables = {"labels": shared / "formats/quaker-nodes.csv", "label_column": "gender"}
    quakers = nuri.read_graph(shared / "formats/quaker-edges.csv", **tables)
    assert quakers.label(quakers.number("Margaret Fell")) == "female"


def test_a_plain_file_is_read_without_importing_conditions_or_node_tables(tmp_path):
    (path := tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    code = "import sys, nuri_core; nuri_core.read_graph(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    assert "readers.edge_list" in loaded
    assert not re.findall(r"_toolkit\.expressions|readers\.(?:filters|node_tables|objects)", loaded)
