"""Random tables, random expressions on them, and what those mean. None of it uses Nuri.

An expression is a tuple that starts with its operator. A cell is drawn as a value and written
afterwards, so nothing is parsed here. None is a missing value.
"""

import csv
import datetime
import math
import operator
from decimal import Decimal

EPOCH = datetime.datetime(1970, 1, 1)
NEW_YEAR = 1704067200
DURATIONS = {"90s": 90, "15m": 900, "1h": 3600, "1d": 86400, "7d": 604800, "2w": 1209600}
WORDS = ["red", "Red", "reddish", "blue", "BLUE", "dark red", "Été"]
POOLS = {
    "whole": [-3, 0, 1, 2, 3, 5, 8],
    "money": [0.1, 0.2, 0.3, 0.7, 1.1, 2.5, 19.99, 100.05, -4.35],
    "real": [1 / 3, 2 / 7, math.pi, 1e-3, 1.0, 0.0, -math.e],
    "big": [2**53 + n for n in range(-1, 6)],  # neighbours that no float tells apart
    "date": [NEW_YEAR + x for x in (0, 90, 900, 3600, 3690, 86400, 604800, 1209600, 5097600)],
    "text": WORDS,
}
COLUMNS = {
    "vertices": {"age": "whole", "funds": "money", "share": "real", "born": "date", "team": "text"},
    "edges": {
        "n": "whole",
        "amount": "money",
        "p": "real",
        "stamp": "big",
        "date": "date",
        "memo": "text",
    },
}
SIGNS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt},
    **{">=": operator.ge, "==": operator.eq, "!=": operator.ne},
}
FUNCTIONS = {
    **{"+": operator.add, "-": operator.sub, "negative": operator.neg, "**": math.pow},
    **{"*": lambda x, y: float(x) * float(y), "/": lambda x, y: float(x) / float(y)},
    **{"abs": abs, "min": min, "max": max, "log": math.log, "exp": math.exp, "sqrt": math.sqrt},
    "lower": str.lower,
}
TEXT_TESTS = {
    "contains": operator.contains,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
}
TIGHTNESS = {"or": 1, "and": 2, "not": 3, "compare": 4, "in": 4, "+": 5, "-": 5, "*": 6, "/": 6}
TIGHTNESS |= {"negative": 7, "**": 8}


class Undecided(Exception):
    """The answer depends on the last bits of a float, which the language leaves open."""


def draw_rows(rng, over, count):
    """Rows of "vertices" or "edges". The first is whole, so that each column has its type."""
    rows = [{} for _ in range(count)]
    for name, kind in COLUMNS[over].items():
        pool = rng.sample(POOLS[kind], rng.randint(2, len(POOLS[kind])))
        gaps = rng.choice([0, 0, 0.1, 0.3])
        for n, row in enumerate(rows):
            row[name] = None if n and rng.random() < gaps else rng.choice(pool)
    return rows


def write_rows(path, over, rows):
    def cell(name, value):
        is_date = value is not None and COLUMNS[over].get(name) == "date"
        return date_text(value) if is_date else value

    with path.open("w", newline="", encoding="utf-8") as file:
        cells = ([cell(*item) for item in row.items()] for row in rows)
        csv.writer(file).writerows([rows[0], *cells])
    return path


def date_text(seconds):
    return (EPOCH + datetime.timedelta(seconds=seconds)).isoformat(" ")


class Drawing:
    """Draws expressions on some subjects, such as the vertex `a` and the edge `x`.

    `wholes` says which of "vertices" and "edges" may be summed over.
    """

    def __init__(self, rng, vertices, edges, wholes=("vertices", "edges", "edges")):
        self.rng, self.wholes = rng, wholes
        self.subjects = [(x, "vertices") for x in vertices] + [(x, "edges") for x in edges] * 2

    def column(self, *kinds, subjects=None):
        """None if no subject has a column of those kinds."""
        columns = [
            ("column", subject, name)
            for subject, over in subjects or self.subjects
            for name, kind in (COLUMNS[over] | {"weight": "whole"}).items()
            if kind in kinds
        ]
        return self.rng.choice(columns) if columns else None

    def constant(self):
        value = self.rng.choice([0, 1, 2, 2, 3, 10, 0.5, 0.3, 1.1, 20.0])
        return "constant", value, repr(value)

    def duration(self):
        text = self.rng.choice(list(DURATIONS))
        return "constant", DURATIONS[text], text

    def number(self, depth=2):
        rng, kind = self.rng, self.rng.random()
        if depth <= 0 or kind < 0.15:
            return self.column("whole", "money", rng.choice(["money", "real"]))
        if kind < 0.4 and self.wholes:
            return self.over_a_match(depth)
        if kind < 0.46:
            return "-", self.date(), self.date()
        if kind < 0.49 and (big := self.big()):
            return "-", big, self.big()
        first = self.number(depth - 1)
        second = self.constant() if rng.random() < 0.35 else self.number(depth - 1)
        if kind < 0.78:
            return rng.choice("++--**/"), *rng.sample([first, second], 2)
        if kind < 0.82:
            power = rng.choice([2, 2, 3, 0, 0.5, -1, -2])
            return "**", first, ("constant", power, f"({power})" if power < 0 else repr(power))
        if kind < 0.91:
            return rng.choice(["min", "max", "coalesce"]), first, second
        return rng.choice(["abs", "negative", "log", "exp", "sqrt"]), first

    def over_a_match(self, depth=1):
        rng, over = self.rng, self.rng.choice(self.wholes)
        if rng.random() < 0.1:
            return "count", over
        inner = Drawing(rng, *(([over], []) if over == "vertices" else ([], [over])), wholes=())
        term = inner.number(rng.choice([0, 0, depth]))
        if rng.random() < 0.08:
            term = rng.choice("+*"), term, self.column("whole")
        return "over", rng.choice(["sum", "sum", "sum", "min", "max"]), over, term

    def _one_or_extreme(self, kind):
        over = self.rng.choice([None, None, *self.wholes])
        if column := over and self.column(kind, subjects=[(over, over)]):
            return "over", self.rng.choice(["min", "max"]), over, column
        return self.column(kind)

    def big(self):
        return self.column("big") and self._one_or_extreme("big")

    def date(self):
        date = self._one_or_extreme("date")
        return (self.rng.choice("+-"), date, self.duration()) if self.rng.random() < 0.3 else date

    def text(self):
        return ("lower", self.column("text")) if self.rng.random() < 0.5 else self.column("text")

    def score(self):
        rng, kind = self.rng, self.rng.random()
        if kind < 0.3 and self.wholes:
            return self.over_a_match()
        if kind < 0.35 and "edges" in self.wholes:
            return "over", "sum", "edges", ("column", "edges", "stamp")
        if kind < 0.4 and (big := self.big()):
            return rng.choice("+-"), big, self.column("whole")
        return self.number(rng.randint(1, 3))

    def condition(self, depth=1):
        rng, kind = self.rng, self.rng.random()
        sign = rng.choice(["<", "<=", "<=", ">", ">=", ">=", "==", "!="])
        if depth and kind < 0.07:
            return "not", self.condition(depth - 1)
        if depth and kind < 0.2:
            word = rng.choice(["and", "or", "or"])
            return word, self.condition(depth - 1), self.condition(depth - 1)
        if kind < 0.28:
            piece = rng.choice(["red", "e", "d", "R", "blue", "té", "ét"])
            return rng.choice(list(TEXT_TESTS)), self.text(), ("constant", piece, f'"{piece}"')
        if kind < 0.33:
            other = rng.choice([self.text(), ("constant", "red", '"red"')])
            return "compare", self.text(), rng.choice(["==", "!="]), other
        if kind < 0.42:
            moment = rng.choice(POOLS["date"])
            other = rng.choice([self.date(), ("constant", moment, f'"{date_text(moment)}"')])
            return "compare", self.date(), sign, other
        if kind < 0.5:
            gap, zero = ("-", self.date(), self.date()), ("constant", 0, "0")
            return "compare", zero, rng.choice(["<", "<="]), gap, "<=", self.duration()
        if kind < 0.56 and (big := self.big()):
            return "compare", ("+", big, self.column("whole")), sign, self.big()
        if kind < 0.6:
            return "in", self.number(1), (0, 1, 2, 3, 0.3)
        if kind < 0.7 and self.wholes:
            return "compare", self.over_a_match(), sign, self.constant()
        other = self.constant() if rng.random() < 0.5 else self.number(1)
        return "compare", self.number(rng.choice([0, 1, 1, 2])), sign, other


def written(expression, tightness=0):
    """In Nuri's syntax, with no more brackets than it needs."""
    kind, *parts = expression
    own = TIGHTNESS.get(kind, 9)
    if kind == "constant":
        text = parts[1]
    elif kind == "column":
        text = ".".join(filter(None, parts))
    elif kind == "count":
        text = f"count({parts[0]})"
    elif kind == "over":
        text = f"{parts[0]}({written(parts[2])})"
    elif kind == "compare":
        text = " ".join(x if isinstance(x, str) else written(x, 5) for x in parts)
    elif kind == "in":
        text = f"{written(parts[0], 5)} in {parts[1]}"
    elif kind in ("not", "negative"):
        text = ("not " if kind == "not" else "-") + written(parts[0], own + 1)
    elif kind in TIGHTNESS:
        text = f"{written(parts[0], own + (kind == '**'))} {kind} {written(parts[1], own + 1)}"
    else:
        text = f"{kind}({', '.join(map(written, parts))})"
    return f"({text})" if own < tightness else text


def subjects_of(expression):
    """Those whose columns it reads, among which may be "vertices" and "edges"."""
    if expression[0] == "column":
        return {expression[1]}
    return {x for part in expression[1:] if isinstance(part, tuple) for x in subjects_of(part)}


def is_approximate(expression):
    """Whether two right answers may differ in their last bits."""
    inner = (is_approximate(x) for x in expression[1:] if isinstance(x, tuple))
    return _rounds_freely(expression) or any(inner)


def _rounds_freely(expression):
    if expression[:2] == ("over", "sum"):
        term = expression[3]
        return term[0] != "column" or COLUMNS[expression[2]].get(term[2]) == "real"
    return expression[0] in ("log", "exp", "**")


def close(x, y):
    return x == y or (None not in (x, y) and math.isclose(x, y, rel_tol=1e-8, abs_tol=1e-8))


def evaluator(expression):
    """A function of a dict that has each subject's row, and lists for "vertices" and "edges"."""
    if not is_approximate(expression):
        return lambda rows: _value(expression, rows, 0)

    def evaluate(rows):
        value, *nudged = (_value(expression, rows, x) for x in (0, 1e-13, -1e-13))
        if not all(close(value, x) for x in nudged):
            raise Undecided(written(expression))
        return value

    return evaluate


def _value(expression, rows, nudge):
    """Each result that may be rounded freely is moved by the share `nudge`."""
    kind, *parts = expression
    if kind == "constant":
        return parts[0]
    if kind == "column":
        return rows[parts[0]][parts[1]]
    if kind == "count":
        return len(rows[parts[0]])
    if kind == "over":
        function, over, term = parts
        terms = [_value(term, rows | {over: row}, nudge) for row in rows[over]]
        if None in terms:
            return None
        if function != "sum":
            return FUNCTIONS[function](terms)
        if all(isinstance(x, int) for x in terms):
            return sum(terms)
        total = float(sum(Decimal(repr(x)) for x in terms))
        return _real(total + nudge * sum(map(abs, terms)) if _rounds_freely(expression) else total)
    if kind == "compare":
        sides = [_value(x, rows, nudge) for x in parts[::2]]
        steps = zip(parts[1::2], sides, sides[1:], strict=False)
        return None not in sides and all(SIGNS[sign](x, y) for sign, x, y in steps)
    if kind == "in":
        return _value(parts[0], rows, nudge) in parts[1]
    values = [_value(x, rows, nudge) for x in parts]
    if kind in ("and", "or", "not"):
        return all(values) if kind == "and" else any(values) == (kind == "or")
    if kind == "coalesce":
        return next((x for x in values if x is not None), None)
    if kind in TEXT_TESTS:
        return None not in values and TEXT_TESTS[kind](*values)
    try:
        value = None if None in values else FUNCTIONS[kind](*values)
    except (ArithmeticError, ValueError):
        return None
    return _real(value * (1 + nudge) if value and _rounds_freely(expression) else value)


def _real(value):
    return None if isinstance(value, float) and not math.isfinite(value) else value
