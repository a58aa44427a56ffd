"""Random rows in time, questions about them, and answers by exhaustive search, without Nuri."""

import collections
import datetime
import itertools
from decimal import Decimal
from typing import NamedTuple

from random_expressions import (
    NEW_YEAR,
    Drawing,
    Undecided,
    date_text,
    draw_rows,
    evaluator,
    is_approximate,
    write_rows,
)
from random_queries import RELATIONS, Link, Question, TooMuchWork

# The first time, and the length of a tick. No float tells neighbouring nanoseconds apart.
CLOCKS = {
    "whole": (-7, 1),
    "seconds": (NEW_YEAR, 60),
    "nanoseconds": (NEW_YEAR * 10**9 + 1, 1),
    "extreme": (-(2**62), 2**56 + 1),
    "quarters": (Decimal("-1.5"), Decimal("0.25")),
    "tenths": (Decimal("0.1"), Decimal("0.1")),
    "dates": (NEW_YEAR, 1800),
    "days": (NEW_YEAR, 86400),
}
# Paranjape, Benson and Leskovec's grid: a row for each second edge, and a column for each third.
SECOND_EDGES = ["cb", "bc", "ca", "ac", "ba", "ab"]
THIRD_EDGES = SECOND_EDGES[::-1]
MOTIFS = {
    f"M{i}{j}": ", ".join(f"{x} -> {y}" for x, y in ("ab", second, third))
    for i, second in enumerate(SECOND_EDGES, 1)
    for j, third in enumerate(THIRD_EDGES, 1)
}


class Witness(NamedTuple):
    mapping: dict
    edges: list
    score: object


class Timeline:
    """Rows in any order, with ties, repeats, loops and missing times. `times` are exact."""

    def __init__(self, rng, size, count):
        self.rng, self.clock = rng, rng.choice(list(CLOCKS))
        self.start, self.tick = CLOCKS[self.clock]
        self.ticks = min(rng.choice([4, count, 3 * count]), 60 if self.clock == "extreme" else 999)
        self.relations, self.equal_times = RELATIONS[: rng.choice([1, 2, 2])], rng.random() < 0.4
        pairs = [self._pair(size) for _ in range(max(2, int(count * rng.choice([0.3, 0.6, 1]))))]
        ends = [rng.choice([x, x, x[::-1]]) for x in rng.choices(pairs, k=count)]
        self.times = [self.start + self.tick * rng.randrange(self.ticks) for _ in ends]
        if rng.random() < 0.3:
            self.times.sort()
        faults = rng.choice([0, 0, 0.1])
        for n in range(1, count):
            if rng.random() < 0.1:
                other = rng.randrange(n)
                ends[n], self.times[n] = ends[other], self.times[other]
            if rng.random() < faults:
                ends[n] = ends[n][0], ends[n][0]
            if rng.random() < faults:
                self.times[n] = None
        self.column = rng.choice(["time", "when"])
        self.rows = [
            {"source": u, "target": v, "label": rng.choice(self.relations)}
            | {self.column: self.cell(time), "weight": rng.randint(1, 9), **row}
            for (u, v), time, row in zip(
                ends, self.times, draw_rows(rng, "edges", count), strict=True
            )
        ]
        names = sorted({v for pair in ends for v in pair})
        self.vertices = {
            v: {"name": v, "label": rng.choice("PPQ"), "weight": rng.randint(-3, 9), **row}
            for v, row in zip(names, draw_rows(rng, "vertices", len(names)), strict=True)
        }
        self.ends, self.within, self.gap = ends, self.draw_limit(0.7), None

    def _pair(self, size):
        """The first vertices are hubs."""
        u = int(size * self.rng.random() ** 2)
        return f"v{u}", f"v{(u + self.rng.randrange(1, size)) % size}"

    def cell(self, time):
        if time is None or self.clock not in ("dates", "days"):
            return time
        return date_text(time)[: 10 if self.clock == "days" else None]

    def draw_limit(self, chance):
        return self.tick * self.rng.randint(1, self.ticks) if self.rng.random() < chance else None

    def time_options(self):
        limits = {"within": self.within, "gap": self.gap}
        options = {name: self._duration(x) for name, x in limits.items() if x is not None}
        return options | {"time_column": self.column, "equal_times": self.equal_times}

    def _duration(self, length):
        forms = [plain(length), str(length)]
        if self.start == NEW_YEAR:
            forms += [f"{length // 60}m", f"{length}s", datetime.timedelta(seconds=length)]
        return self.rng.choice(forms)

    def read_options(self, folder, directed):
        """What `read_graph` takes, once the files are written."""
        return {
            "source": write_rows(folder / "edges.csv", "edges", self.rows),
            "attributes": write_rows(folder / "nodes.csv", "vertices", [*self.vertices.values()]),
            **{"label_column": "label", "weight_column": "weight"},
            **{"directed": directed, "zero_edges": True},
        }

    def following(self, chosen):
        """The rows that may come after those."""
        times = self.times
        for n, (u, v) in enumerate(self.ends):
            if times[n] is not None and u != v and (not chosen or self._may_follow(chosen, n)):
                yield n

    def _may_follow(self, chosen, n):
        first, last, time = (self.times[x] for x in (chosen[0], chosen[-1], n))
        return (
            (last < time or (self.equal_times and last == time and chosen[-1] < n))
            and (self.within is None or time - first <= self.within)
            and (self.gap is None or time - last <= self.gap)
        )

    def census(self):
        """The count of each pattern, and of each vertex in each of its places."""
        counts, places = collections.Counter(), collections.Counter()
        for x in self.following([]):
            for y in self.following([x]):
                for z in self.following([x, y]) if len({*self.ends[x], *self.ends[y]}) < 4 else ():
                    edges = [self.ends[n] for n in (x, y, z)]
                    letters = dict(
                        zip(dict.fromkeys(itertools.chain(*edges)), "abcde", strict=False)
                    )
                    if len(letters) < 4:
                        pattern = ", ".join(f"{letters[u]} -> {letters[v]}" for u, v in edges)
                        counts[pattern] += 1
                        places.update((v, f"{pattern}: {place}") for v, place in letters.items())
        return counts, places


def plain(number):
    return float(number) if isinstance(number, Decimal) else number


def draw_question(rng, sizes=(3, 6), counts=(8, 30), most_work=4000):
    """One with a definite answer. Few of those whose answer is empty are kept."""
    while True:
        timeline = Timeline(rng, rng.randint(*sizes), rng.randint(*counts))
        try:
            question = TimedQuestion(rng, timeline, most_work)
        except (Undecided, TooMuchWork):
            continue
        if question.truth or rng.random() < 0.05:
            return question


class TimedQuestion(Question):
    """A match is its vertices and its rows in order. Groups and notation are those of `iso`."""

    def __init__(self, rng, timeline, most_work):
        self.rng, self.directed, self._work = rng, rng.random() < 0.65, most_work
        self.timeline, self.relations, self.vertices = (
            timeline,
            timeline.relations,
            timeline.vertices,
        )
        timeline.gap = timeline.draw_limit(0.3)
        self._draw_query()
        self._draw_options()
        self.witnesses = collections.defaultdict(list)
        self._conditions = list(map(evaluator, self.where))
        self._score_of = isinstance(self.score, tuple) and evaluator(self.score)
        for paths in itertools.product(*map(self._paths, itertools.count(), self.links)):
            self._search([arc for path in paths for arc in path], {}, [])
        self.best = min if self.lowest else max
        self.truth = self._groups() if self.group_by else self._matches()

    def _draw_query(self):
        rng = self.rng
        names = "abcd"[: rng.choice([1, 2, 2, 3, 3, 3, 4, 4])]
        self.labels = {x: rng.choice([None] * 10 + ["P", "Q"]) for x in names}
        ends = [rng.sample([x, rng.choice(names[:n])], 2) for n, x in enumerate(names) if n]
        ends += [rng.choices(names, k=2) for _ in range(rng.choice([0, 0, 1, 2]) or not ends)]
        ends += rng.choices(ends, k=rng.choice([0, 0, 0, 1]))
        if rng.random() < 0.5:  # its first edges may then be apart
            rng.shuffle(ends)
        ranged, turning = rng.choice([0, 0, 0, 0.3, 0.7]), rng.choice([0, 0, 0.5])
        self.links, self.absent = [], []
        for (x, y), name in zip(ends, "xyzwuq", strict=False):
            link = Link(x, y, self._draw_labels(), self.directed and rng.random() < turning)
            if x == y or rng.random() < ranged:
                least = rng.choice([1, 1, 2]) + (x == y)
                link = link._replace(hops=(least, least + rng.choice([0, 1, 1, 2])))
            elif rng.random() < 0.6:
                link = link._replace(subject=name)
            self.links.append(link)

    def _may_turn(self, link):
        return not link.hops  # whose rows come from left to right

    def _draw_options(self):
        rng, names = self.rng, list(self.labels)
        drawing = Drawing(rng, names, [x.subject for x in self.links if x.subject])
        self.where = [drawing.condition() for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))]
        self.score = rng.choice([drawing.score(), drawing.score(), None, None, "vertex-weight"])
        self.containing = rng.sample(list(self.vertices), rng.choice([0] * 10 + [1, 1, 2]))
        self.group_by, self.aggregate, self.induced = [], None, False
        if rng.random() < 0.35:
            self.group_by = rng.sample(names, rng.randint(1, min(3, len(names))))
            self.aggregate = rng.choice([None, "count", "sum", "sum", "best", "best", "any"])
        is_counted = self.group_by and self.aggregate not in ("sum", "best")
        self.score = None if is_counted else self.score
        self.asks_lowest = rng.random() < 0.3
        self.lowest = self.asks_lowest or not (self.score or is_counted)
        self.approximate = isinstance(self.score, tuple) and is_approximate(self.score)

    def read_options(self, folder):
        return self.timeline.read_options(folder, self.directed)

    def options(self):
        return super().options() | self.timeline.time_options() | {"lowest": self.asks_lowest}

    def _search(self, arcs, images, chosen):
        self._spend(1)
        if len(chosen) == len(arcs):
            self._record(arcs, images, chosen)
            return
        arc = arcs[len(chosen)]
        for n in self.timeline.following(chosen):
            ends = self.timeline.ends[n]
            if not arc.labels or self.timeline.rows[n]["label"] in arc.labels:
                for u, v in [ends] if self.directed else [ends, ends[::-1]]:
                    grown = {arc.tail: u, arc.head: v} | images
                    if (grown[arc.tail], grown[arc.head]) == (u, v) and self._is_mapping(grown):
                        self._search(arcs, grown, [*chosen, n])

    def _is_mapping(self, images):
        return len({*images.values()}) == len(images) and all(
            self.labels.get(x) in (None, self.vertices[v]["label"]) for x, v in images.items()
        )

    def _record(self, arcs, images, chosen):
        mapping, times = {x: images[x] for x in self.labels}, self.timeline.times
        world = {x: self.vertices[v] for x, v in mapping.items()}
        world["vertices"] = [self.vertices[v] for v in images.values()]
        world["edges"] = [self.timeline.rows[n] for n in chosen]
        world |= {x.subject: row for x, row in zip(arcs, world["edges"], strict=True)}
        if not (
            {*self.containing} <= {*images.values()} and all(f(world) for f in self._conditions)
        ):
            return
        if self.score == "vertex-weight":
            score = sum(x["weight"] for x in world["vertices"])
        else:
            score = (
                self._score_of(world) if self.score else plain(times[chosen[-1]] - times[chosen[0]])
            )
        if score is not None:
            edges = [(images[arc.tail], images[arc.head]) for arc in arcs]
            match = frozenset(images.values()), tuple(chosen)
            self.witnesses[match].append(Witness(mapping, edges, score))
