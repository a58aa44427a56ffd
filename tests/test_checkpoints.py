import json
import os
import random
import shutil
import signal
import subprocess
import sys

import networkx as nx
import pytest
from filelock import FileLock

import nuri_core as nuri

from helpers import ROOT, budget, hard_graph, scores, write_edges

FIXTURES = ROOT / "tests/fixtures"
QUESTIONS = {
    "clique": ("clique", {"k": 4, "with_ties": True}),
    "vertex": ("clique", {"k": 4, "with_ties": True, "expansion": "vertex"}),
    "disjoint": ("clique", {"k": 3, "disjoint": True, "score": "weight"}),
    "iso": ("iso", {"query": "x:a - y - z:b - w - x", "k": 4, "with_ties": True}),
    "edge": ("iso", {"query": "x:a - y:b - z:b", "k": 4, "with_ties": True, "expansion": "edge"}),
    "patterns": ("patterns", {"edges": 3, "k": 4, "with_ties": True}),
    "pattern": ("patterns", {"edges": 2, "k": 2, "with_ties": True, "expansion": "pattern"}),
}


def ask(name, **more):
    computation, options = QUESTIONS[name]
    with (
        budget("compiled-clique", 100),
        budget("compiled-iso", 100),
        budget("compiled-patterns", 100),
    ):
        return nuri.discover(FIXTURES / "graph-1.nuri", computation, **{**options, **more})


def answer(found):
    return [(x.score, getattr(x, "pattern", None) or sorted(x.edges)) for x in found]


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_search_resumed_again_and_again_ends_as_an_unbroken_one(name, tmp_path, clock):
    chance, path = random.Random(1), tmp_path / "search.ckpt"
    for run in range(500):
        way = {"workers": chance.choice([1, 3]), "queue": chance.choice(["virtual", "diskcache"])}
        found = ask(name, checkpoint=path, queue_memory=5000, time_limit=0.002 * 1.1**run, **way)
        if found.status == "complete":
            break
    assert run > 0
    assert answer(found) == answer(ask(name))
    again = ask(name, checkpoint=path)
    assert (answer(again), again.stats.candidates) == (answer(found), found.stats.candidates)


@pytest.mark.parametrize(("name", "version"), [*((x, 1) for x in QUESTIONS), ("disjoint", 2)])
def test_a_checkpoint_of_each_version_resumes(name, version, tmp_path):
    found = ask(name, checkpoint=shutil.copy(FIXTURES / f"{name}-{version}.ckpt", tmp_path))
    assert found.notes[0].startswith("Resumed")
    assert answer(found) == answer(ask(name))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": 5}, r"another -k \(4, not 5\)"),
        ({"min_size": 2}, "another --min-size"),
        ({"expansion": "vertex"}, "another expansion"),
        ({"labels": ["c"] * 24}, "another graph"),
        (lambda data: data[:-1], "is damaged"),
        (lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:], "is damaged"),
        (lambda data: b"my notes\n" * 9, "not a checkpoint"),
    ],
)
def test_an_unfit_file_is_refused_and_left_untouched(change, message, tmp_path):
    content, path = (FIXTURES / "clique-1.ckpt").read_bytes(), tmp_path / "search.ckpt"
    content, options = (change(content), {}) if callable(change) else (content, change)
    path.write_bytes(content)
    with pytest.raises(nuri.InputError, match=message):
        ask("clique", checkpoint=path, **options)
    assert path.read_bytes() == content


def test_a_checkpoint_in_use_is_refused(tmp_path):
    with FileLock(tmp_path / "search.ckpt.lock"), pytest.raises(nuri.InputError, match="in use"):
        ask("clique", checkpoint=tmp_path / "search.ckpt")


def test_a_failed_save_leaves_the_last_good_checkpoint(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = shutil.copy(FIXTURES / "clique-1.ckpt", tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full_disk)
        with pytest.raises(nuri.NuriError, match="No space left"):
            ask("clique", checkpoint=path)
    assert answer(ask("clique", checkpoint=path)) == answer(ask("clique"))


def wait_for_a_save(process):
    return any("checkpoint saved" in line for line in process.stderr)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 1), (signal.SIGHUP, 1)]
)
def test_a_signal_saves_and_prints_the_best_so_far(sent, status, spawn, tmp_path, clock):
    graph = write_edges(tmp_path / "graph.txt", hard_graph())
    process = spawn("clique", graph, "--checkpoint", "c", "--checkpoint-every", 0.2, "--json", "-v")
    assert wait_for_a_save(process)
    process.send_signal(sent)
    out, err = process.communicate()
    stopped = json.loads(out)
    assert (process.returncode, stopped["status"]) == (status, "interrupted")
    assert "NOT proven" in err
    resumed = nuri.discover(graph, "clique", checkpoint=tmp_path / "c", time_limit=0.01)
    assert resumed.stats.candidates >= stopped["stats"]["candidates"]
    assert scores(resumed)[0] >= stopped["results"][0]["score"]


# It dies so many calls after its first save begins, which may be in the midst of any save.
DYING = """
import itertools, os, signal, sys
import clock
from nuri_core._cli.main import execute
from nuri_core._run.saving import Saver

calls, save = itertools.count(int(sys.argv[1]), -1), Saver.save

def counted_save(*arguments):
    sys.setprofile(lambda *_: next(calls) or os.kill(os.getpid(), signal.SIGKILL))
    return save(*arguments)

Saver.save = counted_save
with clock.counting_steps():
    execute(sys.argv[2:])
"""


@pytest.mark.slow
def test_a_search_killed_at_random_moments_loses_and_repeats_nothing(spawn, tmp_path):
    graph = write_edges(tmp_path / "graph.txt", nx.gnp_random_graph(200, 0.82, seed=3))
    command = ["clique", graph, "-k", 3, "--with-ties", "--json", "-v", "--queue-memory", 9000]
    command += ["--checkpoint", "c", "--checkpoint-every", 0.002]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests/support")}
    for calls in random.Random(5).sample(range(20_000), 5):
        dying = [sys.executable, "-c", DYING, *map(str, [calls, *command])]
        done = subprocess.run(dying, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == -signal.SIGKILL, done.stderr
    assert (tmp_path / "c").exists()
    found = json.loads(spawn(*command).communicate()[0])
    assert (
        found["results"] == nuri.discover(graph, "clique", k=3, with_ties=True).to_dict()["results"]
    )
