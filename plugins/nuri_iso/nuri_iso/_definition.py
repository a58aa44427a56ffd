"""The options of `iso`, and the paper's definition of it as user functions."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import attrs

import nuri_core as nuri
from nuri_core.kernels import CompiledExpansion
from nuri_core.plugin import Description, EdgeExpansion
from nuri_core.queries import SCORE_WORDS, is_plain

from ._indexes import NONE, BestNearby
from ._query import ANY, Query
from ._scores import Terms
from ._where import vertices_of

Edge = tuple[int, int]
Roles = tuple[int, ...]  # the query vertex that each of a subgraph's vertices stands for
_BY_PAIR = (
    "Scores add up each pair's weight, by default its largest, which may not be that of the row "
    "that passed --where. For that row's, use --score 'sum(edges.weight)'."
)


@attrs.define
class Iso:
    """The best matches of a query graph."""

    expansion = "compiled-iso"
    expansions = ("compiled-iso", "compiled-join", "edge")
    reads_absent_edges = reads_whole_notation = True

    query: nuri.Graph = nuri.option(
        metavar="QUERY", help="A graph file, or a line such as 'a:AI - b:ML, b - c:*, c - a'."
    )
    score: str = nuri.option(
        "degree",
        metavar="degree|vertex-weight|edge-weight|EXPRESSION",
        help="Such as 'sum(edges.amount)'.",
    )
    induced: bool = nuri.option(False, help="Allow no edge that the query lacks.")
    containing: tuple[object, ...] = nuri.option(
        (),
        metavar="VERTEX",
        excludes="disjoint",
        help="Only matches with this vertex. May be repeated.",
    )
    where: tuple[str, ...] = nuri.option(
        (), metavar="CONDITION", help="Such as 'a.age > 30 and a.team != b.team'. May be repeated."
    )
    lowest: bool = nuri.option(False, help="Rank the lowest score first.")
    group_by: tuple[str, ...] = nuri.option(
        (), metavar="a,b", help="One result for each placing of these vertices."
    )
    aggregate: Literal["count", "sum", "best", "any"] | None = nuri.option(
        None, metavar="HOW", help="A group's score: count, sum, best or any."
    )

    shape: Query = attrs.field(init=False, default=None, repr=False)
    required: frozenset[int] = attrs.field(init=False, default=frozenset(), repr=False)
    terms: Terms = attrs.field(init=False, default=None, repr=False)
    weights: Any = attrs.field(init=False, default=None, repr=False)
    nearby: Any = attrs.field(init=False, default=None, repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        is_ranked_anew = self.lowest or self.group_by or self.aggregate
        if is_ranked_anew or self.score not in SCORE_WORDS or not is_plain(self.query, self.where):
            return  # it is for `_join`, and has no `shape`
        self.shape = Query(self.query, graph, self.induced, self.where)
        self.required = frozenset(map(graph.number, self.containing))
        self.terms = Terms(graph, self.shape, self.score)
        self.weights = self.terms.weights

    def strategy_for(self, named: Any) -> Any:
        if self.shape is not None:
            return named
        from ._join import reference, strategy

        if issubclass(named, CompiledExpansion) and named.runs is Iso:
            return strategy.CompiledJoin
        if named is not EdgeExpansion:
            raise nuri.InputError("For this query, --expansion must be compiled-join or edge.")
        return reference.ReferenceJoin

    @property
    def lower_is_better(self) -> bool:
        return self.lowest

    @property
    def checkpoint_version(self) -> int:
        """Version 1 rounded. Up to 2, a row could be mistaken for another of its pair."""
        if self.shape is None:
            return 1
        where = self.shape.where
        shares_rows = where.dependencies != list(map(vertices_of, where.checks))
        if self.terms.by_label or (shares_rows and where.most_rows > 1):
            return 3
        return 1 if self.weights.exact else 2

    @property
    def lone_vertices(self) -> bool:
        return self.query.vertex_count == 1

    def expandable(self, s: nuri.Subgraph, edge: Edge) -> bool:
        return any(self._with_edge(s.graph, s.vertices, roles, edge) for roles in self.mappings(s))

    def relevant(self, s: nuri.Subgraph) -> bool:
        whole = len(s.edges) == len(self.shape.edges) and self.required.issubset(s.vertices)
        return whole and any(self._passing(s))

    def priority(self, s: nuri.Subgraph) -> tuple[int, float]:
        return len(s.edges), self.bound(s)

    def score_of(self, s: nuri.Subgraph) -> Any:
        return max(map(self.terms.total, self._passing(s) if self.terms.by_edges else [s.vertices]))

    @nuri.fact
    def bound(self, s: nuri.Subgraph) -> Any:
        """The greatest over its mappings, since its first edge may match any of the query's."""
        rests = ((roles, self._best_rest(s, roles)) for roles in self.mappings(s))
        units = [self._units(s, roles) + rest for roles, rest in rests if rest > NONE // 2]
        return self.weights.score(max(units)) if units else -math.inf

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
        return self.describe_images(s.graph, max(self._passing(s), key=self.terms.total))

    def describe_images(self, graph: nuri.Graph, images: Sequence[int]) -> Description:
        mapping = dict(zip(self.shape.names, map(graph.name, images), strict=True))
        edges = self.shape.matched_edges(images, graph.directed)
        fields: dict[str, Any] = {"mapping": mapping}
        if self.shape.where.edges or (self.shape.tests and graph.multi_relational):
            fields["edge_rows"] = self._rows(images)
        return Description(images, edges, fields)

    def question_notes(self, graph: nuri.Graph) -> list[str]:
        return [] if self.shape is None else self.shape.problems + self.shape.remarks

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        if self.shape is None:
            is_by_pair = self.score == "edge-weight" and self.where and graph.origin.repeated_edges
            return [_BY_PAIR] * bool(results and is_by_pair) if results else self._hints()
        if results and self.terms.by_edges:
            if self.shape.where.edges and graph.origin.repeated_edges:
                return [_BY_PAIR]
            return ["Numeric edge labels were summed as weights."] * (graph.edge_weights is None)
        if results or self.shape.problems:
            return []
        if len(self.required) > self.shape.size:
            return ["--containing names more vertices than the query has."]
        if max(map(len, self.shape.beside)) > graph.degrees.max(initial=0):
            return ["A query vertex has more neighbours than any vertex of the graph."]
        labelled = any(test.label != ANY for test in self.shape.tests)
        return self._hints() + ["Edge labels had to match: see --ignore-edge-labels."] * labelled

    def _hints(self) -> list[str]:
        options = ["--induced"] * self.induced + ["--where"] * bool(self.where)
        return [f"Without {option}, there may be matches." for option in options]

    def best_mapping(self, graph: nuri.Graph, images: Roles) -> Roles:
        """Of all the mappings that give the same match, one with the best score."""
        shape = self.shape
        arcs = {(images[x], images[y]) for x, y in shape.arcs}

        def extended(own: Roles) -> Iterator[Roles]:
            if (x := len(own)) == shape.size:
                yield own
                return
            for v in images:
                if (
                    v not in own
                    and shape.fitting(x, v)
                    and all(fits(x, v, *z) for z in enumerate(own))
                ):
                    yield from extended((*own, v))

        def fits(x: int, v: int, y: int, w: int) -> bool:
            return not (shape.before[x] >> y & 1 and v < w) and all(
                edge in arcs and self._meets(graph, pair, edge)
                for pair, edge in (((x, y), (v, w)), ((y, x), (w, v)))
                if pair in shape.arcs
            )

        return max((x for x in extended(()) if self._passes(graph, x)), key=self.terms.total)

    def _passing(self, s: nuri.Subgraph) -> Iterator[list[int]]:
        """The images of the mappings of a whole match that pass: one, if all score the same."""
        every = ([v for _, v in sorted(zip(x, s.vertices, strict=True))] for x in self.mappings(s))
        passing = (images for images in every if self._passes(s.graph, images))
        return itertools.islice(passing, None if self.terms.by_mapping else 1)

    def _passes(self, graph: nuri.Graph, images: Sequence[int]) -> bool:
        """Whether a mapping with all its edges has no forbidden one, and meets the conditions."""
        shape = self.shape
        joined = (
            shape.meets(shape.demand(x, y), graph.slot(images[x], images[y]))
            for x, y in itertools.permutations(range(shape.size), 2)
            if (x, y) not in shape.arcs and images[y] in graph.adjacent[images[x]]
        )
        return all(joined) and shape.where.binding(images) is not None

    def _rows(self, images: Sequence[int]) -> list[list[int]]:
        """For each edge: the row that it was bound to, or else all that it could stand for."""
        where = self.shape.where
        rows = {
            x: where.rows_of(x, images).tolist() for each in self.shape.query_edges for x in each
        }
        if any(len(rows[x]) > 1 for x in where.linked_edges):
            bound = where.binding(images) or {}
            rows |= {x: [bound[x]] for x in where.linked_edges}
        return [[row for x in each for row in rows[x]] for each in self.shape.query_edges]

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

    def _units(self, s: nuri.Subgraph, roles: Roles) -> int:
        role = dict(zip(s.vertices, roles, strict=True))
        arcs = ((role[u], role[v]) for u, v in s.edges)
        places = self.terms.places({x: v for v, x in role.items()}, arcs)
        return sum(map(self.weights.units.item, places))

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
