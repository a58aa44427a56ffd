"""`check_computation` on planted mistakes."""

import math
import sys

import attrs
import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core.testing import check_computation
from nuri_densest import Densest

from helpers import write_edges


class OnlyDense(Densest):
    def expandable(self, s, v):
        return len(s) < self.size and s.degree(v) >= min(len(s), 2)


class OnlyPaths(Densest):
    def extensions(self, s):
        return s.graph.adjacent[s.vertices[-1]]


class LastScores(Densest):
    def score(self, s):
        return s.degree(s.vertices[-1])


class FirstDecides(Densest):
    def relevant(self, s):
        return len(s) == self.size and s.graph.label(s.vertices[0]) == "a"


class Stateful(Densest):
    """Its data gives the translator one value, and Python another."""

    def prepare(self, graph):
        self.table = Shifting()

    def score(self, s):
        return s.edge_count - self.table.value


class Shifting:
    def __getattr__(self, name):
        return int("nuri_jit" in sys._getframe(1).f_code.co_filename)


@attrs.define
class Plex:
    expansion, hops, maximal = "subset", 2, True
    size: int = nuri.option()

    def expandable(self, s, v):
        need = len(s) - 1
        return s.degree(v) >= need and all(s.degree(u) + s.graph.has_edge(u, v) >= need for u in s)

    def relevant(self, s):
        return len(s) >= 3

    def score(self, s):
        return len(s)

    def bound_with(self, s, v):
        return s.span_degree(v) + 2


class Connected(Plex):
    def expandable(self, s, v):
        return not s or s.degree(v) > 0


class TooTight(Plex):
    def bound_with(self, s, v):
        return s.span_degree(v) + 1


class TooLocal(Plex):
    hops = 1


class TooEager(Plex):
    def always_fits(self, s, v):
        return s.degree(v) == len(s)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("computation", "message", "edges"),
    [
        (OnlyDense, "expandable refuses the step", 4),
        (OnlyPaths, "extensions leaves out the step", 3),
        (LastScores, "score depends on the order", 3),
        (FirstDecides, "relevant depends on the order", 3),
        (Stateful, "The compiled form differs", 3),
        (Connected, "a refusal is final", 2),
        (TooTight, "bound_with gives 2", 2),
        (TooLocal, "hops is 1, which cuts off", 2),
        (TooEager, "always_fits is true", 3),
    ],
)
def test_a_mistake_is_shown_on_a_small_graph(computation, message, edges):
    with pytest.raises(AssertionError, match=message) as fault:
        check_computation(computation(size=4))
    assert str(fault.value).partition("edges = ")[2].partition("\n")[0].count("(") <= edges + 1


class Heaviest(Densest):
    """Its bound has no margin, and adds in another order than its score."""

    def score(self, s):
        return s.weight

    def bound(self, s):
        most = max(s.graph.weights.tolist())
        return (self.size - len(s)) * most + math.fsum(s.graph.weights[v] for v in s)


@pytest.mark.slow
def test_sound_computations_pass():
    check_computation(Plex(size=1), graphs=40)
    check_computation(Heaviest(size=3), weights=(0.1, 0.102), labels=["x", "y", "z"], graphs=40)


@pytest.mark.slow
@pytest.mark.parametrize("expansion", ["vertex", "compiled-vertex"])
def test_a_bound_that_rounds_down_loses_no_tie(expansion):
    options = {"weights": [0.1] * 12, "size": 9, "with_ties": True, "expansion": expansion}
    assert len(nuri.discover(nx.path_graph(12), Heaviest, **options)) == 4
    assert len(nuri.discover(nx.path_graph(12), Heaviest, **options | {"weights": [0.7] * 12})) == 4


@pytest.mark.slow
def test_the_command_samples_the_users_graph(spawn, tmp_path):
    write_edges(tmp_path / "graph.txt", nx.les_miserables_graph())
    (tmp_path / "mine.py").write_text(
        "from nuri_densest import Densest\n"
        "class Hasty(Densest):\n def bound(self, s): return s.edge_count + 1\n"
    )
    process = spawn("--load", "mine.py", "check", "hasty", "graph.txt", "--size", 3)
    out = process.communicate()[0]
    assert (process.returncode, out[:11]) == (1, "bound gives")
    assert any(name in out for name in nx.les_miserables_graph())
