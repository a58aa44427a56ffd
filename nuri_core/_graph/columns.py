"""A graph's attributes by name: those of its source, and what any graph knows of itself."""

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

from .._base.errors import InputError
from .._base.types import Array, frozen
from .._hooks.registry import service
from .attributes import Attribute, Coded, Values, column_named, with_defaults
from .edge_rows import OUT, EdgeRows, EdgeTable


class Columns:
    def __init__(self, graph: Any) -> None:
        """`graph` is a weak proxy, so that a large graph is freed as soon as it is dropped."""
        self._graph = graph
        self._arrays: dict[Hashable, Array] = {}
        self.used = Counter[tuple[str, str]]()  # by kind and name: stored work depends on these

    @cached_property
    def of_vertices(self) -> dict[str, Attribute]:
        graph = self._graph
        labels = None if graph.labels is None else Coded(graph.labels, graph.label_names)
        own = {"name": graph.names, "degree": graph.degrees, "label": labels}
        return with_defaults(graph._attributes, {**own, "weight": graph.weights})

    @cached_property
    def of_edges(self) -> dict[str, Attribute]:
        return self.table.columns()

    @property
    def edge_names(self) -> tuple[str, ...]:
        return tuple(self._in_slots({}) if self._graph._table is None else self.of_edges)

    @cached_property
    def table(self) -> EdgeTable:
        """Where the graph keeps none, each edge is one row."""
        graph = self._graph
        if graph._table is not None:
            return graph._table  # type: ignore[no-any-return]
        owners = graph.slot_owners()
        own = graph.directions & OUT > 0 if graph.directed else owners < graph.neighbors
        codes, weights = (
            x if x is None else x[own] for x in (graph.edge_labels, graph.edge_weights)
        )
        labels = None if codes is None else Coded(codes, graph.edge_label_names)
        cells = self._in_slots({"edge_labels": labels, "edge_weights": weights})
        columns = {name: Attribute.of(each) for name, each in cells.items()}
        ends = owners[own], graph.neighbors[own]
        return EdgeTable(*ends, not graph.directed, labels, weights, columns)

    def rows(self) -> EdgeRows:
        self.rows_as_read()
        return self._rows

    def rows_as_read(self) -> EdgeTable:
        if self._graph._table is None and self._graph.multi_relational:
            raise InputError(
                f"{self._graph.origin.source} was converted when Nuri kept only one label for each "
                "pair of vertices. Convert its source again, or pass --ignore-edge-labels."
            )
        self.used["rows", ""] += 1
        return self.table

    def values(self, kind: str, name: str) -> Values:
        """Of a vertex attribute, by vertex; or of an edge attribute, by row."""
        columns = self.of_vertices if kind == "vertex" else self.of_edges
        values = columns[column_named(columns, name, kind)].values
        self.used[kind, name] += 1
        return values

    def array(self, kind: str, name: str, combine: str | None = None) -> Array:
        """By vertex, or by slot."""
        self.used[kind, name] += 1
        if (key := (kind, name, combine)) not in self._arrays:
            values = (
                self.values(kind, name)
                if kind == "vertex"
                else service("combining").by_slot(self._graph, name, combine)
            )
            self._arrays[key] = frozen(values.array())
        return self._arrays[key]

    def _in_slots(self, cells: Mapping[str, Any]) -> dict[str, Any]:
        graph = self._graph
        uses = {**graph._in_slots, "label": "edge_labels", "weight": "edge_weights"}
        return {x: cells.get(use) for x, use in uses.items() if getattr(graph, use) is not None}

    @cached_property
    def _rows(self) -> EdgeRows:
        graph, find = self._graph, service("slot rows").rows_by_slot
        return find(self.table, graph.offsets, graph.neighbors, graph.directions)  # type: ignore[no-any-return]
