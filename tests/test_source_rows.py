import datetime
import pickle
import shutil
from pathlib import Path
from unittest import mock

import attrs
import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._base.settings import ReadOptions
from nuri_core._bundled.outputs.csv_output import CsvOutput
from nuri_core._bundled.readers import files, numbering, rows
from nuri_core._bundled.readers.binary import write_binary
from nuri_core._engine.expansion import Description
from nuri_core._graph.source import Source
from nuri_core._toolkit import packed_texts
from nuri_core._toolkit.expressions.column_types import typed
from nuri_core._toolkit.expressions.ordering import numbers_of
from nuri_core.queries import SourceRows

FIXTURES = Path(__file__).parent / "fixtures"
LONG = 1_700_000_000_000_000_001


def read(text, name="g.txt", **options):
    return nuri.Graph(Source(name, text.encode(), ReadOptions(**options)), **options)


def cells(graph, column):
    values = graph._columns.values("edge", SourceRows(graph).column(column))
    return [values.item(row) for row in range(len(values.data))]


@pytest.fixture(params=["read", "pickled", "converted"])
def kept(request, tmp_path):
    def converted(graph):
        write_binary(graph, tmp_path / "g.nuri")
        return nuri.read_graph(tmp_path / "g.nuri")

    ways = {"pickled": lambda x: pickle.loads(pickle.dumps(x)), "converted": converted}
    return ways.get(request.param, lambda graph: graph)


@pytest.mark.parametrize(
    "source",
    [
        f"3 4 {LONG}\n1 2 NA\n2 3 5\n",
        f"source,target,weight\n3,4,{LONG}\n1,2,\n2,3,5\n",
        f"%%MatrixMarket matrix coordinate integer general\n4 4 3\n3 4 {LONG}\n1 2\n2 3 5\n",
        f"p edge 4 3\ne 3 4 {LONG}\ne 1 2\ne 2 3 5\n",
        f"*Vertices 4\n*Edges\n3 4 {LONG}\n1 2\n2 3 5\n",
        [(3, 4, LONG), (1, 2, None), (2, 3, 5)],
        pandas.DataFrame(
            {"source": [3, 1, 2], "target": [4, 2, 3], "t": pandas.array([LONG, None, 5])}
        ),
    ],
)
def test_a_third_column_is_exact_and_in_order(source, kept):
    graph = kept(read(source) if isinstance(source, str) else nuri.Graph(source))
    assert cells(graph, 3) == [LONG, None, 5]
    assert SourceRows(graph).positions().tolist() == [0, 1, 2]


@pytest.mark.parametrize("third", [(9.5, 2.0), ("2024-03-01", "2024-01-01")])
def test_rows_keep_their_order_though_no_edge_repeats(third, kept):
    graph = kept(read("3 4 {}\n1 2 {}\n".format(*third)))
    assert cells(graph, "3") == list(third)
    assert graph.edge_rows().at(graph.slot(0, 1)).tolist() == [1]


def test_a_date_in_a_tuple_is_a_label():
    assert cells(nuri.Graph([(1, 2, datetime.date(2024, 3, 1))]), 3) == ["2024-03-01"]


TABLE = [("a", "b", 1), ("", "c", 2), ("c", "d", 3), ("b", "", 4), ("e", "a", 5), ("b", "c", 6)]


@pytest.mark.parametrize("kind", ["text", "tuples", "array", "frame"])
def test_positions_count_the_rows_that_filters_left_out(kind, kept):
    options, names = {"skip_blank_ends": True, "keep_edges": "weight > 1"}, "source,target,weight"
    if kind == "text":
        with mock.patch.object(rows, "_CHUNK_BYTES", 8):
            graph = read("\n".join([names, *("{},{},{}".format(*x) for x in TABLE)]), **options)
    else:
        frame = pandas.DataFrame(TABLE, columns=names.split(","))
        graph = nuri.Graph({"tuples": TABLE, "array": frame.values}.get(kind, frame), **options)
    graph = kept(nuri.Graph(kept(graph), keep_vertices='name != "e"'))
    assert SourceRows(graph).positions().tolist() == [2, 5]
    assert cells(graph, 3) == [3, 6]


def test_positions_count_the_pairs_that_are_no_edges():
    graph = read("source,target,weight\na,b,0\nb,c,2\n", zero_edges=False)
    assert SourceRows(graph).positions().tolist() == [1]


def test_positions_are_unknown_where_no_rows_were_kept():
    for graph in (nuri.Graph([(2, 3), (1, 2)]), nuri.read_graph(FIXTURES / "graph-2.nuri")):
        assert SourceRows(graph).positions() is None


def test_a_column_by_name_or_position(kept):
    graph = kept(read("Sent At,source,target,amount\n5,a,b,7\n"))
    assert list(map(SourceRows(graph).column, ("sent_at", "1", 4))) == [
        "Sent At",
        "Sent At",
        "amount",
    ]
    with pytest.raises(nuri.InputError, match=r"no column '2'.*Sent At \(column 1\), amount"):
        SourceRows(graph).column("2")
    graph = kept(read("1 2 7 50\n2 3 8 60\n"))
    assert (cells(graph, "3"), cells(graph, "4")) == ([7, 8], [50, 60])


WORDS = ["", "NA", "-", "0", "7", "-3", "+4", "007", "0.5", ".5", "1e3", "1-2", "x", "é", "y" * 70]
WORDS += [str(x) for x in (LONG, 2**63 - 1, 2**63, -(2**63), 10**19 - 1)] + ["2024-01-02"]


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=4), st.sampled_from([0, 99]))
def test_a_column_of_a_file_is_typed_as_its_texts_are(words, many):
    text = "source,target,x,y\n" + "".join(f"a,b,{x},z\n" for x in words * 2)
    with (
        mock.patch.object(rows, "_CHUNK_BYTES", 4),
        mock.patch.multiple(numbering, _MANY_TEXTS=many, _FIRST_SLOTS=4, _BLOCK=2),
        mock.patch.object(packed_texts, "_BLOCK", 2),
    ):
        graph = read(text, zero_edges=True)
        found, digest = cells(graph, "x"), graph._columns.values("edge", "x").digest()
    expected = typed(words * 2)
    assert found == [expected.item(row) for row in range(len(found))]
    assert digest == expected.digest()


def test_dates_are_read_alike_in_every_block():
    column = typed(["2024-01-02", "2024-01-03", "4/1/2024", "2024-01-05", "13/1/2024"])
    with mock.patch.object(packed_texts, "_BLOCK", 2):
        days = numbers_of(column)[0] // (86_400 * 10**9)
    assert np.diff(days).tolist() == [1, 1, 1, 8]


def test_a_checkpoint_that_digested_rows_in_the_order_of_slots_resumes(tmp_path):
    found = nuri.discover(
        read("3 4 9.5\n1 2 2\n2 3 7\n1 4 8\n"),
        "iso",
        query="a - b - c",
        where=["edge(a, b).weight > 5"],
        k=2,
        expansion="edge",
        checkpoint=shutil.copy(FIXTURES / "slot-order-2.ckpt", tmp_path),
    )
    assert found.notes[0].startswith("Resumed")
    assert all(x.edge_rows[0] in ([0], [2], [3]) for x in found)


def test_a_result_with_no_vertices_has_a_row_in_csv():
    found = nuri.discover([(1, 2)], "clique", expansion="vertex")
    empty = nuri.Result(1, 7, found.graph, Description((), None, {"name": "M11"}))
    text = CsvOutput().render(attrs.evolve(found, results=[empty])).decode("utf-8-sig")
    assert text.splitlines() == ["rank,score,vertex,name,status", "1,7,,M11,complete"]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("last", ["z", "é", '"two\nlines"'])
def test_a_large_file_gives_its_columns_a_few_lines_at_a_time(ending, last, tmp_path):
    lines = ["# made up, and long enough to be cut", "source,target,t,memo", "a,b,1,x", ",b,2,x"]
    lines += ["", "# more", "b,c,3,y", "source,target,t,memo", f"c,d,4,{last}"]
    (path := tmp_path / "g.csv").write_bytes(ending.join(lines).encode())
    with mock.patch.multiple(files, _WORTH_KEEPING=0, _BLOCK=10):
        graph, stale = (nuri.read_graph(path, skip_blank_ends=True) for _ in range(2))
        assert (cells(graph, "t"), cells(graph, "memo")) == ([1, 3, 4], ["x", "y", last.strip('"')])
        path.write_bytes(path.read_bytes().replace(b"3", b"5"))
        with pytest.raises(nuri.InputError, match="has changed"):
            cells(stale, "t")


def test_large_floats_beside_a_gap_stay_numbers():
    column = typed([2.0, None, 2.0**63])
    assert [column.item(row) for row in range(3)] == [2, None, 2**63]


def test_a_column_that_gives_labels_does_not_also_give_names(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,label\nann,P\nbob,Q\n")
    graph = nuri.Graph([("ann", "bob")], attributes=tmp_path / "nodes.csv", label_column="label")
    assert (list(graph.names), graph.label(0)) == (["ann", "bob"], "P")
