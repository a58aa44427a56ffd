"""Results in the forms of other libraries."""

import html
from typing import Any

from ..._engine.results import Result, Results, verdict

_PREVIEW_ROWS = 20


def to_networkx(result: Result) -> Any:
    import networkx

    graph, name = result._graph, result._graph.name
    subgraph = (networkx.DiGraph if graph.directed else networkx.Graph)(score=result.score)
    for vertex in result.vertex_numbers:
        weight = None if graph.weights is None else graph.weights.item(vertex)
        subgraph.add_node(name(vertex), **_given(label=graph.label(vertex), weight=weight))
    for u, v in result.edge_numbers:
        weight = None if graph.edge_weights is None else graph.edge_weight(u, v)
        label = None if graph.multi_relational else graph.edge_label(u, v)
        subgraph.add_edge(name(u), name(v), **_given(label=label, weight=weight))
    return subgraph


def to_html(results: Results) -> str:
    """For a notebook."""
    rows = [(r.rank, r.score, r._summary()) for r in results[:_PREVIEW_ROWS]]
    body = "".join(
        "<tr>" + "".join(f"<td>{html.escape(str(cell))}</td>" for cell in row) + "</tr>"
        for row in rows
    )
    shown = f" The first {len(rows)} are shown." if len(rows) < len(results) else ""
    return (
        f"<table><caption>{html.escape(verdict(results))}{shown}</caption><thead><tr><th>rank</th>"
        f"<th>score</th><th>subgraph</th></tr></thead><tbody>{body}</tbody></table>"
    )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def to_pandas(results: Results) -> Any:
    import pandas

    rows = [result._row() for result in results]
    return pandas.DataFrame(rows, columns=None if rows else ["rank", "score", "vertices"])
