"""The conditions of `--where`, sorted by when they can be checked.

A *subject* is a query vertex, or a `QueryEdge`, which is bound to one row of the graph's edges.
"""

import functools
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.conditions import NO_VALUE, Comparison, Condition, Mask, parse_conditions
from nuri_core.plugin import Array

# For each operator, whether it accepts less, equal and greater.
ACCEPTS = {
    **{"<": (1, 0, 0), "<=": (1, 1, 0), "==": (0, 1, 0)},
    **{"!=": (1, 0, 1), ">=": (0, 1, 1), ">": (0, 0, 1)},
}
_FEW_BINDINGS = 10_000


class QueryEdge(NamedTuple):
    source: int
    target: int
    label: str | None


class Where:
    def __init__(self, texts: Sequence[str], query: nuri.Graph, graph: nuri.Graph) -> None:
        self._query, self._graph = query, graph
        self._kept: dict[tuple[int, ...], dict[Any, int] | None] = {}
        parts = parse_conditions(texts, "--where", graph, self._subject)
        # What speaks of one subject narrows its candidates. The rest is checked during the search.
        self.masks: dict[Any, Array] = {x.subject: x.passes for x in parts if isinstance(x, Mask)}
        self.checks = [x for x in parts if not isinstance(x, Mask)]
        mentioned = dict.fromkeys(each for check in self.checks for each in subjects_of(check))
        self.linked_edges = [each for each in mentioned if isinstance(each, QueryEdge)]
        self.edges = [x for x in dict.fromkeys([*mentioned, *self.masks]) if type(x) is QueryEdge]
        for edge in self.edges:
            self.masks[edge] = self.masks.get(edge, True) & self._with_label(edge.label)

    def edges_of(self, check: Condition) -> set[int]:
        return {self.linked_edges.index(x) for x in subjects_of(check) if type(x) is QueryEdge}

    @functools.cached_property
    def dependencies(self) -> list[set[int]]:
        """For each check: its vertices, and those of the checks that shared edges join it to."""
        groups = [(self.edges_of(check), vertices_of(check)) for check in self.checks]
        for edge in range(len(self.linked_edges)):
            edges, vertices = zip(*(each for each in groups if edge in each[0]), strict=True)
            merged = set().union(*edges), set().union(*vertices)
            groups = [merged if edge in each[0] else each for each in groups]
        return [vertices for _, vertices in groups]

    @functools.cached_property
    def most_rows(self) -> int:
        """Of one pair, if there are rows to bind."""
        return int(np.diff(self._graph.edge_rows().starts).max(initial=0)) if self.edges else 0

    @property
    def binds_slowly(self) -> bool:
        """Whether there can be more ways to choose one match's rows than a step has time for."""
        return bool(self.most_rows ** len(self.linked_edges) > _FEW_BINDINGS)

    @functools.cached_property
    def cuts(self) -> list[bool]:
        """For each linked edge: whether what can follow its row owes nothing to earlier rows."""
        spans = [(min(x), max(x)) for x in map(self.edges_of, self.checks) if x]
        return [not any(a < e < b for a, b in spans) for e in range(len(self.linked_edges))]

    def rows_of(self, edge: QueryEdge, images: Sequence[int]) -> Array:
        """Those that it could be bound to, as far as its own conditions say."""
        index = self._graph.edge_rows()
        rows = index.at(self._graph.slot(images[edge.source], images[edge.target]))
        if edge in self.masks:
            return rows[self.masks[edge][rows]]
        if edge.label is None or index.labels is None:
            return rows
        return rows[index.labels[rows] == self._code(edge.label)]  # type: ignore[no-any-return]

    def binding(self, images: Sequence[int]) -> dict[Any, int] | None:
        """A value for each subject, with which every check passes; or None."""
        if self._kept and (kept := self._kept.get(tuple(images))):
            return kept
        values: dict[Any, Any] = dict(enumerate(images))
        if not all(_holds(check, values) for check in self._due[-1]):
            return None
        choices = [self.rows_of(edge, images) for edge in self.linked_edges]
        failed: set[tuple[int, int]] = set()

        def bind(position: int) -> bool:
            if position == len(choices):
                return True
            edge, rows = self.linked_edges[position], choices[position]
            for check in self._due[position]:
                rows = rows[_holds(check, {**values, edge: rows})]
            for values[edge] in rows.tolist():
                if (position, values[edge]) not in failed and bind(position + 1):
                    return True
                failed.update([(position, values[edge])] * self.cuts[position])
            return False

        return values if bind(0) else None

    def keep_binding(self, images: tuple[int, ...]) -> None:
        self._kept[images] = self.binding(images)

    @functools.cached_property
    def _due(self) -> dict[int, list[Condition]]:
        """The checks by the position of their last linked edge, or -1."""
        due: dict[int, list[Condition]] = {x: [] for x in range(-1, len(self.linked_edges))}
        for check in self.checks:
            due[max(self.edges_of(check), default=-1)].append(check)
        return due

    def _with_label(self, label: str | None) -> Any:
        labels = self._graph.edge_rows().labels
        if label is None or labels is None:
            return np.ones(self._graph.edge_rows().total, np.bool_)
        return labels == self._code(label)

    def _code(self, label: str) -> int:
        known = self._graph.edge_label_names
        return known.index(label) if label in known else -1

    def _subject(self, *names: str) -> Hashable:
        query, known = self._query, [str(name) for name in self._query.names]
        for name in names[:2]:
            if name not in known:
                raise nuri.InputError(
                    f"The query has no vertex {name!r}. Its own are: {', '.join(known)}. "
                    f"Write an attribute as {known[0]}.NAME, and put text in quotes."
                )
        if len(names) == 1:
            return known.index(names[0])
        x, y = map(known.index, names[:2])
        if not query.has_edge(x, y):
            hint = f"Write edge({names[1]}, {names[0]})." * query.has_edge(y, x) or "Add one."
            raise nuri.InputError(f"The query has no edge from {names[0]} to {names[1]}. {hint}")
        labels = asked_labels(query, self._graph, x, y)
        if (names[2] not in query.relations(x, y)) if names[2:] else len(labels) > 1:
            example = ", ".join([*names[:2], *(f'"{label}"' for label in labels[:1])])
            raise nuri.InputError(
                f"That pair has the labels: {', '.join(labels) or 'none'}. Write edge({example})."
            )
        label = next((each for each in (*names[2:], *labels) if each in labels), None)
        return QueryEdge(*((x, y) if query.directed else sorted((x, y))), label)  # type: ignore[call-arg]


def asked_labels(query: nuri.Graph, graph: nuri.Graph, x: int, y: int) -> list[str]:
    """v/e files write 0 where they mean no label."""
    names = query.edge_label_names
    has_none = names in ((), ("*",)) or (graph.edge_labels is None and names == ("0",))
    return [] if has_none else [label for label in query.relations(x, y) if label != "*"]


def subjects_of(condition: Condition) -> Iterator[Any]:
    if isinstance(condition, Mask):
        yield condition.subject
    elif isinstance(condition, Comparison):
        yield from condition.subjects
    else:
        for part in condition.parts:
            yield from subjects_of(part)


def vertices_of(condition: Condition) -> set[int]:
    """The query vertices that must be placed before it can be checked."""
    return {
        x
        for each in subjects_of(condition)
        for x in (each[:2] if type(each) is QueryEdge else [each])
    }


def form_of(condition: Condition, roles: Mapping[int, int], directed: bool) -> Hashable:
    """Equal for two conditions that say the same of vertices in the same roles."""

    def subject(each: Any) -> str:
        if type(each) is not QueryEdge:
            return str(roles[each])
        return f"{roles[each.source] * directed} {each.label!r}"

    if isinstance(condition, Mask):
        return subject(condition.subject), np.packbits(condition.passes).tobytes()
    if isinstance(condition, Comparison):
        sides = list(zip(map(subject, condition.subjects), condition.attributes, strict=True))
        accepts = ACCEPTS[condition.operator]
        return min((*sides, accepts), (*sides[::-1], accepts[::-1]))
    return condition.word, frozenset(form_of(part, roles, directed) for part in condition.parts)


def _holds(condition: Condition, values: Mapping[Any, Any]) -> Any:
    if isinstance(condition, Mask):
        return condition.passes[values[condition.subject]]
    if isinstance(condition, Comparison):
        a, b = (keys[values[x]] for keys, x in zip(condition.keys, condition.subjects, strict=True))
        accepts = np.array(ACCEPTS[condition.operator], np.bool_)
        return accepts[(a >= b) * 1 + (a > b)] & (a != NO_VALUE) & (b != NO_VALUE)
    parts = [_holds(part, values) for part in condition.parts]
    if condition.word == "not":
        return ~parts[0]
    return functools.reduce(operator.and_ if condition.word == "and" else operator.or_, parts)
