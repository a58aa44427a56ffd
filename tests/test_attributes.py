"""Attributes, filters and `--show`."""

import csv
import gzip
import pickle
import random
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._bundled.readers import files
from nuri_core._bundled.readers.binary import write_binary
from nuri_core.testing import check_computation

from helpers import scores

EDGES = """source,target,weight,type,first seen,code
ann,bob,1,friend,2020-01-05,007
bob,cy,2,friend,2019-12-31T23:00-02:00,8
bob,cy,5,rival,,9
cy,ann,3,rival,2021-06-01,10
cy,dee,4,friend,2020-01-01,11
"""
PEOPLE = (
    "name,age,team,active\nann,31,red,TRUE\nbob,NA,red,FALSE\ncy,45,,TRUE\ndee,28,=blue,FALSE\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text(EDGES)
    Path("people.csv").write_text(PEOPLE)


def pairs(graph):
    return {"-".join(sorted(map(graph.name, x))) for x in graph.edges_among(graph.vertices)}


def forms(**options):
    graph = nuri.read_graph("g.csv", attributes="people.csv", **options)
    write_binary(graph, Path("g.nuri"))
    return graph, nuri.read_graph("g.nuri"), pickle.loads(pickle.dumps(graph))


def test_columns(folder):
    for graph in forms():
        assert np.array_equal(graph.attribute("age"), [31, np.nan, 45, 28], equal_nan=True)
        assert graph.attribute("Team").tolist() == ["red", "red", None, "=blue"]
        slot = graph.slot(2, 1)
        ways = ("min", "max", "sum", "mean", "first", "last")
        assert [graph.edge_attribute("weight", x)[slot] for x in ways] == [2, 5, 7, 3.5, 2, 5]
        assert graph.edge_attribute("code", "min")[graph.slot(0, 1)] == "007"
        assert graph.edge_attribute("first seen")[slot].startswith("2019")
        assert graph.relations(1, 2) == ("friend", "rival")
        with pytest.raises(nuri.InputError, match=r"'bob' and 'cy'.*combine"):
            graph.edge_attribute("weight")


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("weight >= 4", "bob-cy cy-dee"),
        ("weight < 3 and type == 'rival'", ""),
        ("1 < weight <= 3", "bob-cy ann-cy"),
        ('`first seen` > "2020-01-01"', "ann-bob bob-cy ann-cy"),
        ('type = "rival" AND not first_seen >= "2000-01-01"', "bob-cy"),
        ('type == "rival" and first_seen != "2000-01-01"', "ann-cy"),
        ('code in ("007", "11") or weight > 1e3', "ann-bob cy-dee"),
        ("weight not in [1, 2, 5.0, -1]", "ann-cy cy-dee"),
    ],
)
def test_keeping_edges(condition, kept, folder):
    for source in ("g.csv", *forms(), pd.read_csv("g.csv", dtype={"code": str})):
        assert pairs(nuri.read_graph(source, keep_edges=condition)) == set(kept.split())


def test_rows_are_filtered_before_repeats_are_merged(folder):
    for source in ("g.csv", *forms()):
        graph = nuri.read_graph(source, keep_edges="weight < 5")
        assert (graph.edge_weight(1, 2), graph.edge_label(1, 2)) == (2, "friend")


def test_keeping_vertices(folder):
    for source in forms():
        graph = nuri.read_graph(source, keep_vertices='active == true or name == "dee"')
        assert (graph.names, graph.degrees.tolist()) == (("ann", "cy", "dee"), [1, 2, 1])
        assert graph.attribute("age").tolist() == [31, 45, 28]
        assert (graph.edge_attribute("code")[0], graph.edge_label(0, 1)) == ("10", "rival")


@given(st.integers(0, 999), st.booleans())
def test_filters_agree_with_filtering_first(seed, directed):
    chance, whole = random.Random(seed), nx.MultiDiGraph() if directed else nx.MultiGraph()
    whole.add_nodes_from((v, {"age": chance.randint(0, 3) if v else 3}) for v in range(7))
    for _ in range(20):
        values = {"weight": chance.randint(1, 9), "year": chance.randint(0, 2)}
        whole.add_edge(chance.randrange(7), chance.randrange(7), **values)
    part = whole.subgraph(v for v, age in whole.nodes("age") if age > 0).copy()
    part.remove_edges_from([x[:3] for x in part.edges(keys=True, data="year") if x[3] == 0])
    truth = nuri.Graph(part, directed=directed)
    for source in (whole, nuri.Graph(whole, directed=directed)):
        graph = nuri.Graph(
            source, directed=directed, keep_vertices="age > 0", keep_edges="year != 0"
        )
        assert graph._fingerprint == truth._fingerprint
        if graph.edge_count:
            sums = (x.edge_attribute("year", "sum") for x in (graph, truth))
            assert np.array_equal(*sums, equal_nan=True)


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("wieght > 1", "character 1: There is no edge attribute 'wieght'. Did you mean 'weight'"),
        ("type > 1", "character 6: This compares text, such as 'friend', with a number"),
        ('weight == "3"', "compares text"),
        ("weight >", "character 9: Expected an attribute"),
        ("first seen > 1", "in backticks"),
        ("weight > 1 && weight < 3", "as words"),
        ("weight ^ 2 > 2", "a power"),
        ("(weight > 1", r"Expected `\)`"),
        ('type == "x', "not closed"),
        ("a.weight > 1", "stands alone"),
        ("1 < 2", "compares no attribute"),
        ("__import__(weight) > 1", "no function"),
        ("(" * 999, "nested at most"),
        ("", "Expected an attribute"),
    ],
)
def test_bad_conditions(condition, message, folder):
    with pytest.raises(nuri.InputError, match=f"--keep-edges.*{message}"):
        nuri.read_graph("g.csv", keep_edges=condition)


def test_dates_that_are_not_iso_have_no_order():
    with pytest.raises(nuri.InputError, match="ISO form"):
        nuri.Graph([(1, 2, {"day": "1/2/2020"})], keep_edges='day < "3/1/2020"')


def test_a_word_among_dates_is_missing_or_refused():
    def later(*days):
        edges = [(n, n + 1, {"day": day}) for n, day in enumerate(days)]
        return nuri.Graph(edges, keep_edges='day > "2024-03"').edge_count

    assert later("2024-01-01", "2024-05-01", "N/A") == 1
    with pytest.raises(nuri.InputError, match="'unknown' is among dates"):
        later("2024-01-01", "unknown")
    times = ["2024-03-01T09:00Z", "2024-03-01T09:30+01:00"]
    assert nuri.Graph([(0, 1, {"t": x}) for x in times]).edge_attribute("t", "min")[0] == times[1]


def test_a_vertex_is_never_compared_by_its_number():
    graph = nuri.Graph([("10", "20"), ("20", "NA")], attributes={"boss": [1, 0, 0]})
    assert len(nuri.discover(graph, "iso", query="a - b", where="a != b", all=True)) == 2
    with pytest.raises(nuri.InputError, match="compares text"):
        nuri.discover(graph, "iso", query="a - b", where="a == b.boss")


def test_two_sheets_of_one_workbook(folder):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.read_csv("g.csv").to_excel(book, sheet_name="Ties", index=False)
        pd.read_csv("people.csv").to_excel(book, sheet_name="Staff", index=False)
    graph = nuri.read_graph("book.xlsx", sheet="Ties", attributes="book.xlsx:Staff")
    assert (graph.attribute("age")[0], "UTF-8" in str(graph.origin.notes)) == (31, False)
    with pytest.raises(nuri.InputError, match=r"as in book\.xlsx:NAME"):
        nuri.read_graph("book.xlsx", sheet="Ties", attributes="book.xlsx")


def test_large_whole_numbers_compare_exactly():
    edges = [(n, n + 1, {"time": 2**60 + n}) for n in range(3)]
    assert nuri.Graph(edges, keep_edges=f"time > {2**60 + 1}").edge_count == 1


def test_a_large_file_is_read_again_only_if_it_is_unchanged(folder, monkeypatch):
    monkeypatch.setattr(files, "_WORTH_KEEPING", 0)
    Path("g.csv.gz").write_bytes(gzip.compress(EDGES.encode()))
    graph = nuri.read_graph("g.csv.gz")
    assert graph.edge_attribute("code", "first")[0] == "007"
    Path("g.csv.gz").write_bytes(gzip.compress(EDGES.replace("2020", "2002").encode()))
    with pytest.raises(nuri.InputError, match="has changed since it was read"):
        graph.edge_attribute("first seen")


@pytest.mark.parametrize(
    "given",
    [
        {"age": {"p": 1, "q": 2}},
        {"p": {"age": 1}, "q": {"age": 2}},
        {"age": [1, 2]},
        pd.DataFrame({"age": [2, 1]}, index=["q", "p"]),
    ],
)
def test_attributes_from_python(given):
    graph = nuri.Graph([("p", "q")], attributes=given, weight_column="age")
    assert graph.attribute("age").tolist() == graph.weights.tolist() == [1, 2]


def test_showing(folder, cli):
    command = ["iso", "g.csv", "--attributes", "people.csv", "--query", "a - b", "--show", "team"]
    command += ["--where", 'a == "dee"', "--show", "weight"]
    assert (
        "a=dee (team =blue), b=cy (team ?), cy - dee (weight 4)" in cli(*command, "-o", "o.csv").out
    )
    rows = list(csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines()))
    cells = [(x["team"], x["edge to"], x["edge weight"]) for x in rows]
    assert cells == [("'=blue", "", ""), ("", "", ""), ("", "dee", "4.0")]
    (result,) = cli(*command, "--json", "-o", "o.html").json["results"]
    assert result["attributes"] == {"team": ["=blue", None]}
    assert "<title>dee: team =blue</title>" in Path("o.html").read_text()
    assert "(team =blue)" in cli(*command, "--stream").out
    assert "Did you mean 'team'" in cli(*command, "--show", "taem").err
    info = cli("info", "g.csv", "--keep-edges", "weight > 1", "--json").json
    assert info["lines"] == {"edge": 3, "repeat": 1, "header": 1, "filtered row": 1}


class Seniors:
    expansion = "vertex"

    def expandable(self, s, v):
        team = s.graph.attribute("team")
        return len(s) < 3 and all(team[u] != team[v] for u in s)

    def relevant(self, s):
        return len(s) == 3

    def score(self, s):
        years = s.graph.edge_attribute("year", combine="max")
        return sum(s.graph.attribute("age")[v] for v in s) + max(
            years[s.graph.slot(u, v)] for u, v in s.edges
        )


def staff(seed=1):
    chance, graph = random.Random(seed), nx.gnp_random_graph(25, 0.3, seed=1)
    for data in graph.nodes.values():
        data.update(age=chance.randint(20, 60), team=chance.choice(["r", "g", "b", None]))
    for data in graph.edges.values():
        data.update(year=chance.randint(0, 9))
    return graph


@pytest.mark.slow
def test_attributes_reach_compiled_functions():
    python, compiled = (
        nuri.discover(staff(), Seniors, k=9, expansion=x) for x in ("vertex", "compiled-vertex")
    )
    assert scores(python) == scores(compiled) != []
    check_computation(Seniors, staff(), graphs=10)


def test_a_checkpoint_knows_its_conditions_filters_and_values(tmp_path):
    options = {"query": "a - b - c", "where": "a.age > 30", "checkpoint": tmp_path / "saved"}
    options["keep_edges"] = "year < 100"
    first = nuri.discover(staff(), "iso", **options)
    assert scores(nuri.discover(staff(), "iso", **options)) == scores(first)
    for graph, change, message in [
        (staff(), {"where": "a.age > 31"}, "another --where"),
        (staff(), {"keep_edges": "year < 99"}, "another filter"),
        (staff(), {"query": "a - b - c, a !- c"}, "another --query"),
        (staff(2), {}, "other values of 'age'"),
    ]:
        with pytest.raises(nuri.InputError, match=message):
            nuri.discover(graph, "iso", **options | change)


def test_an_index_of_attributes_is_never_stale(monkeypatch):
    monkeypatch.setattr("nuri_core._bundled.index_cache.SLOW_SECONDS", 0)
    for seed in (1, 2):
        graph = nuri.Graph(staff(seed))
        for index in (Ages, SameAges):
            assert graph.index(index).get_all().tolist() == graph.attribute("age").tolist()


class Ages(nuri.VertexIndex):
    def fill(self):
        self.put_all(values=self.graph.attribute("age"))


class SameAges(nuri.VertexIndex):
    def fill(self):
        self.put_all(values=self.graph.index(Ages).get_all())


def test_own_options_of_these_names_win_and_absent_edges_are_never_ignored():
    @attrs.define
    class Mine(Seniors):
        show: int = 1
        attributes: bool = False
        query: nuri.Graph | None = None

    assert nuri.discover(staff(), Mine, show=3, attributes=True).options["show"] == 3
    with pytest.raises(nuri.InputError, match="cannot forbid an edge"):
        nuri.discover(staff(), Mine, query="a - b - c, a !- c")


def test_the_stored_graph_of_version_2():
    graph = nuri.read_graph(Path(__file__).parent / "fixtures/graph-2.nuri")
    assert graph.attribute("team").tolist() == ["red", "red", None, "=blue"]
    assert graph.edge_attribute("weight", "sum")[graph.slot(1, 2)] == 7
    assert graph.relations(1, 2) == ("friend", "rival")
