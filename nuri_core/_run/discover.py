"""The library's front door."""

from collections.abc import Callable, Generator, Mapping
from typing import Any

from .._errors import InputError
from .._results import Result, Results
from .._tally import Tally, tally_of
from .iterating import results_of
from .job import Job, pose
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
    return _run(_job(graph, computation, options, None), progress)


def count(
    graph: object,
    computation: object,
    *,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Tally:
    """Count the results that `all=True` would list. The arguments are those of `discover`."""
    return tally_of(_run(_job(graph, computation, options, "count"), progress))


def iterate(graph: object, computation: object, **options: Any) -> Generator[Result, None, None]:
    """Yield every result as it is found, in no set order. The arguments are those of `discover`.

    The search keeps only a little ahead of the loop, and ends when the loop is left. A result's
    `rank` is its place in the stream. If a limit cuts the stream short, there is a warning.
    """
    return results_of(_job(graph, computation, options, "stream"))


def _job(graph: object, computation: object, options: Mapping[str, Any], mode: str | None) -> Job:
    name, instance, settings = pose(computation, options, mode)
    if mode is None and (settings.count or settings.stream):
        call = "count" if settings.count else "iterate"
        raise InputError(f"discover returns a ranking. For that, call nuri.{call} in its place.")
    return Job.load(name, instance, settings, graph, options)


def _run(job: Job, progress: Callable[[Progress], None] | None) -> Results:
    results = job.run(job.driver(progress))
    if (failure := results._failure) is not None:
        failure.results = results
        failure.add_note("What was found by then is in this error's `results`.")
        raise failure
    return results
