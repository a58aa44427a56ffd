"""Expressions, ranges, scores and groups, on cases whose answers can be seen by eye."""

import json
import math
import random
import shlex

import pytest

import nuri_core as nuri

from helpers import scores

pytestmark = [pytest.mark.kernels, pytest.mark.slow]

both_ways = pytest.mark.parametrize("way", [{}, {"expansion": "edge"}], ids=["default", "edge"])
PAYMENTS = """payer,payee,label,date,amount,fee,channel
ann,bob,pays,2024-01-05,900.10,1,web
bob,cy,pays,2024-01-02,20,,branch
bob,cy,owes,2024-01-09,850.20,3,web
cy,ann,pays,2024-01-12,800,4,web
cy,dee,pays,2024-02-01,35,,card
dee,ann,owes,2024-02-03,40,6,card
"""
PEOPLE = (
    "name,age,pvalue,job\nann,34,0.001,cook\nbob,41,0.1,judge\ncy,52,0.0001,cook\ndee,28,1,vet\n"
)


@pytest.fixture
def ask(cli, tmp_path):
    """Runs `nuri iso` on the payments."""
    (tmp_path / "payments.csv").write_text(PAYMENTS)
    (tmp_path / "people.csv").write_text(PEOPLE)
    start = "iso payments.csv --directed --attributes people.csv"
    return lambda query, rest="": cli(*start.split(), "--query", query, *shlex.split(rest))


def ranking(run):
    assert run.status == 0, run.err
    return [(x["score"], " ".join(x["vertices"])) for x in run.json["results"]]


@pytest.mark.parametrize("number", range(7))
def test_an_analysts_questions(number, shared, cli):
    cases = json.loads((shared / "data/questions.json").read_text())
    for case in cases[number::7]:
        words = [x.replace("DATA", str(shared / "data")) for x in shlex.split(case["line"])]
        run = cli(*words, "--json")
        assert (run.status, run.json["status"]) == (0, "complete"), run.err
        if "total" in case:
            assert run.json["total"] == case["total"]
        else:
            assert [x["score"] for x in run.json["results"]] == case["scores"]


@pytest.mark.parametrize("way", ["", "--expansion edge"])
@pytest.mark.parametrize(
    ("query", "options", "expected"),
    [
        (
            "a -[*2..4]-> a",
            "--score sum(edges.amount) --where 'a == \"ann\"'",
            [(2550.3, "ann bob cy"), (1825.3, "ann bob cy dee")],
        ),
        (
            "a -[*3]-> b",
            "--score sum(edges.amount) --lowest --where 'b == \"ann\"'",
            [(95, "bob cy dee ann")],
        ),
        (
            "a -[x:*]-> b -[y:*]-> c",
            "--where '0 < y.date - x.date <= 4d' --score 'y.amount - x.amount' --containing dee",
            [(5, "cy dee ann")],
        ),
        ("a -[:owes]-> b", "--score 'a.age / 4 - 2 ** 2'", [(6.25, "bob cy"), (3, "dee ann")]),
        ("a -[owes]- b", "--score 'a.age - b.age'", [(11, "cy bob"), (6, "ann dee")]),
        ("a -[*..2]-> b", "--where 'a == \"dee\"' --group-by a --aggregate count", [(2, "dee")]),
        (
            "a -[x:pays|owes]-> b",
            "--group-by b --aggregate sum --score x.amount --where 'b.age > 35 or a.age != 41'",
            [(900.1, "bob"), (850.2, "cy"), (840, "ann"), (35, "dee")],
        ),
    ],
)
def test_from_the_command(query, options, expected, way, ask):
    assert ranking(ask(query, f"{options} {way} --all --json")) == expected


def test_a_path_shows_its_inner_vertices_and_its_rows(ask):
    run = ask("a -[*3]-> b", "--score sum(edges.amount) --show amount --json")
    (found,) = run.json["results"]
    assert found["vertices"] == ["dee", "ann", "bob", "cy"]
    assert found["mapping"] == {"a": "dee", "b": "cy"}
    assert found["edges"] == [["dee", "ann"], ["ann", "bob"], ["bob", "cy"]]
    assert found["edge_rows"] == [[5], [0], [2]]
    assert found["edge_attributes"] == {"amount": [40, 900.1, 850.2]}


@both_ways
def test_a_mutual_pair_makes_two_matches_and_an_edge_makes_no_cycle(way):
    def total(query, directed):
        edges = [(0, 1), (1, 0), (1, 2)]
        return nuri.count(edges, "iso", query=query, directed=directed, **way).total

    assert (total("a - b", True), total("a - b", False)) == (3, 2)
    assert (total("a -[*2..3]- a", True), total("a -[*2..3]- a", False)) == (1, 0)


@both_ways
def test_sums_are_exact(way):
    def best(values, score):
        edges = [(n, n + 1, {"v": value, "weight": 1.0}) for n, value in enumerate(values)]
        options = {"query": "a -[x:*]-> b -[y:*]-> c", "directed": True, "with_ties": True}
        return scores(nuri.discover(edges, "iso", score=score, **options, **way))

    assert best([0.1, 0.2, 0.0, 0.3, 0.0], "sum(edges.v)") == [0.3] * 3
    assert best([0.1, 0.2], "x.v + y.v") == [0.1 + 0.2]
    assert best([2**61 + 1, 2**61, 2**61 + 2], "sum(edges.v)") == [2**62 + 2]
    assert best([2**53, 0], "x.v + x.weight") == [2**53 + 1]
    assert best([2**62 + 1, 2**62 + 4, 2**62 + 6], "y.v - x.v") == [3]


@pytest.mark.parametrize("way", ["", "--expansion edge"])
@pytest.mark.parametrize("score", ["x.fee", "log(x.amount - 35)", "1 / (x.amount - 35)"])
def test_a_match_whose_score_is_missing_is_no_result(score, way, ask):
    run = ask("a -[x:*]-> b", f"--score '{score}' --all --json {way}")
    assert {x for _, x in ranking(run)} == {"ann bob", "bob cy", "cy ann", "dee ann"}
    assert any("missing" in note for note in run.json["notes"])


def test_no_note_speaks_of_missing_scores_where_there_are_none(ask):
    notes = ask("a -[x:*]-> b", "--score x.amount --all --json").json["notes"]
    assert not any("missing" in note for note in notes)


def test_edge_weight_is_not_narrowed_by_conditions_and_names_what_is(ask):
    options = "--edge-weight-column amount --where 'x.amount < 30' --json --score"
    run = ask("a -[x:*]-> b", f"{options} edge-weight")
    assert ranking(run) == [(850.2, "bob cy")]
    assert any("sum(edges.weight)" in note for note in run.json["notes"])
    assert ranking(ask("a -[x:*]-> b", f"{options} sum(edges.weight)")) == [(20, "bob cy")]


@both_ways
def test_the_sum_of_a_groups_amounts_is_exact(way):
    edges = [(0, 1, {"amount": 0.1}), (0, 2, {"amount": 0.2}), (3, 1, {"amount": 0.3})]
    options = {"query": "a -[x:*]-> b", "score": "x.amount", "directed": True, "with_ties": True}
    found = nuri.discover(edges, "iso", **options, group_by=["a"], aggregate="sum", **way)
    assert scores(found) == [0.3, 0.3]


@pytest.mark.parametrize("where", [[], ["1 <= min(edges.n) and max(edges.n) < 2"]])
def test_ends_are_reached_without_listing_the_paths(where, clock):
    """Between two layers that are far apart, there are 12 ** 10 paths."""
    layers = [range(12 * n, 12 * n + 12) for n in range(12)]
    edges = [(u, v, {"n": 1}) for n in range(11) for u in layers[n] for v in layers[n + 1]]
    options = {"query": "a -[*1..11]-> b", "group_by": ["a", "b"], "directed": True, "workers": 1}
    tally = nuri.count(edges, "iso", **options, where=where, time_limit=0.2)
    assert (tally.status, tally.total) == ("complete", 66 * 144)


def test_a_score_prunes(clock):
    """There are about 60 ** 7 paths."""
    pairs = [(u, v) for u in range(60) for v in range(60) if u != v]
    edges = [(u, v, {"amount": 1000 * (v == u + 1 < 7) + (u * v) % 7}) for u, v in pairs]
    options = {"query": "a -[*3..6]-> b", "score": "sum(edges.amount)", "directed": True}
    found = nuri.discover(edges, "iso", **options, workers=1, time_limit=0.2)
    assert (found.status, found[0].vertices) == ("complete", list(range(7)))


def test_weights_from_attributes(ask, tmp_path):
    files = {"source": tmp_path / "payments.csv", "attributes": tmp_path / "people.csv"}
    graph = nuri.read_graph(**files, weight_from="log(0.01) - log(pvalue)")
    weights = dict(zip(graph.names, graph.weights / math.log(10), strict=True))
    assert weights == pytest.approx({"ann": 1, "bob": -1, "cy": 2, "dee": -2})
    run = ask("a -> b", "--weight-from 'age - 30' --score vertex-weight -k 2 --json")
    assert ranking(run) == [(33, "bob cy"), (26, "cy ann")]
    run = ask("a -> b", "--weight-from 'log(age - 30)'")
    assert (run.status, "--weight-from" in run.err, "dee" in run.err) == (2, True, True)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--keep-edges 'fee / amount > 0.004'", {"cy ann", "dee ann"}),
        ("--keep-edges 'coalesce(fee, 0) * 2 < 1'", {"bob cy", "cy dee"}),
        ("--keep-edges 'date + 2w > \"2024-02-15\"'", {"dee ann"}),
        ("--keep-edges 'starts_with(channel, \"b\") or amount-1 == 39'", {"bob cy", "dee ann"}),
        ("--keep-vertices 'abs(age - 45) <= sqrt(49)'", {"bob cy"}),
        ("--keep-vertices 'contains(lower(job), \"oo\")'", {"cy ann"}),
    ],
)
def test_filters_take_arithmetic(options, expected, ask):
    assert {x for _, x in ranking(ask("a -> b", f"{options} --all --json"))} == expected


def test_from_a_job(ask, cli, tmp_path):
    (tmp_path / "job.toml").write_text(
        'computation = "iso"\ngraph = "payments.csv"\ndirected = true\nattributes = "people.csv"\n'
        'weight_from = "age * 2"\nk = 2\n[options]\nquery = "a -[*1..2]-> b"\nlowest = true\n'
        'score = "sum(vertices.weight)"\ngroup_by = ["a", "b"]\naggregate = "best"\n'
    )
    assert ranking(cli("run", "job.toml", "--json")) == [(124, "dee ann"), (150, "ann bob")]


@both_ways
def test_a_label_that_the_graph_has_keeps_its_meaning(way):
    labels = ["a|b", "a", "b", "a*2", "a", "a"]
    edges = [(n, n + 1, {"label": label}) for n, label in enumerate(labels)]

    def found(label, edges):
        options = {"query": f"p -[{label}]-> q", "directed": True, "all": True}
        return sorted(x.vertices for x in nuri.discover(edges, "iso", **options, **way))

    assert found("a|b", edges) == [[0, 1]]
    assert found("a|b", edges[1:]) == [[1, 2], [2, 3], [4, 5], [5, 6]]
    assert found('"a|b"', edges[1:]) == []
    assert found('"a|b"|b', edges) == [[0, 1], [2, 3]]
    assert found("a*2", edges) == [[3, 4]]
    assert found("a*2", edges[4:]) == [[4, 5, 6]]


def test_a_column_or_a_vertex_wins_over_a_duration():
    edges = [(0, 1, {"7d": 5, "t": 6}), (1, 2, {"7d": 5, "t": 4})]
    assert nuri.read_graph(edges, keep_edges="t > 7d").edge_count == 1
    assert nuri.read_graph(edges, keep_edges="t < 7d + 2").edge_count == 2
    assert nuri.read_graph(edges, keep_edges="t * 200000 > 1w + 3d").edge_count == 1
    found = nuri.discover(edges, "iso", query="7d -> b", where="7d == 1", directed=True, all=True)
    assert [x.vertices for x in found] == [[1, 2]]


@pytest.mark.parametrize(
    ("query", "options", "words"),
    [
        ("(a)-[:pays]->(b)", "", ["a -[pays]-> b"]),
        ("(a:P)-[x:pays]->(b)<-[:owes*1..3]-(c)", "", ["a:P -[x:pays]-> b <-[owes*1..3]- c"]),
        ("a -> b", "--where 'edge(a,b).3 > 1'", ["backtick"]),
        ("a -[*]-> b -[*2..]-> c", "", ["upper limit"]),
        ("a -[*0..2]-> b", "", ["0"]),
        ("a -[*3..2]-> b", "", ["3..2"]),
        ("a -[*1..33]-> b", "", ["32"]),
        ("a -[*1..99999999999999999999]-> b", "", ["32"]),
        ("a -[*1..20]- b", "", ["4,096"]),
        ("a -[*32]-> b -[*32]-> c", "", ["64"]),
        ("a -[x:*1..2]-> b", "", ["range", "name"]),
        ("a -[x:*]-> b, a -[y:pays]-> b", "", ["temporal"]),
        ("a -[x:*]-> b -[x:*]-> c", "", ["x"]),
        ("a -[a:*]-> b", "", ["a"]),
        ("a -> b", "--score " + "+".join(["a.age"] * 202), ["200"]),
        ("a -> b", "--score " + "(" * 51 + "a.age" + ")" * 51, ["50"]),
        ("a -> b", "--score " + "abs(" * 5000 + "a.age" + ")" * 5000, ["at most"]),
        ("a -> b", "--score=" + "-" * 5000 + "a.age", ["at most"]),
        ("a -> b", "--score edge-wieght", ["edge-weight"]),
        ("a -> b", "--score sum(edges.amont)", ["Did you mean 'amount'"]),
        ("a -> b", "--score sum(amount)", ["sum(edges."]),
        ("a -> b", "--score edges.amount", ["sum("]),
        ("a -> b", "--score a.job", ["'cook' is no number"]),
        ("a -> b", "--score 'a.job + 1'", ["'cook' is no number"]),
        ("a -> b", "--score 'a.age > 1'", ["--score", "number"]),
        ("a -> b", "--score cos(a.age)", ["cos", "sqrt"]),
        ("a -> b", "--score 'log(a.age, 2)'", ["log"]),
        ("a -> b", "--where 'a.age + 1'", ["--where"]),
        ("a -[x]-> b", "--score x.amount", ["-[x:*]-"]),
        ("a -> b", "--where 'a.amount > 1'", ["-[x:*]-", "x.amount"]),
        ("a -> b", "--where 'edges.amount > 1'", ["sum(edges.NAME)"]),
        ("a -> b", "--score avg(edges.amount)", ["/ count(edges)"]),
        ("a -[x:*]-> b", "--score sum(x.amount) --group-by a", ["--aggregate"]),
        ("a -[x:*]-> b", "--where 'x.fee IS NULL'", ["not x == x"]),
        ("a -[x:*]-> b", "--where 'x.fee < 3 days'", ["7d"]),
        ("a -[x:*]-> b", "--where 'x.fee < 1y'", ["365d"]),
        ("a -> b", "--group-by z", ["z", "a, b"]),
        ("a -> b", "--aggregate sum", ["--group-by"]),
        ("a -> b", "--group-by a --disjoint", ["--disjoint", "--group-by"]),
        ("a -> b", "--keep-edges 'sum(edges.amount) > 1'", ["--keep-edges"]),
    ],
    ids=lambda x: x[:40] if isinstance(x, str) else "",
)
def test_refusals(query, options, words, ask):
    run = ask(query, options)
    assert run.status == 2, run.err
    assert [word for word in words if word not in run.err] == [], run.err
    assert len(run.err) < 1000


def test_what_is_at_a_limit_is_allowed(ask):
    assert ranking(ask("a -> b", "--json --score " + "+".join(["a.age"] * 201)))[0][0] == 201 * 52
    assert ranking(ask("a -> b", "--json --score " + "(" * 49 + "a.age" + ")" * 49))[0][0] == 52
    assert ask("a -[*1..32]-> a", "--count").out == "2\n"


@pytest.mark.parametrize(
    ("query", "advice"),
    [("a:judge -> b", "--label-column job"), ("a -[card]-> b", "--edge-label-column channel")],
)
def test_a_label_that_is_in_another_column_is_pointed_out(query, advice, ask):
    assert advice in ask(query).err
    assert ask(query, f"{advice} --count").out.strip() in ("1", "2")


def test_a_range_without_its_star_is_pointed_out(ask):
    assert "-[*1..3]-" in ask("a -[1..3]-> b").err


@pytest.mark.parametrize("query", ["a -[*3..5]- a", "a - b - c - d - a, a - c, d - e"])
@pytest.mark.parametrize("score", ["degree", "sum(vertices.degree) - 2 * sum(edges.weight)"])
def test_negative_terms_are_bounded_where_a_cycle_closes(query, score):
    for seed in range(4):
        chance = random.Random(seed)
        graph = nuri.Graph(
            [(*chance.sample(range(14), 2), chance.randint(1, 9)) for _ in range(30)]
        )
        options = {"query": query, "score": score, "lowest": True, "workers": 1}
        every = scores(nuri.discover(graph, "iso", **options, all=True))
        assert scores(nuri.discover(graph, "iso", **options, k=3)) == every[:3]
