"""`temporal-census` against a listing of triples, and its nulls against every order of times."""

import csv
import itertools
import math
import statistics
from collections import Counter

import nuri_core as nuri

from .searching import resumed
from random_sequences import MOTIFS, Timeline

PLACES = {f"{pattern}: {x}" for pattern in MOTIFS.values() for x in "abc" if x in pattern}


def trial(rng, folder):
    if rng.random() < 0.2:
        compare_nulls(rng, folder)
    else:
        compare(rng, folder, Timeline(rng, rng.randint(2, 30), rng.randint(10, 120)))


def ask(rng, folder, timeline, **options):
    reading = timeline.read_options(folder, directed=True)
    graph = nuri.read_graph(reading.pop("source"), **reading)
    options |= timeline.time_options()
    found = resumed(rng, folder, nuri.discover, graph, "temporal-census", **options)
    assert {x.name: x.pattern for x in found} == MOTIFS
    assert len(found) == 36
    return found


def compare(rng, folder, timeline):
    counts, places = timeline.census()
    options = {"per_vertex": folder / "places.csv"} if rng.random() < 0.5 else {}
    found = ask(rng, folder, timeline, **options)
    assert Counter({x.pattern: x.count for x in found}) == counts
    assert [x.score for x in found] == sorted((x.count for x in found), reverse=True)
    assert all(math.isclose(x.share, x.count / (counts.total() or 1)) for x in found)
    if options:
        rows = list(csv.DictReader(options["per_vertex"].read_text("utf-8-sig").splitlines()))
        assert rows[0].keys() == {"vertex", *PLACES}
        assert sorted(row["vertex"] for row in rows) == sorted(timeline.vertices)
        assert Counter({(row["vertex"], x): int(row[x]) for row in rows for x in PLACES}) == places


def compare_nulls(rng, folder):
    """Some two orders of the times give each mean and each z-score."""
    timeline, seed = Timeline(rng, 3, rng.randint(4, 5)), rng.randrange(99)
    found, again = (ask(rng, folder, timeline, null=2, seed=seed) for _ in range(2))
    assert [(x.name, x.expected, x.z) for x in found] == [(x.name, x.expected, x.z) for x in again]
    assert Counter({x.pattern: x.count for x in found}) == timeline.census()[0]
    kept, censuses = list(timeline.following([])), set()
    for order in itertools.permutations([timeline.times[n] for n in kept]):
        for n, time in zip(kept, order, strict=True):
            timeline.times[n] = time
        counts = timeline.census()[0]
        censuses.add(tuple(counts[x.pattern] for x in found))

    def gives(result, *counts):
        mean, spread = statistics.mean(counts), statistics.stdev(counts)
        z = (result.count - mean) / spread if spread else None
        return result.expected == mean and (result.z == z or math.isclose(result.z or 0, z or 0))

    pairs = itertools.combinations_with_replacement(censuses, 2)
    assert any(all(map(gives, found, *pair)) for pair in pairs)
