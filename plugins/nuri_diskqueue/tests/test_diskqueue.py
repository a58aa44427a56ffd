import os
from unittest import mock

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core.testing import check_queue
from nuri_diskqueue import _stores

from helpers import budget, hard_graph, scores

QUEUES = ["virtual", "diskcache"]
SPILLING = {"expansion": "vertex", "priority": False, "maximal": False, "queue_memory": "100KB"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("queue", "memory"),
    [("virtual", 1), ("virtual", 9000), ("virtual", 90_000), ("diskcache", 20_000)],
)
def test_the_contract(queue, memory):
    check_queue(queue, memory=memory)


@pytest.mark.parametrize(
    ("computation", "options"),
    [
        ("clique", {}),
        ("clique", {"expansion": "vertex"}),
        ("clique", {"expansion": "vertex", "priority": False}),
        ("iso", {"query": "a:x - b:y - c:z - d:x - e:y - a, b - e", "induced": True}),
        ("iso", {"query": "a:x - b:y - c:x", "expansion": "edge"}),
        ("patterns", {"edges": 4}),
        ("patterns", {"edges": 2, "expansion": "pattern"}),
        ("densest", {"size": 3}),
    ],
)
def test_every_queue_gives_the_same_search(computation, options):
    graph = nuri.Graph(nx.gnp_random_graph(40, 0.4, seed=1), labels=list("xyzx" * 10))
    with budget("compiled-clique", 50), budget("compiled-iso", 50), budget("compiled-patterns", 50):
        memory, *others = (
            nuri.discover(
                graph, computation, k=9, queue=queue, queue_memory=size, workers=2, **options
            )
            for queue, size in [("memory", None), ("virtual", 1500), ("diskcache", 1500)]
        )
    for found in others:
        assert found.stats.spilled > 0
        assert (scores(found), found.stats.candidates) == (scores(memory), memory.stats.candidates)


def spill(folder, queue, progress, **more):
    options = {**SPILLING, "time_limit": 30, **more}
    return nuri.discover(
        hard_graph(), "clique", queue=queue, spill_dir=folder, progress=progress, **options
    )


@pytest.mark.parametrize("queue", QUEUES)
def test_the_folder_is_private_and_cleared_with_leftovers(queue, tmp_path, clock):
    leftover = tmp_path / f"nuri-spill-{'0' * 16}"
    leftover.mkdir()
    leftover.with_suffix(".lock").touch()
    (tmp_path / "mine.txt").touch()
    modes = set()

    def look(_):
        modes.update(x.stat().st_mode & 0o777 for x in tmp_path.glob("*/") if x != leftover)

    assert spill(tmp_path, queue, look, time_limit=0.1).stats.spilled
    assert (modes - {(tmp_path / "mine.txt").stat().st_mode & 0o777}) == {0o700}
    assert os.listdir(tmp_path) == ["mine.txt"]


@pytest.mark.parametrize("harm", [os.unlink, lambda path: os.truncate(path, 10)])
def test_a_run_file_removed_or_cut_short_is_an_error(harm, tmp_path, clock):
    with pytest.raises(nuri.NuriError, match="removed or damaged"):
        spill(tmp_path, "virtual", lambda _: list(map(harm, tmp_path.glob("*/run-*"))))
    assert not os.listdir(tmp_path)


def test_a_batch_missing_from_diskcache_is_an_error(tmp_path, clock):
    with (
        mock.patch("diskcache.Cache.set"),
        pytest.raises(nuri.NuriError, match="removed or damaged"),
    ):
        spill(tmp_path, "diskcache", None)


def test_a_full_disk_is_an_error(tmp_path, clock):
    full = mock.Mock(side_effect=OSError(28, "No space left on device"))
    with (
        mock.patch.object(_stores, "open", full, create=True),
        pytest.raises(nuri.NuriError, match=r"No space left.*--spill-dir"),
    ):
        spill(tmp_path, "virtual", None)


def test_an_unwritable_folder_is_refused_at_once(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(nuri.InputError, match="--spill-dir"):
        nuri.discover([(1, 2)], "clique", spill_dir=tmp_path / "file/below")
