"""Nuri's own format, which needs no parsing. docs/formats.md describes it."""

import struct
import sys
import zlib
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..._base.atomic import replacing
from ..._base.errors import InputError
from ..._base.packing import pack, unpack
from ..._graph.copies import assemble
from ..._graph.edge_rows import IN, OUT
from ..._graph.graph import PER_SLOT, Graph, Origin
from .binary_attributes import further_arrays, stored_attributes
from .build import arc_digest

MAGIC = b"\x89NURIGRF"
_VERSION = 2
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


def write_binary(graph: Graph, path: Path) -> None:
    parts = {name: getattr(graph, name) for name in (*_ARRAYS, *_PLAIN)}
    arrays = {
        name: part.astype(_ARRAYS[name], copy=False)
        for name, part in parts.items()
        if isinstance(part, np.ndarray)
    }
    further = further_arrays(graph)
    header = pack(
        {
            "arrays": {name.lstrip("_"): len(array) for name, array in arrays.items()},
            "further": [(key, array.dtype.str, len(array)) for key, array in further.items()],
            "both_ways": graph._table and graph._table.both_ways,
            "in_slots": graph._in_slots,
            "filters": graph._filters,
            "values": {name.lstrip("_"): parts[name] for name in _PLAIN if name not in arrays},
            "origin": attrs.asdict(attrs.evolve(graph.origin, source=""), filter=_is_stored),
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


def _is_stored(field: Any, _: object) -> bool:
    return bool(field.name != "provenance")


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
        parts |= stored_attributes(name, further, parts, bool(header.get("both_ways")))
        parts["_in_slots"] = {x: _IN_SLOTS[use] for x, use in header.get("in_slots", {}).items()}
        parts["_filters"] = tuple(header.get("filters", ()))
        origin = Origin(**{**header["origin"], "source": name, "format": "nuri"})
        graph = assemble(origin=origin, _column_options=dict(header.get("columns", {})), **parts)
        if not _is_sound(graph):
            raise ValueError("its arrays contradict one another")
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        struct.error,
    ) as error:
        raise InputError(
            f"{name}: cut off or damaged ({error}). Convert the graph again."
        ) from None
    return graph


def _is_sound(graph: Graph) -> bool:
    """Kernels trust a graph: they do not check their indices."""
    return _fits_together(graph) and _is_sorted(graph) and _is_mirrored(graph)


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
        *(
            (x, -sys.float_info.max, sys.float_info.max)
            for x in (graph.weights, graph.edge_weights)
        ),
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
