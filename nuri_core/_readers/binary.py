"""Nuri's own format, which opens memory-mapped. docs/formats.md describes it."""

import mmap
import os
import struct
import zlib
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from .._atomic import replacing
from .._errors import InputError
from .._graph.graph import PER_SLOT, Graph, Origin, assemble
from .._packing import pack, unpack

MAGIC = b"\x89NURIGRF"
_VERSION = 1
_PREAMBLE = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of the rest, header length
_ALIGNMENT = 64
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
_PLAIN = ("names", "_ids", "label_names", "edge_label_names", "_label_conflict")


def write_binary(graph: Graph, path: Path) -> None:
    parts = {name: getattr(graph, name) for name in (*_ARRAYS, *_PLAIN)}
    arrays = {
        name: part.astype(_ARRAYS[name], copy=False)
        for name, part in parts.items()
        if isinstance(part, np.ndarray)
    }
    header = pack(
        {
            "arrays": {name.lstrip("_"): len(array) for name, array in arrays.items()},
            "values": {name.lstrip("_"): parts[name] for name in _PLAIN if name not in arrays},
            "origin": attrs.asdict(attrs.evolve(graph.origin, source="")),
        }
    )
    pieces: list[Any] = [header]
    position = _PREAMBLE.size + len(header)
    for array in arrays.values():
        pieces += [bytes(-position % _ALIGNMENT), array]
        position += len(pieces[-2]) + array.nbytes
    checksum = 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    with replacing(path) as file:
        file.writelines([_PREAMBLE.pack(MAGIC, _VERSION, checksum, len(header)), *pieces])


def map_binary(path: str) -> Any:
    """The file mapped into memory if it is in this format, else None."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                if file.read(len(MAGIC)) == MAGIC:
                    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        pass  # the ordinary way of opening it reports the reason
    return None


def read_binary(name: str, content: Any) -> Graph:
    try:
        _, version, checksum, length = _PREAMBLE.unpack_from(content)
        if zlib.crc32(memoryview(content)[_PREAMBLE.size :]) != checksum:
            raise ValueError("wrong checksum")
        if version != _VERSION:
            raise InputError(f"{name}: this graph was written by a newer Nuri. Upgrade.")
        position = _PREAMBLE.size + length
        header = unpack(content[_PREAMBLE.size : position])
        parts = {key: header["values"].get(key.lstrip("_")) for key in _PLAIN}
        for key, kind in _ARRAYS.items():
            if (count := header["arrays"].get(key.lstrip("_"))) is not None:
                position += -position % _ALIGNMENT
                parts[key] = np.frombuffer(content, kind, count, position)
                position += parts[key].nbytes
        _check_shapes(parts)
        origin = Origin(**{**header["origin"], "source": name, "format": "nuri"})
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, struct.error) as error:
        raise InputError(
            f"{name}: cut off or damaged ({error}). Convert the graph again."
        ) from None
    return assemble(origin=origin, **parts)


def _check_shapes(parts: dict[str, Any]) -> None:
    """Kernels do not check their indices."""
    offsets, count = parts["offsets"], len(parts["names"])
    sound = len(offsets) == count + 1 and offsets[0] == 0 and (offsets[1:] >= offsets[:-1]).all()
    for key in list(_ARRAYS)[1:]:
        if parts.get(key) is not None:
            sound = sound and len(parts[key]) == (offsets[-1] if key in PER_SLOT else count)
    limits = {"neighbors": count}
    limits.update(labels=len(parts["label_names"]), edge_labels=len(parts["edge_label_names"]))
    for key, limit in limits.items():
        if parts.get(key) is not None and len(parts[key]):
            sound = sound and parts[key].view(np.uint32).max() < limit
    if not sound:
        raise ValueError("its arrays disagree")
