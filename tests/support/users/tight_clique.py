import itertools

import attrs


@attrs.define
class TightClique:
    """The cliques with the greatest total edge weight."""

    expansion = "vertex"

    def extensions(self, s):
        return s.common_neighbors

    def relevant(self, s):
        return len(s) > 1

    def score(self, s):
        return round(s.edge_weight, 6)

    def priority(self, s):
        return len(s), s.edge_weight

    def bound(self, s):
        graph = s.graph
        later = [v for v in s.common_neighbors if v > max(s.vertices)]
        joining = sum(graph.edge_weight(u, v) for u in s for v in later)
        among = sum(
            graph.edge_weight(u, v)
            for u, v in itertools.combinations(later, 2)
            if graph.has_edge(u, v)
        )
        return s.edge_weight + joining + among + 1e-5
