"""Frequent patterns against the embeddings of every connected set of edges."""

import collections

import networkx as nx

import brute
from .searching import compare


def supports(graph, most_edges):
    images, level = collections.defaultdict(list), {frozenset([edge]) for edge in graph.edges}
    for size in range(1, most_edges + 1):
        for edges in level:
            labels = {v: graph.nodes[v]["label"] for edge in edges for v in edge}
            form, orders = brute.canonical(labels, {e: graph.edges[e]["label"] for e in edges})
            images[form] += orders
        if size < most_edges:
            around = ((x, graph.edges({v for edge in x for v in edge})) for x in level)
            grown = (x | {tuple(sorted(edge))} for x, edges in around for edge in edges)
            level = {x for x in grown if len(x) > size}
    return {
        form: min(len(set(x)) for x in zip(*each, strict=True)) for form, each in images.items()
    }


def trial(rng, folder):
    size, most = rng.randint(10, 40), rng.choice([1, 2, 3, 3, 4])
    graph = nx.gnm_random_graph(size, size * rng.randint(2, 7 - most) // 2, rng.getrandbits(32))
    labels, relations, rows = (
        rng.choice(["p", "pq", "pqrs"]),
        rng.choice(["x", "xy"]),
        nx.MultiGraph(),
    )
    for v, data in graph.nodes(data=True):
        data["label"] = rng.choice(labels)
        rows.add_node(v, **data)
    for u, v, data in graph.edges(data=True):
        data["label"] = rng.choice(relations)
        rows.add_edges_from([(u, v, data)] * rng.randint(1, 3))
    exact, least = rng.random() < 0.5, rng.choice([1, 1, 3])
    truth = {
        form: support
        for form, support in supports(graph, most).items()
        if support >= least and (len(form[1]) == most or not exact)
    }

    def identity(result):
        edges = dict(zip(map(tuple, result.edges), result.edge_labels, strict=True))
        return brute.canonical(dict(enumerate(result.labels)), edges)[0]

    options = {"edges" if exact else "max_edges": most, "min_support": least}
    compare(rng, folder, rows, "patterns", truth, identity, **options)
