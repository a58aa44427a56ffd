"""A subgraph may have more ancestors than Python's stack has room for."""

import signal

import networkx as nx
import pytest

import nuri_core as nuri

from programs import imported

LENGTH = 1100
PROGRAM = """
import nuri_core as nuri

@nuri.fact
def total(s):
    try:
        return s.vertices[-1] + (total(s.parent) if s.parent else 0)
    except Exception:
        return -1

class Whole:
    expansion = "vertex"

    def expandable(self, s, delta):
        return s.vertices[0] == 0

    def relevant(self, s):
        return len(s) == s.graph.vertex_count

    @nuri.fact
    def steps(self, s):
        return self.steps(s.parent) + 1 if s.parent else 0

    def score(self, s):
        sets = len(s.neighbors) + len(s.common_neighbors)
        return s.edge_count, s.weight, s.edge_weight, sets, total(s), self.steps(s)
"""


def path(length):
    return nuri.Graph(nx.path_graph(length), weights=dict.fromkeys(range(length), 2))


def score_of_path(length, steps):
    return length - 1, 2 * length, length - 1, 0, sum(range(length)), steps


@pytest.mark.slow
@pytest.mark.parametrize("expansion", ["vertex", "edge", "compiled-vertex", "compiled-edge"])
def test_a_long_path(expansion, tmp_path):
    found = nuri.discover(path(LENGTH), imported(tmp_path, PROGRAM).Whole, expansion=expansion)
    assert found[0].score == score_of_path(LENGTH, LENGTH - 1 - expansion.endswith("edge"))


@pytest.mark.slow
@pytest.mark.parametrize("expansion", ["vertex", "edge"])
def test_a_long_path_from_a_checkpoint(expansion, tmp_path):
    class Interrupted(imported(tmp_path, PROGRAM).Whole):
        def relevant(self, s):
            if len(s) == LENGTH - 5 and stops:
                stops.pop()
                signal.raise_signal(signal.SIGINT)
            return super().relevant(s)

    stops, options = [1], {"expansion": expansion, "checkpoint": tmp_path / "saved", "workers": 1}
    assert nuri.discover(path(LENGTH), Interrupted, **options).status != "complete"
    found = nuri.discover(path(LENGTH), Interrupted, **options)
    assert found[0].score == score_of_path(LENGTH, LENGTH - 1 - (expansion == "edge"))


def test_a_fact_that_never_ends_is_an_error(tmp_path):
    class Endless(imported(tmp_path, PROGRAM).Whole):
        @nuri.fact
        def score(self, s):
            return self.score(s)

    with pytest.raises(nuri.NuriError, match=r"Endless\.score failed .* RecursionError"):
        nuri.discover(path(30), Endless, expansion="vertex")
