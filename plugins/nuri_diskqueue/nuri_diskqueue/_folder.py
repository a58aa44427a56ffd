"""A private folder for one run, which a later run clears away if this one is killed."""

import contextlib
import os
import shutil
from pathlib import Path

_PREFIX = "nuri-spill-"


class SpillFolder:
    """Its lock, beside it, is held for as long as the run lives."""

    def __init__(self, parent: Path) -> None:
        from filelock import FileLock  # slow to import

        parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        for lock in parent.glob(f"{_PREFIX}{'[0-9a-f]' * 16}.lock"):
            with contextlib.suppress(OSError):  # in use, or another user's
                if lock.with_suffix("").is_dir():
                    with FileLock(lock, timeout=0, mode=0o600):
                        _remove(lock.with_suffix(""))
        self.path = parent / f"{_PREFIX}{os.urandom(8).hex()}"
        self._lock = FileLock(f"{self.path}.lock", mode=0o600)
        self._lock.acquire()
        self.path.mkdir(mode=0o700)

    def close(self) -> None:
        _remove(self.path)
        self._lock.release()


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with contextlib.suppress(OSError):
        folder.with_suffix(".lock").unlink()
