"""From any source to a `Graph`: choosing the reader, and applying the options."""

import os
import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from .._errors import InputError, NuriError, UserFunctionError
from .._graph.build import GraphData, build_graph, check_data, check_room, has_one_way_entries
from .._graph.graph import Graph, Origin, altered, without_edge_labels
from .._log import log
from .._options import build, flag, values_of
from .._registry import how_to_install, registry
from .._settings import ReadOptions
from .binary import MAGIC, read_binary
from .columns import choose_columns, find_column, folded
from .files import open_source
from .node_tables import with_node_tables
from .objects import read_object
from .room import check_text_room
from .source import Source
from .tagged import is_binary_dimacs

# How the formats of nuri-formats begin, so that its absence can be named.
_PLUGIN_FORMATS = {
    "graphml": r"\s*<.*<(\w+:)?graphml\b|\s*<graphml\b",
    "gexf": r"\s*<.*<gexf\b|\s*<gexf\b",
    "gml": r"(\s*(Creator|Version|#)[^\n]*)*+\s*graph\s*\[",
    "pajek": r"(\s*%[^\n]*)*+\s*\*(vertices|network)\b",
    "node-link": r"\s*\{\s*\"",
}
_UNREAD = {
    "a web page, or an error from a download": r"\s*(<!doctype html|<html|[45]\d\d:? [a-z ]+\s*$)",
    "XML or JSON of another kind": r"\s*(<[?!]|\[\s*[\[{])",
    "DOT": r"(\s*/[/*].*)*+\s*(strict )?(di)?graph\b[^\n,]*\{",
    "GDF": r"\s*nodedef>",
    "UCINET's DL": r"\s*dl[\s,]+n[rcm]?\s*=",
    "TGF": r"(\d+( .*)?\n)+#\n",
    "LGL": r"((# \S+\n)++(\S+( \S+)?\n)++){3}",
}
_ALIASES = {"snap": "edgelist", "konect": "edgelist", "csv": "edgelist", "tsv": "edgelist"}
_MATRICES = ("matrix", "mtx")
_FOR_ANY_GRAPH = ("labels", "weights", "directed", "ignore_edge_labels", "encoding")
_FOR_NODE_TABLES = ("label_column", "weight_column", "name_column")


def read_graph(source: object, **options: Any) -> Graph:
    """Read a file, or convert a graph from Python. `options` are the input options."""
    return load_graph(source, options)


def load_graph(source: object, given: Mapping[str, Any]) -> Graph:
    options = build(ReadOptions, given)
    if isinstance(source, str | os.PathLike):
        source = open_path(os.fspath(source), options)
    if isinstance(source, Graph):
        graph = _reread(source, options)
    else:
        graph = graph_from(*read_data(source, options), options)
        log("graph read", source=graph.origin.source, format=graph.origin.format, graph=graph)
    chosen = {key: x for key, x in given.items() if key.endswith("_column") and x is not None}
    graph = altered(graph, _columns={**graph._columns, **chosen}) if chosen else graph
    return with_node_tables(graph, options)


def open_path(path: str, options: ReadOptions) -> Graph | Source:
    source = open_source(path, options)
    return read_binary(source.name, source.raw) if source.raw.startswith(MAGIC) else source


def read_data(source: object, options: ReadOptions) -> tuple[GraphData, Origin]:
    if not isinstance(source, Source):
        kind, data = read_object(source, options)
        return data, Origin(format=kind)
    name = _ALIASES.get(options.format or "", options.format) or _recognize(source)
    if name == "edgelist":
        source.options = _for_edges(options, ())
    reader = registry().get("reader", name)
    check_text_room(source.name, len(source.raw), getattr(reader, "memory_per_byte", 0))
    try:
        data = reader().read(source)
    except (NuriError, MemoryError):
        raise
    except Exception as error:
        raise UserFunctionError(f"{source.name}: the reader {name} failed: {error!r}") from error
    check_data(source.name, data)
    if name in _MATRICES and not data.symmetric:
        data.directed = has_one_way_entries(np.asarray(data.sources), np.asarray(data.targets))
    data.notes[:0] = dict.fromkeys(source.notes)
    for text in ("raw", "data", "head", "_layout"):  # building the graph needs the room
        vars(source).pop(text, None)
    return data, Origin(source.name, name)


def graph_from(
    data: GraphData, origin: Origin, options: ReadOptions, labels_can_name: bool = True
) -> Graph:
    where = origin.source or "The graph"
    if not origin.source and not options.name_column:  # a caller's own nodes keep their names
        kept = {key: each for key, each in data.vertex_attributes.items() if folded(key) != "name"}
        data.vertex_attributes, labels_can_name = kept, False
    own = _for_edges(options, data.vertex_attributes)
    if options.labels is not None or options.weights is not None:
        own = attrs.evolve(
            own, name_column=find_column(data.vertex_attributes, [folded(own.name_column)])
        )
    check_room(where, len(data.names), len(data.sources), bool(data.edge_attributes))
    columns = choose_columns(where, data, own, labels_can_name)
    return build_graph(data, columns, attrs.evolve(origin, notes=tuple(data.notes)), own.directed)


def _for_edges(options: ReadOptions, vertex_attributes: Any) -> ReadOptions:
    """Where no vertex has attributes, --weight-column and --label-column can only mean edges."""
    for use in ("label", "weight"):
        column, table = getattr(options, f"{use}_column"), getattr(options, f"{use}s")
        free = table is None and not getattr(options, f"edge_{use}_column")
        if column and free and not vertex_attributes:
            moved: dict[str, Any] = {f"{use}_column": None, f"edge_{use}_column": column}
            options = attrs.evolve(options, **moved)
    return options


def _recognize(source: Source) -> str:
    if is_binary_dimacs(source):
        return "dimacs"
    confidence = {}
    for name, part in registry().parts["reader"].items():
        try:
            confidence[name] = float(part.cls().recognizes(source))
        except InputError:  # a reader of text, offered bytes
            continue
        except Exception as error:
            source.notes.append(f"The reader {name} failed, and was passed over: {error!r}.")
    best = max(confidence, key=lambda name: confidence[name])
    if confidence[best] >= 0.9:
        return best
    opening = source.data[:4096].decode(errors="ignore")
    for name, start in _PLUGIN_FORMATS.items():
        if name not in confidence and re.match(start, opening, re.DOTALL | re.IGNORECASE):
            raise InputError(f"{source.name}: this is {name}.{how_to_install('reader', name)}")
    for kind, start in _UNREAD.items():
        if re.match(start, opening, re.IGNORECASE):
            raise source.error(
                f"this looks like {kind}, which Nuri does not read. Get the graph as an edge "
                "list or GraphML; if it is one, pass --format"
            )
    return best


def _reread(graph: Graph, options: ReadOptions) -> Graph:
    """Apply to a finished graph those options that still can be."""
    tables = options.labels is not None or options.weights is not None
    for name, value in values_of(options).items():
        usable = name in _FOR_ANY_GRAPH or (tables and name in _FOR_NODE_TABLES)
        if value is not None and not usable and (name, value) != ("format", "nuri"):
            raise InputError(
                f"{flag(name)} applies to the original file. Pass it when reading that."
            )
    if options.directed and not graph.directed:
        raise InputError(
            "This graph was read without direction. Read or convert its source with --directed."
        )
    if options.ignore_edge_labels and graph.edge_labels is not None:
        return without_edge_labels(graph)
    return graph
