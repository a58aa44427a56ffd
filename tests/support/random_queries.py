"""Random questions for `iso`, and their answers by exhaustive search. None of it uses Nuri."""

import collections
import itertools
import math
from typing import NamedTuple

from random_expressions import (
    Drawing,
    Undecided,
    draw_rows,
    evaluator,
    is_approximate,
    subjects_of,
    write_rows,
    written,
)

RELATIONS = ["pays", "owes", "owns"]


class Link(NamedTuple):
    """An edge of the query as it is written. With no labels, it takes any."""

    tail: str
    head: str
    labels: frozenset
    either_way: bool = False
    hops: tuple | None = None
    subject: str | None = None  # what an expression calls it


class Witness(NamedTuple):
    """One way to lay the query on a match and to choose its rows, which passes."""

    mapping: dict
    rows: list  # for each edge, the positions of its row, or of those that would do as well
    score: object


class TooMuchWork(Exception):
    pass


def draw_question(rng, sizes=(4, 7), density=(1.5, 4), most_work=3000):
    """One with a definite answer. Few of those whose answer is empty are kept."""
    while True:
        try:
            question = Question(rng, rng.randint(*sizes), rng.uniform(*density), most_work)
        except (Undecided, TooMuchWork):
            continue
        if question.fixed and (question.truth or rng.random() < 0.1):
            return question


class Question:
    """`truth` has the score of each result: of each match, or of each group."""

    def __init__(self, rng, size, density, most_work):
        self.rng, self.directed, self._work = rng, rng.random() < 0.65, most_work
        self.relations = RELATIONS[: rng.choice([1, 2, 2, 3])]
        self._draw_graph(size, density)
        self._draw_query()
        self._draw_options()
        self.fixed = list(self._fixed_queries())
        self.witnesses = collections.defaultdict(list)
        for vertices, arcs in self.fixed:
            self._search(vertices, arcs)
        self.best = min if self.lowest else max
        self.truth = self._groups() if self.group_by else self._matches()

    def _draw_graph(self, size, density):
        rng, weights = self.rng, self.rng.choice([range(1, 4), range(-9, 30)])
        names = [f"v{n}" for n in range(size)]
        pairs = [rng.sample(names, 2) for _ in range(int(size * density))]
        pairs += rng.choices(pairs, k=int(len(pairs) * rng.choice([0, 0.3, 0.6])))
        self.rows = [
            {"source": u, "target": v, "label": rng.choice(self.relations)}
            | {"weight": rng.choice(weights), **row}
            for (u, v), row in zip(pairs, draw_rows(rng, "edges", len(pairs)), strict=True)
        ]
        names = sorted({v for pair in pairs for v in pair})
        self.vertices = {
            v: {"name": v, "label": rng.choice("PPQ"), "weight": rng.choice(weights), **row}
            for v, row in zip(names, draw_rows(rng, "vertices", len(names)), strict=True)
        }
        self.positions, self.beside = {}, collections.defaultdict(set)
        for n, (u, v) in enumerate(pairs):
            self.positions.setdefault(self.pair(u, v), []).append(n)
            self.beside[u].add(v)
            self.beside[v].add(u)
        self.degrees = collections.Counter(v for pair in self.positions for v in pair)

    def pair(self, u, v):
        return (u, v) if self.directed or u < v else (v, u)

    def _draw_labels(self):
        count = min(self.rng.choice([0, 0, 0, 1, 2]), len(self.relations))
        return frozenset(self.rng.sample(self.relations, count))

    def _draw_query(self):
        rng = self.rng
        names = "abcd"[: rng.choice([1, 2, 2, 2, 3, 3, 3, 4])]
        self.labels = {x: rng.choice([None] * 8 + ["P", "Q"]) for x in names}
        ends = [rng.sample([x, rng.choice(names[:n])], 2) for n, x in enumerate(names) if n]
        ends += [rng.choices(names, k=2) for _ in range(rng.choice([0, 0, 1, 2]) or not ends)]
        ranged, turning = rng.choice([0, 0, 0.3, 0.7]), rng.choice([0, 0, 0.5])
        self.links = []
        for (x, y), name in zip(ends, "xyzwu", strict=False):
            link = Link(x, y, self._draw_labels(), self.directed and rng.random() < turning)
            if x == y or rng.random() < ranged:
                least = rng.choice([1, 1, 2]) + (x == y and rng.randrange(2))
                link = link._replace(hops=(least, least + rng.choice([0, 1, 1, 2])))
            elif any(not other.hops and self._overlap(link, other) for other in self.links):
                continue
            elif rng.random() < 0.6:
                link = link._replace(subject=name)
            elif sum({x, y} == set(pair) for pair in ends) == 1:
                link = link._replace(subject=f"edge({x}, {y})")
            self.links.append(link)
        self.absent = []
        if len(names) > 1 and rng.random() < 0.2:
            either_way = self.directed and rng.random() < 0.3
            link = Link(*rng.sample(names, 2), self._draw_labels(), either_way)
            if not any(not other.hops and self._overlap(link, other) for other in self.links):
                self.absent.append(link)

    def _overlap(self, a, b):
        """Whether one row could satisfy both, whichever way they are turned."""
        if a.either_way or b.either_way:
            same = {a.tail, a.head} == {b.tail, b.head}
        else:
            same = self.pair(a.tail, a.head) == self.pair(b.tail, b.head)
        return same and (not a.labels or not b.labels or bool(a.labels & b.labels))

    def _draw_options(self):
        rng, names = self.rng, list(self.labels)
        drawing = Drawing(rng, names, [x.subject for x in self.links if x.subject])
        self.where = [drawing.condition() for _ in range(rng.choice([0, 0, 1, 1, 2]))]
        words = [None, None, "degree", "vertex-weight", "edge-weight"]
        self.score = drawing.score() if rng.random() < 0.7 else rng.choice(words)
        self.lowest, self.induced = rng.random() < 0.3, rng.random() < 0.1
        self.containing = rng.sample(list(self.vertices), rng.choice([0] * 10 + [1, 2]))
        self.group_by, self.aggregate = [], None
        if rng.random() < 0.35:
            self.group_by = rng.sample(names, rng.randint(1, min(3, len(names))))
            self.aggregate = rng.choice([None, "count", "sum", "sum", "best", "best", "any"])
            if self.aggregate not in ("sum", "best"):
                self.score = None
        self.expressions = self.where + [self.score] * isinstance(self.score, tuple)
        self.approximate = isinstance(self.score, tuple) and is_approximate(self.score)

    def read_options(self, folder):
        """What `read_graph` takes, once the files are written."""
        return {
            "source": write_rows(folder / "edges.csv", "edges", self.rows),
            "attributes": write_rows(folder / "nodes.csv", "vertices", [*self.vertices.values()]),
            **{"label_column": "label", "weight_column": "weight"},
            **{"directed": self.directed, "zero_edges": True},
        }

    def options(self):
        parts = [self._written(x) for x in self.links]
        parts += [self._written(x, "!") for x in self.absent]
        parts += [f"{x}:{label}" for x, label in self.labels.items() if label]
        options = {
            "query": ", ".join(parts),
            "where": list(map(written, self.where)),
            "score": written(self.score) if isinstance(self.score, tuple) else self.score,
        }
        plain = ("lowest", "induced", "containing", "group_by", "aggregate")
        options |= {name: getattr(self, name) for name in plain}
        return {name: value for name, value in options.items() if value}

    def _written(self, link, sign=""):
        rng, inside = self.rng, "|".join(sorted(link.labels))
        if link.subject and link.subject.isalpha():
            inside = f"{link.subject}:{inside or '*'}"
        elif inside and rng.random() < 0.3:
            inside = f":{inside}"
        if link.hops:
            least, most = link.hops
            forms = [f"*{least}..{most}"] + [f"*{most}"] * (least == most)
            inside += rng.choice(forms + [f"*..{most}"] * (least == 1))
        line = f"-[{inside}]-" if inside else "-"
        if not self.directed or link.either_way:
            return f"{link.tail} {sign}{line} {link.head}"
        if not sign and self._may_turn(link) and rng.random() < 0.3:
            return f"{link.head} <{line} {link.tail}"
        return f"{link.tail} {sign}{line}> {link.head}"

    def _may_turn(self, link):
        return True

    def _fixed_queries(self):
        """The vertices and edges of each choice of lengths and directions."""
        for choice in itertools.product(*map(self._paths, itertools.count(), self.links)):
            self._spend(5)
            arcs = [arc for path in choice for arc in path]
            loops = any(arc.tail == arc.head for arc in arcs)
            if not loops and not any(self._overlap(*x) for x in itertools.combinations(arcs, 2)):
                yield list(dict.fromkeys(x for arc in arcs for x in arc[:2])), arcs

    def _paths(self, number, link):
        least, most = link.hops or (1, 1)
        for length in range(least, most + 1):
            stops = [link.tail, *(f"{number}.{n}" for n in range(1, length)), link.head]
            ways = [[x, x[::-1]][: 1 + link.either_way] for x in itertools.pairwise(stops)]
            for steps in itertools.product(*ways):
                yield [Link(*step, link.labels, subject=link.subject) for step in steps]

    def _spend(self, work):
        self._work -= work
        if self._work < 0:
            raise TooMuchWork

    def _rows(self, u, v, labels=()):
        every = self.positions.get(self.pair(u, v), ())
        return [n for n in every if not labels or self.rows[n]["label"] in labels]

    def _mappings(self, vertices, arcs, images):
        self._spend(0.2)
        if len(images) == len(vertices):
            yield images
            return
        steps = [
            (x, images[y])
            for arc in arcs
            for x, y in (arc[:2], arc[1::-1])
            if x not in images and y in images
        ]
        x, near = steps[0] if images else (vertices[0], None)
        for v in sorted(set(self.beside[near] if images else self.vertices) - {*images.values()}):
            grown = images | {x: v}
            if self.labels.get(x) in (None, self.vertices[v]["label"]) and all(
                self._rows(grown[arc.tail], grown[arc.head], arc.labels)
                for arc in arcs
                if x in arc[:2] and arc.tail in grown and arc.head in grown
            ):
                yield from self._mappings(vertices, arcs, grown)

    def _is_allowed(self, images, pairs):
        among = {self.pair(*x) for x in itertools.permutations(images.values(), 2)}
        forbidden = (
            self._rows(images[x], images[y], link.labels)
            for link in self.absent
            for x, y in (link[:2], link[1::-1])[: 1 + link.either_way]
        )
        return (
            set(self.containing) <= set(images.values())
            and not any(forbidden)
            and not (self.induced and any(x in self.positions for x in among - set(pairs)))
        )

    def _search(self, vertices, arcs):
        conditions = list(map(evaluator, self.where))
        score_of = isinstance(self.score, tuple) and evaluator(self.score)
        used = set().union(*map(subjects_of, self.expressions))
        for images in self._mappings(vertices, arcs, {}):
            pairs = [self.pair(images[arc.tail], images[arc.head]) for arc in arcs]
            if not self._is_allowed(images, pairs):
                continue
            match = frozenset(images.values()), frozenset(pairs)
            mapping = {x: images[x] for x in self.labels}
            rows = [self._rows(*pair, arc.labels) for pair, arc in zip(pairs, arcs, strict=True)]
            choices = [
                [[n] for n in own] if used & {"edges", arc.subject} else [own]
                for own, arc in zip(rows, arcs, strict=True)
            ]
            world = {x: self.vertices[v] for x, v in mapping.items()}
            world["vertices"] = [self.vertices[v] for v in images.values()]
            self._spend(math.prod(map(len, choices)))
            for chosen in itertools.product(*choices):
                world["edges"] = [self.rows[own[0]] for own in chosen]
                world |= {x.subject: row for x, row in zip(arcs, world["edges"], strict=True)}
                if all(holds(world) for holds in conditions):
                    score = score_of(world) if score_of else self._by_word(match, pairs, rows)
                    if score is not None:
                        self.witnesses[match].append(Witness(mapping, chosen, score))

    def _by_word(self, match, pairs, rows):
        if self.score == "vertex-weight":
            return sum(self.vertices[v]["weight"] for v in match[0])
        if self.score != "edge-weight":
            return sum(self.degrees[v] for v in match[0])
        weights = collections.defaultdict(list)
        for pair, own in zip(pairs, rows, strict=True):
            weights[pair] += [self.rows[n]["weight"] for n in own]
        return sum(map(max, weights.values()))

    def _matches(self):
        return {match: self.best(x.score for x in own) for match, own in self.witnesses.items()}

    def _groups(self):
        groups = collections.defaultdict(lambda: collections.defaultdict(list))
        for match, witnesses in self.witnesses.items():
            for witness in witnesses:
                groups[tuple(witness.mapping[x] for x in self.group_by)][match].append(
                    witness.score
                )
        scores = {group: list(map(self.best, own.values())) for group, own in groups.items()}
        if self.aggregate == "sum":
            every = [x for own in scores.values() for x in own]
            self.approximate |= any(isinstance(x, float) for x in every)
            sizes = [(abs(sum(own)), sum(map(abs, own))) for own in scores.values()]
            if self.approximate and any(size > 1e4 * max(1, total) for total, size in sizes):
                raise Undecided("Large terms cancel.")
            if not self.approximate and any(size >= 2**63 for _, size in sizes):
                raise Undecided("The sum is beyond 64 bits.")
        aggregate = {"sum": sum, "best": self.best, "any": lambda _: 1}.get(self.aggregate, len)
        return {group: aggregate(own) for group, own in scores.items()}
