"""Cliques against networkx, and their relaxations against a listing of every such set."""

import itertools

import networkx as nx

from .searching import compare

WAYS = {"max": max, "min": min, "sum": sum, "count": len}
WAYS |= {"first": lambda x: x[0], "last": lambda x: x[-1]}


def multigraph(rng, size, density, combine=max):
    """Its simple graph too, in which an edge has the combined weight of its rows."""
    simple, rows = nx.gnp_random_graph(size, density, rng.getrandbits(32)), nx.MultiGraph()
    for v in simple:
        rows.add_node(v, weight=rng.randint(1, 50))
    for u, v, edge in simple.edges(data=True):
        weights = [rng.randint(1, 9) for _ in range(rng.randint(1, 3))]
        rows.add_edges_from((*rng.sample([u, v], 2), {"weight": x}) for x in weights)
        edge["weight"] = combine(weights)
    return rows, simple


def hereditary_sets(graph, fits, chosen=()):
    for v in range(chosen[-1] + 1 if chosen else 0, len(graph)):
        if fits(grown := (*chosen, v)):
            yield frozenset(grown)
            yield from hereditary_sets(graph, fits, grown)


def cliques(rng):
    rows, graph = multigraph(rng, rng.randint(10, 70), rng.choice([0.1, 0.3, 0.45]))
    options = {"score": rng.choice(["size", "weight"]), "maximal": rng.random() < 0.7}
    options["max_size"] = rng.choice([None, None, 4])
    every = (nx.find_cliques if options["maximal"] else nx.enumerate_all_cliques)(graph)
    weight = rows.nodes(data="weight") if options["score"] == "weight" else [1] * len(graph)
    kept = (x for x in every if len(x) <= (options["max_size"] or len(x)))
    return "clique", rows, {frozenset(x): sum(weight[v] for v in x) for x in kept}, options


def heavy_cliques(rng):
    how = rng.choice(list(WAYS))
    rows, graph = multigraph(rng, rng.randint(10, 50), rng.choice([0.1, 0.3, 0.5]), WAYS[how])
    truth = {frozenset(x): graph.subgraph(x).size("weight") for x in nx.find_cliques(graph)}
    return "heavy-clique", rows, truth, {"combine": how}


def relaxations(rng):
    rows, graph = multigraph(rng, rng.randint(8, 20), rng.choice([0.2, 0.4, 0.6]))
    name, number = rng.choice(["plex", "near-clique", "biclique"]), rng.randint(1, 3)

    def misses(x):
        return [sum(u not in graph[v] for u in x) for v in x]

    def sides(x):
        return [v for v in x if v in graph[x[0]]], [v for v in x if v not in graph[x[0]]]

    def is_biclique(x):
        near = set(sides(x)[0])
        return all(
            (v in graph[u]) == ((u in near) != (v in near)) for u, v in itertools.combinations(x, 2)
        )

    fits, score, option = {
        "plex": (
            lambda x: max(misses(x)) <= number,
            lambda x: len(x) * (len(x) >= 2 * number - 1),
            "slack",
        ),
        "near-clique": (
            lambda x: sum(misses(x)) - len(x) <= 2 * number,
            lambda x: len(x) * (len(x) >= number + 2),
            "missing",
        ),
        "biclique": (is_biclique, lambda x: _edges(*map(len, sides(list(x))), number), "min_side"),
    }[name]
    every = set(hereditary_sets(graph, fits))
    maximal = (x for x in every if not any(x | {v} in every for v in graph if v not in x))
    return name, rows, {x: score(x) for x in maximal if score(x)}, {option: number}


def _edges(left, right, least):
    return left * right if min(left, right) >= least else 0


def trial(rng, folder):
    name, graph, truth, options = rng.choice([cliques, cliques, heavy_cliques, relaxations])(rng)
    least, required = rng.choice([1, 1, 3]), rng.sample(list(graph), rng.choice([0, 0, 1]))
    truth = {x: score for x, score in truth.items() if len(x) >= least and x >= {*required}}
    options |= {"min_size": least, "containing": required}
    if name != "clique":
        options["expansion"] = rng.choice(["subset", "compiled-subset", "compiled-subset"])
    compare(rng, folder, graph, name, truth, lambda x: frozenset(x.vertices), **options)
