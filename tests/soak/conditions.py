"""Conditions on columns of every type, against a row-by-row reference on exact values.

Each value is drawn first and written afterwards, so the reference never parses a cell.
"""

import csv
import datetime
import itertools
import operator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

import nuri_core as nuri

OPERATORS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
WHOLE = [0, 1, -1, 7, 2**24 + 1, 2**53, 2**53 + 1, -(2**53) - 1, 2**63 - 1, -(2**63)]
UNSIGNED = [0, 7, 2**53 + 1, 2**63, 2**63 + 1, 2**64 - 1]
FLOATS = [0.7, 0.1, -0.3, 0.5, -0.0, 1.0, 7.0, 200.2, 0.7001, 1e-3]
LARGE_FLOATS = [2.0**53, 2.0**63, 2.0**64, 1.1e10, 1e23, 2.0**24]
WORDS = ["red", "Red", "blue", "March", "April", "v1.10", "v1.9", "é"]
DAYS = [(2023, 9, 3), (2024, 1, 5), (2024, 3, 4), (2024, 4, 3), (2024, 2, 29), (1969, 12, 31)]
CLOCKS = [(0, 0), (0, 30), (9, 30), (10, 5), (12, 0), (21, 30), (23, 59)]
DATE_FORMS = [
    "{0:%Y-%m-%d %H:%M}",
    "{0:%Y-%m-%dT%H:%M:%S}Z",
    "{0:%Y-%m-%d} {0.hour}:{0:%M}",
    "{0.year}/{0.month}/{0.day} {0:%I:%M %p}",
    "{0.day} {0:%b %Y %H:%M}",
    "{0:%A, %B} {0.day}, {0:%Y %I:%M %p}",
    "{0:%d.%m.%Y %H:%M}",
    "{0.month}/{0.day}/{0:%Y %H:%M}",
]
AMBIGUOUS = DATE_FORMS[-2:]
EPOCH = datetime.datetime(1970, 1, 1)


class Column(NamedTuple):
    values: list  # None where one is missing
    cells: list
    dtype: object = object


def compare(sign, x, y):
    """A float16 or float32 also equals the number that it prints as."""
    if x is None or y is None:
        return False
    x, y = _as_narrow(x, y), _as_narrow(y, x)
    return OPERATORS[sign](*(v.item() if isinstance(v, np.floating) else v for v in (x, y)))


def _as_narrow(x, other):
    if not isinstance(other, np.floating) or getattr(x, "itemsize", 8) <= other.itemsize:
        return x
    with np.errstate(over="ignore"):
        near = type(other)(float(x))
    printed = type(x)(str(near)) if isinstance(x, np.floating) else float(str(near))
    return near if printed == x else x


class Family:
    """Columns and literals that can be compared with each other."""

    def __init__(self, rng, rows, is_text):
        self.rng, self.rows, self.is_text = rng, rows, is_text
        self.signs, self.columns = list(OPERATORS), []
        self.columns = [self.column(), self.column()]

    def drawn(self, pool, gaps=True):
        pool = self.rng.sample(pool, min(len(pool), 5)) + [None] * (gaps * self.rng.randrange(2))
        return [pool[0], *self.rng.choices(pool, k=self.rows - 1)]

    def written(self, values, write, blanks=("", "NA", "n/a")):
        blank = self.rng.choice(blanks) or None
        cells = [blank if x is None else write(x) for x in values]
        return Column(values, cells, self.rng.choice([object, "string", "category"]))


class Numbers(Family):
    def column(self):
        rng = self.rng
        if self.is_text:
            pool = rng.choice([WHOLE, UNSIGNED, FLOATS + LARGE_FLOATS, WHOLE + FLOATS])
            return self.written(self.drawn(pool), repr)
        pool, dtypes = rng.choice(
            [
                ([0, 1, -1, 7, -128], ["int8", "Int8", "int16[pyarrow]", "category"]),
                (WHOLE, ["int64", "Int64", "int64[pyarrow]", object]),
                (UNSIGNED, ["uint64", "UInt64", object]),
                (FLOATS + LARGE_FLOATS, ["float64", "Float64", "category", object]),
                (WHOLE + FLOATS, [object]),
                (list(map(np.float16, FLOATS)), ["float16"]),
                (list(map(np.float32, FLOATS + LARGE_FLOATS)), ["float32", "Float32"]),
                (list(map(np.float32, FLOATS)), ["float32[pyarrow]"]),
            ]
        )
        dtype = rng.choice(dtypes)
        values = self.drawn(pool, gaps=dtype not in ("int8", "int64", "uint64"))
        return Column(values, values, dtype)

    def literal(self):
        value = self.rng.choice(self.rng.choice([WHOLE, UNSIGNED, FLOATS, LARGE_FLOATS]))
        return (f"{value:.1f}" if value in (2.0**63, 2.0**64) else repr(value)), value


class Truths(Family):
    def column(self):
        values = self.drawn([True, False])
        self.signs = ["==", "!="]
        if self.is_text or self.rng.randrange(2):
            write = self.rng.choice([str, lambda x: str(x).upper(), lambda x: str(int(x))])
            return self.written(values, write)
        return Column(values, values, self.rng.choice(["boolean", object, "category", "Int8"]))

    def literal(self):
        return self.rng.choice([("true", True), ("FALSE", False), ("1", True)])


class Dates(Family):
    """In nanoseconds."""

    def moment(self):
        moment = datetime.datetime(*self.rng.choice(DAYS), *self.rng.choice(CLOCKS))
        return (moment - EPOCH) // datetime.timedelta(seconds=1) * 10**9

    def text(self, value, form=None):
        moment = EPOCH + datetime.timedelta(seconds=value // 10**9)
        if form is not None:
            return form.format(moment)
        zone = datetime.timezone(datetime.timedelta(minutes=self.rng.choice([0, 60, -330])))
        return moment.replace(tzinfo=datetime.UTC).astimezone(zone).isoformat()

    def column(self):
        rng, pool = self.rng, [self.moment() for _ in range(5)]
        if self.is_text or rng.randrange(2):
            form = rng.choice([*DATE_FORMS, None])
            pool[0] = rng.choice([pool[0], 253402214400 * 10**9])  # 9999-12-31
            values = self.drawn(pool)
            if form in AMBIGUOUS:
                values[0] = 1711324800 * 10**9  # a 25th shows which number is the day
            return self.written(values, lambda x: self.text(x, form))
        unit, zone = rng.choice(["s", "us", "ns"]), rng.choice([None, "UTC", "Asia/Kolkata"])
        values = self.drawn([x + (unit == "ns") * rng.randrange(2) for x in pool])
        cells = [None if x is None else pd.Timestamp(x, tz=zone) for x in values]
        return Column(values, cells, f"datetime64[{unit}, {zone}]" if zone else f"M8[{unit}]")

    def literal(self):
        known = [x for x in self.columns[0].values if x is not None and x < 2**63]
        value = self.rng.choice([*known, self.moment()]) // 10**9 * 10**9
        return f'"{self.text(value, self.rng.choice([*DATE_FORMS[:-2], None]))}"', value


class Times(Family):
    def text(self, time):
        return self.rng.choice(["{0.hour}:{0:%M}", "{0:%H:%M:%S}", "{0:%I:%M %p}"]).format(time)

    def column(self):
        values = self.drawn([datetime.time(*x) for x in CLOCKS])
        if self.is_text or self.rng.randrange(2):
            return self.written(values, self.text)
        return Column(values, values)

    def literal(self):
        time = datetime.time(*self.rng.choice(CLOCKS))
        return f'"{self.text(time)}"', time


class Amounts(Family):
    CENTS = (120050, 90000, -30000, 5, 100000000, 99999, 0)

    def text(self, value, is_european):
        digits = f"{Decimal(int(abs(value) * 100)) / 100:,.2f}"
        text = self.form.format(digits.translate({44: 46, 46: 44}) if is_european else digits)
        return self.rng.choice(["-{}", "({})"]).format(text) if value < 0 else text

    def column(self):
        if not self.columns and not hasattr(self, "form"):
            self.form = self.rng.choice(["${}", "{} €", "{}%", "{} kg"])
        values, is_european = self.drawn([Fraction(x, 100) for x in self.CENTS]), self.rng.random()
        return self.written(values, lambda x: self.text(x, is_european < 0.5))

    def literal(self):
        value = Fraction(self.rng.choice(self.CENTS), 100)
        if self.form in ("${}", "{} €") and self.rng.randrange(2):
            return repr(float(value)), value
        return f'"{self.text(value, False)}"', value


class Words(Family):
    def column(self):
        return self.written(self.drawn(WORDS), str, blanks=[""])

    def literal(self):
        word = self.rng.choice(WORDS)
        return f'"{word}"', word


class DatesAndWords(Dates):
    """They have no order, but each still equals itself."""

    def column(self):
        self.signs = ["==", "!="]
        values = self.drawn([*(self.moment() for _ in range(4)), "unknown", "later"])
        return self.written(values, lambda x: x if type(x) is str else self.text(x), blanks=[""])

    def literal(self):
        value = self.rng.choice([x for x in self.columns[0].values if x is not None] + ["unknown"])
        return f'"{value if type(value) is str else self.text(value)}"', value


FAMILIES = [Numbers, Numbers, Numbers, Truths, Dates, Dates, Times, Amounts, Words, DatesAndWords]


def condition(rng, families, subjects, depth=2):
    """Its text, and its truth as a function of one row for each subject."""
    if depth and rng.random() < 0.4:
        (a, first), (b, second) = (condition(rng, families, subjects, depth - 1) for _ in "ab")
        return rng.choice(
            [
                (f"({a} and {b})", lambda rows: first(rows) and second(rows)),
                (f"({a} or {b})", lambda rows: first(rows) or second(rows)),
                (f"not ({a})", lambda rows: not first(rows)),
            ]
        )
    number, family = rng.choice(list(enumerate(families)))

    def reference():
        side, place = rng.randrange(2), rng.randrange(len(subjects))
        values = family.columns[side].values
        return f"{subjects[place]}c{number}{side}", lambda rows: values[rows[place]]

    (name, own), sign, form = reference(), rng.choice(family.signs), rng.randrange(4)
    text, value = family.literal()
    if form == 0:
        return f"{name} {sign} {text}", lambda rows: compare(sign, own(rows), value)
    if form == 1:
        return f"{text} {sign} {name}", lambda rows: compare(sign, value, own(rows))
    if form == 2:
        other_name, other = reference()
        return f"{name} {sign} {other_name}", lambda rows: compare(sign, own(rows), other(rows))
    texts, values = zip(*(family.literal() for _ in range(rng.randint(1, 4))), strict=True)
    word, sign, join = rng.choice([("in", "==", any), ("not in", "!=", all)])
    return (
        f"{name} {word} ({', '.join(texts)})",
        lambda rows: join(compare(sign, own(rows), x) for x in values),
    )


def series(cells, dtype):
    if dtype == "UInt64":  # from a list, pandas would round these through floats
        numbers = np.array([x or 0 for x in cells], np.uint64)
        return pd.Series(pd.arrays.IntegerArray(numbers, np.array([x is None for x in cells])))
    return pd.Series(cells, dtype=dtype)


def table(keys, families, path):
    """A CSV file, or with no path a frame."""
    columns = {name: Column(cells, cells) for name, cells in keys.items()}
    for number, family in enumerate(families):
        columns |= {f"c{number}{side}": x for side, x in enumerate(family.columns)}
    if path is None:
        return pd.DataFrame({name: series(x.cells, x.dtype) for name, x in columns.items()})
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = zip(*(x.cells for x in columns.values()), strict=True)
        csv.writer(file).writerows([columns, *rows])
    return path


def trial(rng, folder):
    size, is_text, on_edges = rng.randint(4, 12), rng.random() < 0.4, rng.random() < 0.6
    names = [f"v{n}" for n in range(size)]
    edges = list(zip(names, names[1:] + names[:1], strict=True))
    pairs = [x for x in itertools.permutations(names, 2) if x not in edges]
    edges += rng.sample(pairs, size)
    rows = len(edges) if on_edges else size
    families = [rng.choice(FAMILIES)(rng, rows, is_text) for _ in range(rng.randint(1, 2))]
    path = folder / "conditions.csv" if is_text else None
    if on_edges:
        ends = dict(zip(("source", "target"), map(list, zip(*edges, strict=True)), strict=True))
        source, options = table(ends, families, path), {"directed": True, "zero_edges": True}
    else:
        source, options = edges, {"directed": True}
        options["attributes"] = table({"name": names}, families, path)
    graph = nuri.read_graph(source, **options)
    text, holds = condition(rng, families, [""])
    passing = [x for row, x in enumerate(edges if on_edges else names) if holds([row])]
    assert kept(source, options, on_edges, text) == set(passing), (text, families_shown(families))
    subjects = ["edge(a, b).", "edge(b, c)."] if on_edges else ["a.", "b.", "c."]
    text, holds = condition(rng, families, subjects)
    expected = set()
    for (first, (a, b)), (second, (middle, c)) in itertools.permutations(enumerate(edges), 2):
        own = [first, second] if on_edges else [names.index(x) for x in (a, b, c)]
        if b == middle and a != c and holds(own):
            expected.add((a, b, c))
    for expansion in ("compiled-iso", "edge"):
        results = nuri.discover(
            graph, "iso", query="a -> b -> c", where=text, all=True, expansion=expansion
        )
        found = {tuple(result.mapping[x] for x in "abc") for result in results}
        assert found == expected, (expansion, text, families_shown(families))


def kept(source, options, on_edges, text):
    try:
        option = "keep_edges" if on_edges else "keep_vertices"
        graph = nuri.read_graph(source, **options, **{option: text})
    except nuri.InputError as error:
        if "no vertex passes" in str(error):
            return set()
        raise
    if not on_edges:
        return set(graph.names)
    pairs = itertools.permutations(range(graph.vertex_count), 2)
    return {(graph.name(u), graph.name(v)) for u, v in pairs if graph.has_edge(u, v)}


def families_shown(families):
    return [(x.dtype, x.cells) for family in families for x in family.columns]
