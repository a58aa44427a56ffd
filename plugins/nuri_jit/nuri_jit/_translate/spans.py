"""`s.candidates`, `s.span`, and the sets made from them, as bits of the `subset` universe.

Python promises nothing of their order, and a bound holds in any. So they have none to keep.
"""

from collections.abc import Callable
from typing import Self

import attrs

from .context import Refusal, current, emit, let, new_name, require, suite
from .graphs import Adjacent, VertexSet
from .inference import flag, is_flagged
from .numbers import vertex, vertex_of
from .sequences import note_change
from .sets import (
    Combination,
    Copy,
    Difference,
    Intersection,
    Set,
    SetView,
    as_set,
    new_set,
    only_if,
)
from .values import Atom, Body, Value

Words = Callable[[str], str]  # the code for a set's word at an index
_MAY_READ = ("bound", "bound_with", "priority", "always_fits")
_AS_TABLES = "bits meet a table"
_OPERATORS = {"&": "&", "|": "|", "-": "& ~", "^": "^"}


def check_role() -> None:
    if current().strategy != "subset":
        raise Refusal(
            "only the subset strategy has candidates and a span", 'Set expansion = "subset".'
        )
    if current().role not in _MAY_READ:
        raise Refusal(
            f"{current().role} reads candidates or the span, which change as the search goes on",
            f"Only {', '.join(_MAY_READ)} may.",
        )


@attrs.frozen(slots=False)
class Bits(VertexSet):
    def words(self) -> Words:
        raise NotImplementedError

    def has(self, vertex: str) -> str:
        word, place = self.words(), let(f"universe.places[{vertex}]", "place")
        return f"({place} >= 0 and {word(f'{place} >> 6')} >> ({place} & 63) & 1 != 0)"

    def length(self) -> str:
        word, count, index = self.words(), let("0", "count"), new_name("i")
        with suite(f"for {index} in range(universe.words):"):
            emit(f"{count} += bit_count({word(index)})")
        return count

    def scan(self, body: Body) -> None:
        word, index = self.words(), new_name("i")
        with suite(f"for {index} in range(universe.words):"):
            rest = let(word(index), "bits")
            emit(f"spend(bit_count({rest}) + 1)")
            with suite(f"while {rest}:"):
                found = vertex(f"universe.vertices[{index} * 64 + lowest_bit({rest})]")
                emit(f"{rest} &= {rest} - 1")
                body(found)

    def each(self, body: Body, ordered: bool = True) -> None:
        self.scan(body)

    def table(self) -> Set:
        made = new_set(self.frozen)
        self.scan(made.add_new)
        return made

    def stored(self) -> SetView:
        if is_flagged(_AS_TABLES):
            return self.table()
        made = BitSet(let("new_bits()", "bits"), frozen=self.frozen)
        made.assign(self.words())
        return made

    def unified(self, other: Value) -> Value | None:
        if isinstance(other, Bits) and not is_flagged(_AS_TABLES):
            for each in (self, other):
                if each.made_at is not None:
                    flag(each.made_at)
            return BitSet("", frozen=self.frozen if self.frozen == other.frozen else None)
        return super().unified(other)

    def combined(self, symbol: str, other: SetView, reflected: bool) -> SetView | None:
        if symbol == "copy":
            return BitOperation("&", self, self)
        stays_inside = isinstance(other, Bits) or symbol == "&" or (symbol == "-" and not reflected)
        if not (stays_inside and _has_words(other)):
            return None
        return BitOperation(symbol, *((other, self) if reflected else (self, other)))


@attrs.frozen(slots=False)
class Span(Bits):
    of: Atom
    with_members: bool

    def words(self) -> Words:
        bits = let(
            f"closed({self.of.code}).{'span' if self.with_members else 'candidates'}", "bits"
        )
        return lambda index: f"{bits}[{index}]"

    def has(self, vertex: str) -> str:
        outside = f" and not is_member({self.of.code}, {vertex})" * (not self.with_members)
        return f"(in_span(current({self.of.code}), {vertex}){outside})"

    def length(self) -> str:
        members = f" - {self.of.code}.size" * (not self.with_members)
        return let(f"span_size(current({self.of.code})){members}")


@attrs.frozen(slots=False)
class BitOperation(Bits):
    symbol: str
    left: SetView
    right: SetView

    def words(self) -> Words:
        left, right = _words(self.left), _words(self.right)
        return lambda index: f"({left(index)} {_OPERATORS[self.symbol]} {right(index)})"


@attrs.frozen(slots=False)
class BitSet(Atom, Bits):
    """One that is stored. It falls back if a vertex outside the universe is added."""

    @property
    def kernel_type(self) -> str:
        return "List"

    def words(self) -> Words:
        return lambda index: f"{self.code}.words[{index}]"

    def scan(self, body: Body) -> None:
        changes = let(f"{self.code}.size", "changes")

        def checked(item: Value) -> None:
            body(item)
            require(f"{self.code}.size == {changes}")

        super().scan(checked)

    def may_change(self) -> bool:
        return not self.frozen

    def as_shared(self) -> Value:
        return self.table().as_shared()

    def unified(self, other: Value) -> Value | None:
        if isinstance(other, SetView) and not isinstance(other, Bits):
            flag(_AS_TABLES)
        return super().unified(other)

    def converted(self, value: Value) -> Value:
        assert isinstance(value, Bits)
        return attrs.evolve(
            self, code=(value if isinstance(value, BitSet) else value.stored()).parts()[0].code
        )

    def assign(self, word: Words) -> None:
        index = new_name("i")
        with suite(f"for {index} in range(universe.words):"):
            emit(f"{self.code}.words[{index}] = {word(index)}")

    def update(self, symbol: str, other: Value) -> None:
        operand = as_set(other)
        if (both := self._changed().combined(symbol, operand, False)) is not None:
            self.assign(_words(both))
        elif symbol == "&":
            self.stored().scan(only_if(lambda v: f"not {operand.contains(v)}", self.call_discard))
        else:
            change = {"|": self.call_add, "-": self.call_discard, "^": self._flip}[symbol]
            Copy(operand).table().scan(change)

    def call_add(self, item: Value) -> None:
        with suite(f"if not {self._changed().contains(item)}:"):
            self._flip(item)

    def call_discard(self, item: Value) -> None:
        with suite(f"if {self._changed().contains(item)}:"):
            self._flip(item)

    def call_remove(self, item: Value) -> None:
        require(self._changed().contains(item))
        self._flip(item)

    def call_pop(self) -> Value:
        place = let(f"next_place({self._changed().code}.words, -1)", "place")
        require(f"{place} >= 0")
        emit(f"flip_bit({self.code}.words, {place})")
        return vertex(f"universe.vertices[{place}]")

    def call_clear(self) -> None:
        self._changed().assign(lambda _: "0")

    def _flip(self, item: Value) -> None:
        place = let(f"universe.places[{vertex_of(item)}]", "place")
        require(f"{place} >= 0")
        emit(f"flip_bit({self.code}.words, {place})")

    def _changed(self) -> Self:
        if self.frozen is not False:
            self.changing()
        note_change(self)
        emit(f"{self.code}.size += 1")
        return self


def _has_words(view: SetView) -> bool:
    if isinstance(view, Combination):
        return _has_words(view.left) and _has_words(view.right)
    return _has_words(view.whole) if isinstance(view, Copy) else isinstance(view, Bits | Adjacent)


def _words(view: SetView) -> Words:
    """Of its part within the universe."""
    if isinstance(view, Adjacent):
        row = let(f"row_of({view.vertex.code})", "row")
        return lambda index: f"{row}[{index}]"
    if isinstance(view, Combination):
        symbol = (
            "&" if isinstance(view, Intersection) else "-" if isinstance(view, Difference) else "|"
        )
        return BitOperation(symbol, view.left, view.right).words()
    if isinstance(view, Copy):
        return _words(view.whole)
    assert isinstance(view, Bits)
    return view.words()
