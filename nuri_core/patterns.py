"""DFS codes, for computations over labelled patterns."""

from typing import Any

from ._graph.graph import Graph
from ._toolkit.patterns.codes import (
    Code,
    code_edges,
    code_labels,
    orbits_if_minimal,
    rightmost_path,
)
from ._toolkit.patterns.multigraph import multigraph_of
from ._toolkit.patterns.notation import format_notation

__all__ = [
    "Code",
    "code_edges",
    "code_labels",
    "describe_pattern",
    "format_notation",
    "multigraph_of",
    "orbits_if_minimal",
    "rightmost_path",
]


def describe_pattern(graph: Graph, code: Code) -> dict[str, Any]:
    """The keys `pattern` (in the query notation), `labels`, `edges` and any `edge_labels`.

    Examples
    --------
    >>> describe_pattern(nuri.Graph([(0, 1)], labels="x y".split()), ((0, 1, 0, 0, 1),))["pattern"]
    'a:x - b:y'
    """
    labels = [None if graph.labels is None else graph.label_names[x] for x in code_labels(code)]
    edges = code_edges(code, graph.directed)
    edge_labels = None
    if graph.edge_labels is not None:
        edge_labels = [graph.edge_label_names[edge[3] >> graph.directed] for edge in code]
    varied = edge_labels if len(graph.edge_label_names) > 1 else None
    notation = format_notation(labels, edges, varied, graph.directed)
    fields = {"pattern": notation, "labels": labels, "edges": edges}
    return {**fields, "edge_labels": edge_labels} if edge_labels else fields
