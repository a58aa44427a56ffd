import math

import attrs

import nuri_core as nuri
from nuri_core.plugin import Description

from ._descriptions import WithMissingEdges
from ._group import DenseGroup


@attrs.define
class NearClique(DenseGroup):
    """The largest groups that lack at most S edges of a clique."""

    hops = 2  # which holds from S + 2 vertices on
    missing: int = nuri.option(1, minimum=0, metavar="S", help="0 gives cliques.")

    def smallest(self) -> int:
        return self.missing + 2

    def room(self, s: nuri.VertexSet) -> int:
        """How many more edges may be missing."""
        return self.missing - (len(s) * (len(s) - 1) // 2 - s.edge_count)

    def expandable(self, s: nuri.VertexSet, v: int) -> bool:
        return len(s) - s.degree(v) <= self.room(s)

    def bound_with(self, s: nuri.VertexSet, v: int) -> float:
        most = min(s.span_degree(v) + 1 + self.missing, self.most_with(s, v, s.vertices[-1]))
        for other in self.required:
            most = min(most, self.most_with(s, v, other))
        return most if self.can_hold(s, most) else -math.inf

    def most_with(self, s: nuri.VertexSet, u: int, v: int) -> int:
        """Each vertex that is not a neighbour of both costs an edge."""
        return s.span_shared(u, v) + 1 + self.missing + s.graph.has_edge(u, v)

    def bound(self, s: nuri.VertexSet) -> float:
        # Colour the candidates. The i-th one taken of a colour misses the i before it, too.
        rest = set(s.candidates)
        costs: list[int] = []
        while rest:
            free, misses = set(rest), []
            while free:
                v = free.pop()
                rest.remove(v)
                free -= s.graph.adjacent[v]
                misses.append(len(s) - s.degree(v))
            costs.extend(cost + i for i, cost in enumerate(sorted(misses)))
        budget, most = self.room(s), len(s) + costs.count(0)
        for cost in range(1, budget + 1):
            taken = min(costs.count(cost), budget // cost)
            budget, most = budget - taken * cost, most + taken
        return most if self.can_hold(s, most) else -math.inf

    def describe(self, s: nuri.VertexSet) -> Description:
        return WithMissingEdges.of(s)
