"""Results as lines of text, a step's worth at a time."""

import csv
import io
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._engine.rows import ResultRows
from .._graph.graph import Graph
from .._results import Result
from .._text import plain, printable, score_text
from .._types import Array
from .files import safe_cell
from .table import items_of, name_text, whole_lines

_TITLES = ("pattern", "key")


class JsonLines:
    def heading(self, first: Result) -> str:
        return ""

    def line(self, result: Result) -> str:
        return json.dumps(result.to_dict(), allow_nan=False) + "\n"


class _Delimited(JsonLines):
    """Lines that `lines` can also make from arrays, with no Python loop over the results."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._names = np.full(graph.vertex_count + 1, "", dtype=object)  # the last is for padding
        self._named = np.zeros(graph.vertex_count + 1, np.bool_)
        self._named[-1] = True

    def lines(self, rows: ResultRows, scores: list[Any], codes: Array, first: Result) -> str:
        raise NotImplementedError

    def _joined(
        self,
        vertices: Array,
        openings: Array,
        gaps: Sequence[str],
        closing: str,
        name: Callable[[Any], str],
    ) -> str:
        """Each row is its opening, its names with `gaps` between them, and `closing`."""
        for vertex in np.unique(vertices[~self._named[vertices]]).tolist():
            self._names[vertex], self._named[vertex] = name(self._graph.name(vertex)), True
        cells = np.empty((len(vertices), 2 * vertices.shape[1] + 1), dtype=object)
        cells[:, 0], cells[:, 1::2], cells[:, -1] = openings, self._names[vertices], closing
        cells[:, 2:-1:2] = np.array(gaps, dtype=object)
        cells[:, 2:-1:2][vertices[:, 1:] < 0] = ""
        return "".join(cells.ravel().tolist())


class TextLines(_Delimited):
    """The score, a tab, and the result as the table shows it."""

    def line(self, result: Result) -> str:
        cells = score_text(result.score), *whole_lines(result), ", ".join(items_of(result))
        return "\t".join(cells) + "\n"

    def lines(self, rows: ResultRows, scores: list[Any], codes: Array, first: Result) -> str:
        roles = [f"{printable(x)}=" for x in _roles(first)] or [""] * rows.vertices.shape[1]
        openings = np.array([f"{score_text(x)}\t{roles[0]}" for x in scores], dtype=object)
        gaps = [f", {role}" for role in roles[1:]]
        return self._joined(rows.vertices, openings[codes], gaps, "\n", name_text)


class CsvLines(_Delimited):
    """A match has a column for each query vertex. Others have their vertices as a JSON list."""

    def heading(self, first: Result) -> str:
        titles = [x for x in _TITLES if x in first._description.fields]
        shown = [name for columns in first._shown().values() for name in columns]
        return f"\ufeff{_csv(['score', *titles, *(_roles(first) or ['vertices']), *shown])}\r\n"

    def line(self, result: Result) -> str:
        fields, names = result._description.fields, plain(result.vertices)
        titles = [plain(fields[x]) for x in _TITLES if x in fields]
        shown = [plain(x) for columns in result._shown().values() for x in columns.values()]
        cells = plain(result.score), *titles, *(names if _roles(result) else [names]), *shown
        return f"{_csv(cells)}\r\n"

    def lines(self, rows: ResultRows, scores: list[Any], codes: Array, first: Result) -> str:
        gap, start, end, name = (",", "", "", _cell) if _roles(first) else (", ", '"[', ']"', _item)
        openings = np.array([f"{_cell(x)},{start}" for x in scores], dtype=object)
        gaps = [gap] * (rows.vertices.shape[1] - 1)
        return self._joined(rows.vertices, openings[codes], gaps, f"{end}\r\n", name)


def _roles(result: Result) -> list[Any]:
    mapping = result._description.fields.get("mapping")
    fits = isinstance(mapping, dict) and len(mapping) == len(result._description.vertices)
    return list(mapping) if mapping and fits else []


def _csv(cells: Sequence[Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(map(safe_cell, cells))
    return text.getvalue().removesuffix("\r\n")


def _cell(value: Any) -> str:
    return str(value) if type(value) is int else _csv([plain(value)])


def _item(name: Any) -> str:
    return json.dumps(plain(name), ensure_ascii=False).replace('"', '""')
