"""Derived bounds, against plain Python's listing of every subgraph, which derives none."""

import itertools
import math

import pytest
from additive import CLASSES, Cliques, Offered

import nuri_core as nuri

from .searching import resumed, short_steps, stopping_after
from helpers import scores

_FACTORS = "per_size", "per_weight", "per_item", "per_edge", "per_edge_weight", "offset"


def trial(rng, folder, classes=CLASSES):
    cls = rng.choice(classes)
    graph, options = _question(rng, cls)
    sign = -1 if getattr(cls, "lower_is_better", False) else 1
    truth = scores(nuri.discover(graph, cls, expansion=cls.expansion, all=True, **options))
    compiled = options | {"expansion": f"compiled-{cls.expansion}"}
    wanted = {"k": rng.choice([1, 1, 1, 2, 5, 30]), "with_ties": rng.random() < 0.3}

    def is_honest(found):
        """All that is better than the bound has been found."""
        if found.status != "complete" and found.bound is not None:
            better = [x for x in truth[: wanted["k"]] if sign * x > sign * found.bound + 1e-9]
            assert scores(found)[: len(better)] == pytest.approx(better), (options, found.bound)

    found = resumed(rng, folder, nuri.discover, graph, cls, check=is_honest, **compiled, **wanted)
    expected = truth[: wanted["k"]]
    if wanted["with_ties"] and options["unit"] != 0.1:
        expected = [x for x in truth if sign * x >= sign * expected[-1]]
    elif wanted["with_ties"]:  # rounding decides which are tied
        expected = truth[: max(len(found), len(expected))]
    assert scores(found) == pytest.approx(expected), (cls, options, wanted)

    with short_steps(rng), stopping_after(rng.choice([0, 1, 2, 4, 9])):
        stopped = nuri.discover(graph, cls, workers=1, **compiled, **wanted)
    is_honest(stopped)
    if stopped.status != "complete" and (options["miss"] != "score" or cls is Cliques) and truth:
        assert stopped.bound is not None, (cls, options)
        assert math.isfinite(stopped.bound)

    if rng.random() < 0.2:
        assert nuri.count(graph, cls, **compiled).total == len(truth), (cls, options)
    if rng.random() < 0.2:
        _disjoint(graph, cls, compiled, sign)


def _disjoint(graph, cls, compiled, sign):
    """Each result is the best of those that share no vertex with an earlier one."""
    if getattr(cls, "maximal", False) or cls is Offered:
        return
    left = list(nuri.discover(graph, cls, all=True, **compiled | {"expansion": cls.expansion}))
    for result in nuri.discover(graph, cls, k=3, disjoint=True, **compiled):
        assert result.score == pytest.approx(sign * max(sign * x.score for x in left)), compiled
        left = [x for x in left if set(x.vertices).isdisjoint(result.vertices)]


def _question(rng, cls):
    is_small = cls.expansion != "vertex" or rng.random() < 0.5
    count, directed = rng.randint(3, 9 if is_small else 22), rng.random() < 0.3
    unit, least = rng.choice([1.0, 1.0, 0.25, 0.1]), rng.choice([-9, -9, 0, 1])
    every = list((itertools.permutations if directed else itertools.combinations)(range(count), 2))
    most = 11 if cls.expansion == "edge" else 3 * count if is_small else 3 * count // 2
    pairs = rng.sample(every, rng.randint(2, min(len(every), most)))
    rows = [(*pair, rng.randint(least, 9) * unit) for pair in pairs]
    weights = {v: rng.randint(least, 9) * unit for pair in pairs for v in pair}
    graph = nuri.Graph(rows if rng.random() < 0.8 else pairs, weights=weights, directed=directed)
    factors = dict.fromkeys(_FACTORS, 0.0)
    for name in rng.sample(_FACTORS, rng.choice([1, 1, 2, 3, 6])):
        factors[name] = rng.choice([1, 1, -1, 2, -3]) * rng.choice([1.0, unit])
    return graph, {
        "size": rng.choice([0, 1, 2, 3, 4, 5, 6, 99 if is_small else 5]),
        "steps": rng.choice([0, 2, 3, 5, 99]),
        "needs": rng.choice([0, 0, 0, 1, 2, 3]),
        "miss": rng.choice(["", "", "", "sparse", "limit", "required", "score"]),
        "salt": rng.randrange(1000),
        "unit": unit,
        **factors,
    }
