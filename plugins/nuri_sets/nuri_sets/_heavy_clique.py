import math

import attrs

import nuri_core as nuri

from ._group import DenseGroup


@attrs.define
class HeavyClique(DenseGroup):
    """The cliques with the greatest total edge weight."""

    hops = 1
    heaviest: float = attrs.field(init=False, default=1.0, repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        super().prepare(graph)
        weights = graph.edge_weights
        if weights is None or not len(weights):
            return
        if weights.min() <= 0:
            slot = weights.argmin()
            u, v = map(graph.name, (graph.slot_owners()[slot], graph.neighbors[slot]))
            raise nuri.InputError(
                f"Edge weights must be positive, but that between {u!r} and {v!r} is "
                f"{weights[slot]:g}. Leave such edges out, or shift the weights."
            )
        self.heaviest = float(weights.max())

    def question_notes(self, graph: nuri.Graph) -> list[str]:
        return ["The graph has no edge weights, so each weighs 1."] * (graph.edge_weights is None)

    def expandable(self, s: nuri.VertexSet, v: int) -> bool:
        return s.degree(v) == len(s)

    def score(self, s: nuri.VertexSet) -> float:
        return s.edge_weight

    def bound_with(self, s: nuri.VertexSet, v: int) -> float:
        size = s.span_degree(v) + 1
        return size * (size - 1) // 2 * self.heaviest if self.can_hold(s, size) else -math.inf

    def bound(self, s: nuri.VertexSet) -> float:
        # A clique has one candidate of each colour at most. A candidate brings its edges to s,
        # and to each earlier colour at most its heaviest edge.
        graph, rest, total = s.graph, set(s.candidates), s.edge_weight
        colours: list[set[int]] = []
        while rest:
            free, colour, best = set(rest), set(rest), 0.0
            while free:
                v = free.pop()
                free -= graph.adjacent[v]
                colour -= graph.adjacent[v]
                gain = sum(graph.edge_weight(v, u) for u in s)
                for earlier in colours:
                    gain += max(
                        (graph.edge_weight(v, u) for u in earlier & graph.adjacent[v]), default=0.0
                    )
                best = max(best, gain)
            rest -= colour
            colours.append(colour)
            total += best
        return total if self.can_hold(s, len(s) + len(colours)) else -math.inf
