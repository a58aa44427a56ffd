"""The state of one pass over a computation, and the writing of its code."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, TypeAlias

import attrs

Site: TypeAlias = Hashable  # a place in the program, the same in every pass
Location: TypeAlias = tuple[str, int]  # a file and a line


class Refusal(Exception):
    """Something has no translation."""

    def __init__(self, problem: str, remedy: str = "", where: Location | None = None) -> None:
        self.problem, self.remedy, self.where = problem, remedy, where or current().location

    def __str__(self) -> str:
        file, line = self.where
        return f"{f'{file}, line {line}: ' * bool(file)}{self.problem}. {self.remedy}".rstrip()


class Jumped(Exception):
    """The code that follows, up to the end of its suite, cannot be reached."""


@attrs.define
class Suite:
    falls_through: bool = True


@attrs.define
class Block:
    name: str
    is_left: bool = False


@attrs.define
class Pass:
    strategy: str
    roots: Mapping[str, Any]  # the computation and the graph
    texts: dict[str, str]  # source files
    inferred: dict[Site, Any]  # kept from pass to pass
    # Values call back into the lowering of functions through these two.
    call_object: Callable[..., Any]
    call_prelude: Callable[..., Any]
    fetch: Callable[..., Any]  # an object, and its fingerprint
    singletons: dict[str, Any]  # the values of the graph and of its `adjacent`
    changed: bool = False

    functions: list[list[tuple[str, Location]]] = attrs.Factory(list)
    outlined: dict[Hashable, Any] = attrs.Factory(dict)
    sources: dict[Any, Any] = attrs.Factory(dict)  # all that was fetched, and its fingerprint
    given: dict[Any, Any] = attrs.Factory(dict)  # of that, the data, and its shape
    fact_words: int = 0
    fact_count: int = 0

    lines: list[tuple[str, Location]] = attrs.Factory(list)
    depth: int = 0
    location: Location = ("", 0)
    role: str = ""  # the function of the protocol that is being lowered, or "fact"
    calls: tuple[Hashable, ...] = ()  # the way by which the function in hand was inlined
    inlining: tuple[Hashable, ...] = ()
    node: Hashable = None
    sites: Counter[Hashable] = attrs.Factory(Counter)
    mutations: int = 0
    writes: Counter[str] = attrs.Factory(Counter)  # to variables, by name
    set_loops: int = 0  # written in Python's order
    scans: tuple[int, ...] = ()  # the first line of each open loop that is not in Python's order
    may_stop_early: bool = False  # inside `any` or `all`
    streams_used: int = 0
    views: list[Site] = attrs.Factory(list)  # of this statement: lazy sets over changeable ones
    numbers: Iterator[int] = attrs.Factory(itertools.count)


active: ContextVar[Pass] = ContextVar("translation")
current = active.get


@contextlib.contextmanager
def changed_to(**values: Any) -> Iterator[None]:
    state = current()
    before = {name: getattr(state, name) for name in values}
    for name, value in values.items():
        setattr(state, name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(state, name, value)


def new_site(purpose: Hashable) -> Site:
    """The sites of a node that share a purpose are told apart only by their order."""
    state = current()
    state.sites[purpose] += 1
    return state.calls, state.node, purpose, state.sites[purpose]


def new_name(hint: str = "t") -> str:
    return f"{re.sub(r'[^A-Za-z_]', '', hint) or 't'}_{next(current().numbers)}"


def emit(line: str) -> None:
    state = current()
    state.lines.append(("    " * state.depth + line, state.location))


def let(expression: str, hint: str = "t") -> str:
    """A new variable with this value."""
    emit(f"{(name := new_name(hint))} = {expression}")
    return name


def require(condition: str) -> None:
    if condition != "1":
        emit(f"require({condition})")


def fall_back() -> Jumped:
    """For what Python would always raise on, or what depends on a type that is not inferred yet."""
    emit("raise Fallback")
    return Jumped()


@contextlib.contextmanager
def suite(header: str) -> Iterator[Suite]:
    emit(header)
    state, result = current(), Suite()
    count = len(state.lines)
    with changed_to(depth=state.depth + 1):
        try:
            yield result
        except Jumped:
            result.falls_through = False
        if len(state.lines) == count:
            emit("pass")


@contextlib.contextmanager
def block(hint: str) -> Iterator[Block]:
    """Code that `leave` can jump out of."""
    label, state = Block(new_name(hint)), current()
    start = len(state.lines)
    with suite(f"with block() as {label.name}:") as inside:
        yield label
    if not label.is_left:
        state.lines[start:] = [(text[4:], where) for text, where in state.lines[start + 1 :]]
        if not inside.falls_through:
            raise Jumped


def leave(label: Block) -> Jumped:
    label.is_left = True
    emit(f"leave({label.name})")
    return Jumped()


def leave_if(condition: str, label: Block) -> None:
    with suite(f"if {condition}:"):
        leave(label)


@contextlib.contextmanager
def function(header: str, site: Hashable) -> Iterator[None]:
    """Write a function of its own, and then go on with the one in hand."""
    lines: list[tuple[str, Location]] = []
    fresh: dict[str, Any] = {
        "calls": (site,),
        "inlining": (),
        "node": None,
        "sites": Counter(),
        "views": [],
    }
    with changed_to(lines=lines, depth=0, mutations=0, **fresh), suite(header):
        yield
    current().functions.append(lines)
