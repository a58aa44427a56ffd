"""The contract of an expansion strategy."""

from typing import Any

from .._base.packing import pack, unpack
from .._base.settings import Settings
from .._base.types import Node
from .._engine.expansion import Expansion
from .._engine.topk import TopK
from .._graph.graph import Graph
from ._computations import start
from ._samples import fail_on_smallest, random_samples

_MAX_STEPS = 100_000


def check_expansion(
    computation: Any,
    expansion: str | None = None,
    *,
    reference: str | None = None,
    graphs: int = 30,
    max_vertices: int = 7,
    seed: int = 0,
) -> None:
    """Check a strategy on the smallest budget, with each node sent as bytes to a second instance.

    `expand` must be pure, and give the scores of the strategy `reference`
    (or else its own, on its usual budget and with no pruning).

    Examples
    --------
    >>> check_expansion("clique", reference="vertex", graphs=3)
    """

    def fault_in(graph: Graph) -> str | None:
        trusted = Settings(expansion=reference or expansion, all=True, prune=False)
        try:
            every = _scores(graph, computation, trusted, None)
            for k in (1, 3, None):
                got = _scores(graph, computation, Settings(expansion=expansion, k=k, all=not k), 1)
                if got != every[:k]:
                    return f"With k={k} and a budget of 1 the scores are {got}, not {every[:k]}."
        except _Breach as breach:
            return str(breach)
        return None

    fail_on_smallest(random_samples(graphs, max_vertices, (1, 9), False, seed), fault_in)


class _Breach(Exception):
    pass


def _scores(graph: Graph, computation: Any, settings: Settings, budget: int | None) -> list[Any]:
    first, second = (start(graph, computation, settings) for _ in range(2))
    top = TopK(settings.wanted, ties=False, prune=settings.prune)
    step = first.roots(top.cutoff)
    second.load_plan(unpack(pack(first.save_plan())))
    waiting: list[Node] = []
    for _ in range(_MAX_STEPS):
        top.offer(step.results)
        waiting += step.children
        waiting = [node for node in waiting if top.cutoff.admits(node[1])]
        if not waiting:
            return [found[0] for found in top.results() if first.describe(found)]
        node = waiting.pop()
        step = first.expand(node, top.cutoff, budget or first.budget)
        sent = (node[0], node[1], second.decode(unpack(pack(first.encode(node[2])))))
        again = second.expand(sent, top.cutoff, budget or first.budget)
        if _plain(first, step.results, step.children) != _plain(
            second, again.results, again.children
        ):
            raise _Breach(f"expand is not pure, or encode loses something, for the node {node!r}.")
    raise _Breach("The search does not end: expand must get on, however small its budget.")


def _plain(strategy: Expansion, *lists: Any) -> bytes:
    return pack([[(a, b, strategy.encode(state)) for a, b, state in each] for each in lists])
