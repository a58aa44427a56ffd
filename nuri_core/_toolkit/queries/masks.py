"""Which vertices and rows a query's vertices and edges can stand for."""

import hashlib
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.notes import note
from ..._base.types import Array
from ..._graph.graph import Graph
from ..patterns.label_hint import label_hint

_SHOWN = 8


def unknown_label(graph: Graph, kind: str, label: str) -> str:
    """A note for a query that asks for a vertex or edge label which the graph lacks.

    Examples
    --------
    >>> unknown_label(nuri.Graph([(0, 1)], labels=["x", "y"]), "vertex", "z")
    "The graph has no vertex label 'z'. Its own are: x, y."
    """
    known = graph.label_names if kind == "vertex" else graph.edge_label_names
    remedy = (
        "Give some with --labels, or choose a column with --label-column"
        if kind == "vertex"
        else "Pass --ignore-edge-labels"
    )
    own = f" Its own are: {', '.join(known[:_SHOWN])}{'...' * (len(known) > _SHOWN)}."
    hint = label_hint(graph, kind, label)
    if kind == "edge" and re.search(r"\d\.\.+\d", label):
        hint += " A range of hops is written -[*1..3]-."
    rest = own + hint if known else f" It has none at all.{hint or f' {remedy}.'}"
    return f"The graph has no {kind} label {label!r}.{rest}"


class Masks:
    """Equal masks are one object, so that a plugin can tell so by identity. None passes all."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._by_content: dict[bytes, Array] = {}
        self._made: dict[Any, tuple[Array | None, Any]] = {}  # with what its key's ids refer to

    def of_labels(self, kind: str, labels: Sequence[str]) -> Array | None:
        if labels and (key := (kind, *labels)) not in self._made:
            self._made[key] = self._labelled(kind, labels), None
        return self._made[kind, *labels][0] if labels else None

    def present(self, missing: Array) -> Array | None:
        if (key := ("present", id(missing))) not in self._made:
            self._made[key] = self._single(~missing), missing
        return self._made[key][0]

    def both(self, first: Array | None, second: Array | None) -> Array | None:
        if second is None:
            return first
        if (key := (id(first), id(second))) not in self._made:
            self._made[key] = self._single(second if first is None else first & second), second
        return self._made[key][0]

    def _single(self, mask: Array) -> Array | None:
        digest = hashlib.sha256(np.packbits(mask).tobytes() + str(len(mask)).encode()).digest()
        return None if mask.all() else self._by_content.setdefault(digest, mask)

    def _labelled(self, kind: str, labels: Sequence[str]) -> Array | None:
        graph = self._graph
        known = graph.label_names if kind == "vertex" else graph.edge_label_names
        for label in labels:
            if label not in known:
                note(unknown_label(graph, kind, label))
        if kind == "vertex":
            codes, total = graph.labels, graph.vertex_count
        else:
            table = graph._columns.rows_as_read()
            codes, total = None if table.labels is None else table.labels.codes, len(table.sources)
        wanted = np.array([name in labels for name in known], np.bool_)
        return self._single(wanted[codes] if known else np.zeros(total, np.bool_))
