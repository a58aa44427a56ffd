"""Random questions for `module`, and their answers by trying every connected set."""

import functools
from fractions import Fraction

import networkx as nx

import nuri_core as nuri

WEIGHTS = {
    "small": lambda rng: rng.randint(-4, 3),
    "whole": lambda rng: rng.randint(-90, 60),
    "prizes": lambda rng: rng.choice([0, 0, rng.randint(1, 20)]),
    "losses": lambda rng: rng.randint(-9, -1),
    "tenths": lambda rng: rng.randint(-5, 4) / 10,
    "floats": lambda rng: rng.gauss(-0.4, 1),
    "near ties": lambda rng: rng.choice([-1, -1, 1, 2]) * (1 + rng.randint(0, 3) * 2.0**-52) / 3,
    "far apart": lambda rng: rng.choice([-1e18, 1e18, -0.001, 0.002, -3, 2]),
}


def exact(number):
    return Fraction(repr(number))


class ModuleQuestion:
    def __init__(self, rng, size, weights=None):
        seed, draw = rng.randrange(10**9), weights or rng.choice(list(WEIGHTS.values()))
        self.graph = graph = nx.gnm_random_graph(size, int(size * rng.uniform(0.8, 2.6)), seed)
        self.edge_costs = rng.random() < 0.45 and graph.size() > 0
        self.max_size = rng.randint(1, size) if rng.random() < 0.5 else None
        self.required = rng.sample(range(size), min(rng.choice([0, 0, 0, 1, 2, 3, 5]), size))
        self.has_weights = not self.required or rng.random() < 0.7
        default = 0 if self.edge_costs else -1
        self.weights = {v: draw(rng) if self.has_weights else default for v in graph}
        for _, _, data in graph.edges(data=True):
            data["weight"] = abs(draw(rng))

    def read(self):
        weights = {"weights": self.weights} if self.has_weights else {}
        return nuri.Graph(self.graph, zero_edges=True, **weights)

    def options(self):
        return {
            "max_size": self.max_size,
            "containing": self.required,
            "edge_costs": self.edge_costs,
        }

    def score(self, vertices, edges=None):
        """Of a connected set, with those edges or its cheapest tree."""
        total = sum(exact(self.weights[v]) for v in vertices)
        if self.edge_costs:
            edges = (
                nx.minimum_spanning_tree(self.graph.subgraph(vertices)).edges
                if edges is None
                else edges
            )
            total -= sum(exact(self.graph.edges[x]["weight"]) for x in edges)
        return total

    @functools.cached_property
    def truth(self):
        """The score of every module."""
        scores, level = {}, {frozenset([v]) for v in self.graph}
        for _ in range(self.max_size or len(self.graph)):
            scores |= {x: self.score(x) for x in level if x.issuperset(self.required)}
            level = {x | {u} for x in level for v in x for u in self.graph[v] if u not in x}
        return scores

    def check(self, result):
        """Returns its exact score."""
        vertices, score = frozenset(result.vertices), self.score(result.vertices)
        assert len(vertices) == len(result.vertices) <= (self.max_size or len(vertices))
        assert vertices.issuperset(self.required) and nx.is_connected(self.graph.subgraph(vertices))
        assert result.score in (score, float(score)), (result, score)
        if self.edge_costs:
            tree = nx.Graph(result.edges) if result.edges else nx.empty_graph(vertices)
            assert nx.is_tree(tree) and set(tree) == vertices
            assert self.score(vertices, result.edges) == score
        return score
