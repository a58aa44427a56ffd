"""`--count`, `--stream` and long rankings, for every kind of computation."""

import csv
import io
import itertools
import json
import math
import pickle
import threading
from collections import Counter
from unittest import mock

import attrs
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._hooks.registry import registry
from nuri_core.plugin import Description, Expansion, Step

from helpers import BUDGETS, budget, graphs, hard_graph, scores, ways, write_edges

TRIANGLE = "a - b - c - a"


class Small:
    expansion = "vertex"

    def relevant(self, s):
        return True

    def expandable(self, s, v):
        return len(s.vertices) < 4

    def score(self, s):
        return len(s.vertices), len(s.edges)


class Fewest(Small):
    lower_is_better = True


def listed(results):
    return Counter((x.score, frozenset(x.vertices), frozenset(x.edges)) for x in results)


def check_agreement(graph, computation, way=None, **options):
    every = nuri.discover(graph, computation, all=True, **options)
    tally = nuri.count(graph, computation, **options, **way or {})
    assert (tally.status, tally.total) == ("complete", len(every))
    assert tally.by_score in (None, Counter(scores(every)))
    assert listed(nuri.iterate(graph, computation, **options, **way or {})) == listed(every)
    return every


@pytest.mark.slow
@pytest.mark.parametrize(
    ("computation", "options"),
    [
        (Small, {}),
        (Small, {"expansion": "compiled-vertex"}),
        (Fewest, {}),
        ("plex", {}),
        ("near-clique", {}),
        ("biclique", {}),
        ("patterns", {"edges": 2}),
        ("census", {"size": 4}),
    ],
)
@settings(max_examples=12)
@given(graph=graphs(labels="ab"), way=ways())
def test_any_computation_counts_and_streams_what_it_lists(computation, options, graph, way):
    check_agreement(graph, computation, way, **options)


@pytest.mark.slow
@given(graphs(10, weights=[0.0, 1.0, 2.5, 0.1]), ways(), BUDGETS, st.data())
def test_cliques(graph, way, work, data):
    least = data.draw(st.integers(1, 3))
    options = {
        "maximal": data.draw(st.booleans()),
        "min_size": least,
        "max_size": data.draw(st.none() | st.integers(least, 5)),
        "containing": data.draw(st.lists(st.sampled_from(list(graph)), max_size=2, unique=True)),
        "score": data.draw(st.sampled_from(["size", "size", "weight"])),
    }
    cliques = nx.find_cliques if options["maximal"] else nx.enumerate_all_cliques
    truth = {
        frozenset(x)
        for x in cliques(graph)
        if least <= len(x) <= (options["max_size"] or 99) and set(options["containing"]) <= set(x)
    }
    with (
        budget("compiled-clique", work),
        mock.patch("nuri_clique._counting.CountingClique.budget", work),
    ):
        every = check_agreement(graph, "clique", way, **options)
        assert Counter(frozenset(x.vertices) for x in every) == Counter(truth)
        for k, expansion in itertools.product((1, 3), ("compiled-clique", "vertex")):
            some = nuri.discover(graph, "clique", k=k, expansion=expansion, **options)
            assert scores(some) == scores(every)[:k]


@pytest.mark.slow
@given(st.data(), st.booleans(), st.booleans(), ways(), BUDGETS)
@settings(max_examples=150)
def test_matches(data, directed, induced, way, work):
    labels, kinds = data.draw(st.sampled_from(["a", "ab"])), data.draw(st.sampled_from(["x", "xy"]))
    graph = data.draw(graphs(7, directed=directed, labels=labels, edge_labels=kinds))
    asked = {"labels": data.draw(st.sampled_from(["*", labels, "a*"]))}
    asked["edge_labels"] = data.draw(st.sampled_from(["*", "*", kinds, "x*"]))
    query = data.draw(graphs(5, directed=directed, **asked))
    query = query.subgraph(max(nx.connected_components(query.to_undirected()), key=len)).copy()
    truth = set()
    for images in itertools.permutations(graph, len(query)):
        to = dict(zip(query, images, strict=True))
        part = graph.subgraph(images)
        if (
            all(part.has_edge(to[x], to[y]) for x, y in query.edges)
            and all(y in ("*", part.nodes[to[x]]["label"]) for x, y in query.nodes("label"))
            and all(
                z in ("*", part[to[x]][to[y]]["label"]) for x, y, z in query.edges(data="label")
            )
            and not (induced and part.size() > query.size())
        ):
            edges = ((to[x], to[y]) for x, y in query.edges)
            truth.add((frozenset(images), frozenset(map(tuple if directed else frozenset, edges))))
    with budget("compiled-iso", work), mock.patch("nuri_iso._counting.CountingIso.budget", work):
        every = check_agreement(graph, "iso", way, query=query, directed=directed, induced=induced)
    assert len(every) == len(truth)


@pytest.mark.slow
def test_counts_are_exact_however_large():
    tally = nuri.count(nx.complete_graph(239), "clique", maximal=False)
    assert tally.by_score == {size: math.comb(239, size) for size in range(239, 0, -1)}
    star = "a - b, a - c, a - d, a - e, a - f"
    assert nuri.count(nx.star_graph(50_000), "iso", query=star).total == math.comb(50_000, 5)


def test_cliques_among_more_than_a_word_of_neighbours():
    graph = nx.complete_multipartite_graph(*[2] * 6, *[1] * 130)
    tally = nuri.count(graph, "clique", maximal=False)
    assert tally.total == 3**6 * 2**130 - 1


class Repeating(Expansion):
    """Gives each edge from both of its ends, as a released strategy may."""

    def roots(self, cutoff):
        return Step(children=[(0, None, v) for v in range(self.search.graph.vertex_count)])

    def expand(self, node, cutoff, budget):
        edges = [tuple(sorted((node[2], v))) for v in self.search.graph.adjacent[node[2]]]
        return Step([(1, edge, None) for edge in edges], work=1)

    def describe(self, found):
        return Description(found[1])


def test_a_strategy_that_repeats_itself_is_counted_once():
    part = mock.Mock()
    part.cls = Repeating
    with mock.patch.dict(registry().parts("expansion"), repeating=part):
        assert len(check_agreement(nx.petersen_graph(), Small, expansion="repeating")) == 15


def test_an_own_option_called_count_wins():
    @attrs.define
    class Sized(Small):
        count: int = 2

        def relevant(self, s):
            return len(s.vertices) == self.count

    assert nuri.count(nx.path_graph(5), Sized, count=3).total == 3
    assert len(nuri.discover(nx.path_graph(5), Sized, count=3)) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("computation", "options", "slow"),
    [
        ("clique", {"maximal": False}, "nuri_clique._counting.CountingClique"),
        ("clique", {}, "nuri_clique._compiled.CompiledClique"),
        ("iso", {"query": "a - b - c - a"}, "nuri_iso._counting.CountingIso"),
    ],
)
def test_a_resumed_count_counts_nothing_twice(computation, options, slow, tmp_path, clock):
    graph = nuri.read_graph(nx.gnp_random_graph(70, 0.5, seed=1))
    whole, totals = nuri.count(graph, computation, **options), []
    options |= {"checkpoint": tmp_path / "saved", "time_limit": 0.5}
    with mock.patch(f"{slow}.budget", 30):
        while (tally := nuri.count(graph, computation, **options)).status != "complete":
            totals.append(tally.total)
    assert totals == sorted(totals) != []
    assert (tally.total, tally.by_score) == (whole.total, whole.by_score)
    assert nuri.count(graph, computation, **options).total == whole.total
    with pytest.raises(nuri.InputError, match="another --count setting"):
        nuri.discover(graph, computation, all=True, **options)


def test_leaving_the_loop_ends_the_search():
    before = threading.active_count()
    for result in nuri.iterate(hard_graph(), "clique", workers=1):
        if result.rank == 3:
            break
    for thread in threading.enumerate()[before:]:
        thread.join(20)
    assert threading.active_count() <= before


def test_a_stream_that_is_cut_short_warns_and_errors_reach_the_loop(clock):
    with pytest.warns(UserWarning, match="only a lower bound"):
        list(nuri.iterate(hard_graph(), Small, time_limit=0.01, expansion="vertex"))

    class Broken(Small):
        def score(self, s):
            return 1 / 0

    with pytest.raises(nuri.NuriError, match="ZeroDivisionError"):
        list(nuri.iterate([(1, 2)], Broken))


@pytest.mark.slow
def test_a_long_ranking_is_in_order_and_behaves_like_a_list():
    graph = nx.gnp_random_graph(40, 0.5, seed=2)
    found = nuri.discover(graph, "clique", all=True, maximal=False)
    truth = sorted(map(sorted, nx.enumerate_all_cliques(graph)), key=lambda x: (-len(x), x))
    assert [x.vertices for x in found] == truth
    assert found.index(last := found[-1]) == last.rank - 1 > 1000
    assert pickle.loads(pickle.dumps(found))[-1].vertices == truth[-1]


def test_too_many_results_for_memory():
    dwindling = itertools.count(10**9, -(10**8))
    with mock.patch("nuri_core._run.supervisor.available_memory", dwindling.__next__):
        found = nuri.discover(hard_graph(), "clique", all=True, maximal=False)
    assert (found.status, len(found) > 100_000) == ("interrupted", True)
    assert "use --count; to write them all, use --stream" in found.notes[0]


NAMED = nx.relabel_nodes(nx.wheel_graph(6), {0: "=hub", 1: 'a, "b"', 2: "é"})


@pytest.mark.parametrize("search", [["iso", "--query", TRIANGLE], ["clique", "--no-maximal"]])
def test_rows_from_arrays_are_those_of_single_results(search, cli, tmp_path):
    with (tmp_path / "g.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *NAMED.edges])

    def written(*more):
        text = cli(*search, "g.csv", "--stream", *more).out
        assert cli(*search, "g.csv", "--stream", "-o", "out.csv", *more).out == ""
        return sorted(text.splitlines()), sorted((tmp_path / "out.csv").read_text().splitlines())

    quick = written()
    with mock.patch("nuri_core._cli.deliveries.ResultRows", type(None)):
        assert written() == quick
    rows = list(csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig"))))
    assert rows[0] in (["score", "a", "b", "c"], ["score", "vertices"])
    assert not any(cell.startswith("=") for row in rows for cell in row)
    assert len(rows) - 1 == cli(*search, "g.csv", "--count", "--json").json["total"]


@pytest.mark.slow
def test_the_commands(cli, spawn, tmp_path, clock):
    write_edges(tmp_path / "k5.txt", nx.complete_graph(5))
    write_edges(tmp_path / "hard.txt", hard_graph())
    run = cli(
        "clique", "k5.txt", "--no-maximal", "--max-size", 2, "--count", "--json", "-o", "n.csv"
    )
    assert (run.json["total"], run.json["by_score"]) == (15, {"2": 10, "1": 5})
    assert (tmp_path / "n.csv").read_text().splitlines()[1] == "2,10,complete"
    assert cli("iso", "k5.txt", "--query", TRIANGLE, "--count").out == "10\n"
    stopped = cli("clique", "hard.txt", "--count", "--no-maximal", "--time-limit", 0.005, "-q")
    assert "only a lower bound" in stopped.err
    lines = spawn("iso", "k5.txt", "--query", TRIANGLE, "--stream", "--json").communicate()[0]
    assert [json.loads(x)["rank"] for x in lines.splitlines()] == list(range(1, 11))
    endless = spawn("clique", "hard.txt", "--stream")
    assert endless.stdout.readline()
    endless.stdout.close()
    assert (endless.wait(), endless.stderr.read()) == (0, "")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--count -k 2", "cannot go with -k"),
        ("--count --stream", "Drop one"),
        ("--stream --checkpoint c", "would repeat results"),
        ("--count -o x.html", "must end in .json or .csv"),
        ("--min-size 3 --max-size 2", "below --min-size"),
    ],
)
def test_refusals(more, message, cli, tmp_path):
    write_edges(tmp_path / "g.txt", nx.complete_graph(3))
    run = cli("clique", "g.txt", *more.split())
    assert (run.status, message in run.err) == (2, True)


def test_public_counts(shared):
    for name, truth in json.loads((shared / "data/counts.json").read_text()).items():
        graph = nuri.read_graph(shared / "data" / name)
        sizes = {} if "cliques_by_size" in truth else {"min_size": 3, "max_size": 5}
        counts = truth.get("cliques_by_size") or truth["cliques_of_size"]
        assert nuri.count(graph, "clique", maximal=False, **sizes).to_dict()["by_score"] == counts
        assert nuri.count(graph, "iso", query=TRIANGLE).total == counts["3"]
        square = nuri.count(graph, "iso", query="a - b - c - d - a - c, b - d")
        assert square.total == counts["4"]


def test_a_stream_to_a_json_file_names_jsonl(cli, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    assert ".jsonl" in cli("clique", "g.txt", "--stream", "-o", "x.json").err
    assert len((tmp_path / "x.json").read_text().splitlines()) == 2
    assert "best named" not in cli("clique", "g.txt", "--stream", "-o", "x.jsonl").err


@pytest.mark.parametrize("stored", ["count = true", "stream = true", "all = true", "k = 2"])
def test_a_flag_replaces_the_keys_of_a_job_that_it_cannot_go_with(stored, cli, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 4\n")
    (tmp_path / "job.toml").write_text(f'computation = "clique"\ngraph = "g.txt"\n{stored}')
    assert len(cli("run", "job.toml", "-k", 1, "--json").json["results"]) == 1
    assert cli("run", "job.toml", "--count", "--json").json["total"] == 3


def test_a_count_of_nothing_says_why():
    assert "Lower --min-size" in nuri.count([(1, 2)], "clique", min_size=3).notes[0]
    assert not nuri.count([(1, 2)], "clique", min_size=2).notes


@pytest.mark.parametrize("mode", ["--all", "--stream"])
def test_no_heading_is_a_formula(mode, cli, tmp_path):
    (tmp_path / "g.txt").write_text("a b\n")
    (tmp_path / "n.csv").write_text("id,=1+1\na,x\nb,y\n")
    cli("clique", "g.txt", "--attributes", "n.csv", "--show", "=1+1", mode, "-o", "out.csv")
    assert ",'=1+1" in (tmp_path / "out.csv").read_text().splitlines()[0]


@pytest.mark.parametrize(
    ("computation", "options", "directed"),
    [
        ("clique", {}, False),
        ("iso", {"query": "c - b - a - c, a - d"}, False),
        ("iso", {"query": "b -> a <- c"}, True),
        ("iso", {"query": "a:*"}, False),
    ],
)
def test_json_in_bulk_is_that_of_each_result(cli, tmp_path, computation, options, directed):
    names = ['say "hi"', "{0}", "%s\\", "é", "7", "z"]
    with (tmp_path / "g.csv").open("w", encoding="utf-8", newline="") as file:
        pairs = [x[:: 1 - n % 3 // 2 * 2] for n, x in enumerate(itertools.combinations(names, 2))]
        csv.writer(file).writerows([("source", "target"), *pairs[:-4], ("z", "end")])
    flags = [x for key in options for x in (f"--{key}", options[key])] + ["--directed"] * directed
    with mock.patch("nuri_core._cli.outputs.JsonLines.line", side_effect=AssertionError):
        status = cli(computation, "g.csv", *flags, "--stream", "-o", "x.jsonl").status
    results = nuri.iterate(tmp_path / "g.csv", computation, directed=directed, **options)
    expected = [json.dumps(result.to_dict()) for result in results]
    assert (status, (tmp_path / "x.jsonl").read_text().splitlines()) == (0, expected)
