"""A complete Nuri plugin, meant to be copied."""

import attrs

import nuri_core as nuri


@attrs.define
class Densest:
    """The connected subgraphs of N vertices with the most edges."""

    expansion = "vertex"
    size: int = nuri.option(minimum=1, help="Vertices in each subgraph.")

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.directed:
            raise nuri.InputError("The bound of densest ignores direction. Leave out --directed.")

    def expandable(self, s: nuri.Subgraph, vertex: int) -> bool:
        return len(s) < self.size

    def relevant(self, s: nuri.Subgraph) -> bool:
        return len(s) == self.size

    def score(self, s: nuri.Subgraph) -> int:
        return s.edge_count

    def priority(self, s: nuri.Subgraph) -> tuple[int, int]:
        return len(s), s.edge_count  # deep and dense first, for an early cutoff

    def bound(self, s: nuri.Subgraph) -> int:
        # At best the missing vertices are all adjacent to one another. And each member of s
        # is adjacent to all of them, or to as many as it has neighbours.
        missing, adjacent = self.size - len(s), s.graph.adjacent
        links = sum([min(missing, len(adjacent[v])) for v in s.vertices]) if missing else 0
        return s.edge_count + links + missing * (missing - 1) // 2


@nuri.hookimpl
def nuri_computations() -> dict[str, type]:
    return {"densest": Densest}
