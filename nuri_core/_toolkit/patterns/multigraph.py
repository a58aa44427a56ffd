"""A graph as DFS codes see it: with an edge of its own for each direction and label of a pair."""

from typing import NamedTuple

import numpy as np

from ..._base.types import Array
from ..._graph.edge_rows import OUT
from ..._graph.graph import Graph


class Multigraph(NamedTuple):
    """Each edge is listed at both its ends, labelled as in a code that reaches that end first."""

    offsets: Array
    neighbors: Array
    edge_labels: Array | None  # None if all are 0


def multigraph_of(graph: Graph) -> Multigraph:
    """The `offsets`, `neighbors` and `edge_labels` of the graph, as DFS codes see its edges.

    Examples
    --------
    >>> multigraph_of(nuri.Graph([(0, 1), (1, 0)], directed=True)).edge_labels.tolist()
    [0, 1, 0, 1]
    """
    labels = graph.edge_labels if len(graph.edge_label_names) > 1 else None
    if not (graph.directed or graph.multi_relational):
        return Multigraph(graph.offsets, graph.neighbors, labels)
    slots, width = np.arange(len(graph.neighbors)), max(len(graph.edge_label_names), 1)
    if graph.multi_relational:
        index = graph.edge_rows()
        assert index.labels is not None
        slots, labels = np.divmod(
            np.unique(index.slots() * width + index.labels[index.rows]), width
        )
    elif graph.directions is not None:
        slots = slots[graph.directions & OUT > 0]
        labels = np.zeros(len(slots), np.int32) if labels is None else labels[slots]
    owners, ends = graph.slot_owners()[slots], graph.neighbors[slots]
    assert labels is not None
    if graph.directed:
        owners, ends = np.concatenate([owners, ends]), np.concatenate([ends, owners])
        order = np.argsort(owners, kind="stable")
        ends, labels = ends[order], np.concatenate([2 * labels, 2 * labels + 1])[order]
    offsets = np.cumsum(np.bincount(owners + 1, minlength=graph.vertex_count + 1))
    return Multigraph(offsets, ends, labels.astype(np.int32))
