"""Results as files: JSON, CSV, and whatever a plugin adds."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

from .._atomic import replacing
from .._errors import NuriError
from .._results import Result, Results
from .._tally import Tally
from .._text import plain


class Output(Protocol):
    """A kind of file that `-o` can write.

    Examples
    --------
    >>> class Scores:
    ...     def render(self, results):
    ...         return " ".join(str(result.score) for result in results).encode()
    >>> Scores().render(nuri.discover([(1, 2)], "clique"))
    b'2'
    """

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
        heading = {name: safe_cell(name) for name in dict.fromkeys(columns)}
        writer = csv.DictWriter(text, list(heading))
        writer.writerow(heading)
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
    columns: dict[str, Any] = result._shown().get("attributes", {})
    for name, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            row[f"vertex {name}" if row.get(name, cell) != cell or name in shared else name] = cell
    return rows + [{**shared, **row} for row in _edge_rows(result)]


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


def tally_json(tally: Tally) -> bytes:
    return json.dumps(tally.to_dict(), allow_nan=False).encode() + b"\n"


def tally_csv(tally: Tally) -> bytes:
    """One row for each score; or just one, with no score."""
    text = io.StringIO()
    counts = (tally.by_score or {None: tally.total}).items()
    rows = [(safe_cell(plain(score)), count, tally.status) for score, count in counts]
    csv.writer(text).writerows([("score", "count", "status"), *rows])
    return text.getvalue().encode("utf-8-sig", "backslashreplace")
