"""Attributes and the rows of edges, as arrays of a converted graph.

An array's key is (`rows`, `vertex` or `edge`; a name; and which part of that it is).
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.packing import pack, unpack
from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, Values
from ..._graph.edge_rows import EdgeTable
from ..._graph.graph import Graph

Key = tuple[str, str, str]
_ROWS = {"sources": "<i4", "targets": "<i4", "labels": "<i4", "weights": "<f8"}


def further_arrays(graph: Graph) -> dict[Key, Array]:
    table, arrays = graph._table, {}
    if table is not None:
        own = table.sources, table.targets, table.labels and table.labels.codes, table.weights
        for (part, kind), array in zip(_ROWS.items(), own, strict=True):
            if array is not None:
                arrays["rows", "", part] = np.ascontiguousarray(array, kind)
    for kind, columns in (
        ("vertex", graph._attributes),
        ("edge", table.attributes if table else {}),
    ):
        for name, attribute in columns.items():
            values = attribute.values
            arrays[kind, name, "data"] = _narrowed(values)
            arrays[kind, name, "missing"] = np.packbits(values.missing)
            if values.texts is not None:
                arrays[kind, name, "texts"] = np.frombuffer(pack(list(values.texts)), np.uint8)
    return arrays


def stored_attributes(
    file: str, arrays: Mapping[Key, Array], parts: Mapping[str, Any], both_ways: bool
) -> dict[str, Any]:
    """The parts of a graph. Raises `ValueError` if the arrays do not fit together."""
    count, label_names = len(parts["names"]), parts["edge_label_names"]

    def columns(kind: str, length: int) -> dict[str, Attribute]:
        names = [name for own, name, part in arrays if (own, part) == (kind, "data")]
        stored: dict[str, Any] = {
            x: [arrays.get((kind, x, part)) for part in ("data", "missing", "texts")] for x in names
        }
        return {
            name: Attribute(functools.partial(_values, file, length, *each), portable=True)
            for name, each in stored.items()
        }

    found: dict[str, Any] = {"_attributes": columns("vertex", count)}
    rows: dict[str, Any] = {part: arrays.get(("rows", "", part)) for part in _ROWS}
    if rows["sources"] is None:
        return found
    limits = {"sources": count, "targets": count, "labels": len(label_names)}
    for part, array in rows.items():
        if array is None and part == "targets":
            raise ValueError("its rows have no targets")
        if array is not None and not _fits(array, part, len(rows["sources"]), limits.get(part)):
            raise ValueError("its rows contradict the rest")
    labels = None if rows["labels"] is None else Coded(rows["labels"], label_names)
    edges = labels, rows["weights"], columns("edge", len(rows["sources"]))
    return found | {"_table": EdgeTable(rows["sources"], rows["targets"], both_ways, *edges)}


def _fits(array: Array, part: str, length: int, limit: int | None) -> bool:
    if array.dtype != _ROWS[part] or len(array) != length:
        return False
    return bool((np.isfinite(array) if limit is None else (array >= 0) & (array < limit)).all())


def _narrowed(values: Values) -> Array:
    data = values.widened() if values.data.dtype.kind == "O" else values.data
    kind = data.dtype
    if kind.kind == "i":
        largest = max(-int(data.min(initial=0)), int(data.max(initial=0)))
        kind = np.min_scalar_type(-largest - 1) if largest < 2**31 else kind
    return np.ascontiguousarray(data, kind.newbyteorder("<"))


def _values(file: str, length: int, data: Array, missing: Array, packed: Array | None) -> Values:
    try:
        texts = None if packed is None else unpack(packed.tobytes())
        if data.dtype not in (np.float16, np.float32, np.uint64):
            data = data.astype(np.int64 if data.dtype.kind == "i" else np.float64, casting="safe")
        are_texts = texts is None or (
            all(type(text) is str for text in texts) and np.isin(data, range(len(texts))).all()
        )
        if len(data) == length and len(missing) == (length + 7) // 8 and are_texts:
            data = data if texts is None else data.astype(np.int32)
            return Values(data, np.unpackbits(missing, count=length).astype(np.bool_), texts)
    except (ValueError, TypeError):
        pass
    raise InputError(f"{file}: an attribute is damaged. Convert the graph again.")
