"""Random programs over what nuri-jit compiles, and a way to compare them with Python."""

import importlib.util
import random
import sys
import textwrap
import warnings

import networkx as nx

import nuri_core as nuri

HEAD = """
import bisect, functools, heapq, itertools, math, operator, statistics
from collections import Counter, defaultdict, deque, namedtuple
import attrs
import numpy as np
import nuri_core as nuri

LIMITS = (3, 0.5)
Point = namedtuple("Point", "x y")

def fold(items):
    total = 7
    for item in items:
        total = (total * 31 + int(item)) % 1000003
    return total

@nuri.fact
def seen(s):
    return (seen(s.parent) if s.parent else frozenset()) | {s.vertices[-1] * 9}

@attrs.define(slots=False)
class Program:
    expansion = "EXPANSION"
    which: int = nuri.option(0)

    def prepare(self, graph):
        self.numbers = [v * v - 40 for v in range(graph.vertex_count)]
        self.floats = np.array([(-1.1) ** (7 * v % 23) / 3 for v in range(graph.vertex_count)])
        self.narrow = np.arange(graph.vertex_count, dtype=np.int8)
        self.by_label = {"a": 1.5, "b": -2, "": 4}
        self.chosen = set(range(0, 200, 3))
        self.pairs = {(u, v): u - v for u in range(9) for v in range(u)}
        self.table = np.arange(graph.vertex_count**2).reshape(graph.vertex_count, -1)
        self.point = Point(2, 0.25)

    def expandable(self, s, delta):
        return len(s.vertices if self.expansion == "vertex" else s.edges) < SIZE

    def relevant(self, s):
        return True

    def score(self, s):
        try:
            value = self.evaluate(s, s.graph, s.vertices[0], s.vertices[-1])
            return float(value) if value == value else -1.0
        except Exception:
            return -2.0

    def evaluate(self, s, g, u, v):
"""

FORMS = {
    "int": [
        *("u", "v", "len(s)", "s.edge_count", "{small}", "{small}", "2**61", "x", "LIMITS[0]"),
        *(f"({{int}} {symbol} {{int}})" for symbol in ("+", "-", "*", "//", "%", "&", "|", "^")),
        *("({int} << {small})", "({int} >> {small})", "({int} ** 2)", "(-{int})", "(~{int})"),
        *("abs({int})", "min({int}, {int})", "max({list}, default=0)", "min({set})", "int({bool})"),
        *(
            "len({list})",
            "len({set})",
            "len({dict})",
            "sum({list})",
            "sum({set})",
            "{list}[{small}]",
        ),
        *("fold({list})", "fold({set})", "fold({dict})", "round({float})", "int({float})"),
        *("({int} or {int})", "({int} and {int})", "({int} if {bool} else {int})", "s.degree(v)"),
        *(
            "{list}.count({int})",
            "{dict}.get({int}, 5)",
            "g.degrees[{vertex}]",
            "math.floor({float})",
        ),
        *("self.numbers[{small}]", "self.narrow[{vertex}]", "self.table[{vertex}, {vertex}]"),
        *("max({set}, key=lambda w: w % 3)", "sum({int} for x in {set} if {bool})"),
        *("self.pairs.get(({vertex}, {small}), 0)", "next(iter({set}), 3)", "divmod({int}, 7)[1]"),
    ],
    "float": [
        *("0.1", "2.5", "-0.0", "1e16", "s.weight", "s.edge_weight", "y", "self.floats[{vertex}]"),
        *(f"({{float}} {symbol} {{number}})" for symbol in ("+", "-", "*", "/", "//", "%")),
        *("({int} / {int})", "({float} ** 2)", "abs({float})", "round({float}, {small})"),
        *("math.sqrt(abs({number}))", "math.log(1 + abs({number}))", "max({number}, {number})"),
        *("sum({float} for x in {set})", "sum([x / 7 for x in {list}])", "({float} or {int})"),
        *("sum(g.edge_weight(v, w) for w in g.adjacent[v])", "self.by_label.get({text}, 0)"),
        *("self.floats[list(s.vertices)].sum()", "math.fsum(x / 3 for x in {set})"),
        *("({float} if {bool} else {number})", "float({int})", "self.floats[{small}:].mean()"),
    ],
    "bool": [
        *("True", "(s.parent is None)", "g.has_edge({vertex}, {vertex})", "({int} in s)"),
        *(f"({{number}} {symbol} {{number}})" for symbol in ("<", "<=", "==", "!=")),
        *("({int} < {int} <= {int})", "({bool} and {bool})", "({bool} or {bool})", "(not {int})"),
        *("({int} in {set})", "({int} not in {list})", "({int} in {dict})", "({set} <= {set})"),
        *("({set} == {set})", "({list} < {list})", "({list} == {list})", "bool({set})"),
        *("({text} < {text})", "({text} == {text})", "(({int}, {float}) > ({int}, {int}))"),
        *(
            "any({bool} for x in {list})",
            "all(x > {small} for x in {set})",
            "{set}.isdisjoint({list})",
        ),
    ],
    "list": [
        *("list(s)", "[u, v, {int}]", "list(range({small}, 9))", "sorted({set})", "list({set})"),
        *("[{int} for x in {list} if {bool}]", "({list} + {list})", "{list}[{small}:]", "items"),
        *(
            "{list}[::-1]",
            "{list}[:{small}:2]",
            "sorted({list}, key=lambda w: w % 3, reverse={bool})",
        ),
        *("[a * i for i, a in enumerate({set})]", "[a - b for a, b in zip({list}, {set})]"),
        *("[a + b for a, b in itertools.combinations({list}, 2)][:20]", "list({dict}.values())"),
        *("[a * b for a, b in s.edges]", "([{int}] * {small})"),
    ],
    "set": [
        *(
            "set(s)",
            "g.adjacent[{vertex}]",
            "s.neighbors",
            "s.common_neighbors",
            "seen(s)",
            "group",
        ),
        *("set({list})", "{{u * 8, v * 16}}", "{{x * 13 for x in {set}}}", "frozenset({set})"),
        *(f"({{set}} {symbol} {{set}})" for symbol in ("&", "|", "-", "^")),
        *("{set}.union({list})", "{set}.intersection({list})", "{set}.difference({list})"),
        "({set} & self.chosen)",
    ],
    "dict": ["{{x: {int} for x in {list}}}", "Counter({list})", "dict(enumerate({set}))"],
    "text": ["g.label({vertex})", "'a'", "''", "max(g.label(w) for w in s)"],
    "vertex": ["u", "v", "s.vertices[len(s) // 2]", "min(s)"],
    "small": ["0", "1", "2", "3", "(-1)", "(-2)"],
    "number": ["{int}", "{float}"],
}
STATEMENTS = [
    *("x = {int}", "x += {int}", "y = {number}", "y += {float}", "x, y = {int}, x"),
    *("items.append({int})", "items = {list}", "items.extend({set})", "items.sort()"),
    *("x = items.pop({small})", "items[{small}] = {int}", "items.insert({small}, x)"),
    *("group.add({int})", "group.discard({int})", "group = set({set})", "x = group.pop()"),
    *(f"group {symbol}= {{set}}" for symbol in "&|-^"),
    *(
        "if {bool}:\n{block}",
        "if {bool}:\n{block}\nelse:\n{block}",
        "if {bool}:\n    return {number}",
    ),
    *("for x in list({set})[:9]:\n{block}", "for x in sorted({list})[:9]:\n{block}"),
    "for x in {set}:\n    y += x / 3\n    if {bool}:\n        break\nelse:\n    y -= 1",
    "for w in s:\n    if {bool}:\n        continue\n{block}",
]


class Writer(dict):
    def __init__(self, chance, depth):
        self.chance, self.depth = chance, depth

    def __missing__(self, kind):
        deeper = Writer(self.chance, self.depth - 1)
        if kind == "block":
            return textwrap.indent(deeper.statements(2), "    ")
        forms = FORMS[kind]
        if self.depth <= 0:
            forms = [form for form in forms if "{" not in form] or forms
        return self.chance.choice(forms).format_map(deeper)

    def statements(self, most):
        forms = [form for form in STATEMENTS if self.depth > 1 or "block" not in form]
        chosen = self.chance.choices(forms, k=self.chance.randint(1, most))
        return "\n".join(form.format_map(self) for form in chosen)


def random_body(chance):
    writer = Writer(chance, 2)
    start = "x, y, items, group = 1, 0, [v, 4, u], {u, 11}"
    end = "return (fold([x, fold(items), fold(group), {int}]) + y) * 0.5 + {float}"
    return "\n".join([start, writer.statements(4), end.format_map(writer)])


def sample_graph(directed=False):
    chance = random.Random(4)
    graph = nx.gnp_random_graph(12, 0.25 if directed else 0.4, seed=2, directed=directed)
    graph.add_edges_from((hub, v) for hub in (3, 7) for v in chance.sample(range(12, 60), 9))
    graph.add_nodes_from(range(60))
    for v in graph:
        graph.nodes[v].update(label=chance.choice("abc"), weight=chance.uniform(-2, 5))
    for u, v in graph.edges:
        graph.edges[u, v].update(label=chance.choice("xy"), weight=chance.uniform(0, 3))
    labels, weights = (dict(graph.nodes(data=name)) for name in ("label", "weight"))
    return nuri.Graph(graph, labels=labels, weights=weights, directed=directed)


def imported(folder, text):
    path = folder / f"program_{len(list(folder.glob('*.py')))}.py"
    path.write_text(textwrap.dedent(text))
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    with warnings.catch_warnings(action="ignore"):
        spec.loader.exec_module(module)
    return module


def program_of(folder, bodies, expansion="vertex"):
    """One class for many bodies, so that they share a compilation. `which` chooses one."""
    text = HEAD.replace("EXPANSION", expansion).replace(
        "SIZE", "3" if expansion == "vertex" else "2"
    )
    for number in range(len(bodies)):
        text += (
            f"        if self.which == {number}:\n            return self.f{number}(s, g, u, v)\n"
        )
    for number, body in enumerate(bodies):
        code = textwrap.dedent(body) if "return" in body else f"return {body}"
        text += f"\n    def f{number}(self, s, g, u, v):\n{textwrap.indent(code, ' ' * 8)}\n"
    return imported(folder, text).Program


def every_score(graph, computation, expansion, **options):
    with warnings.catch_warnings(action="ignore"):
        found = nuri.discover(
            graph, computation, all=True, expansion=expansion, workers=1, **options
        )
    return {(*x.vertices, *x.edges): x.score for x in found}
