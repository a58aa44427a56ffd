"""The options of `iso`, and the paper's definition of it as user functions."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal

import attrs

import nuri_core as nuri
from nuri_core.plugin import Description

from ._indexes import NONE, BestNearby, gains
from ._query import ANY, Query
from ._where import QueryEdge

Edge = tuple[int, int]
Roles = tuple[int, ...]  # the query vertex that each of a subgraph's vertices stands for
_BY_LARGEST = (
    "Scores add up each pair's largest weight, which may not be that of the row that passed "
    "--where. To leave rows out of the scores too, use --keep-edges."
)


@attrs.define
class Iso:
    """The best matches of a query graph."""

    expansion = "compiled-iso"
    expansions = ("compiled-iso", "edge")
    reads_absent_edges = True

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
    where: tuple[str, ...] = nuri.option(
        (), metavar="CONDITION", help="Such as 'a.age > 30 and a.team != b.team'. May be repeated."
    )

    shape: Query = attrs.field(init=False, default=None, repr=False)
    required: frozenset[int] = attrs.field(init=False, default=frozenset(), repr=False)
    weights: Any = attrs.field(init=False, default=None, repr=False)
    nearby: Any = attrs.field(init=False, default=None, repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        self.shape = Query(self.query, graph, self.induced, self.where)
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
        whole = len(s.edges) == len(self.shape.edges) and self.required.issubset(s.vertices)
        return whole and any(self._passing(s))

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
            before = [(x,) for x in range(self.shape.size) if self.shape.fitting(x, vertices[0])]
        if not s.edges:
            return before
        return [
            x for roles in before for x in self._with_edge(s.graph, vertices, roles, s.edges[-1])
        ]

    def describe(self, s: nuri.Subgraph) -> Description:
        return self.describe_images(s.graph, next(self._passing(s)))

    def describe_images(self, graph: nuri.Graph, images: Sequence[int]) -> Description:
        mapping = dict(zip(self.shape.names, map(graph.name, images), strict=True))
        edges = self.shape.matched_edges(images, graph.directed)
        fields: dict[str, Any] = {"mapping": mapping}
        if self.shape.where.edges or (self.shape.tests and graph.multi_relational):
            fields["edge_rows"] = self._rows(images)
        return Description(images, edges, fields)

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        if results:
            by_edges = self.score == "edge-weight"
            from_labels = by_edges and graph.edge_weights is None
            if by_edges and self.shape.where.edges and graph.origin.repeated_edges:
                return [*self.shape.remarks, _BY_LARGEST]
            return (
                self.shape.remarks + ["Numeric edge labels were summed as weights."] * from_labels
            )
        if self.shape.problems:
            return self.shape.problems
        if len(self.required) > self.shape.size:
            return ["--containing names more vertices than the query has."]
        if max(map(len, self.shape.beside)) > graph.degrees.max(initial=0):
            return ["A query vertex has more neighbours than any vertex of the graph."]
        hints = ["Without --induced, there may be matches."] * self.induced
        hints += ["Without --where, there may be matches."] * bool(self.where)
        labelled = any(test.label != ANY for test in self.shape.tests)
        return hints + ["Edge labels had to match: see --ignore-edge-labels."] * labelled

    def _passing(self, s: nuri.Subgraph) -> Iterator[list[int]]:
        """The images of each mapping of a whole match that has no forbidden edge, and passes."""
        shape, graph = self.shape, s.graph
        for roles in self.mappings(s):
            images = [vertex for _, vertex in sorted(zip(roles, s.vertices, strict=True))]
            joined = (
                shape.meets(shape.demand(x, y), graph.slot(images[x], images[y]))
                for x, y in itertools.permutations(roles, 2)
                if (x, y) not in shape.arcs and images[y] in graph.adjacent[images[x]]
            )
            if all(joined) and shape.where.binding(images) is not None:
                yield images

    def _rows(self, images: Sequence[int]) -> list[list[int]]:
        """For each edge: the row that it was bound to, or else all that it could stand for."""
        where, rows = self.shape.where, []
        bound = where.binding(images) or {}
        for pair, labels in self.shape.edge_labels.items():
            edges = [QueryEdge(*pair, label) for label in labels] or [QueryEdge(*pair, None)]
            each = [[bound[x]] if x in bound else where.rows_of(x, images).tolist() for x in edges]
            rows.append(list(itertools.chain(*each)))
        return rows

    def _with_edge(self, graph: Any, vertices: Roles, roles: Roles, edge: Edge) -> list[Roles]:
        """The ways to extend one mapping over one more edge."""
        role = dict(zip(vertices, roles, strict=True))
        new = next((vertex for vertex in edge if vertex not in role), None)
        free = [x for x in range(self.shape.size) if x not in roles]
        grown = []
        for x in [None] if new is None else [x for x in free if self.shape.fitting(x, new)]:
            pair: Any = role.get(edge[0], x), role.get(edge[1], x)
            if pair in self.shape.arcs and self._meets(graph, pair, edge):
                grown.append(roles if x is None else (*roles, x))
        return grown

    def _meets(self, graph: nuri.Graph, pair: Edge, edge: Edge) -> bool:
        shape = self.shape
        return not shape.tests or bool(shape.meets(shape.demands[pair], graph.slot(*edge)))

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
