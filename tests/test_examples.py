import runpy

import attrs
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core.plugin import MemoryQueue
from nuri_core.testing import check_computation, check_expansion, check_queue
from nuri_densest import Densest

import brute
from helpers import ROOT, best, graphs, scores, selections, write_edges

Module = runpy.run_path(ROOT / "examples/heaviest_module.py")["HeaviestModule"]
Path = runpy.run_path(ROOT / "examples/heaviest_path.py")["HeaviestPath"]
Motifs = runpy.run_path(ROOT / "examples/motifs.py")["Motifs"]
WEIGHTS = [-2, -0.1, 0.1, 0.2, 3]
SIZES = st.integers(1, 4)


@given(graphs(7), SIZES, selections())
def test_densest(graph, size, selection):
    truth = [
        graph.subgraph(x).number_of_edges() for x in brute.connected_vertex_sets(graph, [size])
    ]
    assert scores(nuri.discover(graph, "densest", size=size, **selection)) == best(truth, selection)


@pytest.mark.slow
@given(graphs(7), SIZES)
def test_each_disjoint_result_of_a_users_computation_is_the_best_left(graph, size):
    left = brute.connected_vertex_sets(graph, [size])
    for result in nuri.discover(graph, "densest", size=size, k=9, disjoint=True):
        assert tuple(sorted(result.vertices)) in left
        assert result.score == max(graph.subgraph(x).number_of_edges() for x in left)
        left = [x for x in left if set(x).isdisjoint(result.vertices)]
    assert not left


@given(graphs(7, weights=WEIGHTS), SIZES, selections())
def test_heaviest_module(graph, size, selection):
    sets = brute.connected_vertex_sets(graph, [size])
    truth = [brute.total(graph.nodes[v]["weight"] for v in x) for x in sets]
    assert scores(nuri.discover(graph, Module(size=size), **selection)) == best(truth, selection)


@given(graphs(6, weights=WEIGHTS, most_edges=10), SIZES, selections())
def test_heaviest_path(graph, length, selection):
    paths = brute.matches(graph, nx.path_graph(length + 1), induced=False)
    truth = [brute.total(graph.edges[e]["weight"] for e in edges) for _, edges in paths]
    assert scores(nuri.discover(graph, Path(length=length), **selection)) == best(truth, selection)


@settings(max_examples=50)
@given(graphs(6, labels="ab", most_edges=8), st.integers(1, 3), selections())
def test_motifs(graph, edges, selection):
    truth = [
        len({brute.edge_set(graph, [(x[u], x[v]) for u, v, _ in form[1]]) for x in orders})
        for form, orders in brute.embeddings(graph, edges).items()
        if len(form[1]) == edges
    ]
    assert scores(nuri.discover(graph, Motifs(edges=edges), **selection)) == best(truth, selection)


def test_a_users_computation_gets_the_rest_for_free(cli, tmp_path, clock):
    write_edges(tmp_path / "graph.txt", nx.karate_club_graph())
    (tmp_path / "job.toml").write_text(
        'computation = "densest"\ngraph = "graph.txt"\nk = 2\n[options]\nsize = 6\n'
    )
    assert "Vertices in each subgraph" in cli("densest", "--help").out
    saving = ["--checkpoint", "c", "--queue-memory", "20KB", "--json"]
    stopped = cli("run", "job.toml", "--time-limit", 0.004, *saving).json
    resumed = cli("densest", "graph.txt", "--size", 6, "-k", 2, *saving).json
    assert (stopped["status"], resumed["status"]) == ("time_limit", "complete")
    assert resumed["stats"]["spilled"]
    seen = []
    unbroken = nuri.discover("graph.txt", "densest", size=6, k=2, progress=seen.append)
    assert [x["score"] for x in resumed["results"]] == scores(unbroken) == [14, 12]
    assert seen[-1].candidates


@pytest.mark.slow
@pytest.mark.parametrize("expansion", ["vertex", "edge", "pattern"])
def test_the_papers_strategies_keep_the_contract(expansion):
    chosen = {"vertex": Module(size=3), "edge": Path(length=2), "pattern": Motifs(edges=2)}
    check_expansion(chosen[expansion], graphs=12)


@pytest.mark.slow
def test_a_wrong_bound_is_shown_on_the_smallest_graph():
    @attrs.define
    class Hasty(Densest):
        def bound(self, s):
            return s.edge_count + self.size - len(s)

    with pytest.raises(
        AssertionError, match=r"(?s)bound gives 2 .*edges = \[(\(\d, \d\)(, )?){3}\]"
    ):
        check_computation(Hasty(size=3))


@pytest.mark.slow
def test_a_wrong_dominated_is_shown():
    @attrs.define
    class Hasty(Densest):
        def dominated(self, s, other):
            return s.edge_count < other.edge_count

    with pytest.raises(AssertionError, match="dominated prunes"):
        check_computation(Hasty(size=2))


@pytest.mark.slow
def test_a_check_that_saw_no_result_fails():
    with pytest.raises(AssertionError, match="nothing was checked"):
        check_computation(Densest(size=30), graphs=5)


def test_a_queue_that_reorders_ties_fails_its_contract():
    class Reversing(MemoryQueue):
        def push(self, nodes):
            super().push(nodes[::-1])

    with pytest.raises(AssertionError, match="expected"):
        check_queue(Reversing)
