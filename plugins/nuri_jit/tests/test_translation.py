"""Compiled functions against Python, on every small subgraph of a graph."""

import random

import pytest

import nuri_core as nuri
from nuri_jit._growth import _CompiledGrowth

from programs import every_score, imported, program_of, random_body, sample_graph

pytestmark = pytest.mark.kernels


@pytest.fixture
def fallbacks(monkeypatch):
    seen, in_python = [], _CompiledGrowth._in_python

    def counting(self, report, cutoff):
        seen.append(report)
        return in_python(self, report, cutoff)

    monkeypatch.setattr(_CompiledGrowth, "_in_python", counting)
    return seen


def shares_in_python(folder, bodies, fallbacks, expansion="vertex", directed=False):
    """Compares each body with Python. Returns the share of subgraphs that fell back, by body."""
    graph, program, shares = sample_graph(directed), program_of(folder, bodies, expansion), {}
    for which, body in enumerate(bodies):
        fallbacks.clear()
        try:
            compiled = every_score(graph, program, f"compiled-{expansion}", which=which)
        except nuri.NuriError as error:
            error.add_note(body)
            raise
        assert compiled == every_score(graph, program, expansion, which=which), body
        shares[body] = len(fallbacks) / len(compiled)
    return shares


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("expansion", ["vertex", "edge"])
def test_random_programs(expansion, directed, seed, tmp_path, fallbacks):
    chance = random.Random(f"{seed} {expansion} {directed}")
    # Any four may all raise, and so go back to Python. Those would test no compiled code.
    for _ in range(10):
        bodies = [random_body(chance) for _ in range(4)]
        if min(shares_in_python(tmp_path, bodies, fallbacks, expansion, directed).values()) < 0.5:
            return
    pytest.fail("Every program went back to Python.")


NUMBERS = [
    "(u - 5) // (v - 70) + (u - 5) % -3 + (-u) % 4 + (u - 7.5) // 0.7 + (u - 7.5) % -0.7",
    "round(u / 8, 2) + round(2.675 + u, 2) + round(u + 0.5) + round(s.weight, 9) + round(u, 1)",
    "round(self.floats[u] * 1000, 2) + round(0.285 * u, 2)",
    "(u or 0.5) + (v and 2) + (None or 3) + 2**-1 + u**3 + (u + 1) ** 0.5 + abs(-u) + (True + True)",
    "sum([1e16, u + 0.1, -1e16, 0.3]) + sum(self.floats[w] for w in s) + sum([0.1] * v, 2.5)",
    "sum([self.floats[w % 60] for w in range(300)]) + np.array([w / 7 for w in range(v * 5)]).sum()",
    "math.comb(v, 3) + math.factorial(len(s)) + math.gcd(u, -v) + math.isqrt(v) + math.lcm(u, v)",
    "math.fsum([1e16, 0.1 * u, -1e16, 1e-9]) + statistics.fmean(s) + statistics.median(s)",
    "math.log(v + 2, 3) + math.log2(v + 1) + math.exp(-u) + math.ceil(-u / 3) + math.prod(s)",
    "min(float('inf'), u) + max(-math.inf, v) + math.isclose(u, v, abs_tol=1) + math.isinf(u)",
    "self.point.x * self.point[1] + LIMITS[1] + self.table[u][v] + self.table[u, [0, v]].sum()",
    "(self.floats[list(s)] > 0).sum() + (g.degrees[list(s)] * 0.5).max() + g.weights.item(u)",
    "self.floats[self.floats > u].size + np.mean([g.degrees[w] for w in s]) + g.vertex_count",
]
CONTAINERS = [
    "(g.label(u).upper().lower() == 'a') + ('b' in g.label(v)) + len('a,b'.split(',')[1][:1]) + sorted(s)[0]",
    "sum(w / 4 for w in g.adjacent[u] - set(s)) + sum(self.floats[w] for w in s.neighbors)",
    "Point(u, y=v).y + max(enumerate(s), key=operator.itemgetter(1))[0] + np.std(self.floats[list(s)])",
    """
    match g.label(u), len(s):
        case ("a" | "b", 2) if v > 5:
            x = 1
        case (_, 3):
            x = statistics.mean([0.5, u, v])
        case _:
            return 7
    return x
    """,
    "fold(g.adjacent[u] | g.adjacent[v]) + fold(s.neighbors) + fold(s.common_neighbors)",
    "fold({w * 64 for w in range(v)} - {64, 128}) + fold(set(range(v)) ^ {w * 7 for w in s})",
    "fold(a * 61 + b for a, b in {(w, v) for w in range(u)}) + fold({w / 4 for w in range(v)})",
    "fold(set().union(*(g.adjacent[w] for w in s))) + len(frozenset.intersection(*[g.adjacent[w] for w in s]))",
    "fold(n for _, n in Counter(g.label(w) for w in s.neighbors).most_common(2))",
    "sum(self.by_label.get(x, 0.1) / 3 for x in {g.label(w) for w in s.neighbors})",
    "g.label(u).startswith('a') + len(g.label(v)) + (g.label(u) in ('a', 'c')) + g.name(v)",
    "len({tuple(sorted((w % 3, v % 3))) for w in s}) + ((v, u) in self.pairs) + (u in self.chosen)",
    "fold(heapq.nlargest(2, s)) + bisect.bisect(self.numbers[:9], v) + functools.reduce(operator.mul, s)",
    "fold(itertools.accumulate(s)) + fold(itertools.chain(s, [1])) + fold(map(abs, reversed(s.vertices)))",
    "sum(a * b for a, b in itertools.product(s, repeat=2)) + len(list(itertools.permutations(s, 2)))",
    "fold(a + 3 * b for a, b in g.edges_among(s.neighbors)) + (g.edge_label(*s.edges[0]) == 'x' if s.edges else 0)",
    """
    distance, queue = {u: 0}, deque([u])
    while queue:
        here = queue.popleft()
        for there in g.adjacent[here]:
            if there not in distance:
                distance[there] = distance[here] + 1
                queue.append(there)
    return fold(distance) + max(distance.values())
    """,
    """
    groups = defaultdict(list)
    for w in s.neighbors:
        groups[g.label(w)].append(w)
    first, *rest = [0, *(len(each) for each in groups.values())]
    return first + fold(rest) + fold(w for _, each in sorted(groups.items(), key=lambda x: x[0]) for w in each)
    """,
    """
    best = None
    for w in s:
        if best is None or (size := g.degrees[w]) > g.degrees[best]:
            best = w
    def twice(x, by=2):
        nonlocal best
        best += 1
        return x * by
    return twice(best) + best
    """,
    """
    ours = set(s)
    both = ours & g.adjacent[v]
    alias = ours
    alias.clear()
    for w in g.adjacent[u] - ours:
        ours.add(w + 1)
    return len(both) + fold(ours)
    """,
]

METHODS = [
    """
    a = self.floats[list(s)].copy()
    return a.var() + a.std() + a.min() + (a > 0).any() + (a > 0).all() + (a[0] in a)
    """,
    """
    seen = {w: w * 2 for w in s}
    other = seen.copy()
    del other[u]
    x = other.setdefault(v + 1, 5) + other.setdefault(v + 1, 6) + seen.pop(u) + seen.pop(99, 3)
    return x + fold(other.keys()) + fold(seen) + Counter(w % 2 for w in s).total()
    """,
    """
    items = [v, *s, 3, u]
    other = items.copy()
    del items[1]
    items.remove(3)
    items.reverse()
    other.sort(reverse=True)
    queue = deque(items)
    queue.appendleft(other.index(u))
    x = fold(items) + fold(other)
    other.clear()
    return x + fold(queue) + len(other)
    """,
    """
    ours, theirs = set(s), set(g.adjacent[v])
    x = fold(ours.union(theirs)) + fold(ours.symmetric_difference(theirs))
    x += ours.issuperset({u}) + 2 * ours.isdisjoint(theirs) + v.bit_count()
    ours.update(theirs)
    ours.intersection_update(g.adjacent[u])
    theirs.difference_update(ours)
    theirs.discard(u)
    return x + fold(ours) + fold(theirs) + (1 if g.label(u) else 0)
    """,
    """
    def around():
        yield from s
        yield v + 1
    if len(s) > 50:
        raise ValueError("too large")
    return fold(around())
    """,
]


@pytest.mark.slow
@pytest.mark.parametrize(
    "bodies", [NUMBERS, CONTAINERS, METHODS], ids=["numbers", "containers", "methods"]
)
def test_these_need_no_help_from_python(bodies, tmp_path, fallbacks):
    shares = shares_in_python(tmp_path, bodies, fallbacks)
    assert {body for body, share in shares.items() if share} == set()


@pytest.mark.slow
def test_these_go_back_to_python(tmp_path, fallbacks):
    bodies = [
        "(v * 2**62) % 1000",
        "(2**53 + v) > float(2**53)",
        "self.narrow[v] * 100",
        "self.numbers[v + 30] + self.numbers[-v - 30]",
        "self.by_label[g.label(v)]",
        "u / (v % 2) + g.degrees[u] / (v % 3)",
        "math.sqrt(u - 3) + math.log(v)",
        "2 ** (u - 3)",
        "g.edge_weight(u, v)",
        "max([w for w in s if w > 5])",
        "items = (w for w in s)\nreturn sum(items) + sum(items)",
        "if u > 3:\n    x = 1\nreturn x",
        "items = set(s)\nfor w in items:\n    items.add(w + 100)\nreturn 1",
        "t = []\ndef f():\n    for w in s:\n        yield t.append(w)\nnext(f())\nreturn len(t)",
        "x = 0\ndef f():\n    for w in s:\n        yield w + x\nfor y in f():\n    x += y\nreturn x",
        "t = []\nfold(itertools.islice((t.append(w) or w for w in s), 1))\nreturn len(t)",
        "t = []\nlist(zip([1], (t.append(w) or w for w in s)))\nreturn len(t)",
        "return len([0] * (20_000_000 if len(s) == 1 and v == 1 else 1))",
    ]
    assert all(shares_in_python(tmp_path, bodies, fallbacks).values())


@pytest.mark.slow
def test_the_order_of_a_set_decides_what_raises(tmp_path, fallbacks):
    bodies = [
        "any(6 // (w % 3) > 2 for w in g.adjacent[v])",
        "any(6 // (w % 3) > 2 for w in g.adjacent[v] - {u})",
        "all(self.by_label[g.label(w)] > 0 for w in s.neighbors)",
        "any(g.edge_weight(u, w) > 1 for w in set(s) | {9, 40} if w != u)",
        "3 in (6 // (w % 3) for w in {x * 8 for x in s})",
        "{6}.issuperset(map(lambda w: 6 // (w % 3), s.neighbors))",
        "any(6 // x == 3 for w in s.neighbors for x in (w % 3 + 1, w % 5))",
        "any(all(6 // ((w + x) % 4) > 2 for x in s) for w in iter(s.neighbors))",
        "max((w % 4, w if w % 3 else None) for w in g.adjacent[v])[0]",
        "min((w % 4, g.label(w) if w % 3 else None) for w in g.adjacent[v])[0]",
        "len(max(g.adjacent[w] for w in g.adjacent[v]))",
    ]
    assert min(shares_in_python(tmp_path, bodies, fallbacks).values()) < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("expansion", ["vertex", "edge"])
def test_every_member_of_a_subgraph(expansion, directed, tmp_path, fallbacks):
    bodies = [
        "s.weight + s.edge_weight / 3 + s.edge_count + fold(a * 61 + b for a, b in s.edges)",
        "len(s.neighbors) + fold(s.neighbors) + fold(w in s.neighbors for w in range(-1, 13))",
        "fold(s.common_neighbors) + fold(s.degree(w) for w in range(12)) + fold(seen(s))",
        "len(s.parent.neighbors) + s.parent.degree(v) + len(s.neighbors) if s.parent else 0",
    ]
    assert not any(shares_in_python(tmp_path, bodies, fallbacks, expansion, directed).values())


@pytest.mark.slow
def test_classes_as_people_write_them(tmp_path, fallbacks):
    module = imported(
        tmp_path,
        """
        import functools
        from dataclasses import dataclass
        import nuri_core as nuri

        @dataclass
        class Settings:
            cost: float
            times: int = 2

            @property
            def total(self):
                return self.cost * self.times

        class Reach(nuri.VertexIndex):
            def initialize(self, vertex):
                self.put(vertex, "reach", len(self.graph.adjacent[vertex]))

        def traced(function):
            @functools.wraps(function)
            def wrapper(*arguments, **named):
                return function(*arguments, **named) + 1
            return wrapper

        def depth(s):
            return 1 + depth(s.parent) if s.parent else 0

        @functools.cache
        def square(n):
            return n * n

        class Base:
            expansion, __size = "vertex", 3
            relevant = lambda self, s: len(s) > 1

            def expandable(self, s, vertex):
                return len(s) < self.__size

            def score(self, s):
                return s.graph.index(Reach).get(s.vertices[0], "reach")

        class Derived(Base):
            def prepare(self, graph):
                self.graph, self.settings, self.linked = graph, Settings(0.5), graph.has_edge

            @property
            def cost(self):
                return self.settings.total + Settings(self.settings.cost).total

            @staticmethod
            @traced
            def size(s):
                return len(s)

            @nuri.fact
            def labels(self, s):
                return [*(self.labels(s.parent) if s.parent else []), self.graph.label(s.vertices[-1])]

            def extensions(self, s):
                for vertex in s.neighbors:
                    if vertex != 5:
                        yield vertex

            def score(self, s):
                parts = super().score(s), self.cost, self.size(s), depth(s), square(len(s))
                return sum(parts) + self.linked(0, s.vertices[0]), max(self.labels(s))
        """,
    )
    graph = sample_graph()
    scores = [every_score(graph, module.Derived, x) for x in ("vertex", "compiled-vertex")]
    assert (scores[0], fallbacks) == (scores[1], [])


@pytest.mark.parametrize(
    ("body", "construct", "remedy"),
    [
        ("print(u)", "calling `print`", "Take it out"),
        ("self.last = u; return 1", "assigning to `.last`", "@nuri.fact"),
        ("self.numbers.append(u)", "changes a list that outlives", "Change a copy"),
        ("len(f'{u}')", "an f-string", "tuple"),
        ("len(g.label(u).zfill(3))", "`.zfill` of a string", "in prepare"),
        ("np.zeros(3)[0]", "calling `zeros`", "lists of lists"),
        ("statistics.stdev(s)", "calling `stdev`", "as a loop"),
        ("len({frozenset(s)})", "dict key that is a set", "min(u, v)"),
        ("(u if v else [u]) + 1", "a number or a list", "one type"),
        ("s.size", "`.size` of a subgraph", "edge_count"),
    ],
)
def test_a_refusal_teaches(body, construct, remedy, tmp_path):
    program = program_of(tmp_path, [body])
    with pytest.raises(nuri.InputError) as refusal:
        nuri.discover(sample_graph(), program, expansion="compiled-vertex")
    path = tmp_path / "program_0.py"
    for part in (f"{path}, line {len(path.read_text().splitlines())}: ", construct, remedy):
        assert part in str(refusal.value)
