"""How conditions compare values of each type."""

import importlib.util
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nuri_core as nuri
from nuri_core._bundled.readers.binary import write_binary

ALPHABETICAL = "alphabetical order"


def kept(condition, x, y=None):
    """The rows that pass, and the notes on how they were compared."""
    rows = range(len(x))
    frame = pd.DataFrame({"source": rows, "target": [n + 100 for n in rows], "x": x, "y": y})
    graph = nuri.read_graph(frame, keep_edges=condition, zero_edges=True)
    notes = " ".join(graph.origin.notes).partition("--keep-edges kept")[2].partition(". ")[2]
    return [n for n in rows if graph.degrees[graph.number(n)]], notes


@pytest.mark.parametrize(
    "rising",
    [
        ["5 Jan 2024", "12 January 2024", "1st Feb 2024", "03-MAR-2024", "Apr 2024"],
        ["Sep 3, 2023", "Sept. 30, 2023", "Oct 1 2023", "Mon, 01 Jan 2024 09:00:00 GMT"],
        ["2024-01-05 9:30", "2024-01-05 10:00", "2024/1/5 9:30 PM", "2024-W02-1", "20240109"],
        ["2024-01-05T10:00+02:00", "2024-01-05 9:00 UTC", "2024-01-05T08:00:00-0200"],
        ["0001-01-01", "2024-01-05 00:00:00.000000001", "2024-01-05 00:00:00.000000002"],
        ["04/03/2024", "25/03/2024", "03/04/2024"],
        ["03/04/2024", "03/25/2024", "04/03/2024"],
        ["12:05 AM", "9:30", "10:00:01", "12:05 p.m.", "9 pm", "9:30 PM"],
        ["-1 days +23:00:00", "2 days 00:00:00", "10 days 01:00:00"],
        ["900", "1,200.50", "1,000,000"],
        ["900", "1.200,50", "10 000"],
        ["-$20", "0", "$900", "$1,200"],
        ["9%", "12%", "100 %"],
        ["5 kg", "10kg", "10.5 kg"],
        [str(2**64), str(2**64 + 1), str(10**20)],
    ],
    ids=lambda x: x[1],
)
def test_text_is_ordered_by_what_it_stands_for(rising):
    rows = list(range(len(rising)))
    for row, text in enumerate(rising):
        assert kept(f'x < "{text}"', [*rising, "NA"]) == (rows[:row], "")
        assert kept(f'x != "{text}"', [*rising, "NA"]) == (rows[:row] + rows[row + 1 :], "")
    graph = nuri.Graph([(0, 1, {"x": x}) for x in ("NA", *reversed(rising))])
    assert [graph.edge_attribute("x", x)[0] for x in ("min", "max")] == [rising[0], rising[-1]]


@pytest.mark.parametrize(
    ("condition", "cells", "rows"),
    [
        ("x >= 0.7", np.float32([0.7, 0.6, np.nan]), [0]),
        ("x > 0.7", np.float16([0.7, 0.8]), [1]),
        ("x in (0.7, 0.10000000149011612)", pd.array([0.7, None, 0.1], "Float32"), [0, 2]),
        ("x >= 0.7", [0.7, float(np.float32(0.7))], [0]),
        ("x != true", ["TRUE", "FALSE", "NA", None], [1]),
        ("x != true", ["yes", "no", "N/A"], [1]),
        ("x != true", ["true", "maybe", "NA"], [1]),
        ("x != true", [True, False, False], [1, 2]),
        ('x in ("2024-03-01", "unknown")', ["2024-03-01T00:00", "2024-03-02"], [0]),
        ('x in ("2024-03-01", "unknown")', ["1 Mar 2024", "unknown", "later"], [0, 1]),
        ('x in ("$900", "NA")', ["$900.00", "NA", "$5"], [0, 1]),
        ("x in (9007199254740993, 0.5)", [2**53, 2**53 + 1], [1]),
        ("x == 9007199254740993.0", [2**53, 2**53 + 1], [1]),
        ("x > 9007199254740992", ["9007199254740993", "0.5"], [0]),
        ("x == 18446744073709551615", np.uint64([2**64 - 2, 2**64 - 1]), [1]),
        ("x < 0", [-(2**63), 1], [0]),
        ("x < 1e999", [2**60, 1], [0, 1]),
        ("x > 1000", ["$900", "$1,200"], [1]),
        ('x > "1,000"', ["$900", "$1,200"], [1]),
        ('x < "25/03/2024"', ["03/04/2024", "04/03/2024"], [1]),
        ('x == "03/04/2024"', ["03/04/2024", "04/03/2024"], [0]),
        ('x == "1.1"', ["1.1", "1.10", "1.2.3"], [0]),
        ('x == "7"', ["007", "7"], [1]),
    ],
)
def test_against_literals(condition, cells, rows):
    assert kept(condition, cells) == (rows, "")


def test_columns_of_different_forms():
    assert kept("x < y", ["5 Jan 2024", "9 Feb 2024"], ["2024-01-06", "2024-02-01"])[0] == [0]
    assert kept("x == y", ["25/03/2024", "03/04/2024"], ["03/25/2024", "03/04/2024"])[0] == [0]
    assert kept("x == y", np.float32([0.7, 0.1]), [0.7, 0.2])[0] == [0]
    assert kept("x > y", [2**53 + 1, 2**53], [2.0**53] * 2)[0] == [0]
    assert kept("x == y", ["TRUE", "NA", "FALSE"], ["true", "NA", "true"])[0] == [0]


@pytest.mark.parametrize(
    ("condition", "cells", "message"),
    [
        ('x < "2024-03-15"', ["03/04/2024", "04/03/2024"], "two ways.*ISO form"),
        ('x == "2024-03-04"', ["03/04/2024", "04/03/2024"], "two ways.*ISO form"),
        ('x < "1/1/25"', ["3/4/24"], "two ways.*ISO form"),
        ("x > 1000", ["1,200", "900"], "two ways.*plain digits"),
        ('x > "1 kg"', ["5 kg", "300 g"], "units: 'g', 'kg'"),
        ('x > "$1"', ["$5", "€3"], "units"),
        ("x > 0.1", ["12%", "5%"], 'as in "12%"'),
        ('x > "5"', ["10", "9", "NA", "unknown"], "'unknown' is among numbers"),
        ('x > "9:00"', ["9:30", "10:00", "noon"], "'noon' is among times"),
        ('x > "2024-02-30"', ["5 Jan 2024", "6 Jan 2024"], "'2024-02-30' is among dates"),
        ('x > "9:30"', ["2024-01-05 9:00", "2024-01-05 10:00"], "'9:30' is among dates"),
    ],
)
def test_an_unclear_order_is_refused(condition, cells, message):
    with pytest.raises(nuri.InputError, match=message):
        kept(condition, cells)


@pytest.mark.parametrize(
    ("cells", "rows", "note"),
    [
        (["v1.9", "v1.10"], [1], ALPHABETICAL),
        (["March", "April"], [1], ALPHABETICAL),
        (["10001", "02139", "94110"], [1], ALPHABETICAL),
        (["5k", "10M"], [1], ALPHABETICAL),
        (["2024-01-05 09:30 EST", "2024-01-05 08:30 PST"], [1], ALPHABETICAL),
        (["2024-01-05 09:30", "2024-01-05 10:00+01:00"], [1], "taken as UTC"),
        (["20", "(300)"], [1], "taken as negative"),
    ],
)
def test_a_doubtful_order_has_a_note(cells, rows, note):
    passing, notes = kept(f'x < "{cells[0]}"', cells)
    assert (passing, note in notes) == (rows, True)


def test_a_search_has_only_its_own_notes(cli, tmp_path):
    (path := tmp_path / "g.csv").write_text("source,target,month\np,q,March\nq,r,April\n")
    command = ["iso", str(path), "--query", "a - b", "--where", 'edge(a, b).month < "May"']
    for way in ([], ["--count"], ["--stream"]):
        ran = cli(*command, *way)
        assert ALPHABETICAL in ran.out + ran.err
    graph = nuri.read_graph(path)
    for where, is_noted in (("a < b", True), ("a != b", False)):
        notes = nuri.discover(graph, "iso", query="a - b", where=where).notes
        assert (ALPHABETICAL in str(notes)) == is_noted


def test_stray_words_can_be_filtered_out_first():
    edges = [(n, n + 1, {"x": x}) for n, x in enumerate(["5 Jan 2024", "10 Jan 2024", "unknown"])]
    options = {"query": "a - b", "where": 'edge(a, b).x < "2024-01-06"', "all": True}
    assert len(nuri.discover(edges, "iso", keep_edges='x != "unknown"', **options)) == 1


def test_vertices_of_one_value_are_still_two():
    graph = nuri.Graph([("$5", "$5.00")])
    assert len(nuri.discover(graph, "iso", query="a - b", where="a != b")) == 1


def test_float32_weights_and_converted_graphs(tmp_path):
    chances, ids = np.float32([0.7, 0.6]), np.uint64([2**64 - 1, 2**64 - 2])
    frame = pd.DataFrame({"source": ["p", "q"], "target": ["q", "r"], "score": chances, "n": ids})
    write_binary(nuri.Graph(frame), tmp_path / "g.nuri")
    for source in (frame, tmp_path / "g.nuri"):
        for condition in ("weight >= 0.7", "score == 0.7", f"n == {2**64 - 1}"):
            assert nuri.read_graph(source, keep_edges=condition).edge_count == 1
    assert nuri.Graph(frame).edge_attribute("score").dtype == np.float64
    graph = nuri.Graph([(0, 1)], weights=chances, keep_vertices="weight >= 0.7")
    assert graph.vertex_count == 1


def test_random_conditions_agree_with_a_plain_reference(tmp_path):
    spec = importlib.util.spec_from_file_location("_", Path(__file__).parent / "soak/conditions.py")
    spec.loader.exec_module(soak := importlib.util.module_from_spec(spec))
    for seed in range(25):
        soak.trial(random.Random(seed), tmp_path)
