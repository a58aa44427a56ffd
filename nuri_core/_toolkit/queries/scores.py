"""A score as a kernel ranks it: by a whole number, its *key*, of which the greatest is best."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array, Lowest
from ..._graph.graph import Graph
from ..expressions.arithmetic import Arithmetic, Quantity, whole_or_float
from ..expressions.terms import Column, Term, float_keys
from .shapes import Shape

SCORE_WORDS = ("degree", "vertex-weight", "edge-weight")
_EXACT_IN_FLOATS = 2**50
_ROUNDING = 2.0**-42  # of the terms' magnitude: more than a thousand operations can lose
_MODERATE = 1e100


class Scale(NamedTuple):
    """Between keys, and scores as the engine ranks them.

    Examples
    --------
    >>> Scale(is_float=False, units=100, lowest=False).score(135574)
    1355.74
    """

    is_float: bool
    units: int  # of a whole key, in one of the score
    lowest: bool

    def score(self, key: int) -> Any:
        return self.of_number(self.number(key))

    def number(self, key: int) -> Any:
        """What a key stands for, before its units and its sign are applied."""
        if not self.is_float:
            return key
        size = float(np.int64(abs(key)).view(np.float64))
        return -size if key < 0 else size

    def of_number(self, number: Any) -> Any:
        value = 0 - number if self.lowest else number
        value = value if self.units == 1 else value / self.units
        return Lowest(value) if self.lowest else value

    def key(self, score: Any) -> int:
        value = -score.score if self.lowest else score
        if self.is_float:
            return int(float_keys(value))
        key: int = round(value * self.units)
        return key if self.units == 1 else key - (abs(key) >> 50)  # a float may have rounded up


class Linear(NamedTuple):
    """A score that is at most `constant` plus a gain for each subject, with room for rounding."""

    gains: dict[Hashable, Array]
    constant: float


def ranking_terms(
    scores: Sequence[Quantity], lowest: bool, arithmetic: Arithmetic
) -> tuple[list[Term], Scale]:
    """The scores of a query's shapes, all on one scale."""
    scales = {x.scale for x in scores}
    is_float = len(scales) > 1 or any(
        x.term.is_float or (x.scale > 1 and max(map(abs, x.span)) > _EXACT_IN_FLOATS)
        for x in scores
    )
    terms = [arithmetic.as_float(x) if is_float else x.term for x in scores]
    if lowest:
        terms = [arithmetic.operation("negate", term) for term in terms]
    return terms, Scale(is_float, 1 if is_float else scales.pop(), lowest)


def linear_form(score: Term, arithmetic: Arithmetic) -> Linear | None:
    """None unless it is a sum of terms, each of one subject."""
    leaves: list[tuple[float, Term]] = []
    pending = [(1.0, score)]
    while pending:
        factor, term = pending.pop()
        if not 1 / _MODERATE < abs(factor) < _MODERATE:
            return None
        if term.column is not None:
            if term.subject is None and term.constant is None:  # it is missing
                return None
            leaves.append((factor, term))
        elif (factors := _factors(term)) is None:
            return None
        else:
            pending += [
                (factor * x, part) for x, part in zip(factors, term.parts, strict=True) if x
            ]
    sizes = [max(map(abs, x.column.span)) for _, x in leaves if x.column]
    if max(sizes) > _MODERATE:
        return None
    by_subject: dict[Hashable, list[tuple[float, Any]]] = {None: []}
    for factor, leaf in leaves:
        by_subject.setdefault(leaf.subject, []).append((factor, leaf.column))
    sums = {x: _weighted(tuple(parts), arithmetic) for x, parts in by_subject.items()}
    magnitude = sum(abs(factor) * size for (factor, _), size in zip(leaves, sizes, strict=True))
    return Linear(sums, float(sums.pop(None)) + magnitude * _ROUNDING + _MODERATE**-2)


def _factors(term: Term) -> list[float] | None:
    """By which it multiplies its parts, before it adds them up."""
    first, last = term.parts[0].constant, term.parts[-1].constant
    if term.operator in ("+", "sum", "float"):
        return [1.0] * len(term.parts)
    if term.operator in ("-", "negate"):
        return [1.0, -1.0][-len(term.parts) :]
    if term.operator == "*" and first:
        return [0.0, first]
    if term.operator in ("*", "/") and last:
        return [last if term.operator == "*" else 1 / last, 0.0]
    return None


def _weighted(parts: tuple[tuple[float, Column], ...], arithmetic: Arithmetic) -> Array:
    def make() -> Column:
        return Column(np.asarray(sum(x * column.data for x, column in parts)), np.asarray(False))

    return arithmetic.column(("weighted", parts), make).data


def word_score(word: str, graph: Graph, shape: Shape, arithmetic: Arithmetic) -> Quantity:
    """One of the `SCORE_WORDS`."""
    if word == "edge-weight":
        pairs: dict[Hashable, list[Any]] = {}
        for edge in shape.edges:
            pairs.setdefault(edge[1:3] if graph.directed else frozenset(edge[1:3]), []).append(edge)
        asked = {x[0].subject: {y for edge in x for y in edge.labels} for x in pairs.values()}
        labels = {x: tuple(sorted(y)) * graph.multi_relational for x, y in asked.items()}
        columns = {x: _by_row(graph, y, arithmetic) for x, y in labels.items()}
    elif (values := graph.degrees if word == "degree" else graph.weights) is None:
        raise InputError("--score vertex-weight needs weights. Give them with --weights.")
    else:
        columns = dict.fromkeys(shape.vertices, arithmetic.column(word, lambda: Column.of(values)))
    return arithmetic.total([whole_or_float(Term.leaf(y, x)) for x, y in columns.items()])


def _by_row(graph: Graph, labels: tuple[str, ...], arithmetic: Arithmetic) -> Column:
    def make() -> Column:
        weights = np.zeros((index := graph.edge_rows()).total)
        weights[index.rows] = pair_weights(graph, labels)[index.slots()]
        return Column.of(weights)

    return arithmetic.column(("edge-weight", labels), make)


def pair_weights(graph: Graph, labels: Sequence[str] = ()) -> Array:
    """What `--score edge-weight` adds for each slot, by its rows with one of any `labels`.

    A v/e file's third column counts as weights if it is numbers.

    Examples
    --------
    >>> pair_weights(nuri.Graph([(0, 1, 2.5)])).tolist()
    [2.5, 2.5]
    """
    if graph.edge_weights is not None:
        return graph.relation_weights(*labels) if labels else graph.edge_weights
    try:
        numbers = np.array(graph.edge_label_names, dtype=np.float64)
    except ValueError:
        numbers = np.empty(0)
    if graph.edge_labels is None or not len(numbers) or not np.isfinite(numbers).all():
        raise InputError(
            "--score edge-weight needs edge weights, and the graph has none. Add a column of "
            "them, or name one with --edge-weight-column."
        )
    graph.require_single_edge_labels()
    return numbers[graph.edge_labels]
