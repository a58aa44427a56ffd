"""Classes whose options choose among the forms that give a bound, and forms that only nearly do."""

import attrs
import numpy as np

import nuri_core as nuri


@attrs.define(slots=False)
class Additive:
    expansion = "vertex"
    size: int = nuri.option(3)
    steps: int = nuri.option(99)
    needs: int = nuri.option(0)
    miss: str = nuri.option("")
    salt: int = nuri.option(0)
    unit: float = nuri.option(1.0)
    per_size: float = nuri.option(0.0)
    per_weight: float = nuri.option(1.0)
    per_item: float = nuri.option(0.0)
    per_edge: float = nuri.option(0.0)
    per_edge_weight: float = nuri.option(0.0)
    offset: float = nuri.option(0.0)

    def prepare(self, graph):
        chance = np.random.default_rng(self.salt)
        self.items = chance.integers(-9, 6, graph.vertex_count) * self.unit
        self.required = chance.integers(graph.vertex_count, size=self.needs)

    def is_allowed(self, s, delta):
        return self.miss != "sparse" or s.degree(delta) < 2

    def expandable(self, s, v):
        if self.miss == "limit" and self.items[v] > 0 and all(self.items[u] > 0 for u in s):
            return True
        return len(s) < self.size and self.is_allowed(s, v)

    def relevant(self, s):
        if self.miss == "required" and len(s) == 2:
            return True
        return all(t in s for t in self.required) and (self.salt % 3 > 0 or len(s) != 3)

    def score(self, s):
        total = self.per_size * len(s) + self.per_weight * s.weight + self.offset
        total -= self.per_item * sum(self.items[v] for v in s)
        if self.miss == "score" and len(s) == 3:
            total += 40
        return total + self.per_edge * s.edge_count + s.edge_weight * self.per_edge_weight


class Cheap(Additive):
    lower_is_better = True


class Offered(Additive):
    """What it leaves out at one step, it offers at the next."""

    def extensions(self, s):
        return [v for v in s.neighbors if len(s) > 1 or v % 2]

    def dominated(self, s, other):
        return len(s) > 99


class ByEdges(Additive):
    expansion = "edge"

    def expandable(self, s, edge):
        if len(s.edges) >= self.steps:
            return False
        return len(s) < self.size or (self.miss == "limit" and edge[0] in s and edge[1] in s)


class CheapByEdges(ByEdges):
    lower_is_better = True


class Scattered(Additive):
    expansion = "subset"

    def is_allowed(self, s, v):
        return self.miss != "sparse" or s.degree(v) == 0


class CheapMaximal(Scattered):
    lower_is_better = maximal = True


class Cliques(Additive):
    """With a loose bound of its own, which must list the span."""

    expansion, hops = "subset", 1

    def expandable(self, s, v):
        return len(s) < self.size and s.degree(v) == len(s)

    def bound(self, s):
        return 1e6 + sum(abs(s.graph.weights[v]) for v in s.span)


CLASSES = [Additive, Cheap, Offered, ByEdges, CheapByEdges, Scattered, CheapMaximal, Cliques]
