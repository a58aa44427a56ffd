"""Named tuples and data classes that a function makes."""

import dataclasses
import inspect
import types
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from .inputs import Bound, Known, constant_source, load
from .sequences import Tuple
from .values import Value


@attrs.frozen(slots=False)
class Instance(Value):
    """It cannot change. Its methods and properties are those of its class."""

    noun = "an object"
    values: Tuple
    cls: Any

    def truth(self) -> str:
        return "1"

    def unified(self, other: Value) -> Value | None:
        if not isinstance(other, Instance) or other.cls is not self.cls:
            return None
        return attrs.evolve(self, values=self.values.unified(other.values))  # type: ignore[arg-type]

    def converted(self, value: Value) -> Value:
        assert isinstance(value, Instance)
        return attrs.evolve(self, values=self.values.converted(value.values))  # type: ignore[arg-type]

    def settled(self) -> Value:
        return attrs.evolve(self, values=self.values.settled())  # type: ignore[arg-type]

    def as_shared(self) -> Value:
        return attrs.evolve(self, values=self.values.as_shared())  # type: ignore[arg-type]

    def attribute(self, name: str) -> Value:
        if name in self.values.fields:
            return self.values.attribute(name)
        return _member(self, self.cls, name) or super().attribute(name)


@attrs.frozen(slots=False)
class Named(Tuple):
    cls: Any = None

    def unified(self, other: Value) -> Value | None:
        shape = super().unified(other)
        is_alike = isinstance(shape, Tuple) and getattr(other, "cls", None) is self.cls
        return Named(getattr(shape, "items", ()), self.fields, self.cls) if is_alike else shape

    def attribute(self, name: str) -> Value:
        return (name not in self.fields and _member(self, self.cls, name)) or super().attribute(
            name
        )


def new_record(cls: Known, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value | None:
    """None unless making one only stores its arguments."""
    target = cls.target
    is_tuple = issubclass(target, tuple) and hasattr(target, "_fields")
    if not (is_tuple or _is_plain_data(target)):
        return None
    try:
        bound = inspect.signature(target).bind(*arguments, **named)
    except TypeError:
        raise cls.refusal("With these arguments, calling", "Check them.") from None
    bound.apply_defaults()
    values = tuple(
        x if isinstance(x, Value) else load(constant_source(x)) for x in bound.arguments.values()
    )
    fields = tuple(bound.arguments)
    return Named(values, fields, target) if is_tuple else Instance(Tuple(values, fields), target)


def _is_plain_data(cls: Any) -> bool:
    special = ("__post_init__", "__bool__", "__len__", "__getattr__")
    return (
        dataclasses.is_dataclass(cls)
        and vars(cls).get("__init__", abs).__class__ is types.FunctionType
        and vars(cls)["__init__"].__code__.co_filename.startswith("<string")
        and not any(hasattr(cls, name) for name in special)
        and all(
            x.init and x.default_factory is dataclasses.MISSING for x in dataclasses.fields(cls)
        )
    )


def _member(owner: Value, cls: Any, name: str) -> Value | None:
    member = inspect.getattr_static(cls, name, None)
    if isinstance(member, property):
        return load(constant_source(member.fget)).call([owner], {})
    if isinstance(member, types.FunctionType):
        return Bound(load(constant_source(member)), owner)
    return None
