"""The library's front door."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from .._errors import InputError
from .._graph import index_cache
from .._options import build, options_of
from .._results import Results
from .._settings import ReadOptions, Settings
from .computation import general_options, read_queries, resolve
from .driver import Driver
from .loading import load_graph
from .parts import choose_parts
from .progress import Progress


def discover(
    graph: object,
    computation: object,
    *,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Results:
    """Find the best subgraphs of `graph`.

    `graph` is a `Graph`, a path, a networkx or igraph graph, a SciPy sparse matrix, or edges as
    an array, a data frame or pairs. `computation` is an installed name, or a class or instance
    of your own. `options` are the general options and the computation's own, with `_` for `-`.
    `progress` is called a few times a second while the search runs.
    """
    results = run_search(graph, computation, options, progress)
    if (failure := results._failure) is not None:
        failure.results = results
        failure.add_note("What was found by then is in this error's `results`.")
        raise failure
    return results


def run_search(
    graph: object,
    computation: object,
    options: Mapping[str, Any],
    progress: Callable[[Progress], None] | None,
    write: Callable[[Results], None] | None = None,
) -> Results:
    """`discover`, but a failure of storage is left in the results."""
    name, instance = resolve(computation, options)
    options = {x: options[x] for x in general_options(type(instance)) if x in options}
    settings = build(Settings, _those_of(Settings, options))
    if settings.disjoint and callable(getattr(instance, "key", None)):
        raise InputError(f"--disjoint needs single subgraphs, and {name} finds groups. Drop it.")
    if settings.disjoint and getattr(instance, "containing", None):
        raise InputError("--disjoint cannot go with --containing: all would share it. Drop one.")
    parts = choose_parts(instance, settings)

    started = time.perf_counter()
    reading = _those_of(ReadOptions, options)
    loaded = load_graph(graph, reading)
    read_queries(instance, loaded, build(ReadOptions, reading))
    load_seconds = time.perf_counter() - started

    token = index_cache.enabled.set(settings.index_cache)
    try:
        return Driver(name, loaded, instance, settings, parts, progress, write).run(load_seconds)
    finally:
        index_cache.enabled.reset(token)


def _those_of(cls: type[Any], options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in options_of(cls)}
