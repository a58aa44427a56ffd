"""`subset` and `compiled-subset`, on computations that nuri-sets has nothing like."""

import math
import shutil

import attrs
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri

import brute
from helpers import BUDGETS, ROOT, best, budget, graphs, scores, selections, ways

pytestmark = pytest.mark.kernels

FORMS = ["subset", "compiled-subset"]


@attrs.define(slots=False)
class Apart:
    """The heaviest independent sets. Those of three do not count, so maximal is a subtle thing."""

    expansion, maximal = "subset", True
    scale: int = nuri.option(1)

    def expandable(self, s, v):
        return v not in s.neighbors and s.graph.label(v) != "c"

    def relevant(self, s):
        return len(s) != 3

    def score(self, s):
        return int(s.weight) * self.scale

    def priority(self, s):
        return s.weight, len(s.candidates)

    def bound(self, s):
        return sum(int(s.graph.weights[v]) for v in s.span) * self.scale

    def bound_with(self, s, v):
        rest = s.candidates
        rest -= s.graph.adjacent[v]
        chosen = {u for u in rest if s.graph.label(u) == "a"}
        chosen |= rest | set(s)
        return sum(int(s.graph.weights[u]) for u in chosen) * self.scale

    def dominated(self, s, other):
        return 1000 + s.weight < other.weight


@pytest.mark.slow
@pytest.mark.parametrize("expansion", FORMS)
@settings(max_examples=60)
@given(
    graph=graphs(8, labels="aabc", weights=[1, 2, 5]),
    scale=st.sampled_from([1, 1, 2**51]),
    selection=selections(),
    way=ways(),
    work=BUDGETS,
)
def test_sets_that_are_not_connected(expansion, graph, scale, selection, way, work):
    labels, weights = (dict(graph.nodes(data=name)) for name in ("label", "weight"))
    allowed = [v for v in graph if labels[v] != "c"]
    wanted = {
        frozenset(x) for x in brute.subsets(allowed) if len(x) != 3 and not graph.subgraph(x).edges
    }
    results = [x for x in wanted if not any(x | {v} in wanted for v in set(graph) - x)]
    options = {"labels": labels, "weights": weights, "scale": scale, "expansion": expansion}
    with budget("compiled-subset", work):
        found = nuri.discover(graph, Apart, **options, **selection, **way)
    assert scores(found) == best([sum(map(weights.get, x)) * scale for x in results], selection)


@attrs.define
class Near:
    """Sets of up to four, within so many hops inside. Its bound reads every count."""

    expansion, lower_is_better = "subset", True
    reach: int = nuri.option(2)

    @property
    def hops(self):
        return self.reach

    def expandable(self, s, v):
        return len(s) < 4

    def relevant(self, s):
        for start in s:
            reached = {start}
            for _ in range(self.reach):
                reached |= {v for u in reached for v in s.graph.adjacent[u] if v in s}
            if len(reached) < len(s):
                return False
        return True

    def score(self, s):
        return -s.edge_count

    def bound_with(self, s, v):
        return -3 - min(3, s.span_degree(v))


@pytest.mark.slow
@pytest.mark.parametrize("expansion", FORMS)
@settings(max_examples=40)
@given(graph=graphs(9), reach=st.integers(1, 3), selection=selections(), work=BUDGETS)
def test_any_number_of_hops(expansion, graph, reach, selection, work):
    parts = map(graph.subgraph, brute.connected_vertex_sets(graph, range(1, 5)))
    truth = [part.number_of_edges() for part in parts if nx.diameter(part) <= reach]
    with budget("compiled-subset", work):
        found = nuri.discover(graph, Near, reach=reach, expansion=expansion, **selection)
    assert [-score for score in scores(found)] == best(truth, selection)


class Auditor(Near):
    """Loses results wherever a count is not that of the span."""

    def bound_with(self, s, v):
        graph, seed = s.graph, s.vertices[0]
        span = [u for u in range(graph.vertex_count) if u in s.span]
        near = [u for u in span if graph.has_edge(u, v)]
        counts = [len(s.span), len(s.candidates), s.span_degree(v), s.degree(v)]
        truth = [len(span), len(span) - len(s), len(near), sum(u in s for u in near)]
        for other in (seed, 0, v):
            counts += [s.span_shared(other, v), s.span_degree(other)]
            truth += [sum(graph.has_edge(other, u) for u in each) for each in (near, span)]
        return math.inf if counts != truth or v % 5 == 4 else None

    def relevant(self, s):
        return super().relevant(s) and all(v % 5 != 4 for v in s)


@pytest.mark.slow
@pytest.mark.parametrize("reach", [1, 2, 3])
def test_counts_are_exact_at_every_stage(reach):
    graph = nx.gnp_random_graph(22, 0.25, seed=reach)
    found = [nuri.discover(graph, Auditor, reach=reach, all=True, expansion=x) for x in FORMS]
    assert [x.vertices for x in found[0]] == [x.vertices for x in found[1]] != []


class Rainbow:
    """No two of a label, and no `hops`."""

    expansion = "subset"

    def expandable(self, s, v):
        return all(s.graph.label(u) != s.graph.label(v) for u in s)

    def relevant(self, s):
        return True

    def score(self, s):
        return len(s), s.edge_count

    def bound(self, s):
        return 3, 3 if len(s) == 1 else s.edge_count + 2


@pytest.mark.slow
def test_a_span_too_large_for_a_matrix(clock):
    graph = nx.path_graph(20_000)
    graph.add_edge(0, 2)
    labels = {v: "abc"[v] if v < 3 else "a" for v in graph}
    found = nuri.discover(graph, Rainbow, labels=labels, time_limit=200)
    assert (found.status, found.stats.expansion, scores(found)) == ("complete", FORMS[1], [(3, 3)])


def test_the_span_cannot_be_read_where_it_would_mislead():
    class Peeking(Rainbow):
        def relevant(self, s):
            return not s.candidates

    for form in FORMS:
        with pytest.raises(nuri.NuriError, match=r"(?i)only bound, bound_with"):
            nuri.discover([(0, 1)], Peeking, expansion=form)


@pytest.mark.parametrize("expansion", FORMS)
def test_a_stored_checkpoint_resumes(expansion, tmp_path):
    graph, path = (ROOT / "tests/fixtures" / x for x in ("graph-1.nuri", "subset-2.ckpt"))
    options = {"k": 4, "with_ties": True, "expansion": expansion}
    found = nuri.discover(graph, "plex", checkpoint=shutil.copy(path, tmp_path), **options)
    assert found.notes[0].startswith("Resumed")
    assert [x.vertices for x in found] == [
        x.vertices for x in nuri.discover(graph, "plex", **options)
    ]
