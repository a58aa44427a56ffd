"""A diskcache that holds only bytes, never unpickles, and never evicts."""

import os
from pathlib import Path
from typing import Any


def open_store(folder: Path) -> Any:
    """A `diskcache.Cache` for bytes under bytes or text keys, in a folder private to the user.

    Reading a row that claims to be pickled raises `ValueError`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder, open_store(pathlib.Path(folder)) as store:
    ...     store.add(1, b"node"), store[1]
    (True, b'node')
    """
    import diskcache  # brings sqlite, which most runs never need

    # diskcache expands `$` and `~` in the folder that it is given, so it is given another.
    class InFolder:
        _directory = property(lambda _: str(folder), lambda *_: None)

    class Store(InFolder, diskcache.Cache):  # type: ignore[misc]
        pass

    class BytesOnly(InFolder, diskcache.Disk):  # type: ignore[misc]
        def get(self, key: Any, raw: bool) -> Any:
            if not raw:
                raise ValueError("a stored key is pickled")
            return super().get(key, raw)

        def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
            if mode not in (diskcache.core.MODE_RAW, diskcache.core.MODE_BINARY):
                raise ValueError("a stored value is not plain bytes")
            return super().fetch(mode, filename, value, read)

    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return Store(os.curdir, disk=BytesOnly, eviction_policy="none", timeout=5)
