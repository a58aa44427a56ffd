"""What an output is, and the command's own: JSON, and lines of text."""

import json
from typing import Any, Protocol

import numpy as np

from .._base.text import printable, score_text
from .._base.types import Array
from .._engine.results import Result, Results
from .._engine.rows import RowJoiner
from .._engine.tally import Tally
from .._hooks.specs import hookimpl
from .table import items_of, name_text, whole_lines


class Output(Protocol):
    """A kind of file that `-o` can write. Each file gets an instance of its own.

    For `--count` it may also have `render_tally(tally)`, which returns bytes. For `--stream` it may
    have `line(result)`, and `heading(first)` for what comes before: both return text.

    Examples
    --------
    >>> class Scores:
    ...     def render(self, results):
    ...         return " ".join(str(result.score) for result in results).encode()
    >>> Scores().render(nuri.discover([(1, 2)], "clique"))
    b'2'
    """

    def render(self, results: Results) -> bytes: ...


class JsonLines:
    def line(self, result: Result | Results | Tally) -> str:
        return json.dumps(result.to_dict(), allow_nan=False) + "\n"


class JsonOutput(JsonLines):
    is_linear = True  # its time is in proportion to the results, so that a sample can foretell it
    stream_note = "it has one JSON value to a line. Such a file is best named .jsonl."

    def render(self, results: Results | Tally) -> bytes:
        return self.line(results).encode()

    render_tally = render


class TextLines:
    """The score, a tab, and the result as the table shows it."""

    def heading(self, first: Result) -> str:
        self._roles, graph = [f"{printable(x)}=" for x in first._roles()], first._graph
        self._join = RowJoiner(graph.vertex_count, lambda vertex: name_text(graph.name(vertex)))
        return ""

    def line(self, result: Result) -> str:
        cells = score_text(result.score), *whole_lines(result), ", ".join(items_of(result))
        return "\t".join(cells) + "\n"

    def _lines(self, vertices: Array, scores: list[Any], codes: Array) -> str:
        """Many at once: each has the score at its code."""
        first, *others = self._roles or [""] * vertices.shape[1]
        openings = np.array([f"{score_text(x)}\t{first}" for x in scores], dtype=object)
        return self._join(vertices, openings[codes], [f", {role}" for role in others], "\n")


@hookimpl
def nuri_outputs() -> dict[str, type[Any]]:
    return {"json": JsonOutput, "jsonl": JsonLines, "txt": TextLines}
