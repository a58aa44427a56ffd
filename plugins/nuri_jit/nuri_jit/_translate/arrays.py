"""NumPy's arrays. One of two dimensions is an array of arrays."""

import ast

import attrs

from .context import require
from .inference import shape_at
from .numbers import Number, arithmetic, integer, number
from .sequences import Indexed, List, Tuple, collected, new_list
from .values import Method, Value, call_prelude

_METHODS = ("sum", "min", "max", "mean", "var", "std", "any", "all", "tolist", "item", "copy")
_UNBUFFERED = 8192  # NumPy may sum a longer array in pieces


@attrs.frozen(slots=False)
class Array(List):
    kind: str = "array"

    def truth(self) -> str:
        raise self.refusal("The truth of", "Use len(), .any() or .all().")

    def contains(self, item: Value) -> str:
        return List.contains(self.flat(), item)

    def item(self, index: Value) -> Value:
        if isinstance(index, Tuple) and all(isinstance(each, Number) for each in index.items[:-1]):
            found: Value = self
            for each in index.items:
                found = found.item(each)
            return found
        if isinstance(index, Indexed) and index.flavour in ("list", "array", "range"):
            is_mask = (
                isinstance(index, List) and getattr(shape_at(index.site), "kind", "") == "bool"
            )
            return as_array(call_prelude("masked" if is_mask else "taken", self, index))
        if not isinstance(index := index.definite(), Number) or index.kind == "bool":
            raise self.refusal(f"Using {index.noun} as the index of", "Use a number, or a list.")
        return super().item(index)

    def sliced(self, start: Value, stop: Value, step: Value) -> Value:
        return as_array(super().sliced(start, stop, step))

    def attribute(self, name: str) -> Value:
        if name in _METHODS:
            return Method(self, name)
        if name == "size":
            return integer(self.flat().length())
        raise self.refusal(f"`.{name}` of", f"These compile: {', '.join(_METHODS)}, size.")

    def flat(self) -> "Array":
        if isinstance(shape_at(self.site), List):
            raise self.refusal("This use of two dimensions of", "Index it down to one first.")
        return self

    def call_sum(self) -> Value:
        item = shape_at(self.flat().site)
        if isinstance(item, Number) and not item.is_whole:
            require(f"{self.length()} <= {_UNBUFFERED}")
            if item.kind == "mixed":
                call_prelude("total_size", self)
            words = f"{self.code}.words[: {self.length()}]"
            return attrs.evolve(integer(f"pairwise_sum({words})"), kind=item.kind, numpy=True)
        return attrs.evolve(number(call_prelude("whole_sum", self)), numpy=True)

    def call_mean(self) -> Value:
        if (item := shape_at(self.site)) is not None and number(item).is_whole:
            call_prelude("total_size", self)
        return arithmetic(ast.Div, number(self.call_sum()), integer(self.length()))

    def call_var(self) -> Value:
        return call_prelude("array_var", self.flat())

    def call_std(self) -> Value:
        return call_prelude("array_std", self.flat())

    def call_min(self) -> Value:
        return call_prelude("array_min", self.flat())

    def call_max(self) -> Value:
        return call_prelude("array_max", self.flat())

    def call_any(self) -> Value:
        return attrs.evolve(number(call_prelude("any_of", self.flat())), numpy=True)

    def call_all(self) -> Value:
        return attrs.evolve(number(call_prelude("all_of", self.flat())), numpy=True)

    def call_tolist(self) -> Value:
        items = new_list()
        self.flat().each(lambda item: items.push(number(item).call_item()))
        return items

    def call_item(self, first: Value, *rest: Value) -> Value:
        found = self.item(Tuple((first, *rest))) if rest else self.flat().item(first)
        return number(found).call_item()

    def call_copy(self) -> Value:
        return self


def as_array(items: Value) -> Array:
    """Arrays never change in a kernel, so a view and a copy are alike."""
    listed = items if isinstance(items, List) else collected(items)
    return Array(listed.code, listed.site)


def new_array(items: Value) -> Array:
    """`np.array(items)`."""
    if not isinstance(items := items.definite(), Indexed):
        raise items.refusal("An array of", "Make a list of it first.")
    made = new_list()
    items.each(lambda item: made.push(attrs.evolve(number(item), numpy=True)))
    return as_array(made)
