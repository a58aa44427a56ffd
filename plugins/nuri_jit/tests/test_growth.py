"""`compiled-vertex` and `compiled-edge` as strategies, and the change to them from Python."""

import linecache
import math
import re
import runpy
import shutil
from pathlib import Path

import attrs
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._bundled.strategies import promotion
from nuri_core._hooks.registry import registry
from nuri_core.testing import check_expansion
from nuri_densest import Densest

import brute
from helpers import BUDGETS, ROOT, best, budget, graphs, scores, selections, ways, write_edges
from programs import imported, sample_graph

pytestmark = pytest.mark.kernels


def users(name, folder="tests/support/users"):
    return runpy.run_path(ROOT / folder / f"{name}.py")[name.title().replace("_", "")]


PROGRAMS = {
    "team": users("team")(size=3),
    "enclave": users("enclave")(size=4),
    "hole": users("hole")(size=4),
    "rainbow": users("rainbow")(size=3),
    "backbone": users("backbone")(edges=3),
    "tight_clique": users("tight_clique")(),
    "heaviest_module": users("heaviest_module", "examples")(size=3),
    "heaviest_path": users("heaviest_path", "examples")(length=3),
    "densest": Densest(size=4),
}
SAMPLES = graphs(8, labels="abc", weights=[0.1, 0.2, 0.7, 3], most_edges=14)
LESMIS = nx.les_miserables_graph()


def read(graph):
    return nuri.Graph(
        graph, labels=dict(graph.nodes(data="label")), weights=dict(graph.nodes(data="weight"))
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", PROGRAMS)
@settings(max_examples=15)
@given(graph=SAMPLES, selection=selections(), way=ways(), work=BUDGETS)
def test_users_programs_give_pythons_scores(name, graph, selection, way, work):
    program, graph = PROGRAMS[name], read(graph)
    every = nuri.discover(graph, program, all=True, prune=False, expansion=program.expansion)
    with budget(compiled := f"compiled-{program.expansion}", work):
        found = nuri.discover(graph, program, expansion=compiled, **selection, **way)
    assert (scores(found), found.stats.expansion) == (best(scores(every), selection), compiled)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["densest", "backbone", "tight_clique"])
def test_the_contract(name):
    expansion = PROGRAMS[name].expansion
    check_expansion(PROGRAMS[name], f"compiled-{expansion}", reference=expansion, graphs=6)


@attrs.define
class Everything:
    def relevant(self, s):
        return True


@pytest.mark.slow
@settings(max_examples=40)
@given(
    graph=st.one_of(graphs(7, most_edges=9), graphs(5, directed=True, most_edges=9)), work=BUDGETS
)
def test_each_subgraph_is_made_once(graph, work):
    truths = {"vertex": brute.connected_vertex_sets, "edge": brute.connected_edge_sets}
    for name, truth in truths.items():
        with budget(f"compiled-{name}", work):
            options = {
                "all": True,
                "directed": graph.is_directed(),
                "expansion": f"compiled-{name}",
            }
            found = nuri.discover(graph, Everything, **options)
        listed = [sorted(x.vertices if name == "vertex" else x.edges) for x in found]
        wanted = [sorted(x if name == "vertex" else brute.edge_set(graph, x)) for x in truth(graph)]
        assert (sorted(listed), found.stats.candidates) == (sorted(wanted), len(wanted))


@attrs.define
class Cheapest:
    """Its scores soon outgrow a kernel's numbers, if `scale` is large."""

    expansion, lower_is_better = "vertex", True
    scale: int = nuri.option(1)

    def expandable(self, s, vertex):
        return len(s) < 3

    def relevant(self, s):
        return len(s) == 3

    def score(self, s):
        return sum(v**3 for v in s) * self.scale, s.graph.label(s.vertices[0])

    def bound(self, s):
        return math.inf if len(s) == 3 else self.score(s)

    def dominated(self, s, other):
        return self.score(s)[0] > self.score(other)[0]


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 10**17])
@pytest.mark.parametrize("expansion", ["vertex", "compiled-vertex"])
@settings(max_examples=15)
@given(graph=SAMPLES, k=st.integers(1, 4), way=ways(), work=BUDGETS)
def test_lower_is_better(scale, expansion, graph, k, way, work):
    triples = brute.connected_vertex_sets(graph, [3])
    truth = sorted((sum(v**3 for v in x) * scale, graph.nodes[min(x)]["label"]) for x in triples)
    with budget("compiled-vertex", work):
        found = nuri.discover(read(graph), Cheapest, k=k, scale=scale, expansion=expansion, **way)
    assert scores(found) == truth[:k]


@pytest.mark.slow
@pytest.mark.parametrize("selection", [{"k": 20}, {"with_ties": True}, {"k": 3, "disjoint": True}])
@pytest.mark.parametrize("name", ["enclave", "heaviest_path"])
def test_a_long_search_goes_on_compiled(name, selection, monkeypatch):
    monkeypatch.setattr(promotion, "_SUBGRAPHS_IN_PYTHON", 500)
    program, graph = PROGRAMS[name], nuri.Graph(LESMIS)
    found, again = (nuri.discover(graph, program, workers=2, **selection) for _ in range(2))
    python = nuri.discover(graph, program, expansion=program.expansion, **selection)
    assert (found.stats.expansion, python.stats.expansion) == (
        f"compiled-{program.expansion}",
        program.expansion,
    )
    assert (
        scores(found)[: 1 if "disjoint" in selection else None]
        == scores(python)[: 1 if "disjoint" in selection else None]
    )
    assert ([x.edges for x in found], found.stats.candidates) == (
        [x.edges for x in again],
        again.stats.candidates,
    )


@pytest.mark.slow
def test_a_small_search_and_a_new_value_compile_nothing(monkeypatch):
    small = nuri.discover(nx.karate_club_graph(), Densest, size=3)
    assert (small.stats.expansion, small.stats.compile_seconds) == ("vertex", 0)
    nuri.discover(LESMIS, PROGRAMS["rainbow"], expansion="compiled-vertex")
    monkeypatch.setattr("nuri_jit._program.emit_module", None)
    found = nuri.discover(sample_graph(), PROGRAMS["rainbow"], size=2, expansion="compiled-vertex")
    assert len(found[0].vertices) == 2


class Noisy(Densest):
    def score(self, s):
        print(end="")
        return s.edge_count


def test_what_cannot_be_compiled_goes_on_in_python(monkeypatch):
    monkeypatch.setattr(promotion, "_SUBGRAPHS_IN_PYTHON", 100)
    found = nuri.discover(LESMIS, Noisy, size=4)
    assert (scores(found), found.stats.expansion) == ([6], "vertex")
    assert f"test_growth.py, line {Noisy.score.__code__.co_firstlineno + 1}" in found.notes[0]
    monkeypatch.delitem(registry().parts("expansion"), "compiled-vertex")
    notes = nuri.discover(LESMIS, Densest, size=4, k=3, disjoint=True).notes
    assert sum("./plugins/nuri_jit" in note for note in notes) == 1


CELL = """import math
class Pairs:
    expansion = "vertex"
    def relevant(self, s):
        return len(s) == math.isqrt(4)
"""


@pytest.mark.slow
def test_a_class_needs_its_true_source(monkeypatch, tmp_path):
    names, graph = {"math": math, "__name__": "__main__"}, nx.path_graph(3)
    exec(compile("\n" + CELL.partition("\n")[2], "<cell 1>", "exec"), names)
    with pytest.raises(nuri.InputError, match="source of relevant cannot be found"):
        nuri.discover(graph, names["Pairs"], expansion="compiled-vertex")
    monkeypatch.setitem(linecache.cache, "<cell 1>", (0, None, CELL.splitlines(True), "<cell 1>"))
    assert len(nuri.discover(graph, names["Pairs"], all=True, expansion="compiled-vertex")) == 2
    edited = imported(tmp_path, CELL).Pairs
    (tmp_path / "program_0.py").write_text(CELL.replace("4", "9"))
    with pytest.raises(nuri.InputError, match="not what its file now says"):
        nuri.discover(graph, edited, expansion="compiled-vertex")


class Faulty(Densest):
    def score(self, s):
        return 10 // (s.edge_count - 3)

    bound = None


class Endless(Faulty):
    def score(self, s):
        while s.edge_count:
            pass


class Straying(Densest):
    def extensions(self, s):
        return range(-1, 6)


@pytest.mark.slow
def test_errors_stops_and_notes_are_pythons():
    options = {"size": 3, "expansion": "compiled-vertex"}
    with pytest.raises(nuri.NuriError, match=r"Faulty\.score failed on .* ZeroDivisionError"):
        nuri.discover(LESMIS, Faulty, **options)
    assert nuri.discover(LESMIS, Endless, time_limit=0.3, **options).status == "time_limit"
    assert "does not touch" in nuri.discover(nx.path_graph(9), Straying, **options).notes[0]


@pytest.mark.slow
def test_a_subgraph_too_deep_for_a_kernel():
    class Longest:
        expansion = "vertex"

        def extensions(self, s):
            return [s.vertices[-1] + 1] if s.vertices[0] == 0 and len(s) < 2010 else []

        def relevant(self, s):
            return len(s) > 2005

        def score(self, s):
            return len(s)

    assert scores(nuri.discover(nx.path_graph(2020), Longest, expansion="compiled-vertex")) == [
        2010
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["enclave", "backbone"])
def test_either_form_resumes_the_others_checkpoint(name, tmp_path, clock):
    program, graph = PROGRAMS[name], nuri.Graph(nx.karate_club_graph())
    forms = [program.expansion, f"compiled-{program.expansion}"]
    options = {"k": 9, "checkpoint": tmp_path / "search.ckpt", "queue_memory": 5000}
    with budget(forms[1], 100):
        for run in range(500):
            found = nuri.discover(
                graph, program, expansion=forms[run % 2], time_limit=0.001 * 1.1**run, **options
            )
            if found.status == "complete":
                break
    assert run > 1
    assert scores(found) == scores(nuri.discover(graph, program, k=9, expansion=forms[0]))


@pytest.mark.slow
@pytest.mark.parametrize("fixture", ["densest-1", "densest-2"])
def test_a_stored_checkpoint_resumes_compiled(fixture, tmp_path):
    graph, path = ROOT / "tests/fixtures/graph-1.nuri", ROOT / f"tests/fixtures/{fixture}.ckpt"
    options = {"size": 5, "k": 4, "with_ties": True}
    found = nuri.discover(
        graph,
        Densest,
        checkpoint=shutil.copy(path, tmp_path),
        expansion="compiled-vertex",
        **options,
    )
    assert found.notes[0].startswith("Resumed")
    truth = nuri.discover(graph, Densest, expansion="vertex", **options)
    assert [x.vertices for x in found] == [x.vertices for x in truth]


@pytest.mark.slow
def test_the_command_shows_its_source_and_works_on_dask(spawn, tmp_path):
    write_edges(tmp_path / "graph.txt", LESMIS)
    text = (ROOT / "tests/support/users/enclave.py").read_text()
    (tmp_path / "mine.py").write_text(
        text.replace("== self.size\n", "== self.size or s.graph.label(0) == 'x\\ny\"'\n", 1)
    )
    arguments = "--load mine.py enclave graph.txt --size 8 -v --executor dask --workers 1"
    out, err = spawn(*arguments.split()).communicate()
    assert f"{nuri.discover(LESMIS, PROGRAMS['enclave'], size=8)[0].score:.12g}" in out
    source = Path(re.search('"generated source".* path=(.*)', err)[1]).read_text()
    assert "def relevant(" in source and 'y"' not in source


def test_a_stopped_search_has_a_good_answer(shared, clock):
    graph = shared / "data/sparse/email-Eu-core.txt"
    assert nuri.discover(graph, Densest, size=15, time_limit=1)[0].score == 105
