"""Conditions, absent edges and several relations to a pair, against exhaustive search."""

import itertools
import operator
import random
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri

from helpers import BUDGETS, best, budget, scores, selections, ways

pytestmark = pytest.mark.kernels

OPERATORS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
NAMES = "abcd"


class Question:
    """A multigraph and a query. Each condition is kept both as text and as a Python function."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.directed, self.induced = chance.random() < 0.5, chance.random() < 0.15
        self.graph = graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        for v in range(size := chance.randint(3, 6)):
            age, team = chance.choice([1, 2, 3, None] if v else [2]), chance.choice("rs")
            graph.add_node(v, age=age, team=team, label=chance.choice("pq"))
        relations = chance.choice(["x", "xy", "xyz"])
        for _ in range(chance.randint(size, 5 * size)):
            label, time = chance.choice(relations), chance.choice([1, 2, 3, 4.5, None])
            graph.add_edge(*chance.sample(range(size), 2), label=label, time=time)
        self._draw_query(relations)
        self.conditions = [self._condition(2) for _ in range(chance.choice([0, 1, 1, 2]))]
        if chance.random() < 0.15:
            age = self._of(chance.choice(list(self.labels)), "age")
            self.conditions = [self._compare(age, "<", ("3", lambda *_: 3))]
        elif chance.random() < 0.3:  # the same of every vertex or pair, which keeps symmetries
            pairs = itertools.combinations(self.labels, 2)
            alike = [
                self._compare(self._of(x, "team"), "==", self._of(y, "team")) for x, y in pairs
            ]
            young = [
                self._compare(self._of(x, "age"), "<", ("3", lambda *_: 3)) for x in self.labels
            ]
            self.conditions = chance.choice([alike, young, alike + young])

    def _draw_query(self, relations):
        chance, names = self.chance, NAMES[: self.chance.randint(2, 4)]
        labels, edge_labels = (
            chance.choice(["*", "*", "pq", "*p"]),
            chance.choice(["*", relations, "*x"]),
        )
        self.labels = {x: chance.choice(labels) for x in names}
        pairs = [(x, chance.choice(names[:n])) for n, x in enumerate(names) if n]
        pairs += [chance.sample(names, 2) for _ in range(chance.randint(0, 2))]
        self.edges = {
            (*self._pair(*chance.sample(x, 2)), chance.choice(edge_labels)) for x in pairs
        }
        self.edges -= {(x, y, "*") for x, y, label in self.edges if label != "*"}
        self.edges = sorted(self.edges)
        absent = [(*self._pair(*chance.sample(names, 2)), chance.choice("**xy")) for _ in range(2)]
        self.absent = [
            (x, y, label)
            for x, y, label in absent[: chance.choice([0, 0, 1, 2])]
            if not any((x, y) == edge[:2] and label in ("*", edge[2]) for edge in self.edges)
        ]

    def _pair(self, x, y):
        return (x, y) if self.directed else tuple(sorted((x, y)))

    def _of(self, x, name):
        return f"{x}.{name}", lambda images, _: self.graph.nodes[images[x]][name]

    def _number(self):
        kind, edge = self.chance.random(), self.chance.choice(self.edges)
        if kind < 0.4:
            return self._of(self.chance.choice(list(self.labels)), "age")
        label = "" if edge[2] == "*" else f', "{edge[2]}"'
        return f"edge({edge[0]}, {edge[1]}{label}).time", lambda _, rows: rows[edge]["time"]

    def _compare(self, left, sign, right):
        def holds(*state):
            a, b = left[1](*state), right[1](*state)
            return a is not None and b is not None and OPERATORS[sign](a, b)

        return f"{left[0]} {sign} {right[0]}", holds

    def _condition(self, depth):
        chance, kind = self.chance, self.chance.random() + 0.4 * (depth == 0)
        x, y = chance.sample(list(self.labels), 2)
        if kind < 0.1:
            text, holds = self._condition(depth - 1)
            return f"not ({text})", lambda *state: not holds(*state)
        if kind < 0.4:
            (a, f), (b, g) = self._condition(depth - 1), self._condition(depth - 1)
            word, combine = chance.choice([("and", all), ("or", any)])
            return f"({a} {word} {b})", lambda *state: combine([f(*state), g(*state)])
        if kind < 0.5:
            return self._compare(
                self._of(x, "team"), chance.choice(["==", "!="]), self._of(y, "team")
            )
        if kind < 0.57:
            return f"{x} in (0, '2')", lambda images, _: images[x] in (0, 2)
        other = self._number() if chance.random() < 0.65 else ("2", lambda *_: 2)
        return self._compare(self._number(), chance.choice(list(OPERATORS)), other)

    def options(self):
        head = ">" * self.directed
        parts = [f"{x}:{label}" for x, label in self.labels.items()]
        parts += [f"{x} -[{label}]-{head} {y}" for x, y, label in self.edges]
        parts += [f"{x} !-[{label}]-{head} {y}" for x, y, label in self.absent]
        where = [text for text, _ in self.conditions]
        asked = {"query": ", ".join(parts), "where": where}
        return asked | {"directed": self.directed, "induced": self.induced}

    def rows(self, u, v, label):
        given = self.graph[u][v].values() if self.graph.has_edge(u, v) else ()
        return [row for row in given if label in ("*", row["label"])]

    def passes(self, images):
        present = {edge[:2] for edge in self.edges}
        others = [(x, y, "*") for x in images for y in images if self._pair(x, y) not in present]
        choices = [self.rows(images[x], images[y], label) for x, y, label in self.edges]
        return (
            all(y in ("*", self.graph.nodes[images[x]]["label"]) for x, y in self.labels.items())
            and not any(
                self.rows(images[x], images[y], label)
                for x, y, label in self.absent + others * self.induced
            )
            and any(
                all(f(images, dict(zip(self.edges, rows, strict=True))) for _, f in self.conditions)
                for rows in itertools.product(*choices)
            )
        )

    def match(self, images):
        return frozenset(self._pair(images[x], images[y]) for x, y, _ in self.edges)

    def matches(self):
        simple, found = (nx.DiGraph if self.directed else nx.Graph)(self.graph), {}
        for chosen in itertools.permutations(self.graph, len(self.labels)):
            if self.passes(images := dict(zip(self.labels, chosen, strict=True))):
                found[self.match(images)] = sum(map(simple.degree, chosen))
        return found


@pytest.mark.slow
@pytest.mark.parametrize(("expansion", "examples"), [("compiled-iso", 350), ("edge", 150)])
def test_agrees_with_brute_force(expansion, examples, monkeypatch):
    monkeypatch.setattr("nuri_iso._compiled.MANY_VERTICES", 4)

    @settings(max_examples=examples)
    @given(st.integers(0, 10**9), selections(), ways(), BUDGETS)
    def check(seed, selection, way, work):
        question = Question(seed)
        truth, options = question.matches(), {**question.options(), **way, "expansion": expansion}
        with (
            budget("compiled-iso", work),
            mock.patch("nuri_iso._counting.CountingIso.budget", work),
        ):
            found = nuri.discover(question.graph, "iso", **selection, **options)
            assert nuri.count(question.graph, "iso", **options).total == len(truth)
        assert scores(found) == best(truth.values(), selection)
        assert all(question.passes(x.mapping) for x in found)
        assert [truth[question.match(x.mapping)] for x in found] == scores(found)
        assert len({question.match(x.mapping) for x in found}) == len(found)

    check()


PAYMENTS = """from,to,date,amount
ann,bob,2024-01-05,10
bob,cy,2024-01-02,20
bob,cy,2024-01-09,30
cy,ann,2024-01-07,40
"""
IN_ORDER = "edge(a, b).date < edge(b, c).date and edge(b, c).date < edge(c, a).date"


def test_no_cycle_is_made_of_halves(tmp_path):
    """From ann, one payment by bob is late enough, and another early enough."""
    (path := tmp_path / "g.csv").write_text(PAYMENTS)
    options = {"query": "a -> b -> c -> a", "directed": True, "show": ["amount"]}
    assert not nuri.discover(path, "iso", where=[IN_ORDER, 'a == "ann"'], **options)
    path.write_text(PAYMENTS + "cy,ann,2024-01-09T08:00,50\n")
    (found,) = nuri.discover(path, "iso", where=[IN_ORDER, 'a == "ann"'], **options)
    assert (found.edge_rows, found.edge_attributes) == ([[0], [2], [4]], {"amount": [10, 30, 50]})


def test_many_rows_to_a_pair_take_no_power_of_their_number(clock):
    edges = [(v, v + 1, {"t": n + 1000 * (v < 5) * v}) for v in range(6) for n in range(500)]
    chain = " < ".join(f"edge({x}, {y}).t" for x, y in itertools.pairwise("abcdefg"))
    options = {"query": " -> ".join("abcdefg"), "directed": True, "time_limit": 60}
    assert nuri.discover(edges, "iso", where=chain, **options).status == "complete"
    assert len(nuri.discover(edges, "iso", where=chain.rpartition(" < ")[0], **options)) == 1


@pytest.mark.parametrize(
    ("query", "where", "message"),
    [
        ("a -> b", "z.age > 1", "no vertex 'z'. Its own are: a, b"),
        ("a -> b", "a.age > 1", "no vertex attribute 'age'.*name, degree"),
        ("a -> b", "edge(b, a).amount > 1", r"Write edge\(a, b\)"),
        ("a -> b", "edge(a, b).amont > 1", "Did you mean 'amount'"),
        ("a -> b", "edge(a, b).date > 2020", "compares text, such as '2024-01-05', with a number"),
        ("a -> b", "edge(a, b).date > 2020-01-01", "A date goes in quotes"),
        ("a -> b", 'a == "dee"', "character 6: The graph has no vertex 'dee'"),
        ("a -[x]-> b, a -[y]-> b", "edge(a, b).amount > 1", r'edge\(a, b, "x"\)'),
        ("a -> b, a !- c", "a == b", "not connected"),
        ("a -> b, a !-> b", "a == b", "both asked for and forbidden"),
        ("a -> b -> c, a!-> c", "a == b", "put a blank before"),
    ],
)
def test_refusals(query, where, message, tmp_path):
    (path := tmp_path / "g.csv").write_text(PAYMENTS)
    with pytest.raises(nuri.InputError, match=message):
        nuri.discover(path, "iso", query=query, where=where, directed=True)
