"""`--count` on a compiled class."""

from collections import Counter

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core._bundled.strategies import promotion
from nuri_core.plugin import FunctionExpansion
from nuri_jit import _tally

import brute
from helpers import budget

pytestmark = pytest.mark.kernels

CLUB = nx.Graph(nx.karate_club_graph().edges)
GRAPH = nuri.Graph(CLUB, labels={v: "abc"[v % 3] for v in CLUB})


class Mixed:
    """Its scores have text, bools, and numbers that are ints or floats by their value."""

    expansion, lower_is_better = "vertex", True

    def expandable(self, s, delta):
        return len(s) < 4

    def relevant(self, s):
        return len(s) > 1

    def score(self, s):
        total = sum(v for v in s)
        number = total if total % 3 else total / 2 + 1000
        return s.graph.label(min(s)), (number, s.edge_count > 3), s.edge_count


def typed(tally):
    return repr(tally.by_score)


@pytest.fixture(scope="module")
def truth():
    return nuri.count(GRAPH, Mixed, expansion="vertex")


@pytest.mark.slow
@pytest.mark.parametrize(("work", "workers", "entries"), [(10**7, 1, 64), (50_000, 3, 1 << 16)])
def test_the_counts_and_the_types_of_the_scores_are_pythons(
    work, workers, entries, truth, monkeypatch
):
    monkeypatch.setattr(_tally, "_ENTRIES", entries)
    with budget("compiled-vertex", work):
        tally = nuri.count(GRAPH, Mixed, expansion="compiled-vertex", workers=workers)
    assert typed(tally) == typed(truth)
    assert tally.total == len(brute.connected_vertex_sets(CLUB, [2, 3, 4]))


@pytest.mark.slow
def test_a_count_goes_on_compiled(truth, monkeypatch):
    monkeypatch.setattr(promotion, "_SUBGRAPHS_IN_PYTHON", 500)
    tally = nuri.count(GRAPH, Mixed)
    assert (typed(tally), tally.stats.expansion) == (typed(truth), "compiled-vertex")


@pytest.mark.slow
@pytest.mark.parametrize("forms", [("vertex", "compiled-vertex"), ("compiled-vertex", "vertex")])
def test_either_form_resumes_a_count(forms, truth, tmp_path, clock):
    options = {"checkpoint": tmp_path / "saved", "workers": 1}
    with budget("compiled-vertex", 5000):
        stopped = nuri.count(GRAPH, Mixed, expansion=forms[0], time_limit=0.02, **options)
    assert 0 < stopped.total < truth.total
    assert typed(nuri.count(GRAPH, Mixed, expansion=forms[1], **options)) == typed(truth)


class Sums:
    def expandable(self, s, delta):
        return len(s) < 3

    def relevant(self, s):
        return True

    def score(self, s):
        return sum(v for v in s)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["edge", "subset"])
def test_edges_and_subsets(name):
    tally = nuri.count(GRAPH, Sums, expansion=f"compiled-{name}")
    every = nuri.discover(GRAPH, Sums, expansion=name, all=True)
    assert tally.by_score == Counter(result.score for result in every)


@pytest.mark.slow
def test_python_scores_only_a_sample(monkeypatch):
    scored, rescored = [], FunctionExpansion.rescored
    monkeypatch.setattr(
        FunctionExpansion, "rescored", lambda self, s: scored.append(s) or rescored(self, s)
    )
    tally = nuri.count(GRAPH, Mixed, expansion="compiled-vertex", workers=1)
    assert 0 < len(scored) < tally.total / 2


@pytest.mark.slow
def test_a_compiled_form_that_differs_is_caught(monkeypatch):
    rescored = FunctionExpansion.rescored
    monkeypatch.setattr(
        FunctionExpansion, "rescored", lambda self, s: rescored(self, s) if len(s) < 4 else None
    )
    with pytest.raises(nuri.NuriError, match="but in Python it is not relevant"):
        nuri.count(GRAPH, Mixed, expansion="compiled-vertex")
