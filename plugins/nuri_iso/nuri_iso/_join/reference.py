"""The plain form of every feature, in the paper's way: subgraphs grown an edge at a time."""

import itertools
import operator
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Cutoff, Description, EdgeExpansion, Found, Node, Search, Step
from nuri_core.queries import Groups, Query, QueryExpansion, Variant

from .describing import describe_match, query_of, rows_between

Edge = tuple[int, int]
Partial = tuple[
    Variant, tuple[int, ...]
]  # and the vertex of it that each of a subgraph's stands for


class Laying(NamedTuple):
    """A mapping that passes, with its best rows."""

    key: int
    variant: Variant
    values: list[int]  # an image or a row for each subject


class Matches:
    """The user functions. They have no bound."""

    def __init__(self, query: Query, induced: bool) -> None:
        self.query, self.induced, self.lower_is_better = query, induced, query.lowest
        self.met_missing, directed = False, query.graph.directed
        self._arcs = {
            x: {*x.edges, *(() if directed else (edge[::-1] for edge in x.edges))}
            for x in query.variants
        }

    def expandable(self, s: nuri.Subgraph, edge: Edge) -> bool:
        return any(self._with_edge(s.vertices, each, edge) for each in self.partials(s))

    def relevant(self, s: nuri.Subgraph) -> bool:
        return bool(self.layings(s))

    def priority(self, s: nuri.Subgraph) -> int:
        return len(s.edges)

    def score(self, s: nuri.Subgraph) -> Any:
        rank = self.query.scale.score(max(x.key for x in self.layings(s)))
        return rank.score if self.lower_is_better else rank

    def describe(self, s: nuri.Subgraph) -> Description:
        return describe_match(self.query, *max(self.layings(s), key=lambda x: x.key)[1:])

    @nuri.fact
    def partials(self, s: nuri.Subgraph) -> list[Partial]:
        if s.parent is not None:
            before, vertices = self.partials(s.parent), s.parent.vertices
        else:
            vertices = s.vertices[:1]
            every = ((each, (x,)) for each in self.query.variants for x in range(each.size))
            before = [(each, roles) for each, roles in every if _fits(each, roles[0], vertices[0])]
        if not s.edges:
            return before
        return [x for each in before for x in self._with_edge(vertices, each, s.edges[-1])]

    @nuri.fact
    def layings(self, s: nuri.Subgraph) -> list[Laying]:
        query, found = self.query, list[Laying]()
        for variant, roles in self.partials(s) if {*query.required} <= {*s.vertices} else ():
            arcs = len(self._arcs[variant]) // (1 if query.graph.directed else 2)
            if (len(roles), len(s.edges)) == (variant.size, arcs):
                images = [v for _, v in sorted(zip(roles, s.vertices, strict=True))]
                if not self._has_forbidden_edge(variant, images, len(s.edges)):
                    found += self._best_rows(variant, images)
        return found

    def _with_edge(self, vertices: Sequence[int], partial: Partial, edge: Edge) -> list[Partial]:
        variant, roles = partial
        role = dict(zip(vertices, roles, strict=True))
        new = next((vertex for vertex in edge if vertex not in role), None)
        free = (x for x in range(variant.size) if x not in roles and _fits(variant, x, new))
        return [
            (variant, roles if x is None else (*roles, x))
            for x in ([None] if new is None else free)
            if (role.get(edge[0], x), role.get(edge[1], x)) in self._arcs[variant]
        ]

    def _has_forbidden_edge(self, variant: Variant, images: list[int], edge_count: int) -> bool:
        graph = self.query.graph
        for x, y, label in self.query.query.absent_edges:
            u, v = images[variant.named[x]], images[variant.named[y]]
            if graph.has_edge(u, v) and (label is None or label in graph.relations(u, v)):
                return True
        return self.induced and len(graph.edges_among(images)) > edge_count

    def _best_rows(self, variant: Variant, images: list[int]) -> list[Laying]:
        """Every choice of rows is tried, those of the last edge at once."""
        choices = [
            rows_between(self.query.graph, images[x], images[y], variant.masks[n])
            for n, (x, y) in enumerate(variant.edges, variant.size)
        ]
        if not all(map(len, choices)):
            return []
        choices = [
            x if n in variant.used else np.array([-1]) for n, x in enumerate(choices, variant.size)
        ]
        last, found = choices[-1] if choices else np.array([-1]), list[Laying]()
        for rows in itertools.product(*(x.tolist() for x in choices[:-1])):
            values = [*images, *rows, last][: len(variant.masks)]
            passes, is_scored, keys, _ = np.broadcast_arrays(*variant.evaluate(values), last)
            self.met_missing |= bool((passes & ~is_scored).any())
            if len(kept := np.flatnonzero(passes & is_scored)):
                best = kept[keys[kept].argmax()]
                own = Laying(int(keys[best]), variant, [*images, *rows, int(last[best])])
                found = [max([*found, own], key=lambda x: x.key)]
        return found


def _fits(variant: Variant, x: int, vertex: Any) -> bool:
    return (mask := variant.masks[x]) is None or bool(mask[vertex])


class Totals:
    """Adds up the groups. A part is a group, and what some matches add to it."""

    def __init__(self, query: Query) -> None:
        self._query, self._totals = query, dict[tuple[int, ...], Any]()
        self._merge = operator.add if query.aggregate in ("count", "sum") else max

    def add(self, part: Any) -> None:
        group, number = part
        own = self._totals.get(group)
        self._totals[group] = number if own is None else self._merge(own, number)

    def parts(self) -> list[Any]:
        return list(self._totals.items())

    def results(self) -> list[Found]:
        is_counted, score = self._query.search.settings.count, Groups.scale(self._query).of_number
        return [(None if is_counted else score(x), y, None) for y, x in self._totals.items()]


class ReferenceJoin(EdgeExpansion):
    def __init__(self, search: Search) -> None:
        self._query = query_of(search, oriented=True)
        self._matches = Matches(self._query, search.computation.induced)
        super().__init__(Search(search.graph, self._matches, search.settings))
        self.search = search  # whose options a checkpoint must share

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        step = super().expand(node, cutoff, budget)
        if self._matches.met_missing:
            step.notes = QueryExpansion.missing_scores
        if self._query.groups:
            step.results = [(0, x[0], x) for _, _, s in step.results for x in self._parts(s)]
        elif not self._query.is_scored:
            step.results = [(None, *found[1:]) for found in step.results]
        return step

    def aggregate(self) -> Totals | None:
        return Totals(self._query) if self._query.groups else None

    def describe(self, found: Found) -> Description:
        query = self._query
        return query.describe_group(found[1]) if query.groups else super().describe(found)

    def _parts(self, s: nuri.Subgraph) -> Iterator[tuple[tuple[int, ...], Any]]:
        query, best = self._query, dict[tuple[int, ...], int]()
        for key, variant, values in self._matches.layings(s):
            group = tuple(values[variant.named[x]] for x in query.groups)
            best[group] = max(key, best.get(group, key))
        one = -1 if query.lowest else 1
        for group, key in best.items():
            yield group, query.scale.number(key) if query.is_scored else one
