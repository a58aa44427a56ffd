"""The file of a saved search. docs/long-searches.md describes the format."""

import hashlib
import itertools
import os
import shutil
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from .._base.atomic import check_writable, replacing
from .._base.errors import InputError
from .._base.packing import pack, unpack
from .._base.types import Plain

_MAGIC = b"\x89NURICKP"
_VERSION = 2
_PREAMBLE = struct.Struct("<8sI")
_LENGTH = struct.Struct("<Q")
_DIGEST_BYTES = 32
_BATCH = 256


class Checkpoint:
    def __init__(self, path: Path) -> None:
        from filelock import FileLock  # slow to import

        self.path, self._lock = path, FileLock(f"{os.path.realpath(path)}.lock", timeout=0)

    def open(self) -> dict[str, Any] | None:
        """Lock the path. Returns the first frame, if there is a file."""
        check_writable(self.path, "--checkpoint")
        try:
            self._lock.acquire()
            return self._header() if self.path.exists() else None
        except BaseException as error:
            self.close()
            if isinstance(error, TimeoutError):
                raise self.refusal("is in use by another run", "Wait for that run") from None
            if isinstance(error, OSError):
                raise self.refusal(f"cannot be opened ({error.strerror})", "Mend that") from None
            raise

    def close(self) -> None:
        self._lock.release()

    def frames(self) -> Iterator[Plain]:
        with self.path.open("rb") as file:
            file.seek(_PREAMBLE.size)
            while length := _LENGTH.unpack(file.read(_LENGTH.size))[0]:
                yield unpack(file.read(length))

    def write(self, frames: Iterable[Plain]) -> None:
        checksum = hashlib.sha256()
        with replacing(self.path, locked=True) as file:
            for piece in _pieces(frames):
                checksum.update(piece)
                file.write(piece)
            file.write(checksum.digest())

    def keep_copy(self) -> Path:
        copy = self.path.with_name(f"{self.path.name}.old")
        with self.path.open("rb") as old, replacing(copy) as file:
            shutil.copyfileobj(old, file)
        return copy

    def refusal(self, problem: str, remedy: str) -> InputError:
        return InputError(
            f"--checkpoint: {self.path} {problem}, and was left untouched. "
            f"{remedy}, or name another file."
        )

    def _header(self) -> Any:
        with self.path.open("rb") as file:
            preamble = file.read(_PREAMBLE.size)
            if len(preamble) < _PREAMBLE.size or not preamble.startswith(_MAGIC):
                raise self.refusal("is not a checkpoint", "Move it")
            if not _is_whole(file):
                raise self.refusal("is damaged", "Delete it to start again")
        if _PREAMBLE.unpack(preamble)[1] > _VERSION:
            raise self.refusal("was written by a newer Nuri", "Upgrade")
        return next(self.frames())


def batches(kind: str, items: Iterable[Plain]) -> Iterator[Plain]:
    """Frames that hold these items."""
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, _BATCH)):
        yield kind, batch


def _pieces(frames: Iterable[Plain]) -> Iterator[bytes]:
    yield _PREAMBLE.pack(_MAGIC, _VERSION)
    for packed in map(pack, frames):
        yield _LENGTH.pack(len(packed))
        yield packed
    yield _LENGTH.pack(0)


def _is_whole(file: BinaryIO) -> bool:
    left = file.seek(0, os.SEEK_END) - _DIGEST_BYTES
    file.seek(0)
    checksum = hashlib.sha256()
    while left > 0 and (block := file.read(min(left, 1 << 20))):
        checksum.update(block)
        left -= len(block)
    return file.read() == checksum.digest()
