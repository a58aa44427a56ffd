"""A computation against exhaustive search."""

from typing import Any

from .._engine.expansion import Cutoff, Expansion, Search
from .._graph.graph import Graph
from .._run.computation import prepared, read_queries, resolve
from .._run.discover import discover
from .._run.parts import choose_parts
from .._settings import ReadOptions, Settings
from .._types import Found, Node
from ._samples import fail_on_smallest, random_samples

EVERYTHING = Cutoff(None, ties=False, prune=False)


def check_computation(
    computation: Any,
    *,
    expansion: str | None = None,
    graphs: int = 100,
    max_vertices: int = 7,
    weights: tuple[int, int] = (1, 9),
    directed: bool = False,
    seed: int = 0,
) -> None:
    """Check that neither `bound` nor `dominated` prunes a true result.

    The graphs are small and random, with the labels `a` and `b`, and whole vertex and edge
    weights in the range `weights`. The error shows the smallest one found that fails.
    """
    results_seen = False

    def fault_in(graph: Graph) -> str | None:
        nonlocal results_seen
        strategy = start(graph, computation, Settings(expansion=expansion, all=True, prune=False))
        tree = _Tree(strategy)
        results_seen |= bool(tree.results)
        scores = sorted({x[1]: x[0] for x in tree.results}.values(), reverse=True)
        return tree.fault() or _top_k_fault(graph, computation, expansion, scores)

    fail_on_smallest(random_samples(graphs, max_vertices, weights, directed, seed), fault_in)
    if not results_seen:
        raise AssertionError(
            "No graph had any result, so nothing was checked. Choose options that suit graphs "
            f"of {max_vertices} vertices, or raise max_vertices."
        )


def start(graph: Graph, computation: Any, settings: Settings) -> Expansion:
    instance = resolve(computation, {})[1]
    read_queries(instance, graph, ReadOptions())
    cls = choose_parts(instance, settings).expansion
    return cls(Search(graph, prepared(instance, graph), settings))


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
            truth = f"but {best[2]!r} grows from it, and scores {best[0]!r}."
            if bound is not None and bound < best[0]:
                return f"bound gives {bound!r} for {state!r}, {truth}"
            for other in self.results:
                cutoff = Cutoff(1, ties=True, prune=True, kth=other)
                if other[0] <= best[0] and self._strategy.dominated(state, cutoff):
                    return f"dominated prunes {state!r} against a score of {other[0]!r}, {truth}"
        return None


def _top_k_fault(graph: Graph, computation: Any, expansion: str | None, scores: Any) -> str | None:
    for k in (1, 3):
        found = discover(graph, computation, k=k, expansion=expansion, workers=1, index_cache=False)
        if (got := [result.score for result in found]) != scores[:k]:
            return f"With k={k} the scores are {got}, but exhaustive search gives {scores[:k]}."
    return None
