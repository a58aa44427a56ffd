"""Graphs for tests."""

import itertools
import random
from pathlib import Path
from unittest import mock

import networkx as nx
from hypothesis import strategies as st

from nuri_core._hooks.registry import registry

ROOT = Path(__file__).parents[2]


@st.composite
def graphs(draw, most=8, *, directed=False, labels="", edge_labels="", weights=None, most_edges=99):
    """A networkx graph. Its attributes are `label` and `weight`."""
    chance = random.Random(draw(st.integers(0, 10**6)))
    size, density = draw(st.integers(1, most)), draw(st.sampled_from([0.25, 0.5, 0.7, 0.9]))
    graph = nx.empty_graph(size, nx.DiGraph if directed else nx.Graph)
    pairs = (itertools.permutations if directed else itertools.combinations)(range(size), 2)
    edges = [pair for pair in pairs if chance.random() < density]
    graph.add_edges_from(chance.sample(edges, min(len(edges), most_edges)))
    for things, texts in ((graph.nodes, labels), (graph.edges, edge_labels)):
        for data in things.values():
            data.update({"label": chance.choice(texts)} if texts else {})
            data.update({"weight": chance.choice(weights)} if weights else {})
    return graph


def selections():
    """Options that say which results are wanted."""
    some = st.fixed_dictionaries(
        {"k": st.sampled_from([1, 1, 2, 3, 7, 70]), "with_ties": st.booleans()}
    )
    return st.one_of(some, some, st.just({"all": True}))


def ways():
    """Options that must not change the scores."""
    mostly = st.sampled_from([True, True, True, False])
    return st.fixed_dictionaries(
        {
            "workers": st.sampled_from([1, 1, 2, 3]),
            "prune": mostly,
            "priority": mostly,
            "queue_memory": st.sampled_from([None, None, 2000]),
        }
    )


BUDGETS = st.sampled_from([1, 40, 400, 10**7])


def budget(strategy, work):
    return mock.patch.object(registry().get("expansion", strategy), "budget", work)


def best(scores, selection):
    """The scores that `selection` should give, out of all there are."""
    ranked, k = sorted(scores, reverse=True), selection.get("k")
    if k is None or len(ranked) <= k:
        return ranked
    return [x for x in ranked if x >= ranked[k - 1]] if selection.get("with_ties") else ranked[:k]


def scores(results):
    return [result.score for result in results]


def write_edges(path, graph):
    path.write_text("".join(f"{u} {v}\n" for u, v in graph.edges))
    return path


def hard_graph():
    """No exact search for its largest clique ends within a test."""
    return nx.gnp_random_graph(300, 0.9, seed=1)
