"""The further keys of a result, and how a table shows them."""

import itertools
from collections.abc import Mapping
from typing import Any

import nuri_core as nuri
from nuri_core.plugin import Description


class WithMissingEdges(Description):
    @classmethod
    def of(cls, s: nuri.VertexSet) -> Description:
        graph, pairs = s.graph, itertools.combinations(sorted(s), 2)
        absent = [(graph.name(u), graph.name(v)) for u, v in pairs if not graph.has_edge(u, v)]
        return cls(tuple(sorted(s)), None, {"missing_edges": absent})

    def listed(self, texts: Mapping[Any, str]) -> list[str]:
        *items, last = texts.values()
        missing = [f"{u}-{v}" for u, v in self.fields["missing_edges"]]
        return [*items, f"{last}; missing {missing[0]}" if missing else last, *missing[1:]]


class WithSides(Description):
    def listed(self, texts: Mapping[Any, str]) -> list[str]:
        (*left, last), (first, *right) = ([texts[x] for x in side] for side in self.fields["sides"])
        return [*left, f"{last} | {first}", *right]
