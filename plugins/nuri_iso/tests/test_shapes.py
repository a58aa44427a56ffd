"""Counts of unlabelled shapes, by arithmetic."""

import json
import math
import random
import shlex
import shutil

import networkx as nx
import pytest

import nuri_core as nuri

from helpers import ROOT, budget
from soak import shapes

pytestmark = [pytest.mark.kernels, pytest.mark.slow]
HEXAGON = "a - b - c - d - e - f - a"


def test_every_shape_of_up_to_six_vertices():
    graph = nuri.Graph(nx.gnm_random_graph(13, 50, 1))
    for shape in shapes.SHAPES:
        with budget("count-shape", 50):
            total = nuri.count(graph, "iso", query=shape, workers=1).total
        assert total == shapes.by_listing(graph, query=shape, workers=1) > 0, shape.edges


def test_with_stops_and_resumes(tmp_path):
    for seed in range(20):
        shapes.trial(random.Random(seed), tmp_path)


def test_a_count_beyond_64_bits():
    leaves = 200_000
    graph = nuri.Graph([(0, 1), (1, 2), *((0, v) for v in range(3, leaves + 3))])
    total = nuri.count(graph, "iso", query="a - b - c, c - d, c - e, c - f").total
    assert total == math.comb(leaves, 3)
    star = nuri.Graph([(u, v) for u in (0, 1) for v in range(2, leaves + 2)])
    total = nuri.count(star, "iso", query="a - b - c, c - d, c - e, c - f", time_limit=60).total
    assert total == 2 * leaves * math.comb(leaves - 1, 3) > 2**64


def test_the_public_counts(shared, cli):
    for case in json.loads((shared / "data/shapes.json").read_text()):
        if case["vertices"] < 7 and "email" in case["line"]:
            words = [x.replace("DATA", str(shared / "data")) for x in shlex.split(case["line"])]
            assert cli(*words, "--json").json["total"] == case["total"]


@pytest.mark.parametrize("name", ["listed-count-2", "shape-count-2"])
def test_a_stored_count_resumes(name, tmp_path):
    saved, graph = (
        shutil.copy(ROOT / f"tests/fixtures/{name}.ckpt", tmp_path),
        nx.complete_graph(12),
    )
    found = nuri.count(graph, "iso", query=HEXAGON, checkpoint=saved)
    assert any(note.startswith("Resumed") for note in found.notes)
    assert found.total == math.perm(12, 6) // 12
