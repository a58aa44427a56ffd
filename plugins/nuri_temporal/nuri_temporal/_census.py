"""The strategy of `temporal-census`. A node is `(sample, vertex, end, pair)`: a range of vertices,
of which the first may have been begun."""

import functools
import threading
from typing import Any

from nuri_core.kernels import CompiledExpansion
from nuri_core.plugin import Aggregate, Cutoff, Description, Found, Node, Search, Step

from ._definition import TemporalCensus
from ._jit import jit
from ._motifs import MOTIFS
from ._samples import count_motifs, make_sample, make_workspace, take_part
from ._terms import Sample
from ._totals import Totals

_KEPT_SAMPLES = 3
_PER_VERTEX_COST = 16


class CompiledTemporalCensus(CompiledExpansion[TemporalCensus]):
    runs, compiler, distinct = TemporalCensus, jit, True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._samples: dict[int, Sample] = {}
        self._lock = threading.Lock()

    def roots(self, cutoff: Cutoff) -> Step:
        count = self.search.graph.vertex_count
        return Step(children=[_node(x, 0, count, 0) for x in range(self.options.null + 1)])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        number, first, end, pair = node[2]
        sample, count = self._sample(number), self.search.graph.vertex_count
        has_places = self.options.per_vertex is not None
        work = self.workspace(functools.partial(make_workspace, count, has_places))
        state, cost = work.state, _PER_VERTEX_COST if sample.per_vertex else 1
        state.vertex, state.end, state.pair = first, end, pair
        state.work, state.budget = 0, budget // cost
        count_motifs(sample, work)
        vertex, is_shared = state.vertex, self.search.settings.workers != 1
        cut = (vertex + end + 1) // 2 if is_shared else end
        rests = [(vertex, cut, state.pair), (cut, end, 0)] if vertex < end else []
        children = [_node(number, *rest) for rest in rests if rest[0] < rest[1]]
        part = take_part(number, work)
        return Step([(None, None, part)], children, vertex - first, state.work * cost)

    def aggregate(self) -> Aggregate:
        return Totals(self.search.graph, self.options)

    def reported_score(self, found: Found) -> Any:
        return found[2]["count"]

    def describe(self, found: Found) -> Description:
        motif = MOTIFS[found[1]]
        shape = {"labels": [None] * motif.size, "edges": list(motif.edges)}
        return Description(
            [], None, {"name": motif.name, "pattern": motif.pattern, **shape, **found[2]}
        )

    def _sample(self, number: int) -> Sample:
        """Nodes come in the order of their samples, so only a few are needed at a time."""
        options, clock = self.options, self.options.clock
        with self._lock:
            if number not in self._samples:
                if len(self._samples) >= _KEPT_SAMPLES:
                    del self._samples[next(iter(self._samples))]
                timeline = (
                    clock.timeline.shuffled(options.seed, number) if number else clock.timeline
                )
                per_vertex = options.per_vertex is not None and not number
                self._samples[number] = make_sample(self.search.graph, clock, timeline, per_vertex)
            return self._samples[number]


def _node(sample: int, vertex: int, end: int, pair: int) -> Node:
    return (-sample, -vertex), None, (sample, vertex, end, pair)
