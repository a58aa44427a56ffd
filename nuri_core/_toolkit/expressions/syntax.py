"""Parsing an expression, such as `a.age >= 30 and sum(edges.amount) > 2 * a.income`."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, TypeAlias

_TOKEN = re.compile(
    r"""\s*(?:(?P<date>\d{4}-\d\d-\d\d)
    |(?P<number>(?:\d+(?:\.\d+|\.(?![^\W\d]|`))?|\.\d+)(?:[eE][-+]?\d+)?(?!\w))
    |(?P<text>"(?:[^"\\]|\\.)*"|'[^']*')|(?P<quoted>`(?:[^`]|``)+`)|(?P<word>\w+)
    |(?P<sign>[<>=!]=|<>|\*\*|[-+*/<>=(),.\[\]])|(?P<stray>\S)|(?P<end>\Z))""",
    re.VERBOSE,
)
_SPELLINGS = {"=": "==", "<>": "!=", "[": "(", "]": ")"}
_OPERATORS = ("==", "!=", "<", "<=", ">", ">=")
_KEYWORDS = ("and", "or", "not", "in")
MAX_DEPTH, MAX_OPERATIONS = 50, 200
_STRAYS = {
    "\"'`": "This quote is not closed.",
    "&|!~": "Write `and`, `or` and `not` as words.",
    "^": "Write a power as `**`. A name with such a sign goes in backticks.",
    "\u201c\u201d\u2018\u2019": "Quotes must be straight.",
}
_FOREIGN = {  # words of SQL and Cypher
    "is": "To find a missing value, write `not x == x`, or use coalesce(x, 0).",
    "between": "Write a range as `1 <= x <= 5`.",
    "like|contains|starts|ends": 'Write contains(x, "t"), starts_with or ends_with.',
    "(second|minute|hour|day|week)s?": "Write a duration as 90s, 15m, 1h, 7d or 2w.",
}


class Literal(NamedTuple):
    at: int
    value: int | Decimal | str


class Reference(NamedTuple):
    """`age` has no owners, `a.age` one, and `edge(a, b).year` two, and perhaps a label."""

    at: int
    name: str
    owners: tuple[str, ...] = ()


class Call(NamedTuple):
    """Of a function, or of a sign of arithmetic."""

    at: int
    function: str
    parts: "tuple[Syntax, ...]"


class Test(NamedTuple):
    at: int
    operator: str  # or `in`, `not in`
    parts: "tuple[Syntax, ...]"  # the left side, and then the right or the list


class Compound(NamedTuple):
    at: int
    word: str  # and, or, not
    parts: "tuple[Syntax, ...]"


Syntax: TypeAlias = Literal | Reference | Call | Test | Compound


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


class ExpressionError(Exception):
    """Its arguments are a position in the expression, and the problem there."""


def walk(syntax: Syntax) -> Iterator[Syntax]:
    """It, and all that is inside it."""
    pending = [syntax]
    while pending:
        yield (each := pending.pop())
        pending += getattr(each, "parts", ())


class Parser:
    def __init__(self, text: str) -> None:
        self._text, self._operations = text, 0
        self._tokens = map(self._token, _TOKEN.finditer(text))  # lazily, for a quick refusal
        self._next = next(self._tokens)

    def parse(self) -> Syntax:
        whole = self._joined("or", 0)
        if self._next.kind != "end":
            is_test = isinstance(whole, Test | Compound)
            raise self._expected("`and` or `or`" if is_test else "a comparison, or a sign")
        return whole

    def _joined(self, word: str, depth: int) -> Syntax:
        at, parts = self._next.at, list[Syntax]()
        while not parts or self._take(word):
            parts.append(self._joined("and", depth) if word == "or" else self._factor(depth))
        return Compound(at, word, tuple(parts)) if len(parts) > 1 else parts[0]

    def _factor(self, depth: int) -> Syntax:
        """`1 < x < 5` is two tests."""
        at = self._within(depth)
        if self._take("not"):
            return Compound(at, "not", (self._factor(depth + 1),))
        left, tests = self._chain("+-", depth), []
        if (is_negated := self._take("not")) or self._is_next("in"):
            at = self._require("in")
            return Test(at, "not in" if is_negated else "in", (left, *self._list(depth)))
        while self._is_next(*_OPERATORS):
            _, operator, at = self._advance()
            tests.append(Test(at, operator, (left, right := self._chain("+-", depth))))
            left = right
        return Compound(at, "and", tuple(tests)) if tests[1:] else tests[0] if tests else left

    def _chain(self, signs: str, depth: int) -> Syntax:
        """Terms joined by `+-`, or factors by `*/`, from left to right."""
        left = self._chain("*/", depth) if signs == "+-" else self._power(depth)
        while self._is_next(*signs):
            _, sign, at = self._advance()
            right = self._chain("*/", depth) if signs == "+-" else self._power(depth)
            left = self._call(at, sign, left, right)
        return left

    def _power(self, depth: int) -> Syntax:
        at = self._within(depth)
        if self._is_next("+", "-"):
            sign, inner = self._advance().text, self._power(depth + 1)
            if not isinstance(inner, Literal) or isinstance(value := inner.value, str):
                return self._call(at, sign, inner)
            negated = value.copy_negate() if isinstance(value, Decimal) else -value
            return Literal(at, negated if sign == "-" else value)
        base, at = self._operand(depth), self._next.at
        return self._call(at, "**", base, self._power(depth + 1)) if self._take("**") else base

    def _list(self, depth: int) -> list[Syntax]:
        self._require("(")
        items = [self._chain("+-", depth + 1)]
        while self._take(",") and not self._is_next(")"):
            items.append(self._chain("+-", depth + 1))
        self._require(")")
        return items

    def _operand(self, depth: int) -> Syntax:
        if self._take("("):
            inner = self._joined("or", depth + 1)
            self._require(")")
            return inner
        kind, text, at = self._next
        if kind not in ("number", "text", "word", "quoted"):
            raise self._expected("an attribute, a number or quoted text")
        self._advance()
        if kind == "text":
            return Literal(at, text)
        if kind == "number" and not self._is_next("."):
            if re.fullmatch(r"\d{1,300}", text):
                return Literal(at, int(text))
            return Literal(at, Decimal(text if 0 < float(text) < 1e300 else float(text)))
        if kind == "word" and self._is_next("("):
            if text != "edge":
                return self._call(at, text.lower(), *self._list(depth))
            owners = self._edge(at)
            self._require(".")
        elif self._take("."):
            owners = (text,)
        else:
            return Reference(at, text)
        return Reference(at, self._name(), owners)

    def _edge(self, at: int) -> tuple[str, ...]:
        self._advance()
        owners = [self._name()]
        while self._take(","):
            owners.append(self._name())
        if len(owners) not in (2, 3):
            raise ExpressionError(at, 'Write edge(a, b), or edge(a, b, "label").')
        self._require(")")
        return tuple(owners)

    def _call(self, at: int, function: str, *parts: Syntax) -> Call:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise ExpressionError(at, f"It may have at most {MAX_OPERATIONS} operations.")
        return Call(at, function, parts)

    def _within(self, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise ExpressionError(self._next.at, f"It may be nested at most {MAX_DEPTH} deep.")
        return self._next.at

    def _name(self) -> str:
        if self._next.kind in ("sign", "end") and not self._next.text.isalpha():
            raise self._expected("a name")
        return self._advance().text

    def _advance(self) -> _Token:
        token, self._next = self._next, next(self._tokens, self._next)
        return token

    def _is_next(self, *signs: str) -> bool:
        return self._next.kind == "sign" and self._next.text in signs

    def _take(self, sign: str) -> bool:
        return self._is_next(sign) and bool(self._advance())

    def _require(self, sign: str) -> int:
        if not self._is_next(sign):
            raise self._expected(f"`{sign}`")
        return self._advance().at

    def _token(self, match: re.Match[str]) -> _Token:
        kind = match.lastgroup or "end"
        text, at = match[kind], match.start(kind)
        if kind == "date":
            raise ExpressionError(at, f'A date goes in quotes: "{text}".')
        if kind == "stray":
            hints = (hint for signs, hint in _STRAYS.items() if text in signs)
            raise ExpressionError(at, next(hints, "A name with such a sign goes in backticks."))
        if kind == "sign" or (kind == "word" and text.lower() in _KEYWORDS):
            return _Token("sign", _SPELLINGS.get(text, text.lower()), at)
        if kind == "text" and text[0] == '"':
            try:
                return _Token(kind, json.loads(text, strict=False), at)
            except ValueError:
                raise ExpressionError(at, "A backslash in quotes must be doubled.") from None
        text = text.replace("``", "`") if kind == "quoted" else text
        return _Token(kind, text[1:-1] if kind in ("text", "quoted") else text, at)

    def _expected(self, wanted: str) -> ExpressionError:
        kind, text, at = self._next
        hint = " A name with a blank goes in backticks." * (kind == "word")
        if kind == "word":
            hints = (f" {y}" for x, y in _FOREIGN.items() if re.fullmatch(x, text.lower()))
            hint = next(hints, hint)
        elif kind == "number" and text[0] == ".":
            hint = f" A name that starts with a digit goes in backticks: .`{text[1:]}`"
        elif text == "*" and self._text[at - 1 : at + 2] == "(*)":
            hint = " Write count(edges), or --group-by to count matches."
        elif re.match(r"\d,\d", self._text[max(at - 1, 0) :]):
            hint = " Write a number with no comma."
        return ExpressionError(at, f"Expected {wanted}.{hint}")
