"""Many results as lines of JSON at once, exactly as each would be written alone."""

import functools
import itertools
import json
from typing import Any

import numpy as np

from .._base.text import plain
from .._engine.results import Result
from .._engine.rows import ResultRows
from .._run.ranking import reported


class JsonRows:
    def __init__(self, first: Result) -> None:
        graph, description, roles = first._graph, first._description, first._roles()
        self._name = functools.cache(lambda v: _text(graph.name(v)) if v >= 0 else "")
        self._places = np.zeros(graph.vertex_count + 1, np.intp)  # the last is for padding
        self._directed, self._has_edges = graph.directed, description.edges is not None
        self._is_bare = len(description.fields) == bool(roles)
        self._openings = [f", {_text(str(role))}: " for role in roles]
        if roles:
            self._openings[0] = (
                f", {_text(next(iter(description.fields)))}: {{{self._openings[0][2:]}"
            )

    def lines(self, rows: ResultRows, first_rank: int) -> str | None:
        """None if a result has more to it than its row of vertices tells."""
        if not self._is_bare or (self._has_edges and rows.edges is None):
            return None
        present, places = np.unique(rows.vertices), self._places
        places[present] = np.arange(len(present))
        names = np.array(list(map(self._name, present.tolist())), "S")
        first, *others = columns = list(places[rows.vertices.T])
        scores, codes = rows.levels()
        cells: list[Any] = ['{"rank": ', _numerals(first_rank, len(rows))]
        cells += [np.array([f', "score": {_text(reported(x))}' for x in scores], "S")[codes]]
        cells += [', "vertices": [', names[first]]
        for column in others:
            gap = np.where(column == 0, b"", b", ") if present[0] < 0 else ", "
            cells += [gap, names[column]]
        cells += ["]", ', "edges": [' * self._has_edges]
        for number, (x, y) in enumerate(rows.edges or () if self._has_edges else ()):
            ends = columns[x], columns[y]
            low, high = ends if self._directed else (np.minimum(*ends), np.maximum(*ends))
            cells += [", [" if number else "[", names[low], ", ", names[high], "]"]
        cells += ["]" * self._has_edges]
        for opening, column in zip(self._openings, columns, strict=False):
            cells += [opening, names[column]]
        return _joined([*cells, "}" * bool(self._openings), "}\n"], len(rows))


def _joined(cells: list[Any], count: int) -> str:
    """Each cell is a text for all the lines, or an array of one for each. JSON has no zero byte."""
    widths = [len(x) if isinstance(x, str) else x.itemsize for x in cells]
    line = "".join(x if isinstance(x, str) else "\0" * x.itemsize for x in cells)
    text = bytearray(line.encode() * count)
    for cell, start in zip(cells, itertools.accumulate(widths, initial=0), strict=False):
        if not isinstance(cell, str):
            np.ndarray(count, cell.dtype, text, start, len(line))[:] = cell
    return text.translate(None, b"\0").decode()


def _numerals(first: int, count: int) -> Any:
    numbers, width = np.arange(first, first + count), len(str(first + count))
    digits = np.empty((count, width), np.uint8)
    for place in range(width):
        rest = numbers // 10 ** (width - 1 - place)
        digits[:, place] = (rest % 10 + ord("0")) * (rest > 0)
    return digits.view(f"S{width}").ravel()


def _text(value: Any) -> str:
    return json.dumps(plain(value))
