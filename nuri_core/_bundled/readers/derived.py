"""A graph from another, as options and node tables change it."""

from typing import Any

import attrs
import numpy as np

from ..._base.types import Array
from ..._graph.copies import altered, assemble
from ..._graph.graph import PER_SLOT, Graph


def without_edge_labels(graph: Graph) -> Graph:
    table = graph._table and attrs.evolve(graph._table, labels=None)
    absent = tuple((u, v, None) for u, v, _ in graph.absent_edges)
    parts = {"_label_conflict": None, "_table": table, "absent_edges": absent}
    parts["_written_edges"] = tuple(x._replace(labels=()) for x in graph._written_edges)
    return altered(graph, edge_labels=None, edge_label_names=(), **parts)


def reordered(graph: Graph, order: Array) -> Graph:
    """The graph on the vertices in `order`, numbered by their places there."""
    numbers = np.full(graph.vertex_count, -1, np.int32)
    numbers[order] = np.arange(len(order))
    owners, neighbors = numbers[graph.slot_owners()], numbers[graph.neighbors]
    slots = np.flatnonzero((owners >= 0) & (neighbors >= 0))
    if (np.diff(order) < 0).any():
        slots = slots[np.lexsort((neighbors[slots], owners[slots]))]
    parts: dict[str, Any] = {"_source_order": None}
    for names, places in ((("labels", "weights", "names", "_ids"), order), (PER_SLOT, slots)):
        parts |= {name: _picked(getattr(graph, name), places) for name in names}
    parts["neighbors"] = neighbors[slots]
    parts["offsets"] = np.cumsum(np.bincount(owners[slots] + 1, minlength=len(order) + 1))
    parts["_attributes"] = {name: x.take(order) for name, x in graph._attributes.items()}
    parts["_table"] = graph._table and graph._table.renumbered(numbers)
    if graph._label_conflict is not None:  # the caller merges again if the pair may be gone
        parts["_label_conflict"] = tuple(numbers[list(graph._label_conflict)].clip(0).tolist())
    return with_new_edges(graph, **parts)


def with_new_edges(graph: Graph, **parts: Any) -> Graph:
    """A copy that works out its vertices and degrees afresh."""
    kept = {x: part for x, part in graph.__getstate__().items() if x not in ("vertices", "degrees")}
    return assemble(**{**kept, "_indexes": {}, **parts})


def _picked(items: Any, places: Array) -> Any:
    if items is None or isinstance(items, np.ndarray):
        return items if items is None else np.asarray(items)[places]
    return tuple(items[place] for place in places.tolist())
