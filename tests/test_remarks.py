"""What is dropped is said, and what could be misunderstood is refused."""

import math
import resource

import igraph
import networkx as nx
import numpy as np
import pytest

import nuri_core as nuri
from nuri_core._base import machine as _machine
from nuri_core._bundled.readers.binary import write_binary
from nuri_core._graph.copies import altered

from helpers import scores

COLUMNS = {"label_column": "dept", "edge_label_column": "how"}


def office(people, ties):
    graph = nx.Graph()
    graph.add_nodes_from((name, {"dept": dept}) for name, dept in people.items())
    graph.add_edges_from((u, v, {"how": how}) for u, v, how in ties)
    return graph


@pytest.mark.parametrize("way", ["objects", "files", "read first", "converted"])
def test_a_query_is_read_with_the_graphs_columns(way, tmp_path):
    people = {"p": "art", "q": "law", "r": "law", "s": "art"}
    graph = office(people, [("p", "q", "mail"), ("p", "r", "call"), ("p", "s", "mail")])
    query, options = office({"a": "art", "b": "law"}, [("a", "b", "mail")]), COLUMNS
    if way == "files":
        nx.write_graphml(graph, graph := tmp_path / "graph.graphml")
        nx.write_graphml(query, query := tmp_path / "query.graphml")
    elif way != "objects":
        graph, options = nuri.Graph(graph, **COLUMNS), {}
    if way == "converted":
        write_binary(graph, graph := tmp_path / "graph.nuri")
    found = nuri.discover(graph, "iso", query=query, all=True, **options)
    assert [result.vertices for result in found] == [["p", "q"]]


def test_a_query_that_lacks_the_graphs_column_keeps_its_own_or_says_so(tmp_path):
    graph = office({"p": "art", "q": "law", "r": "art"}, [("p", "q", "mail"), ("p", "r", "mail")])
    (tmp_path / "query.lg").write_text("v 0 art\nv 1 law\ne 0 1 mail\n")
    found = nuri.discover(graph, "iso", query=tmp_path / "query.lg", all=True, **COLUMNS)
    assert (len(found), "lacks" in str(found.notes)) == (1, False)
    found = nuri.discover(graph, "iso", query=nx.path_graph(2), all=True, **COLUMNS)
    assert len(found) == 2
    assert "The query: It lacks the graph's 'dept', 'how'" in found.notes[-1]


def test_a_query_table_is_read_with_the_graphs_columns_and_encoding(tmp_path):
    (tmp_path / "g.csv").write_text("how,x,y\nжиль,p,q\nящик,q,r\n", "cp1251")
    (tmp_path / "q.csv").write_text("how,x,y\nящик,a,b\n", "cp1251")
    options = {"source_column": "x", "target_column": "y", "label_column": "how"}
    found = nuri.discover(
        tmp_path / "g.csv", "iso", query=tmp_path / "q.csv", all=True, encoding="cp1251", **options
    )
    assert [sorted(result.vertices) for result in found] == [["q", "r"]]


@pytest.mark.parametrize("kind", [list, nx.Graph, nuri.Graph])
def test_a_self_loop_in_a_query_is_refused(kind):
    with pytest.raises(nuri.InputError, match="self loop"):
        nuri.discover([(1, 2)], "iso", query=kind([("a", "a"), ("a", "b")]))


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("a-b;b-c", "character 4: ';' means nothing"),
        ("a - b, a ! c", "expected"),
        ("a - b, a!c", "'!' means nothing"),
        ("a - b=c", "'=' means nothing"),
        ("a - b|b - c", "'|' means nothing"),
        ("a - b\u2013c", "means nothing"),
        ("(a:X)-(b:Y)", "'\\(' means nothing"),
        ("a -[knows- b", r"`\[` is not closed"),
        ("a -[knows] b", r"as -\[LABEL\]-"),
        ('a - b:"T-cell', "quote is not closed"),
    ],
)
def test_punctuation_is_no_name(query, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover([(1, 2)], "iso", query=query)


def test_labels_and_quoted_names_may_have_punctuation():
    graph = nuri.Graph([(0, 1, "a;b")], labels=["C=O", "wow!"])
    (found,) = nuri.discover(graph, "iso", query='Ca2+:C=O -[a;b]- "b;b":wow!')
    assert found.mapping == {"Ca2+": 0, "b;b": 1}


@pytest.mark.parametrize("use", ["weights", "labels"])
@pytest.mark.parametrize("size", [3, 300])
def test_values_in_a_list_go_by_number_with_a_remark(use, size):
    values, backwards = list(range(size)), nx.path_graph(range(size - 1, -1, -1))
    for source in (backwards, nuri.Graph(backwards)):
        graph = nuri.Graph(source, **{use: values})
        assert graph.weights[0] == 0 if use == "weights" else graph.label(0) == "0"
        assert f"{use}=dict(zip(G, {use}))" in nuri.discover(graph, "clique").notes[0]
    assert not nuri.Graph(nx.path_graph(size), **{use: values}).origin.notes
    assert not nuri.Graph(backwards, **{use: dict(enumerate(values))}).origin.notes


GRAPHML = '<graphml><graph edgedefault="{}"><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>'  # noqa: E501
LINKS = '{{{}"nodes": [{{"id": 1}}, {{"id": 2}}], "links": [{{"source": 1, "target": 2}}]}}'
MATRIX = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n{}\n"
GML = "graph [ directed {} node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"


@pytest.mark.parametrize(
    ("directed", "undirected"),
    [
        (nx.DiGraph([(0, 1)]), nx.Graph([(0, 1)])),
        (igraph.Graph([(0, 1)], directed=True), igraph.Graph([(0, 1)])),
        (np.roll(np.eye(4), 1, 0), np.triu(np.ones((4, 4)), 1)),
        ("# Directed graph: x\n1 2\n", "# Undirected graph: x\n1 2\n"),
        ("% asym unweighted\n1 2\n", "% sym unweighted\n1 2\n"),
        ("Source,Target,Type\na,b,Directed\n", "Source,Target,Type\na,b,Undirected\n"),
        ("*Vertices 2\n*Arcs\n1 2\n", "*Vertices 2\n*Edges\n1 2\n"),
        (GRAPHML.format("directed"), GRAPHML.format("undirected")),
        (LINKS.format('"directed": true, '), LINKS.format("")),
        (MATRIX.format("1 2\n3 1"), MATRIX.format("1 2\n2 1")),
        (GML.format(1), GML.format(0)),
    ],
)
def test_direction_is_not_dropped_in_silence(directed, undirected, tmp_path):
    def told(source, **options):
        if isinstance(source, str):
            (tmp_path / "graph").write_text(source)
            source = tmp_path / "graph"
        found = nuri.discover(source, "iso", query="a:*", **options)
        return any("read as undirected" in note for note in found.notes)

    assert told(directed)
    assert not told(directed, directed=True)
    assert not told(undirected)


def test_python_gets_the_notes_that_the_command_prints():
    found = nuri.discover([(1, 1), (1, 2)], "clique")
    assert list(found.notes) == found.to_dict()["notes"] == ["Reading dropped 1 self loop."]


@pytest.mark.parametrize(
    ("expansion", "stray"),
    [("vertex", 3), ("vertex", -1), ("edge", (2, 3)), ("edge", (0, 3)), ("pattern", (0, 3))],
)
def test_extensions_that_do_not_touch_the_subgraph_are_named(expansion, stray):
    class Mine:
        def relevant(self, s):
            return True

        def extensions(self, s):
            return offered if s.vertices[0] == 0 else []

    offered = [stray]
    (note,) = nuri.discover(nx.path_graph(4), Mine, expansion=expansion, all=True).notes
    assert f"{stray} (in the graph's numbers), which does not touch" in note
    offered = [0, 1] if expansion == "vertex" else [(0, 1), (1, 2)]
    assert not nuri.discover(nx.path_graph(4), Mine, expansion=expansion, all=True).notes


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("score", [lambda s: (len(s), s.edge_count), lambda s: "x" * len(s)])
def test_an_infinite_bound_suits_any_kind_of_score(score, prune):
    class Mine:
        expansion = "vertex"

        def relevant(self, s):
            return len(s) <= 3

        def score(self, s):
            return score(s)

        def bound(self, s):
            return -math.inf if len(s) >= 3 else math.inf

    assert scores(nuri.discover(nx.complete_graph(6), Mine, prune=prune))[0] in ((3, 3), "xxx")


@pytest.mark.parametrize("source", [np.array([[5, 7]]), list(map(tuple, np.array([[5, 7]])))])
def test_names_are_plain_integers(source):
    names = nuri.Graph(source).names
    assert {type(x) for x in (*names, names[0], *names[:1])} == {int}
    assert list(names) == [5, 7]


def test_numeric_names_are_still_an_array():
    names = nuri.Graph(np.array([[5, 7]])).names
    assert (names[np.array([1, 0])].tolist(), names.max(), list(names == 5)) == ([7, 5], 7, [1, 0])


PATH = nuri.Graph([(0, 1, 2.0), (1, 2, 3.0)], labels=list("aba"))


@pytest.mark.parametrize(
    "parts",
    [
        {"neighbors": np.array([1, 2, 0, 1])},
        {"neighbors": np.array([1, 0, 0, 1])},
        {"neighbors": np.array([2, 0, 2, 1])},
        {"neighbors": np.array([0, 0, 2, 2])},
        {"neighbors": np.array([1, 0, 3, 1])},
        {"offsets": np.array([0, 3, 1, 4])},
        {"edge_weights": np.array([2.0, 2, 3, 4])},
        {"weights": np.array([1, np.nan, 1])},
        {"directions": np.array([1, 1, 1, 2])},
        {"directions": np.array([1, 2, 0, 0])},
        {"labels": np.array([0, -1, 0])},
        {"label_names": (1, 2)},
        {"_label_conflict": (0, 9)},
    ],
    ids=str,
)
def test_a_converted_graph_that_contradicts_itself_is_refused(parts, tmp_path):
    write_binary(altered(PATH, **parts), tmp_path / "graph.nuri")
    with pytest.raises(nuri.InputError, match="contradict one another"):
        nuri.Graph(tmp_path / "graph.nuri")


@pytest.mark.parametrize("directed", [False, True])
def test_a_converted_graph_may_be_overwritten_once_it_is_open(directed, tmp_path):
    source = nx.gnp_random_graph(300, 0.2, seed=1, directed=directed)
    write_binary(whole := nuri.Graph(source, directed=directed), tmp_path / "graph.nuri")
    graph = nuri.Graph(tmp_path / "graph.nuri")
    (tmp_path / "graph.nuri").write_bytes(b"")
    assert np.array_equal(graph.neighbors, whole.neighbors)


def test_a_soft_limit_of_a_control_group_counts(tmp_path, monkeypatch):
    for name, text in {"max": "max", "high": "5000", "stat": "anon 1000\nfile 9"}.items():
        (tmp_path / f"memory.{name}").write_text(text)
    monkeypatch.setattr(_machine, "_control_groups", lambda _: [tmp_path])
    assert _machine.available_memory() == 4000


def test_memory_is_measured_where_there_is_no_proc(monkeypatch):
    monkeypatch.setattr(_machine, "_text", lambda _: "")
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 123}))
    assert _machine.available_memory() == 123


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "row"), [("", "n{0:x} m{0:x}\n"), ("*Vertices 9\n*Edges\n", "1 2 {0}\n")]
)
def test_a_file_that_needs_many_times_its_size_is_refused(start, row, spawn, tmp_path):
    (tmp_path / "graph").write_text(start + "".join(map(row.format, range(2_000_000))))

    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (450 << 20, 450 << 20))

    process = spawn("info", "graph", preexec_fn=limit)
    assert "GB of memory" in process.communicate()[1]
    assert process.returncode == 2
