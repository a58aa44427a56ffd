"""From any source to a `Graph`: choosing the reader, and applying the options.

What a plain file does not need is imported where it is used, to keep the start quick.
"""

import os
import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError, NuriError, UserFunctionError
from ..._base.log import log
from ..._base.options import build, flag, options_of, values_of
from ..._base.settings import NODE_TABLES, ReadOptions, Trait, having
from ..._graph.attributes import Attribute, find_column, folded
from ..._graph.copies import altered
from ..._graph.graph import Graph, Origin
from ..._graph.source import GraphData, Source, check_memory, counting_lines
from ..._hooks.registry import registry
from .build import build_graph, check_data
from .columns import choose_for_edges, choose_for_vertices
from .corrections import keep_sides_apart, mixed_type_notes
from .derived import without_edge_labels
from .dialect import with_literal_separator
from .files import MAGIC, open_source
from .recognition import binary_format, recognize
from .rows import check_text_memory
from .symmetry import has_one_way_entries

_ALIASES = {"snap": "edgelist", "konect": "edgelist", "csv": "edgelist", "tsv": "edgelist"}
_MATRICES = ("matrix", "mtx")
_FOR_NODE_TABLES = ("label_column", "weight_column", "name_column", "separator")


def load_graph(source: object, given: Mapping[str, Any]) -> Graph:
    options = with_literal_separator(build(ReadOptions, given))
    from_attributes = _chosen_from_attributes(options)
    withheld: dict[str, Any] = dict.fromkeys(from_attributes)
    options = attrs.evolve(options, **withheld)
    if isinstance(source, str | os.PathLike):
        source = open_path(os.fspath(source), options)
    if isinstance(source, Graph):
        graph = _reread(source, options)
    else:
        graph = graph_from(*read_data(source, options), options)
        log("graph read", source=graph.origin.source, format=graph.origin.format, graph=graph)
    chosen = {key: x for key, x in given.items() if key.endswith("_column") and x is not None}
    graph = altered(graph, _column_options={**graph._column_options, **chosen}) if chosen else graph
    if _has_node_table(options):
        graph = _with_node_tables(graph, options, from_attributes)
    if options.keep_vertices is None and options.weight_from is None:
        return graph
    from .filters import keep_vertices, weight_from

    if options.keep_vertices is not None:
        graph = keep_vertices(graph, options.keep_vertices)
    return graph if options.weight_from is None else weight_from(graph, options.weight_from)


def _with_node_tables(graph: Graph, options: ReadOptions, from_attributes: dict[str, Any]) -> Graph:
    from .node_tables import with_node_table

    for use in NODE_TABLES:
        if isinstance(table := getattr(options, use), str | os.PathLike):
            graph = with_node_table(graph, use, _open_table(table, options), options)
        elif table is not None:
            graph = with_node_table(graph, use, table, options)
    for option, column in from_attributes.items():
        values = dict(zip(graph.names, graph.attribute(column).tolist(), strict=True))
        graph = with_node_table(graph, option.replace("_column", "s"), values, ReadOptions())
    return graph


def _chosen_from_attributes(options: ReadOptions) -> dict[str, Any]:
    """With --attributes, labels and weights are chosen once its columns have been added."""
    uses = [x for x in ("label", "weight") if getattr(options, f"{x}s") is None]
    chosen = {f"{use}_column": getattr(options, f"{use}_column") for use in uses}
    return {x: column for x, column in chosen.items() if column and options.attributes is not None}


def _open_table(path: Any, options: ReadOptions) -> object:
    """`FILE:NAME` is one sheet of a workbook."""
    file, _, sheet = os.fspath(path).rpartition(":")
    is_sheet = not os.path.exists(path) and os.path.isfile(os.path.expanduser(file))
    reading = ReadOptions(
        encoding=options.encoding, separator=options.separator, sheet=sheet if is_sheet else None
    )
    source = open_source(file if is_sheet else path, reading)
    source.lists_vertices = True
    return source if binary_format(source) is None else _read_with(recognize(source), source)


def open_path(path: str, options: ReadOptions) -> Graph | Source:
    source = open_source(path, options)
    if not source.raw.startswith(MAGIC):
        return source
    from .binary import read_binary

    return read_binary(source.name, source.raw)


def read_data(source: object, options: ReadOptions) -> tuple[GraphData, Origin]:
    if not isinstance(source, Source):
        return _read_object(source, options)
    name = _ALIASES.get(options.format or "", options.format) or recognize(source)
    if name == "edgelist":
        source.options = _for_edges(options, ())
    content = _read_with(name, source)
    if isinstance(content, GraphData):
        data = content
    elif isinstance(content, Source):
        data = read_data(content, content.options)[0]
    else:
        try:
            data = _read_object(content, attrs.evolve(_for_edges(options, ()), format=None))[0]
        except InputError as error:
            error.args = (f"{source.name}: {error}",)
            raise
    check_data(source.name, data)
    data.provenance |= data.account
    if _reader_says(name, "has_cells"):
        data.provenance.pop("dialect", None)  # which is only how its reader hands them on
    is_split = _reader_says(name, "uses_separator") or "dialect" in data.provenance
    if options.separator and not (is_split or _has_node_table(options)):
        data.notes.append(f"--separator was not used, since the file was read as {name}.")
    data._is_adjacency |= name in _MATRICES or _reader_says(name, "is_adjacency")
    if name in _MATRICES and not data.symmetric:
        data.directed = has_one_way_entries(np.asarray(data.sources), np.asarray(data.targets))
    if "rows" in data.provenance and counting_lines.get() and name == "edgelist":
        data.provenance["lines"] |= _other_lines(source.data, data.provenance)
    data.notes[:] = dict.fromkeys([*source.notes, *data.notes])
    for text in ("raw", "data", "head", "_dialect"):  # building the graph needs the memory
        vars(source).pop(text, None)
    return data, Origin(source.name, name)


def _read_object(source: object, options: ReadOptions) -> tuple[GraphData, Origin]:
    from .objects import read_object

    kind, data = read_object(source, options)
    data.notes += mixed_type_notes(data, options)
    return data, Origin(format=kind)


def _read_with(name: str, source: Source) -> object:
    reader = registry().get("reader", name)
    check_text_memory(source.name, len(source.raw), getattr(reader, "memory_per_byte", 0))
    try:
        content = reader().read(source)
    except (NuriError, MemoryError):
        raise
    except Exception as error:
        raise UserFunctionError(f"{source.name}: the reader {name} failed: {error!r}") from error
    if not isinstance(content, bytes):
        return content
    separator = None if _reader_says(name, "has_cells") else source.options.separator
    options = attrs.evolve(source.options, format=None, encoding=None, separator=separator)
    table = Source(source.name, content, options)
    table.notes, table.faulty_cells = source.notes, source.faulty_cells
    table.lists_vertices = source.lists_vertices
    return table


def _reader_says(name: str, attribute: str) -> bool:
    return bool(getattr(registry().get("reader", name), attribute, False))


def _other_lines(text: bytes, provenance: Mapping[str, Any]) -> dict[str, int]:
    """Counting these takes another pass, so only `nuri info` asks for it."""
    total = text.count(b"\n") + (not text.endswith(b"\n"))
    blank = len(re.findall(rb"(?m)^[ \t,;|]*\n|^[ \t,;|]+\Z", text))
    rest = total - blank - provenance["rows"] - sum(provenance["lines"].values())
    comments = min(rest, len(re.findall(rb"(?m)^[ \t]*(?:#|%|//)", text)))
    return {"blank": blank, "comment": comments, "continuation": rest - comments}


def graph_from(
    data: GraphData, origin: Origin, options: ReadOptions, labels_can_name: bool = True
) -> Graph:
    where = origin.source or "The graph"
    if options.bipartite:
        keep_sides_apart(data)
    named = {}
    if not origin.source and not options.name_column:  # a caller's own nodes keep their names
        named = {key: x for key, x in data.vertex_attributes.items() if folded(key) == "name"}
        kept = {key: x for key, x in data.vertex_attributes.items() if key not in named}
        data.vertex_attributes, labels_can_name = kept, False
    own = _for_edges(options, data.vertex_attributes)
    if _has_node_table(options):
        name = find_column(data.vertex_attributes, [folded(own.name_column)])
        own = attrs.evolve(own, name_column=name)
    check_memory(where, len(data.names), len(data.sources), bool(data.edge_attributes))
    parts = choose_for_vertices(where, data, own, labels_can_name)
    parts["_attributes"] |= {name: Attribute.of(x) for name, x in named.items()}
    table, parts["_in_slots"] = choose_for_edges(where, data, own)
    if options.keep_edges is not None:
        from .filters import passing_rows

        table, notes = passing_rows(table, options.keep_edges)
        data.notes += notes
        parts["_filters"] = (f"--keep-edges {options.keep_edges}",)
        if (rows := data.provenance.get("rows")) is not None:
            data.provenance["lines"]["filtered row"] = rows - len(table.sources)
            data.provenance["rows"] = len(table.sources)
    return build_graph(data, parts, table, origin, own.directed)


def _has_node_table(options: ReadOptions) -> bool:
    return any(getattr(options, use) is not None for use in NODE_TABLES)


def _for_edges(options: ReadOptions, vertex_attributes: Any) -> ReadOptions:
    """Where no vertex has attributes, --weight-column and --label-column can only mean edges."""
    for use in ("label", "weight"):
        column, table = getattr(options, f"{use}_column"), getattr(options, f"{use}s")
        free = table is None and not getattr(options, f"edge_{use}_column")
        if column and free and not vertex_attributes:
            moved: dict[str, Any] = {f"{use}_column": None, f"edge_{use}_column": column}
            options = attrs.evolve(options, **moved)
    return options


def _reread(graph: Graph, options: ReadOptions) -> Graph:
    """Apply to a finished graph those options that still can be."""
    usable = {*having(Trait.ANY_GRAPH, ReadOptions), *_FOR_NODE_TABLES * _has_node_table(options)}
    for name, value in values_of(options).items():
        is_given = value is not options_of(ReadOptions)[name].default
        if is_given and name not in usable and (name, value) != ("format", "nuri"):
            raise InputError(
                f"{flag(name)} applies to the original file. Pass it when reading that."
            )
    if options.directed and not graph.directed:
        raise InputError(
            "This graph was read without direction. Read or convert its source with --directed."
        )
    if options.combine is not None:
        from .filters import recombined

        graph = recombined(graph, options.combine)
    if options.keep_edges is not None:
        from .filters import keep_edges

        graph = keep_edges(graph, options.keep_edges)
    if options.ignore_edge_labels and graph.edge_labels is not None:
        return without_edge_labels(graph)
    return graph
