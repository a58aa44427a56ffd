"""Writing a file so that it is only ever replaced by a complete one."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, StorageError


def check_writable(path: Path, flag: str) -> None:
    """Refuse a path that cannot be written, before any work depends on it."""
    try:
        if path.is_dir():
            raise InputError(f"{flag}: {path} is a folder. Name a file.")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{flag}: {path} is not a writable file. Name another.")
        draft = _draft(Path(os.path.realpath(path)), str(os.getpid()))
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise InputError(
            f"{flag}: cannot write {path} ({error.strerror}). Choose a writable folder that exists."
        ) from error


@contextlib.contextmanager
def replacing(path: Path, *, locked: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block ends without error.

    Under a lock the draft has one fixed name, so that killed runs leave no pile of them.

    Examples
    --------
    >>> import pathlib
    >>> with replacing(pathlib.Path("note.txt")) as file:
    ...     file.write(b"whole")
    5
    """
    target = Path(os.path.realpath(path))
    draft = _draft(target, "draft" if locked else str(os.getpid()))
    try:
        draft.unlink(missing_ok=True)
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise StorageError(
            f"Cannot write {path} ({error.strerror}); any earlier file there is unchanged. "
            "Free some space, or choose another folder."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _draft(path: Path, tag: str) -> Path:
    return path.with_name(f".{path.name}.{tag}.tmp")
