"""A stop ends any work, however long that would take. benchmarks/stopping.py says how soon."""

import functools
import os
import pickle
import signal
import threading
import time

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core._hooks.registry import Part, registry
from nuri_core._run.driver import Driver
from nuri_core.patterns import orbits_if_minimal
from nuri_core.plugin import Description, Expansion, Step

from helpers import budget, hard_graph, scores, write_edges

TRIANGLES = [(3 * n + a, 3 * n + b) for n in range(4000) for a, b in ((0, 1), (1, 2), (0, 2))]


def forever(*_):
    while True:
        try:
            time.sleep(0.001)
        except Exception:
            continue


class Pairs:
    expansion = "vertex"

    def relevant(self, s):
        return True

    def score(self, s):
        return len(s)


def stops():
    """Options and a trigger, for each way to stop."""
    by_signal = [
        pytest.param({}, lambda x=x: os.kill(os.getpid(), x), "interrupted", id=x.name)
        for x in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    ]
    cases = [pytest.param({"time_limit": 1}, None, "time_limit", id="limit"), *by_signal]
    return pytest.mark.parametrize(("options", "trigger", "status"), cases, indirect=["trigger"])


@pytest.fixture
def trigger(request):
    return request.param or functools.partial(request.getfixturevalue("clock").advance, 2)


@stops()
@pytest.mark.parametrize("function", ["prepare", "initialize", "fill", "expandable"])
def test_a_users_function_that_never_ends(function, options, trigger, status):
    def stuck(*_):
        trigger()
        forever()

    members = {function: stuck}
    if function in ("initialize", "fill"):
        members = {"indexes": [type("Stuck", (nuri.VertexIndex,), members)]}
    found = nuri.discover([(0, 1)], type("Mine", (Pairs,), members), **options)
    assert (found.status, scores(found)) == (status, [1] if function == "expandable" else [])


def test_an_index_is_stopped_on_any_thread_and_not_kept_half_built(clock):
    class Slow(nuri.VertexIndex):
        def initialize(self, vertex):
            clock.advance(0.01)

    graph, found = nuri.Graph(TRIANGLES), []
    computation = type("Mine", (Pairs,), {"indexes": [Slow]})
    thread = threading.Thread(
        target=lambda: found.append(nuri.discover(graph, computation, time_limit=0.05))
    )
    thread.start()
    thread.join()
    assert (found[0].status, graph._indexes) == ("time_limit", {})


def test_a_step_that_was_given_up_is_in_the_checkpoint(tmp_path, clock):
    class Mine(Pairs):
        stuck = True

        def expandable(self, s, vertex):
            if Mine.stuck:
                clock.advance(1)
                forever()
            return True

    options = {"checkpoint": tmp_path / "c", "all": True}
    assert scores(nuri.discover(nx.path_graph(3), Mine, time_limit=0.05, **options)) == [1, 1, 1]
    Mine.stuck = False
    assert scores(nuri.discover(nx.path_graph(3), Mine, **options)) == [3, 2, 2, 1, 1, 1]


@stops()
@pytest.mark.parametrize("method", ["roots", "expand"])
def test_a_kernel_that_does_not_return_is_left_behind(
    method, options, trigger, status, monkeypatch
):
    release = threading.Event()

    class Stuck(Expansion):
        compiled = True

        def roots(self, cutoff):
            self.work_on("roots")
            return Step([(1, 0, None)], [(5, 5, None)])

        def expand(self, node, cutoff, budget):
            self.work_on("expand")

        def describe(self, found):
            return Description([0])

        def work_on(self, name):
            if name == method:
                trigger()
                release.wait()

    monkeypatch.setattr("nuri_core._run.supervisor._LARGE_GRAPH", 0)
    monkeypatch.setitem(registry().parts("expansion"), "stuck", Part(Stuck, "", ""))
    found = nuri.discover([(0, 1)], Pairs, expansion="stuck", **options)
    release.set()
    expected = ([], None) if method == "roots" else ([1], 5)
    assert (found.status, scores(found), found.bound) == (status, *expected)


def test_the_rounds_of_disjoint_stop_and_resume(tmp_path, clock):
    options = {"k": 400, "disjoint": True, "checkpoint": tmp_path / "c"}
    graph = nuri.Graph(TRIANGLES[:1200])
    stopped = nuri.discover(graph, "clique", time_limit=0.02, **options)
    assert stopped.status == "time_limit"
    assert len(stopped) < 400
    found = nuri.discover(graph, "clique", **options)
    assert (found.status, scores(found)) == ("complete", [3] * 400)
    assert len({v for result in found for v in result.vertices}) == 1200
    assert [x.vertices for x in found[: len(stopped) - 1]] == [x.vertices for x in stopped[:-1]]


def test_a_search_stopped_before_it_began_leaves_its_checkpoint_alone(tmp_path):
    class Mine(Pairs):
        stuck = False

        def prepare(self, graph):
            if Mine.stuck:
                signal.raise_signal(signal.SIGTERM)
                forever()

    nuri.discover([(0, 1)], Mine, checkpoint=tmp_path / "c")
    Mine.stuck, saved = True, (tmp_path / "c").read_bytes()
    assert nuri.discover([(0, 1)], Mine, checkpoint=tmp_path / "c").status == "interrupted"
    assert nuri.discover([(0, 1)], Mine, checkpoint=tmp_path / "new").status == "interrupted"
    assert (tmp_path / "c").read_bytes() == saved
    assert not (tmp_path / "new").exists()


def test_results_that_there_is_no_time_to_describe_are_described_when_read(clock):
    described = []

    class Mine(Pairs):
        def describe(self, s):
            described.append(s)
            clock.advance(0.05)
            return {"first": s.vertices[0]}

    found = nuri.discover(nx.complete_graph(9), Mine, all=True, time_limit=3)
    assert len(described) < len(found) == 511
    assert [x.rank for x in found] == list(range(1, 512))
    assert (found[-1].first, found.status) == (8, "complete")
    assert scores(pickle.loads(pickle.dumps(found._results))) == scores(found)


def test_an_ignored_hangup_stays_ignored(spawn, tmp_path):
    graph = write_edges(tmp_path / "graph.txt", hard_graph())
    ignore = lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)  # noqa: E731
    process = spawn("clique", graph, "--json", "-v", preexec_fn=ignore)
    assert any("search started" in line for line in process.stderr)
    process.send_signal(signal.SIGHUP)
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert process.returncode == 130  # a hangup gives 1


def spider(legs, last_label=0):
    """Its code starts at the centre, which has the least label."""
    code = []
    for leg in range(legs):
        label = 2 + last_label * (leg == legs - 1)
        code += [(0, 2 * leg + 1, 0, 0, 1), (2 * leg + 1, 2 * leg + 2, 1, 0, label)]
    return tuple(code)


def windmill(blades):
    """Triangles that share the vertex 2."""
    edges = [(0, 1), (1, 2), (2, 0)]
    edges += [e for n in range(3, 2 * blades, 2) for e in ((2, n), (n, n + 1), (n + 1, 2))]
    return tuple((*edge, 0, 0, 0) for edge in edges)


def test_orbits_do_not_list_symmetries():
    """Each of these has more than 10**18."""
    assert orbits_if_minimal(spider(30)) == [0, *[1, 2] * 30]
    assert orbits_if_minimal(spider(30, 1)) == [0, *[1, 2] * 29, 59, 60]
    assert orbits_if_minimal(spider(30, -1)) is None
    assert orbits_if_minimal(windmill(25)) == [0, 0, 2] + [0] * 48


@pytest.mark.slow
def test_a_stopped_search_for_large_patterns_has_some(monkeypatch, clock):
    graph = nx.gnm_random_graph(300, 900, seed=1)
    nx.set_node_attributes(graph, {v: "abc"[v % 3] for v in graph}, "label")

    def stop_at_a_result(progress):
        if progress.best is not None:
            signal.raise_signal(signal.SIGINT)

    with budget("compiled-patterns", 20_000):
        found = nuri.discover(graph, "patterns", edges=12, k=3, progress=stop_at_a_result)
    assert found.status == "interrupted"
    assert {len(result.edges) for result in found} == {12}
    assert found.bound >= found[0].support
    query, images = nx.Graph(found[0].edges), []
    for x in query:
        nx.set_node_attributes(query, dict(enumerate(found[0].labels)), "label")
        fitting = [v for v in graph if graph.nodes[v]["label"] == query.nodes[x]["label"]]
        query.nodes[x]["label"] += "!"
        marked = ([y["label"] + "!" * (u == v) for u, y in graph.nodes.items()] for v in fitting)
        loaded = nuri.Graph(graph)
        images.append(
            sum(bool(nuri.discover(loaded, "iso", query=query, labels=y)) for y in marked)
        )
    assert found[0].support == min(images)


@pytest.mark.parametrize("where", [(), ("--where", "a.degree < b.degree")])
@pytest.mark.parametrize("when", ["_search_rounds", "_search"], ids=["searching", "writing"])
def test_a_signal_leaves_time_for_only_the_best_results(
    when, where, cli, tmp_path, monkeypatch, clock
):
    write_edges(tmp_path / "g.txt", nx.gnp_random_graph(40, 0.5, seed=1))
    arguments = "iso", "g.txt", "--query", "a - b - c", *where, "--all", "--json"
    every = [x["score"] for x in cli(*arguments).json["results"]]
    monkeypatch.setattr("nuri_core._cli.writing._SECONDS_AFTER_STOP", 0)
    original = getattr(Driver, when)

    def signalled(driver, *given):
        done = original(driver, *given)
        driver.outcome.proven = when == "_search"
        signal.raise_signal(signal.SIGINT)
        return done

    monkeypatch.setattr(Driver, when, signalled)
    run = cli(*arguments, "-o", "out.json")
    assert (run.status, run.json["status"]) == (130, "interrupted")
    assert [x["score"] for x in run.json["results"]] == every[:100]
    assert f"only the best 100 of the {len(every):,} results" in run.json["notes"][0]
    assert run.json["bound"] == (every[99] if when == "_search" else None)
    assert (tmp_path / "out.json").read_text() == run.out
