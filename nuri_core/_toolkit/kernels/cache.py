"""Machine code on disk. Whatever goes wrong here only costs a compilation.

An entry is named by a hash of all that decides it, and is never changed once it is in place. It
is the SHA-256 of its name and its content, and then that content.
"""

import contextlib
import hashlib
import os
import shutil
import time
from pathlib import Path

from ..._base.atomic import replacing
from ..._base.errors import NuriError
from ..._base.log import log
from ..._base.machine import cache_folder

_DIGEST_BYTES = 32
_DAY = 86_400
_UNUSED_SECONDS = 30 * _DAY
_MAX_BYTES = 256 << 20


def folder() -> Path:
    return cache_folder() / "kernels"


def clear() -> None:
    shutil.rmtree(folder(), ignore_errors=True)


def load(name: str) -> bytes | None:
    """The content, if there is a sound copy."""
    path = folder() / name
    try:
        entry = path.read_bytes()
    except OSError:
        return None
    if entry[:_DIGEST_BYTES] != _digest(name, entry[_DIGEST_BYTES:]):
        log("kernel cache damaged", path=str(path))
        return None
    with contextlib.suppress(OSError):
        if path.stat().st_mtime < time.time() - _DAY:
            os.utime(path)  # so that what is in use is not pruned
    return entry[_DIGEST_BYTES:]


def save(name: str, content: bytes) -> bool:
    """False if it could not be kept."""
    return write(name, _digest(name, content) + content) is not None


def write(name: str, content: bytes) -> Path | None:
    """Put a file in the cache as it is. None if it could not be kept."""
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        _prune()
        with replacing(folder() / name) as file:
            file.write(content)
    except (OSError, NuriError) as error:
        log("kernel not cached", error=str(error))
        return None
    return folder() / name


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _prune() -> None:
    """Delete what has long been unused and, past the size limit, what was used longest ago."""
    entries = []
    for path in folder().iterdir():
        with contextlib.suppress(OSError):  # another run may be pruning too
            facts = path.stat()
            entries.append((facts.st_mtime, facts.st_size, path))
    total = 0
    for used, size, path in sorted(entries, reverse=True):
        total += size
        if total > _MAX_BYTES or used < time.time() - _UNUSED_SECONDS:
            with contextlib.suppress(OSError):
                path.unlink()
