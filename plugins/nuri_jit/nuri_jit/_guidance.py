"""What runs beside the exact search to find good results, and how much of the work it gets.

Greedy dives come first, since they need no further kernel. A local search follows. It gets most of
the work if the exact search cannot end, and otherwise so little that it hardly delays the proof.
"""

import functools
import random
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Cutoff, Step

from ._local_search import LocalSearch, Walk

if TYPE_CHECKING:
    from ._compiled import Compiled

_PRUNING = ("bound", "bound_with", "dominated")
_ENDLESS = 1e10  # subgraphs, which take minutes at the least
_PROBES, _SAMPLE, _DEEPEST = 8, 12, 64
_WAIT = 40.0  # budgets; a search that ends by then needs no second kernel
# The exact search's work for each unit of the local search's: at first, more for each budget in
# which that has found nothing, and at most. A derived bound may end even an endless search.
_IF_ENDLESS, _IF_DERIVED, _OTHERWISE = (0.15, 0.015, 20.0), (0.2, 0.06, 20.0), (1.0, 0.8, 48.0)


class Guidance(NamedTuple):
    """The state of the one node that the engine dives from."""

    dives: Any  # the state of the greedy ones, until the local search takes over
    walk: Walk | None = None
    steps: int = 0
    idle: float = 0  # budgets since a step last found something
    is_endless: bool = False
    share: float | None = None  # of the step that led here


class Guide:
    def __init__(self, strategy: "Compiled") -> None:
        self._strategy = strategy

    def expand(self, state: Guidance, cutoff: Cutoff, budget: int) -> Step:
        if state.steps == 1 and self._is_endless():
            state = state._replace(walk=Walk(), is_endless=True)
        step, state = (self._walk if state.walk is not None else self._dive)(state, cutoff, budget)
        is_news = any(cutoff.kth is None or found[0] > cutoff.kth[0] for found in step.results)
        idle = 0 if is_news else state.idle + step.work / budget
        if state.dives or state.walk is not None or (self._may_walk and state.share is None):
            step.children = [(None, None, state._replace(steps=state.steps + 1, idle=idle))]
        return step

    def _dive(self, state: Guidance, cutoff: Cutoff, budget: int) -> tuple[Step, Guidance]:
        strategy = self._strategy
        if self._may_walk and not (state.dives and state.idle < strategy.first_dives):
            return Step(work=budget), state._replace(dives=None, walk=Walk(), idle=0, share=_WAIT)
        step, dives = strategy.dive(state.dives, cutoff, budget)
        return step, state._replace(dives=dives)

    def _walk(self, state: Guidance, cutoff: Cutoff, budget: int) -> tuple[Step, Guidance]:
        if self._local_search is None or state.walk is None:
            return Step(), Guidance(None, share=0)
        results, walk, work = self._local_search.step(state.walk, cutoff, budget)
        if_endless = _IF_DERIVED if self._strategy.has_derived_bound else _IF_ENDLESS
        first, growth, most = if_endless if state.is_endless else _OTHERWISE
        share = min(first + growth * state.idle, most)
        return Step(results, work=work), state._replace(walk=walk, share=share)

    @property
    def _may_walk(self) -> bool:
        """With `bound_with`, the dives narrow the candidates as no local search could."""
        return "bound_with" not in self._strategy.functions

    @functools.cached_property
    def _local_search(self) -> LocalSearch | None:
        try:
            made = LocalSearch(self._strategy)
        except nuri.InputError:
            return None
        return made if made.has_items else None

    def _is_endless(self) -> bool:
        if any(name in self._strategy.functions for name in _PRUNING):
            return False
        chance = random.Random(0)
        return any(_probe(self._strategy, chance) > _ENDLESS for _ in range(_PROBES))


def _probe(strategy: "Compiled", chance: random.Random) -> float:
    """Knuth's estimate of how many subgraphs there are, by one random descent."""
    elements, s, level, total = list[int](), strategy.subgraph([]), 1.0, 0.0
    while total <= _ENDLESS and len(elements) < _DEEPEST:
        options = _options(strategy, s, elements)
        sample = [int(chance.choice(options)) for _ in range(_SAMPLE if len(options) else 0)]
        if not (allowed := [x for x in sample if x not in elements and _may_add(strategy, s, x)]):
            break
        elements.append(allowed[0])
        s = strategy.subgraph(elements)
        level *= len(options) * len(allowed) / _SAMPLE / _parents(strategy, s, len(elements))
        total += level
    return total


def _parents(strategy: "Compiled", s: Any, elements: int) -> int:
    """At most how many of its elements could have come last. So the estimate errs low."""
    is_tree = strategy.name != "subset" and elements > 1 and s.edge_count == len(s) - 1
    return sum(s.degree(v) == 1 for v in s) if is_tree else elements


def _options(strategy: Any, s: Any, elements: list[int]) -> Any:
    graph = strategy.search.graph
    if strategy.name == "edge":
        near = list({*s.vertices, *s.neighbors}) if elements else graph.vertices
        edges = strategy.growth.seed_elements(np.asarray(near, np.int32))
        ends = (
            np.isin(edges >> 32, s.vertices) | np.isin(edges & 0xFFFFFFFF, s.vertices)
            if elements
            else slice(None)
        )
        return edges[ends]
    is_connected = strategy.name == "vertex" or strategy.hops is not None
    return sorted(s.neighbors) if elements and is_connected else graph.vertices


def _may_add(strategy: "Compiled", s: Any, element: int) -> bool:
    delta = divmod(element, 1 << 32) if strategy.name == "edge" else element
    extensions, expandable = map(strategy.search.definition.function, ("extensions", "expandable"))
    try:
        is_offered = s is None or extensions is None or delta in extensions(s)
        return s is None or (is_offered and (expandable is None or bool(expandable(s, delta))))
    except Exception:  # the search itself may never come this way
        return False
