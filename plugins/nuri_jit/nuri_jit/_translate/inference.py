"""The shapes of variables and of containers' items. Each only ever widens."""

from collections.abc import Callable

import attrs

from .context import Jumped, Site, current, emit, fall_back, let, new_name, new_site, require, suite
from .values import NONE, Atom, Body, Conflict, Value, blank


@attrs.frozen(slots=False)
class Optional(Value):
    """A value, or None."""

    present: Atom
    value: Value

    def converted(self, value: Value) -> Value:
        if value == NONE:
            return blank(self)
        if not isinstance(value, Optional):
            return Optional(Atom("1"), convert(value, self.value))
        if value.value == self.value:
            return value
        return choose(value.present.code, lambda: self.converted(value.value), lambda: blank(self))

    def definite(self) -> Value:
        require(self.present.code)
        return self.value

    def as_shared(self) -> Value:
        return Optional(self.present, self.value.as_shared())

    def is_none(self) -> str:
        return f"(not {self.present.code})"

    def truth(self) -> str:
        holds = let("0")
        with suite(f"if {self.present.code}:"):
            emit(f"{holds} = {self.value.truth()}")
        return holds

    def each(self, body: Body, ordered: bool = True) -> None:
        self.definite().each(body, ordered)


def unify(a: Value, b: Value) -> Value:
    if a == b or isinstance(a, Conflict):
        return a
    if isinstance(b, Conflict):
        return b
    if (shape := a.unified(b) or b.unified(a)) is not None:
        return shape
    present = [x.value if isinstance(x, Optional) else x for x in (a, b) if x != NONE]
    if present == [a, b]:
        return Conflict(f"{a.noun} or {b.noun}")
    shape = unify(present[0], present[-1])
    return (
        shape if isinstance(shape, Conflict) else shape.unified(NONE) or Optional(Atom(""), shape)
    )


def convert(value: Value, shape: Value) -> Value:
    return (
        value
        if value == shape
        else shape
        if isinstance(shape, Conflict)
        else shape.converted(value)
    )


def shape_at(site: Site) -> Value | None:
    return current().inferred.get(site)


def widen(site: Site, value: Value) -> Value:
    """Let the site hold this value too. Returns its shape."""
    state, known = current(), shape_at(site)
    if not value.storable:
        value = Conflict(f"{value.noun}, which can only be used where it is made")
    shape = value if known is None else unify(known, value)
    if shape != known:
        state.inferred[site], state.changed = shape, True
    return shape


def fitted(site: Site, value: Value) -> Value:
    """The value, in the shape that the site holds."""
    value = value.settled()
    return convert(value, widen(site, value))


def link(a: Site, b: Site) -> None:
    """Make two sites hold one shape."""
    if (a, b) not in (busy := current().outlined.setdefault("linking", set())):
        busy.add((a, b))
        for source, target in ((a, b), (b, a)):
            if (shape := shape_at(source)) is not None:
                widen(target, shape)
        busy.discard((a, b))


def flag(site: Site) -> None:
    """Note a fact that an earlier part of the program must allow for."""
    widen(("flag", site), NONE)


def is_flagged(site: Site) -> bool:
    return shape_at(("flag", site)) is not None


class Variable:
    """Holds whatever is assigned to it, on any way through the code."""

    def __init__(self, hint: str, site: Site | None = None) -> None:
        self.site = site or new_site(hint)
        self._name = new_name(hint)
        self.is_set = f"{self._name}_set"
        emit(f"{self.is_set} = 0")
        for part in self._held().parts():
            emit(f"{part.code}: {part.kernel_type}")

    def set(self, value: Value) -> None:
        codes = [part.code for part in fitted(self.site, value).parts()]
        names = [part.code for part in self._held().parts()]
        emit(f"{', '.join([*names, self.is_set])} = {', '.join([*codes, '1'])}")

    def copy(self, other: "Variable") -> None:
        with suite(f"if {other.is_set}:"):
            self.set(other.get())

    def get(self) -> Value:
        if shape_at(self.site) is None:
            raise fall_back()
        require(self.is_set)
        held = self._held()
        return held.rebuilt(iter([let(part.code) for part in held.parts()]))

    def _held(self) -> Value:
        shape = shape_at(self.site) or NONE
        return shape.rebuilt(f"{self._name}_{n}" for n in range(len(shape.parts())))


def branch(condition: str, then: Callable[[], object], otherwise: Callable[[], object]) -> None:
    if condition in ("0", "1"):
        (then if condition == "1" else otherwise)()
        return
    with suite(f"if {condition}:") as first:
        then()
    with suite("else:") as second:
        otherwise()
    if not (first.falls_through or second.falls_through):
        raise Jumped


def choose(condition: str, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
    if condition in ("0", "1"):
        return (then if condition == "1" else otherwise)()
    result = Variable("choice")
    branch(condition, lambda: result.set(then()), lambda: result.set(otherwise()))
    return result.get()
