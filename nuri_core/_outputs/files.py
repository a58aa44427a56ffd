"""Results as files: JSON, CSV, and whatever a plugin adds."""

import csv
import io
import json
from pathlib import Path
from typing import Any, Protocol

from .._atomic import replacing
from .._errors import NuriError
from .._results import Result, Results
from .._tally import Tally
from .._text import plain


class Output(Protocol):
    """A kind of file that `-o` can write."""

    def render(self, results: Results) -> bytes: ...


class JsonOutput:
    def render(self, results: Results) -> bytes:
        return json.dumps(results.to_dict(), allow_nan=False).encode() + b"\n"


class CsvOutput:
    """One row for each vertex of each result."""

    def render(self, results: Results) -> bytes:
        rows = [row for result in results for row in _rows(results, result)]
        columns = ["rank", "score", "vertex", *(name for row in rows for name in row), "status"]
        text = io.StringIO()
        writer = csv.DictWriter(text, list(dict.fromkeys(columns)))
        writer.writeheader()
        writer.writerows({name: safe_cell(value) for name, value in row.items()} for row in rows)
        # Without the byte-order mark, Excel reads UTF-8 as a Windows code page.
        return text.getvalue().encode("utf-8-sig", "backslashreplace")


def write_output(output: Output, path: Path, results: Results) -> None:
    try:
        content = output.render(results)
    except NuriError:
        raise
    except Exception as error:
        raise NuriError(f"Cannot write {path}: its output failed ({error!r}).") from error
    with replacing(path) as file:
        file.write(content)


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
    for row, role in zip(rows, data.get("mapping", ()), strict=False):
        row["query_vertex"] = role
    for name, cells in _shown_by_vertex(result).items():
        for row, cell in zip(rows, cells, strict=True):
            row[f"vertex {name}" if row.get(name, cell) != cell or name in shared else name] = cell
    return rows


def _shown_by_vertex(result: Result) -> dict[str, list[Any]]:
    """An edge's value is on the row of its first end, after the name of its other."""
    shown = result._shown()
    columns = dict(shown.get("attributes", {}))
    for name, values in shown.get("edge_attributes", {}).items():
        cells: dict[int, list[str]] = {vertex: [] for vertex in result.vertex_numbers}
        for (u, v), value in zip(result.edge_numbers, values, strict=True):
            cells[u].append(
                f"{result._graph.name(v)}: {json.dumps(plain(value), ensure_ascii=False)}"
            )
        columns[f"edge {name}"] = ["; ".join(cell) for cell in cells.values()]
    return columns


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


def tally_json(tally: Tally) -> bytes:
    return json.dumps(tally.to_dict(), allow_nan=False).encode() + b"\n"


def tally_csv(tally: Tally) -> bytes:
    """One row for each score; or just one, with no score."""
    text = io.StringIO()
    counts = (tally.by_score or {None: tally.total}).items()
    rows = [(safe_cell(plain(score)), count, tally.status) for score, count in counts]
    csv.writer(text).writerows([("score", "count", "status"), *rows])
    return text.getvalue().encode("utf-8-sig", "backslashreplace")
