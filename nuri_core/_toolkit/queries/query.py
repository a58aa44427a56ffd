"""A query in terms of the graph's own labels and attributes."""

import contextlib
import functools
from collections.abc import Hashable, Sequence
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError, counted, did_you_mean, listing
from ..._base.notes import note
from ..._base.types import Array
from ..._engine.expansion import Description, Search
from ..._graph.graph import Graph
from ..expressions.arithmetic import Arithmetic, Quantity
from ..expressions.expression import Expression
from ..expressions.ordering import NO_VALUE
from ..expressions.scopes import MatchScope
from ..expressions.syntax import Call, ExpressionError, Parser, Reference, Test, walk
from ..expressions.terms import Column, Term
from ..expressions.tree import Comparison, Mask, conjuncts
from ..patterns.edges import WILDCARD
from .masks import Masks
from .scores import SCORE_WORDS, Linear, linear_form, ranking_terms, word_score
from .shapes import EdgeSubject, Shape, check_connected, implied_edges, shapes_of, written_edges
from .variant import Variant, described

AGGREGATES = ("count", "sum", "best", "any")


def is_plain(query: Graph, where: Sequence[str]) -> bool:
    """Whether a graph holds all that the query says, and `parse_conditions` takes `where`.

    Examples
    --------
    >>> is_plain(nuri.Graph([("a", "b")]), ["a.age - b.age < 5"])
    False
    """
    with contextlib.suppress(ExpressionError):  # which is for whoever builds it to report
        for test in (x for text in where for x in walk(Parser(text).parse()) if type(x) is Test):
            parts = list(walk(test))
            subjects = {x.owners or (x.name,) for x in parts if type(x) is Reference}
            is_joint = len(subjects) > 1 or subjects & {("edges",), ("vertices",)}
            if is_joint and any(type(x) is Call for x in parts):
                return False
    return all(edge.is_plain(query.directed) for edge in query._written_edges)


@attrs.define(kw_only=True, slots=False)
class Query:
    """A query with its conditions, its score and its groups, as fixed `variants`.

    Examples
    --------
    >>> from nuri_core.plugin import Search
    >>> graph, settings = nuri.Graph([(0, 1)]), type("Settings", (), {"count": 0, "disjoint": 0})
    >>> query = Query(search=Search(graph, None, settings), query=nuri.Graph([("a", "b")]))
    >>> [variant.edges for variant in query.variants]
    [[(0, 1)]]
    """

    search: Search
    query: Graph
    where: Sequence[str] = ()
    score: str | None = None  # an expression, or a word such as `degree`
    lowest: bool = False
    group_by: Sequence[str] = ()
    aggregate: str | None = None
    containing: Sequence[object] = ()
    oriented: bool = False  # whether each direction of an edge always needs a variant
    units: int = 1  # with no score: of the whole numbers that the plugin ranks by, in one
    of_rows: bool = False  # whether a result is its rows, so that edges may share a pair

    def __attrs_post_init__(self) -> None:
        self.graph = graph = self.search.graph
        self.names = [self.query.name(x) for x in range(self.query.vertex_count)]
        self.required = sorted(set(map(graph.number, self.containing)))
        self.groups = self._group_vertices()
        self.aggregate = self._chosen_aggregate()
        self.written = written_edges(self.query, graph)
        if self.of_rows and not self.query._written_edges:
            raise InputError("--query needs edges, in order, on one line, as in 'a -> b, b -> c'.")
        self._implied = {} if self.of_rows else implied_edges(self.written)
        kept = {n: x for n, x in enumerate(self.written) if n not in self._implied}
        is_tallied = self.aggregate in (None, "count", "sum") and not self.of_rows
        oriented = self.oriented or is_tallied
        size, distinct = len(self.names), not self.of_rows
        shapes = shapes_of(size, kept, graph.directed, distinct=distinct, oriented=oriented)
        check_connected(self.names, self.written)
        self.masks, self._arithmetic = Masks(graph), Arithmetic()
        scope = MatchScope(graph, self._subject, [x.name for x in self.written if x.name])
        parse = functools.partial(Expression, scope=scope, arithmetic=self._arithmetic)
        self._conditions = [parse(text, "--where") for text in self.where]
        is_word = self.score is None or self.score in SCORE_WORDS
        self._score = None if is_word else parse(self._checked_score(scope), "--score")
        scores = [self._score_of(shape) for shape in shapes]
        terms, self.scale = ranking_terms(scores, self.lowest, self._arithmetic)
        if self.score is None:
            self.scale = self.scale._replace(units=self.units)
        linear = [linear_form(term, self._arithmetic) for term in terms]
        linear = linear if all(linear) else [None] * len(terms)
        self.variants = list(map(self._variant, shapes, terms, linear))

    @property
    def is_scored(self) -> bool:
        """Whether the scores of matches are wanted."""
        return self.aggregate in (None, "sum", "best") and not self.search.settings.count

    @property
    def is_linear(self) -> bool:
        """Whether the variants' gains bound their scores."""
        return self.variants[0].constant is not None

    def distances(self) -> Array:
        """The hops from every vertex to each `required` one in turn; 255 beyond a match's reach."""
        graph, most = self.graph, max(variant.size for variant in self.variants)
        distances = np.full((len(self.required), graph.vertex_count), 255, np.uint8)
        for own, vertex in zip(distances, self.required, strict=True):
            own[vertex] = 0
            for hops in range(most):
                reached = graph.neighbors[np.repeat(own == hops, np.diff(graph.offsets))]
                own[reached[own[reached] == 255]] = hops + 1
        return distances.ravel()

    def describe(
        self, variant: Variant, images: Sequence[int], edges: Any, **fields: Any
    ) -> Description:
        """A match, with its `mapping`."""
        places = zip(self.names, variant.named, strict=True)
        mapping = {name: self.graph.name(images[x]) for name, x in places}
        return described(images, edges, mapping, fields, any(x.hops for x in self.written))

    def describe_group(self, images: Sequence[int]) -> Description:
        mapping = {
            self.names[x]: self.graph.name(v) for x, v in zip(self.groups, images, strict=True)
        }
        return Description(images, [], {"mapping": mapping})

    def _group_vertices(self) -> list[int]:
        known = list(map(str, self.names))
        names = [
            x for each in self.group_by for x in ([each] if each in known else each.split(","))
        ]
        for name in (names := [x if x in known else x.strip() for x in names]):
            if name not in known:
                raise InputError(
                    f"--group-by: the query has no vertex {name!r}. Its own are: {listing(known)}."
                )
        return list(dict.fromkeys(map(known.index, names)))

    def _chosen_aggregate(self) -> str | None:
        if not self.groups:
            if self.aggregate is not None:
                raise InputError("--aggregate scores groups. Add --group-by, as in --group-by a,b.")
            return None
        if self.search.settings.disjoint:
            raise InputError("--disjoint needs single subgraphs, and --group-by finds groups.")
        if self.aggregate in (None, "count", "any") and self.score not in (None, "degree"):
            note("Groups are ranked by --score only with --aggregate sum or --aggregate best.")
        return "any" if self.search.settings.count else self.aggregate or "count"

    def _checked_score(self, scope: MatchScope) -> str:
        text = str(self.score)
        if text.replace("-", "_").strip().isidentifier() and not scope.knows(text.strip()):
            raise InputError(
                f"--score must be one of {listing(SCORE_WORDS)}, or an expression such as "
                f"'sum(edges.amount)', not {text!r}.{did_you_mean(text, SCORE_WORDS)}"
            )
        return text

    def _score_of(self, shape: Shape) -> Quantity:
        if self._score is not None:
            score = self._score.quantity(_members(shape))
            is_summed = self.aggregate == "sum" and not score.is_date  # so decimals must be exact
            return self._arithmetic.total([score]) if is_summed else score
        if self.score is None:
            return self._arithmetic.number(0)
        return word_score(self.score, self.graph, shape, self._arithmetic)

    def _variant(self, shape: Shape, score: Term, linear: Linear | None) -> Variant:
        masks = self._label_masks(shape)
        checks = []
        for part in conjuncts([x.condition(_members(shape)) for x in self._conditions]):
            if isinstance(part, Mask):
                masks[part.subject] = self.masks.both(masks[part.subject], part.passes)
            elif (term := self._term(part)).constant != 1:
                checks.append(term)
        for leaf in score.leaves(but_under="coalesce"):
            masks[leaf.subject] = self._with_score(masks[leaf.subject], leaf)
        if linear and not self.is_scored:  # it cannot be missing, so nothing hangs on it
            score = self._arithmetic.constant(0)
        is_ranked = self.is_scored and self.score is not None
        named = {x for each in (*self._conditions, self._score) if each for x in each.singled_out}
        return Variant.of(shape, masks, checks, score, linear if is_ranked else None, named)

    def _label_masks(self, shape: Shape) -> dict[Hashable, Array | None]:
        masks: dict[Hashable, Array | None] = dict.fromkeys(shape.vertices)
        for x in range(len(self.names)):
            if (label := self.query.label(x)) not in (None, WILDCARD):
                masks[x] = self.masks.of_labels("vertex", [str(label)])
        return masks | {x.subject: self.masks.of_labels("edge", x.labels) for x in shape.edges}

    def _with_score(self, mask: Array | None, leaf: Term) -> Array | None:
        assert leaf.column is not None
        scored = self.masks.both(mask, self.masks.present(leaf.column.missing))
        if scored is not mask:
            lacking = int(np.count_nonzero(leaf.column.missing))
            is_edge = isinstance(leaf.subject, EdgeSubject)
            count = counted(lacking, *(["row"] if is_edge else ["vertex", "vertices"]))
            note(f"Matches whose score is missing are left out: it has no value for {count}.")
        return scored

    def _term(self, condition: Any) -> Term:
        arithmetic = self._arithmetic

        def leaf(array: Array, subject: Hashable) -> Term:
            made = functools.partial(Column.of, array, array == NO_VALUE)
            return Term.leaf(arithmetic.column(_ByIdentity(array), made), subject)

        if isinstance(condition, Term):
            return condition
        if isinstance(condition, Mask):
            return leaf(condition.passes, condition.subject)
        if isinstance(condition, Comparison):
            sides = map(Quantity, map(leaf, condition.keys, condition.subjects))
            return arithmetic.compare(condition.operator, *sides)
        parts = list(map(self._term, condition.parts))
        if condition.word == "not":
            return arithmetic.operation("not", *parts)
        return arithmetic.reduced("min" if condition.word == "and" else "max", parts)

    def _subject(self, *names: str) -> Hashable:
        known, edges = list(map(str, self.names)), [edge.name for edge in self.written]
        if len(names) == 1 and names[0] in edges:
            return EdgeSubject(edges.index(names[0]))
        for name in names[:2]:
            if name not in known:
                own = listing([*known, *filter(None, edges)], 64)
                raise InputError(
                    f"The query has no vertex or edge {name!r}. Its own are: {own}. "
                    f"Write an attribute as {known[0]}.NAME, and put text in quotes."
                )
        if len(names) == 1:
            return known.index(names[0])
        return self._edge_between(known.index(names[0]), known.index(names[1]), names)

    def _edge_between(self, x: int, y: int, names: Sequence[str]) -> EdgeSubject:
        found = [
            EdgeSubject(n, 0, edge.arrow == "<->" and edge.left == y)
            for n, edge in enumerate(self.written)
            if not edge.hops and n not in self._implied and {*names[2:]} <= {*edge.labels}
            if (edge[:2] == (x, y) and edge.arrow != "<-")
            or (edge[:2] == (y, x) and edge.arrow != "->")
        ]
        if len(found) != 1:
            problem = "several such edges" if found else "no such edge, outside a range"
            raise InputError(
                f"edge({', '.join(names)}): the query has {problem}. Name the one that you mean, "
                f"as in {names[0]} -[x:*]-{'>' * self.graph.directed} {names[1]}, and write x.NAME."
            )
        return found[0]


class _ByIdentity:
    """An array as a key, which keeps it alive."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def __hash__(self) -> int:
        return id(self.array)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.array is self.array


def _members(shape: Shape) -> dict[str, Sequence[Hashable]]:
    return {"vertices": shape.vertices, "edges": [edge.subject for edge in shape.edges]}
