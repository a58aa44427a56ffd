"""A query, checked, and put in terms of the graph's own labels and attributes."""

import functools
import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array
from nuri_core.queries import unknown_label

from ._symmetry import Structure, ordering_constraints
from ._where import QueryEdge, Where, asked_labels, form_of, vertices_of

MAX_QUERY_VERTICES = 64
ANY = -1  # the wildcard
UNKNOWN = -2  # a label that the graph lacks


class Test(NamedTuple):
    """Of the edge at a slot: that it exists, that it has a label, or that some row passes."""

    label: int = ANY
    rows: int = -1  # a position in `Query.row_masks`


Demand = frozenset[tuple[Test, bool]]  # the outcome that each test must have
EXISTS = Test()
_NOTHING: Demand = frozenset()
_PRESENT, _ABSENT = (frozenset([(EXISTS, outcome)]) for outcome in (True, False))


class Query:
    """`labels[x]` is a code. `demands[x, y]` is on the edge from x's image to y's."""

    def __init__(
        self, query: nuri.Graph, graph: nuri.Graph, induced: bool, where: Sequence[str]
    ) -> None:
        self.size = size = query.vertex_count
        if not 0 < size <= MAX_QUERY_VERTICES:
            raise nuri.InputError(
                f"A query needs 1 to {MAX_QUERY_VERTICES} vertices, but this has {size:,}. "
                "Check that the graph and the query were not swapped."
            )
        self._graph, self.induced = graph, induced
        self.names = [query.name(x) for x in range(size)]
        self.edges = query.edges_among(range(size))
        self.arcs = {*self.edges, *(() if graph.directed else (x[::-1] for x in self.edges))}
        self.beside = [query.adjacent[x] for x in range(size)]
        self._hops_from(0)
        self.problems: list[str] = []  # plain reasons why nothing can match
        self.remarks: list[str] = []
        self.labels = self._codes("vertex", map(query.label, range(size)), graph.label_names)
        self.where = Where(where, query, graph)
        self.edge_labels = {edge: asked_labels(query, graph, *edge) for edge in self.edges}
        self.row_masks: list[Array] = []
        self._outcomes: dict[Test, Array] = {}
        self.demands: dict[tuple[int, int], Demand] = dict.fromkeys(self.arcs, _PRESENT)
        codes = self._demand_labels()
        self._demand_rows()
        self._forbid(query.absent_edges)
        self.tests = {test for each in set(self.demands.values()) for test, _ in each} - {EXISTS}
        self.is_plain = not (graph.directed or self.tests)  # any edge fits any query edge
        self._mixed = [ANY in each and len(set(each)) > 1 for each in (self.labels, codes)]
        self.has_wildcards_among_labels = any(self._mixed)

    @functools.cached_property
    def hops(self) -> list[list[int]]:
        return [self._hops_from(x) for x in range(self.size)]

    @functools.cached_property
    def apart(self) -> list[set[int]]:
        """For each vertex, those that are not beside it, but with which some edge is forbidden."""
        if self.induced:
            return [set(range(self.size)) - near - {x} for x, near in enumerate(self.beside)]
        apart: list[set[int]] = [set() for _ in self.names]
        for x, y in self.demands:
            if y not in self.beside[x]:
                apart[x].add(y)
                apart[y].add(x)
        return apart

    @functools.cached_property
    def structure(self) -> Structure:
        """All that a symmetry must keep. A check on three or more vertices keeps those fixed."""
        masks, directed = self.where.masks, self._graph.directed
        colours: list[Hashable] = [
            (label, np.packbits(masks[x]).tobytes() if x in masks else None)
            for x, label in enumerate(self.labels)
        ]
        forms: dict[tuple[int, int], frozenset[Hashable]] = {}
        if self.is_plain and not (self.where.checks or self._has_absent_edges):
            return Structure.of(colours, dict.fromkeys(self.arcs))
        for check in self.where.checks:
            if len(vertices := vertices_of(check)) > 2:
                colours = [x if x in vertices else colour for x, colour in enumerate(colours)]
            for x, y in itertools.permutations(vertices) if len(vertices) == 2 else ():
                form = form_of(check, {x: 0, y: 1}, directed)
                forms[x, y] = forms.get((x, y), frozenset()) | {form}
        pairs = {*self.demands, *(pair[::-1] for pair in self.demands), *forms}
        return Structure.of(colours, {x: (self.relation(*x), forms.get(x)) for x in pairs})

    @functools.cached_property
    def query_edges(self) -> list[list[QueryEdge]]:
        """For each of `edges`: one for each of its labels."""
        every = self.edge_labels.items()
        return [[QueryEdge(*x, y) for y in labels] or [QueryEdge(*x, None)] for x, labels in every]

    @functools.cached_property
    def before(self) -> list[int]:
        """For each vertex, a mask of the symmetric ones whose images come first."""
        return ordering_constraints(self.structure)

    @functools.cached_property
    def is_ambiguous(self) -> bool:
        """Whether two mappings that are no symmetry of each other might give one match."""
        mixed_vertices, mixed_edges = self._mixed
        mixed_edges |= bool(self.tests) and self._graph.multi_relational
        is_rich = self.where.masks or self.where.checks or self._has_absent_edges
        if not (mixed_vertices or mixed_edges or is_rich):
            return False

        def exclusive(x: int, y: int) -> Hashable:
            if (x, y) not in self.arcs or mixed_edges:
                return (x, y) in self.arcs
            return frozenset(test.label for test, outcome in self.demands[x, y] if outcome)

        links = {
            (x, y): (exclusive(x, y), exclusive(y, x))
            for x in range(self.size)
            for y in self.beside[x]
        }
        shape = Structure.of([ANY] * self.size if mixed_vertices else self.labels, links)
        return ordering_constraints(shape) != self.before

    @functools.cached_property
    def cycle_counts(self) -> Array:
        """A row for each vertex, as `count_cycles` gives them for the graph's."""
        joined = np.zeros((self.size, self.size), np.int64)
        for x, y in self.edges:
            joined[x, y] = joined[y, x] = 1
        shared = joined @ joined
        np.fill_diagonal(shared, 0)
        triangles, squares = (shared * joined).sum(axis=1), (shared * (shared - 1)).sum(axis=1)
        return np.column_stack([triangles, squares, shared.max(axis=1)])

    def demand(self, x: int, y: int) -> Demand:
        return (
            _ABSENT
            if self.induced and (x, y) not in self.arcs
            else self.demands.get((x, y), _NOTHING)
        )

    def relation(self, x: int, y: int) -> tuple[Demand, Demand]:
        return self.demand(x, y), self.demand(y, x)

    def fitting(self, x: int, vertices: Any) -> Any:
        """Which of these graph vertices have x's label, and pass its own conditions."""
        fits: Any = self.where.masks[x][vertices] if x in self.where.masks else True
        if self.labels[x] == ANY:
            return fits
        return self._graph.labels is not None and fits & (
            self._graph.labels[vertices] == self.labels[x]
        )

    def all_fitting(self, vertices: Array) -> Array:
        """The same, with a row for each query vertex."""
        wanted, labels = np.array(self.labels, np.int32)[:, None], self._graph.labels
        own = np.full(len(vertices), ANY, np.int32) if labels is None else labels[vertices]
        fits: Array = (wanted == own) | (wanted == ANY)
        for x, mask in self.where.masks.items():
            if type(x) is int:
                fits[x] &= mask[vertices]
        return fits

    def outcomes(self, test: Test, slots: Any) -> Any:
        graph = self._graph
        if test.rows >= 0 or (test.label >= 0 and graph.multi_relational):
            return self._by_slot(test)[slots]
        exists = True if graph.directions is None else graph.directions[slots] & 1 > 0
        if test.label == ANY:
            return exists
        return graph.edge_labels is not None and exists & (graph.edge_labels[slots] == test.label)

    def meets(self, demand: Demand, slots: Any) -> Any:
        met = np.ones(np.shape(slots), np.bool_)
        for test, outcome in demand:
            met &= self.outcomes(test, slots) == outcome
        return met

    def matched_edges(self, images: Sequence[int], directed: bool) -> list[tuple[int, int]]:
        pairs = [(images[x], images[y]) for x, y in self.edges]
        return pairs if directed else [(u, v) if u < v else (v, u) for u, v in pairs]

    def _by_slot(self, test: Test) -> Array:
        if test not in self._outcomes:
            index = self._graph.edge_rows()
            passes: Any = (
                self.row_masks[test.rows] if test.rows >= 0 else index.labels == test.label
            )
            so_far = np.concatenate([[0], np.cumsum(passes[index.rows])])
            self._outcomes[test] = np.diff(so_far[index.starts]) > 0
        return self._outcomes[test]

    def _demand_labels(self) -> list[int]:
        """Returns the code of each, and `ANY` for an edge with none."""
        every = []
        for (x, y), texts in self.edge_labels.items():
            codes = self._edge_codes(texts) if texts else []
            for code in codes:
                self._add_demand(x, y, Test(code), True)
            every += codes or [ANY]
        return every

    def _demand_rows(self) -> None:
        for edge in self.where.edges:
            mask = self.where.masks[edge]
            same = (n for n, other in enumerate(self.row_masks) if np.array_equal(mask, other))
            if (position := next(same, len(self.row_masks))) == len(self.row_masks):
                self.row_masks.append(mask)
            self._add_demand(edge.source, edge.target, Test(rows=position), True)

    def _forbid(self, absent: Sequence[tuple[int, int, str | None]]) -> None:
        self._has_absent_edges = bool(absent)
        for x, y, label in absent:
            if label is None or label in self._graph.edge_label_names:
                code = ANY if label is None else self._graph.edge_label_names.index(label)
                self._add_demand(x, y, Test(code), False)
            else:
                remark = f"The graph has no edge label {label!r}, so that forbids nothing."
                self.remarks += [remark] * (remark not in self.remarks)

    def _add_demand(self, x: int, y: int, test: Test, outcome: bool) -> None:
        for pair in [(x, y), (y, x)][: 1 if self._graph.directed else 2]:
            self.demands[pair] = self.demands.get(pair, _NOTHING) | {(test, outcome)}

    def _edge_codes(self, texts: Sequence[str | None]) -> list[int]:
        known = self._graph.edge_label_names
        codes = self._codes("edge", texts, known)
        return [ANY if code == 0 and len(known) == 1 else code for code in codes]

    def _hops_from(self, start: int) -> list[int]:
        hops, frontier = {start: 0}, [start]
        for x in frontier:
            fresh = [y for y in self.beside[x] if y not in hops]
            hops.update(dict.fromkeys(fresh, hops[x] + 1))
            frontier += fresh
        if len(hops) < self.size:
            apart = next(name for x, name in enumerate(self.names) if x not in hops)
            raise nuri.InputError(
                f"The query is not connected: no path joins {self.names[start]!r} and {apart!r}. "
                "Join them by edges that must be there, or search for each part alone."
            )
        return [hops[x] for x in range(self.size)]

    def _codes(self, kind: str, texts: Iterable[str | None], known: Sequence[str]) -> list[int]:
        texts = list(texts)
        codes = [
            ANY if x in (None, "*") else known.index(x) if x in known else UNKNOWN for x in texts
        ]
        if UNKNOWN in codes:
            self.problems.append(unknown_label(self._graph, kind, str(texts[codes.index(UNKNOWN)])))
        return codes
