"""A graph's edges as their source listed them, for a plugin whose results are rows."""

from typing import Any

import numpy as np

from ..._base.types import Array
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
        """Of each row in the source, if that is still known."""
        return self._columns.source_positions()

    def column(self, name: str) -> str:
        """The attribute that a user means by a name, or by a position in the file."""
        return self._columns.edge_column(name)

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
