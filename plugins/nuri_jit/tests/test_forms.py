"""What is derived from each way of writing a function, and what must give nothing."""

import textwrap

import networkx as nx
import numpy as np
import pytest

import nuri_core as nuri
from nuri_core.plugin import Search
from nuri_jit._bounds.forms import form_of

from programs import imported

COUNT = 12
WEIGHTS = np.arange(COUNT) - 3.0
GRAPH = nuri.Graph(
    [(u, v, 2.0) for u, v in nx.complete_graph(COUNT).edges], weights=dict(enumerate(WEIGHTS))
)
TEXT = """
import math
import numpy as np
import nuri_core as nuri

K, TERMINALS = 4, (2, 5)

def fits(s, most):
    return len(s) < most

@nuri.fact
def mass(s):
    return s.weight

def doubled(function):
    return lambda *arguments: 2 * function(*arguments)

class Base:
    size, seed, nothing, wanted = 4, 2, None, {2, 5}
    w = np.arange(12) - 3.0
    listed, by_vertex = w.tolist(), dict(enumerate(w))
    narrow, single, flags = (w * 10).astype(np.int8), w.astype(np.float32), w > 0
    missing, endless = np.where(w, w, np.nan), np.where(w, w, np.inf)

    @property
    def most(self):
        return self.size + 1

    @property
    def fresh(self):
        return [2, 5]

    def is_full(self, s):
        return len(s) >= self.size

    @doubled
    def twice(self, s):
        return len(s)

class Program(Base):
    def HEAD:
BODY
"""


@pytest.fixture
def form(tmp_path):
    def derive(head, body, strategy="vertex", more=""):
        body = body if "return" in body else f"return {body}"
        text = TEXT.replace("HEAD", head).replace("BODY", textwrap.indent(body, " " * 8))
        program = imported(tmp_path, text + more).Program()
        return form_of(Search(GRAPH, program, None), strategy, {}, True)

    return derive


@pytest.mark.parametrize(
    ("body", "size"),
    [
        ("len(s) < self.size", 4),
        ("len(s) <= self.size", 5),
        ("len(s) + 1 <= K", 4),
        ("K > len(s.vertices)", 4),
        ("0 < len(s) < self.most", 5),
        ("2 * len(s) < 7", 4),
        ("len(s) < 3.3", 4),
        ("0.1 * len(s) <= 0.3", 4),
        ("len(s) < 0", 1),
        ("False", 1),
        ("len(s) != 4", 4),
        ("not self.is_full(s)", 4),
        ("fits(s, K) and s.degree(v) == 0", 4),
        ("self.size is None or len(s) < self.size", 4),
        ("len(s) < 4 or (v > 3 and len(s) < 6)", 6),
        ("len(s) < (4 if self.seed else 9)", 4),
        ("len(s) < 4 if v else len(s) < 7", 7),
        ("len(s) < min(K, s.graph.vertex_count // 4)", 3),
        ("if len(s) >= self.size:\n    return False\nreturn v > 1", 4),
        ("if len(s) == self.size or v in s:\n    return False\nreturn True", 4),
        ("n, g = len(s), s.graph\nroom = K - n\nreturn room > 0", 4),
        ("if len(s) < 4:\n    return True", 4),
        ("for u in s:\n    if u > v:\n        return False\nreturn len(s) < 4", 4),
        ("len(s) < 4 or v == 7", COUNT),
        ("len(s) > 4 or len(s) < 5", COUNT),
        ("len(s) != 0", COUNT),
        ("len(s) < v", COUNT),
        ("len(s) < math.inf", COUNT),
        ("not len(s) >= math.nan", COUNT),
        ("len(s.neighbors) < 4", COUNT),
        ("s.weight < 4", COUNT),
        ("s.edge_count < 4", COUNT),
        ("len(s.parent) < 4", COUNT),
        ("self.nothing is None or len(s) < self.nothing", COUNT),
        ("if v == 7:\n    return True\nreturn len(s) < 4", COUNT),
        ("for u in s:\n    if u > v:\n        return True\nreturn len(s) < 4", COUNT),
        ("n = len(s)\nif v:\n    n = 0\nreturn n < 4", COUNT),
        ("n = len(s)\nwhile n > v:\n    n -= 1\nreturn n < 4", COUNT),
        ("n = len(s)\nreturn (n := 0) == 0 and n < 4", COUNT),
        ("s = s.parent or s\nreturn len(s) < 4", COUNT),
        ("own = set(s)\nown.discard(v)\nreturn len(own) < 4", COUNT),
        ("len = lambda s: 0\nreturn len(s) < 4", COUNT),
        ("def len(s):\n    return 0\nreturn len(s) < 4", COUNT),
        ("try:\n    return len(s) < 4\nfinally:\n    return True", COUNT),
        ("n = len(s)\ndef f():\n    nonlocal n\n    n = 0\nf()\nreturn n < 4", COUNT),
    ],
)
def test_limits(form, body, size):
    assert form("expandable(self, s, v)", body).size == size


@pytest.mark.parametrize(
    ("body", "size", "edges"),
    [
        ("len(s) < 4", 4, 6),
        ("len(s) < 1", 2, 1),
        ("len(s) != 1", COUNT, 66),
        ("s.edge_count < 3", 4, 3),
        ("len(s.edges) < 5 and len(s) < 4", 4, 5),
        ("len(s.edges) < 2 or len(s) < 4", COUNT, 66),
    ],
)
def test_limits_under_edge(form, body, size, edges):
    found = form("expandable(self, s, e)", body, "edge")
    assert (found.size, found.edges) == (size, edges)


@pytest.mark.parametrize(
    ("body", "required"),
    [
        ("self.seed in s and len(s) > 2", (2,)),
        ("s.graph.number(5) in s.vertices", (5,)),
        ("all(t in s for t in TERMINALS)", (2, 5)),
        ("not any([t not in s for t in self.fresh])", (2, 5)),
        ("self.wanted <= set(s)", (2, 5)),
        ("set(TERMINALS).issubset(s.vertices)", (2, 5)),
        ("set(s).issuperset(TERMINALS)", (2, 5)),
        ("own = set(s)\nreturn all(t in own for t in TERMINALS)", (2, 5)),
        ("for t in TERMINALS:\n    if t not in s:\n        return False\nreturn True", (2, 5)),
        ("(2 in s and 3 in s) or (2 in s and 4 in s)", (2,)),
        ("-1 in s", ()),
        ("2 not in s", ()),
        ("2 in s or len(s) == 1", ()),
        ("2 in s.neighbors", ()),
        ("any(t in s for t in TERMINALS)", ()),
        ("all(t in s for t in TERMINALS if t < len(s))", ()),
        ("TERMINALS <= s.vertices", ()),
        ("self.wanted >= set(s)", ()),
        ("(2 in s) == (5 in s)", ()),
        ("own = set(s)\nown.add(2)\nreturn 2 in own", ()),
        ("left = self.fresh\nleft.clear()\nreturn all(t in s for t in left)", ()),
        ("each = (t in s for t in TERMINALS)\nlist(each)\nreturn all(each)", ()),
        ("for t in TERMINALS:\n    if len(s) > 3:\n        break\n    if t not in s:\n"
         "        return False\nreturn True", ()),
    ],
)  # fmt: skip
def test_required_vertices(form, body, required):
    assert form("relevant(self, s)", body).required == required


@pytest.mark.parametrize(
    ("body", "per_vertex", "others"),
    [
        ("len(s)", 1, (0, 0, 0)),
        ("mass(s)", WEIGHTS, (0, 0, 0)),
        ("s.weight - 0.5 * len(s)", WEIGHTS - 0.5, (0, 0, 0)),
        ("-(s.edge_count + 3) / 2 + s.edge_weight", 0, (-1.5, -0.5, 1)),
        ("len(s.edges) - int(s.weight)", -WEIGHTS, (0, 1, 0)),
        ("sum(self.w[v] for v in s)", WEIGHTS, (0, 0, 0)),
        ("sum([self.listed[v] - 1 for v in s.vertices])", WEIGHTS - 1, (0, 0, 0)),
        ("math.fsum(2 * self.by_vertex[v] for v in s)", 2 * WEIGHTS, (0, 0, 0)),
        ("sum(int(self.narrow[v]) for v in s)", 10 * WEIGHTS, (0, 0, 0)),
        ("sum(self.flags[v] for v in s)", WEIGHTS > 0, (0, 0, 0)),
        ("g = s.graph\nreturn sum(g.degrees[v] for v in s) - 2 * s.edge_count", 11, (0, -2, 0)),
        ("self.w[list(s)].sum() + np.sum(self.w[list(s.vertices)])", 2 * WEIGHTS, (0, 0, 0)),
        ("total = 1\nfor v in s:\n    total -= self.w[v]\nreturn total", -WEIGHTS, (1, 0, 0)),
        ("s.weight if self.seed else len(s) ** 2", WEIGHTS, (0, 0, 0)),
    ],
)
def test_scores(form, body, per_vertex, others):
    score = form("score(self, s)", body).score
    assert np.all(score.per_vertex == per_vertex)
    assert (score.constant, score.per_edge, score.per_weight, score.error) == (*others, 0)


@pytest.mark.parametrize(
    "body",
    [
        "s.weight / len(s)",
        "s.weight * len(s)",
        "s.weight // 2",
        "abs(s.weight)",
        "int(s.weight / 3)",
        "s.weight, len(s)",
        "s.weight if len(s) > 2 else 0",
        "s.weight or 5",
        "s.weight * math.inf",
        "s.weight / 0",
        "s.weight * np.float32(0.1)",
        "(len(s) > 2) + s.weight",
        "self.twice(s)",
        "sum(s)",
        "sum(self.w[v] for v in s.neighbors)",
        "sum(self.w[v] for v in s if v != s.vertices[0])",
        "sum(self.w[v] + len(s) for v in s)",
        "sum(self.w[v] for v in s for u in s)",
        "sum(sum(self.w[v] - self.w[u] for u in s) for v in s)",
        "sum(self.missing[v] for v in s)",
        "sum(self.endless[v] for v in s)",
        "sum(self.narrow[v] for v in s)",
        "sum(self.single[v] for v in s)",
        "sum(self.flags[v] + self.flags[v] for v in s)",
        "sum = max\nreturn sum(self.w[v] for v in s)",
        "total = 1\nfor v in s:\n    total += total\nreturn total",
        "total = 1\nfor v in s:\n    total *= self.w[v]\nreturn total",
        "if len(s) == 3:\n    return 99\nreturn s.weight",
    ],
)
def test_scores_that_give_nothing(form, body):
    assert form("score(self, s)", body).score is None


def test_a_module_may_hide_a_built_in(form):
    assert form("score(self, s)", "len(s)", more="len = lambda s: s.weight ** 2").score is None


def test_rounding_gets_a_margin(form):
    assert 0 < form("score(self, s)", "0.1 * s.weight").score.error < 1e-9
    assert form("score(self, s)", "s.weight + 1e17 - 1e17").score.error > 16


def test_lower_is_better_turns_the_terms_round(form):
    found = form("score(self, s)", "len(s) + 2", more="Program.lower_is_better = True")
    assert (found.score.per_vertex, found.score.constant) == (-1, -2)
