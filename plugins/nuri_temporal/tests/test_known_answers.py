"""Public files with known answers, counts that a formula gives, and stored searches."""

import json
import math
import random
import shlex
import shutil

import numpy as np
import pandas
import pytest

import nuri_core as nuri

from helpers import ROOT, budget

pytestmark = [pytest.mark.kernels, pytest.mark.slow]
FIXTURES = ROOT / "tests/fixtures"
STORED = {
    "temporal": {"query": "a -[*2..4]-> a", "within": 40, "score": "sum(edges.amount)", "k": 30},
    "temporal-census": {"within": 40},
}


def graph_of(source, target):
    columns = {"source": source, "target": target, "time": np.arange(len(source))}
    return nuri.read_graph(pandas.DataFrame(columns), directed=True)


def counts_of(found):
    return {x.pattern: x.count for x in found if x.count}


def test_the_public_files(shared, cli):
    for case in json.loads((shared / "data/timed.json").read_text()):
        line = [x.replace("DATA", str(shared / "data")) for x in shlex.split(case["line"])]
        printed = cli(*line, "--json").json
        assert printed["status"] == "complete"
        if "total" in case:
            assert printed["total"] == case["total"], line
        elif "scores" in case:
            assert [x["score"] for x in printed["results"]] == case["scores"], line
        else:
            assert {x["pattern"]: x["score"] for x in printed["results"]} == case["by_pattern"]


def test_counts_beyond_64_bits(tmp_path):
    rows, pattern = 5_000_000, "a -> b, a -> b, a -> b"
    graph, expected = graph_of(np.zeros(rows, int), np.ones(rows, int)), math.comb(rows, 3)
    assert expected > 2**64
    found = nuri.discover(graph, "temporal-census")
    assert (counts_of(found), found[0].score) == ({pattern: expected}, expected)
    with pytest.raises(nuri.InputError, match="63 bits"):
        nuri.discover(graph, "temporal-census", per_vertex=tmp_path / "places.csv")


def busy_pair(n):
    """Each of n others makes a triangle with a pair that has n rows."""
    others = np.arange(2, n + 2)
    source, target = (
        np.concatenate(x) for x in ([[0] * n, [1] * n, others], [[1] * n, others, [0] * n])
    )
    return graph_of(source, target), "a -> b, b -> c, c -> a", n * n


def hub(n):
    """It writes to n others in turn, twice over."""
    graph = graph_of(np.zeros(2 * n, int), np.tile(np.arange(1, n + 1), 2))
    return graph, "a -> b, a -> c, a -> b", n * (n - 1)


@pytest.mark.parametrize("shape", [busy_pair, hub])
def test_the_census_is_not_quadratic(shape, clock):
    steps = []
    for n in (500, 4000):
        (graph, pattern, expected), before = shape(n), clock.now
        with budget("compiled-temporal-census", 500):
            found = nuri.discover(graph, "temporal-census", workers=1)
        assert counts_of(found)[pattern] == expected
        steps.append((clock.now - before, found.stats.candidates))
    assert all(more <= 12 * fewer for fewer, more in zip(*steps, strict=True))


def test_the_last_row_is_counted_and_not_listed():
    found = nuri.count(graph_of([0] * 3000, [1] * 3000), "temporal", query="a -> b, a -> b")
    assert found.total == math.comb(3000, 2)
    assert found.stats.candidates < 30_000


def ask_stored(name, **options):
    rng = random.Random(1)
    rows = [
        (u, (u + 1 + int(rng.random() * 11)) % 12, {"time": n // 2, "amount": n * n % 1009})
        for n in range(300)
        for u in [int(rng.random() * 12)]
    ]
    return nuri.discover(nuri.Graph(rows, directed=True), name, **STORED[name], **options)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_search_resumes(name, tmp_path):
    found = ask_stored(name, checkpoint=shutil.copy(FIXTURES / f"{name}-2.ckpt", tmp_path))
    assert any(note.startswith("Resumed") for note in found.notes)
    assert (found.status, [x.score for x in found]) == (
        "complete",
        [x.score for x in ask_stored(name)],
    )
