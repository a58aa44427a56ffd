"""What the translator knows of an expression: its type, and the variables that hold it.

Two values are equal when their types are, so a value also serves as a *shape*: the type of
others. By default every operation is refused.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self, TypeAlias

import attrs

from .context import Jumped, Refusal, current, fall_back, let

Body: TypeAlias = Callable[["Value"], object]


@attrs.frozen(slots=False)
class Value:
    noun: ClassVar[str] = "this value"
    storable: ClassVar[bool] = True  # false for what exists only while translating

    def parts(self) -> list["Atom"]:
        return [part for member in self._members().values() for part in member.parts()]

    def rebuilt(self, codes: Iterator[str]) -> Self:
        """A value of this type, held in the next of `codes`."""
        members = {name: each.rebuilt(codes) for name, each in self._members().items()}
        return attrs.evolve(self, **members) if members else self

    def unified(self, other: "Value") -> "Value | None":
        """A shape that can hold both, if this class knows of one."""
        return None

    def converted(self, value: "Value") -> "Value":
        """A value of this shape, which was unified with that of `value`."""
        return self.rebuilt(part.code for part in value.parts())

    def definite(self) -> "Value":
        """For an operation that None does not have."""
        return self

    def settled(self) -> "Value":
        """The form in which it can be kept for later."""
        return self

    def as_shared(self) -> "Value":
        """The form that others hold too, and which must not change."""
        return self

    def is_none(self) -> str:
        return "0"

    def truth(self) -> str:
        return f"({self.length()} != 0)"

    def length(self) -> str:
        raise self.refusal("The length of")

    def contains(self, item: "Value") -> str:
        raise self.refusal("`in` on")

    def each(self, body: Body, ordered: bool = True) -> None:
        """Write a loop. Unless `ordered`, it need not go in Python's order."""
        raise self.refusal("Looping over")

    def item(self, index: "Value") -> "Value":
        raise self.refusal("Indexing")

    def sliced(self, start: "Value", stop: "Value", step: "Value") -> "Value":
        raise self.refusal("Slicing")

    def set_item(self, index: "Value", value: "Value") -> None:
        raise self.refusal("Assigning into")

    def delete_item(self, index: "Value") -> None:
        raise self.refusal("Deleting from")

    def call(self, arguments: Sequence["Value"], named: Mapping[str, "Value"]) -> "Value":
        raise self.refusal("Calling")

    def attribute(self, name: str) -> "Value":
        """A class offers a property as `get_NAME`, and a method as `call_NAME`."""
        if getter := getattr(self, f"get_{name}", None):
            return getter()  # type: ignore[no-any-return]
        if hasattr(self, f"call_{name}"):
            return Method(self, name)
        known = sorted(x.partition("_")[2] for x in dir(self) if x.startswith(("get_", "call_")))
        raise self.refusal(f"`.{name}` of", f"These compile: {', '.join(known)}." * bool(known))

    def refusal(self, action: str, remedy: str = "") -> Refusal | Jumped:
        return Refusal(f"{action[0].lower()}{action[1:]} {self.noun} does not compile", remedy)

    def _members(self) -> dict[str, "Value"]:
        found = {field.name: getattr(self, field.name) for field in attrs.fields(type(self))}
        return {name: each for name, each in found.items() if isinstance(each, Value)}


@attrs.frozen(slots=False)
class Atom(Value):
    """A value that one variable, or a literal, holds."""

    code: str = attrs.field(eq=False)

    @property
    def kernel_type(self) -> str:
        return "int"

    def parts(self) -> list["Atom"]:
        return [self]

    def rebuilt(self, codes: Iterator[str]) -> Self:
        return attrs.evolve(self, code=next(codes))


@attrs.frozen(slots=False)
class NoneValue(Value):
    noun = "None"

    def definite(self) -> Value:
        raise fall_back()

    def is_none(self) -> str:
        return "1"

    def truth(self) -> str:
        return "0"

    def refusal(self, action: str, remedy: str = "") -> Jumped:
        return fall_back()


NONE = NoneValue()


@attrs.frozen(slots=False)
class Conflict(Value):
    """What was given values of two types. That is no fault until it is used."""

    between: str = attrs.field(eq=False)

    def is_none(self) -> str:
        raise self.refusal("")

    def definite(self) -> Value:
        raise self.refusal("")

    def refusal(self, action: str, remedy: str = "") -> Refusal:
        return Refusal(
            f"a value here may be {self.between}",
            "Keep to one type, or to that and None, in each variable, container and result.",
        )


@attrs.frozen(slots=False)
class Method(Value):
    noun = "a method"
    owner: Value
    name: str

    def call(self, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value:
        return apply(getattr(self.owner, f"call_{self.name}"), self.name, arguments, named)


def apply(
    lower: Callable[..., Value | None],
    name: str,
    arguments: Sequence[Value],
    named: Mapping[str, Any],
) -> Value:
    """Call what lowers a built-in function or method."""
    try:
        return lower(*arguments, **named) or NONE
    except TypeError as error:
        if error.__traceback__ and error.__traceback__.tb_next:
            raise
        raise Refusal(f"`{name}` does not compile with these arguments") from None


def call_prelude(name: str, *arguments: Value, **named: Value) -> Value:
    return current().call_prelude(name, *arguments, **named)  # type: ignore[no-any-return]


def to_words(value: Value) -> list[str]:
    wrappers = {"int": "{}", "float": "to_bits({})"}
    return [wrappers.get(x.kernel_type, "address({})").format(x.code) for x in value.parts()]


def from_words(shape: Value, word: Callable[[int], str]) -> Value:
    def read(position: int, kind: str) -> str:
        wrapper = {"int": "{}", "float": "from_bits({})"}.get(kind, f"cast({kind}, {{}})")
        return let(wrapper.format(word(position)))

    return shape.rebuilt(iter([read(n, x.kernel_type) for n, x in enumerate(shape.parts())]))


def blank(shape: Value) -> Value:
    """A value of this shape that is never looked at."""
    return from_words(shape, lambda _: "0")
