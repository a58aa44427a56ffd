"""Sets. Most are *views*, which answer from their operands and build nothing.

A view is stored, as a table, only where it is changed, where it meets a set of another shape, or
where Python's order matters. A table is then built by the steps that CPython takes.
"""

import functools
import sys
import zlib
from collections.abc import Callable
from typing import Any, Self

import attrs

from .context import (
    Site,
    changed_to,
    current,
    emit,
    fall_back,
    let,
    new_name,
    new_site,
    require,
    suite,
)
from .inference import branch, flag, is_flagged, link, shape_at
from .keys import key_value, sought_key, stored_key
from .numbers import boolean
from .sequences import Tuple, note_change
from .values import Atom, Body, Method, Value, call_prelude, to_words

ORDER = "order"  # flagged if any table's order is looked at
_ORDERS = 1065174519


@attrs.frozen(slots=False)
class Many(Value):
    """`*sets`, as the arguments of `union` or `intersection`."""

    noun = "`*` with others"
    items: Value

    def attribute(self, name: str) -> Value:
        return Method(self, name)

    def call_union(self) -> Value:
        return call_prelude("union_of", self.items)

    def call_intersection(self) -> Value:
        return call_prelude("intersection_of", self.items)


@attrs.frozen(slots=False)
class SetView(Value):
    noun = "a set"
    frozen: bool | None = attrs.field(default=True, kw_only=True)  # None if it may be either
    made_at: Site = attrs.field(default=None, kw_only=True)  # of one that Python builds anew

    def scan(self, body: Body) -> None:
        """Loop in any order."""
        raise NotImplementedError

    def fill(self, table: "Set") -> None:
        """Build it in an empty table, as CPython would."""
        self.scan(table.add_new)

    def each(self, body: Body, ordered: bool = True) -> None:
        if ordered:
            return self.in_order(body)
        with changed_to(scans=(*current().scans, len(current().lines))):
            self.scan(body)

    def in_order(self, body: Body) -> None:
        """Loop in Python's order."""
        flag(ORDER)
        self.table().each(body)

    def walk(self, body: Body) -> None:
        """Loop to build another set."""
        self.each(body, is_flagged(ORDER))

    def table(self) -> "Set":
        made = new_set(self.frozen)
        if is_flagged(ORDER):
            self.fill(made)
        else:
            self.scan(made.add_new)
        return made

    def stored(self) -> "SetView":
        """In a form that can change."""
        return self.table()

    def length(self) -> str:
        count = let("0", "count")
        self.scan(lambda _: emit(f"{count} += 1"))
        return count

    def estimate(self) -> str:
        """No less than its length, and quick to find."""
        return self.length()

    def is_same_object(self, other: "SetView") -> str:
        if self != other:
            return "0"
        return " and ".join(map("{} == {}".format, to_words(self), to_words(other))) or "1"

    def may_change(self) -> bool:
        return any(x.may_change() for x in self._members().values() if isinstance(x, SetView))

    def settled(self) -> Value:
        if self.made_at is not None and self.may_change():
            flag(self.made_at)
        return self

    def as_shared(self) -> Value:
        return self if self.frozen else self.table().as_shared()

    def unified(self, other: Value) -> Value | None:
        if not isinstance(other, SetView):
            return None
        for each in (self, other):
            if each.made_at is not None:
                flag(each.made_at)
        tables = [x for x in (self, other) if isinstance(x, Set)]
        site = tables[0].site if tables else new_site("unified")
        link(site, tables[-1].site if tables else site)
        frozen = self.frozen if self.frozen == other.frozen else None
        return Set("", site, any(x.shared for x in tables), frozen=frozen)

    def combined(self, symbol: str, other: "SetView", reflected: bool) -> "SetView | None":
        """A view that knows a faster way than those below."""
        return None

    def changing(self) -> "Set":
        if self.made_at is None or self.frozen is not False:
            raise self.refusal("Changing what may be a frozenset as", "Make it a set() first.")
        flag(self.made_at)
        raise fall_back()

    def update(self, symbol: str, other: Value) -> None:
        """`self |= other`, and the like. The other may be any iterable."""
        table, operand = self.changing(), as_set(other)
        listed = operand is not other.definite()
        if symbol == "|":
            table.merge(operand, listed)
        elif symbol == "&":
            both = Intersection(table, operand, listed).table()
            link(table.site, both.site)
            emit(f"take_contents({table.code}, {both.code})")
        else:
            change = table.remove_all if symbol == "-" else table.toggle_all
            clear = functools.partial(emit, f"clear_table({table.code})")
            branch(table.is_same_object(operand), clear, lambda: change(operand))

    def call_union(self, *others: Value) -> Value:
        if len(others) == 1 and isinstance(others[0], SetView):
            return combine("|", self, others[0])
        made = Copy(self, frozen=False).table()

        def merge(other: Value) -> None:
            operand = as_set(other)
            with suite(f"if not ({self.is_same_object(operand)}):"):
                made.merge(operand, operand is not other.definite())

        for other in others:
            (other.items if isinstance(other, Many) else Tuple((other,))).each(merge)
        return attrs.evolve(made, frozen=self.frozen)

    def call_intersection(self, other: Value, *more: Value) -> Value:
        if isinstance(other, Many) and not more:
            return call_prelude("intersect_all", self, other.items)
        return functools.reduce(functools.partial(combine, "&"), (other, *more), self)

    def call_difference(self, other: Value) -> Value:
        return combine("-", self, other)

    def call_symmetric_difference(self, other: Value) -> Value:
        return combine("^", self, other)

    def call_issubset(self, other: Value) -> Value:
        return call_prelude("all_in", self, as_set(other))

    def call_issuperset(self, other: Value) -> Value:
        return call_prelude("all_in", other, self)

    def call_isdisjoint(self, other: Value) -> Value:
        return boolean(f"not {call_prelude('any_in', combine('&', self, other)).truth()}")

    def call_copy(self) -> Value:
        return copied(self, self.frozen)

    def call_add(self, item: Value) -> None:
        self.changing().add(item)

    def call_discard(self, item: Value) -> None:
        self.changing().remove(item)

    def call_remove(self, item: Value) -> None:
        require(f"{self.changing().remove(item)} >= 0")

    def call_pop(self) -> Value:
        flag(ORDER)
        table = self.changing()
        require(str(int(has_known_order())))
        return table.key(let(f"set_pop({table.code})"))

    def call_clear(self) -> None:
        emit(f"clear_table({self.changing().code})")

    def call_update(self, other: Value) -> None:
        self.update("|", other)

    def call_intersection_update(self, other: Value) -> None:
        self.update("&", other)

    def call_difference_update(self, other: Value) -> None:
        self.update("-", other)


@attrs.frozen(slots=False)
class Table(Atom):
    """What a stored set shares with a dict. The shape of its keys is inferred at `site`."""

    site: Site
    shared: bool = False

    @property
    def kernel_type(self) -> str:
        return "Table"

    @property
    def width(self) -> int:
        return 2

    def as_shared(self) -> Value:
        return attrs.evolve(self, shared=True)

    def length(self) -> str:
        return f"{self.code}.size"

    def contains(self, item: Value) -> str:
        entry = self.find(item)
        return "0" if entry == "-1" else f"({entry} >= 0)"

    def find(self, item: Value) -> str:
        key = sought_key(self.site, item)
        return "-1" if key is None else let(f"find({self.code}, {key}, {self.width})", "entry")

    def remove(self, item: Value) -> str:
        key = sought_key(self.site, item)
        return "-1" if key is None else let(f"discard({self.code}, {key}, {self.width})", "entry")

    def key(self, word: str) -> Value:
        if (shape := shape_at(self.site)) is None:
            raise fall_back()
        return key_value(shape, word)

    def each_entry(self, body: Callable[[str], object]) -> None:
        entry, end, size = new_name("entry"), let(f"{self.code}.end"), let(self.length())
        emit(f"spend({end})")
        with (
            suite(f"for {entry} in range(0, {end}, {self.width}):"),
            suite(f"if {self.code}.entries[{entry}] != REMOVED:"),
        ):
            body(entry)
            self.require_unchanged(end, size)

    def require_unchanged(self, end: str, size: str) -> None:
        if not self.shared:
            require(f"{self.code}.end == {end} and {self.length()} == {size}")

    def forget_order(self) -> None:
        emit(f"{self.code}.order = NOWHERE")


@attrs.frozen(slots=False)
class Set(Table, SetView):
    def scan(self, body: Body) -> None:
        self.each_entry(lambda entry: body(self.key(f"{self.code}.entries[{entry} + 1]")))

    def in_order(self, body: Body) -> None:
        flag(ORDER)
        current().set_loops += 1
        require(str(int(has_known_order())))
        word, end, size = new_name("key"), let(f"{self.code}.end"), let(self.length())
        emit(f"spend({size})")
        with suite(f"for {word} in set_order({self.code}):"):
            body(self.key(word))
            self.require_unchanged(end, size)

    def table(self) -> "Set":
        return self

    def may_change(self) -> bool:
        return not (self.frozen or self.shared)

    def converted(self, value: Value) -> Value:
        assert isinstance(value, SetView)
        table = value.table()
        link(self.site, table.site)
        return attrs.evolve(self, code=table.code)

    def changing(self) -> Self:
        note_change(self)
        if self.frozen is not False:
            super().changing()
        return self

    def add(self, item: Value) -> None:
        emit(f"insert({self.code}, {stored_key(self.site, item)}, 2)")

    def add_new(self, item: Value) -> None:
        emit(f"insert_new({self.code}, {stored_key(self.site, item)}, 2)")

    def merge(self, other: SetView, listed: bool = False) -> None:
        """`listed`: the other stands for a list, and so is added item by item."""
        if listed or not is_flagged(ORDER):
            other.scan(self.add)
            if isinstance(other, Set):
                with suite(f"if {other.code}.order == NOWHERE:"):
                    self.forget_order()
        else:
            table = other.table()
            link(self.site, table.site)
            emit(f"set_merge({self.code}, {table.code})")

    def remove_all(self, other: SetView) -> None:
        other.scan(self.remove)
        emit(f"after_removing({self.code})")

    def toggle_all(self, other: SetView) -> None:
        def toggle(item: Value) -> None:
            branch(self.contains(item), lambda: self.remove(item), lambda: self.add_new(item))

        other.walk(toggle)


@attrs.frozen(slots=False)
class Copy(SetView):
    whole: SetView

    def scan(self, body: Body) -> None:
        self.whole.scan(body)

    def fill(self, table: Set) -> None:
        table.merge(self.whole)

    def contains(self, item: Value) -> str:
        return self.whole.contains(item)

    def length(self) -> str:
        return self.whole.length()


@attrs.frozen(slots=False)
class Combination(SetView):
    left: SetView
    right: SetView
    listed: bool = False  # the right one stands for a list

    def estimate(self) -> str:
        return self.left.estimate()


@attrs.frozen(slots=False)
class Intersection(Combination):
    def scan(self, body: Body) -> None:
        self._smaller_first(self.left.estimate(), self.right.estimate(), body, "scan")

    def fill(self, table: Set) -> None:
        if self.listed:
            return self.right.scan(only_if(self.left.contains, table.add_new))
        sizes = self.left.length(), self.right.length()
        branch(
            self.left.is_same_object(self.right),
            lambda: table.merge(self.left),
            lambda: self._smaller_first(*sizes, table.add_new, "walk"),
        )

    def contains(self, item: Value) -> str:
        return both(self.left.contains(item), lambda: self.right.contains(item))

    def estimate(self) -> str:
        return f"min({self.left.estimate()}, {self.right.estimate()})"

    def _smaller_first(self, left: str, right: str, body: Body, loop: str) -> None:
        branch(
            f"{left} < {right}",
            lambda: getattr(self.left, loop)(only_if(self.right.contains, body)),
            lambda: getattr(self.right, loop)(only_if(self.left.contains, body)),
        )


@attrs.frozen(slots=False)
class Difference(Combination):
    def scan(self, body: Body) -> None:
        self.left.scan(only_if(self._lacks, body))

    def fill(self, table: Set) -> None:
        def by_removing() -> None:
            table.merge(self.left)
            table.remove_all(self.right)

        few = "1" if self.listed else f"{self.left.length()} >> 2 > {self.right.length()}"
        branch(few, by_removing, lambda: self.left.walk(only_if(self._lacks, table.add_new)))

    def contains(self, item: Value) -> str:
        return both(self.left.contains(item), lambda: self._lacks(item))

    def length(self) -> str:
        return f"({self.left.length()} - {Intersection(self.left, self.right).length()})"

    def _lacks(self, item: Value) -> str:
        return f"(not {self.right.contains(item)})"


@attrs.frozen(slots=False)
class Union(Combination):
    def scan(self, body: Body) -> None:
        self.left.scan(body)
        Difference(self.right, self.left).scan(body)

    def fill(self, table: Set) -> None:
        table.merge(self.left)
        with suite(f"if not ({self.left.is_same_object(self.right)}):"):
            table.merge(self.right, self.listed)

    def contains(self, item: Value) -> str:
        return f"({self.left.contains(item)} or {self.right.contains(item)})"

    def length(self) -> str:
        return f"({self.left.length()} + {Difference(self.right, self.left).length()})"

    def estimate(self) -> str:
        return f"({self.left.estimate()} + {self.right.estimate()})"


def new_set(frozen: bool | None = False) -> Set:
    return Set(let("new_table(2)", "set"), new_site("set"), frozen=frozen)


def as_set(items: Value, frozen: bool | None = False) -> SetView:
    """A set itself; or else a new one, whose `scan` keeps the order of the items."""
    items = items.definite()
    if isinstance(items, SetView):
        return items
    if hasattr(items, "member_set"):
        return made_anew(items.member_set(), frozen)
    table = new_set(frozen)
    items.each(table.add, is_flagged(ORDER))
    if isinstance(items, Table):  # CPython has other steps for a dict
        table.forget_order()
    return table


def copied(items: Value, frozen: bool | None) -> SetView:
    """`set(items)` or `frozenset(items)`."""
    if not isinstance(items := items.definite(), SetView):
        return as_set(items, frozen)
    if frozen is not False and items.frozen:
        return items
    if frozen is not False and items.frozen is None:  # it may or may not be a copy
        (table := Copy(items, frozen=frozen).table()).forget_order()
        return table
    return made_anew(items.combined("copy", items, False) or Copy(items), frozen)


def combine(symbol: str, left: SetView, other: Value) -> SetView:
    right = as_set(other)
    view = left.combined(symbol, right, False) or right.combined(symbol, left, True)
    if view is None and symbol == "^":
        table = right.table() if right is not other.definite() else Copy(right).table()
        table.toggle_all(left)
        return attrs.evolve(table, frozen=left.frozen)
    kind: Any = {"&": Intersection, "|": Union, "-": Difference}.get(symbol)
    view = made_anew(view or kind(left, right, right is not other.definite()), left.frozen)
    if isinstance(other.definite(), Table) and right is not other.definite():
        (view := view.table()).forget_order()
    return view


def made_anew(view: SetView, frozen: bool | None) -> SetView:
    """The view, or a table of it if the rest of the program turns out to need one."""
    site = new_site("view")
    view = attrs.evolve(view, frozen=frozen, made_at=site)
    if view.may_change():
        current().views.append(site)
    return view.stored() if is_flagged(site) else view


def only_if(test: Callable[[Value], str], body: Body) -> Body:
    def filtered(item: Value) -> None:
        with suite(f"if {test(item)}:"):
            body(item)

    return filtered


def both(first: str, second: Callable[[], str]) -> str:
    holds = let(f"{first} != 0", "holds")
    with suite(f"if {holds}:"):
        emit(f"{holds} = {second()}")
    return holds


@functools.cache
def has_known_order() -> bool:
    """Whether this Python lays out sets as the kernel does."""
    a, b = set(range(0, 3000, 37)), {n * n * 11 for n in range(40)}
    orders = [
        list(x) for x in (a, b, a | b, a & b, b - a, a - {74}, a ^ b, {*zip(a, b, strict=False)})
    ]
    return sys.implementation.name == "cpython" and zlib.crc32(repr(orders).encode()) == _ORDERS
