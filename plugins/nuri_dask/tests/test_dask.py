import contextlib
import json
import operator
import os
import signal
import socket
import subprocess
import sys
import time
from unittest import mock

import networkx as nx
import psutil
import pytest
from distributed import Client

import nuri_core as nuri
from nuri_dask import _executor

from clock import counting_steps
from helpers import ROOT, budget, hard_graph, scores, write_edges


class Cluster:
    """A real scheduler and workers, each a process, on loopback."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.file = str(folder / "scheduler.json")
        self.scheduler = self.start("scheduler", "--port", "0")
        self.client = Client(scheduler_file=self.file, set_as_default=False, timeout=3600)
        self.address = self.client.scheduler.address

    def start(self, role, *arguments, **environment):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments]
        command += ["--host", "127.0.0.1", "--scheduler-file", self.file]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, **environment}
        process = subprocess.Popen(
            command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
        )
        self.processes.append(process)
        return process

    def add_worker(self, **environment):
        count = len(self.client.nthreads())
        worker = self.start("worker", "--nthreads", "1", "--no-nanny", **environment)
        self.client.wait_for_workers(count + 1)
        return worker

    def close(self):
        self.client.close(timeout=1)
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    made = Cluster(tmp_path)
    yield made
    made.close()


@pytest.fixture
def small_tasks():
    with (
        mock.patch.multiple(_executor, _KERNEL_CALLS=4, _PYTHON_SUBGRAPHS=500),
        budget("compiled-clique", 2000),
        budget("compiled-iso", 2000),
        budget("compiled-census", 20_000),
        budget("compiled-temporal", 2000),
        budget("compiled-temporal-census", 2000),
        budget("compiled-vertex", 2000),
        budget("compiled-subset", 20_000),
        mock.patch("nuri_clique._counting.CountingClique.budget", 1000),
    ):
        yield


@pytest.mark.slow
def test_the_local_scores_come_back_though_workers_die_and_join(cluster, small_tasks):
    graph = nuri.Graph(nx.gnp_random_graph(70, 0.5, seed=1), labels=list("xy" * 35))
    workers = [cluster.add_worker(), cluster.add_worker()]
    questions = [
        ("clique", {"k": 500}),
        ("census", {"size": 4, "labelled": True}),
        ("plex", {"k": 5, "expansion": "compiled-subset"}),
        ("clique", {"maximal": False, "count": True}),
        ("iso", {"query": "a:x - b - c:y - d - e - a", "k": 50}),
        ("patterns", {"edges": 5, "k": 5}),
        ("densest", {"size": 3, "with_ties": True}),
        ("densest", {"size": 5, "k": 30, "expansion": "compiled-vertex"}),
    ]
    for computation, options in questions:
        before = len(workers)

        def replace_a_worker(progress, before=before):
            if (
                len(workers) == before
                and progress.seconds > 0
                and any(cluster.client.processing().values())
            ):
                workers.append(cluster.add_worker())
                workers[-3].kill()

        ask = nuri.count if options.pop("count", False) else nuri.discover
        for _ in range(20):  # a short search may end before a worker is seen at work
            found = ask(
                graph, computation, scheduler=cluster.address, progress=replace_a_worker, **options
            )
            if len(workers) > before:
                break
        assert found.status == "complete"
        answer = operator.attrgetter("by_score") if ask is nuri.count else scores
        assert answer(found) == answer(ask(graph, computation, **options))
        assert len(workers) > before, computation
    rounds = nuri.discover(graph, "clique", k=2, disjoint=True, scheduler=cluster.client)
    assert scores(rounds)[0] == scores(nuri.discover(graph, "clique"))[0]
    assert set(rounds[0].vertices).isdisjoint(rounds[1].vertices)
    plugins = cluster.client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not any(name.startswith("nuri") for names in plugins.values() for name in names)


@pytest.mark.slow
def test_workers_tally_a_compiled_count(cluster, small_tasks):
    cluster.add_worker()
    graph, options = nuri.Graph(nx.karate_club_graph()), {"size": 4, "expansion": "compiled-vertex"}
    tally = nuri.count(graph, "densest", scheduler=cluster.address, **options)
    assert tally.by_score == nuri.count(graph, "densest", size=4, expansion="vertex").by_score


@pytest.mark.slow
def test_workers_follow_rows_in_time(cluster, small_tasks):
    cluster.add_worker()
    edges = list(nx.gnp_random_graph(30, 0.3, seed=1, directed=True).edges) * 3
    rows = [(u, v, {"time": n * n % 499, "amount": n}) for n, (u, v) in enumerate(edges)]
    graph, cycles = nuri.Graph(rows, directed=True), {"query": "a -[*2..4]-> a", "within": 200}
    for ask, name, options, answer in [
        (nuri.discover, "temporal", {**cycles, "score": "sum(edges.amount)", "k": 20}, scores),
        (nuri.discover, "temporal", {**cycles, "group_by": ["a"], "k": 20}, scores),
        (nuri.count, "temporal", cycles, operator.attrgetter("total")),
        (nuri.discover, "temporal-census", {"null": 2}, lambda found: [x.z for x in found]),
    ]:
        found = ask(graph, name, scheduler=cluster.address, **options)
        assert answer(found) and answer(found) == answer(ask(graph, name, **options))


@pytest.mark.slow
def test_a_worker_with_another_version_is_named(cluster, tmp_path):
    (tmp_path / "old/nuri_clique-0.0.1.dist-info").mkdir(parents=True)
    metadata = "Metadata-Version: 2.1\nName: nuri-clique\nVersion: 0.0.1\n"
    (tmp_path / "old/nuri_clique-0.0.1.dist-info/METADATA").write_text(metadata)
    cluster.add_worker(PYTHONPATH=str(tmp_path / "old"))
    with pytest.raises(nuri.InputError, match=r"worker tcp://127\S+ has nuri-clique 0\.0\.1"):
        nuri.discover([(1, 2)], "clique", scheduler=cluster.address)


@pytest.mark.slow
def test_a_worker_with_another_python_is_named(cluster, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/sitecustomize.py").write_text(
        "import platform\nplatform.python_version = lambda: '3.99.1'\n"
    )
    cluster.add_worker(PYTHONPATH=str(tmp_path / "other"))
    with pytest.raises(
        nuri.InputError, match=r"runs Python 3\.99\.1, and this search runs Python 3"
    ):
        nuri.discover([(1, 2)], "clique", scheduler=cluster.address)


@pytest.mark.slow
def test_a_lost_scheduler_leaves_the_best_so_far_and_a_checkpoint(cluster, tmp_path):
    cluster.add_worker()

    def kill(progress):
        if progress.candidates > 100:
            cluster.scheduler.kill()

    options = {"checkpoint": tmp_path / "c"}
    lost = nuri.discover(
        hard_graph(), "clique", scheduler=cluster.address, progress=kill, **options
    )
    assert (lost.status, len(lost)) == ("interrupted", 1)
    assert "scheduler was lost" in lost.notes[0]
    with counting_steps():
        resumed = nuri.discover(hard_graph(), "clique", time_limit=0.1, **options)
    assert resumed.stats.candidates >= lost.stats.candidates


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("nuri_dask._cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved, pytest.raises(nuri.InputError, match="cannot reach"):
        reserved.bind(("127.0.0.1", 0))
        nuri.discover([(1, 2)], "clique", scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.slow
def test_a_local_cluster_runs_a_loaded_file(spawn, tmp_path):
    graph = write_edges(tmp_path / "graph.txt", nx.karate_club_graph())
    (tmp_path / "weights.txt").write_text("".join(f"{v} {v % 7}\n" for v in range(34)))
    command = ["--load", ROOT / "examples/heaviest_module.py", "heaviest-module", graph]
    command += ["--weights", "weights.txt", "--size", 4, "-k", 3, "--json"]
    runs = [spawn(*command, *more) for more in ([], ["--executor", "dask", "--workers", 1])]
    local, remote = (
        [x["score"] for x in json.loads(run.communicate()[0])["results"]] for run in runs
    )
    assert len(local) == 3
    assert remote == local


@pytest.mark.slow
def test_a_local_cluster_listens_on_loopback_and_ends_on_ctrl_c(spawn, tmp_path):
    graph = write_edges(tmp_path / "graph.txt", hard_graph())
    options = ["--executor", "dask", "--workers", 1, "--checkpoint", "c", "--checkpoint-every", 0.2]
    process = spawn("clique", graph, *options, "--json", "-v", start_new_session=True)
    assert any("checkpoint saved" in line for line in process.stderr)
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    hosts = {x.laddr.ip for each in family for x in each.net_connections() if x.status == "LISTEN"}
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate()
    assert hosts == {"127.0.0.1"}
    assert (process.returncode, json.loads(out)["status"]) == (130, "interrupted")
    assert "Traceback" not in err
    for each in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            while each.status() != psutil.STATUS_ZOMBIE:  # for ever, if it was left running
                time.sleep(0.01)
