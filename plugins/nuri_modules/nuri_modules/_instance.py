"""One question as numbers, and the exact score of a set of its vertices."""

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array, Found

from ._definition import Module
from ._layout import Problem
from ._units import Units


class Instance:
    def __init__(self, graph: nuri.Graph, options: Module) -> None:
        owners, count = graph.slot_owners(), graph.vertex_count
        once = owners < graph.neighbors
        self.lows, self.highs = owners[once].astype(np.int32), graph.neighbors[once]
        self.weights, self.has_costs = options.weights(graph), options.edge_costs
        costs = graph.edge_weights if self.has_costs else None
        self._costs = np.zeros(0) if costs is None else costs[once]
        self.most = min(options.max_size or count, count)
        multiple = 4 * count if self.most < count else 1
        self.units = Units(np.concatenate([self.weights, 0.0 - self._costs]), multiple)
        wide = self.units.wide()
        self.problem = Problem(self.lows, self.highs, wide[:count], self._wide_costs(wide[count:]))

    def _wide_costs(self, losses: Array) -> Array:
        if not self.has_costs:
            return np.zeros(len(self.lows), losses.dtype)
        words = ~losses.view("<u8").reshape(len(losses), losses.itemsize // 8)
        carries = np.ones(len(words), np.bool_)
        for column in words.T:
            column += carries
            carries &= column == 0
        return words.view(losses.dtype).ravel()

    def result(self, vertices: Array) -> Found:
        """Of a connected set. With costs, its state is the edges of its cheapest spanning tree."""
        edges = self._spanning_tree(vertices) if self.has_costs else np.zeros(0, np.int64)
        units = self.units.total(np.concatenate([vertices, len(self.weights) + edges]))
        pairs = tuple(zip(self.lows[edges].tolist(), self.highs[edges].tolist(), strict=True))
        return self.units.score(units), tuple(sorted(vertices.tolist())), pairs

    def _spanning_tree(self, vertices: Array) -> Array:
        """Kruskal's algorithm."""
        is_member = np.zeros(len(self.weights), np.bool_)
        is_member[vertices] = True
        edges = np.flatnonzero(is_member[self.lows] & is_member[self.highs])
        edges = edges[np.argsort(self._costs[edges], kind="stable")]
        leaders, taken = {v: v for v in vertices.tolist()}, []

        def leader(v: int) -> int:
            while leaders[v] != v:
                leaders[v] = v = leaders[leaders[v]]
            return v

        ends = self.lows[edges].tolist(), self.highs[edges].tolist()
        for edge, u, v in zip(edges.tolist(), *ends, strict=True):
            if (u := leader(u)) != (v := leader(v)):
                leaders[u] = v
                taken.append(edge)
        return np.array(sorted(taken), np.int64)
