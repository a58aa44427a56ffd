"""Where batches of nodes are kept: in plain files, or in diskcache."""

import contextlib
import itertools
import os
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from pathlib import Path
from typing import Any

from nuri_core.plugin import StorageError, open_store

from ._folder import SpillFolder

_FILE_BYTES = 1 << 24  # a file is deleted once all its batches are read


class Store(ABC):
    """Bytes in, a ticket out. Bytes that do not come back whole are an error."""

    _errors: tuple[type[Exception], ...] = (OSError, ValueError)

    def __init__(self, parent: Path) -> None:
        self._parent = parent
        self._folder: SpillFolder | None = None

    def put(self, data: bytes) -> Any:
        try:
            if self._folder is None:
                self._folder = SpillFolder(self._parent)
                self._open(self._folder.path)
            return zlib.crc32(data), self._write(data)
        except self._errors as error:
            reason = getattr(error, "strerror", error)
            raise StorageError(
                f"The queue cannot spill to {self._parent} ({reason}). Free some space, name "
                "another folder with --spill-dir, or raise --queue-memory."
            ) from error

    def get(self, ticket: Any) -> bytes:
        try:
            data = self._read(ticket[1])
        except self._errors:
            data = None
        if data is None or zlib.crc32(data) != ticket[0]:
            raise StorageError(
                f"Part of the queue in {self._parent} was removed or damaged, so the search "
                "cannot be finished. Run it again, with a --spill-dir that nothing else cleans."
            )
        return data

    def discard(self, ticket: Any) -> None:
        with contextlib.suppress(*self._errors):  # it is not needed any more
            self._delete(ticket[1])

    def close(self) -> None:
        if self._folder is not None:
            self._folder.close()
            self._folder = None

    @abstractmethod
    def _open(self, folder: Path) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> Any: ...

    @abstractmethod
    def _read(self, place: Any) -> bytes | None: ...

    @abstractmethod
    def _delete(self, place: Any) -> None: ...


class FileStore(Store):
    """Appends to numbered files. None stays open, however many runs there are."""

    def _open(self, folder: Path) -> None:
        self._prefix = os.path.join(folder, "run-")
        self._number = self._size = 0
        self._unread: Counter[int] = Counter()

    def _write(self, data: bytes) -> tuple[int, int, int]:
        if self._size >= _FILE_BYTES or not self._unread[self._number]:
            self._number, self._size = self._number + 1, 0
        with open(f"{self._prefix}{self._number}", "ab") as file:
            file.write(data)
            self._size = file.tell()  # a write that failed may have left some bytes
        self._unread[self._number] += 1
        return self._number, self._size - len(data), len(data)

    def _read(self, place: tuple[int, int, int]) -> bytes:
        with open(f"{self._prefix}{place[0]}", "rb", buffering=0) as file:
            file.seek(place[1])
            return file.read(place[2])

    def _delete(self, place: tuple[int, int, int]) -> None:
        self._unread[place[0]] -= 1
        if not self._unread[place[0]]:
            del self._unread[place[0]]
            os.unlink(f"{self._prefix}{place[0]}")


class DiskcacheStore(Store):
    _cache: Any = None

    def close(self) -> None:
        if self._cache is not None:
            self._cache.close()
        super().close()

    def _open(self, folder: Path) -> None:
        import sqlite3  # slow to import

        self._errors = (*self._errors, sqlite3.Error)
        self._cache, self._numbers = open_store(folder), itertools.count()

    def _write(self, data: bytes) -> bytes:
        key = next(self._numbers).to_bytes(8, "big")
        self._cache.set(key, data)
        return key

    def _read(self, place: bytes) -> bytes | None:
        return self._cache.get(place)  # type: ignore[no-any-return]

    def _delete(self, place: bytes) -> None:
        self._cache.delete(place)
