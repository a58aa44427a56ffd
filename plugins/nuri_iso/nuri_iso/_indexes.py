"""The vertex indexes that matching uses."""

from typing import Literal

import attrs
import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._query import ANY, MAX_QUERY_VERTICES
from ._scores import gains

NONE = -(1 << 56)  # the gain of a vertex that is not there


@attrs.define
class BestNearby(nuri.VertexIndex):
    """`get(v, label, d)`: the best gain of a vertex with that label *within* d hops of v.

    The paper keeps the best at exactly d hops, but a match may fold a query's far vertex near.
    """

    version = 2

    hops: int = nuri.option(3, minimum=0)
    score: Literal["degree", "vertex-weight"] = nuri.option("degree")
    terms: int = nuri.option(MAX_QUERY_VERTICES, minimum=1)  # sets the units of weights

    def fill(self) -> None:
        graph = self.graph
        own = gains(graph, self.score, self.terms).units
        linked = np.flatnonzero(np.diff(graph.offsets))
        neighbors, starts = graph.neighbors.astype(np.intp), graph.offsets[linked]
        for label in (ANY, *range(len(graph.label_names))):
            best = own if label == ANY else np.where(graph.labels == label, own, NONE)
            for hops in range(1, self.hops + 1):
                around = np.maximum.reduceat(best.take(neighbors), starts)
                best = best.copy()
                best[linked] = np.maximum(best[linked], around)
                self.put_all(label, hops, values=best)


class ByLabel(nuri.VertexIndex):
    """The vertices sorted by label, so that a query reads only those of its own labels."""

    def fill(self) -> None:
        labels = self.graph.labels
        assert labels is not None
        narrow = labels.astype(np.uint16) if len(self.graph.label_names) < 1 << 16 else labels
        order = np.argsort(narrow, kind="stable").astype(np.int32)  # radix sort, if narrow
        self.put_all("vertex", values=order)
        self.put_all("label", values=labels[order])

    def having(self, label: int) -> Array:
        start, end = self.get_all("label").searchsorted(
            np.array([label, label + 1], dtype=np.int32)
        )
        return self.get_all("vertex")[start:end]
