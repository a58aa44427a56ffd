"""Answers by exhaustive listing. Nothing here uses Nuri."""

import itertools
from collections import defaultdict
from fractions import Fraction

import networkx as nx


def subsets(items, sizes=None):
    items = list(items)
    for size in sizes or range(1, len(items) + 1):
        yield from itertools.combinations(items, size)


def total(weights):
    """An exact sum of decimals."""
    return float(sum(Fraction(str(weight)) for weight in weights))


def connected_vertex_sets(graph, sizes=None):
    plain = graph.to_undirected()
    return [x for x in subsets(graph, sizes) if nx.is_connected(plain.subgraph(x))]


def connected_edge_sets(graph, sizes=None):
    return [x for x in subsets(graph.edges, sizes) if nx.is_connected(nx.Graph(x))]


def cliques(graph, maximal):
    found = [set(x) for x in subsets(graph) if all(graph.has_edge(*p) for p in subsets(x, [2]))]
    return [frozenset(x) for x in found if not (maximal and any(x < other for other in found))]


def matches(graph, query, induced):
    """Each distinct (vertices, edges)."""

    def fits(wanted, given):
        return wanted.get("label", "*") in ("*", given.get("label"))

    found = set()
    for images in itertools.permutations(graph, len(query)):
        image = dict(zip(query, images, strict=True))
        edges = {(image[x], image[y]): data for x, y, data in query.edges(data=True)}
        if (
            all(fits(query.nodes[x], graph.nodes[image[x]]) for x in query)
            and all(graph.has_edge(*e) and fits(data, graph.edges[e]) for e, data in edges.items())
            and not (induced and graph.subgraph(images).number_of_edges() > len(edges))
        ):
            found.add((frozenset(images), edge_set(graph, edges)))
    return found


def edge_set(graph, edges):
    return frozenset(tuple(e) if graph.is_directed() else tuple(sorted(e)) for e in edges)


def canonical(labels, edges):
    """The least form of a pattern, and each order of its vertices that gives it.

    `labels` maps vertices, and `edges` maps pairs, to their labels.
    """
    forms = defaultdict(list)
    for order in itertools.permutations(labels):
        at = {vertex: position for position, vertex in enumerate(order)}
        pairs = sorted((*sorted((at[u], at[v])), label) for (u, v), label in edges.items())
        forms[tuple(labels[vertex] for vertex in order), tuple(pairs)].append(order)
    return min(forms), forms[min(forms)]


def embeddings(graph, most_edges):
    """The embeddings of each pattern, by its least form."""
    found = defaultdict(list)
    for edges in connected_edge_sets(graph, range(1, most_edges + 1)):
        labels = {v: graph.nodes[v].get("label", "") for edge in edges for v in edge}
        form, orders = canonical(labels, {e: graph.edges[e].get("label", "") for e in edges})
        found[form] += orders
    return found


def supports(graph, most_edges):
    return {
        form: min(len(set(image)) for image in zip(*orders, strict=True))
        for form, orders in embeddings(graph, most_edges).items()
    }
