"""The compiled strategy. A node is `(sample, low, high, path)`: a range of top vertices."""

import threading
from typing import Any

from nuri_core.kernels import CompiledExpansion
from nuri_core.patterns import format_notation
from nuri_core.plugin import Aggregate, Cutoff, Description, Found, Node, Search, Step

from ._definition import Census
from ._jit import jit
from ._samples import Path, Sample
from ._shapes import shapes_of
from ._totals import Totals

_KEPT_SAMPLES = 4


class CompiledCensus(CompiledExpansion[Census]):
    runs, compiler, distinct = Census, jit, True
    budget = 8_000_000

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._shapes = shapes_of(self.options.size, search.graph.directed)
        self._real = Sample(search.graph, self.options, 0)
        self._rewired: dict[int, Sample] = {}
        self._lock = threading.Lock()

    def roots(self, cutoff: Cutoff) -> Step:
        count, samples = self.search.graph.vertex_count, range(self.options.null + 1)
        return Step(children=[node for x in samples for node in _nodes(x, 0, count, ())])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        number, low, high, path = node[2]
        part, low, path, work, candidates = self._sample(number).count(low, high, path, budget)
        children = _nodes(number, low, low + bool(path), path)
        low += bool(path)
        middle = (low + high) // 2
        children += _nodes(number, low, middle, ()) + _nodes(number, middle, high, ())
        return Step([(None, None, part)], children, candidates, work)

    def save_plan(self) -> Any:
        return None if self._real.visits_orbits else "homomorphisms"

    def load_plan(self, plan: Any) -> None:
        """A checkpoint with no plan got its orbits by visiting sets, and has to end that way."""
        if plan is None and self.options.per_vertex is not None:
            self._real = Sample(self.search.graph, self.options, 0, visits_orbits=True)

    def aggregate(self) -> Aggregate:
        return Totals(self.search.graph, self.options, lambda: self._real.graph)

    def reported_score(self, found: Found) -> Any:
        return found[2][1]["count"]

    def describe(self, found: Found) -> Description:
        (_, code, (vertices, fields)), graph, shapes = found, self.search.graph, self._shapes
        edges, labels = shapes.edges(code), [None] * len(vertices)
        if self.options.labelled:
            labels = list(map(graph.label, vertices))  # type: ignore[arg-type]
        pattern = format_notation(labels, edges, directed=graph.directed)
        shape = {"name": shapes.name(code), "pattern": pattern, "labels": labels, "edges": edges}
        return Description(vertices, None, {**shape, **fields})

    def _sample(self, number: int) -> Sample:
        """Nodes come in the order of their samples, so only a few are needed at a time."""
        if number == 0:
            return self._real
        if (sample := self._rewired.get(number)) is None:
            sample = Sample(self.search.graph, self.options, number)
            with self._lock:
                self._rewired[number] = sample
                if len(self._rewired) > _KEPT_SAMPLES + (self.search.settings.workers or 0):
                    del self._rewired[min(self._rewired)]
        return sample


def _nodes(sample: int, low: int, high: int, path: Path) -> list[Node]:
    return [(-sample, None, (sample, low, high, path))] * (low < high)
