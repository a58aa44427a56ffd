"""The paper's gene-expression case, with a vertex index. Weights may be negative.

nuri --load heaviest_module.py heaviest-module GRAPH --weights WEIGHTS --size 4
"""

import attrs
import numpy as np

import nuri_core as nuri


@attrs.define
class HeaviestWithin(nuri.VertexIndex):
    """`get(v, d)` is the greatest weight within d hops of v."""

    hops: int = nuri.option()

    def fill(self) -> None:
        # Each hop is one pass over the edges. A search from each vertex would be quadratic.
        graph, best = self.graph, np.array(self.graph.weights, float)
        vertices = np.repeat(np.arange(graph.vertex_count), np.diff(graph.offsets))
        for hops in range(1, self.hops + 1):
            best = best.copy()
            np.maximum.at(best, vertices, best[graph.neighbors])
            self.put_all(hops, values=best)


@attrs.define
class HeaviestModule:
    """The connected subgraphs of N vertices with the highest total vertex weight."""

    expansion = "vertex"
    size: int = nuri.option(minimum=1, help="Vertices in each subgraph.")
    nearby: HeaviestWithin = attrs.field(init=False, default=None)

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.weights is None:
            raise nuri.InputError("heaviest-module needs vertex weights: give --weights FILE.")
        self.nearby = graph.index(HeaviestWithin, hops=self.size - 1)

    def expandable(self, s: nuri.Subgraph, vertex: int) -> bool:
        return len(s) < self.size

    def relevant(self, s: nuri.Subgraph) -> bool:
        return len(s) == self.size

    def score(self, s: nuri.Subgraph) -> float:
        return round(s.weight, 9)

    def priority(self, s: nuri.Subgraph) -> tuple[int, float]:
        return len(s), s.weight

    def bound(self, s: nuri.Subgraph) -> float:
        # The d-th vertex to be added lies within d hops of s. The margin covers rounding.
        missing = range(1, self.size - len(s) + 1)
        rest: float = sum(max(self.nearby.get(v, hops) for v in s) for hops in missing)
        return s.weight + rest + 1e-8
