"""A computation against exhaustive search."""

from collections.abc import Sequence
from typing import Any

import attrs

from .._base.errors import InputError, NuriError, UserFunctionError
from .._base.settings import Settings
from .._base.types import Found, Node, clearly_exceeds
from .._bundled.readers.loading import load_graph
from .._bundled.strategies.paper import EdgeExpansion, VertexExpansion
from .._bundled.strategies.spelling import spelling_notes
from .._bundled.strategies.subsets import SubsetExpansion
from .._engine.expansion import Cutoff, Expansion, Search
from .._graph.graph import Graph
from .._hooks.registry import registry
from .._run.discover import discover
from .._run.job import Question
from .._run.parts import choose_parts
from .._run.ranking import reported
from ._orders import Orders, differ
from ._samples import MAX_EDGES, fail_on_smallest, random_samples, samples_of
from ._subsets import Subsets

EVERYTHING = Cutoff(None, ties=False, prune=False)
_DENSE = 28  # edges in a sample, where only sets of vertices are listed


def check_computation(
    computation: Any,
    graph: object = None,
    *,
    expansion: str | None = None,
    graphs: int = 100,
    max_vertices: int = 7,
    labels: Sequence[str] = ("a", "b"),
    weights: tuple[float, float] = (1, 9),
    directed: bool = False,
    seed: int = 0,
) -> None:
    """Check a computation against exhaustive search, on small graphs.

    They are parts of `graph`. With none they are random, with these `labels`, and with vertex and
    edge weights in the range `weights`: fractions, if a limit is a float. The error shows the
    smallest graph found that fails.

    Raises
    ------
    AssertionError
        With the fault, and the smallest graph that shows it.

    Examples
    --------
    >>> class Trio:
    ...     expansion = "vertex"
    ...
    ...     def relevant(self, s):
    ...         return len(s) == 3
    ...
    ...     def score(self, s):
    ...         return s.edge_count
    ...
    ...     def bound(self, s):
    ...         return 3
    >>> check_computation(Trio, graphs=10)
    """
    run_check(computation, graph, expansion, graphs, max_vertices, labels, weights, directed, seed)


def run_check(
    computation: Any,
    graph: object,
    expansion: str | None,
    graphs: int,
    max_vertices: int,
    labels: Sequence[str],
    weights: tuple[float, float],
    directed: bool,
    seed: int,
) -> str:
    """Returns lines on the compiled form, and on members that may be misspelt."""
    check = _Check(computation, expansion)
    max_edges = _DENSE if check.strategy in ("vertex", "subset") else MAX_EDGES
    if graph is None:
        samples = random_samples(graphs, max_vertices, weights, directed, seed, labels, max_edges)
    else:
        whole = load_graph(graph, {"directed": True} if directed else {})
        samples = samples_of(whole, graphs, max_vertices, seed, max_edges)
    fail_on_smallest(samples, check.fault_in)
    if not check.results_seen:
        if check.unsuited and graph is None:
            raise InputError(
                f"No graph was named, so the check made random ones, which do not suit: "
                f"{check.unsuited} Name a graph of your own."
            )
        raise check.unsuited or AssertionError(
            "No graph had any result, so nothing was checked. Choose options that suit graphs "
            f"of {max_vertices} vertices, or raise max_vertices. See too whether expandable "
            "refuses every seed: under `subset`, it is asked of those with an empty s."
        )
    return "\n".join(filter(None, [check.compiling, *spelling_notes(check.definition)]))


class _Check:
    def __init__(self, computation: Any, expansion: str | None) -> None:
        self._computation = computation
        self.definition = Question.of(computation, {}).definition
        name = choose_parts(self.definition, Settings(expansion=expansion)).expansion_name
        python = name.removeprefix("compiled-")
        self.strategy = python if python in ("vertex", "edge", "subset") else name
        self._compiled = f"compiled-{self.strategy}"
        self.results_seen = False
        self.unsuited: InputError | None = None
        self.compiling = ""

    def fault_in(self, graph: Graph) -> str | None:
        try:
            settings = Settings(expansion=self.strategy, all=True, prune=False)
            strategy = start(graph, self._computation, settings)
        except InputError as error:  # as when an option names a vertex that this one lacks
            self.unsuited = self.unsuited or error
            return None
        ranks, fault = _exhaustively(strategy)
        self.results_seen |= bool(ranks)
        scores = list(map(reported, sorted(ranks, reverse=True)))
        return (
            fault
            or self._search_fault(graph, self.strategy, scores, (1, 3))
            or self._compiled_fault(graph, scores)
        )

    def _compiled_fault(self, graph: Graph, scores: list[Any]) -> str | None:
        if self._compiled not in registry().parts("expansion"):
            return None
        try:
            fault = self._search_fault(graph, self._compiled, scores, (None, 1, 3))
        except InputError as refusal:
            self.compiling = str(refusal)
            return None
        except UserFunctionError:
            raise
        except NuriError as error:
            fault = str(error)
        self.compiling = self.compiling or "It compiles, and the compiled form agrees."
        return fault and f"The compiled form differs from Python. {fault}"

    def _search_fault(
        self, graph: Graph, expansion: str, scores: list[Any], sizes: Sequence[int | None]
    ) -> str | None:
        for k in sizes:
            options: dict[str, Any] = {"k": k, "all": not k, "workers": 1, "index_cache": False}
            got = [
                x.score for x in discover(graph, self._computation, expansion=expansion, **options)
            ]
            if len(got) != len(scores[:k]) or any(map(differ, got, scores)):
                question, truth = f"k={k}" if k else "--all", scores[:k]
                return f"With {question} the scores are {got}, but exhaustive search gives {truth}."
        return None


def _exhaustively(strategy: Expansion) -> tuple[list[Any], str | None]:
    """The rank of every result, and any fault in the functions."""
    if isinstance(strategy, SubsetExpansion):
        subsets = Subsets(strategy)
        return list(subsets.results.values()), subsets.fault()
    tree, fault = _Tree(strategy), None
    if isinstance(strategy, VertexExpansion | EdgeExpansion) and "key" not in strategy.functions:
        fault = Orders(strategy).fault()
    return list({x[1]: x[0] for x in tree.results}.values()), fault or tree.fault()


def start(graph: Graph, computation: Any, settings: Settings) -> Expansion:
    job = attrs.evolve(Question.of(computation, {}), settings=settings).job(graph)
    return job.parts.expansion(Search(graph, job.definition.prepared(graph), settings))


class _Tree:
    """Every node, with the best result below it."""

    def __init__(self, strategy: Expansion) -> None:
        self._strategy = strategy
        self._promises: list[tuple[Node, Found]] = []
        step = strategy.roots(EVERYTHING)
        self.results = list(step.results)
        for node in step.children:
            self._best_below(node)

    def _best_below(self, node: Node) -> Found | None:
        step = self._strategy.expand((node[0], None, node[2]), EVERYTHING, self._strategy.budget)
        self.results += step.results
        below = [*step.results, *filter(None, map(self._best_below, step.children))]
        best = max(below, key=lambda found: found[0], default=None)
        if best is not None and node[0] is not None:
            self._promises.append((node, best))
        return best

    def fault(self) -> str | None:
        for (_, bound, state), best in self._promises:
            truth = f"but {best[2]!r} grows from it, and scores {reported(best[0])!r}."
            if bound is not None and bound < best[0] and clearly_exceeds(best[0], bound):
                return f"bound gives {reported(bound)!r} for {state!r}, {truth}"
            for other in self.results:
                cutoff = Cutoff(1, ties=True, prune=True, kth=other)
                if other[0] <= best[0] and self._strategy.dominated(state, cutoff):
                    score = reported(other[0])
                    return f"dominated prunes {state!r} against a score of {score!r}, {truth}"
        return None
