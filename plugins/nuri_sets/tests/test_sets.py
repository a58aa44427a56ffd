import json
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._hooks.registry import registry
from nuri_core.testing import check_computation, check_expansion

import brute
from helpers import BUDGETS, ROOT, best, budget, graphs, scores, selections, ways

pytestmark = pytest.mark.kernels

NAMES = ["plex", "near-clique", "heavy-clique", "biclique"]
OPTIONS = {"plex": "slack", "near-clique": "missing", "biclique": "min_side"}


def true_score(name, part, number):
    """None unless the induced subgraph meets the definition."""
    size, edges = len(part), part.number_of_edges()
    absent = size * (size - 1) // 2 - edges
    if name == "plex":
        fits = size >= 2 * number - 1 and all(size - d <= number for _, d in part.degree)
        return size if fits else None
    if name == "near-clique":
        return size if size >= number + 2 and absent <= number else None
    if name == "heavy-clique":
        return None if absent else part.size("weight")
    if not (nx.is_connected(part) and nx.is_bipartite(part)):
        return None
    a, b = map(len, nx.bipartite.sets(part))
    return edges if edges == a * b and min(a, b) >= number else None


def maximal_sets(name, graph, number):
    scored = {
        frozenset(x): true_score(name, graph.subgraph(x), number) for x in brute.subsets(graph)
    }
    found = {x: score for x, score in scored.items() if score is not None}
    return {x: score for x, score in found.items() if not any(x < other for other in found)}


@pytest.mark.parametrize(
    ("name", "expansion"),
    [
        *((name, "subset") for name in NAMES),
        *(
            pytest.param(x, "compiled-subset", marks=[pytest.mark.slow] * (x != "plex"))
            for x in NAMES
        ),
    ],
)
@settings(max_examples=50)
@given(
    graph=graphs(8, weights=[0.25, 1, 3, 8]),
    number=st.integers(1, 3),
    least=st.sampled_from([1, 1, 4]),
    containing=st.sampled_from([(), (), (0,), (0, 1)]),
    selection=selections(),
    way=ways(),
    work=BUDGETS,
)
def test_against_brute_force(
    name, expansion, graph, number, least, containing, selection, way, work
):
    containing = [v for v in containing if v in graph]
    every = maximal_sets(name, graph, number)
    truth = {x: score for x, score in every.items() if len(x) >= least and x >= set(containing)}
    options = {OPTIONS[name]: number} if name in OPTIONS else {}
    options |= {"min_size": least, "containing": containing, "expansion": expansion}
    with budget("compiled-subset", work):
        found = nuri.discover(graph, name, **options, **selection, **way)
    assert scores(found) == best(truth.values(), selection)
    assert [truth[frozenset(x.vertices)] for x in found] == scores(found)
    assert len({frozenset(x.vertices) for x in found}) == len(found)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_checks(name):
    computation = registry().get("computation", name)
    check_computation(computation, graphs=25)
    check_expansion(computation, reference="subset", graphs=8)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_forms_agree_on_rows_of_several_words(name):
    graph = nx.gnp_random_graph(260, 0.03, seed=3)
    graph.add_edges_from((0, v) for v in range(1, 260))
    found = [nuri.discover(graph, name, k=6, expansion=x) for x in ("subset", "compiled-subset")]
    assert scores(found[0]) == scores(found[1])


@pytest.mark.slow
def test_results_say_what_is_missing_and_which_side_is_which(cli, tmp_path):
    (tmp_path / "square.txt").write_text("a b\nb c\nc d\nd a\n")
    missing = cli("plex", "square.txt", "--json").json["results"][0]["missing_edges"]
    assert missing == [["a", "c"], ["b", "d"]]
    assert nuri.discover("square.txt", "near-clique", missing=2)[0].missing_edges == [
        ("a", "c"),
        ("b", "d"),
    ]
    assert nuri.discover("square.txt", "biclique")[0].sides == [["a", "c"], ["b", "d"]]
    assert "a-c" in cli("plex", "square.txt", "-o", "square.html").out
    assert "a-c" in (tmp_path / "square.html").read_text()
    assert "each weighs 1" in cli("heavy-clique", "square.txt").err
    with pytest.raises(nuri.InputError, match="between 1 and 2 is -1"):
        nuri.discover([(0, 1, 2), (1, 2, -1)], "heavy-clique")


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_disjoint_and_resumed(name, tmp_path, clock):
    graph = nuri.Graph(nx.les_miserables_graph())
    taken = [v for x in nuri.discover(graph, name, k=4, disjoint=True) for v in x.vertices]
    assert len(taken) == len(set(taken)) > 12
    options = {"k": 12, "checkpoint": tmp_path / "search.ckpt", "queue_memory": 3000}
    with budget("compiled-subset", 300):
        for run in range(500):
            form = ("subset", "compiled-subset")[run % 2]
            found = nuri.discover(
                graph, name, expansion=form, time_limit=0.002 * 1.1**run, **options
            )
            if found.status == "complete":
                break
    assert run > 0
    assert scores(found) == scores(nuri.discover(graph, name, k=12))


@pytest.mark.slow
def test_the_parts_of_a_large_clique_are_not_listed():
    graph = nx.disjoint_union(nx.complete_graph(90), nx.complete_bipartite_graph(40, 50))
    assert scores(nuri.discover(graph, "heavy-clique", k=2)) == [4005, 1]
    assert scores(nuri.discover(graph, "biclique", k=2)) == [2000]
    assert scores(nuri.discover(nx.complete_graph(90), "plex", all=True)) == [90]


@pytest.mark.slow
def test_a_hub_takes_little_memory():
    program = (
        "import clock, nuri_core as nuri, re\n"
        "edges = [(hub, v) for hub in (0, 1) for v in range(2, 100_000)]\n"
        "with clock.counting_steps():\n"
        "    found = nuri.discover(edges, 'plex', slack=3, k=3, time_limit=0.1, workers=1)\n"
        "print(found[0].score)\n"
        "print(int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) >> 10)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT / "tests/support")
    size, megabytes = map(int, printed.split())
    assert size == 5 and megabytes < 700


def test_someone_elses_plex_keeps_its_name(spawn, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Plex:\n expansion = 'vertex'\n def relevant(self, s): return len(s) == 2\n"
    )
    (tmp_path / "graph.txt").write_text("1 2\n")
    out, err = spawn("--load", "mine.py", "plex", "graph.txt", "-q").communicate()
    assert ("1, 2" in out, err) == (True, "")


def test_the_published_answers(shared):
    checked = 0
    for path, answers in json.loads((shared / "data/dense.json").read_text()).items():
        graph = nuri.read_graph(shared / "data" / path)
        for command, answer in answers.items():
            name, option, number = command.split()
            if answer["required"]:
                found = nuri.discover(graph, name, **{option[2:]: int(number)})
                assert (path, command, scores(found)) == (path, command, [answer["size"]])
                checked += 1
    assert checked > 20
