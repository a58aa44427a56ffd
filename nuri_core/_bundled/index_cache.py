"""Slow indexes on disk. Whatever goes wrong here only costs a rebuild."""

import hashlib
import inspect
import shutil
from pathlib import Path

import numpy as np

from .._base.digests import changed
from .._base.log import log
from .._base.machine import cache_folder
from .._base.packing import pack, unpack
from .._graph.index import VertexIndex, set_all
from .._toolkit.store import open_store

SLOW_SECONDS = 0.5
_FORMAT = 2
_DIGEST_BYTES = 32


def folder() -> Path:
    return cache_folder() / "indexes"


def clear() -> None:
    shutil.rmtree(folder(), ignore_errors=True)


def load(index: VertexIndex, options: object) -> bool:
    """Fill `index` from disk. False if there is no sound copy."""
    if not _own_folder(index).exists() or not _source(index):
        return False
    try:
        with open_store(_own_folder(index)) as store:
            entry = store.get(_key(index, options))
        if entry is None:
            return False
        body = entry[_DIGEST_BYTES:]
        if hashlib.sha256(body).digest() != entry[:_DIGEST_BYTES]:
            raise ValueError("wrong checksum")
        values, arrays, depends = unpack(body)
        if changed(depends, index._depends) or depends.keys() != index._depends.keys():
            return False
        set_all(index, {"_depends": depends})
        index._arrays.update({key: np.frombuffer(data, kind) for key, kind, data in arrays})
        index._values.update(values)
    except Exception as error:
        log("index cache damaged", index=type(index).__name__, error=repr(error))
        shutil.rmtree(_own_folder(index), ignore_errors=True)
        return False
    log("index loaded", index=type(index).__name__)
    return True


def save(index: VertexIndex, options: object) -> None:
    if not _source(index):
        return
    try:
        arrays = [(key, each.dtype.str, each.tobytes()) for key, each in index._arrays.items()]
        body = pack((index._values, arrays, index._depends))
        if unpack(pack(index._values)) != index._values:  # lists would come back as tuples
            raise ValueError("its values are not numbers, strings or tuples")
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with open_store(_own_folder(index)) as store:
            store.set(_key(index, options), hashlib.sha256(body).digest() + body)
    except Exception as error:
        log("index not cached", index=type(index).__name__, error=repr(error))


def _own_folder(index: VertexIndex) -> Path:
    """One store for each index and size of graph, so that most misses need no fingerprint."""
    name = hashlib.sha256(type(index).__qualname__.encode()).hexdigest()[:16]
    return folder() / f"{name}-{index.graph.vertex_count}-{len(index.graph.neighbors)}"


def _key(index: VertexIndex, options: object) -> bytes:
    cls, fingerprint = type(index), index.graph._fingerprint
    parts = (_FORMAT, fingerprint, cls.__module__, cls.version, _source(index), repr(options))
    return hashlib.sha256(pack(parts)).digest()


def _source(index: VertexIndex) -> str | None:
    """An author who edits an index may forget its version. One with no source is never kept."""
    try:
        return inspect.getsource(type(index))
    except (OSError, TypeError):
        return None
