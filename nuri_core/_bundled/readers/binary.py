"""Nuri's own format, which needs no parsing. docs/formats.md describes it."""

import functools
import struct
import sys
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..._base.atomic import replacing
from ..._base.errors import InputError
from ..._base.options import options_of
from ..._base.packing import pack, unpack
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, Values
from ..._graph.copies import assemble
from ..._graph.edge_rows import IN, OUT, EdgeTable
from ..._graph.graph import PER_SLOT, Graph, Origin
from .files import MAGIC
from .symmetry import arc_digest

_VERSION = 3
_PREAMBLE = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of the rest, header length
_ALIGNMENT = 64
_BLOCK = 1 << 14  # slots that are checked at a time, within the cache
_ARRAYS = {
    "offsets": "<i8",
    "neighbors": "<i4",
    "names": "<i8",
    "_ids": "<i8",
    "labels": "<i4",
    "weights": "<f8",
    "edge_labels": "<i4",
    "edge_weights": "<f8",
    "directions": "u1",
}
_IN_SLOTS = {name: name for name in ("edge_labels", "edge_weights")}
_PLAIN = ("names", "_ids", "label_names", "edge_label_names", "_label_conflict")
_ROWS = {"sources": "<i4", "targets": "<i4", "labels": "<i4", "weights": "<f8", "positions": "<i8"}
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, struct.error)
# Of a further array: `rows`, `vertex` or `edge`; an attribute's name; and which part of that it is.
Key = tuple[str, str, str]


def write_binary(graph: Graph, path: Path) -> None:
    parts = {name: getattr(graph, name) for name in (*_ARRAYS, *_PLAIN)}
    arrays = {
        name: part.astype(_ARRAYS[name], copy=False)
        for name, part in parts.items()
        if isinstance(part, np.ndarray)
    }
    further = _further_arrays(graph)
    origin = attrs.asdict(attrs.evolve(graph.origin, source="", provenance={}))
    del origin["provenance"]
    header = pack(
        {
            "arrays": {name.lstrip("_"): len(array) for name, array in arrays.items()},
            "further": [(key, array.dtype.str, len(array)) for key, array in further.items()],
            "both_ways": graph._table and graph._table.both_ways,
            "combine": graph._table and graph._table.combine,
            "is_adjacency": graph._table and graph._table.is_adjacency,
            "has_positions": graph._table and graph._table.positions is not None,
            "headings": graph._table and graph._table.headings,
            "in_slots": graph._in_slots,
            "filters": graph._filters,
            "values": {name.lstrip("_"): parts[name] for name in _PLAIN if name not in arrays},
            "origin": origin,
            "columns": graph._column_options,
        }
    )
    pieces: list[Any] = [header]
    position = _PREAMBLE.size + len(header)
    for array in (*arrays.values(), *further.values()):
        pieces += [bytes(-position % _ALIGNMENT), array]
        position += len(pieces[-2]) + array.nbytes
    checksum = 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    with replacing(path) as file:
        file.writelines([_PREAMBLE.pack(MAGIC, _VERSION, checksum, len(header)), *pieces])


def read_binary(name: str, content: bytes) -> Graph:
    """The arrays are views of `content`. A mapped file would crash us if it were overwritten."""
    try:
        _, version, checksum, length = _PREAMBLE.unpack_from(content)
        if zlib.crc32(memoryview(content)[_PREAMBLE.size :]) != checksum:
            raise ValueError("wrong checksum")
        if version > _VERSION:
            raise InputError(f"{name}: this graph was written by a newer Nuri. Upgrade.")
        position = _PREAMBLE.size + length
        header = unpack(content[_PREAMBLE.size : position])
        parts = {key: header["values"].get(key.lstrip("_")) for key in _PLAIN}

        def next_array(kind: str, count: int) -> Any:
            nonlocal position
            position += -position % _ALIGNMENT
            array = np.frombuffer(content, kind, count, position)
            position += array.nbytes
            return array

        for key, kind in _ARRAYS.items():
            if (count := header["arrays"].get(key.lstrip("_"))) is not None:
                parts[key] = next_array(kind, count)
        further = {key: next_array(kind, count) for key, kind, count in header.get("further", ())}
        parts |= _stored_attributes(name, further, parts, header)
        parts["_in_slots"] = {x: _IN_SLOTS[use] for x, use in header.get("in_slots", {}).items()}
        parts["_filters"] = tuple(header.get("filters", ()))
        origin = Origin(**{**header["origin"], "source": name, "format": "nuri"})
        graph = assemble(origin=origin, _column_options=dict(header.get("columns", {})), **parts)
        # Kernels trust a graph: they do not check their indices.
        if not (_fits_together(graph) and _is_sorted(graph) and _is_mirrored(graph)):
            raise ValueError("its arrays contradict one another")
    except _DAMAGE as error:
        raise InputError(
            f"{name}: cut off or damaged ({error}). Convert the graph again."
        ) from None
    return graph


def _fits_together(graph: Graph) -> bool:
    offsets, count = graph.offsets, len(graph.names)
    if not (0 < count == len(offsets) - 1 and offsets[0] == 0 and (np.diff(offsets) >= 0).all()):
        return False
    for key in list(_ARRAYS)[1:]:
        part = getattr(graph, key)
        if part is not None and len(part) != (offsets[-1] if key in PER_SLOT else count):
            return False
    ranges = [
        (graph.neighbors, 0, count - 1),
        (graph.labels, 0, len(graph.label_names) - 1),
        (graph.edge_labels, 0, len(graph.edge_label_names) - 1),
        (graph.directions, OUT, OUT | IN),
        (np.array(graph._label_conflict or ()), 0, count - 1),
        (graph.weights, -sys.float_info.max, sys.float_info.max),
        (graph.edge_weights, -sys.float_info.max, sys.float_info.max),
    ]
    texts = all(isinstance(x, str) for x in (*graph.label_names, *graph.edge_label_names))
    return texts and all(
        low <= part.min() and part.max() <= high
        for part, low, high in ranges
        if part is not None and len(part)
    )


def _is_sorted(graph: Graph) -> bool:
    """Neighbours rise, but where a new vertex's begin."""
    rising = np.ones(len(graph.neighbors) + 1, dtype=np.bool_)
    np.greater(graph.neighbors[1:], graph.neighbors[:-1], out=rising[1:-1])
    rising[graph.offsets] = True
    return bool(rising.all())


def _is_mirrored(graph: Graph) -> bool:
    """Each edge has a slot at both its ends, which agree. A loop has only one."""
    all_owners, balance = graph.slot_owners(), 0
    values = [x for x in (graph.edge_labels, graph.edge_weights) if x is not None]
    for start in range(0, len(all_owners), _BLOCK):
        some = slice(start, start + _BLOCK)
        owners, ends = all_owners[some], graph.neighbors[some]
        if (owners == ends).any():
            return False
        if graph.directions is not None:
            own = graph.directions[some]
            pairs: list[Any] = [(own, (own & OUT) * IN + (own & IN) // IN)]
        else:
            pairs = [(x[some] + 0,) * 2 for x in values] or [(None, None)]  # -0.0 becomes 0.0
        for here, there in pairs:
            balance += arc_digest(owners, ends, here) - arc_digest(ends, owners, there)
    return balance % 2**64 == 0


def _further_arrays(graph: Graph) -> dict[Key, Array]:
    table, arrays = graph._table, {}
    if table is not None:
        own = table.sources, table.targets, table.labels and table.labels.codes, table.weights
        for (part, kind), array in zip(_ROWS.items(), (*own, table.positions), strict=True):
            if isinstance(array, np.ndarray):
                arrays["rows", "", part] = np.ascontiguousarray(array, kind)
    of_edges = table.attributes if table else {}
    for kind, columns in (("vertex", graph._attributes), ("edge", of_edges)):
        for name, attribute in columns.items():
            values = attribute.values
            if not (kind == "edge" and table and values.data is table.weights):
                arrays[kind, name, "data"] = _narrowed(values)
            arrays[kind, name, "missing"] = np.packbits(values.missing)
            if values.texts is not None:
                arrays[kind, name, "texts"] = np.frombuffer(pack(list(values.texts)), np.uint8)
    return arrays


def _stored_attributes(
    file: str, arrays: Mapping[Key, Array], parts: Mapping[str, Any], header: Mapping[str, Any]
) -> dict[str, Any]:
    """The parts of a graph. Raises `ValueError` if the arrays do not fit together."""
    count, label_names = len(parts["names"]), parts["edge_label_names"]

    def columns(kind: str, length: int) -> dict[str, Attribute]:
        names = [name for own, name, part in arrays if (own, part) == (kind, "missing")]
        stored: dict[str, Any] = {
            x: [arrays.get((kind, x, part)) for part in ("data", "missing", "texts")] for x in names
        }
        for each in stored.values():  # a column that is just the rows' weights is stored once
            each[0] = arrays["rows", "", "weights"] if each[0] is None else each[0]
        return {
            name: Attribute(functools.partial(_values, file, length, *each), portable=True)
            for name, each in stored.items()
        }

    found: dict[str, Any] = {"_attributes": columns("vertex", count)}
    rows: dict[str, Any] = {part: arrays.get(("rows", "", part)) for part in _ROWS}
    if rows["sources"] is None:
        return found
    limits = {"sources": count, "targets": count, "labels": len(label_names), "positions": 2**62}
    for part, array in rows.items():
        if array is None and part == "targets":
            raise ValueError("its rows have no targets")
        if array is not None and not _fits(array, part, len(rows["sources"]), limits.get(part)):
            raise ValueError("its rows contradict the rest")
    labels = None if rows["labels"] is None else Coded(rows["labels"], label_names)
    edges = labels, rows["weights"], columns("edge", len(rows["sources"]))
    if (combine := header.get("combine", "max")) not in options_of(ReadOptions)["combine"].choices:
        raise ValueError("its rows are combined in an unknown way")
    ends = rows["sources"], rows["targets"], bool(header["both_ways"])
    if (positions := rows["positions"]) is None and header.get("has_positions"):
        positions = range(len(rows["sources"]))
    source = (
        bool(header.get("is_adjacency")),
        positions,
        tuple(map(str, header.get("headings", ()))),
    )
    return found | {"_table": EdgeTable(*ends, *edges, combine, *source)}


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
