"""From a caller's arguments to a search that is ready to run."""

import copy
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from .._base.errors import InputError
from .._base.options import Option, build, check_values, flag, option, options_of, values_of
from .._base.settings import NODE_TABLES, ReadOptions, Settings, Trait, having
from .._engine.definition import Definition
from .._graph.graph import Graph
from .._graph.indexing import drop_outdated
from .._hooks.catalogue import FIRST_RELEASE
from .._hooks.registry import registry, service
from .overwriting import check_outputs
from .parts import Parts, choose_parts

_COMMAND_WORDS = ("graph", "computation", "json", "output", "quiet", "verbose", "help", "progress")


@attrs.frozen
class Question:
    """A computation with its options, all checked, before any slow work."""

    name: str
    definition: Definition  # of a private instance
    settings: Settings
    reading: Mapping[str, Any]  # those of the `ReadOptions` that were given

    @classmethod
    def of(cls, which: Any, options: Mapping[str, Any], mode: str | None = None) -> "Question":
        """`which` is a name, a class or an instance, and `mode` is count or stream."""
        name, definition = _resolve(which, options)
        general = {
            x: options[x] for x in general_options(type(definition.computation)) if x in options
        }
        reading = {x: general.pop(x) for x in options_of(ReadOptions) if x in general}
        general |= {mode: True} if mode else {}
        if definition.all_by_default and not any(map(general.get, having(Trait.RANKING, Settings))):
            general["all"] = True
        settings = build(Settings, general)
        if definition.always_disjoint and settings.wanted != 1 and not settings.all:
            settings = attrs.evolve(settings, disjoint=not settings.with_ties)
        if settings.disjoint and (definition.all_by_default or "key" in definition.functions):
            raise InputError(
                f"--disjoint needs single subgraphs, and {name} finds groups. Drop it."
            )
        for key, each in definition.options.items():
            if each.excludes and getattr(settings, each.excludes) and definition.values[key]:
                raise InputError(f"{flag(each.excludes)} cannot go with {each.flag}. Drop one.")
        return cls(name, definition, settings, reading)

    def job(self, source: object, output: Path | None = None, job_file: str | None = None) -> "Job":
        """Load the graph and any queries. The two files are the command's."""
        definition, settings = self.definition, self.settings
        parts, started = choose_parts(definition, settings), time.perf_counter()
        tables = map(self.reading.get, NODE_TABLES)
        outputs, inputs = {"-o": output}, [source, job_file, settings.checkpoint, *tables]
        for each, value in zip(
            definition.options.values(), definition.values.values(), strict=True
        ):
            if each.writes:
                outputs[each.flag] = value
            else:
                inputs += value or () if each.repeats else [value]
        check_outputs(outputs, inputs)
        graph: Graph = registry().loader.graph(source, self.reading)
        drop_outdated(graph)
        if settings.show:  # so that a wrong name is refused before the search
            service("showing").shown_columns(graph, settings.show)
        self._read_queries(graph)
        seconds = time.perf_counter() - started
        return Job(self.name, definition, settings, self.reading, parts, graph, seconds)

    def _read_queries(self, graph: Graph) -> None:
        """Turn each option of the type `Graph` from a path, a line or an object into one."""
        definition = self.definition
        for name, each in definition.options.items():
            if each.kind is Graph and (value := definition.values[name]) is not None:
                query = registry().loader.query(value, graph, build(ReadOptions, self.reading))
                if query.absent_edges and not definition.reads_absent_edges:
                    raise InputError(
                        f"{each.flag}: this computation cannot forbid an edge. Drop `!-`."
                    )
                is_plain = all(edge.is_plain(graph.directed) for edge in query._written_edges)
                if not (is_plain or definition.reads_whole_notation):
                    raise InputError(
                        f"{each.flag}: this computation takes only plain edges. Give each at most "
                        "one label, no name and no range, and under --directed an arrow."
                    )
                object.__setattr__(definition.computation, name, query)


@attrs.frozen
class Job(Question):
    parts: Parts
    graph: Graph
    load_seconds: float


def general_options(cls: type[Any] = object) -> dict[str, Option]:
    """Those that apply to a computation of this class. Its own wins over one that came later."""
    own = {name.removeprefix("no_") for name in options_of(cls)}
    every = {**options_of(Settings), **options_of(ReadOptions)}
    return {x: each for x, each in every.items() if x not in own or each.since == FIRST_RELEASE}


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


def _resolve(which: object, options: Mapping[str, Any]) -> tuple[str, Definition]:
    if isinstance(which, str):
        name, cls = which, registry().get("computation", which)
    else:
        cls = which if isinstance(which, type) else type(which)
        name = registry().name_of("computation", cls)
    own = own_options(cls)
    check_values({**general_options(cls), **own}, options)
    given = {key: value for key, value in options.items() if key in own}
    if isinstance(which, str | type):
        return name, Definition.of(build(cls, given))
    instance = copy.copy(which)
    for key, value in check_values(own, {**values_of(which), **given}).items():
        object.__setattr__(instance, key, value)
    return name, Definition.of(instance)
