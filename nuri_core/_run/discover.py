"""The library's front door."""

from collections.abc import Callable, Generator, Mapping
from typing import TYPE_CHECKING, Any, Unpack, overload

from .._base.errors import InputError
from .._engine.results import Result, Results
from .._engine.tally import Tally, tally_of
from .._graph.graph import Graph
from .._hooks.registry import registry, service
from .driver import Driver
from .job import Job, Question
from .keywords import with_keywords
from .progress import Progress

if TYPE_CHECKING:
    from .typed_keywords import CountKeywords, InputKeywords, RankingKeywords, SearchKeywords

_Listener = Callable[[Progress], None]


@with_keywords("InputKeywords")
def read_graph(source: object, **options: "Unpack[InputKeywords]") -> Graph:
    """Read a file, or convert a graph from Python, so that it can be searched many times.

    Parameters
    ----------
    source
        A path; a graph of networkx, igraph, rustworkx or networkit; an adjacency matrix; or edges
        as an array, a data frame, a dict of neighbours or a list of pairs. A file's format is told
        by its content.
    **options
        The input options below. `labels`, `weights` and `attributes` may also be dicts or data
        frames.

    Returns
    -------
    Graph
        What was guessed or dropped on the way is in its `origin.remarks`.

    Raises
    ------
    InputError
        If the source cannot be read, or could be read in two ways.

    Notes
    -----
    Self loops are dropped, and repeated edges are merged. Direction counts only with
    `directed=True`.

    Examples
    --------
    >>> nuri.read_graph([("a", "b", 1), ("b", "c", 5), ("c", "a", 9)], keep_edges="weight > 2")
    <Graph: 3 vertices, 2 edges>
    """
    graph: Graph = registry().loader.graph(source, options)
    return graph


# The second form of each function is for a computation's own options, which only it knows.
@overload
def discover(
    graph: object,
    computation: object,
    *,
    progress: _Listener | None = None,
    **options: "Unpack[RankingKeywords]",
) -> Results: ...


@overload
def discover(
    graph: object, computation: object, *, progress: _Listener | None = None, **options: Any
) -> Results: ...


@with_keywords("RankingKeywords")
def discover(
    graph: object, computation: object, *, progress: _Listener | None = None, **options: Any
) -> Results:
    """Find the best subgraphs of a graph, exactly.

    Parameters
    ----------
    graph
        A `Graph`, a path, or anything else that `read_graph` takes, such as a networkx graph.
    computation
        What to look for: an installed name, such as "clique", "iso" or "patterns", or a class or
        instance of your own. See `Computation`.
    progress
        A function that is called a few times a second, with an object that has `seconds`, `best`,
        `bound`, `candidates` and `queued`.
    **options
        The general options below, and the computation's own, which `nuri NAME --help` lists.

    Returns
    -------
    Results
        The best first. They are proven if their `status` is "complete".

    Raises
    ------
    InputError
        If a file, an option or a query is bad.

    Notes
    -----
    The time can be exponential. A `time_limit`, or Ctrl-C, ends the search with its best results so
    far. Of the results that tie with the k-th, any may be chosen.

    Examples
    --------
    >>> found = nuri.discover([(1, 2), (2, 3), (1, 3), (3, 4)], "clique", k=2)
    >>> found.status, [clique.vertices for clique in found]
    ('complete', [[1, 2, 3], [3, 4]])
    """
    return _run(_job(graph, computation, options, None), progress)


@overload
def count(
    graph: object,
    computation: object,
    *,
    progress: _Listener | None = None,
    **options: "Unpack[CountKeywords]",
) -> Tally: ...


@overload
def count(
    graph: object, computation: object, *, progress: _Listener | None = None, **options: Any
) -> Tally: ...


@with_keywords("CountKeywords")
def count(
    graph: object, computation: object, *, progress: _Listener | None = None, **options: Any
) -> Tally:
    """Count the results that `discover` would list with `all=True`, without keeping them.

    Parameters
    ----------
    graph, computation, progress, **options
        As for `discover`.

    Returns
    -------
    Tally
        Exact integers, however large. They are lower bounds unless its `status` is "complete".

    Notes
    -----
    Most matches, and cliques that need not be maximal, are counted many at a time. Other results
    are still found one by one.

    Examples
    --------
    >>> tally = nuri.count([(1, 2), (2, 3), (1, 3), (3, 4)], "clique", maximal=False)
    >>> tally.total, tally.by_score
    (9, {3: 1, 2: 4, 1: 4})
    """
    return tally_of(_run(_job(graph, computation, options, "count"), progress))


@overload
def iterate(
    graph: object, computation: object, **options: "Unpack[SearchKeywords]"
) -> Generator[Result, None, None]: ...


@overload
def iterate(
    graph: object, computation: object, **options: Any
) -> Generator[Result, None, None]: ...


@with_keywords("SearchKeywords")
def iterate(graph: object, computation: object, **options: Any) -> Generator[Result, None, None]:
    """Yield every result as it is found, in no set order.

    Parameters
    ----------
    graph, computation, **options
        As for `discover`.

    Yields
    ------
    Result
        Its `rank` is its place in the stream.

    Notes
    -----
    The search keeps only a little ahead of your loop, and ends when you leave it. If a limit cuts
    the stream short, there is a warning. It runs on a thread of its own, so a
    time limit cannot break into one of your functions that is stuck.

    Examples
    --------
    >>> paths = nuri.iterate([(1, 2), (2, 3), (3, 4)], "iso", query="a - b - c")
    >>> sorted(sorted(path.vertices) for path in paths)
    [[1, 2, 3], [2, 3, 4]]
    """
    return service("iterating").results_of(_job(graph, computation, options, "stream"))  # type: ignore[no-any-return]


def _job(graph: object, computation: object, options: Mapping[str, Any], mode: str | None) -> Job:
    question = Question.of(computation, options, mode)
    settings = question.settings
    if mode is None and (settings.count or settings.stream):
        call = "count" if settings.count else "iterate"
        raise InputError(f"discover returns a ranking. For that, call nuri.{call} in its place.")
    return question.job(graph)


def _run(job: Job, progress: Callable[[Progress], None] | None) -> Results:
    results = Driver(job, progress).run()
    if (failure := results._failure) is not None:
        failure.results = results
        failure.add_note("What was found by then is in this error's `results`.")
        raise failure
    return results
