"""What other programs export, and what is kept of it."""

import json
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy import io as matlab

import nuri_core as nuri
from nuri_core._hooks.registry import registry
from nuri_core.testing import check_reader

from helpers import ROOT

INPUTS = ROOT / "tests/fixtures/inputs"
LINKS = [{"source_id": "a", "target_id": "b"}, {"source_id": "b", "target_id": "c"}]
PATHS = [
    ("turtle", "# x\nPREFIX : <u:>\n:a :p :b .\n:b :p :c ; :age 3 .\n"),
    ("turtle", "@prefix : <u:> .\n:a :p [ :p :c ] .\n"),
    ("turtle", "<u:b> <u:p> <u:a> ;\n  <u:q> <u:c> .\n"),
    ("turtle", "@base <http://u/> .\n<b> a <a>, <c> .\n"),
    ("ntriples", "<u:a> <u:p> <u:b> . # one\n<u:b> <u:p> <u:c> ; <u:n> 5 .\n"),
    ("ntriples", "<u:a>\t<u:p>\t<u:b>.#one\n\n# two\n<u:b> <u:p> <u:c> .\n"),
    ("lgl", "# a\nb\n# c\nb\n"),
    ("lgl", "# 0\n1 0.5\n# 1\n2 1e-05\n"),
    ("neo4j", "_start;_end;_type;_id;id\n0;1;X;;\n1;2;X;;\n;;;0;7\n;;;1;8\n;;;2;9\n"),
    ("neo4j", "My export\n\n_id, _start, _end\n0 ,,\n1,,\n,0,1\n,1,2\n"),
    ("neo4j", "id\tlabel\tsource\ttarget\na\tx\nb\tx\nc\ty\n\t\ta\tb\n\t\tb\tc\n"),
    ("node-link", json.dumps({"network": {"items": [{"id": x} for x in "abc"], "links": LINKS}})),
    ("node-link", json.dumps({"graph": {"nodes": {x: {} for x in "abc"}, "edges": LINKS}})),
    (
        "gml",
        'graph [ node [ id 1 x inf y "Inf" ] node [ id 2 x -Infinity ] node [ id 3 x nan inf 2 ]\n'
        "edge [ source 1 target 2 weight NaN ] edge [ source 2 target 3 weight 2 ] ]",
    ),
]


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (tmp_path / "graph").write_text(text)
        return nuri.read_graph(tmp_path / "graph", **options)

    return reading


@pytest.mark.parametrize(("format", "text"), PATHS, ids=[x[0] for x in PATHS])
def test_a_path_as_each_program_writes_it(format, text, read):
    check_reader(format, text.encode(), vertices=3, edges=2, damaged=40)
    assert list(read(text).names) == list(read(text).names)


@pytest.mark.parametrize(
    "text",
    [
        "# edges\n1 2\n2 3\n",
        "# 1\n1 2\n# 2\n2 3\n",
        "# users\nann 1\n# admins\nbob 1\n",
        "_id,_labels,_start,_end\n,,1,2\n,,2,3\n",
        "go:1 go:2 0.5\ngo:2 go:3 1.\n",
    ],
)
def test_an_edge_list_that_resembles_them(text, read):
    graph = read(text)
    assert (graph.origin.format, graph.edge_count) == ("edgelist", 2)


@pytest.mark.parametrize(
    ("format", "name"),
    [
        ("turtle", "people.ttl"),
        ("lgl", "layout.lgl"),
        ("neo4j", "neo4j-export.csv"),
        ("ntriples", "commented.nt"),
    ],
)
def test_without_the_plugin_a_file_names_it(format, name, read, monkeypatch):
    for each in ("turtle", "lgl", "neo4j", "ntriples"):
        monkeypatch.delitem(registry().parts("reader"), each)
    with pytest.raises(nuri.InputError, match=f"this is {format}.*nuri-formats"):
        read((INPUTS / name).read_text())


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("graph { node [age=3]; a; b [age=4]; a -- b [since=2020] }", None),
        (
            '<gexf><graph><attributes class="node"><attribute id="0" title="age" type="integer">'
            '<default>3</default></attribute></attributes><attributes class="edge"><attribute '
            'id="0" title="since"/></attributes><node id="a"><position x="1"/></node><node id="b">'
            '<attvalues><attvalue for="0" value="4"/></attvalues></node><edge source="a" '
            'target="b"><attvalues><attvalue for="0" value="2020"/></attvalues></edge>'
            "</graph></gexf>",
            "position",
        ),
        (
            '<graph><node id="a"><att name="age" value="3"/><att name="tags" type="list"><att '
            'value="x"/></att></node><node id="b"><att name="age" value="4"/></node><edge '
            'source="a" target="b"><att name="since" value="2020"/></edge></graph>',
            "tags",
        ),
    ],
    ids=["dot", "gexf", "xgmml"],
)
def test_attributes_are_kept_or_named(text, lost, read):
    graph = read(text)
    assert (graph.attribute("age").tolist(), graph.edge_attribute("since")[0]) == ([3, 4], 2020)
    said = [x.partition("were not kept: ")[2] for x in graph.origin.notes if "not kept" in x]
    assert said == [f"{lost}."] * bool(lost)


def test_matlab_counts_from_1(tmp_path):
    matlab.savemat(tmp_path / "g.mat", {"A": 1 - np.eye(2)})
    graph = nuri.read_graph(tmp_path / "g.mat")
    assert list(graph.names) == [0, 1]
    assert "MATLAB counts from 1" in graph.origin.notes[0]


@pytest.mark.parametrize("fault", ["#N/A", "#REF!", "=1+1"])
def test_an_error_cell_is_refused_where_it_is_needed(fault, tmp_path):
    def saved(rows, cell):
        book = openpyxl.Workbook()
        sheet = book.create_sheet("Data")
        for row in [[], *rows]:
            sheet.append([None, *row])
        sheet[cell] = fault
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    edges = [["from", "to", "score", "n"], ["a", "b", 2, 5], ["b", "c", 3, 6]]
    matrix = [[None, "a", "b"], ["a", 0, 1], ["b", 1, 0]]
    for rows, cell in ((edges, "B3"), (edges, "C4"), (edges, "D4"), (matrix, "D3")):
        with pytest.raises(nuri.InputError, match=f"cell {cell} holds"):
            nuri.read_graph(saved(rows, cell))
    graph = nuri.read_graph(saved(edges, "E4"), keep_edges="n > 1")
    assert (graph.edge_count, "cell E4" in graph.origin.notes[0]) == (1, True)
    nodes = saved([["id", "team"], ["a", "x"], ["b", "y"]], "C4")
    with pytest.raises(nuri.InputError, match="cell C4 holds"):
        nuri.read_graph([("a", "b")], labels=nodes)


def test_an_error_cell_of_libreoffice(tmp_path):
    cell = (
        '<table:table-cell office:value-type="string" office:string-value="{}"{}</table:table-cell>'
    )
    error = cell.format("", ' calcext:value-type="error"><text:p>#DIV/0!</text:p>')
    rows = [[cell.format(x, ">") for x in row] for row in (["from", "to", "weight"], "ab2", "bc")]
    rows[2].append(error)
    spaces = " ".join(f'xmlns:{x}="urn:{x}"' for x in ("office", "table", "text", "calcext"))
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml", f'<a {spaces}><table:table table:name="S">{body}</table:table></a>'
        )
    with pytest.raises(nuri.InputError, match="cell C3 holds the error #DIV/0!"):
        nuri.read_graph(tmp_path / "book.ods")
