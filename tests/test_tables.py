"""The evidence that the reader of tables weighs, on many spellings of each kind of table."""

import csv
import io
from decimal import Decimal

import attrs
import numpy as np
import pandas
import polars
import pyarrow
import pytest

import nuri_core as nuri
from nuri_core._bundled.readers import rows

STARTS, ENDS = ["ann", "bob", "cy", "dee", "ann", "bob"], ["bob", "cy", "ann", "ann", "eve", "eve"]
EDGES = set(zip(STARTS, ENDS, strict=True))
WEIGHTS = [2, 3, 4, 5, 6, 7]
YEARS, LATER = [2019, 2020, 2018, 2021, 2019, 2020], [2021, 2022, 2020, 2023, 2020, 2021]
DAYS = [f"2024-01-0{n}" for n in range(1, 8)]
TAGS = ["curated", "screen"] * 3


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (tmp_path / "graph").write_text(text)
        return nuri.read_graph(tmp_path / "graph", directed=True, **options)

    return reading


def edges(graph):
    pairs = graph.edges_among(graph.vertices.tolist())
    return {(graph.name(u), graph.name(v)): graph.edge_weight(u, v) for u, v in pairs}


def notes(graph):
    return " ".join(graph.origin.notes)


def table(header, columns, separator=","):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows([*[header.split()] * bool(header), *zip(*columns, strict=True)])
    return text.getvalue()


TABLES = [
    ("start end source target", [YEARS, LATER, STARTS, ENDS]),
    ("source start end target", [STARTS, YEARS, LATER, ENDS]),
    ("subject from to", [TAGS, STARTS, ENDS]),
    ("from to source", [STARTS, ENDS, TAGS]),
    ("node1 node2 start end", [STARTS, ENDS, WEIGHTS, YEARS]),
    ("lender borrower start end", [STARTS, ENDS, DAYS[:6], DAYS[1:]]),
    ("start end caller callee", [["9:30"] * 3 + ["9:40"] * 3, ["10:00"] * 6, STARTS, ENDS]),
    ("mentor pupil from to", [STARTS, ENDS, YEARS, [*LATER[:4], "", "present"]]),
    ("id_a id_b from to", [STARTS, ENDS, [0.5] * 3 + [1.5] * 3, [2.5] * 3 + [3.5] * 3]),
    ("to from person_b person_a", [LATER, YEARS, ENDS, STARTS]),
    ("regulator target source", [STARTS, ENDS, TAGS]),
    ("mirna target mode source", [STARTS, ENDS, TAGS, ["db"] * 6]),
    ("p q when", [STARTS, ENDS, DAYS[:6]]),
    ("p q when", [STARTS, ENDS, ["Sep 3, 2023"] * 5 + [""]]),
    ("p q at", [STARTS, ENDS, ["9:30 pm"] * 6]),
    ("p q paid", [STARTS, ENDS, ["$900", "$1,200.50"] * 3]),
    ("p q n", [STARTS, ENDS, [*WEIGHTS[:5], "NA"]]),
    ("p q type", [STARTS, ENDS, TAGS]),
    ("payer payee", [STARTS, ENDS]),
    ("buyer seller item", [STARTS, ENDS, TAGS]),
    ("from_stop to_stop", [STARTS, ENDS]),
    ("name name", [STARTS, ENDS]),
    ("name name.1 n", [STARTS, ENDS, WEIGHTS]),
    ("id city id city", [STARTS, TAGS, ENDS, TAGS[::-1]]),
    ("n email email", [WEIGHTS, STARTS, ENDS]),
    ("who whom note note", [STARTS, ENDS, TAGS, TAGS[::-1]]),
    *(
        (header, columns)
        for cell in ("x;y", "x|y|z", "x,y", "x; y; z; w", "Flat 2, Long Road\nOldtown\n\nAB1")
        for header, columns in (
            ("source target tags", [STARTS, ENDS, [cell] * 6]),
            ("tags from to", [[cell] * 6, STARTS, ENDS]),
            ("who whom tags n", [STARTS, ENDS, [cell] * 6, WEIGHTS]),
            ("", [STARTS, ENDS, [cell] * 6]),
        )
    ),
]


@pytest.mark.parametrize(("header", "columns"), TABLES, ids=[x[0] for x in TABLES])
def test_the_ends_are_found_with_any_separator(header, columns, read):
    for separator in ",;\t| ":
        for spelt in (header, header.title()):
            text = table(spelt, columns, separator)
            assert set(edges(read(text))) == EDGES, text


def test_long_cells_of_several_lines_go_past_the_sample(read):
    cell = "1, Long Road\nOldtown, AB1\n" * 3
    graph = read(table("who whom address", [STARTS * 99, ENDS * 99, [cell] * 594]))
    assert set(edges(graph)) == EDGES
    assert graph.edge_attribute("address")[0] == cell


@pytest.mark.parametrize(
    ("header", "columns", "remark"),
    [
        ("source target via", [STARTS, list("uvwxyz"), list("vwxyzu")], "--source-column via"),
        ("drug source target", [list("uvwxyz"), TAGS, ENDS], "--source-column drug"),
        ("drug target source", [list("uvwxyz"), ENDS, TAGS], "--source-column drug"),
        ("from to p q", [YEARS, LATER, STARTS, ENDS], "--source-column p --target-column q"),
        (
            "from to name_a name_b",
            [YEARS, LATER, *([f"n{x}" for x in y] for y in (YEARS, LATER))],
            "",
        ),
        ("street area from to", [list("uvwxyz"), TAGS, YEARS, LATER], "--source-column street"),
        ("source target since", [STARTS, ENDS, DAYS[:6]], ""),
        ("id source target", [[f"e{n}" for n in WEIGHTS], TAGS, ENDS], ""),
    ],
)
def test_names_decide_short_of_proof(header, columns, remark, read):
    graph = read(table(header, columns))
    roles = graph.origin.provenance["columns"]
    assert roles.get("source", roles.get("from")) == "source"
    assert remark in notes(graph) if remark else "--source-column" not in notes(graph)


EVERY_PAIR = [list("aaabbc"), list("bcdcdd")]


@pytest.mark.parametrize(
    ("header", "columns", "count"),
    [
        ("flag", [["FALSE"] * 6], 6),
        ("weight", [[0] * 6], 6),
        ("x y score", [[0.0] * 6, [0] * 6, WEIGHTS], 6),
        ("x tie year", [[0] * 6, [1, 0, 1, 0, 1, 1], YEARS], 4),
        ("x weight year", [[0] * 6, [2, 0, 3, 0, 0, 1], YEARS], 3),
    ],
)
def test_a_column_of_zeros_deletes_nothing(header, columns, count, read):
    text = table(f"source target {header}", EVERY_PAIR + columns)
    assert (
        read(text).edge_count == nuri.Graph(pandas.read_csv(io.StringIO(text))).edge_count == count
    )


@pytest.mark.parametrize(
    "spelt",
    [
        ["1,250.5", "12,000", "0.5"],
        ["1.250,5", "12.000", "0,5"],
        ["1 250,5", "12 000", "0,5"],
        ["1'250.5", "12'000", "0.5"],
    ],
)
@pytest.mark.parametrize("header", ["", "from to weight", "p q value"])
def test_one_number_shows_what_parts_the_thousands(spelt, header, read, tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK_BYTES", 1)
    for separator in ",;\t":
        graph = read(table(header, [STARTS[:3], ENDS[:3], spelt], separator))
        assert [edges(graph)[x] for x in zip(STARTS[:3], ENDS, strict=False)] == [
            1250.5,
            12000,
            0.5,
        ]
        (tmp_path / "nodes").write_text(table("id w", [STARTS[:3], spelt], separator))
        weights = read("ann bob\nbob cy\n", weights=tmp_path / "nodes").weights
        assert weights.tolist() == [1250.5, 12000, 0.5]


def test_numbers_that_disagree_on_thousands_are_refused(read):
    with pytest.raises(nuri.InputError, match="line 3: the edge's weight"):
        read("from;to;weight\na;b;1,250.5\nb;c;2,5\n")


@pytest.mark.parametrize(
    "footer",
    [
        "Total,,27",
        ",SUM:,27",
        "Grand total,,",
        ",,27",
        "Yhteensä,,27",
        "Total,Total,27",
        "Total,-,27",
        "Total,27",
        "(6 rows)",
        "ann Total,,8\n\nTotal,,27\n,,",
    ],
)
def test_totals_are_no_edge(footer, read):
    text = table("from to weight", [STARTS, ENDS, WEIGHTS]) + footer + "\n"
    for separator in ",\t":
        graph = read(text.replace(",", separator))
        assert (set(edges(graph)), graph.vertex_count) == (EDGES, 5)
        assert "Line 8" in notes(graph)


@pytest.mark.parametrize("row", ["bob,,27", "fay,,3", ",fay,1"])
def test_an_unfinished_row_is_no_total(row, read):
    text = table("from to weight", [STARTS, ENDS, WEIGHTS]) + row + "\n"
    with pytest.raises(nuri.InputError, match=r"line 8: .*--skip-blank-ends"):
        read(text)
    assert read(text.replace(row, "Total,bob,27")).edge_count == 7


@pytest.mark.parametrize("separator", ["::", " -> ", ":", "→", "^", "]", "\\", "\x01", "||"])
def test_any_separator_can_be_named(separator, read, tmp_path):
    text = "from,to,weight,n\n# no edge\nann,bob,2,7\nbob,cy,3,8\n".replace(",", separator)
    for nodes in ("id,team\nann,x\n", f"id{separator}team\nann{separator}x\n"):
        (tmp_path / "nodes").write_text(nodes)
        graph = read(text, separator=separator, labels=tmp_path / "nodes")
        assert (edges(graph), graph.label(0)) == ({("ann", "bob"): 2, ("bob", "cy"): 3}, "x")
        assert graph.edge_attribute("n")[graph.slot(1, 2)] == 8
    quoted = read(text.replace("cy", f'"c{separator}y"'), separator=separator)
    assert quoted.names[2] == f"c{separator}y"


def test_the_separator_overrules_the_guess(read):
    assert "--separator ','" in notes(read("a;b,c\nd;e,f\n"))
    assert read("a;b,c\nd;e,f\n", separator="comma").names == ("a;b", "c", "d;e", "f")
    assert read("a,b c\nc d,e\n", separator="space").names == ("a,b", "c", "d,e")
    assert read("a b\tc\n", separator="\\t").names == ("a b", "c")
    assert "--separator was not used" in notes(read("p edge 2 1\ne 1 2\n", separator=";"))
    for wrong in (";", "", '"', "\n"):
        with pytest.raises(nuri.InputError, match="--separator"):
            read("a,b\nb,c\n", separator=wrong)


def test_both_options_on_the_command_and_in_a_job(cli, tmp_path):
    (tmp_path / "g").write_text("from:to:n\n1:2:5\n3::6\n:4:7\n5\n2:6:8\n")
    info = cli("info", "g", "--separator", ":", "--skip-blank-ends", "--json").json
    assert (info["vertices"], info["lines"]) == (3, {"edge": 2, "header": 1, "blank end": 3})
    assert "3 rows with a blank end were left out, from line 3 on." in info["notes"]
    (tmp_path / "job.toml").write_text(
        'computation = "clique"\ngraph = "g"\nseparator = ":"\nskip_blank_ends = true\n'
        'keep_edges = "n == 8"\njson = true\n'
    )
    assert cli("run", "job.toml").json["results"][0]["vertices"] == [2, 6]


def test_a_computations_own_separator_wins(tmp_path):
    @attrs.define
    class Mine:
        expansion = "vertex"
        separator: str = nuri.option("")
        skip_blank_ends: int = nuri.option(0)

        def relevant(self, s):
            return len(s) == len(self.separator) + self.skip_blank_ends

    (tmp_path / "g").write_text("1,2\n2,3\n")
    found = nuri.discover(tmp_path / "g", Mine, separator=";", skip_blank_ends=2)
    assert found[0].vertices == [1, 2, 3]


GAPS = {"source": [1, None, 2, 9], "target": [2, 8, 3, None], "weight": [5, 6, 7, 8]}


@pytest.mark.parametrize(
    "source",
    [
        *(kind(GAPS) for kind in (dict, pandas.DataFrame, polars.DataFrame, pyarrow.table)),
        pandas.DataFrame(GAPS, dtype="Int64"),
        pandas.DataFrame(GAPS).to_numpy(),
        list(zip(*GAPS.values(), strict=True)),
    ],
    ids=range(7),
)
def test_blank_ends_in_python(source):
    with pytest.raises(nuri.InputError, match="skip_blank_ends"):
        nuri.read_graph(source)
    graph = nuri.read_graph(source, skip_blank_ends=True)
    assert (list(map(str, graph.names)), edges(graph)) == (["1", "2", "3"], {(1, 2): 5, (2, 3): 7})
    assert "2 rows with a blank end" in notes(graph)


@pytest.mark.parametrize("kind", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
@pytest.mark.parametrize(
    "starts", [[1, 2, 3], [1.0, 2.0, 3.0], [b"1", b"2", b"3"], [*map(Decimal, "123")]]
)
def test_a_name_is_one_vertex_whatever_its_type(kind, starts):
    graph = nuri.read_graph(kind({"source": starts, "target": ["2", "3.0", "1"]}))
    assert (list(graph.names), graph.edge_count) == ([1, 2, 3], 3)
    mixed = kind({"source": starts, "target": ["2", "3", "x"]})
    assert list(nuri.read_graph(mixed).names) == ["1", "2", "3", "x"]
    assert nuri.read_graph(mixed, literal_names=True).vertex_count == 6
    nodes = kind({"team": list("pqr"), "id": starts})
    for source in (mixed, [(1, 2), (2, 3)], [(1.0, 2.0), (2.0, 3.0), (3.0, 0.5)]):
        graph = nuri.read_graph(source, labels=nodes)
        assert [graph.label(v) for v in range(3)] == list("pqr")


def test_categories_and_indexes_are_names_too():
    frame = pandas.DataFrame({"source": [1, 2], "target": ["2", "3"]}).astype("category")
    nodes = pandas.DataFrame({"id": np.arange(1, 4), "team": list("pqr")})
    for source in (frame, pyarrow.table(frame)):
        for indexed in (nodes.set_index("id"), nodes.astype("category").set_index("id")):
            graph = nuri.read_graph(source, attributes=indexed)
            assert graph.attribute("team").tolist() == list("pqr")


def test_pairs_keep_types_apart_with_a_remark():
    graph = nuri.read_graph([(1, 2), ("2", 3)])
    assert (graph.vertex_count, graph.origin.notes) == (
        4,
        ("2 and '2' differ in type, and are two vertices.",),
    )


def test_no_column_is_lost_to_its_twin(read, tmp_path):
    (tmp_path / "nodes").write_text('id,"home\ntown",n,n\na,x,1,2\nb,y,3,4\n')
    graph = read("from,to,t,t\na,b,5,6\n", attributes=tmp_path / "nodes")
    assert (graph.attribute("n_2").tolist(), graph.edge_attribute("t_2")[0]) == ([2, 4], 6)
    twins = pandas.DataFrame(zip(STARTS, ENDS, strict=True), columns=["name", "name"])
    assert set(edges(nuri.read_graph(twins, directed=True))) == EDGES


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("id,w\nann,1\nbob,2\nTotal,3\n", "Line 4 of"),
        ("id;w\nann;1\nbob;2\n;3\n", "held totals"),
        ("```csv\nid,w\nann,1\nbob,2\n```\n", ""),
    ],
)
def test_what_follows_a_node_table_is_no_vertex(text, remark, read, tmp_path):
    (tmp_path / "nodes").write_text(text)
    graph = read("ann,bob\n", weights=tmp_path / "nodes")
    assert (graph.weights.tolist(), remark in notes(graph)) == ([1, 2], True)


def test_near_twins_in_a_node_table_get_a_remark(read, tmp_path):
    (tmp_path / "nodes").write_text("id,team\nann,red\nBob,RED\nTotal,blue\n")
    graph = read("ann,bob\n", labels=tmp_path / "nodes")
    assert graph.names == ("ann", "bob", "Bob", "Total")
    assert "'Bob' and 'bob' are two vertices" in notes(graph)
    assert "'red' and 'RED' are two labels" in notes(graph)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a,b,1\nsum,mean,5\n", ("a", "b")),
        ("ann,bob,NA\ncy,dee,2\n", ("ann", "bob")),
        ("Ann,Main\nCy,1 St\n", ("Ann", "Main")),
        ("My nice network\nAnn van Lee;Bob\nBob de Ray;Cy\n", ("Ann van Lee", "Bob")),
        ("a\tb\t100,200,300\nb\tc\t101,201,301\n", ("a", "b")),
        ("from,to,source,destination\nann,bob,web,mail\nbob,cy,app,mail\n", ("ann", "bob")),
    ],
)
def test_a_mere_likeness_changes_nothing(text, first, read):
    found = edges(read(text))
    assert (len(found), found[first]) == (2, 1)


def test_a_sheets_error_as_an_end_gets_a_remark(read):
    assert "The error #REF! was read" in notes(read("from,to\nann,bob\nbob,#REF!\n"))


def test_a_weight_is_no_target(read):
    with pytest.raises(nuri.InputError, match="no target"):
        read("source,weight\nann,2\nbob,3\n")
