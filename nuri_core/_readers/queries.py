"""A small graph given as an option: a file, a Python graph, or one line."""

import os
import re
from typing import Any

import numpy as np

from .._errors import InputError
from .._graph.graph import PER_SLOT, Graph, Origin, altered, without_edge_labels
from .._patterns.notation import WILDCARD, parse_notation
from .._settings import ReadOptions
from .columns import as_coded, find_column
from .loading import graph_from, open_path, read_data

_LIKE_A_PATH = re.compile(r"[^:]*(/[^:]*|\.\w{1,8})|[A-Za-z]:\\.*")


def is_notation(value: object) -> bool:
    """Whether `value` is a line of notation, and no path."""
    return isinstance(value, str) and value != "-" and not _LIKE_A_PATH.fullmatch(value)


def load_query(value: object, graph: Graph, reading: ReadOptions) -> Graph:
    """The query, read with the direction of `graph`. What has no label gets the wildcard."""
    options = ReadOptions(directed=graph.directed, ignore_edge_labels=reading.ignore_edge_labels)
    if isinstance(value, str) and is_notation(value) and not os.path.exists(value):
        if not value.strip():
            raise InputError("The query is empty. Give a file, or a line such as 'a:X - b:Y'.")
        if not re.search(r"[-:,]", value):
            raise InputError(f"{value}: no such file. For a query of one vertex, write 'a:LABEL'.")
        return graph_from(parse_notation(value, graph.directed), Origin("the query"), options)
    if isinstance(value, str | os.PathLike):
        value = open_path(os.fspath(value), options)
    if isinstance(value, Graph):
        query = value
        if query.directed != graph.directed:
            raise InputError(
                "The graph and the query must both be read with --directed, or neither."
            )
    else:
        data, origin = read_data(value, options)
        # In a small file all labels may differ, which would otherwise mark them as names.
        column = find_column(data.vertex_attributes, ["label"])
        texts = as_coded(data.vertex_attributes[column]).values if column else ()
        query = graph_from(data, origin, options, set(texts).isdisjoint(graph.label_names))
    if reading.ignore_edge_labels:
        query = without_edge_labels(query)
    return altered(
        _in_order_introduced(query),
        label_names=tuple(name or WILDCARD for name in query.label_names),
        edge_label_names=tuple(name or WILDCARD for name in query.edge_label_names),
    )


def _in_order_introduced(query: Graph) -> Graph:
    """Renumber the vertices in the order in which their source first gave them."""
    order = query._introduced
    if order is None:
        return query
    number = np.argsort(order).astype(np.int32)
    slots = np.lexsort((number[query.neighbors], number[query.slot_owners()]))
    parts: dict[str, Any] = {"_introduced": None, "_ids": None}
    for names, places in ((("labels", "weights"), order), (PER_SLOT, slots)):
        parts |= {x: getattr(query, x)[places] for x in names if getattr(query, x) is not None}
    parts["neighbors"] = number[parts["neighbors"]]
    return altered(
        query,
        offsets=np.concatenate([[0], np.cumsum(np.diff(query.offsets)[order])]),
        names=tuple(query.name(vertex) for vertex in order),
        degrees=query.degrees[order],
        **parts,
    )
