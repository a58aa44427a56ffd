import math

import attrs

import nuri_core as nuri
from nuri_core.plugin import Description

from ._descriptions import WithSides
from ._group import DenseGroup


@nuri.fact
def sides(s: nuri.VertexSet) -> tuple[list[int], list[int]]:
    """The first vertex's own side, and then its neighbours'."""
    across = s.graph.adjacent[s.vertices[0]]
    return [v for v in s if v not in across], [v for v in s if v in across]


@attrs.define
class Biclique(DenseGroup):
    """The induced complete bipartite subgraphs with the most edges."""

    hops = 2
    min_side: int = nuri.option(2, minimum=1, help="The fewest vertices on either side.")

    def expandable(self, s: nuri.VertexSet, v: int) -> bool:
        if not s:
            return True
        own, other = sides(s)[::-1] if s.graph.has_edge(s.vertices[0], v) else sides(s)
        # With as many neighbours as the other side has members, the smaller side settles it.
        wanted = len(other) < len(own)
        smaller = other if wanted else own
        return s.degree(v) == len(other) and all(s.graph.has_edge(u, v) == wanted for u in smaller)

    def relevant(self, s: nuri.VertexSet) -> bool:
        return min(map(len, sides(s))) >= self.min_side and super().relevant(s)

    def score(self, s: nuri.VertexSet) -> float:
        return len(sides(s)[0]) * len(sides(s)[1])

    def reach(self, s: nuri.VertexSet, v: int) -> tuple[int, int]:
        """The most vertices that the side of v can have, and its neighbours on the other."""
        right, shared = s.span_degree(first := s.vertices[0]), s.span_shared(first, v)
        if s.graph.has_edge(first, v):
            return right, s.span_degree(v) - shared
        return len(s.span) - right, shared

    def priority(self, s: nuri.VertexSet) -> tuple[int, int]:
        own, other = self.reach(s, s.vertices[-1])
        return -own, -other  # once the smaller side is settled, the rest always fit

    def always_fits(self, s: nuri.VertexSet, v: int) -> bool:
        own, other = self.reach(s, v)
        return v in self.required or s.span_degree(v) == other == len(s.span) - own

    def bound_with(self, s: nuri.VertexSet, v: int) -> float:
        own, other = self.reach(s, v)
        fits = min(own, other) >= self.min_side and self.can_hold(s, own + other)
        return own * other if fits else -math.inf

    def bound(self, s: nuri.VertexSet) -> float:
        # With n vertices on one side, the other has no more than the n-th greatest degree there.
        across = s.graph.adjacent[s.vertices[0]]
        return min(self.most_edges(s, s.span - across), self.most_edges(s, s.span & across))

    def most_edges(self, s: nuri.VertexSet, side: frozenset[int]) -> float:
        degrees = sorted([self.reach(s, v)[1] for v in side])
        sizes = range(max(self.min_side, len(side - s.candidates)), len(degrees) + 1)
        return max((n * degrees[-n] for n in sizes), default=-math.inf)

    def describe(self, s: nuri.VertexSet) -> Description:
        named = [[s.graph.name(v) for v in side] for side in sorted(map(sorted, sides(s)))]
        return WithSides(tuple(sorted(s)), None, {"sides": named})
