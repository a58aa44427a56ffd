"""From the vertices and rows of a match to what users see."""

from collections.abc import Sequence
from typing import Any

import nuri_core as nuri
from nuri_core.plugin import Array, Description
from nuri_core.queries import Query, Variant

from .._definition import Iso


def query_of(search: Any, oriented: bool = False) -> Query:
    options: Iso = search.computation
    shared = ("query", "where", "score", "lowest", "group_by", "aggregate", "containing")
    given = {name: getattr(options, name) for name in shared}
    return Query(search=search, oriented=oriented or options.induced, **given)


def rows_between(graph: nuri.Graph, u: int, v: int, mask: Array | None) -> Array:
    rows = graph.edge_rows().at(graph.slot(u, v))
    return rows if mask is None else rows[mask[rows]]


def describe_match(query: Query, variant: Variant, values: Sequence[int]) -> Description:
    """`values` has an image or a row for each subject. An edge with -1 shows all its rows."""
    graph, images = query.graph, values[: variant.size]
    # The released word reads a weight of the whole pair, and so chooses no row.
    is_chosen = query.score != "edge-weight" or variant.has_checks
    rows: dict[tuple[int, int], list[int]] = {}
    for n, (x, y) in enumerate(variant.edges, variant.size):
        u, v = images[x], images[y]
        edge = (u, v) if graph.directed or u < v else (v, u)
        is_bound = is_chosen and n < len(values) and values[n] >= 0
        own = [values[n]] if is_bound else rows_between(graph, u, v, variant.masks[n]).tolist()
        rows.setdefault(edge, []).extend(own)
    return query.describe(variant, images, list(rows), edge_rows=list(rows.values()))
