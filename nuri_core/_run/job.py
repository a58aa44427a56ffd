"""From a caller's arguments to a search that is ready to run."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from .._errors import InputError
from .._graph import index_cache
from .._graph.graph import Graph
from .._options import build, declared, options_of
from .._results import Results
from .._settings import NODE_TABLES, ReadOptions, Settings
from .computation import general_options, read_queries, resolve
from .driver import Driver
from .indexes import drop_outdated
from .loading import load_graph
from .overwriting import check_outputs
from .parts import Parts, choose_parts
from .progress import Progress
from .showing import shown_columns
from .sink_choice import Emit
from .writing import Writer


def resolve_options(
    computation: object, options: Mapping[str, Any], mode: str | None = None
) -> tuple[str, Any, Settings]:
    """The computation's name, its instance, and the settings. `mode` is count or stream."""
    name, instance = resolve(computation, options)
    given = _those_of(Settings, instance, options) | ({mode: True} if mode else {})
    lists_all = declared(instance, "all_by_default", False)
    if lists_all and not any(map(given.get, ("k", "with_ties", "disjoint"))):
        given["all"] = True
    settings = build(Settings, given)
    if settings.disjoint and (lists_all or callable(getattr(instance, "key", None))):
        raise InputError(f"--disjoint needs single subgraphs, and {name} finds groups. Drop it.")
    if settings.disjoint and getattr(instance, "containing", None):
        raise InputError("--disjoint cannot go with --containing: all would share it. Drop one.")
    return name, instance, settings


@attrs.frozen
class Job:
    name: str
    computation: Any
    settings: Settings
    parts: Parts
    graph: Graph
    load_seconds: float

    @classmethod
    def load(
        cls,
        name: str,
        instance: Any,
        settings: Settings,
        graph: object,
        options: Mapping[str, Any],
        output: Path | None = None,
        job_file: str | None = None,
    ) -> "Job":
        parts, started = choose_parts(instance, settings), time.perf_counter()
        reading = _those_of(ReadOptions, instance, options)
        outputs = {"-o": output}
        inputs = [graph, job_file, settings.checkpoint, *map(reading.get, NODE_TABLES)]
        for key, each in options_of(type(instance)).items():
            if each.writes:
                outputs[each.flag] = getattr(instance, key)
            else:
                inputs += getattr(instance, key) or () if each.repeats else [getattr(instance, key)]
        check_outputs(outputs, inputs)
        loaded = load_graph(graph, reading)
        drop_outdated(loaded)
        if settings.show:  # so that a wrong name is refused before the search
            shown_columns(loaded, settings.show)
        read_queries(instance, loaded, build(ReadOptions, reading))
        return cls(name, instance, settings, parts, loaded, time.perf_counter() - started)

    def driver(
        self,
        progress: Callable[[Progress], None] | None = None,
        writer: Writer | None = None,
        emit: Emit | None = None,
    ) -> Driver:
        question = self.name, self.graph, self.computation, self.settings
        return Driver(*question, self.parts, progress, writer, emit)

    def run(self, driver: Driver) -> Results:
        """A failure of storage is left in the results."""
        token = index_cache.enabled.set(self.settings.index_cache)
        try:
            return driver.run(self.load_seconds)
        finally:
            index_cache.enabled.reset(token)


def _those_of(cls: type[Any], instance: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    names = general_options(type(instance)).keys() & options_of(cls).keys()
    return {name: value for name, value in options.items() if name in names}
