import functools
import json
import random
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._base.settings import Settings
from nuri_core.testing import check_computation, check_expansion
from nuri_core.testing._computations import start
from nuri_iso import _candidates, _compiled
from nuri_iso._definition import Iso

import brute
from helpers import BUDGETS, best, budget, graphs, scores, selections, ways

pytestmark = pytest.mark.kernels

STRATEGIES = ["compiled-iso", "edge"]
SCORES = st.sampled_from(["degree", "vertex-weight", "edge-weight"])
WEIGHTS = [-3, -0.1, 0, 0.1, 0.2, 1, 2.5, 8]


@st.composite
def questions(draw):
    """A graph, and a connected query that is cut from it, with some labels made wildcards."""
    labels, edge_labels = draw(st.sampled_from(["", "a", "ab"])), draw(st.sampled_from(["", "xy"]))
    attributes = {"labels": labels, "edge_labels": edge_labels, "weights": WEIGHTS}
    graph = draw(graphs(7, directed=draw(st.booleans()), most_edges=13, **attributes))
    graph.add_edge(0, 1, weight=1, **({"label": "x"} if edge_labels else {}))
    graph.nodes[1].update(graph.nodes[0])
    chance = random.Random(draw(st.integers(0, 999)))
    query, wild = graph.subgraph([0]).copy(), chance.choice([0, 0, 0.4])
    for _ in range(chance.choice([0, 1, 2, 3, 4, 4, 5, 6])):
        edges = [e for e in graph.edges if (e[0] in query) + (e[1] in query) > (len(query) == 5)]
        edge = chance.choice(edges)
        query.add_edge(*edge, **graph.edges[edge])
        query.add_nodes_from((v, graph.nodes[v]) for v in edge)
    for data in (*query.nodes.values(), *query.edges.values()):
        data.update({"label": "*"} if chance.random() < wild else {})
    return graph, query


@pytest.fixture
def small_bands(monkeypatch):
    monkeypatch.setattr(_candidates, "FIRST_BAND", 1)
    monkeypatch.setattr(_candidates, "_BAND_GROWTH", 2)


def score_of(graph, match, score):
    vertices, edges = match
    if score == "degree":
        return sum(graph.degree(v) for v in vertices)
    things = (
        [graph.edges[e] for e in edges]
        if score == "edge-weight"
        else map(graph.nodes.get, vertices)
    )
    return brute.total(data["weight"] for data in things)


def match_of(graph, result):
    return frozenset(result.vertices), brute.edge_set(graph, result.edges)


def search(graph, query, **options):
    return nuri.discover(graph, "iso", query=query, directed=graph.is_directed(), **options)


@pytest.mark.parametrize(
    ("expansion", "examples", "hard_from"),
    [
        ("compiled-iso", 400, 9),
        pytest.param("compiled-iso", 400, 2, marks=pytest.mark.slow),
        ("edge", 150, 9),
    ],
)
def test_agrees_with_brute_force(expansion, examples, hard_from, small_bands, monkeypatch):
    monkeypatch.setattr(_compiled, "MANY_VERTICES", hard_from)
    monkeypatch.setattr(_compiled, "_FIRST_SAMPLE", 3)
    monkeypatch.setattr(_compiled, "_SAMPLE_SHARE", 1)

    @settings(max_examples=examples)
    @given(
        question=questions(),
        selection=selections(),
        way=ways(),
        work=BUDGETS,
        score=SCORES,
        induced=st.booleans(),
        containing=st.sampled_from([(), (), (), (1,), (0, 1)]),
    )
    def check(question, selection, way, work, **options):
        graph, query = question
        truth = {
            match: score_of(graph, match, options["score"])
            for match in brute.matches(graph, query, options["induced"])
            if match[0].issuperset(options["containing"])
        }
        with budget("compiled-iso", work):
            found = search(graph, query, expansion=expansion, **selection, **way, **options)
        assert scores(found) == best(truth.values(), selection)
        assert [truth[match_of(graph, result)] for result in found] == scores(found)
        assert len({match_of(graph, result) for result in found}) == len(found)
        for result in found:
            assert list(result.mapping.items()) == list(zip(query, result.vertices, strict=True))
            assert all(graph.has_edge(result.mapping[x], result.mapping[y]) for x, y in query.edges)

    check()


@pytest.mark.parametrize("expansion", STRATEGIES)
@settings(max_examples=100)
@given(questions(), SCORES)
def test_each_disjoint_result_is_the_best_left(expansion, question, score):
    graph, query = question
    left = brute.matches(graph, query, False)
    for result in search(graph, query, k=9, disjoint=True, score=score, expansion=expansion):
        assert match_of(graph, result) in left
        assert result.score == max(score_of(graph, match, score) for match in left)
        left = {match for match in left if match[0].isdisjoint(result.vertices)}
    assert not left


@settings(max_examples=100)
@given(questions(), SCORES, st.randoms())
def test_renumbering_changes_no_score(question, score, chance):
    shuffled = [
        nx.relabel_nodes(x, dict(zip(x, chance.sample(range(50), len(x)), strict=True)))
        for x in question
    ]
    assert scores(search(*shuffled, k=5, score=score)) == scores(
        search(*question, k=5, score=score)
    )


@pytest.mark.parametrize(
    "query",
    [
        nx.petersen_graph(),
        nx.hypercube_graph(4),
        nx.complete_bipartite_graph(3, 4),
        nx.balanced_tree(3, 2),
        nx.frucht_graph(),
        nx.cycle_graph(64),
        nx.star_graph(12),
        nx.complete_graph(12),
    ],
    ids=str,
)
def test_a_symmetric_query_matches_itself_once(query, clock):
    found = search(query, query, all=True, time_limit=30)
    assert (found.status, len(found)) == ("complete", 1)


@settings(max_examples=60)
@given(
    st.integers(0, 9999), st.sampled_from([1, 10]), st.booleans(), st.sampled_from([300, 30_000])
)
def test_a_hard_search_agrees_with_the_plain_one(seed, k, dense, work):
    """On graphs with hubs, where forests fold, and too large for brute force."""
    chance, graph = random.Random(seed), nx.powerlaw_cluster_graph(45, 1 + seed % 2, 0.4, seed)
    nx.set_node_attributes(graph, {v: chance.choice("aab") for v in graph}, "label")
    query, vertex = nx.Graph(), 0
    while len(query) < 9:
        query.add_edge(vertex, vertex := chance.choice(list(graph[vertex])))
    query = graph.subgraph(query) if dense else graph.edge_subgraph(query.edges)
    with budget("compiled-iso", work):
        hard = search(graph, query.copy(), k=k, with_ties=True)
    with mock.patch.object(_compiled, "MANY_VERTICES", 99):
        assert scores(hard) == scores(search(graph, query.copy(), k=k, with_ties=True))


def test_large_queries(shared):
    read = functools.cache(lambda path: nuri.read_graph(shared / "data" / path))
    for name, answer in json.loads((shared / "data/large.json").read_text()).items():
        if answer["proven"]:
            query = shared / "data/queries/large" / name
            found = nuri.discover(read(answer["graph"]), "iso", query=query, k=10)
            assert (found.status, scores(found)) == ("complete", answer["top10"]), name


def test_a_star_among_too_many_matches_to_list(clock):
    graph = nx.barabasi_albert_graph(2000, 4, seed=1)
    stars = [sorted((graph.degree(w) for w in graph[v]), reverse=True)[:12] for v in graph]
    truth = max(
        graph.degree(v) + sum(leaves) for v, leaves in enumerate(stars) if len(leaves) == 12
    )
    found = search(graph, nx.star_graph(12), time_limit=30)
    assert (found.status, found[0].score) == ("complete", truth)


def test_the_papers_example_of_its_index():
    graph, computation = nuri.Graph(nx.path_graph(4)), Iso(query="a - b")
    strategy = start(graph, computation, Settings(expansion="edge"))
    seeds = [strategy.growth.lone(vertex) for vertex in range(4)]
    assert [strategy.search.computation.bound(seed) for seed in seeds] == [3, 4, 4, 3]
    assert scores(nuri.discover(graph, computation, expansion="edge")) == [4]


def test_a_far_query_vertex_may_match_a_near_one():
    """No vertex is exactly two hops from any other, yet the path of two edges matches."""
    triangle = nuri.Graph([(0, 1), (1, 2), (0, 2)], labels=list("abc"))
    assert triangle.index("best-nearby", hops=2).get(0, 2, 2) == 2
    assert scores(nuri.discover(triangle, "iso", query="x:a - y:b - z:c", expansion="edge")) == [6]


@pytest.mark.slow
def test_contracts():
    check_computation(Iso(query="x:a - y - z:b"), expansion="edge", graphs=30)
    check_expansion(Iso(query="x:a - y - z:b, y - w"), reference="edge")


def test_vertices_follow_the_order_of_the_query_file(tmp_path):
    graph = nuri.Graph([("p", "q"), ("q", "r")], labels={"p": "A", "q": "B", "r": "C"})
    (tmp_path / "query.lg").write_text("v 7 C\nv 2 A\nv 5 B\ne 2 5\ne 5 7\n")
    (found,) = nuri.discover(graph, "iso", query=tmp_path / "query.lg")
    assert (found.vertices, found.mapping) == (["r", "p", "q"], {7: "r", 2: "p", 5: "q"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"query": "a - b, c - d"}, "not connected"),
        ({"query": ""}, "empty"),
        ({"query": nx.path_graph(65)}, "1 to 64"),
        ({"query": "a -> b"}, "needs --directed"),
        ({"query": "missing.lg"}, "no such file"),
        ({"query": "a - b", "score": "edge-weight"}, "needs edge weights"),
        ({}, "--query"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover([(1, 2)], "iso", **options)


@pytest.mark.parametrize("expansion", STRATEGIES)
def test_a_missing_label_is_explained(expansion):
    found = nuri.discover(
        [(1, 2)], "iso", query="a:AI - b", labels=["DB", "ML"], expansion=expansion
    )
    assert not found
    assert "no vertex label 'AI'" in found.notes[0]


def test_published_answers(shared):
    read = functools.cache(lambda path: nuri.read_graph(shared / "data" / path))
    answers = json.loads((shared / "data/matches.json").read_text())
    assert len(answers) == 320
    for answer in answers:
        ask = functools.partial(
            nuri.discover, read(answer["graph"]), "iso", query=read(answer["query"])
        )
        assert scores(ask(k=10)) == answer["top10"], answer["query"]
        assert scores(ask(k=10, induced=True)) == answer["induced_top10"], answer["query"]
        if answer.get("score_1000th"):
            assert ask(k=1000)[999].score == answer["score_1000th"], answer["query"]
        if "published_embeddings" in answer:
            assert len(ask(all=True)) * answer["automorphisms"] == answer["published_embeddings"]


@pytest.mark.parametrize("expansion", STRATEGIES)
@pytest.mark.parametrize("weights", [[1_700_000_000_002, 1_700_000_000_001, 5], [10**18, 5]])
def test_large_whole_weights_are_exact(expansion, weights):
    options = {"query": "a - b", "score": "edge-weight", "k": 3, "expansion": expansion}
    found = nuri.discover([(n, n + 1, x) for n, x in enumerate(weights)], "iso", **options)
    assert (scores(found), found.notes) == (weights, ())
