"""Each write fails in turn. No run loses its results, or says `complete` wrongly."""

import json
import os
import resource
import subprocess
from unittest import mock

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_diskqueue import _stores

from helpers import hard_graph, scores, write_edges

FULL = OSError(28, "No space left on device")
SPILLING = ["--expansion", "vertex", "--no-maximal", "--no-priority", "--queue-memory", "20KB"]


@pytest.fixture(autouse=True)
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", nx.gnp_random_graph(30, 0.6, seed=1))


@pytest.fixture
def truth(graph):
    return [len(max(nx.find_cliques(nx.read_edgelist(graph)), key=len))]


def scores_in(text):
    return [result["score"] for result in json.loads(text)["results"]]


def failing_for(name):
    def replace(draft, target):
        if target.name == name:
            raise FULL
        os.replace(draft, target)

    return mock.patch("pathlib.Path.replace", replace)


def test_the_last_checkpoint(cli, tmp_path, truth):
    with failing_for("c"):
        run = cli("clique", "graph.txt", "--checkpoint", "c", "--json", "-o", "out.json")
    assert (run.status, run.json["status"], scores_in(run.out)) == (1, "complete", truth)
    assert (tmp_path / "out.json").read_text() == run.out
    assert run.err.count("Cannot write c (No space left") == 1


def test_a_checkpoint_on_the_way(cli, tmp_path, clock):
    write_edges(tmp_path / "hard.txt", hard_graph())
    with failing_for("c"):
        run = cli("clique", "hard.txt", "--checkpoint", "c", "--checkpoint-every", 0.01, "--json")
    assert (run.status, run.json["status"]) == (1, "interrupted")
    assert run.json["bound"] > scores_in(run.out)[0] > 20
    assert "Saved" not in run.err


def test_in_python_the_error_carries_the_results(graph, tmp_path, truth):
    with failing_for("c"), pytest.raises(nuri.NuriError, match="No space") as caught:
        nuri.discover(graph, "clique", checkpoint=tmp_path / "c")
    assert scores(caught.value.results) == truth


@pytest.mark.slow
@pytest.mark.parametrize("queue", ["FileStore", "DiskcacheStore"])
@pytest.mark.parametrize("writes", [0, 7, 150])
def test_the_spill_disk(queue, writes, cli, monkeypatch):
    store, count = getattr(_stores, queue), iter(range(writes))
    write = store._write

    def failing(self, data):
        if next(count, None) is None:
            raise FULL
        return write(self, data)

    name = {"FileStore": "virtual", "DiskcacheStore": "diskcache"}[queue]
    command = ["clique", "graph.txt", *SPILLING, "--queue", name, "--all", "--json"]
    command[command.index("20KB")] = "2KB"
    with monkeypatch.context() as patch:
        patch.setattr(store, "_write", failing)
        stopped = cli(*command, "--checkpoint", "c")
    assert (stopped.status, stopped.json["status"]) == (1, "interrupted")
    assert stopped.json["results"]
    assert "cannot spill" in stopped.err
    assert cli(*command, "--checkpoint", "c").json["results"] == cli(*command).json["results"]


def test_a_spilled_queue_that_is_gone_is_not_saved_as_whole(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(_stores.FileStore, "_read", mock.Mock(side_effect=FileNotFoundError))
    run = cli("clique", "graph.txt", *SPILLING, "--checkpoint", "c", "--json")
    assert (run.status, run.json["status"], run.json["bound"]) == (1, "interrupted", None)
    assert run.json["results"]
    assert not (tmp_path / "c").exists()


def test_running_out_of_memory(cli, monkeypatch):
    monkeypatch.setattr(_stores.FileStore, "_write", mock.Mock(side_effect=MemoryError))
    run = cli("clique", "graph.txt", *SPILLING, "--json")
    assert (run.status, run.json["status"]) == (1, "interrupted")
    assert run.json["results"]


def test_the_index_cache(cli, monkeypatch, tmp_path):
    command = ["iso", "graph.txt", "--query", "a - b - c", "--expansion", "edge", "--json"]
    expected = cli(*command).json["results"]
    monkeypatch.setattr("nuri_core._bundled.index_cache.SLOW_SECONDS", 0)
    monkeypatch.setenv("NURI_CACHE_DIR", str(tmp_path / "graph.txt"))
    run = cli(*command)
    assert (run.status, run.json["results"]) == (0, expected)


def test_the_output_file(cli, truth):
    with failing_for("out.csv"):
        run = cli("clique", "graph.txt", "-o", "out.csv", "--json")
    assert (run.status, scores_in(run.out)) == (1, truth)
    assert "Cannot write out.csv" in run.err
    assert "Wrote" not in run.err


def test_a_real_limit_on_the_size_of_files(spawn, cli, truth):
    cli("clique", "graph.txt")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    process = spawn(
        "clique", "graph.txt", "--checkpoint", "c", "-o", "o.csv", "--json", preexec_fn=limit
    )
    out, err = process.communicate()
    assert (process.returncode, scores_in(out)) == (1, truth)
    assert "Cannot write c " in err
    assert "Cannot write o.csv" in err


def spoil(descriptor, how):
    def before_start():
        if how == "closed":
            os.close(descriptor)
        elif how == "full":
            os.dup2(os.open("/dev/full", os.O_WRONLY), descriptor)
        else:
            reading, writing = os.pipe()
            os.close(reading)
            os.dup2(writing, descriptor)

    return before_start


@pytest.mark.parametrize("how", ["closed", "full", "broken"])
@pytest.mark.parametrize("descriptor", [1, 2])
def test_a_standard_stream(descriptor, how, spawn, tmp_path, truth):
    command = ["clique", "graph.txt", "--expansion", "vertex", "-v", "--json", "-o", "out.json"]
    process = spawn(*command, preexec_fn=spoil(descriptor, how))
    out, err = process.communicate()
    assert scores_in((tmp_path / "out.json").read_text()) == truth
    assert process.returncode == ((descriptor, how) == (1, "full"))
    assert scores_in(out) == truth if descriptor == 2 else "Traceback" not in err


@pytest.mark.parametrize(
    ("descriptor", "how", "status", "told"),
    [(0, "closed", 2, "input is closed"), (1, "closed", 1, "Give -o"), (1, "full", 1, "1      3")],
)
def test_a_standard_stream_that_is_needed(descriptor, how, status, told, spawn):
    options = {"stdin": subprocess.PIPE, "preexec_fn": spoil(descriptor, how)}
    process = spawn("clique", "-", "--expansion", "vertex", **options)
    err = process.communicate("1 2\n2 3\n1 3\n")[1]
    assert process.returncode == status
    assert told in err
    assert "Traceback" not in err


@pytest.mark.parametrize("queue", ["virtual", "diskcache"])
def test_a_dollar_in_a_folders_name_is_a_dollar(queue, cli, monkeypatch, tmp_path, truth):
    monkeypatch.setenv("WHERE", "elsewhere")
    run = cli("clique", "graph.txt", *SPILLING, "--queue", queue, "--spill-dir", "$WHERE", "--json")
    assert run.json["stats"]["spilled"]
    assert scores_in(run.out) == truth
    assert sorted(x.name for x in tmp_path.rglob("*")) == ["$WHERE", "graph.txt"]


@pytest.mark.parametrize(
    "arguments",
    [
        "census g.csv --attributes nodes.csv --per-vertex nodes.csv",
        "census g.csv --labels nodes.csv --per-vertex link.csv",
        "census g.csv --per-vertex g.csv",
        "census g.csv --per-vertex new.csv -o new.csv",
        "clique g.csv --attributes nodes.csv --stream -o link.csv",
        "iso g.csv --query q.csv -o q.csv",
        "run job.json -o job.json",
    ],
)
def test_no_output_takes_the_place_of_another_file_of_the_search(arguments, cli, tmp_path):
    files = dict.fromkeys(["g.csv", "q.csv"], "source,target\na,b\nb,c\n")
    files |= {"nodes.csv": "id,label\na,x\n", "job.json": 'computation = "clique"\ngraph = "g.csv"'}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link.csv").hardlink_to(tmp_path / "nodes.csv")
    run = cli(*arguments.split())
    assert (run.status, "is also" in run.err) == (2, True)
    assert {name: (tmp_path / name).read_text() for name in files} == files
