import json
import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_clique._definition import Clique
from nuri_core.testing import check_computation, check_expansion

import brute
from helpers import BUDGETS, best, budget, graphs, hard_graph, scores, selections, ways

pytestmark = pytest.mark.kernels

STRATEGIES = ["compiled-clique", "vertex"]
WEIGHTS = [0, 1, 2, 7, 0.1, 0.2, 0.3, 2.5]


@pytest.fixture(params=["whole", "in bands"])
def bands(request, monkeypatch):
    """Only graphs of a million edges are searched in bands, unless told."""
    if request.param == "in bands":
        monkeypatch.setattr("nuri_clique._problem.BANDED_FROM", 0)
        monkeypatch.setattr("nuri_clique._problem._SMALL_CORE", 0)
        monkeypatch.setattr("nuri_clique._problem._BAND_STEP", 0.8)


def score_of(graph, clique, score):
    return len(clique) if score == "size" else brute.total(graph.nodes[v]["weight"] for v in clique)


@pytest.mark.parametrize(
    "expansion", ["compiled-clique", pytest.param("vertex", marks=pytest.mark.slow)]
)
@settings(max_examples=300)
@given(
    graph=graphs(9, weights=WEIGHTS),
    selection=selections(),
    way=ways(),
    work=BUDGETS,
    score=st.sampled_from(["size", "weight"]),
    maximal=st.booleans(),
    min_size=st.sampled_from([1, 1, 2, 4]),
    containing=st.sampled_from([(), (), (0,), (1, 2), (3, 3)]),
)
def test_agrees_with_brute_force(expansion, bands, graph, selection, way, work, **options):
    options["containing"] = [v for v in options["containing"] if v in graph]
    truth = {
        clique: score_of(graph, clique, options["score"])
        for clique in brute.cliques(graph, options["maximal"])
        if len(clique) >= options["min_size"] and clique.issuperset(options["containing"])
    }
    with budget("compiled-clique", work):
        found = nuri.discover(graph, "clique", expansion=expansion, **selection, **way, **options)
    assert scores(found) == best(truth.values(), selection)
    assert [truth[frozenset(result.vertices)] for result in found] == scores(found)
    assert len({frozenset(result.vertices) for result in found}) == len(found)


@pytest.mark.slow
@pytest.mark.parametrize("expansion", STRATEGIES)
@settings(max_examples=100)
@given(graphs(9, weights=WEIGHTS), st.sampled_from(["size", "weight"]), st.booleans())
def test_each_disjoint_result_is_the_best_left(expansion, graph, score, maximal):
    options = {"score": score, "maximal": maximal, "expansion": expansion}
    left = graph.copy()
    for result in nuri.discover(graph, "clique", k=9, disjoint=True, **options):
        cliques = brute.cliques(left, maximal)
        assert frozenset(result.vertices) in cliques
        assert result.score == max(score_of(graph, clique, score) for clique in cliques)
        left.remove_nodes_from(result.vertices)
    assert not left


def larger_graph(seed):
    """Dense ones, and ones whose neighbourhoods take several words or blocks."""
    chance = random.Random(seed)
    if seed % 2:
        return nx.gnp_random_graph(chance.randint(25, 42), chance.choice([0.6, 0.75, 0.9]), seed)
    size = [66, 130, 280][seed % 3]
    graph = nx.complete_graph(size)
    graph.remove_edges_from(
        chance.sample(sorted(nx.complete_graph(chance.sample(range(size), 14)).edges), 30)
    )
    graph.add_edges_from(
        (size + n, v) for n in range(3) for v in chance.sample(range(size), size - 4)
    )
    return graph


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_networkx_on_larger_graphs(seed, bands):
    graph, chance = larger_graph(seed), random.Random(seed)
    nx.set_node_attributes(graph, {v: chance.randint(1, 9) for v in graph}, "weight")
    cliques, loaded = set(map(frozenset, nx.find_cliques(graph))), nuri.Graph(graph)
    for score in ("size", "weight"):
        truth = [
            len(x) if score == "size" else sum(graph.nodes[v]["weight"] for v in x) for x in cliques
        ]
        for selection in ({"k": 1}, {"k": 1, "with_ties": True}, {"k": 9}, {"k": 100}):
            with budget("compiled-clique", chance.choice([3000, 10**7])):
                found = nuri.discover(loaded, "clique", score=score, workers=2, **selection)
            assert scores(found) == best(truth, selection)
            assert cliques >= {frozenset(result.vertices) for result in found}


def test_more_than_64_colour_classes(clock):
    """The complement of 70 five-cycles has a clique of 140, and needs 210 colours."""
    graph = nx.complement(nx.disjoint_union_all([nx.cycle_graph(5)] * 70))
    assert scores(nuri.discover(graph, "clique", time_limit=60)) == [140]


@pytest.mark.parametrize("expansion", STRATEGIES)
def test_the_papers_figure_1a(expansion):
    edges = [(1, 2), (1, 3), (2, 3), (3, 4)]
    found = nuri.discover(edges, "clique", maximal=False, all=True, expansion=expansion)
    assert scores(found) == [3, 2, 2, 2, 2, 1, 1, 1, 1]
    assert found[0].vertices == [1, 2, 3]


@pytest.mark.slow
def test_contracts():
    check_computation(Clique(score="weight"), expansion="vertex", graphs=30)
    check_expansion(Clique(), reference="vertex")


def test_a_stopped_run_gives_maximal_cliques_and_a_true_bound(clock):
    graph = hard_graph()
    planted = nx.complete_graph(range(0, 240, 5))
    graph.add_edges_from(planted.edges)
    found = nuri.discover(graph, "clique", k=3, time_limit=0.01)
    assert found.status == "time_limit"
    assert found.bound >= len(planted)
    for result in found:
        assert not set.intersection(*(set(graph[v]) for v in result.vertices))


def test_the_same_workers_give_the_same_results():
    graph = nuri.Graph(nx.gnp_random_graph(90, 0.7, seed=2))
    with budget("compiled-clique", 2000):
        runs = [nuri.discover(graph, "clique", k=5, workers=3) for _ in range(3)]
    assert len({(run.stats.candidates, str([x.vertices for x in run])) for run in runs}) == 1


def test_containing_narrows_the_search(clock):
    graph = hard_graph()
    graph.add_edges_from([("x", 0), ("x", "y"), ("y", 0)])
    found = nuri.discover(graph, "clique", containing="x", time_limit=30)
    assert (found.status, set(found[0].vertices)) == ("complete", {0, "x", "y"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": "weight"}, "--weights"),
        ({"score": "weight", "weights": {1: 1, 2: -1}}, "positive or zero.*leave it out"),
        ({"containing": [9]}, "no vertex 9"),
        ({"containing": [1], "disjoint": True}, "--containing"),
        ({"directed": True}, "no direction"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover([(1, 2)], "clique", **options)


def test_published_answers(shared):
    slow = ("C250", "DSJC1000", "brock400", "p_hat1000", "p_hat500", "sanr")
    checked = 0
    for path, answer in json.loads((shared / "data/cliques.json").read_text()).items():
        if any(name in path for name in slow):
            continue
        graph = nuri.read_graph(shared / "data" / path)
        if "max_weight" in answer:
            assert scores(nuri.discover(graph, "clique", score="weight")) == [answer["max_weight"]]
        else:
            assert scores(nuri.discover(graph, "clique")) == [answer["clique_number"]], path
        if answer.get("top1000_sizes"):
            sizes = Counter(map(str, scores(nuri.discover(graph, "clique", k=1000))))
            assert sizes == answer["top1000_sizes"], path
            checked += 1
    assert checked >= 9


def test_the_papers_algorithm_prunes_email_as_the_paper_reports(shared):
    email = shared / "data/sparse/email-Eu-core.txt"
    found = nuri.discover(email, "clique", expansion="vertex", maximal=False, with_ties=True)
    assert scores(found) == [18] * 56
    assert found.stats.candidates <= 37_490_583 / 26
