"""Tuples, lists, arrays and ranges; and streams, which stand for generators and iterators."""

from collections.abc import Callable, Iterator
from typing import Self

import attrs

from .context import (
    Refusal,
    Site,
    current,
    emit,
    fall_back,
    let,
    new_name,
    new_site,
    require,
    suite,
)
from .inference import convert, fitted, link, shape_at, unify
from .numbers import Number, integer, whole
from .values import NONE, Atom, Body, Value, call_prelude, from_words, to_words


@attrs.frozen(slots=False)
class Indexed(Value):
    """A sequence. Its methods that are plain loops are in the prelude."""

    noun = "a tuple"

    @property
    def flavour(self) -> str:
        """Its type in Python: tuple, list, deque, array or range; or `sequence` for any of them."""
        return "tuple"

    def at(self, position: str) -> Value:
        raise NotImplementedError

    def each(self, body: Body, ordered: bool = True) -> None:
        size, position = let(self.length()), new_name("i")
        emit(f"spend({size})")
        with suite(f"for {position} in range({size}):"):
            body(self.at(position))

    def item(self, index: Value) -> Value:
        return self.at(let(f"position_in({self.length()}, {whole(index)})"))

    def sliced(self, start: Value, stop: Value, step: Value) -> Value:
        stride, size = whole(step, 1), let(self.length())
        first, last = (
            let(
                f"{default} if {stride} > 0 else {backwards}"
                if end == NONE
                else f"clamped({size}, {whole(end)}, {stride})"
            )
            for end, default, backwards in ((start, 0, f"{size} - 1"), (stop, size, -1))
        )
        part = new_list(self.flavour, "slice")
        new_range(first, last, stride).each(lambda index: part.push(self.at(whole(index))))
        return part

    def contains(self, item: Value) -> str:
        return call_prelude("contains", self, item).truth()

    def unified(self, other: Value) -> Value | None:
        if not isinstance(other, Indexed) or (self.flavour == "array") != (
            other.flavour == "array"
        ):
            return None
        if isinstance(other, List) and not isinstance(self, List):
            return None  # a list knows its own site
        site = self.site if isinstance(self, List) else new_site("unified")
        if isinstance(other, List):
            link(site, other.site)
        flavour = self.flavour if self.flavour == other.flavour else "sequence"
        shared = any(getattr(x, "shared", False) for x in (self, other))
        return (type(self) if isinstance(self, List) else List)("", site, flavour, shared)

    def call_count(self, item: Value) -> Value:
        return call_prelude("count", self, item)

    def call_index(self, item: Value) -> Value:
        return call_prelude("index", self, item)


@attrs.frozen(slots=False)
class Tuple(Indexed):
    """One whose length is known."""

    items: tuple[Value, ...]
    fields: tuple[str, ...] = ()  # of a named tuple

    def parts(self) -> list[Atom]:
        return [part for item in self.items for part in item.parts()]

    def rebuilt(self, codes: Iterator[str]) -> Self:
        return self._with([item.rebuilt(codes) for item in self.items])

    def unified(self, other: Value) -> Value | None:
        if not (isinstance(other, Tuple) and len(other.items) == len(self.items)):
            return super().unified(other)
        fields = self.fields if self.fields == other.fields else ()
        return Tuple(tuple(map(unify, self.items, other.items)), fields)

    def converted(self, value: Value) -> Value:
        return self._with(list(map(convert, unpacked(value, len(self.items)), self.items)))

    def settled(self) -> Value:
        return self._with([item.settled() for item in self.items])

    def as_shared(self) -> Value:
        return self._with([item.as_shared() for item in self.items])

    def length(self) -> str:
        return str(len(self.items))

    def truth(self) -> str:
        return "1" if self.items else "0"

    def at(self, position: str) -> Value:
        return collected(self, "tuple").at(position)

    def each(self, body: Body, ordered: bool = True) -> None:
        for item in self.items:
            body(item)

    def item(self, index: Value) -> Value:
        if not isinstance(index, Number) or index.literal is None:
            return super().item(index)
        if not -len(self.items) <= index.literal < len(self.items):
            raise fall_back()
        return self.items[index.literal]

    def sliced(self, start: Value, stop: Value, step: Value) -> Value:
        ends = [getattr(end, "literal", None) for end in (start, stop, step)]
        if ends.count(None) > (start, stop, step).count(NONE) or ends[2] == 0:
            return super().sliced(start, stop, step)
        return Tuple(self.items[slice(*ends)])

    def attribute(self, name: str) -> Value:
        return (
            self.items[self.fields.index(name)] if name in self.fields else super().attribute(name)
        )

    def _with(self, items: list[Value]) -> Self:
        return attrs.evolve(self, items=tuple(items))


@attrs.frozen(slots=False)
class Range(Indexed):
    noun = "a range"
    start: Number
    size: Number
    step: Number

    @property
    def flavour(self) -> str:
        return "range"

    def length(self) -> str:
        return self.size.code

    def at(self, position: str) -> Value:
        return integer(f"{self.start.code} + {position} * {self.step.code}")


def new_range(start: str, stop: str, step: str) -> Range:
    return Range(Number(start), integer(f"range_length({start}, {stop}, {step})"), Number(step))


@attrs.frozen(slots=False)
class List(Atom, Indexed):
    """A sequence on the heap. The shape of its items is inferred at `site`."""

    site: Site
    kind: str = "list"
    shared: bool = False
    known_size: int | None = None  # only until it is kept, after which it may change

    @property
    def noun(self) -> str:  # type: ignore[override]
        return "an array" if self.kind == "array" else f"a {self.kind}"

    @property
    def kernel_type(self) -> str:
        return "List"

    @property
    def flavour(self) -> str:
        return self.kind

    @property
    def width(self) -> int:
        return len((shape_at(self.site) or NONE).parts())

    def converted(self, value: Value) -> Value:
        if isinstance(value, List):
            return attrs.evolve(self, code=value.code)
        copy = attrs.evolve(self, code=let(f"new_list({self.width})"))
        value.each(copy.push)
        return copy

    def settled(self) -> Value:
        return attrs.evolve(self, known_size=None)

    def as_shared(self) -> Value:
        return attrs.evolve(self, shared=True)

    def length(self) -> str:
        return f"{self.code}.size"

    def at(self, position: str) -> Value:
        if (shape := shape_at(self.site)) is None:
            raise fall_back()
        item = from_words(shape, lambda word: self._word(position, word))
        return item.as_shared() if self.shared else item

    def each(self, body: Body, ordered: bool = True) -> None:
        """It sees what is added meanwhile, as Python's loop does."""
        position, size = let("0", "i"), let(self.length())
        emit(f"spend({size})")
        with suite(f"while {position} < {self.length()}:"):
            item = self.at(position)
            emit(f"{position} += 1")
            body(item)
            if self.kind in ("deque", "sequence"):
                require(f"{self.length()} == {size}")

    def push(self, item: Value) -> None:
        item = fitted(self.site, item)
        self.store(let(f"append({self.code}, {self.width})"), item)

    def store(self, position: str, item: Value) -> None:
        for number, word in enumerate(to_words(item)):
            emit(f"{self._word(position, number)} = {word}")

    def set_item(self, index: Value, value: Value) -> None:
        value = fitted(self.changing().site, value)
        self.store(let(f"position_in({self.length()}, {whole(index)})"), value)

    def delete_item(self, index: Value) -> None:
        self.call_pop(index)

    def changing(self) -> Self:
        note_change(self)
        if self.kind not in ("list", "deque"):
            raise self.refusal("Changing", "Use a list.")
        return self

    def call_append(self, item: Value) -> None:
        self.changing().push(item)

    def call_appendleft(self, item: Value) -> None:
        self.call_insert(integer(0), item)

    def call_extend(self, items: Value) -> None:
        snapshot = collected(items) if isinstance(items, List) else items  # it may be this one
        snapshot.each(self.changing().push)

    def call_insert(self, index: Value, item: Value) -> None:
        item, position = (
            fitted(self.changing().site, item),
            let(f"clamped({self.length()}, {whole(index)}, 1)"),
        )
        emit(f"open_gap({self.code}, {position}, {self.width})")
        self.store(position, item)

    def call_pop(self, index: Value = NONE) -> Value:
        position = let(f"position_in({self.changing().length()}, {whole(index, -1)})")
        item = self.at(position)
        emit(f"close_gap({self.code}, {position}, {self.width})")
        return item

    def call_popleft(self) -> Value:
        return self.call_pop(integer(0))

    def call_remove(self, item: Value) -> None:
        self.call_pop(self.call_index(item))

    def call_clear(self) -> None:
        emit(f"{self.changing().length()} = 0")

    def call_copy(self) -> Value:
        return collected(self, self.kind)

    def call_reverse(self) -> None:
        self._replace(self.sliced(NONE, NONE, integer(-1)))

    def call_sort(self, *, key: Value = NONE, reverse: Value = NONE) -> None:
        self._replace(call_prelude("in_order", self, key, reverse))

    def _replace(self, items: Value) -> None:
        self.call_clear()
        items.each(self.push)

    def _word(self, position: str, word: int) -> str:
        index = position if self.width == 1 else f"{position} * {self.width} + {word}"
        return f"{self.code}.words[{index}]"


@attrs.frozen(eq=False, slots=False)
class Stream(Value):
    """Its loop is written where it is consumed, so nothing is built."""

    noun, storable = "a generator", False
    run: Callable[[Body, bool], object]
    unused: str = attrs.field(factory=lambda: let("1", "unused"))

    def truth(self) -> str:
        return "1"

    def each(self, body: Body, ordered: bool = True) -> None:
        require(self.unused)  # a second loop would go on where the first stopped
        emit(f"{self.unused} = 0")
        current().streams_used += 1
        self.run(body, ordered)

    def contains(self, item: Value) -> str:
        return call_prelude("contains", self, item).truth()


def note_change(container: Value) -> None:
    if getattr(container, "shared", False):
        raise Refusal(
            f"this changes {container.noun} that outlives the call",
            "Functions may only read options, facts and what prepare set. Change a copy, or "
            "remember values with @nuri.fact.",
        )
    current().mutations += 1


def new_list(kind: str = "list", purpose: str = "list") -> List:
    made = List("", new_site(purpose), kind)
    return attrs.evolve(made, code=let(f"new_list({made.width})", "items"))


def collected(items: Value, kind: str = "list", ordered: bool = True) -> List:
    made = new_list(kind, "collected")
    items.each(made.push, ordered)
    return made


def indexed(items: Value) -> Indexed:
    """What a loop over `items` gives, by position."""
    items = items.definite()
    return (
        items if isinstance(items, Indexed) and not isinstance(items, Tuple) else collected(items)
    )


def unpacked(value: Value, count: int) -> tuple[Value, ...]:
    if isinstance(value := value.definite(), Tuple):
        if len(value.items) != count:
            raise fall_back()
        return value.items
    items = indexed(value)
    require(f"{items.length()} == {count}")
    return tuple(items.at(str(position)) for position in range(count))
