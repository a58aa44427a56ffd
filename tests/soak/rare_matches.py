"""`iso` with queries of 9 to 12 vertices that have few matches or none, against backtracking."""

import itertools
from unittest import mock

import networkx as nx

from .searching import compare

MOST_TRIES = 40_000
SYMMETRIC = [
    nx.petersen_graph(),
    nx.circular_ladder_graph(5),
    nx.wheel_graph(9),
    nx.cycle_graph(10),
    nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4)),
]


def draw(rng):
    """A graph and a query, of which it may hold a few copies."""
    query = rng.choice(SYMMETRIC)
    if rng.random() < 0.5:
        query = nx.connected_watts_strogatz_graph(rng.randint(9, 12), 4, 0.5, seed=rng)
    size = rng.choice([12, 16, 30, 70, 140])
    graph = nx.gnm_random_graph(size, int(size * rng.uniform(1.5, 2.6)), seed=rng)
    for _ in range(rng.choice([0, 1, 1, 2])):
        images, edges = rng.sample(range(size), len(query)), list(query.edges)
        kept = rng.sample(edges, len(edges) - rng.choice([0, 0, 1]))
        graph.add_edges_from((images[x], images[y]) for x, y in kept)
    return graph, query


def matches(graph, query, induced):
    """The score of each, by its edges. None if they take too long to list."""
    order, near = list(nx.dfs_preorder_nodes(query)), {v: set(graph[v]) for v in graph}
    found, waiting = {}, [{}]
    for _ in range(MOST_TRIES):
        if not waiting:
            return found
        if len(images := waiting.pop()) == len(order):
            found[edge_set(query, images)] = sum(len(near[v]) for v in images.values())
            continue
        x = order[len(images)]
        free = set(graph).intersection(*(near[images[y]] for y in query[x] if y in images))
        apart = (near[v] for y, v in images.items() if induced and y not in query[x])
        free -= {*images.values(), *itertools.chain(*apart)}
        waiting += [{**images, x: v} for v in free if len(near[v]) >= len(query[x])]
    return None


def edge_set(query, images):
    return frozenset(frozenset((images[x], images[y])) for x, y in query.edges)


def trial(rng, folder):
    truth = None
    while truth is None:
        (graph, query), induced = draw(rng), rng.random() < 0.2
        truth = matches(graph, query, induced)

    def identity(result):
        return edge_set(query, result.mapping)

    with (
        mock.patch("nuri_iso._deciding._PATIENCE", rng.choice([1, 500])),
        mock.patch("nuri_iso._deciding._ROW_WORDS", rng.choice([1, 1 << 21])),
    ):
        compare(rng, folder, graph, "iso", truth, identity, query=query, induced=induced)
