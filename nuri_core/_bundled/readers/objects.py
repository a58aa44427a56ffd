"""Graphs that are already in Python. No library is imported here: an object brings its own."""

import itertools
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.attributes import as_coded, label_text
from ..._graph.source import GraphData, check_memory
from .build import BY_EDGES
from .column_names import distinct_names, ends_by_name, surely_names_ends
from .corrections import bipartite_hint, drop_absent, merge_types
from .non_edges import record_blank_ends
from .numbering import number_integers
from .roles import JOINED_ENDS, OTHER_COLUMNS, YES_OR_NO, Column, choose_roles
from .symmetry import has_one_way_entries

_SAMPLE = 1500
_ROW_NUMBERS = re.compile(r"index|Unnamed: 0|__index_level_0__")
_ACCEPTED = (
    "Give a path, a Graph, a graph of networkx or the like, a sparse matrix, a dict of neighbours, "
    "or edges as an array, a data frame or pairs."
)


def read_object(source: Any, options: ReadOptions) -> tuple[str, GraphData]:
    """The kind of object that `source` is, and its graph."""
    libraries = {cls.__module__.partition(".")[0] for cls in type(source).__mro__}
    if "networkx" in libraries and hasattr(source, "is_directed"):
        return "networkx", _from_networkx(source)
    if "igraph" in libraries and hasattr(source, "get_edgelist"):
        return "igraph", _from_igraph(source)
    if "networkx" in libraries and type(source).__name__.endswith("EdgeView"):
        return "networkx", _from_networkx(_viewed_graph(source))
    if "rustworkx" in libraries and hasattr(source, "weighted_edge_list"):
        nodes, directed = source.node_indices(), "Di" in type(source).__name__
        payloads = [x if isinstance(x, Mapping) else {"payload": x} for x in source.nodes()]
        return "rustworkx", _from_numbered(nodes, source.weighted_edge_list(), directed, payloads)
    if "networkit" in libraries and hasattr(source, "iterEdges"):
        edges = source.iterEdgesWeights() if source.isWeighted() else source.iterEdges()
        return "networkit", _from_numbered(source.iterNodes(), edges, source.isDirected(), [])
    if "scipy" in libraries and hasattr(source, "tocoo"):
        entries = source.tocoo(copy=True)
        entries.sum_duplicates()
        return "scipy", _from_matrix(source.shape, entries.row, entries.col, entries.data)
    if "pandas" in libraries and getattr(getattr(source, "index", None), "nlevels", 1) > 1:
        source = source if is_frame(source) else source.to_frame(source.name or "weight")
    if is_frame(source):
        return "frame", _from_frame(source, options)
    if isinstance(source, np.ndarray) or "torch" in libraries:
        return "array", _from_array(np.asarray(source), options)
    if isinstance(source, Mapping):
        return "dict", _from_dict(source, options)
    if isinstance(source, Iterable) and not isinstance(source, bytes):
        rows = list(source)
        if rows and all(isinstance(row, Mapping) for row in rows):
            return "records", _from_columns(by_key(rows), options)
        square = len(rows) > 2 and all(type(x) is list and len(x) == len(rows) for x in rows)
        if square and (array := np.array(rows, dtype=object)).ndim == 2 and _binary_or_wide(array):
            return "array", _from_array(array.astype(np.float64), options)
        if len(rows) == 2 and all(_is_list(x) and len(x) == len(rows[0]) > 3 for x in rows):
            return "array", _from_ends(*rows)
        return "pairs", _from_rows(rows, options)
    raise InputError(f"A {type(source).__name__} is not a graph. {_ACCEPTED}")


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _binary_or_wide(cells: Array) -> bool:
    numbers = all(isinstance(cell, int | float) for cell in cells.flat)
    return numbers and (len(cells) > 3 or set(cells.flat) <= {0, 1})


def is_frame(source: object) -> bool:
    classes = [x.__name__ for x in type(source).__mro__]
    return hasattr(source, "column_names") or "DataFrame" in classes


def frame_columns(frame: Any) -> dict[str, Any]:
    """Each column as an array of numbers, or else as a list with None for what is missing."""
    is_arrow, columns = hasattr(frame, "column_names"), {}
    names = list(frame.column_names if is_arrow else frame.columns)
    for position, name in enumerate(distinct_names(list(map(str, names)), [])):
        if names.count(names[position]) == 1:
            series = frame[names[position]]
        else:
            series = frame[position] if is_arrow else frame.iloc[:, position]
        missing = np.asarray(series.isna() if hasattr(series, "isna") else series.is_null())
        values: Any = np.array(np.asarray(series))  # a copy, since the frame may change
        is_narrow = values.dtype in (np.float16, np.float32)  # which a list would forget
        if (missing.any() and not is_narrow) or values.dtype.kind not in "iuf":
            values = series.to_pylist() if hasattr(series, "to_pylist") else series.to_list()
            for row in np.flatnonzero(missing).tolist():
                values[row] = None
        columns[name] = values
    return columns


def _from_columns(columns: dict[str, Any], options: ReadOptions) -> GraphData:
    """A table's columns get their roles as those of a file do."""
    if len(columns) < 2:
        raise InputError("A table of edges needs two columns, for their ends.")
    names, cells = list(columns), list(columns.values())
    step = len(cells[0]) // _SAMPLE + 1
    is_index = len(names) > 2 and bool(_ROW_NUMBERS.fullmatch(names[0]))
    sample = [
        Column("" if is_index and not n else names[n], list(map(label_text, x[::step])))
        for n, x in enumerate(cells)
    ]
    roles = choose_roles("The table", sample, True, options)
    kept = _with_both_ends(cells[roles.source], cells[roles.target], options)
    if lacking := len(kept) - int(kept.sum()):
        cells = [
            x[kept] if isinstance(x, np.ndarray) else [*itertools.compress(x, kept)] for x in cells
        ]
    ends = [cells[roles.source], cells[roles.target]]
    if lacking:  # pandas makes floats of whole numbers that have a gap
        ends = [np.array(x) if all(isinstance(y, float) for y in x) else x for x in ends]
    if roles.source == roles.target:
        ends = [[x and x[n] for x in map(JOINED_ENDS.fullmatch, map(str, ends[0]))] for n in (1, 3)]
    data = _from_ends(*ends)
    others = [n for n, x in enumerate(sample) if x.name and n not in (roles.source, roles.target)]
    data.edge_attributes = {names[n]: cells[n] for n in others}
    data.notes = [note for note in roles.notes if not note.startswith(OTHER_COLUMNS)]
    data._headings = tuple(name if n in others else "" for n, name in enumerate(names))
    record_blank_ends(data, kept)
    merge_types(data, options)
    data.notes += bipartite_hint(data, names[roles.source], names[roles.target], options)
    if roles.presence:
        present = [_presence(cells[x]) for x in roles.presence]
        name = " and ".join(names[x] for x in roles.presence)
        drop_absent(data, name, np.max(present, axis=0), options)
    data.provenance = {"columns": {name: roles.of(position) for position, name in enumerate(names)}}
    return data


def _presence(cells: Any) -> Array:
    """0 for no, 1 for yes, and 2 for anything else."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        return np.where((cells == 0) | (cells == 1), cells, 2.0)
    column = as_coded(cells)
    return np.array([YES_OR_NO.get(text.lower(), 2.0) for text in column.values])[column.codes]


def _from_dict(source: Mapping[Any, Any], options: ReadOptions) -> GraphData:
    """Neighbours by vertex; values by pair of vertices; or a table's columns by name."""
    pairs = (type(key) is tuple and len(key) == 2 and not _is_list(x) for key, x in source.items())
    if source and all(pairs):
        return _from_rows(((*pair, value) for pair, value in source.items()), options)
    if not all(map(_is_list, source.values())):
        raise InputError(
            f"A dict must give a list or a dict of neighbours for each vertex. {_ACCEPTED}"
        )
    is_table = len(set(map(len, source.values()))) == 1 and set(map(type, source)) == {str}
    if is_table and (options.source_column or surely_names_ends(list(source))):
        return _from_columns({name: list(cells) for name, cells in source.items()}, options)
    rows = [
        (u, v, near[v] if isinstance(near, Mapping) else None)
        for u, near in source.items()
        for v in near
    ]
    data = _from_edges(rows, list(source))
    data._is_adjacency = True
    return data


def _from_edges(rows: Sequence[Any], nodes: Sequence[Any] = ()) -> GraphData:
    """Each row has two ends, and perhaps a weight, a label or a dict of attributes."""
    data = _from_ends([row[0] for row in rows], [row[1] for row in rows], nodes)
    data.edge_attributes = by_key([_edge_data(*row[2:]) for row in rows])
    return data


def _from_numbered(nodes: Any, edges: Any, directed: bool, payloads: list[Any]) -> GraphData:
    data = _from_edges(list(edges), list(nodes))
    columns = by_key(payloads).items()
    data.vertex_attributes = {x: cells for x, cells in columns if cells != [None] * len(cells)}
    data.directed, data.symmetric = directed, not directed
    return data


def _viewed_graph(edges: Any) -> Any:
    """The graph behind a view of its edges, which from networkx 3.7 may outlive it."""
    try:
        return edges._graph
    except ReferenceError:
        name = type(edges).__name__
        kind = "Multi" * ("Multi" in name) + "Di" * name.startswith(("Out", "In")) + "Graph"
        return getattr(sys.modules["networkx"], kind)(list(edges(data=True)))


def _from_networkx(graph: Any) -> GraphData:
    names = _in_order(list(graph))
    number = {node: position for position, node in enumerate(names)}
    edges = list(graph.edges(data=True))
    return GraphData(
        names=names,
        sources=[number[edge[0]] for edge in edges],
        targets=[number[edge[1]] for edge in edges],
        vertex_attributes=by_key([graph.nodes[node] for node in names]),
        edge_attributes=by_key([edge[2] for edge in edges]),
        introduced=[number[node] for node in graph],
        directed=graph.is_directed(),
        symmetric=not graph.is_directed(),
    )


def _from_igraph(graph: Any) -> GraphData:
    ends = np.array(graph.get_edgelist(), dtype=np.int32).reshape(-1, 2)
    attributes = {name: graph.vs[name] for name in graph.vs.attributes()}
    named = len(set(attributes.get("name", ())) - {None}) == graph.vcount() > 0
    return GraphData(
        names=attributes.pop("name") if named else np.arange(graph.vcount()),
        sources=ends[:, 0],
        targets=ends[:, 1],
        vertex_attributes=attributes,
        edge_attributes={name: graph.es[name] for name in graph.es.attributes()},
        directed=graph.is_directed(),
        symmetric=not graph.is_directed(),
    )


def _from_matrix(shape: tuple[int, ...], rows: Array, columns: Array, values: Any) -> GraphData:
    """Zero and NaN are no edge. If it is not square, its rows and columns are two sides."""
    if len(shape) != 2 or values.dtype.kind not in "biuf":
        raise InputError(
            f"An adjacency matrix must be real and square, not {values.dtype} {shape}."
        )
    check_memory("The matrix", sum(shape))
    kept = (values != 0) & (values == values)
    data = GraphData(names=np.arange(shape[0]), sources=rows[kept], targets=columns[kept])
    data.edge_attributes = {"weight": values[kept]} if (values[kept] != 1).any() else {}
    if shape[0] == shape[1]:
        data._is_adjacency = True
        data.directed = has_one_way_entries(data.sources, data.targets)
    else:
        data.names = [f"r{n}" for n in range(shape[0])] + [f"c{n}" for n in range(shape[1])]
        data.targets = data.targets + shape[0]
        data.notes.append(
            "The matrix is not square, so its rows r0... and columns c0... are two sides."
        )
    return data


def _from_frame(frame: Any, options: ReadOptions) -> GraphData:
    index = getattr(frame, "index", None)
    if getattr(index, "nlevels", 1) > 1 and not ends_by_name(list(map(str, frame.columns))):
        frame = frame.reset_index()  # as after groupby, which puts the ends there
    elif index is not None and _is_adjacency(frame, options):
        own, side = list(frame.columns), list(index)
        is_square = len(own) == len(side) and set(own) == set(side)
        cells = (frame.loc[own] if is_square else frame).to_numpy(dtype=float, na_value=0)
        rows, columns = np.nonzero(cells)
        data = _from_matrix(cells.shape, rows, columns, cells[rows, columns])
        if is_square or (len(own) == len(side) and side == list(range(len(side)))):
            data.names = own
        elif set(own).isdisjoint(side):
            data.names, data.targets = side + own, columns + len(side)
        return data
    return _from_columns(frame_columns(frame), options)


def _is_adjacency(frame: Any, options: ReadOptions) -> bool:
    own, side = list(frame.columns), list(frame.index)
    if options.format or any(kind.kind not in "biuf" for kind in frame.dtypes):
        return options.format == "matrix"
    if own == list(range(len(own))) == side and len(own) < 4:  # pandas' own names, for edges
        return bool(frame.isin((0, 1)).all(axis=None)) and len(own) == 3
    is_crosstab = frame.index.name is not None and frame.columns.name is not None
    return is_crosstab or (len(own) == len(side) and set(own) == set(side))


def _from_array(array: Array, options: ReadOptions) -> GraphData:
    is_numbers = array.ndim == 2 and array.dtype.kind in "biuf"
    square = is_numbers and array.shape[0] == array.shape[1]
    is_matrix = square and (len(array) > 3 or array.dtype.kind == "b")
    if is_matrix or (is_numbers and options.format == "matrix"):
        rows, columns = np.nonzero(array)
        return _from_matrix(array.shape, rows, columns, array[rows, columns])
    if array.ndim == 2 and len(array) == 2 and array.shape[1] > 3:  # an edge index
        return _from_ends(*array)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"An array of the shape {array.shape} is not a graph. Give one row of source, target "
            "and perhaps weight for each edge, or a square adjacency matrix."
        )
    if square and (np.isin(array, (0, 1)) | np.isnan(array)).all() and options.format != "edgelist":
        raise InputError(
            "This small square array could be edges or an adjacency matrix. "
            'Pass format="edgelist" or format="matrix".'
        )
    count, kept = len(array), None
    if options.skip_blank_ends:
        array = array[kept := _with_both_ends(array[:, 0], array[:, 1], options)]
    data = _from_ends(array[:, 0], array[:, 1])
    record_blank_ends(data, kept)
    data.edge_attributes = {"weight": array[:, 2].copy()} if array.shape[1] == 3 else {}
    if count == 2 and array.dtype.kind in "iu":
        data.notes.append(
            "Each row of the array was read as an edge. For an edge index, pass its transpose."
        )
    return data


def _from_rows(edges: Iterable[Any], options: ReadOptions) -> GraphData:
    rows: list[tuple[Any, ...]] = []
    for edge in edges:
        is_row = isinstance(edge, Iterable) and not isinstance(edge, str | bytes)
        row = tuple(edge) if is_row else ()
        if len(row) not in (2, 3):
            raise InputError(f"Edge {len(rows) + 1} is {edge!r}, not a pair. {_ACCEPTED}")
        rows.append(row)
    kept = None
    if options.skip_blank_ends:
        kept = _with_both_ends([row[0] for row in rows], [row[1] for row in rows], options)
        rows = list(itertools.compress(rows, kept))
    return record_blank_ends(_from_edges(rows), kept)


def _edge_data(third: Any = None) -> Mapping[Any, Any]:
    if third is None or isinstance(third, Mapping):
        return third or {}
    return {"label" if isinstance(third, str | date | np.datetime64) else "weight": third}


def by_key(rows: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {str(key): [row.get(key) for row in rows] for key in keys}


def _from_ends(starts: Any, ends: Any, declared: Sequence[Any] = ()) -> GraphData:
    """Number the ends of edges, and the `declared` vertices, which are Python's own values."""
    names: Any
    if isinstance(starts, np.ndarray) and isinstance(ends, np.ndarray) and _whole(starts, ends):
        both = np.column_stack([starts.astype(np.int64), ends.astype(np.int64)])
        names, codes = number_integers(both.ravel())
    else:
        starts, ends = (x.tolist() if isinstance(x, np.ndarray) else x for x in (starts, ends))
        mentions = itertools.chain.from_iterable(zip(starts, ends, strict=True))
        names, codes = _number_values([*declared, *mentions])
        codes = codes[len(declared) :]
    return GraphData(names=names, sources=codes[::2], targets=codes[1::2], introduced=BY_EDGES)


def _number_values(values: list[Any]) -> tuple[list[Any], Array]:
    seen: defaultdict[Any, int] = defaultdict(itertools.count().__next__)
    try:
        codes = np.fromiter(map(seen.__getitem__, values), np.int32, len(values))
    except TypeError as error:
        raise InputError(f"A vertex must be hashable, like a number or text ({error}).") from None
    if any(name is None or name != name for name in seen):
        raise InputError(
            "An end of an edge is missing (None or NaN). Drop those rows, or for a table or "
            "pairs pass skip_blank_ends=True."
        )
    names = _in_order(list(seen))
    number = {name: position for position, name in enumerate(names)}
    return names, np.array([number[name] for name in seen], np.int32)[codes]


def _whole(*arrays: Array) -> bool:
    return all(
        array.dtype.kind in "iuf"
        and bool((np.abs(array) < 2**63).all())
        and (array.dtype.kind != "f" or bool((array == np.floor(array)).all()))
        for array in arrays
    )


def _in_order(names: list[Any]) -> list[Any]:
    names = [int(name) if isinstance(name, np.integer) else name for name in names]
    return sorted(names) if all(isinstance(name, int) for name in names) else names


def _with_both_ends(starts: Any, ends: Any, options: ReadOptions) -> Array:
    """Which rows have them. The others are refused, unless they are to be skipped."""
    kept = np.ones(len(starts), np.bool_)
    for cells in (starts, ends):
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            kept &= cells == cells
        elif set(map(type, cells)) != {str} or not all(map(str.strip, cells)):
            filled = (x.strip() if type(x) is str else x is not None and x == x for x in cells)
            kept &= np.fromiter(map(bool, filled), np.bool_)
    if not (kept.all() or options.skip_blank_ends):
        raise InputError(
            f"An end of an edge is missing (None, NaN or blank), in row {kept.argmin() + 1}. Fill "
            "it in, or pass --skip-blank-ends (skip_blank_ends=True)."
        )
    return kept
