import json
import random
from collections import Counter
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core.testing import check_computation, check_expansion
from nuri_patterns import _sorted_graph
from nuri_patterns._definition import Patterns

import brute
from helpers import BUDGETS, best, budget, graphs, scores, selections, ways

pytestmark = pytest.mark.kernels

STRATEGIES = ["compiled-patterns", "pattern"]
MODES = st.sampled_from(
    [
        *({"edges": edges} for edges in (1, 2, 3, 4)),
        {"max_edges": 3},
        {"max_edges": 4, "min_support": 2},
        {},
        {"min_support": 2},
        {"min_support": 1, "largest": True},
        {"min_support": 2, "largest": True},
        {"min_support": 2, "largest": True, "max_edges": 2},
    ]
)


@st.composite
def labelled_graphs(draw):
    labels, edge_labels = (
        draw(st.sampled_from(["", "ab", "abc"])),
        draw(st.sampled_from(["", "xy"])),
    )
    return draw(graphs(5, labels=labels, edge_labels=edge_labels, most_edges=7))


def form_of(result):
    edge_labels = getattr(result, "edge_labels", [""] * len(result.edges))
    labels = {position: label or "" for position, label in enumerate(result.labels)}
    return brute.canonical(labels, dict(zip(result.edges, edge_labels, strict=True)))[0]


@pytest.mark.parametrize(
    "expansion", ["compiled-patterns", pytest.param("pattern", marks=pytest.mark.slow)]
)
@settings(max_examples=300)
@given(labelled_graphs(), MODES, selections(), ways(), BUDGETS, st.sampled_from([0, 1 << 23]))
def test_agrees_with_brute_force(expansion, graph, mode, selection, way, work, table):
    supports = brute.supports(graph, mode.get("edges") or mode.get("max_edges") or 7)
    truth = [
        len(form[1]) if mode.get("largest") else support
        for form, support in supports.items()
        if support >= mode.get("min_support", 1) and mode.get("edges") in (None, len(form[1]))
    ]
    with budget("compiled-patterns", work), mock.patch.object(_sorted_graph, "_MAX_TABLE", table):
        found = nuri.discover(graph, "patterns", expansion=expansion, **mode, **selection, **way)
    assert scores(found) == best(truth, selection)
    assert len(set(map(form_of, found))) == len(found)
    for result in found:
        assert supports[form_of(result)] == result.support
        assert result.labels == [graph.nodes[v].get("label") for v in result.vertices]
        assert all(graph.has_edge(result.vertices[x], result.vertices[y]) for x, y in result.edges)


def clustered_graph(seed):
    """Cliques joined by few edges, in which many searches for an embedding fail slowly."""
    chance = random.Random(seed)
    graph = nx.disjoint_union_all(
        nx.gnp_random_graph(chance.randint(3, 7), 0.8, seed + n) for n in range(4)
    )
    hub = len(graph)
    graph.add_edges_from((hub + n, v) for n in range(4) for v in chance.sample(range(hub), 2))
    nx.set_node_attributes(graph, {v: chance.choice("aaab") for v in graph}, "label")
    return graph


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_both_strategies_agree_on_larger_graphs(seed):
    graph = nuri.Graph(clustered_graph(seed))
    options = {"max_edges": 5, "min_support": 5, "all": True}
    truth = nuri.discover(graph, "patterns", expansion="pattern", **options)
    with budget("compiled-patterns", 300 if seed % 2 else 10**7):
        found = nuri.discover(graph, "patterns", **options)
    assert {x.pattern: x.support for x in found} == {x.pattern: x.support for x in truth}


def images_of(graph, edges, x):
    """How many vertices the pattern vertex x can map to, by one match for each."""
    query = nx.Graph(edges)
    query.nodes[x]["label"] = "True"
    marked = ({"labels": [str(u == v) for u in range(graph.vertex_count)]} for v in graph.vertices)
    return sum(bool(nuri.discover(graph, "iso", query=query, **marks)) for marks in marked)


@pytest.mark.slow
@pytest.mark.parametrize("work", [500, 10**7])
def test_slow_searches_give_the_supports_that_matching_gives(work):
    """Odd cycles fail slowly in a bipartite block, so searches are put off, paused and guarded."""
    chance = random.Random(work)
    graph = nx.disjoint_union_all([nx.complete_bipartite_graph(8, 8), nx.complete_graph(6)])
    graph.add_edges_from((22 + n, v) for n in range(2) for v in chance.sample(range(22), 2))
    graph = nuri.Graph(graph)
    with budget("compiled-patterns", work):
        found = nuri.discover(graph, "patterns", edges=7, all=True)
    odd = [x for x in found if not nx.is_bipartite(nx.Graph(x.edges)) and len(x.labels) > 5]
    for result in chance.sample(odd, 8):
        images = [images_of(graph, result.edges, x) for x in range(len(result.labels))]
        assert result.support == min(images)


@pytest.mark.parametrize("expansion", STRATEGIES)
def test_the_papers_figure_1b(expansion):
    edges = [(1, 2), (2, 3), (3, 4), (2, 4), (4, 5)]
    options = {"labels": list("abbba"), "expansion": expansion}
    found = nuri.discover(edges, "patterns", max_edges=2, all=True, **options)
    supports = {"".join(result.labels): result.support for result in found}
    assert supports == {"ab": 2, "bb": 3, "abb": 2, "bbb": 3}


def test_a_pattern_can_be_pasted_as_a_query():
    graph = nx.cycle_graph(6)
    awkward = ["T-cell", 'it\'s "so"', "a, b: [c]"]
    nx.set_node_attributes(graph, {v: awkward[v % 3] for v in graph}, "label")
    nx.set_edge_attributes(graph, {e: ["x y", "->"][min(e) % 2] for e in graph.edges}, "label")
    found = nuri.discover(graph, "patterns", all=True)
    assert len(found) > 20
    for result in found:
        matches = nuri.discover(graph, "iso", query=result.pattern, all=True)
        assert set(result.vertices) in [set(match.vertices) for match in matches]


@pytest.mark.slow
def test_contracts():
    check_computation(Patterns(max_edges=3), expansion="pattern", graphs=15)
    check_expansion(Patterns(edges=3), reference="pattern", graphs=15)


def test_a_stopped_run_reports_exact_supports(clock):
    graph = nuri.Graph(clustered_graph(0))
    stopped = nuri.discover(graph, "patterns", all=True, time_limit=0.1)
    small = [result for result in stopped if len(result.edges) <= 4]
    truth = {x.pattern: x.support for x in nuri.discover(graph, "patterns", all=True, max_edges=4)}
    assert stopped.status == "time_limit"
    assert small
    assert all(truth[result.pattern] == result.support for result in small)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edges": 2, "max_edges": 3}, "Drop one"),
        ({"largest": True}, "needs --min-support"),
        ({"disjoint": True}, "groups"),
        ({"edges": 64}, "at most 63"),
        ({"largest": True, "min_support": 1}, "64 vertices"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover(nx.path_graph(66), "patterns", **options)


def test_empty_results_and_measurements_are_explained():
    assert "Lower --edges" in nuri.discover([(1, 2)], "patterns", edges=2).notes[0]
    assert "Lower --min-support" in nuri.discover([(1, 2)], "patterns", min_support=3).notes[0]
    measured = [(n, n + 1, f"0.{n}5") for n in range(5)]
    assert "--ignore-edge-labels" in nuri.discover(measured, "patterns").notes[0]


@pytest.mark.parametrize("name", ["citeseer", "yeast", "human", "hprd", "wordnet", "wcgoals"])
def test_published_answers(shared, name):
    answers = json.loads((shared / "data/patterns.json").read_text())
    paths = [path for path in answers if name in path]
    assert paths
    for path in paths:
        answer = answers[path]
        graph = nuri.read_graph(
            shared / "data" / path, ignore_edge_labels=not answer["edge_labels"]
        )
        for edges, supports in answer["top20_by_edges"].items():
            assert scores(nuri.discover(graph, "patterns", edges=int(edges), k=20)) == supports
        for threshold, known in answer.get("frequent", {}).items():
            most = None if known["none_larger"] else 6
            found = nuri.discover(
                graph, "patterns", min_support=int(threshold), all=True, max_edges=most
            )
            counts = Counter(len(result.edges) for result in found)
            assert [counts[edges] for edges in range(1, 7)] == known["count_by_edges"]
            assert len(found) == sum(known["count_by_edges"])
        if answer.get("top20_any_size"):
            assert scores(nuri.discover(graph, "patterns", k=20)) == answer["top20_any_size"]
