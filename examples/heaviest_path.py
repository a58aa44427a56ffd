"""Growth by edges, with a fact of one's own.

nuri --load heaviest_path.py heaviest-path GRAPH --length 3
"""

import attrs

import nuri_core as nuri


@nuri.fact
def ends(s: nuri.Subgraph) -> frozenset[int]:
    """The two ends of the path, worked out from those of its parent."""
    added = frozenset(s.edges[-1])
    return added ^ ends(s.parent) if s.parent else added


@attrs.define
class HeaviestPath:
    """The paths of N edges, whichever way they point, with the highest total edge weight."""

    expansion = "edge"
    length: int = nuri.option(minimum=1, help="Edges in each path.")
    heaviest: float = attrs.field(init=False, default=1.0)

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.edge_weights is not None:
            self.heaviest = float(graph.edge_weights.max())

    def expandable(self, s: nuri.Subgraph, edge: tuple[int, int]) -> bool:
        old, new = edge if edge[0] in s else edge[::-1]
        return len(s.edges) < self.length and old in ends(s) and new not in s

    def relevant(self, s: nuri.Subgraph) -> bool:
        return len(s.edges) == self.length

    def score(self, s: nuri.Subgraph) -> float:
        return round(s.edge_weight, 9)

    def priority(self, s: nuri.Subgraph) -> tuple[int, float]:
        return len(s.edges), s.edge_weight

    def bound(self, s: nuri.Subgraph) -> float:
        # The margin covers rounding.
        return s.edge_weight + (self.length - len(s.edges)) * self.heaviest + 1e-8
