import logging
import signal
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core._engine.topk import TopK
from nuri_core._hooks.registry import registry
from nuri_core.testing import check_queue

from helpers import best, hard_graph, selections


@given(st.lists(st.lists(st.integers(0, 30))), selections())
def test_the_top_k_drops_repeats_and_keeps_ties(batches, selection):
    top = TopK(selection.get("k"), selection.get("with_ties", False), prune=True)
    for batch in batches:
        top.offer([(number // 4, number, None) for number in batch])
    distinct = {number for batch in batches for number in batch}
    assert [found[0] for found in top.results()] == best([n // 4 for n in distinct], selection)


def test_the_memory_queue_keeps_the_contract():
    check_queue("memory")


@pytest.mark.parametrize("expansion", ["vertex", "compiled-clique"])
def test_progress_is_reported_until_the_time_limit(expansion, clock):
    seen = []
    found = nuri.discover(
        hard_graph(),
        "clique",
        expansion=expansion,
        maximal=False,
        time_limit=0.02,
        progress=seen.append,
    )
    assert found.status == "time_limit"
    assert "not proven" in repr(found)
    assert seen[0].candidates < seen[-1].candidates <= found.stats.candidates
    assert found.timeline[-1][1:] == (found[0].score, found.bound)
    assert found.bound > found[0].score


def test_ctrl_c_returns_the_best_so_far_and_restores_the_handler():
    found = nuri.discover(
        hard_graph(), "clique", progress=lambda _: signal.raise_signal(signal.SIGINT)
    )
    assert (found.status, len(found)) == ("interrupted", 1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_with_no_disk_queue_the_memory_limit_stops_the_search(monkeypatch):
    monkeypatch.delitem(registry().parts("queue"), "virtual")
    options = {"expansion": "vertex", "priority": False, "maximal": False, "queue_memory": "1MB"}
    found = nuri.discover(hard_graph(), "clique", **options)
    assert (found.status, len(found)) == ("interrupted", 1)
    assert "nuri-diskqueue" in found.notes[0]


def test_the_library_is_silent_until_its_host_listens(caplog):
    program = "import nuri_core as n; n.discover([(1, 2)], 'clique', expansion='vertex')"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert run.stdout == run.stderr == b""
    with caplog.at_level(logging.INFO, "nuri"):
        nuri.discover(nx.path_graph(2), "clique", expansion="vertex")
    assert "status=complete" in caplog.text


@pytest.mark.parametrize(
    "options",
    [
        {"k": 0},
        {"k": 2.5},
        {"k": True},
        {"k": 2, "all": True},
        {"kk": 2},
        {"disjoint": True, "with_ties": True},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"workers": 10**6},
        {"queue": "floppy"},
        {"queue_memory": "lots"},
        {"checkpoint_every": 5},
        {"score": "height"},
    ],
    ids=str,
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(nuri.InputError):
        nuri.discover([(1, 2)], "clique", **options)
