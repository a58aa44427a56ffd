"""Graphs that are already in Python. No library is imported here: an object brings its own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._graph.build import BY_EDGES, GraphData, check_room, has_one_way_entries
from .._settings import ReadOptions
from .._types import Array
from .fields import number_integers
from .headers import end_columns

_ACCEPTED = (
    "Give a path, a Graph, a networkx or igraph graph, a SciPy sparse matrix, or edges as an "
    "array, a data frame or pairs."
)


def read_object(source: Any, options: ReadOptions) -> tuple[str, GraphData]:
    """The kind of object that `source` is, and its graph."""
    libraries = {cls.__module__.partition(".")[0] for cls in type(source).__mro__}
    if "networkx" in libraries and hasattr(source, "is_directed"):
        return "networkx", _from_networkx(source)
    if "igraph" in libraries and hasattr(source, "get_edgelist"):
        return "igraph", _from_igraph(source)
    if "scipy" in libraries and hasattr(source, "tocoo"):
        entries = source.tocoo(copy=True)
        entries.sum_duplicates()
        return "scipy", _from_matrix(source.shape, entries.row, entries.col, entries.data)
    if is_frame(source):
        return "frame", _from_frame(source, options)
    if isinstance(source, np.ndarray):
        return "array", _from_array(np.asarray(source), options)
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        rows = list(source)
        square = len(rows) > 2 and all(type(x) is list and len(x) == len(rows) for x in rows)
        if square and (array := np.array(rows, dtype=object)).ndim == 2 and _binary_or_wide(array):
            return "array", _from_array(array.astype(np.float64), options)
        return "pairs", _from_rows(rows)
    raise InputError(f"A {type(source).__name__} is not a graph. {_ACCEPTED}")


def _binary_or_wide(cells: Array) -> bool:
    numbers = all(isinstance(cell, int | float) for cell in cells.flat)
    return numbers and (len(cells) > 3 or set(cells.flat) <= {0, 1})


def is_frame(source: object) -> bool:
    return any(cls.__name__ == "DataFrame" for cls in type(source).__mro__)


def frame_columns(frame: Any) -> dict[str, Any]:
    """Each column as an array of numbers, or else as a list with None for what is missing."""
    if len({str(name) for name in frame.columns}) < len(frame.columns):
        raise InputError("Two columns of the data frame have the same name. Rename one.")
    columns = {}
    for name in frame.columns:
        series = frame[name]
        missing = np.asarray(series.isna() if hasattr(series, "isna") else series.is_null())
        values = series.to_numpy()
        if missing.any() or values.dtype.kind not in "iuf":
            pairs = zip(series.to_list(), missing.tolist(), strict=True)
            values = [None if absent else value for value, absent in pairs]
        columns[str(name)] = values
    return columns


def _from_networkx(graph: Any) -> GraphData:
    names = _ordered(list(graph))
    number = {node: position for position, node in enumerate(names)}
    edges = list(graph.edges(data=True))
    return GraphData(
        names=names,
        sources=[number[edge[0]] for edge in edges],
        targets=[number[edge[1]] for edge in edges],
        vertex_attributes=_by_key([graph.nodes[node] for node in names]),
        edge_attributes=_by_key([edge[2] for edge in edges]),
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
    if len(shape) != 2 or shape[0] != shape[1] or values.dtype.kind not in "biuf":
        raise InputError(
            f"An adjacency matrix must be real and square, not {values.dtype} {shape}."
        )
    check_room("The matrix", shape[0])
    kept = values != 0
    return GraphData(
        names=np.arange(shape[0]),
        sources=rows[kept],
        targets=columns[kept],
        edge_attributes={"weight": values[kept]} if (values[kept] != 1).any() else {},
        directed=has_one_way_entries(rows[kept], columns[kept]),
    )


def _from_frame(frame: Any, options: ReadOptions) -> GraphData:
    own = list(frame.columns)
    if options.format == "matrix" or (len(own) > 3 and own == list(getattr(frame, "index", ()))):
        cells = frame.to_numpy()
        rows, others = np.nonzero(cells)
        data = _from_matrix(cells.shape, rows, others, cells[rows, others])
        data.names = own
        return data
    columns = frame_columns(frame)
    names = list(columns)
    if len(names) < 2:
        raise InputError("A data frame of edges needs two columns, for their ends.")
    ends = end_columns("The data frame", names, options)
    data = _from_ends(*(columns.pop(names[end]) for end in ends))
    data.edge_attributes = columns
    return data


def _from_array(array: Array, options: ReadOptions) -> GraphData:
    square = array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"
    if square and (len(array) > 3 or array.dtype.kind == "b" or options.format == "matrix"):
        rows, columns = np.nonzero(array)
        return _from_matrix(array.shape, rows, columns, array[rows, columns])
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"An array of the shape {array.shape} is not a graph. Give one row of source, target "
            "and perhaps weight for each edge, or a square adjacency matrix."
        )
    if square and np.isin(array, (0, 1)).all() and options.format != "edgelist":
        raise InputError(
            "This small square array could be edges or an adjacency matrix. "
            'Pass format="edgelist" or format="matrix".'
        )
    data = _from_ends(array[:, 0], array[:, 1])
    data.edge_attributes = {"weight": array[:, 2]} if array.shape[1] == 3 else {}
    return data


def _from_rows(edges: Iterable[Any]) -> GraphData:
    rows: list[tuple[Any, ...]] = []
    for edge in edges:
        row = (
            tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes) else ()
        )
        if len(row) not in (2, 3):
            raise InputError(f"Edge {len(rows) + 1} is {edge!r}, not a pair. {_ACCEPTED}")
        rows.append(row)
    data = _from_ends([row[0] for row in rows], [row[1] for row in rows])
    data.edge_attributes = _by_key([_edge_data(*row[2:]) for row in rows])
    return data


def _edge_data(third: Any = None) -> Mapping[Any, Any]:
    if third is None or isinstance(third, Mapping):
        return third or {}
    return {"label" if isinstance(third, str) else "weight": third}


def _from_ends(starts: Any, ends: Any) -> GraphData:
    names: Any
    if isinstance(starts, np.ndarray) and isinstance(ends, np.ndarray) and _whole(starts, ends):
        both = np.column_stack([starts.astype(np.int64), ends.astype(np.int64)])
        names, codes = number_integers(both.ravel())
        return GraphData(names=names, sources=codes[::2], targets=codes[1::2], introduced=BY_EDGES)
    starts, ends = (x.tolist() if isinstance(x, np.ndarray) else x for x in (starts, ends))
    try:
        names = _ordered(
            list(dict.fromkeys(x for pair in zip(starts, ends, strict=True) for x in pair))
        )
    except TypeError as error:
        raise InputError(f"A vertex must be hashable, like a number or text ({error}).") from None
    if any(name is None or name != name for name in names):
        raise InputError("An end of an edge is missing (None or NaN). Drop those rows.")
    number = {name: position for position, name in enumerate(names)}
    return GraphData(
        names=names,
        sources=[number[x] for x in starts],
        targets=[number[x] for x in ends],
        introduced=BY_EDGES,
    )


def _whole(*arrays: Array) -> bool:
    return all(
        array.dtype.kind in "iuf"
        and bool((np.abs(array) < 2**63).all())
        and (array.dtype.kind != "f" or bool((array == np.floor(array)).all()))
        for array in arrays
    )


def _ordered(names: list[Any]) -> list[Any]:
    names = [int(name) if isinstance(name, np.integer) else name for name in names]
    return sorted(names) if all(isinstance(name, int) for name in names) else names


def _by_key(rows: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {str(key): [row.get(key) for row in rows] for key in keys}
