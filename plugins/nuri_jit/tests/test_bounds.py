"""Searches with derived bounds."""

import logging
import random

import networkx as nx
import pytest
from additive import CLASSES, Additive, Cheap, Cliques, Scattered

import nuri_core as nuri
from nuri_core._bundled.strategies import promotion
from nuri_core.testing import check_computation
from nuri_jit._bounds import derived

from soak.bounds import trial
from soak.searching import stopping_after

pytestmark = pytest.mark.kernels


def weighted(count=300, degree=4):
    source, chance = nx.barabasi_albert_graph(count, degree, seed=1), random.Random(1)
    return nuri.Graph(list(source.edges), weights={v: chance.randint(-50, 50) for v in source})


@pytest.mark.slow
@pytest.mark.parametrize("cls", CLASSES)
def test_bounds_change_no_answer(cls, seed, tmp_path):
    for number in range(40):
        trial(random.Random(seed + number), tmp_path, [cls])


@pytest.mark.slow
def test_a_small_module_is_proven_from_few_candidates(caplog):
    graph = weighted(200, 3)
    with caplog.at_level(logging.INFO, "nuri"):
        found = nuri.discover(graph, Additive, size=5, expansion="compiled-vertex")
    every = nuri.discover(graph, Additive, size=5, expansion="compiled-vertex", prune=False)
    assert found[0].score == every[0].score
    assert found.stats.candidates * 10 < every.stats.candidates
    assert "score is a sum over vertices; at most 5 vertices" in caplog.text


@pytest.mark.slow
def test_nodes_that_python_made_get_a_bound(monkeypatch):
    monkeypatch.setattr(promotion, "_SUBGRAPHS_IN_PYTHON", 1)
    graph = weighted()
    with stopping_after(2):
        found = nuri.discover(graph, Additive, size=40, workers=1)
    assert found.stats.expansion == "compiled-vertex"
    assert found[0].score <= found.bound <= sum(sorted(graph.weights)[-40:])


@pytest.mark.slow
def test_the_check_finds_a_bound_that_is_too_low(monkeypatch):
    check_computation(Additive, graphs=5)
    monkeypatch.setattr(derived._Terms, "best", lambda *_: 0.0)
    with pytest.raises(AssertionError, match="compiled form differs"):
        check_computation(Additive, graphs=5)


@pytest.mark.slow
def test_required_vertices_bound_the_size():
    options = {"size": 30, "needs": 8, "per_size": 1.0, "per_weight": 0.0, "salt": 1}
    with stopping_after(8):
        found = nuri.discover(weighted(), Cheap, expansion="compiled-vertex", workers=1, **options)
    assert 8 <= found.bound <= 16


@pytest.mark.slow
@pytest.mark.parametrize(("cls", "miss"), [(Scattered, "sparse"), (Cliques, "score")])
def test_seeds_that_wait_have_a_bound(cls, miss):
    with stopping_after(0):
        found = nuri.discover(weighted(), cls, size=20, miss=miss, expansion="compiled-subset")
    assert found.status == "interrupted"
    assert found.bound > 0
