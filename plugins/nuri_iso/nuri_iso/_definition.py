"""The options of `iso`, and the paper's definition of it as user functions."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

import nuri_core as nuri
from nuri_core.plugin import Description

from ._indexes import NONE, BestNearby, gains
from ._query import ANY, Query

Edge = tuple[int, int]
Roles = tuple[int, ...]  # the query vertex that each of a subgraph's vertices stands for


@attrs.define
class Iso:
    """The best matches of a query graph."""

    expansion = "compiled-iso"
    expansions = ("compiled-iso", "edge")

    query: nuri.Graph = nuri.option(
        metavar="QUERY", help="A graph file, or a line such as 'a:AI - b:ML, b - c:*, c - a'."
    )
    score: Literal["degree", "vertex-weight", "edge-weight"] = nuri.option(
        "degree", help="What is summed over a match."
    )
    induced: bool = nuri.option(False, help="Allow no edge that the query lacks.")
    containing: tuple[object, ...] = nuri.option(
        (), metavar="VERTEX", help="Only matches with this vertex. May be repeated."
    )

    shape: Query = attrs.field(init=False, default=None, repr=False)
    required: frozenset[int] = attrs.field(init=False, default=frozenset(), repr=False)
    weights: Any = attrs.field(init=False, default=None, repr=False)
    nearby: Any = attrs.field(init=False, default=None, repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        self.shape = Query(self.query, graph)
        self.required = frozenset(map(graph.number, self.containing))
        terms = len(self.shape.edges) if self.score == "edge-weight" else self.shape.size
        self.weights = gains(graph, self.score, terms)

    @property
    def checkpoint_version(self) -> int:
        return 1 if self.weights.exact else 2  # version 1 rounded

    @property
    def lone_vertices(self) -> bool:
        return self.shape.size == 1

    def expandable(self, s: nuri.Subgraph, edge: Edge) -> bool:
        return any(self._with_edge(s.graph, s.vertices, roles, edge) for roles in self.mappings(s))

    def relevant(self, s: nuri.Subgraph) -> bool:
        whole = len(s.edges) == len(self.shape.edges) and bool(self.mappings(s))
        if not whole or not self.required.issubset(s.vertices):
            return False
        return not self.induced or len(s.graph.edges_among(s.vertices)) == len(s.edges)

    def priority(self, s: nuri.Subgraph) -> tuple[int, float]:
        return len(s.edges), self.bound(s)

    def score_of(self, s: nuri.Subgraph) -> Any:
        return self.weights.total(self._places(s.graph, s.vertices, s.edges))

    def score_of_images(self, graph: nuri.Graph, images: Sequence[int]) -> Any:
        edges = ((images[x], images[y]) for x, y in self.shape.edges)
        return self.weights.total(self._places(graph, images, edges))

    @nuri.fact
    def bound(self, s: nuri.Subgraph) -> Any:
        """The greatest over its mappings, since its first edge may match any of the query's."""
        rest = max((self._best_rest(s, roles) for roles in self.mappings(s)), default=NONE)
        return -math.inf if rest < NONE // 2 else self.weights.score(self._units(s) + rest)

    @nuri.fact
    def mappings(self, s: nuri.Subgraph) -> list[Roles]:
        if s.parent is not None:
            before, vertices = self.mappings(s.parent), s.parent.vertices
        else:
            vertices = s.vertices[:1]
            before = [(x,) for x in range(self.shape.size) if self._fits(s.graph, vertices[0], x)]
        if not s.edges:
            return before
        return [
            x for roles in before for x in self._with_edge(s.graph, vertices, roles, s.edges[-1])
        ]

    def describe(self, s: nuri.Subgraph) -> Description:
        pairs = sorted(zip(self.mappings(s)[0], s.vertices, strict=True))
        return self.describe_images(s.graph, [vertex for _, vertex in pairs])

    def describe_images(self, graph: nuri.Graph, images: Sequence[int]) -> Description:
        mapping = dict(zip(self.shape.names, map(graph.name, images), strict=True))
        edges = self.shape.matched_edges(images, graph.directed)
        return Description(images, edges, {"mapping": mapping})

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        if results:
            from_labels = self.score == "edge-weight" and graph.edge_weights is None
            return ["Numeric edge labels were summed as weights."] * from_labels
        if self.shape.problems:
            return self.shape.problems
        if len(self.required) > self.shape.size:
            return ["--containing names more vertices than the query has."]
        if max(map(len, self.shape.beside)) > graph.degrees.max(initial=0):
            return ["A query vertex has more neighbours than any vertex of the graph."]
        hints = ["Without --induced, there may be matches."] * self.induced
        labelled = any(code != ANY for code in self.shape.arcs.values())
        return hints + ["Edge labels had to match: see --ignore-edge-labels."] * labelled

    def _fits(self, graph: Any, vertex: int, x: int) -> bool:
        wanted = self.shape.labels[x]
        return wanted == ANY or (graph.labels is not None and wanted == graph.labels[vertex])

    def _with_edge(self, graph: Any, vertices: Roles, roles: Roles, edge: Edge) -> list[Roles]:
        """The ways to extend one mapping over one more edge."""
        role = dict(zip(vertices, roles, strict=True))
        new = next((vertex for vertex in edge if vertex not in role), None)
        free = [x for x in range(self.shape.size) if x not in roles]
        grown = []
        for x in [None] if new is None else [x for x in free if self._fits(graph, new, x)]:
            wanted = self.shape.arcs.get((role.get(edge[0], x), role.get(edge[1], x)))  # type: ignore[arg-type]
            if wanted == ANY or (
                wanted is not None
                and wanted >= 0
                and graph.edge_label(*edge) == graph.edge_label_names[wanted]
            ):
                grown.append(roles if x is None else (*roles, x))
        return grown

    def _units(self, s: nuri.Subgraph) -> int:
        return sum(map(self.weights.units.item, self._places(s.graph, s.vertices, s.edges)))

    def _places(self, graph: nuri.Graph, vertices: Sequence[int], edges: Iterable[Edge]) -> Any:
        """Where the weights of a match are."""
        return [graph.slot(*edge) for edge in edges] if self.score == "edge-weight" else vertices

    def _best_rest(self, s: nuri.Subgraph, roles: Roles) -> int:
        shape = self.shape
        if self.score == "edge-weight":
            return (len(shape.edges) - len(s.edges)) * self.weights.largest  # type: ignore[no-any-return]
        if self.nearby is None:  # only this strategy needs it
            terms = {} if self.score == "degree" else {"terms": shape.size}
            hops = max(map(max, shape.hops))
            self.nearby = s.graph.index(BestNearby, hops=hops, score=self.score, **terms)
        rest = 0
        for x in set(range(shape.size)).difference(roles):
            pairs = zip(s.vertices, roles, strict=True)
            near = [self.nearby.get(v, shape.labels[x], shape.hops[own][x]) for v, own in pairs]
            rest += NONE if None in near else min(near)
        return rest
