"""Pairs of vertices that have several rows."""

import itertools
import random
import shutil
import threading

import pytest

import nuri_core as nuri

from helpers import ROOT, scores

pytestmark = pytest.mark.kernels

both_ways = pytest.mark.parametrize("expansion", ["compiled-iso", "edge"])
CHAIN = {
    "query": "a -> b -> c -> d",
    "where": "edge(a, b).t < edge(b, c).t < edge(c, d).t",
    "directed": True,
}


def timed(rows):
    return [(u, v, {"t": int(t)}) for u, v, t in rows]


def weighted(*rows):
    return [(u, v, {"label": label, "weight": weight}) for u, v, label, weight in rows]


@both_ways
def test_a_query_edge_is_bound_to_one_row(expansion):
    rows = timed(["CA8", "AD1", "EA6", "DF1", "DE4", "AD9"])
    assert not nuri.discover(rows, "iso", **CHAIN, expansion=expansion)


def test_a_released_checkpoint_that_holds_such_a_match_starts_again(tmp_path):
    rows = timed(["CA8", "AD1", "EA6", "DF1", "DE4", "AD9"])
    saved = shutil.copy(ROOT / "tests/fixtures/two-rows-2.ckpt", tmp_path)
    found = nuri.discover(rows, "iso", **CHAIN, checkpoint=saved)
    assert (len(found), "started again" in found.notes[0]) == (0, True)


def test_chains_of_payments_agree_with_a_join():
    chance = random.Random(1)
    rows = [(*chance.sample(range(40), 2), chance.randrange(100)) for _ in range(600)]
    leaving = {u: [row for row in rows if row[0] == u] for u in range(40)}
    chains = {
        (a, b, c, d)
        for a, b, t in rows
        for _, c, later in leaving[b]
        for _, d, last in leaving[c]
        if t < later < last and len({a, b, c, d}) == 4
    }
    assert nuri.count(timed(rows), "iso", **CHAIN).total == len(chains)


@both_ways
@pytest.mark.parametrize(
    ("query", "expected"),
    [("a -[electrical]-> b", [5, 1]), ("a -[chemical]-> b", [72]), ("a -> b", [72, 5])],
)
def test_an_edge_is_scored_by_the_rows_with_its_label(query, expected, expansion):
    rows = weighted((*"xy", "electrical", 1), (*"xy", "chemical", 72), (*"pq", "electrical", 5))
    options = {"directed": True, "score": "edge-weight", "expansion": expansion}
    assert scores(nuri.discover(rows, "iso", query=query, k=3, **options)) == expected


@both_ways
@pytest.mark.parametrize("selection", [{"k": 2}, {"all": True}])
@pytest.mark.parametrize("unit", [1, 1 / 3])
def test_a_match_has_the_score_of_its_best_mapping(unit, selection, expansion):
    for near, far in itertools.permutations([0, 2]):
        rows = (1, near, "x", 8), (1, near, "y", 1), (1, far, "x", 2), (1, far, "y", 4)
        graph = weighted(*((*row[:3], row[3] * unit) for row in rows))
        options = {"query": "a -[x]- b -[y]- c", "score": "edge-weight", "expansion": expansion}
        (found,) = nuri.discover(graph, "iso", **options, **selection)
        assert (found.score, found.vertices) == (pytest.approx(12 * unit), [near, 1, far])


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_for_rows_is_stopped_and_leaves_no_thread_at_work(workers):
    rows = [(v, (v + 1) % 3, {"t": t}) for v in range(3) for t in range(30_000)]
    where, before = (
        "edge(a, b).t < edge(b, c).t < edge(c, a).t < edge(a, b).t",
        threading.enumerate(),
    )
    options = {"query": "a -> b -> c -> a", "where": where, "directed": True, "workers": workers}
    found = nuri.discover(rows, "iso", time_limit=0.2, **options)
    assert (found.status, len(found)) == ("time_limit", 0)
    for thread in set(threading.enumerate()) - set(before):
        thread.join()  # days, if it went on


@pytest.mark.parametrize("mode", ["--count", "--stream", "--all"])
@pytest.mark.parametrize(
    ("query", "note"),
    [
        ("a -[pays]- b", "no edge label 'pays'"),
        ("a - b - c, a !-[pays]- c", "forbids nothing"),
        ("a - b, b - a", "a - b is given more than once"),
        ("a - b - c - a", ""),
    ],
)
def test_notes_on_the_query_are_given_in_every_mode(query, note, mode, cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,label\nx,y,owes\ny,z,owns\n")
    run = cli("iso", "g.csv", "--query", query, mode)
    assert (run.status, note in run.err, "more than once" in run.err) == (0, True, "once" in note)


def test_two_labels_on_a_pair_are_no_repeat():
    rows = weighted((0, 1, "x", 1), (0, 1, "y", 1))
    notes = nuri.discover(rows, "iso", query="a -[x]- b, a -[y]- b").notes
    assert not any("more than once" in note for note in notes)
