"""Dicts, with `Counter` and `defaultdict`."""

from collections.abc import Callable
from typing import Self

import attrs

from .context import Site, emit, fall_back, let, new_site, require
from .inference import choose, fitted, flag, is_flagged, link, shape_at
from .keys import stored_key
from .numbers import integer, real
from .sequences import Tuple, new_list, note_change
from .sets import Table, new_set
from .values import NONE, Body, Value, call_prelude, from_words, to_words

DEFAULTS: dict[str, Callable[[], Value]] = {
    "int": lambda: integer(0),
    "float": lambda: real("0.0"),
    "list": new_list,
    "set": new_set,
}


@attrs.frozen(slots=False)
class Dict(Table):
    noun = "a dict"
    missing: str = ""  # what a missing key gives: "counter", or one of DEFAULTS

    @property
    def value_site(self) -> Site:
        return self.site, "values"

    @property
    def width(self) -> int:
        return 2 + len((shape_at(self.value_site) or NONE).parts())

    def unified(self, other: Value) -> Value | None:
        if not isinstance(other, Dict) or other.missing != self.missing:
            return None
        link(self.site, other.site)
        link(self.value_site, other.value_site)
        return attrs.evolve(self, shared=self.shared or other.shared)

    def length(self) -> str:
        return super(Dict, self.inspected()).length()

    def contains(self, item: Value) -> str:
        return super(Dict, self.inspected()).contains(item)

    def each(self, body: Body, ordered: bool = True) -> None:
        DictView(self, "keys").each(body)

    def inspected(self) -> Self:
        """Python adds each missing key to a shared defaultdict. A kernel must not see that."""
        if self.shared and is_flagged((self.site, "defaulted")):
            raise self.refusal("Both indexing and inspecting", "Make it a dict() in prepare.")
        return self

    def value(self, entry: str) -> Value:
        if (shape := shape_at(self.value_site)) is None:
            raise fall_back()
        value = from_words(shape, lambda word: f"{self.code}.entries[{entry} + {2 + word}]")
        return value.as_shared() if self.shared else value

    def item(self, index: Value) -> Value:
        if self.missing == "counter":
            return self.call_get(index, integer(0))
        if self.missing and self.shared:
            flag((self.site, "defaulted"))
            return self._found_or(index, lambda: DEFAULTS[self.missing]().as_shared())
        if self.missing:
            return self._found_or(index, lambda: self._added(index, DEFAULTS[self.missing]()))
        require(f"{(entry := self.find(index))} >= 0")
        return self.value(entry)

    def set_item(self, index: Value, value: Value) -> None:
        note_change(self)
        self.put(index, value)

    def put(self, index: Value, value: Value) -> None:
        value = fitted(self.value_site, value)
        entry = let(f"insert({self.code}, {stored_key(self.site, index)}, {self.width})", "entry")
        for number, word in enumerate(to_words(value)):
            emit(f"{self.code}.entries[{entry} + {2 + number}] = {word}")

    def delete_item(self, index: Value) -> None:
        self.call_pop(index)

    def call_get(self, key: Value, default: Value = NONE) -> Value:
        return self.inspected()._found_or(key, lambda: default)

    def call_setdefault(self, key: Value, default: Value = NONE) -> Value:
        return self._found_or(key, lambda: self._added(key, default))

    def call_pop(self, key: Value, default: Value | None = None) -> Value:
        note_change(self)
        entry = self.remove(key)
        if default is None:
            require(f"{entry} >= 0")
        return choose(
            f"{entry} >= 0", lambda: self.value(entry), lambda: default or self.value(entry)
        )

    def call_keys(self) -> Value:
        return DictView(self, "keys")

    def call_values(self) -> Value:
        return DictView(self, "values")

    def call_items(self) -> Value:
        return DictView(self, "items")

    def call_copy(self) -> Value:
        return call_prelude("update_dict", new_dict(self.missing), self.call_items())

    def call_update(self, other: Value) -> None:
        mapping = other.definite() if isinstance(other.definite(), Dict) else None
        pairs = other if mapping is None else mapping.attribute("items").call((), {})
        adding = "add_counts" if mapping else "count_items"
        call_prelude(adding if self.missing == "counter" else "update_dict", self, pairs)

    def call_most_common(self, count: Value = NONE) -> Value:
        return call_prelude("most_common", self, count)

    def call_total(self) -> Value:
        return call_prelude("total_count", self)

    def _found_or(self, key: Value, otherwise: Callable[[], Value]) -> Value:
        entry = self.find(key)
        return choose(
            "0" if entry == "-1" else f"{entry} >= 0", lambda: self.value(entry), otherwise
        )

    def _added(self, key: Value, value: Value) -> Value:
        self.set_item(key, value)
        return self.value(self.find(key))


@attrs.frozen(slots=False)
class DictView(Value):
    noun = "a view of a dict"
    whole: Dict
    part: str

    def length(self) -> str:
        return self.whole.length()

    def contains(self, item: Value) -> str:
        if self.part == "keys":
            return self.whole.contains(item)
        return call_prelude("contains", self, item).truth()

    def each(self, body: Body, ordered: bool = True) -> None:
        whole = self.whole.inspected()

        def visit(entry: str) -> None:
            if self.part == "values":
                body(whole.value(entry))
            else:
                key = whole.key(f"{whole.code}.entries[{entry} + 1]")
                body(key if self.part == "keys" else Tuple((key, whole.value(entry))))

        whole.each_entry(visit)


def new_dict(missing: str = "") -> Dict:
    made = Dict("", new_site("dict"), missing=missing)
    return attrs.evolve(made, code=let(f"new_table({made.width})", "dict"))
