"""One value for a repeated edge, from those of its rows."""

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Array
from ..._graph.attributes import Values
from ..._graph.edge_rows import EdgeRows
from ..._graph.graph import Graph
from ..._toolkit.expressions.ordering import with_ordered_texts

COMBINATIONS = ("min", "max", "sum", "mean", "first", "last")


def weights_with(graph: Graph, labels: tuple[str, ...]) -> Array:
    index, weights = graph.edge_rows(), graph._columns.table.weights
    if weights is None or index.labels is None:
        raise InputError("The graph's edges need both labels and weights.")
    codes = [code for code, name in enumerate(graph.edge_label_names) if name in labels]
    merged, _ = combined(Values(weights, ~np.isin(index.labels, codes)), index, "max")
    return np.where(merged.missing, 0.0, merged.data)


def by_slot(graph: Graph, name: str, how: str | None) -> Values:
    values = graph._columns.values("edge", name)
    allowed = [x for x in COMBINATIONS if not (values.texts and x in ("sum", "mean"))]
    if how not in (None, *allowed):
        raise InputError(f"For {name!r}, combine must be one of {listing(allowed)}.")
    merged, slot = combined(values, graph.edge_rows(), how)
    if slot is not None and how is None:
        u, v = (graph.name(int(ends[slot])) for ends in (graph.slot_owners(), graph.neighbors))
        raise InputError(
            f"The edge between {u!r} and {v!r} is given more than once, with different values "
            f"of {name!r}. Say how to combine them, as in edge_attribute({name!r}, "
            f'combine="max"). The ways are: {listing(COMBINATIONS)}.'
        )
    return merged


def combined(values: Values, index: EdgeRows, how: str | None) -> tuple[Values, int | None]:
    """One value for each slot, from those of its rows; and a slot whose values differ, if any."""
    if values.texts is not None and how in ("min", "max"):
        values = with_ordered_texts(values)
    present = ~values.missing[index.rows]
    slots, data = index.slots()[present], values.widened()[index.rows[present]]
    firsts = np.flatnonzero(np.diff(slots, prepend=-1))
    sizes = np.diff(firsts, append=len(slots))
    differing = slots[data != np.repeat(data[firsts], sizes)]
    if how in ("min", "max") and len(data):
        data = (np.minimum if how == "min" else np.maximum).reduceat(data, firsts)
    elif how in ("sum", "mean") and len(data):
        is_safe = np.abs(data.astype(np.float64)).max() * sizes.max() < 2**62
        data = np.add.reduceat(data if is_safe else data.astype(np.float64), firsts)
        data = data / sizes if how == "mean" else data
    else:
        data = data[firsts + sizes - 1 if how == "last" else firsts]
    places = np.full(len(index.starts) - 1, -1)
    places[slots[firsts]] = np.arange(len(firsts))
    merged = Values(data, np.zeros(len(data), np.bool_), values.texts).take(places)
    return merged, int(differing[0]) if len(differing) else None
