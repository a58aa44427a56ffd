"""Queries whose first match is hard to find, or that have none."""

import itertools
import json
import random

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_iso import _compiled, _deciding
from nuri_iso._symmetry import Structure, in_order, ordering_constraints

import brute
from helpers import budget, scores

pytestmark = pytest.mark.kernels

SHAPES = [nx.cycle_graph(5), nx.complete_bipartite_graph(2, 3), nx.house_graph(), nx.path_graph(4)]


def question(chance):
    directed, query = chance.random() < 0.3, chance.choice(SHAPES).copy()
    graph = nx.gnm_random_graph(7, chance.randint(7, 11) + 8 * directed, chance, directed)
    query = nx.DiGraph(list(query.edges)) if directed else query
    labels = chance.choice(["a", "a", "aaab"])
    for each in (graph, query):
        nx.set_node_attributes(each, {v: chance.choice(labels) for v in each}, "label")
    return graph, query


@pytest.mark.parametrize("most_turns", [1000, 2])
def test_agrees_with_brute_force(most_turns, monkeypatch):
    monkeypatch.setattr(_compiled, "MANY_VERTICES", 2)
    monkeypatch.setattr(_compiled, "_MOST_TURNS", most_turns)
    monkeypatch.setattr(_deciding, "_PATIENCE", 1)
    advance, verdicts = _deciding.Decision.advance, set()

    def watched(decision, work):
        verdicts.add((answer := advance(decision, work))[0])
        return answer

    monkeypatch.setattr(_deciding.Decision, "advance", watched)
    for seed in range(20 if most_turns > 2 else 3):
        chance = random.Random(seed)
        (graph, query), induced = question(chance), chance.random() < 0.3
        monkeypatch.setattr(_deciding, "_ROW_WORDS", chance.choice([1, 1000]))
        truth = brute.matches(graph, query, induced)
        best = sorted((sum(map(graph.degree, vertices)) for vertices, _ in truth), reverse=True)
        options = {"query": query, "induced": induced, "directed": graph.is_directed()}
        with budget("compiled-iso", 20):
            listed = list(nuri.iterate(graph, "iso", **options, workers=1))
            assert scores(nuri.discover(graph, "iso", **options, k=3, workers=1)) == best[:3], seed
        found = [(frozenset(x.vertices), brute.edge_set(graph, x.edges)) for x in listed]
        assert (set(found), len(found)) == (set(truth), len(truth)), seed
    assert len(verdicts) == 3 or most_turns == 2


def test_every_mapping_of_a_match_is_put_in_the_same_order():
    query = nx.petersen_graph()
    structure = Structure.of([0] * 10, dict.fromkeys(query.to_directed().edges))
    before, ranks = ordering_constraints(structure), random.Random(0).sample(range(99), 10)
    symmetries = nx.isomorphism.GraphMatcher(query, query).isomorphisms_iter()
    mappings = [[ranks[image[x]] for x in range(10)] for image in symmetries]
    pairs = [(x, y) for x, y in itertools.permutations(range(10), 2) if before[y] >> x & 1]
    (ordered,) = (each for each in mappings if all(each[x] < each[y] for x, y in pairs))
    assert all(in_order(structure, before, each) == ordered for each in mappings[::7])


def test_hard_unlabelled_queries(shared, clock):
    for case in json.loads((shared / "data/solnon.json").read_text()):
        graph, query = (nuri.read_graph(shared / "data" / case[x]) for x in ("graph", "query"))
        options = {"query": query, "workers": 1, "time_limit": 0.06}
        first = next(nuri.iterate(graph, "iso", **options), None)
        found = nuri.discover(graph, "iso", **options)
        assert (first is not None, bool(found)) == (case["has_match"],) * 2
        assert found or found.status == "complete"
