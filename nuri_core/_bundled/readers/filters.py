"""Options that act on a built graph: `--keep-*`, `--weight-from` and `--combine`."""

import re
from collections.abc import Mapping

import attrs
import numpy as np

from ..._base.errors import InputError, counted, listing
from ..._base.notes import gathering
from ..._base.types import Array
from ..._graph.attributes import Attribute, find_column
from ..._graph.copies import altered
from ..._graph.edge_rows import EdgeTable
from ..._graph.graph import Graph, Origin
from ..._toolkit.expressions.arithmetic import Arithmetic
from ..._toolkit.expressions.expression import Expression
from ..._toolkit.expressions.scopes import TableScope
from ..._toolkit.expressions.tree import Mask
from .build import merge_rows
from .derived import reordered, with_new_edges

_ON_COMBINING = re.compile("--combine|the largest was kept")  # notes that another way outdates


def passing_rows(table: EdgeTable, condition: str) -> tuple[EdgeTable, list[str]]:
    """Returns the rows that pass, and notes that say how many they are."""
    passes, notes = _passing(table.columns(), "edge", condition)
    note = f"--keep-edges kept {np.count_nonzero(passes):,} of {counted(len(passes), 'row')}."
    return table.take(passes), [note, *notes]


def keep_edges(graph: Graph, condition: str) -> Graph:
    """For a graph that is already built."""
    graph.edge_rows()  # which refuses one that has lost its rows
    table, notes = passing_rows(graph._columns.table, condition)
    return _filtered(_merged_again(graph, table), f"--keep-edges {condition}", notes)


def recombined(graph: Graph, how: str) -> Graph:
    if how == (graph._table.combine if graph._table else "max"):
        return graph
    if graph._table is None and graph.origin.repeated_edges:
        raise InputError(
            f"--combine {how} needs the rows of repeated edges, and this graph has not kept them. "
            "Pass it when reading or converting the original source."
        )
    table = attrs.evolve(graph._columns.table, combine=how)
    notes = tuple(x for x in graph.origin.notes if not _ON_COMBINING.search(x))
    parts, origin = merge_rows(table, graph.vertex_count, graph.directed, Origin(notes=notes))
    origin = attrs.evolve(graph.origin, notes=origin.notes)
    return with_new_edges(graph, **{"edge_weights": None, **parts}, origin=origin)


def keep_vertices(graph: Graph, condition: str) -> Graph:
    passes, notes = _passing(graph._columns.of_vertices, "vertex", condition)
    if not len(kept := np.flatnonzero(passes)):
        problem = f"--keep-vertices: no vertex passes {condition!r}. Loosen it."
        raise InputError(" ".join([problem, *notes]))
    smaller = reordered(graph, kept)
    if smaller.multi_relational and smaller._table is not None:  # it may be so no longer
        smaller = _merged_again(smaller, smaller._table)
    count = counted(graph.vertex_count, "vertex", "vertices")
    note = f"--keep-vertices kept {len(kept):,} of {count}."
    return _filtered(smaller, f"--keep-vertices {condition}", [note, *notes])


def weight_from(graph: Graph, text: str) -> Graph:
    scope, arithmetic = TableScope(graph._columns.of_vertices, "vertex"), Arithmetic()
    with gathering(notes := dict[str, str]()):
        quantity = Expression(text, "--weight-from", scope, arithmetic).quantity()
    column = arithmetic.as_float(quantity).column
    assert column is not None  # as it has only one subject
    if len(missing := np.flatnonzero(np.broadcast_to(column.missing, graph.vertex_count))):
        raise InputError(
            f"--weight-from gives no weight to {counted(len(missing), 'vertex', 'vertices')}: "
            f"{listing(map(graph.name, missing[:5]))}. A value is missing there, or has no real "
            "answer, as log(0) has none. Give those a weight with coalesce(..., 0), or leave "
            "them out with --keep-vertices."
        )
    origin = attrs.evolve(graph.origin, notes=(*graph.origin.notes, *notes))
    weights = np.full(graph.vertex_count, column.data)
    # `weight` must not go on meaning a column that these replace.
    attributes = dict(graph._attributes)
    if column_name := find_column(attributes, ["weight"]):
        attributes[column_name] = Attribute.of(weights)
    return altered(graph, weights=weights, origin=origin, _attributes=attributes)


def _passing(
    columns: Mapping[str, Attribute], kind: str, condition: str
) -> tuple[Array, list[str]]:
    option = "--keep-vertices" if kind == "vertex" else "--keep-edges"
    with gathering(notes := dict[str, str]()):
        tree = Expression(condition, option, TableScope(columns, kind)).condition()
    assert isinstance(tree, Mask)  # as it has only one subject
    return tree.passes, list(notes)


def _merged_again(graph: Graph, table: EdgeTable) -> Graph:
    return with_new_edges(
        graph, **merge_rows(table, graph.vertex_count, graph.directed, graph.origin)[0]
    )


def _filtered(graph: Graph, option: str, notes: list[str]) -> Graph:
    origin = attrs.evolve(graph.origin, notes=(*graph.origin.notes, *notes))
    return altered(graph, origin=origin, _filters=(*graph._filters, option))
