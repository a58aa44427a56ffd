"""`iso` on multigraphs with many repeated rows, against a join of those rows."""

import collections
import itertools
import operator
from unittest import mock

import networkx as nx

from .searching import compare

SIGNS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
MOST_MAPPINGS = 4000


class Question:
    """A condition is its text, the query edges that it uses, and a function of images and rows."""

    def __init__(self, rng):
        self.rng, self.directed = rng, rng.random() < 0.6
        self.induced = rng.random() < 0.1
        self.score = rng.choice(["degree", "vertex-weight", "edge-weight", "edge-weight"])
        self.relations = rng.choice(["x", "x", "xy", "xyz"])
        self._draw_graph()
        self._draw_query()
        self.conditions = [self._condition() for _ in range(rng.choice([0, 1, 2, 3]))]
        if rng.random() < 0.4:  # in order of time
            chain = itertools.pairwise(rng.sample(self.edges, len(self.edges)))
            self.conditions[1:] = [self._of_edges(a, "t", "<", b, "t") for a, b in chain]

    def _draw_graph(self):
        rng, size = self.rng, self.rng.randint(8, 60)
        weights = rng.choice([range(1, 4), range(-20, 100)])
        self.graph, self.rows = nx.MultiDiGraph() if self.directed else nx.MultiGraph(), {}
        for v in range(size):
            age = rng.choice([1, 2, 3, 4, None] if v else [1])
            self.graph.add_node(v, label=rng.choice("pq"), weight=rng.choice(weights), age=age)
        pairs = [rng.sample(range(size), 2) for _ in range(rng.randint(size, 3 * size))]
        for u, v in rng.choices(pairs, k=len(pairs) * rng.randint(1, 4)):
            row = {"label": rng.choice(self.relations), "weight": rng.choice(weights)}
            row |= {"t": rng.randrange(30), "n": rng.choice([1, 2, 3, None] if self.rows else [1])}
            self.graph.add_edge(u, v, **row)
            self.rows.setdefault(self._pair(u, v), []).append(row)

    def _draw_query(self):
        rng, names = self.rng, "abcdef"[: self.rng.randint(2, 6)]
        labels, relations = rng.choice(["*", "*", "**pq"]), rng.choice(["*", "*x", self.relations])
        self.labels = {x: rng.choice(labels) for x in names}
        pairs = [(x, rng.choice(names[:n])) for n, x in enumerate(names) if n]
        pairs += [rng.sample(names, 2) for _ in range(rng.choice([0, 0, 1, 2]))]
        edges = {(*self._pair(*rng.sample(x, 2)), rng.choice(relations)) for x in pairs[:6]}
        self.edges = sorted(edges - {(x, y, "*") for x, y, label in edges if label != "*"})
        self.pairs = {edge[:2] for edge in self.edges}
        self.absent = {self._pair(*rng.sample(names, 2))} - self.pairs if rng.random() < 0.2 else ()

    def _pair(self, x, y):
        return (x, y) if self.directed or x < y else (y, x)

    def _condition(self):
        rng, sign = self.rng, self.rng.choice(list(SIGNS))
        (x, y), (a, b) = rng.sample(list(self.labels), 2), rng.choices(self.edges, k=2)
        age, kind = self.graph.nodes(data="age"), rng.random()
        if kind < 0.15:
            text = f"{x}.age {sign} {y}.age"
            return text, set(), lambda images, _: _holds(age[images[x]], sign, age[images[y]])
        if kind < 0.3:
            text = f"{_edge(a)}.n {sign} {x}.age"
            return text, {a}, lambda images, rows: _holds(rows[a]["n"], sign, age[images[x]])
        if kind < 0.45:
            return f"{_edge(a)}.t > 9", {a}, lambda _, rows: rows[a]["t"] > 9
        if kind < 0.6:
            (one, edges, f), (other, more, g) = self._condition(), self._condition()
            return f"({one} or not ({other}))", edges | more, lambda *z: f(*z) or not g(*z)
        return self._of_edges(a, name := rng.choice("tn"), sign, b, name)

    def _of_edges(self, a, left, sign, b, right):
        text = f"{_edge(a)}.{left} {sign} {_edge(b)}.{right}"
        return text, {a, b}, lambda _, rows: _holds(rows[a][left], sign, rows[b][right])

    def options(self):
        head = ">" * self.directed
        parts = [f"{x}:{label}" for x, label in self.labels.items()]
        parts += [f"{x} -[{label}]-{head} {y}" for x, y, label in self.edges]
        parts += [f"{x} !-{head} {y}" for x, y in self.absent]
        asked = {"query": ", ".join(parts), "where": [each[0] for each in self.conditions]}
        return asked | {"directed": self.directed, "induced": self.induced, "score": self.score}

    def rows_of(self, edge, images):
        rows = self.rows.get(self._pair(images[edge[0]], images[edge[1]]), ())
        return [row for row in rows if edge[2] in ("*", row["label"])]

    def mappings(self, images):
        if len(images) == len(self.labels):
            yield images
            return
        x = list(self.labels)[len(images)]
        edges = [edge for edge in self.edges if x in edge[:2] and {*edge[:2]} <= {x, *images}]
        for v, label in self.graph.nodes(data="label"):
            if v not in images.values() and self.labels[x] in ("*", label):
                grown = {**images, x: v}
                if all(self.rows_of(edge, grown) for edge in edges):
                    yield from self.mappings(grown)

    def binds(self, images, rows):
        if not all(holds(images, rows) for _, edges, holds in self.conditions if edges <= {*rows}):
            return False
        if len(rows) == len(self.edges):
            return True
        edge = self.edges[len(rows)]
        return any(self.binds(images, {**rows, edge: row}) for row in self.rows_of(edge, images))

    def passes(self, images):
        others = {self._pair(*x) for x in itertools.permutations(images, 2)} - self.pairs
        forbidden = others if self.induced else self.absent
        return not any(self.rows_of((*x, "*"), images) for x in forbidden) and self.binds(
            images, {}
        )

    def score_of(self, images):
        if self.score == "vertex-weight":
            return sum(self.graph.nodes[v]["weight"] for v in images.values())
        if self.score == "degree":
            return sum(v in pair for pair in self.rows for v in images.values())
        weights = collections.defaultdict(list)
        for edge in self.edges:
            weights[edge[:2]] += [row["weight"] for row in self.rows_of(edge, images)]
        return sum(map(max, weights.values()))

    def match(self, images):
        return frozenset(self._pair(images[x], images[y]) for x, y in self.pairs)


def _edge(edge):
    return f"edge({edge[0]}, {edge[1]}" + (")" if edge[2] == "*" else f', "{edge[2]}")')


def _holds(a, sign, b):
    return a is not None and b is not None and SIGNS[sign](a, b)


def trial(rng, folder):
    while True:
        question = Question(rng)
        mappings = list(itertools.islice(question.mappings({}), MOST_MAPPINGS))
        if 0 < len(mappings) < MOST_MAPPINGS:
            break
    truth = {}
    for images in filter(question.passes, mappings):
        match, score = question.match(images), question.score_of(images)
        truth[match] = max(truth.get(match, score), score)

    def identity(result):
        assert question.passes(result.mapping), (question.options(), result.mapping)
        assert question.score_of(result.mapping) == result.score, question.options()
        return question.match(result.mapping)

    is_small = len(mappings) < 100 and len(question.edges) < 4
    options = question.options() | (
        {"expansion": "edge"} if is_small and rng.random() < 0.3 else {}
    )
    with mock.patch("nuri_iso._compiled.MANY_VERTICES", rng.choice([2, 9, 9])):
        compare(rng, folder, question.graph, "iso", truth, identity, **options)
