"""Parsing a condition, such as `a.age >= 30 and a.team in ("red", "blue")`."""

import json
import re
from decimal import Decimal
from typing import NamedTuple, TypeAlias

_TOKEN = re.compile(
    r"""\s*(?:(?P<date>\d{4}-\d\d-\d\d)
    |(?P<number>[-+]?(?:\d+(?:\.\d+|\.(?![^\W\d]|`))?|\.\d+)(?:[eE][-+]?\d+)?(?!\w))
    |(?P<text>"(?:[^"\\]|\\.)*"|'[^']*')|(?P<quoted>`(?:[^`]|``)+`)|(?P<word>\w+)
    |(?P<sign>[<>=!]=|<>|[<>=(),.\[\]])|(?P<stray>\S)|(?P<end>\Z))""",
    re.VERBOSE,
)
_SPELLINGS = {"=": "==", "<>": "!=", "[": "(", "]": ")"}
_OPERATORS = ("==", "!=", "<", "<=", ">", ">=")
_KEYWORDS = ("and", "or", "not", "in")
_MAX_DEPTH = 50
_STRAYS = {
    "\"'`": "This quote is not closed.",
    "&|!~": "Write `and`, `or` and `not` as words.",
    "+-*/%": "There is no arithmetic. A name with such a sign goes in backticks.",
    "\u201c\u201d\u2018\u2019": "Quotes must be straight.",
}


class Literal(NamedTuple):
    at: int
    value: int | Decimal | str


class Reference(NamedTuple):
    """`age` has no owners, `a.age` one, and `edge(a, b).year` two, and perhaps a label."""

    at: int
    name: str
    owners: tuple[str, ...] = ()


class Test(NamedTuple):
    at: int
    left: Literal | Reference
    operator: str  # or `in`, `not in`
    right: tuple[Literal | Reference, ...]


class Compound(NamedTuple):
    word: str  # and, or, not
    parts: "tuple[Syntax, ...]"


Syntax: TypeAlias = Test | Compound


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


class ConditionError(Exception):
    """Its arguments are a position in the condition, and the problem there."""


class Parser:
    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self._tokens = [self._token(match) for match in _TOKEN.finditer(text)]

    def parse(self) -> Syntax:
        whole = self._joined("or", 0)
        if self._next.kind != "end":
            raise self._expected("`and` or `or`")
        return whole

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _joined(self, word: str, depth: int) -> Syntax:
        parts: list[Syntax] = []
        while not parts or self._take(word):
            parts.append(self._joined("and", depth) if word == "or" else self._factor(depth))
        return Compound(word, tuple(parts)) if len(parts) > 1 else parts[0]

    def _factor(self, depth: int) -> Syntax:
        if depth > _MAX_DEPTH:
            raise ConditionError(self._next.at, f"It may be nested at most {_MAX_DEPTH} deep.")
        if self._take("not"):
            return Compound("not", (self._factor(depth + 1),))
        if self._take("("):
            inner = self._joined("or", depth + 1)
            self._require(")")
            return inner
        return self._comparisons()

    def _comparisons(self) -> Syntax:
        """`1 < x < 5` is two."""
        left, tests = self._operand(), []
        if (is_negated := self._take("not")) or self._next[:2] == ("sign", "in"):
            at = self._require("in")
            return Test(at, left, "not in" if is_negated else "in", self._list())
        while self._next.kind == "sign" and self._next.text in _OPERATORS:
            _, operator, at = self._advance()
            tests.append(Test(at, left, operator, (right := self._operand(),)))
            left = right
        if not tests:
            raise self._expected("a comparison, such as `==`, `<` or `in`")
        return Compound("and", tuple(tests)) if len(tests) > 1 else tests[0]

    def _list(self) -> tuple[Literal | Reference, ...]:
        self._require("(")
        items = [self._operand()]
        while self._take(",") and self._next.text != ")":
            items.append(self._operand())
        self._require(")")
        return tuple(items)

    def _operand(self) -> Literal | Reference:
        kind, text, at = self._next
        if kind not in ("number", "text", "word", "quoted"):
            raise self._expected("an attribute, a number or quoted text")
        self._advance()
        if kind == "text":
            return Literal(at, text)
        if kind == "number" and self._next[:2] != ("sign", "."):
            if re.fullmatch(r"[-+]?\d{1,300}", text):
                return Literal(at, int(text))
            return Literal(at, Decimal(text if 0 < abs(float(text)) < 1e300 else float(text)))
        if kind == "word" and self._next[:2] == ("sign", "("):
            owners = self._edge(text, at)
            self._require(".")
        elif self._take("."):
            owners = (text,)
        else:
            return Reference(at, text)
        return Reference(at, self._name(), owners)

    def _edge(self, function: str, at: int) -> tuple[str, ...]:
        self._advance()
        owners = [self._name()]
        while self._take(","):
            owners.append(self._name())
        if function != "edge" or len(owners) not in (2, 3):
            raise ConditionError(at, 'The only function is edge(a, b), or edge(a, b, "label").')
        self._require(")")
        return tuple(owners)

    def _name(self) -> str:
        if self._next.kind in ("sign", "end") and not self._next.text.isalpha():
            raise self._expected("a name")
        return self._advance().text

    def _advance(self) -> _Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _take(self, sign: str) -> bool:
        is_next = self._next[:2] == ("sign", sign)
        self._position += is_next
        return is_next

    def _require(self, sign: str) -> int:
        if not self._take(sign):
            raise self._expected(f"`{sign}`")
        return self._tokens[self._position - 1].at

    def _token(self, match: re.Match[str]) -> _Token:
        kind = match.lastgroup or "end"
        text, at = match[kind], match.start(kind)
        if kind == "date":
            raise ConditionError(at, f'A date goes in quotes: "{text}".')
        if kind == "stray":
            hints = (hint for signs, hint in _STRAYS.items() if text in signs)
            raise ConditionError(at, next(hints, "A name with such a sign goes in backticks."))
        if kind == "sign" or (kind == "word" and text.lower() in _KEYWORDS):
            return _Token("sign", _SPELLINGS.get(text, text.lower()), at)
        if kind == "text" and text[0] == '"':
            try:
                return _Token(kind, json.loads(text, strict=False), at)
            except ValueError:
                raise ConditionError(at, "A backslash in quotes must be doubled.") from None
        text = text.replace("``", "`") if kind == "quoted" else text
        return _Token(kind, text[1:-1] if kind in ("text", "quoted") else text, at)

    def _expected(self, wanted: str) -> ConditionError:
        kind, text, at = self._next
        hint = " A name with a blank goes in backticks." * (kind == "word")
        if kind == "number" and text[0] in "+-":
            hint = " There is no arithmetic."
        elif re.match(r"\d,\d", self._text[max(at - 1, 0) :]):
            hint = " Write a number with no comma."
        return ConditionError(at, f"Expected {wanted}.{hint}")
