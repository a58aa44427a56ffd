"""Users' classes, compiled, against plain Python and against a listing of subgraphs."""

import itertools
import warnings

import networkx as nx

import nuri_core as nuri

from .searching import compare
from programs import Writer, every_score, imported, program_of, random_body

_FRESH = 0.12  # the share of trials with a new class, which takes some seconds to compile

# What comes of these can depend on the order of a set. `score` catches what they raise.
_ORDERED = [
    "any({int} // (x % 3) > {small} for x in {set})",
    "all(self.by_label[g.label(x % 9)] > {small} for x in {set} if {bool})",
    "any({bool} for x in {set} for y in {set})",
    "{small} in (6 // (x % 4) for x in {set})",
    "next((x for x in {set} if {bool}), -5)",
    "min({set}, key=lambda x: {number})",
    "max((x % 3, x if x % 4 else None) for x in {set})[0]",
    "len(max(g.adjacent[x % 9] for x in {set}))",
    "sum({float} for x in {set})",
    "fold(sorted({set}, key=lambda x: x % 3))",
    "any((y := x) % 3 == 1 for x in {set}) + y",
    "fold(itertools.islice({set}, 2))",
]
_TRIED = """
x, y, items, group = 1, 0, [v, 4, u], {{u, 11}}
try:
    return {}
except (ZeroDivisionError, KeyError):
    return -7
"""
_RANKED = """
import attrs
import nuri_core as nuri

@nuri.fact
def heaviest(s):
    return max(s.graph.weights[v] for v in s)

@attrs.define
class Ranked:
    expansion = "EXPANSION"
    size: int = nuri.option(3)
    modulus: int = nuri.option(3)

    def steps(self, s):
        return len(s.edges) if self.expansion == "edge" else len(s)

    def expandable(self, s, delta):
        return self.steps(s) < self.size

    def relevant(self, s):
        return len({s.graph.label(v) for v in s}) > 1

    def score(self, s):
        try:
            bonus = sum(12 // (s.graph.name(v) % self.modulus) for v in set(s)) % 3
        except ZeroDivisionError:
            bonus = 3
        return s.weight + bonus, heaviest(s) + s.edge_count

    def bound(self, s):
        return s.weight + 9 * (self.size - self.steps(s)) + 3, 99
"""


def trial(rng, folder):
    with warnings.catch_warnings(action="ignore"):
        (_fresh_functions if rng.random() < _FRESH else _pruned_search)(rng, folder)


def _graph(rng, count):
    """With repeated rows. Its vertices are their own numbers."""
    rows = [(v, rng.randrange(v)) for v in range(1, count)]
    rows += [tuple(rng.sample(range(count), 2)) for _ in range(rng.randint(0, count))]
    rows += [rng.choice([row, row[::-1]]) for row in rng.choices(rows, k=count)]
    labels = {v: rng.choice("abc") for v in range(count)}
    weights = {v: rng.randint(0, 9) for v in range(count)}
    directed = rng.random() < 0.3
    source = (nx.DiGraph if directed else nx.Graph)(rows)
    return nuri.Graph(rows, labels=labels, weights=weights, directed=directed), source


def _fresh_functions(rng, folder):
    expansion, (graph, _) = rng.choice(["vertex", "edge"]), _graph(rng, rng.randint(20, 40))
    bodies = [_TRIED.format(x.format_map(Writer(rng, 1))) for x in rng.sample(_ORDERED, 3)]
    bodies.append(random_body(rng))
    program = program_of(folder, bodies, expansion)
    for which, body in enumerate(bodies):
        compiled = every_score(graph, program, f"compiled-{expansion}", which=which)
        assert compiled == every_score(graph, program, expansion, which=which), body


def _pruned_search(rng, folder):
    expansion = rng.choice(["vertex", "edge", "subset"])
    graph, source = _graph(rng, rng.randint(8, 14 if expansion == "subset" else 26))
    size, modulus = rng.randint(2, 3 if expansion == "edge" else 4), rng.randint(2, 30)
    truth = {}
    for vertices, edges in _subgraphs(source, expansion, size):
        if len({graph.label(v) for v in vertices}) > 1:
            rests, weights = [v % modulus for v in vertices], graph.weights[list(vertices)]
            bonus = sum(12 // rest for rest in rests) % 3 if all(rests) else 3
            key = frozenset(map(_undirected(graph), edges)) if expansion == "edge" else vertices
            truth[key] = weights.sum() + bonus, weights.max() + len(edges)

    def identity(result):
        is_by_edge = expansion == "edge"
        return frozenset(map(_undirected(graph), result.edges) if is_by_edge else result.vertices)

    program = imported(folder, _RANKED.replace("EXPANSION", expansion)).Ranked
    form = rng.choice([expansion, *[f"compiled-{expansion}"] * 3])
    compare(
        rng, folder, graph, program, truth, identity, size=size, modulus=modulus, expansion=form
    )


def _undirected(graph):
    return tuple if graph.directed else frozenset


def _subgraphs(graph, expansion, size):
    """The vertices and the edges of each."""
    if expansion == "subset":
        sets = [x for n in range(size) for x in itertools.combinations(graph, n + 1)]
    else:
        plain = graph.to_undirected()
        touching = {v: set(plain[v]) for v in graph}
        if expansion == "edge":
            touching = {e: {f for f in graph.edges if set(e) & set(f)} for e in graph.edges}
        sets = {frozenset([x]) for x in touching}
        for _ in range(size - 1):
            sets |= {each | {y} for each in sets for x in each for y in touching[x]}
    for each in sets:
        if expansion == "edge":
            yield frozenset(itertools.chain(*each)), each
        else:
            pairs = itertools.permutations if graph.is_directed() else itertools.combinations
            yield frozenset(each), [pair for pair in pairs(each, 2) if graph.has_edge(*pair)]
