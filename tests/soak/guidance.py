"""With a local search beside it, a compiled search against Python's listing of every result."""

import contextlib

import networkx as nx

import nuri_core as nuri

from .searching import resumed, selection
from helpers import best, scores
from unguided import CLASSES, local_search_at_once


def trial(rng, folder):
    cls, count = rng.choice(CLASSES), rng.randint(8, 22)
    edges = nx.gnm_random_graph(count, rng.randint(count, 3 * count), rng.getrandbits(32), True)
    labels, weights = rng.choices("abc", k=count), [rng.randint(-3, 9) for _ in range(count)]
    graph = nuri.Graph(edges, labels=labels, weights=weights, directed=rng.random() < 0.3)
    options = {"size": rng.randint(2, 4), "rule": rng.randrange(5)}
    options["wanted"] = rng.sample(range(count), 2)
    every = nuri.discover(graph, cls, all=True, expansion=cls.expansion, **options)
    truth, wanted = {repr(x.to_dict() | {"rank": 0}) for x in every}, selection(rng)
    with local_search_at_once() if rng.random() < 0.8 else contextlib.nullcontext():
        options["expansion"] = f"compiled-{cls.expansion}"
        found = resumed(rng, folder, nuri.discover, graph, cls, **options, **wanted)
    ranks = [-x if every.lower_is_better else x for x in scores(every)]
    expected = [-x if every.lower_is_better else x for x in best(ranks, wanted)]
    assert scores(found) == expected, (cls, options, wanted)
    described = {repr(x.to_dict() | {"rank": 0}) for x in found}
    assert described <= truth and len(described) == len(found), (cls, options, wanted)
