"""Patterns with direction, and on graphs with several labels to a pair."""

import itertools
import random
from collections import defaultdict

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri

from helpers import BUDGETS, best, budget, scores, selections, ways

pytestmark = pytest.mark.kernels


def multigraph(seed):
    chance = random.Random(seed)
    graph = nx.MultiDiGraph() if chance.random() < 0.75 else nx.MultiGraph()
    labels, relations = chance.choice(["a", "ab"]), chance.choice(["x", "x", "xy", "xyz"])
    graph.add_nodes_from((v, {"label": chance.choice(labels)}) for v in range(chance.randint(2, 5)))
    for _ in range(chance.randint(1, 9)):
        graph.add_edge(*chance.sample(list(graph), 2), label=chance.choice(relations))
    return graph


def canonical(labels, edges, directed):
    forms = defaultdict(list)
    for order in itertools.permutations(labels):
        pairs = [(order.index(u), order.index(v), x) for u, v, x in edges]
        pairs = sorted(each if directed else (*sorted(each[:2]), each[2]) for each in pairs)
        forms[tuple(labels[v] for v in order), tuple(pairs)].append(order)
    return min(forms), forms[min(forms)]


def supports(graph, most, parallel):
    directed, embeddings = graph.is_directed(), defaultdict(list)
    every = {(*(e[:2] if directed else sorted(e[:2])), e[2]) for e in graph.edges(data="label")}
    for edges in (x for n in range(1, most + 1) for x in itertools.combinations(every, n)):
        pairs = {edge[:2] for edge in edges}
        if nx.is_connected(nx.Graph(pairs)) and (parallel or len(pairs) == len(edges)):
            labels = {v: graph.nodes[v]["label"] for pair in pairs for v in pair}
            form, orders = canonical(labels, edges, directed)
            embeddings[form] += orders
    return {
        form: min(len(set(x)) for x in zip(*orders, strict=True))
        for form, orders in embeddings.items()
    }


@pytest.mark.slow
@pytest.mark.parametrize(("expansion", "examples"), [("compiled-patterns", 100), ("pattern", 80)])
def test_agrees_with_brute_force(expansion, examples):
    @settings(max_examples=examples)
    @given(
        st.integers(0, 10**9),
        st.integers(1, 5),
        st.booleans(),
        selections(),
        ways(),
        BUDGETS,
        st.data(),
    )
    def check(seed, most, parallel, selection, way, work, data):
        graph = multigraph(seed)
        directed, size = graph.is_directed(), data.draw(st.sampled_from(["edges", "max_edges"]))
        least, largest = data.draw(st.integers(1, 2)), data.draw(st.booleans())
        truth = {
            form: len(form[1]) if largest else support
            for form, support in supports(graph, most, parallel).items()
            if support >= least and (size == "max_edges" or len(form[1]) == most)
        }
        options = {size: most, "min_support": least, "largest": largest, "directed": directed}
        options |= {"parallel_edges": parallel, "expansion": expansion, **way}
        with budget("compiled-patterns", work):
            found = nuri.discover(graph, "patterns", **selection, **options)
            assert nuri.count(graph, "patterns", **options).total == len(truth)
        assert scores(found) == best(truth.values(), selection)
        for result in found:
            edges = [(*x, y) for x, y in zip(result.edges, result.edge_labels, strict=True)]
            assert (
                truth.pop(canonical(dict(enumerate(result.labels)), edges, directed)[0])
                == result.score
            )
        for result in found[:2]:
            pinned = [f"{x} == {v}" for x, v in zip("abcdef", result.vertices, strict=False)]
            assert nuri.discover(
                graph, "iso", query=result.pattern, where=pinned, directed=directed
            )

    check()


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([0.15, 0.25]))
def test_supports_agree_with_networkx_where_searches_are_long(seed, density):
    """Twins are skipped, and failures remembered, only in searches of some length."""
    graph = nx.gnp_random_graph(5, density, seed=seed, directed=True)
    graph = nx.lexicographic_product(graph, nx.DiGraph({0: [1]}))
    for result in nuri.discover(graph, "patterns", edges=5, k=400, directed=True)[::50]:
        matcher = nx.isomorphism.DiGraphMatcher(graph, nx.DiGraph(result.edges))
        images = {(x, v) for each in matcher.subgraph_monomorphisms_iter() for v, x in each.items()}
        assert result.support == min(
            sum(x == y for x, _ in images) for y in range(len(result.labels))
        )


@pytest.mark.parametrize(("support", "by_edges"), [(200, [5, 1]), (120, [5, 8, 5, 3, 1])])
def test_grami_finds_as_many_directed_patterns_in_citeseer(support, by_edges, shared):
    options = {
        "directed": True,
        "ignore_edge_labels": True,
        "largest": True,
        "min_support": support,
    }
    tally = nuri.count(shared / "data/labelled/citeseer.lg", "patterns", **options)
    assert tally.by_score == dict(enumerate(by_edges, 1))
