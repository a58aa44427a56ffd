"""From a name, class or instance, and its options, to a computation that is ready to search."""

import copy
from collections.abc import Mapping
from typing import Any

from .._catalogue import OUR_PACKAGES
from .._errors import InputError, NuriError, UserFunctionError, did_you_mean
from .._graph.graph import Graph
from .._options import Option, build, check_values, declared, option, options_of, values_of
from .._registry import registry
from .._settings import LATER_OPTIONS, ReadOptions, Settings
from .queries import load_query

_PROTOCOL = (
    *("expandable", "extensions", "priority", "score", "bound", "dominated", "prepare", "describe"),
    *("bound_with", "always_fits", "hops", "maximal", "lower_is_better", "expansion"),
)
_COMMAND_WORDS = ("graph", "computation", "json", "output", "quiet", "verbose", "help", "progress")


def general_options(cls: type[Any] = object) -> dict[str, Option]:
    """Those that apply to a computation of this class."""
    own = {name.removeprefix("no_") for name in options_of(cls)}.intersection(LATER_OPTIONS)
    every = {**options_of(Settings), **options_of(ReadOptions)}
    return {name: each for name, each in every.items() if name not in own}


def own_options(cls: type[Any]) -> dict[str, Option]:
    """The computation's options, none of which may hide a general one."""
    own, field = options_of(cls), type(option())
    if bare := [x for base in cls.__mro__ for x, y in vars(base).items() if type(y) is field]:
        raise InputError(
            f"{cls.__name__}.{bare[0]} is an option, so put @attrs.define on its class."
        )
    for name, each in own.items():
        if name.removeprefix("no_") in general_options(cls) or name in _COMMAND_WORDS:
            raise InputError(
                f"The option {name} of {cls.__name__} clashes with Nuri's own {each.flag}. "
                "Rename the field."
            )
    return own


def resolve(which: object, options: Mapping[str, Any]) -> tuple[str, Any]:
    """The computation's name, and a private instance with those of `options` that are its own."""
    if isinstance(which, str):
        name, cls = which, registry().get("computation", which)
    else:
        cls = which if isinstance(which, type) else type(which)
        name = registry().name_of("computation", cls)
    own = own_options(cls)
    check_values({**general_options(cls), **own}, options)
    given = {key: value for key, value in options.items() if key in own}
    if isinstance(which, str | type):
        return name, build(cls, given)
    instance = copy.copy(which)
    for key, value in check_values(own, {**values_of(which), **given}).items():
        object.__setattr__(instance, key, value)
    return name, instance


def read_queries(computation: Any, graph: Graph, reading: ReadOptions) -> None:
    """Turn each option of the type `Graph` from a path, a line or an object into one."""
    for name, each in options_of(type(computation)).items():
        if each.kind is Graph and (value := getattr(computation, name)) is not None:
            query = load_query(value, graph, reading)
            if query.absent_edges and not declared(computation, "reads_absent_edges", False):
                raise InputError(f"{each.flag}: this computation cannot forbid an edge. Drop `!-`.")
            object.__setattr__(computation, name, query)


def doubts(computation: Any) -> list[str]:
    """Notes on members that look as if they were meant for the protocol, which will ignore them."""
    cls, options = type(computation), options_of(type(computation))
    if not hasattr(computation, "relevant") or cls.__module__.partition(".")[0] in OUR_PACKAGES:
        return []
    lacking = [name for name in _PROTOCOL if not hasattr(computation, name)]
    own = {x for x in dir(cls) if x[0] != "_"} - {*_PROTOCOL, *options, "expansions", "score_of"}
    notes = [
        f"Nuri does not use {cls.__name__}.{name}.{hint}"
        for name in sorted(own)
        if (hint := did_you_mean(name, lacking, closeness=0.8))
    ]
    return notes + [
        f"{cls.__name__}.{name} is an option, which the search does not read. To set it for the "
        f"search, annotate it as `{name}: ClassVar`."
        for name in ("hops", "maximal")
        if name in options and getattr(computation, "expansion", None) == "subset"
    ]


def query_remarks(computation: Any) -> list[str]:
    """What was dropped or decided in reading the queries."""
    queries = [x for x in values_of(computation).values() if isinstance(x, Graph)]
    return [f"The query: {remark}" for query in queries for remark in query.origin.remarks]


def prepared(computation: Any, graph: Graph) -> Any:
    """A copy that has its indexes, and has seen the graph."""
    ready = copy.copy(computation)
    for index in declared(ready, "indexes", ()):
        graph.index(index)
    call_optional(ready, "prepare", graph)
    return ready


def call_optional(computation: Any, function: str, *arguments: object) -> Any:
    if declared(computation, function, None) is None:
        return None
    try:
        return getattr(computation, function)(*arguments)
    except (NuriError, MemoryError):
        raise
    except Exception as error:
        raise UserFunctionError(
            f"{type(computation).__name__}.{function} failed: {type(error).__name__}: {error}"
        ) from error


def expansion_name(computation: Any, settings: Settings) -> str:
    name = settings.expansion or getattr(computation, "expansion", None)
    if not isinstance(name, str):
        raise InputError(
            f"{type(computation).__name__} names no expansion. Give the class one, such as "
            'expansion = "vertex".'
        )
    return name
