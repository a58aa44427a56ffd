"""From conditions to the tables that the kernels check."""

from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.conditions import NO_VALUE, Comparison, Condition, Mask
from nuri_core.plugin import Array

from ._layout import FAILED, PASSED, Checks, masks_of
from ._query import Query
from ._where import ACCEPTS, QueryEdge, vertices_of

_EMPTY: Any = np.empty(0, np.int64)
_NO_CHECKS = Checks(0, *[_EMPTY] * 10, most_rows=0, stopped=_EMPTY)  # type: ignore[misc]
_MAX_LINKED_EDGES = 63


def make_checks(graph: nuri.Graph, query: Query, vertices: Array, slots: Array) -> Checks:
    """`vertices` and `slots` are the whole graph's, for each rank and each slot of the kernel's."""
    where = query.where
    if not where.checks:
        return _NO_CHECKS
    if len(where.linked_edges) > _MAX_LINKED_EDGES:
        raise nuri.InputError(f"--where may compare at most {_MAX_LINKED_EDGES} edges.")
    tables, starts, ends, rows = _Tables(query, vertices), _EMPTY, _EMPTY, _EMPTY
    firsts = [tables.add(check, PASSED, FAILED) for check in where.checks]
    edges = [
        (edge.source, edge.target, tables.operand(edge, where.masks[edge])[1], is_cut)
        for edge, is_cut in zip(where.linked_edges, where.cuts, strict=True)
    ]
    if edges:
        index = graph.edge_rows()
        starts, ends, rows = index.starts[slots], index.starts[slots + 1], index.rows
    return Checks(
        total=len(firsts),
        needs=masks_of(map(vertices_of, where.checks)),
        uses=masks_of(map(where.edges_of, where.checks)),
        depends=masks_of(where.dependencies),
        firsts=np.array(firsts),
        tests=np.array(tables.tests).ravel(),
        keys=np.concatenate(tables.keys, dtype=np.int64),
        edges=np.array(edges, np.int64).ravel(),
        row_starts=starts,
        row_ends=ends,
        rows=rows,
        most_rows=int((ends - starts).max(initial=0)),
        stopped=np.zeros(1, np.int64),
    )


class _Tables:
    def __init__(self, query: Query, vertices: Array) -> None:
        self._query, self._vertices = query, vertices
        self.tests: list[tuple[int, ...]] = []
        self.keys: list[Array] = []

    def add(self, condition: Condition, if_true: int, if_false: int) -> int:
        """Returns its first test."""
        if isinstance(condition, Mask):  # equal to itself, unless it has no value
            own = self.operand(condition.subject, np.where(condition.passes, 0, NO_VALUE))
            self.tests.append((*own, *own, _bits("=="), if_true, if_false))
        elif isinstance(condition, Comparison):
            left, right = map(self.operand, condition.subjects, condition.keys)
            self.tests.append((*left, *right, _bits(condition.operator), if_true, if_false))
        elif condition.word == "not":
            return self.add(condition.parts[0], if_false, if_true)
        else:
            for part in reversed(condition.parts):
                first = self.add(part, if_true, if_false)
                if_true, if_false = (
                    (first, if_false) if condition.word == "and" else (if_true, first)
                )
            return first
        return len(self.tests) - 1

    def operand(self, subject: Any, keys: Array) -> tuple[int, int]:
        """Its number, and where its keys start."""
        start, is_edge = sum(map(len, self.keys)), type(subject) is QueryEdge
        self.keys.append(keys if is_edge else keys[self._vertices])
        edges = self._query.where.linked_edges
        return self._query.size + edges.index(subject) if is_edge else subject, start


def _bits(operator: str) -> int:
    return sum(accepts << place for place, accepts in enumerate(ACCEPTS[operator]))
