import math

import attrs

import nuri_core as nuri
from nuri_core.plugin import Description

from ._descriptions import WithMissingEdges
from ._group import DenseGroup


@attrs.define
class Plex(DenseGroup):
    """The largest groups in which each member misses at most K members, itself included."""

    hops = 2  # which holds from 2K - 1 vertices on
    slack: int = nuri.option(2, minimum=1, metavar="K", help="1 gives cliques.")

    def smallest(self) -> int:
        return 2 * self.slack - 1

    @nuri.fact
    def saturated(self, s: nuri.VertexSet) -> list[int]:
        """The members that can miss no more."""
        return [u for u in s if len(s) - s.degree(u) == self.slack]

    def expandable(self, s: nuri.VertexSet, v: int) -> bool:
        is_within_slack = len(s) - s.degree(v) < self.slack
        return is_within_slack and all(s.graph.has_edge(u, v) for u in self.saturated(s))

    def bound_with(self, s: nuri.VertexSet, v: int) -> float:
        most = min(s.span_degree(v) + self.slack, self.most_with(s, v, s.vertices[-1]))
        for other in self.required:
            most = min(most, self.most_with(s, v, other))
        return most if self.can_hold(s, most) else -math.inf

    def most_with(self, s: nuri.VertexSet, u: int, v: int) -> int:
        """Beside the neighbours that two members share, there are only those that either misses."""
        return s.span_shared(u, v) + 2 * (self.slack - (u != v and not s.graph.has_edge(u, v)))

    def bound(self, s: nuri.VertexSet) -> float:
        # Of the candidates that a member is not adjacent to, it has room for only so many.
        rest, most = set(s.candidates), len(s)
        for u in s:
            may_miss = self.slack - (len(s) - s.degree(u))
            if len(rest - s.graph.adjacent[u]) > may_miss:
                most += may_miss
                rest &= s.graph.adjacent[u]
        return most + len(rest) if self.can_hold(s, most + len(rest)) else -math.inf

    def describe(self, s: nuri.VertexSet) -> Description:
        return WithMissingEdges.of(s)
