"""The local search. Time limits here count steps."""

import itertools
import random

import attrs
import networkx as nx
import pytest

import nuri_core as nuri
from nuri_jit import _guidance

from helpers import scores
from soak.guidance import trial
from unguided import Cheapest, Group, Route, Scattered

pytestmark = [pytest.mark.kernels, pytest.mark.slow]
STEPS = {"time_limit": 0.12, "workers": 1}


@pytest.mark.parametrize("seed", range(60))
def test_it_changes_no_answer(seed, tmp_path):
    trial(random.Random(seed), tmp_path)


@attrs.define
class Dense:
    expansion = "vertex"

    def expandable(self, s, v):
        return len(s) < 14

    def relevant(self, s):
        return len(s) == 14

    def score(self, s):
        return min(s.degree(v) for v in s), s.edge_count


def planted():
    graph = nx.gnm_random_graph(1500, 9000, seed=1)
    graph.add_edges_from(itertools.combinations(range(700, 714), 2))
    return nuri.Graph(graph)


def test_it_finds_a_planted_group_and_repeats(clock):
    runs = [
        nuri.discover(planted(), Dense, k=3, expansion="compiled-vertex", **STEPS) for _ in "ab"
    ]
    assert runs[0][0].score == (13, 91)
    assert len({frozenset(each.vertices) for each in runs[0]}) == 3
    assert runs[0].to_dict()["results"] == runs[1].to_dict()["results"]
    assert runs[0].stats.candidates == runs[1].stats.candidates


def test_it_connects_vertices_that_are_far_apart(clock):
    grid = nuri.Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40)))
    options = {"size": 90, "rule": 1, "wanted": [10 * 40 + 5, 10 * 40 + 35, 30 * 40 + 20]}
    (found,) = nuri.discover(grid, Cheapest, expansion="compiled-vertex", **options, **STEPS)
    assert len(found.vertices) <= 1.1 * (31 + 20)  # the shortest tree is a T


def test_it_closes_a_long_cycle_of_edges(clock):
    graph = nuri.Graph(nx.gnm_random_graph(300, 1800, seed=2), labels=["a"] * 300)
    (found,) = nuri.discover(graph, Route, size=25, rule=4, expansion="compiled-edge", **STEPS)
    assert nx.is_isomorphic(nx.Graph(found.edges), nx.cycle_graph(25))


def test_it_covers_what_is_needed_with_scattered_vertices(clock):
    labels = ["a"] * 2998 + ["b", "c"]
    graph = nuri.Graph(
        nx.path_graph(3000), labels=labels[::-1][:1] + labels[:-1], weights=[1] * 3000
    )
    (found,) = nuri.discover(graph, Scattered, size=9, rule=2, expansion="compiled-subset", **STEPS)
    assert (found.score, {0, 2999} < set(found.vertices)) == ((9, 0), True)


class Raising(Group):
    def score(self, s):
        return 1 / (len(s) == self.size) * s.edge_count


def test_a_score_may_raise_where_it_is_not_relevant(clock):
    found = nuri.discover(planted(), Raising, size=12, expansion="compiled-vertex", **STEPS)
    assert scores(found) == [66]


def shares_of_a_search_that_ends(monkeypatch):
    """The exact search's work for each unit of the local search's, at each step of that."""
    expand, seen = _guidance.Guide.expand, []

    def watched(guide, state, *arguments):
        seen.append(state)
        return expand(guide, state, *arguments)

    monkeypatch.setattr(_guidance.Guide, "expand", watched)
    found = nuri.discover(planted(), Group, size=5, expansion="compiled-vertex", workers=1)
    assert found.status == "complete" and not seen[-1].is_endless
    return [state.share for state in seen if state.walk]


def test_a_search_that_ends_soon_never_starts_it(monkeypatch):
    assert shares_of_a_search_that_ends(monkeypatch) == []


def test_its_share_of_a_search_that_can_end_falls_from_a_half(monkeypatch):
    monkeypatch.setattr(_guidance, "_WAIT", 1)
    shares = shares_of_a_search_that_ends(monkeypatch)
    assert min(shares) >= 1 and shares[-1] == max(shares) > 4
