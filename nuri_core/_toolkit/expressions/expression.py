"""From the text of an expression to a condition or a quantity."""

import contextlib
import functools
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from ..._base.errors import InputError, did_you_mean, listing
from ..._base.text import printable
from ..._graph.attributes import Values
from .arithmetic import Arithmetic, Quantity, read_column, whole_or_float
from .comparing import TRUTHS, against_constants, as_columns, compared
from .durations import seconds_in
from .ordering import keys_of
from .scopes import Scope
from .syntax import Call, Compound, ExpressionError, Literal, Parser, Reference, Syntax, Test, walk
from .terms import Column, Term
from .texts import TEXT_TESTS, filled, lowered, text_test
from .tree import Comparison, Mask, joined

# For `vertices` and for `edges`, the subjects that a whole match has.
Members: TypeAlias = Mapping[str, Sequence[Hashable]]
_KINDS = {"vertices": "vertex", "edges": "edge"}
_AGGREGATES = ("sum", "min", "max", "count")
_ARGUMENTS = {  # how many each function takes; None for two or more
    **dict.fromkeys(("abs", "log", "exp", "sqrt", "lower", "sum", "count"), 1),
    **dict.fromkeys(TEXT_TESTS, 2),
    **dict.fromkeys(("min", "max", "coalesce")),
}
_SHOWN = 200  # characters round a fault


class Expression:
    """Parsed once. A query with several forms builds it for the members of each."""

    def __init__(
        self, text: str, option: str, scope: Scope, arithmetic: Arithmetic | None = None
    ) -> None:
        self._text, self._option, self._scope = text, option, scope
        self._arithmetic, self._read = arithmetic or Arithmetic(), functools.cache(read_column)
        self._lowered, self._filled = functools.cache(lowered), functools.cache(filled)
        self._known: dict[int, Any] = {}  # by the id of a test that speaks of no whole match
        self._members: Members = {}
        self._member: tuple[str, Hashable] | None = None  # inside an aggregate
        self.singled_out: set[Hashable] = set()  # subjects that it names, and joins to others
        with self._reporting():
            self._syntax = Parser(text).parse()

    def condition(self, members: Members | None = None) -> Any:
        """A `Condition`. With arithmetic on several subjects, a part of it may be a `Term`."""
        self._members = members or {}
        with self._reporting():
            return self._condition(self._syntax)

    def quantity(self, members: Members | None = None) -> Quantity:
        self._members = members or {}
        with self._reporting():
            return self._quantity(self._syntax)

    def _condition(self, syntax: Syntax) -> Any:
        if isinstance(syntax, Compound):
            return joined(syntax.word, [self._condition(part) for part in syntax.parts])
        if (known := self._known.get(id(syntax))) is not None:
            return known
        if isinstance(syntax, Test):
            built = self._test(syntax)
        elif isinstance(syntax, Call) and syntax.function in TEXT_TESTS:
            built = self._text_test(syntax)
        else:
            if isinstance(syntax, Call):
                self._quantity(syntax)  # which may find a plainer fault
            raise ExpressionError(syntax.at, "Expected a comparison, such as `==`, `<` or `in`.")
        if not self._collections(syntax):
            self._known[id(syntax)] = built
        return built

    def _test(self, test: Test) -> Any:
        sides = [x for x in test.parts if not self._is_constant(x)]
        if not any(
            isinstance(x, Reference) and self._duration(x) is None for y in sides for x in walk(y)
        ):
            raise ExpressionError(
                test.at, "This compares no attribute. Put its name in backticks, not in quotes."
            )
        if test.operator.endswith("in"):
            for item in test.parts[1:]:
                if not self._is_constant(item) and self._duration(item) is None:
                    raise ExpressionError(
                        item.at, "The list after `in` holds only numbers and quoted text."
                    )
        if not all(map(self._is_attribute, sides)):
            return self._computed(test)
        if len(sides) == 1:
            return self._against_constants(test, sides[0])
        (ours, first), (theirs, second) = map(self._attribute, sides)
        with _pointing(test.at):
            a, b = keys_of(first, second, test.operator not in ("==", "!="))
        if ours == theirs:
            return Mask(ours, compared(test.operator, a, b))
        left, right = map(_attribute_name, sides)
        return Comparison((ours, theirs), (left, right), (a, b), test.operator)

    def _against_constants(self, test: Test, side: Syntax) -> Any:
        constants: list[Any] = [x for x in test.parts if x is not side]
        if isinstance(side, Reference) and test.operator[0] not in "<>":
            names = [float(x[1]) if isinstance(x[1], Decimal) else x[1] for x in constants]
            with _pointing(constants[0].at):
                named = self._scope.named(side, names)
            if named is not None:
                return joined("not", [named]) if test.operator in ("!=", "not in") else named
        subject, column = self._attribute(side)
        with _pointing(test.at):
            is_left = side is test.parts[0]
            return Mask(subject, against_constants(column, test.operator, constants, is_left))

    def _computed(self, test: Test) -> Any:
        left, *others = map(self._quantity, test.parts)
        sign = {"in": "==", "not in": "!="}.get(test.operator, test.operator)
        with _pointing(test.at):
            truths = [self._arithmetic.compare(sign, left, x) for x in others]
        truth = self._arithmetic.reduced("max" if sign == "==" else "min", truths)
        return self._spread(truth)

    def _spread(self, truth: Term) -> Any:
        """`min(x, y) > 5` is `x > 5 and y > 5`, and each of those narrows its own candidates."""
        if truth.column is not None and truth.subject is not None:
            return Mask(truth.subject, truth.column.data > 0)
        if truth.operator in ("<", "<="):
            low, high = truth.parts
            lows = low.parts if low.operator == "max" and high.constant is not None else [low]
            highs = high.parts if high.operator == "min" and low.constant is not None else [high]
            if lows[1:] or highs[1:]:
                tests = (
                    self._arithmetic.operation(truth.operator, x, y) for x in lows for y in highs
                )
                return joined("and", list(map(self._spread, tests)))
        return truth

    def _text_test(self, call: Call) -> Mask:
        self._check(call)
        attribute, text = call.parts
        if not (self._is_attribute(attribute) and _is_text(text)):
            raise ExpressionError(
                call.at, f'Give an attribute and quoted text, as in {call.function}(a.name, "x").'
            )
        subject, column = self._attribute(attribute)
        return Mask(subject, text_test(call.function, column, str(text[1])))

    def _quantity(self, syntax: Syntax) -> Quantity:
        if (seconds := self._duration(syntax)) is not None:
            return self._arithmetic.number(int(seconds) if seconds % 1 == 0 else float(seconds))
        if self._is_constant(syntax) and not _is_text(syntax):
            value: Any = TRUTHS[syntax.name.lower()] if type(syntax) is Reference else syntax[1]
            return self._arithmetic.number(float(value) if isinstance(value, Decimal) else value)
        if _is_text(syntax):
            with _pointing(syntax.at):
                column, scale, is_date = read_column(next(as_columns([syntax[1]])))
            constant = Term.leaf(Column.of(column.data[0], column.missing[0]))
            return whole_or_float(constant, scale, is_date)
        if self._is_attribute(syntax):
            subject, values = self._attribute(syntax)
            with _pointing(syntax.at):
                column, scale, is_date = self._read(values)
            return whole_or_float(Term.leaf(column, subject), scale, is_date)
        if not isinstance(syntax, Call) or syntax.function in TEXT_TESTS:
            raise ExpressionError(syntax.at, "This is a condition, where a number is needed.")
        if syntax.function in _AGGREGATES and len(syntax.parts) == 1:
            return self._aggregate(syntax)
        self._check(syntax)
        parts = list(map(self._quantity, syntax.parts))
        with _pointing(syntax.at):
            return self._arithmetic.apply(syntax.function, parts)

    def _aggregate(self, call: Call) -> Quantity:
        (inner,), arithmetic = call.parts, self._arithmetic
        if self._member is not None or not self._members:
            where = "inside another" if self._members else f"in {self._option}"
            raise ExpressionError(call.at, f"A function of a whole match cannot stand {where}.")
        words = self._collections(inner)
        is_bare = isinstance(inner, Reference) and not inner.owners
        if len(words) != 1 or is_bare != (call.function == "count"):
            of = "" if call.function == "count" else ".NAME"
            raise ExpressionError(
                call.at,
                f"Write {call.function}(edges{of}) or {call.function}(vertices{of}), which is over "
                "one match. Over several matches, use --group-by and --aggregate.",
            )
        word, parts = words.pop(), []
        if call.function == "count":
            return arithmetic.number(len(self._members[word]))
        for member in self._members[word]:
            self._member = word, member
            parts.append(self._quantity(inner))
        self._member = None
        with _pointing(call.at):
            if call.function == "sum":
                return arithmetic.total(parts)
            nothing = Quantity(Term.leaf(Column.of(0, True)))
            return arithmetic.apply(call.function, parts) if parts else nothing

    def _attribute(self, syntax: Syntax) -> tuple[Hashable, Values]:
        if isinstance(syntax, Call):
            subject, column = self._attribute(syntax.parts[0])
            if syntax.function == "lower":
                return subject, self._lowered(column)
            return subject, self._filled(column, str(syntax.parts[1][1]))
        assert isinstance(syntax, Reference)
        with _pointing(syntax.at):
            if not (words := self._collections(syntax)):
                subject, column = self._scope.resolve(syntax)
                self.singled_out.add(subject)
                return subject, column
            if self._member is None or not syntax.owners:
                raise InputError(f"Say what to do with them, as in sum({words.pop()}.NAME).")
            return self._member[1], self._scope.values(_KINDS[self._member[0]], syntax.name)

    def _is_attribute(self, syntax: Syntax) -> bool:
        """As it is, or as a function of text gives it."""
        if isinstance(syntax, Call):
            rest = [_is_text(x) for x in syntax.parts[1:]]
            is_textual = (syntax.function, rest) in (("lower", []), ("coalesce", [True]))
            return is_textual and self._is_attribute(syntax.parts[0])
        is_reference = isinstance(syntax, Reference) and not self._is_constant(syntax)
        return is_reference and self._duration(syntax) is None

    def _is_constant(self, syntax: Syntax) -> bool:
        if not isinstance(syntax, Reference):
            return isinstance(syntax, Literal)
        is_bare = not syntax.owners and self._text[syntax.at] != "`"
        return is_bare and syntax.name.lower() in TRUTHS

    def _duration(self, syntax: Syntax) -> Any:
        """Its seconds, if it is one. `1.5h` was parsed as the attribute `5h` of `1`."""
        if not isinstance(syntax, Reference) or self._text[syntax.at] == "`":
            return None
        words = (*syntax.owners, syntax.name)
        seconds = seconds_in(".".join(words))
        return None if seconds is None or self._scope.knows(words[0]) else seconds

    def _collections(self, syntax: Syntax) -> set[str]:
        """Which of `vertices` and `edges` it speaks of."""
        references = (x for x in walk(syntax) if isinstance(x, Reference) and not x.owners[1:])
        words = {(*x.owners, x.name)[0] for x in references} & self._members.keys()
        return {word for word in words if not self._scope.knows(word)}

    def _check(self, call: Call) -> None:
        name = call.function
        if name[0] not in "+-*/" and name not in _ARGUMENTS:
            hint = did_you_mean(name, _ARGUMENTS)
            if name in ("avg", "mean"):
                hint = " Write sum(edges.NAME) / count(edges)."
            raise ExpressionError(
                call.at,
                f"There is no function {name!r}.{hint} They are: {listing(_ARGUMENTS, 20)}.",
            )
        wanted = _ARGUMENTS.get(name, len(call.parts))
        if name == "lower" or len(call.parts) != (wanted or max(len(call.parts), 2)):
            takes = "one attribute" if name == "lower" else f"{wanted or 'two or more'}"
            raise ExpressionError(call.at, f"{name} takes {takes}, in its brackets.")

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except ExpressionError as error:
            at, problem = error.args
            start = max(at - _SHOWN, 0)
            shown = re.sub(r"\s", " ", self._text[start : at + _SHOWN])
            caret = " " * len(printable(shown[: at - start])) + "^"
            place = f"{self._option}, at character {at + 1}"
            raise InputError(f"{place}: {problem}\n    {printable(shown)}\n    {caret}") from None


def _is_text(syntax: Syntax) -> bool:
    return isinstance(syntax, Literal) and isinstance(syntax.value, str)


def _attribute_name(syntax: Any) -> str:
    """Equal for two sides that take the same values from their subjects."""
    if isinstance(syntax, Call):
        return repr((syntax.function, _attribute_name(syntax.parts[0]), syntax.parts[-1][1]))
    return str(syntax.name if syntax.owners else "")


@contextlib.contextmanager
def _pointing(at: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ExpressionError(at, str(error)) from None
