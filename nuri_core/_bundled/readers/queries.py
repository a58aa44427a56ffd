"""A small graph given as an option: a file, a Python graph, or one line."""

import os
import re
from collections.abc import Iterator
from typing import Any

import attrs

from ..._base.errors import InputError, listing
from ..._base.settings import ReadOptions
from ..._graph.attributes import as_coded, find_column
from ..._graph.copies import altered
from ..._graph.graph import Graph, Origin
from ..._graph.source import GraphData, Source
from ..._toolkit.patterns.edges import WILDCARD
from ..._toolkit.patterns.notation import parse_notation
from .columns import MissingColumn
from .derived import reordered, without_edge_labels
from .loading import graph_from, open_path, read_data

_COLUMNS = ("label_column", "edge_label_column", "source_column", "target_column")
_LIKE_A_PATH = r"[^:]*(/[^:]*|\.\w{1,8})|[A-Za-z]:\\.*"


def is_notation(value: object) -> bool:
    """Whether `value` is a line of notation, and no path."""
    return isinstance(value, str) and value != "-" and not re.fullmatch(_LIKE_A_PATH, value)


def load_query(value: object, graph: Graph, reading: ReadOptions) -> Graph:
    """The query, read as `graph` was. What has no label gets the wildcard."""
    options = ReadOptions(directed=graph.directed, ignore_edge_labels=reading.ignore_edge_labels)
    if isinstance(value, str) and is_notation(value) and not os.path.exists(value):
        if not value.strip():
            raise InputError("The query is empty. Give a file, or a line such as 'a:X - b:Y'.")
        if not re.search(r"[-:,]", value):
            raise InputError(f"{value}: no such file. For a query of one vertex, write 'a:LABEL'.")
        data, absent, written = parse_notation(value, graph.directed, graph.edge_label_names)
        query = graph_from(data, Origin("the query"), options)
        query = altered(query, absent_edges=absent, _written_edges=written)
        query = without_edge_labels(query) if reading.ignore_edge_labels else query
        as_written = {"text": value, "edges": [edge._asdict() for edge in query._written_edges]}
        origin = Origin("the query", notes=_repeats(data, graph.directed), provenance=as_written)
        return altered(query, origin=origin)
    if isinstance(value, str | os.PathLike):
        value = open_path(os.fspath(value), options)
    if isinstance(value, Graph):
        query = value
        if query.directed != graph.directed:
            raise InputError(
                "The graph and the query must both be read with --directed, or neither."
            )
    else:
        query = _read_like(graph, value, attrs.evolve(options, encoding=reading.encoding))
    if query.origin.self_loops:
        raise InputError(
            f"{query.origin.source or 'The query'} has a self loop, which nothing can match, "
            "since Nuri drops a graph's loops. Remove it from the query."
        )
    if reading.ignore_edge_labels:
        query = without_edge_labels(query)
    return altered(
        _in_order_of_source(query),
        label_names=tuple(name or WILDCARD for name in query.label_names),
        edge_label_names=tuple(name or WILDCARD for name in query.edge_label_names),
    )


def _repeats(data: GraphData, directed: bool) -> tuple[str, ...]:
    """A remark on each pair with an edge that asks for nothing more than its others do."""
    labels: dict[tuple[Any, ...], list[Any]] = {}
    for u, v, label in zip(data.sources, data.targets, data.edge_attributes["label"], strict=True):
        labels.setdefault((u, v) if directed or u < v else (v, u), []).append(label)
    return tuple(
        f"{data.names[u]} -{'>' * directed} {data.names[v]} is given more than once, but is one "
        "edge, which one row can match."
        for (u, v), given in labels.items()
        if len(given) > max(len(set(given) - {WILDCARD, None}), 1)
    )


def _read_like(graph: Graph, source: object, options: ReadOptions) -> Graph:
    """Use each of the columns that were named for the graph, if the query has it too."""
    columns: dict[str, Any] = {
        x: name for x, name in graph._column_options.items() if x in _COLUMNS
    }
    missing: list[str] = []
    source = list(source) if isinstance(source, Iterator) else source
    while True:
        try:
            query = _read(graph, source, attrs.evolve(options, **columns))
            break
        except MissingColumn as error:
            # Where vertices have no attributes, --label-column means the edges'.
            option = error.option if error.option in columns else "label_column"
            missing.append(columns.pop(option))
    unlabelled = (query.labels is None and graph.labels is not None) or (
        query.edge_labels is None and graph.edge_labels is not None
    )
    if not (missing and unlabelled):
        return query
    note = f"It lacks the graph's {listing(map(repr, missing))}. What has no label matches any."
    return altered(query, origin=attrs.evolve(query.origin, notes=(*query.origin.notes, note)))


def _read(graph: Graph, source: object, options: ReadOptions) -> Graph:
    if isinstance(source, Source):  # reading uses a source up
        own = attrs.evolve(options, encoding=None) if _is_utf8(source.raw) else options
        source = Source(source.name, source.raw, own)
    data, origin = read_data(source, options)
    # In a small file all labels may differ, which would otherwise mark them as names.
    column = find_column(data.vertex_attributes, ["label"])
    texts = as_coded(data.vertex_attributes[column]).values if column else ()
    return graph_from(data, origin, options, set(texts).isdisjoint(graph.label_names))


def _is_utf8(raw: bytes) -> bool:
    return b"\0" not in raw and raw.decode(errors="ignore").encode() == raw


def _in_order_of_source(query: Graph) -> Graph:
    """Renumber the vertices in the order in which their source first gave them."""
    if query._source_order is None:
        return query
    ordered = reordered(query, query._source_order)
    return altered(ordered, names=tuple(ordered.names), _ids=None)
