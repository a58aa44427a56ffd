"""`iso --count` of an unlabelled shape, against networkx or against counting by listing."""

from unittest import mock

import networkx as nx

import nuri_core as nuri
from nuri_iso import _compiled

from .searching import resumed

SHAPES = [x for x in nx.graph_atlas_g()[:209] if len(x) > 3 and nx.is_connected(x)]


def by_listing(graph, **options):
    with mock.patch.object(_compiled, "counts_by_arithmetic", lambda _: False):
        return nuri.count(graph, "iso", **options).total


def by_networkx(graph, query, induced):
    matcher = nx.isomorphism.GraphMatcher(graph, query)
    maps = (
        matcher.subgraph_isomorphisms_iter() if induced else matcher.subgraph_monomorphisms_iter()
    )
    return len(list(maps)) // len(list(nx.vf2pp_all_isomorphisms(query, query)))


def trial(rng, folder):
    shape, size = rng.choice(SHAPES), rng.choice([1, 5, 8, 8, 20, 40])
    query = nx.Graph(rng.sample(list(shape.edges), shape.size()))
    graph = nx.gnm_random_graph(
        size, int(size * rng.uniform(0.5, 3 + size / 10)), rng.randrange(999)
    )
    graph.add_edges_from((size, v) for v in rng.sample(range(size), rng.randint(1, size)))
    options = {"query": query, "induced": rng.random() < 0.2}
    expected = by_networkx(graph, **options) if size < 10 else by_listing(graph, **options)
    assert resumed(rng, folder, nuri.count, graph, "iso", **options).total == expected, query.edges
