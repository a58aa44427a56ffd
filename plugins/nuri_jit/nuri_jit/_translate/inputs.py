"""What a function refers to outside itself: options, what `prepare` set, and its module's names.

Data becomes an input of the kernel. Anything else, such as a function, is `Known`.
"""

import inspect
import types
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from .context import Refusal, current, let
from .signatures import Signature, shape_of, signature
from .values import Value

Roots: TypeAlias = Mapping[str, Any]


@attrs.frozen(slots=False)
class Source:
    """How to get an object again, from another computation and graph."""

    key: Hashable
    fetch: Callable[[Roots], Any] = attrs.field(eq=False)
    fixed: bool = attrs.field(default=False, eq=False)  # whether a tuple keeps its length
    declared: Signature | None = attrs.field(default=None, eq=False)

    def then(self, step: Hashable, get: Callable[[Any], Any]) -> "Source":
        return Source((self.key, step), lambda roots: get(self.fetch(roots)))

    def fingerprint(self, roots: Roots, texts: set[str]) -> tuple[Any, Any]:
        """The object, and all about it that a translation depends on."""
        found = self.fetch(roots)
        if found is roots["graph"] or found is roots["graph"].adjacent:
            return found, ("graph" if found is roots["graph"] else "adjacent",)
        kind = signature(found, texts, self.fixed)
        if kind[0] != "other":
            return found, self.declared or kind
        if isinstance(found, types.MethodType):
            return found, (*kind, found.__func__)
        by_identity = inspect.isroutine(found) or inspect.isclass(found) or inspect.ismodule(found)
        return found, (*kind, found if by_identity else type(found))


COMPUTATION = Source("computation", lambda roots: roots["computation"])
GRAPH = Source("graph", lambda roots: roots["graph"])


def constant_source(value: object) -> Source:
    return Source(("constant", type(value), value), lambda _: value, fixed=True)


@attrs.frozen(slots=False)
class Known(Value):
    """An object that is no data, and is looked into while translating."""

    source: Source

    @property
    def target(self) -> Any:
        return current().sources[self.source][0]

    @property
    def noun(self) -> str:  # type: ignore[override]
        kind = current().sources[self.source][1]
        return f"`{self.target.__name__}`" if kind[2] is self.target else str(kind[1])

    def truth(self) -> str:
        if hasattr(type(self.target), "__bool__") or hasattr(type(self.target), "__len__"):
            raise self.refusal("The truth of")
        return "1"

    def call(self, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value:
        return current().call_object(self, arguments, named)  # type: ignore[no-any-return]

    def attribute(self, name: str) -> Value:
        owner = self.target
        member = inspect.getattr_static(type(owner), name, None)
        if isinstance(member, property) and isinstance(member.fget, types.FunctionType):
            return load(constant_source(member.fget)).call([self], {})
        if not hasattr(owner, name):
            raise Refusal(f"`.{name}` is not set when the search starts", "Set it in prepare.")
        source = self.source.then(name, lambda each: getattr(each, name))
        if getattr(getattr(owner, name), "__self__", None) is owner and inspect.ismethod(
            getattr(owner, name)
        ):
            load(source)  # so that a change to it is noticed
            return Bound(load(constant_source(getattr(owner, name).__func__)), self)
        return load(source)

    def refusal(self, action: str, remedy: str = "") -> Refusal:
        return Refusal(
            f"{action[0].lower()}{action[1:]} {self.noun} does not compile",
            remedy or "In prepare, turn what you need into numbers, lists, sets, dicts or arrays.",
        )


@attrs.frozen(slots=False)
class Bound(Value):
    noun = "a method"
    function: Value
    owner: Value

    def call(self, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value:
        return self.function.call([self.owner, *arguments], named)


@attrs.frozen(slots=False)
class Super(Value):
    noun = "super()"
    cls: Known
    owner: Known

    def attribute(self, name: str) -> Value:
        method = getattr(super(self.cls.target, self.owner.target), name, None)
        if not inspect.ismethod(method):
            raise self.refusal(f"`.{name}` of", "Only its methods compile.")
        return Bound(load(constant_source(method.__func__)), self.owner)


def load(source: Source) -> Value:
    state = current()
    if source not in state.sources:
        state.sources[source] = state.fetch(source)
    kind = state.sources[source][1]
    if kind[0] in state.singletons:
        return state.singletons[kind[0]]  # type: ignore[no-any-return]
    if kind[0] == "other":
        return Known(source)
    if source not in state.given:
        shape = shape_of(kind, source.key)
        first = sum(len(each.parts()) for each in state.given.values())
        state.given[source] = shape.rebuilt(
            f"given.g{first + n}" for n in range(len(shape.parts()))
        )
    held: Value = state.given[source]
    return held.rebuilt(iter([let(part.code) for part in held.parts()]))
