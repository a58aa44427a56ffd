"""A graph's edges as their source listed them, for a plugin whose results are rows."""

from typing import Any

import numpy as np

from ..._base.errors import InputError, did_you_mean, listing
from ..._base.types import Array
from ..._graph.attributes import find_column, folded
from ..._graph.graph import Graph
from ..expressions.arithmetic import read_column
from ..kernels.fixed_point import decimal_scale


class SourceRows:
    """Rows are numbered as in `Graph.edge_rows`. Loops are among them.

    Examples
    --------
    >>> rows = SourceRows(nuri.Graph([(0, 1, {"t": 0.5}), (0, 1, {"t": 2})]))
    >>> numbers, missing, scale, is_date = rows.numbers("t")
    >>> numbers.tolist(), scale
    ([5, 20], 10)
    """

    def __init__(self, graph: Graph) -> None:
        self._columns, table = graph._columns, graph._columns.rows_as_read()
        self.sources, self.targets, self.both_ways = table.sources, table.targets, table.both_ways

    def positions(self) -> Array | None:
        """Of each row in the source, from 0 and before any filter.

        None if edges have no attribute, as no rows are then kept, or for an older converted graph.
        """
        positions = self._columns.table.positions
        return np.arange(len(positions)) if isinstance(positions, range) else positions

    def column(self, name: str | int) -> str:
        """The attribute that a user means by a column's name, or else by its position from 1."""
        text, names = str(name), self._columns.edge_names
        if found := text if text in names else find_column(names, [folded(text)]):
            return found
        third = [x for x in ("weight", "label") if x in names][:1]  # as in (u, v, 2.5)
        headings = self._columns.table.headings or ("", "", *third)
        places = {x: str(n) for n, x in enumerate(headings, 1) if x in names}
        if placed := [x for x in names if places.get(x) == text]:
            return placed[0]
        shown = [f"{x} (column {places[x]})" if places.get(x, x) != x else x for x in names]
        raise InputError(
            f"Besides their ends, edges have no column {text!r}.{did_you_mean(text, names)} "
            + (f"They have: {listing(shown, 40)}." if names else "They have none at all.")
        )

    def numbers(self, name: str) -> tuple[Array, Array, int, bool]:
        """An attribute's values times some scale, which are missing, that scale, and whether they
        are dates, in seconds since 1970. They are whole numbers if those can hold them."""
        values = self._columns.values("edge", name)
        if values.data.dtype == np.uint64:  # only their differences fit
            return values.data, values.missing, 1, False
        column, scale, is_date = read_column(values)
        data = column.data
        if data.dtype.kind == "f" and (decimals := decimal_scale(data, 1)) is not None:
            data, scale = np.rint(data * decimals).astype(np.int64), int(decimals)
        return data, column.missing, scale, is_date

    def value(self, name: str, row: int) -> Any:
        """As the source has it."""
        return self._columns.values("edge", name).item(row)
