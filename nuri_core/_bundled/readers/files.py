"""Opening a path or standard input, and undoing its compression."""

import contextlib
import importlib
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import attrs

from ..._base.errors import InputError, did_you_mean, listing
from ..._base.machine import available_memory
from ..._base.settings import ReadOptions
from ..._graph.source import Source

MAGIC = b"\x89NURIGRF"  # of Nuri's own format
_CODECS = {"gzip": rb"\x1f\x8b", "bz2": rb"(?s)BZh.(1AY&SY|\x17rE8P\x90)", "lzma": rb"\xfd7zXZ\0"}
_OWN_FORMAT = r"\[Content_Types\]\.xml|mimetype|.*\.npy"  # members of a zip that a reader opens
_BLOCK = 1 << 24
_MAX_LAYERS = 3
_WORTH_KEEPING = 1 << 24
_ALWAYS_FITS = 1 << 26


def open_source(path: str | os.PathLike[str], options: ReadOptions) -> Source:
    """The content of a file, or of standard input for `-`."""
    name = os.fspath(path)
    if name == "-" and sys.stdin is None:
        raise InputError("Standard input is closed. Pipe a graph into it, or name a file.")
    if name == "-":
        with _refusing(name):
            name, raw = "standard input", _read_all("standard input", sys.stdin.buffer)
    else:
        with _refusing(name), open(os.path.expanduser(name), "rb") as file:
            raw = _read_all(name, file, os.fstat(file.fileno()).st_size)
    for _ in range(_MAX_LAYERS):
        raw = _decompressed(name, raw)
    if not raw or raw.isspace():
        raise InputError(f"{name}: the file is empty. Check that it was saved or fetched whole.")
    if raw.startswith(b"version https://git-lfs"):
        raise InputError(f"{name}: this is a Git LFS pointer, not the data. Run `git lfs pull`.")
    source = Source(name, raw, options)
    if os.fspath(path) != "-" and os.path.isfile(whole := os.path.expanduser(path)):
        source.path = os.path.abspath(whole)
    return source


class StoredText:
    """A source to come back to. A large file is opened again, so that it takes no memory."""

    def __init__(self, source: Source) -> None:
        self._name, self._path = source.name, source.path
        self._options = attrs.evolve(source.options, labels=None, weights=None, attributes=None)
        is_large = source.path is not None and len(source.raw) > _WORTH_KEEPING
        self._raw = None if is_large else source.raw
        self._checksum = zlib.crc32(source.raw) if is_large else 0
        self._in_parts = is_large and _can_be_cut(source)

    def parts(self) -> Iterator[Source]:
        """Runs of whole lines, where they can be read apart, and otherwise the whole."""
        if self._raw is not None or self._path is None:
            yield Source(self._name, self._raw or b"", self._options)
            return
        checksum = 0
        for raw in self._runs_of_lines(self._path):
            checksum = zlib.crc32(raw, checksum)
            yield Source(self._name, raw, self._options)
        if checksum != self._checksum:
            raise InputError(
                f"{self._name} has changed since it was read, so its other columns cannot be "
                "added now. Read it again."
            )

    def _runs_of_lines(self, path: str) -> Iterator[bytes]:
        if not self._in_parts:
            yield open_source(path, self._options).raw
            return
        with _refusing(path), open(path, "rb") as file:
            while raw := file.read(_BLOCK) + file.readline():
                yield raw


def _can_be_cut(source: Source) -> bool:
    """Whether each line of its file means the same without the others."""
    raw = source.raw
    if source.options.encoding or b'"' in raw or b"\0" in raw[:400] or raw.startswith(b"```"):
        return False
    is_plain = raw.isascii() or (source.data is raw and "\xa0".encode() not in raw)
    return is_plain and os.path.getsize(source.path or "") == len(raw)  # so not compressed


@contextlib.contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        hint = _near(Path(name)) or " Check the path."
        raise InputError(f"{name}: no such file.{hint}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{name}: cannot be read ({reason}). Name a readable file.") from None


def _near(path: Path) -> str:
    try:
        return did_you_mean(path.name, os.listdir(path.parent)[:5000])
    except OSError:
        return ""


def _read_all(name: str, stream: IO[bytes], expected: int = 0) -> bytes:
    blocks: list[bytes] = []
    size, limit = 0, None
    while True:
        if max(size, expected) > _ALWAYS_FITS:
            limit = limit or available_memory() // 3  # the least that any format needs
            if max(size, expected) > limit:
                raise InputError(
                    f"{name}: it holds more than {limit / 2**30:.1f} GB of text, too much for "
                    "the memory available. Use a larger machine."
                )
        if not (block := stream.read(expected + 1 if expected else _BLOCK)):
            return b"".join(blocks)
        blocks.append(block)
        size, expected = size + len(block), 0


def _decompressed(name: str, raw: bytes) -> bytes:
    try:
        stream = _unpacker(name, raw)
        return raw if stream is None else _read_all(name, stream)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each codec has errors of its own
        raise InputError(
            f"{name}: the compressed data is cut off or damaged ({error}). Fetch the file again."
        ) from None


def _unpacker(name: str, raw: bytes) -> Any:
    for codec, start in _CODECS.items():
        if re.match(start, raw):
            return importlib.import_module(codec).open(io.BytesIO(raw))
    if raw[257:262] == b"ustar" and b"\0" in raw[:257]:
        raise InputError(f"{name}: this is a tar archive. Unpack it, and name the graph's file.")
    return _only_member(name, raw) if raw.startswith((b"PK\3\4", b"PK\5\6")) else None


def _only_member(name: str, raw: bytes) -> IO[bytes] | None:
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(raw))
    members = archive.namelist()
    size, limit = sum(each.file_size for each in archive.infolist()), available_memory() // 3
    if size > max(limit, _ALWAYS_FITS):
        raise InputError(
            f"{name}: it expands to {size / 2**30:.1f} GB, too much for the memory available. "
            "Use a larger machine."
        )
    if any(re.fullmatch(_OWN_FORMAT, x) for x in members):
        return None
    extras = (".", "readme", "license", "licence")
    graphs = [
        member
        for member in members
        if not member.endswith("/") and not Path(member).name.lower().startswith(extras)
    ]
    if len(graphs) != 1:
        raise InputError(
            f"{name}: the zip must hold one graph, but holds: {listing(graphs)}. "
            "Unpack it, and name the graph's file."
        )
    return archive.open(graphs[0])
