"""`--show`: attributes as further keys of a result."""

import functools
from collections.abc import Sequence
from typing import Any

from ..._base.errors import InputError, did_you_mean, listing
from ..._base.text import printable, score_text
from ..._engine.expansion import Description
from ..._engine.results import ShownColumns
from ..._graph.attributes import find_column, folded
from ..._graph.graph import Graph


def shown_columns(graph: Graph, names: Sequence[str]) -> dict[str, list[str]]:
    """Those of vertices, and those of edges. A name may be both."""
    return _matched(tuple(names), graph.attribute_names, graph.edge_attribute_names)


@functools.lru_cache(16)  # it is asked again for each result
def _matched(
    names: tuple[str, ...], of_vertices: tuple[str, ...], of_edges: tuple[str, ...]
) -> dict[str, list[str]]:
    known = {"vertex": of_vertices, "edge": of_edges}
    shown = {
        kind: [x for x in names if x in own or find_column(own, [folded(x)])]
        for kind, own in known.items()
    }
    for name in names:
        if name not in (*shown["vertex"], *shown["edge"]):
            raise InputError(
                f"--show: there is no attribute {name!r}."
                f"{did_you_mean(name, [*known['vertex'], *known['edge']])} Vertices have: "
                f"{listing(known['vertex'], 40)}. Edges have: {listing(known['edge'], 40)}."
            )
    return shown


def with_attributes(description: Description, graph: Graph, names: Sequence[str]) -> Description:
    (vertices, edges, fields), shown = description, shown_columns(graph, names)
    added: dict[str, Any] = {}
    if shown["vertex"]:
        columns = {name: graph._columns.values("vertex", name) for name in shown["vertex"]}
        added["attributes"] = ShownColumns(
            {x: list(map(y.item, vertices)) for x, y in columns.items()}
        )
    if shown["edge"]:
        edges = graph.edges_among(map(int, vertices)) if edges is None else edges
        rows = fields.get("edge_rows") or [_rows_of(graph, *edge) for edge in edges]
        columns = {name: graph._columns.values("edge", name) for name in shown["edge"]}
        added["edge_attributes"] = ShownColumns(
            {
                name: [_one_or_all(list(map(values.item, each))) for each in rows]
                for name, values in columns.items()
            }
        )
    return description._replace(edges=edges, fields={**added, **fields})


def _rows_of(graph: Graph, source: int, target: int) -> list[int]:
    is_edge = graph.has_edge(source, target)
    return graph.edge_rows().at(graph.slot(source, target)).tolist() if is_edge else []


def _one_or_all(values: list[Any]) -> Any:
    return values if len(set(values)) > 1 else next(iter(values), None)


def as_texts(shown: dict[str, ShownColumns]) -> tuple[list[str], list[str]]:
    """By vertex, and by edge."""
    return _texts(shown.get("attributes", {})), _texts(shown.get("edge_attributes", {}))


def _texts(columns: Any) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return " | ".join(map(text, value))
        return "?" if value is None else score_text(value)

    cells = [[f"{printable(name)} {text(x)}" for x in values] for name, values in columns.items()]
    return [", ".join(row) for row in zip(*cells, strict=True)]
