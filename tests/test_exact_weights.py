"""Results are ranked and reported by their true sums, whatever the range of the weights."""

import random
import shutil
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core.kernels import ExactWeights

import brute
from helpers import BUDGETS, ROOT, best, budget, graphs, scores, selections, ways

pytestmark = pytest.mark.kernels

SIZES = st.one_of(
    st.floats(1e-9, 1e15),
    st.sampled_from([0, 0.1, 0.2, 0.15, 0.3, 1 / 3, 1e-9, 2e-9, 1e12, 1e15, 3e15, 1e15 - 0.125]),
)
SIGNED = st.builds(lambda size, sign: size * sign, SIZES, st.sampled_from([1, 1, -1]))


def true_sum(weights):
    return sum(Fraction(repr(float(weight))) for weight in weights)


def weighted(weights, most):
    return st.lists(weights, min_size=1, max_size=6).flatmap(
        lambda some: graphs(most, weights=some)
    )


def check(found, sums, truth, selection):
    assert sums == best(truth, selection)
    for result, total in zip(found, sums, strict=True):
        assert result.score == (total if type(result.score) is int else float(total))
        assert type(result.score) in (int, float)


@pytest.mark.slow
@settings(max_examples=250)
@given(
    st.lists(st.one_of(SIGNED, st.floats(allow_nan=False, allow_infinity=False)), min_size=1),
    st.integers(1, 64),
    st.randoms(),
)
def test_units_bound_each_sum_from_both_sides(values, terms, chance):
    weights = ExactWeights(np.array(values, dtype=float), terms)
    sums = []
    for _ in range(6):
        places = chance.choices(range(len(values)), k=chance.randint(1, terms))
        total, units = weights.total(places), sum(map(weights.units.item, places))
        truth = true_sum(values[place] for place in places)
        assert total == (float(truth) if weights.exact else truth)
        assert weights.score(units) >= total
        assert units - weights.slack <= weights.units_of(total) <= units < 2**54
        sums.append((total, units))
    for total, units in sums:
        assert all(units > weights.units_of(other) for other, _ in sums if total > other)


@pytest.mark.slow
@pytest.mark.parametrize("expansion", ["compiled-clique", "vertex"])
@settings(max_examples=300)
@given(weighted(SIZES, 8), selections(), ways(), BUDGETS, st.booleans(), st.booleans())
def test_cliques(expansion, graph, selection, way, work, maximal, containing):
    def total(vertices):
        return true_sum(graph.nodes[v]["weight"] for v in vertices)

    options = {"score": "weight", "maximal": maximal, "containing": [0] * containing}
    truth = [total(x) for x in brute.cliques(graph, maximal) if 0 in x or not containing]
    with budget("compiled-clique", work):
        found = nuri.discover(graph, "clique", expansion=expansion, **options, **selection, **way)
    check(found, [total(x.vertices) for x in found], truth, selection)


@pytest.mark.slow
@pytest.mark.parametrize(("expansion", "examples"), [("compiled-iso", 500), ("edge", 150)])
def test_matches(expansion, examples, monkeypatch):
    monkeypatch.setattr("nuri_iso._candidates.FIRST_BAND", 1)
    monkeypatch.setattr("nuri_iso._candidates._BAND_GROWTH", 2)
    queries = st.sampled_from(
        [nx.path_graph(2), nx.path_graph(4), nx.star_graph(3), nx.cycle_graph(3)]
    )

    @settings(max_examples=examples)
    @given(weighted(SIGNED, 6), queries, st.booleans(), selections(), ways(), BUDGETS)
    def run(graph, query, by_edges, selection, way, work):
        def total(vertices, edges):
            things = [graph.edges[e] for e in edges] if by_edges else map(graph.nodes.get, vertices)
            return true_sum(data["weight"] for data in things)

        by_edges &= graph.number_of_edges() > 0
        options = {"query": query, "score": "edge-weight" if by_edges else "vertex-weight"}
        truth = [total(*match) for match in brute.matches(graph, query, False)]
        with budget("compiled-iso", work):
            found = nuri.discover(graph, "iso", expansion=expansion, **options, **selection, **way)
        check(found, [total(x.vertices, x.edges) for x in found], truth, selection)

    run()


def test_a_weight_that_forbids_a_vertex_costs_no_precision():
    weights = [-1e12, 0.1234, 0.12341, 0.12343, 0.12339]
    options = {"query": "a - b", "score": "vertex-weight", "weights": weights, "k": 3}
    assert scores(nuri.discover(nx.path_graph(5), "iso", **options)) == [0.24684, 0.24682, 0.24681]
    assert ExactWeights(np.array(weights), 2).slack == 0


@pytest.mark.parametrize("odd", [0.05, 1e-9 / 3])
def test_decimals_tie_whatever_else_there_is(odd):
    weights = [0.1, 0.2, 0.15, 0.15, odd, odd]
    edges = [(0, 1), (2, 3), (4, 5)]
    found = nuri.discover(edges, "clique", score="weight", weights=weights, with_ties=True)
    assert scores(found) == [0.3, 0.3]


@pytest.mark.parametrize("score", ["vertex-weight", "edge-weight"])
def test_too_many_ties_to_list_are_pruned(score, clock):
    graph = nx.star_graph(60)
    graph.add_edge(1, 2, weight=1 / 7)
    nx.set_node_attributes(graph, {v: 1 / graph.degree(v) / 3 for v in graph}, "weight")
    nx.set_edge_attributes(graph, dict.fromkeys(graph.edges(0), 1 / 3), "weight")
    found = nuri.discover(graph, "iso", query=nx.star_graph(12), score=score, k=3, time_limit=20)
    total = true_sum([1 / 3] * 12 + [1 / 60 / 3] * (score == "vertex-weight"))
    assert (found.status, scores(found)) == ("complete", [float(total)] * 3)


def uneven_graph():
    graph, chance = nx.gnp_random_graph(40, 0.5, seed=1), random.Random(1)
    weights = {v: 1e11 * (v % 7 == 0) + chance.random() for v in graph}
    return nuri.Graph(graph, weights=weights)


def test_a_checkpoint_keeps_every_digit(tmp_path, clock):
    options = {"score": "weight", "k": 20, "checkpoint": tmp_path / "c", "queue_memory": 3000}
    with budget("compiled-clique", 50):
        for run in range(200):
            found = nuri.discover(uneven_graph(), "clique", time_limit=0.002 * 1.2**run, **options)
            if found.status == "complete":
                break
    whole = nuri.discover(uneven_graph(), "clique", score="weight", k=20)
    assert run > 0
    assert found.to_dict()["results"] == whole.to_dict()["results"]


@pytest.mark.parametrize(("name", "note"), [("rounded-1", "started again"), ("exact-2", "Resumed")])
def test_only_a_checkpoint_that_rounded_starts_again(name, note, tmp_path):
    path = shutil.copy(ROOT / f"tests/fixtures/{name}.ckpt", tmp_path)
    found = nuri.discover(uneven_graph(), "clique", score="weight", k=20, checkpoint=path)
    whole = nuri.discover(uneven_graph(), "clique", score="weight", k=20)
    assert note in found.notes[0]
    assert found.to_dict()["results"] == whole.to_dict()["results"]
