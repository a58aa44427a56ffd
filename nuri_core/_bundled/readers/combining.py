"""One value for a repeated edge, from those of its rows."""

import decimal

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Array
from ..._graph.attributes import Values
from ..._graph.edge_rows import EdgeRows, EdgeTable
from ..._graph.graph import Graph
from ..._toolkit.expressions.ordering import with_ordered_texts
from ..._toolkit.kernels.fixed_point import decimal_scale
from .symmetry import arc_digest

COMBINATIONS = ("min", "max", "sum", "mean", "first", "last")
_RUNS = 1 << 12
_DIGITS = 700  # from the largest float to the last digit of the smallest


def weights_with(graph: Graph, labels: tuple[str, ...]) -> Array:
    index = graph.edge_rows()
    if graph.edge_weights is None or index.labels is None:
        raise InputError("The graph's edges need both labels and weights.")
    codes = [code for code, name in enumerate(graph.edge_label_names) if name in labels]
    kept = np.isin(index.labels, codes)[index.rows]
    starts = np.append(0, np.cumsum(kept))[index.starts]
    return weights_by_slot(
        graph._columns.table, index._replace(starts=starts, rows=index.rows[kept])
    )


def weights_by_slot(table: EdgeTable, index: EdgeRows) -> Array:
    """Combined as the table says. A slot with no row has 0."""
    how, sizes = table.combine, np.diff(index.starts)
    copies = 2 if how in ("sum", "count") and table.is_adjacency and _is_mirrored(table) else 1
    if how == "count":
        return sizes / copies
    if table.weights is None:
        raise InputError(
            f"--combine {how} needs edge weights, and there are none. Name their column with "
            f"--edge-weight-column, or count the rows with --combine count."
        )
    weights, filled = np.zeros(len(sizes)), sizes > 0
    values, firsts, sizes = table.weights[index.rows], index.starts[:-1][filled], sizes[filled]
    if how in ("first", "last"):
        weights[filled] = values[firsts if how == "first" else firsts + sizes - 1]
    elif how in ("min", "max"):
        weights[filled] = (np.minimum if how == "min" else np.maximum).reduceat(values, firsts)
    else:
        totals, repeated = values[firsts], sizes > 1
        values, sizes = values[np.repeat(repeated, sizes)], sizes[repeated]
        divisors = sizes if how == "mean" else np.full(len(sizes), copies)
        totals[repeated] = _decimal_sums(values, sizes, divisors)
        if not np.isfinite(totals).all():
            raise InputError("--combine sum: an edge's weight is too large. Rescale the weights.")
        weights[filled] = totals
    return weights


def _decimal_sums(values: Array, sizes: Array, divisors: Array) -> Array:
    """Of runs of these sizes. Each value is the decimal that Python prints, and sums are exact."""
    starts, sums = np.append(0, np.cumsum(sizes)), np.empty(len(sizes))
    for first in range(0, len(sizes), _RUNS):  # so that one long number slows only its own block
        runs, ends = slice(first, first + _RUNS), starts[first : first + _RUNS + 1]
        some, firsts = values[ends[0] : ends[-1]], ends[:-1] - ends[0]
        if (scale := decimal_scale(some, int(sizes[runs].max()))) is not None:
            sums[runs] = np.add.reduceat(np.rint(some * scale), firsts) / (scale * divisors[runs])
            continue
        with decimal.localcontext(decimal.Context(_DIGITS)):
            exact = np.fromiter(map(decimal.Decimal, map(repr, some.tolist())), object, len(some))
            sums[runs] = np.add.reduceat(exact, firsts) / divisors[runs].astype(object)
    return sums


def _is_mirrored(table: EdgeTable) -> bool:
    """Whether an undirected graph has each row both ways, with the same label and weight."""
    u, v = table.sources, table.targets
    values = np.zeros(len(u), np.int64) if table.weights is None else (table.weights + 0).view("i8")
    if table.labels is not None:
        values = values * 0x2545F491 + table.labels.codes
    is_undirected = table.both_ways and bool((u != v).any())
    return is_undirected and arc_digest(u, v, values) == arc_digest(v, u, values)


def combining_notes(table: EdgeTable) -> list[str]:
    notes = [f"The weight of each edge is the {table.combine} of its rows (--combine)."]
    if table.combine in ("sum", "count") and _is_mirrored(table):
        notes.append(
            "Each edge is listed at both its ends, and --combine took it once."
            if table.is_adjacency
            else f"Each row is listed both ways, and --combine took both. If they are one edge, "
            f"its {table.combine} is doubled."
        )
    return notes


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
