"""An aggregate computation: `key` groups the subgraphs, and the other functions take groups.

nuri --load motifs.py motifs GRAPH --edges 3 -k 5
"""

from typing import Any

import attrs

import nuri_core as nuri
from nuri_core.patterns import describe_pattern


@attrs.define
class Motifs:
    """The labelled patterns of N edges that occur most often, overlaps included."""

    expansion = "pattern"
    edges: int = nuri.option(minimum=1, help="Edges in each pattern.")

    def key(self, s: Any) -> Any:
        return s.pattern

    def expandable(self, s: nuri.Subgraph, edge: tuple[int, int]) -> bool:
        return len(s.edges) < self.edges

    def relevant(self, group: nuri.Group) -> bool:
        return len(group.key) == self.edges

    def score(self, group: nuri.Group) -> int:
        # A symmetric pattern has several embeddings on one set of edges. No bound is given,
        # since a larger pattern can occur more often than its parent.
        return len({frozenset(map(frozenset, s.edges)) for s in group})

    def describe(self, group: nuri.Group) -> dict[str, Any]:
        return describe_pattern(group.graph, group.key)
