"""Rankings, tallies and streams as CSV, which a spreadsheet opens safely."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..._base.text import plain
from ..._base.types import Array
from ..._engine.results import Result, Results
from ..._engine.rows import RowJoiner
from ..._engine.tally import Tally

_TITLES = ("pattern", "key")
_MARK = "\ufeff"  # without it, Excel reads UTF-8 as a Windows code page


class CsvOutput:
    is_linear = True

    def render(self, results: Results) -> bytes:
        """One row for each vertex of each result, and one for a result that has none."""
        rows = [row for result in results for row in _rows(results, result)]
        names = ["rank", "score", "vertex", *(name for row in rows for name in row), "status"]
        columns = list(dict.fromkeys(names))
        return _file([columns, *([row.get(name) for name in columns] for row in rows)])

    def render_tally(self, tally: Tally) -> bytes:
        """One row for each score; or just one, with no score."""
        counts = (tally.by_score or {None: tally.total}).items()
        rows = [(plain(score), count, tally.status) for score, count in counts]
        return _file([("score", "count", "status"), *rows])

    def heading(self, first: Result) -> str:
        """A stream has a column for each role. With none, its vertices are one JSON list."""
        self._roles, graph = first._roles(), first._graph
        name = _cell if self._roles else _item
        self._join = RowJoiner(graph.vertex_count, lambda vertex: name(graph.name(vertex)))
        titles = [x for x in _TITLES if x in first._description.fields]
        shown = [name for columns in first._shown().values() for name in columns]
        return _MARK + _text([["score", *titles, *(self._roles or ["vertices"]), *shown]])

    def line(self, result: Result) -> str:
        fields, names = result._description.fields, plain(result.vertices)
        titles = [plain(fields[x]) for x in _TITLES if x in fields]
        shown = [plain(x) for columns in result._shown().values() for x in columns.values()]
        return _text([[plain(result.score), *titles, *(names if self._roles else [names]), *shown]])

    def _lines(self, vertices: Array, scores: list[Any], codes: Array) -> str:
        gap, start, end = (",", "", "") if self._roles else (", ", '"[', ']"')
        openings = np.array([f"{_cell(x)},{start}" for x in scores], dtype=object)
        return self._join(vertices, openings[codes], [gap] * (vertices.shape[1] - 1), f"{end}\r\n")


def _rows(results: Results, result: Result) -> list[dict[str, Any]]:
    data = result.to_dict()
    shared = {name: value for name, value in data.items() if not isinstance(value, list | dict)}
    shared.update(score=data["score"], status=results.status)
    if "key" in data:
        shared["key"] = data["key"]
    rows = [{**shared, "vertex": name} for name in data["vertices"]]
    if results.graph.labels is not None:
        for row, vertex in zip(rows, result.vertex_numbers, strict=True):
            row["label"] = results.graph.label(vertex)
    for row, role in zip(rows, map(str, result._roles()), strict=False):
        row["query_vertex"] = role
    columns: dict[str, Any] = result._shown().get("attributes", {})
    for name, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            row[f"vertex {name}" if row.get(name, cell) != cell or name in shared else name] = cell
    return (rows or [shared]) + [{**shared, **row} for row in _edge_rows(result)]


def _edge_rows(result: Result) -> Iterator[dict[str, Any]]:
    """If `--show` names a column of edges: a row for each row of each edge."""
    columns: dict[str, Any] = result._shown().get("edge_attributes", {})
    name = result._graph.name
    for position, (u, v) in enumerate(result.edge_numbers if columns else ()):
        cells = {f"edge {key}": values[position] for key, values in columns.items()}
        repeats = max(len(cell) if isinstance(cell, list) else 1 for cell in cells.values())
        for row in range(repeats):
            own = {key: x[row] if isinstance(x, list) else x for key, x in cells.items()}
            yield {"edge from": plain(name(u)), "edge to": plain(name(v)), **own}


def safe_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks text.

    Examples
    --------
    >>> safe_cell("=1+1"), safe_cell(-2)
    ("'=1+1", -2)
    """
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky or str(value).startswith(("\t", "\r")) else value


def _text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(safe_cell, row) for row in rows)
    return text.getvalue()


def _file(rows: Iterable[Sequence[Any]]) -> bytes:
    return (_MARK + _text(rows)).encode(errors="backslashreplace")


def _cell(value: Any) -> str:
    return str(value) if type(value) is int else _text([[plain(value)]]).removesuffix("\r\n")


def _item(name: Any) -> str:
    return json.dumps(plain(name), ensure_ascii=False).replace('"', '""')
