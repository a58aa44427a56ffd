"""Calls to Python's objects. A function is inlined, unless it is a fact or calls itself."""

import functools
import sysconfig
import types
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

import nuri_core as nuri

from . import prelude
from .builtins import LOWERINGS
from .context import (
    Refusal,
    changed_to,
    current,
    emit,
    fall_back,
    function,
    new_name,
    suite,
)
from .inference import fitted, flag, is_flagged, shape_at
from .inputs import Known, Source, constant_source, load
from .records import new_record
from .sources import definition_of
from .statements import Function
from .subgraphs import Subgraph
from .values import Value, apply, from_words, to_words

_FACT_CODES = {nuri.fact(lambda s: 0).__code__, nuri.fact(lambda self, s: 0).__code__}
_LIBRARIES = tuple(sysconfig.get_path(x) for x in ("stdlib", "platstdlib", "purelib", "platlib"))
_FIRST_FACT_BIT, _MAX_FACTS = 3, 60
_CACHED = type(functools.cache(abs))
_ADVICE = {
    print: "Take it out, or debug with --expansion vertex or edge.",
    isinstance: "Test for None with `is None`, and keep each variable to one type.",
    str: "Compare labels as they are, or convert them in prepare.",
}


def call_object(callee: Known, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value:
    target = callee.target
    if isinstance(target, Hashable) and target in LOWERINGS:
        return apply(LOWERINGS[target], callee.target.__name__, arguments, named)
    if isinstance(target, types.MethodType):
        owner = load(callee.source.then("__self__", lambda method: method.__self__))
        if not isinstance(owner, Known):
            return owner.attribute(target.__name__).call(arguments, named)
        return load(constant_source(target.__func__)).call([owner, *arguments], named)
    if isinstance(target, types.MethodDescriptorType) and arguments:  # as in set.union(a, b)
        return arguments[0].attribute(target.__name__).call(arguments[1:], named)
    if isinstance(target, _CACHED):
        result = load(constant_source(target.__wrapped__)).call(arguments, named)
        return result.as_shared()
    if isinstance(target, type) and (record := new_record(callee, arguments, named)):
        return record
    if not isinstance(target, types.FunctionType) or _is_foreign(target):
        raise callee.refusal("Calling", _advice(target))
    if target.__code__ in _FACT_CODES:
        return _recall(defined(target.__wrapped__), [*arguments, *named.values()])  # type: ignore[attr-defined]
    callable_ = defined(target)
    bound = callable_.bind(arguments, named)
    if is_flagged(target):
        return _call_apart(callable_, bound)
    # The prelude may be inlined within itself, as for a list of lists.
    if callable_.definition in current().inlining and target.__module__ != prelude.__name__:
        flag(target)
        raise fall_back()
    return callable_.inline(bound)


def call_prelude(name: str, *arguments: Value, **named: Value) -> Value:
    target = getattr(prelude, name)
    if target.__code__ in _FACT_CODES:
        return _recall(defined(target.__wrapped__), arguments)
    callable_ = defined(target)
    return callable_.inline(callable_.bind(arguments, named))


def defined(target: types.FunctionType) -> Function:
    code = target.__code__
    names = code.co_varnames[: code.co_argcount][::-1]
    values = {
        **dict(zip(names, (target.__defaults__ or ())[::-1], strict=False)),
        **(target.__kwdefaults__ or {}),
    }

    def default(name: str) -> Value | None:
        return (
            load(Source((target, "default", name), lambda _: values[name], True))
            if name in values
            else None
        )

    return Function(definition_of(code, current().texts), target, None, default)


def _advice(target: object) -> str:
    if isinstance(target, Hashable) and target in _ADVICE:
        return _ADVICE[target]
    if isinstance(target, np.ufunc) or str(getattr(target, "__module__", "")).startswith("numpy"):
        return "Use math, and lists or lists of lists in loops. Or work it out in prepare."
    if isinstance(target, type):
        return "Use a tuple, a named tuple, or a dataclass with no __post_init__."
    return "Write it as a loop, or work it out in prepare."


def is_plain(target: object) -> bool:
    return (
        isinstance(target, types.FunctionType)
        and target.__code__ not in _FACT_CODES
        and not _is_foreign(target)
    )


def _is_foreign(target: types.FunctionType) -> bool:
    """Whether it belongs to an installed library other than the computation's own."""
    own = {cls.__module__.partition(".")[0] for cls in type(current().roots["computation"]).__mro__}
    package = str(target.__globals__.get("__name__")).partition(".")[0]
    return package not in (
        *own,
        "nuri_core",
        "nuri_jit",
    ) and target.__code__.co_filename.startswith(_LIBRARIES)


def _call_apart(callee: Function, bound: dict[str, Value]) -> Value:
    key = callee.function, tuple(each for each in bound.values() if isinstance(each, Known))
    given = {name: fitted((key, name), value) for name, value in bound.items()}
    current().mutations += any(
        x.kernel_type in ("List", "Table") for v in given.values() for x in v.parts()
    )

    def body(parameters: dict[str, Value]) -> None:
        result = fitted(key, callee.inline(parameters))
        emit("recurse(-1)")
        emit(f"return {', '.join(part.code for part in result.parts())}")

    name = _write_once(key, callee, given, body, shape_at(key))
    if (shape := shape_at(key)) is None:
        raise fall_back()
    results = [new_name() for _ in shape.parts()]
    listed = ", ".join(part.code for value in given.values() for part in value.parts())
    emit(f"{', '.join(results)}{' = ' * bool(results)}{name}({listed})")
    return shape.rebuilt(iter(results))


def _recall(callee: Function, arguments: Sequence[Value]) -> Value:
    """A fact: computed once for each subgraph on the path, and kept with it."""
    state, key = current(), (callee.function, "fact")
    s = arguments[-1].definite()
    if not isinstance(s, Subgraph):
        raise s.refusal("A fact of")
    if (key, "place") not in state.outlined:
        if state.fact_count == _MAX_FACTS:
            raise Refusal(f"over {_MAX_FACTS} facts do not compile", "Let one fact return a tuple.")
        state.outlined[key, "place"] = 1 << (_FIRST_FACT_BIT + state.fact_count), state.fact_words
        state.fact_count += 1
        state.fact_words += len(shape.parts()) if (shape := shape_at(key)) else 0
    bit, offset = state.outlined[key, "place"]

    def body(parameters: dict[str, Value]) -> None:
        own = list(parameters.values())[-1].parts()[0].code
        with changed_to(role="fact"):
            result = fitted(key, callee.inline(parameters))
        for position, word in enumerate(to_words(result)):
            emit(f"{own}.facts[{offset + position}] = {word}")
        if any(part.kernel_type not in ("int", "float") for part in result.parts()):
            emit(f"keep_for({own})")
        emit(f"{own}.known |= {bit}")
        emit("recurse(-1)")

    name = _write_once(key, callee, callee.bind([*arguments[:-1], s], {}), body, None)
    if (shape := shape_at(key)) is None:
        raise fall_back()
    with suite(f"if not {s.code}.known & {bit}:"):
        emit(f"{name}({s.code})")
    return from_words(shape, lambda word: f"{s.code}.facts[{offset + word}]").as_shared()


def _write_once(
    key: Hashable,
    callee: Function,
    given: dict[str, Value],
    body: Callable[[dict[str, Value]], None],
    result: Value | None,
) -> str:
    """The name of the kernel function for `key`."""
    written: dict[Hashable, str] = current().outlined
    if key not in written:
        written[key] = new_name(callee.function.__name__)
        parameters = {x: v.rebuilt(new_name(x) for _ in v.parts()) for x, v in given.items()}
        listed = ", ".join(
            f"{x.code}: {x.kernel_type}" for v in parameters.values() for x in v.parts()
        )
        kinds = [part.kernel_type for part in result.parts()] if result else []
        returns = f"tuple[{', '.join(kinds)}]" if len(kinds) > 1 else "".join(kinds) or "None"
        with function(f"def {written[key]}({listed}) -> {returns}:", key):
            emit("recurse(1)")
            body(parameters)
    return written[key]
