"""A search on disk. docs/long-searches.md describes the format."""

import hashlib
import itertools
import os
import shutil
import struct
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

from .._atomic import check_writable, replacing
from .._catalogue import OUR_PACKAGES
from .._digests import CODE, Digests, changed, dependencies, digests, own_attributes, steady
from .._engine.engine import Engine
from .._engine.expansion import Expansion, Search, Step
from .._errors import InputError, listing
from .._graph.graph import Graph
from .._log import log
from .._options import declared, flag, options_of, values_of
from .._packing import pack, unpack
from .._stopping import check_stop
from .._types import Found, Plain
from .parts import Parts

_MAGIC = b"\x89NURICKP"
_VERSION = 2
_PREAMBLE = struct.Struct("<8sI")
_LENGTH = struct.Struct("<Q")
_DIGEST_BYTES = 32
_BATCH = 256
_COUNTING = "--count setting"
_SHAPING = ("with_ties", "all", "disjoint", "prune", "priority")


def _identity_of(name: str, search: Search, parts: Parts) -> dict[str, Any]:
    """All that a checkpoint must share with the search that resumes it."""
    settings = search.settings
    options = {key: getattr(settings, key) for key in _SHAPING} | values_of(search.computation)
    identity = {
        "filter": search.graph._filters,
        "graph": search.graph._fingerprint,
        "computation": name,
        "expansion": (parts.encoding, parts.expansion.version),
        "-k": settings.k or 1,
        _COUNTING: settings.count,
        **{flag(key): _comparable(value) for key, value in options.items()},
    }
    for key, value in options.items():  # the text of a long array leaves out its middle
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            identity[f"{flag(key)} content"] = hashlib.sha256(value.tobytes()).hexdigest()
    return unpack(pack(identity))  # type: ignore[no-any-return]


def _given_by(computation: object) -> tuple[Digests, Digests]:
    """Its attributes that are no options, and the code and constants that it uses."""
    cls = type(computation)
    own = {} if cls.__module__.partition(".")[0] in OUR_PACKAGES else own_attributes(computation)
    fields = {name: value for name, value in own.items() if name not in options_of(cls)}
    return digests(fields), digests(dependencies(computation))


def _defaults(search: Search) -> dict[str, Any]:
    """Options that are newer than a checkpoint had their defaults in its search."""
    options = options_of(type(search.computation)).items()
    defaults = {flag(name): _comparable(each.default) for name, each in options}
    return {_COUNTING: False, **unpack(pack(defaults))}


def encode_found(expansion: Expansion, found: Found) -> Plain:
    return found[0], found[1], expansion.encode(found[2])


class Checkpoint:
    """Locks its path while open."""

    def __init__(self, path: Path, computation: object) -> None:
        """`computation` is as the user gave it, before `prepare`."""
        from filelock import FileLock  # slow to import

        self.path = path
        self.note: str | None = None  # what became of the search that was found there
        self._header: dict[str, Any] | None = None
        self._identity: dict[str, Any] = {}
        self._computation_version = 1
        self._computation, self._given = computation, _given_by(computation)
        self._graph: Graph | None = None
        self._lock = FileLock(f"{os.path.realpath(path)}.lock", timeout=0)

    def __enter__(self) -> Self:
        check_writable(self.path, "--checkpoint")
        try:
            self._lock.acquire()
            if self.path.exists():
                self._header = self._read_header()
        except BaseException as error:
            self._lock.release()
            if isinstance(error, TimeoutError):
                raise self._refuse("is in use by another run", "Wait for that run") from None
            if isinstance(error, OSError):
                raise self._refuse(f"cannot be opened ({error.strerror})", "Mend that") from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    @property
    def unread(self) -> bool:
        """Whether the file holds work that is not in an engine yet."""
        return self._header is not None

    def open_for(self, name: str, search: Search, parts: Parts) -> dict[str, Any] | None:
        """The header of the saved search, if there is one to resume. Another's is refused."""
        self._identity, self._graph = _identity_of(name, search, parts), search.graph
        self._computation_version = declared(search.computation, "checkpoint_version", 1)
        if self._header is None:
            return None
        for key, theirs in {**_defaults(search), **self._header["identity"]}.items():
            if (ours := self._identity.get(key)) != theirs:
                detail = "" if key in ("graph", "--query") else f" ({theirs!r}, not {ours!r})"
                raise self._refuse(f"belongs to a search with another {key}{detail}", "Use that")
        for kind, name, theirs in self._header.get("attributes", ()):
            if _digest(search.graph, kind, name) != theirs:
                what = f"other values of {name!r}" if name else "other rows of edges"
                raise self._refuse(f"belongs to a search with {what}", "Use those")
        self._compare_definitions(name, self._header)
        return self._header

    def _compare_definitions(self, name: str, header: dict[str, Any]) -> None:
        self.note, (fields, constants) = f"Resumed from {self.path}.", self._given
        unset = dict.fromkeys([*fields, *header.get("fields", ())], "")
        if header.get("computation_version", 1) != self._computation_version:
            self._header = None
            self.note = (
                f"{self.path} was saved by a version of {name} that scored otherwise, and may "
                "have pruned true results. So the search started again."
            )
        elif "fields" not in header:
            if fields:
                self.note += (
                    f" It is an older one, so the attributes of {name} could not be checked: "
                    f"{listing(fields)}. If they differ from that search's, delete it."
                )
        elif other := changed(unset | header["fields"], {**unset, **fields}):
            raise self._refuse(f"belongs to a {name} with another {listing(other)}", "Use that")
        elif other := changed(header["constants"], constants):
            self._header, kept = None, self.path.with_name(f"{self.path.name}.old")
            with self.path.open("rb") as old, replacing(kept) as file:
                shutil.copyfileobj(old, file)
            what = listing("its code" if x == CODE else x for x in other)
            self.note = (
                f"Since {self.path} was saved, {name} has changed in: {what}. So the search "
                f"started again. The earlier one is kept as {kept}."
            )

    def restore(self, engine: Engine, call: Callable[..., Any]) -> bool:
        """Put the saved search into `engine`, once. False if it is to start from its roots."""
        expansion, header = engine.expansion, self._header
        if header is None or header.get("between_rounds"):
            self._header = None
            return False
        call(expansion.load_plan, header["plan"])
        with self.path.open("rb") as file:
            for kind, items in itertools.islice(_frames(file), 1, None):
                check_stop()
                if kind != "keys":
                    items = [(a, b, expansion.decode(state)) for a, b, state in items]
                engine.merge(Step(**{kind: items}))
        engine.merge(Step(notes=header.get("notes")))
        if header.get("sink") is not None:
            engine.sink.load(header["sink"])
        self._header = None
        log("checkpoint resumed", path=str(self.path), nodes=len(engine.queue))
        return True

    def save(
        self, engine: Engine | None, rounds: list[Plain], candidates: int, spilled: int
    ) -> None:
        """Replace the file. With no engine, the next round of `--disjoint` has not begun."""
        fields, constants = map(steady, self._given, _given_by(self._computation))
        header = {
            "identity": self._identity,
            "fields": fields,
            "constants": constants,
            "computation_version": self._computation_version,
            "attributes": self._attributes_used(engine),
            "between_rounds": engine is None,
            "plan": engine.expansion.save_plan() if engine else None,
            "notes": engine.notes if engine else None,
            "sink": engine.sink.save() if engine else None,
            "rounds": rounds,
            "candidates": candidates,
            "spilled": spilled,
        }
        checksum = hashlib.sha256()
        with replacing(self.path, locked=True) as file:
            for piece in _pieces(itertools.chain([header], _contents(engine) if engine else ())):
                checksum.update(piece)
                file.write(piece)
            file.write(checksum.digest())
        log("checkpoint saved", path=str(self.path), nodes=len(engine.queue) if engine else 0)

    def _attributes_used(self, engine: Engine | None) -> list[Plain]:
        """A digest of each attribute that the search has used. The graph's own covers none."""
        assert self._graph is not None
        used = {
            *self._graph._consulted,
            *(engine.expansion.search.graph._consulted if engine else ()),
        }
        return [(kind, name, _digest(self._graph, kind, name)) for kind, name in sorted(used)]

    def _read_header(self) -> dict[str, Any]:
        with self.path.open("rb") as file:
            preamble = file.read(_PREAMBLE.size)
            if len(preamble) < _PREAMBLE.size or not preamble.startswith(_MAGIC):
                raise self._refuse("is not a checkpoint", "Move it")
            if not _is_whole(file):
                raise self._refuse("is damaged", "Delete it to start again")
            if _PREAMBLE.unpack(preamble)[1] > _VERSION:
                raise self._refuse("was written by a newer Nuri", "Upgrade")
            header: dict[str, Any] = next(_frames(file))
        return header

    def _refuse(self, problem: str, remedy: str) -> InputError:
        return InputError(
            f"--checkpoint: {self.path} {problem}, and was left untouched. "
            f"{remedy}, or name another file."
        )


def _digest(graph: Graph, kind: str, name: str) -> str | None:
    if kind == "rows":
        arrays = [x.astype("<i8").tobytes() for x in graph.edge_rows()[:3] if x is not None]
        return hashlib.sha256(b"".join(arrays)).hexdigest()
    try:
        return graph._values(kind, name).digest()
    except InputError:  # a function may have asked for what is not there
        return None


def _comparable(value: Any) -> Plain:
    if isinstance(value, Graph):
        labels = _digest(value, "rows", "") if value.multi_relational else None
        extra = (value.absent_edges, labels) if value.absent_edges or labels else None
        return (value._fingerprint, *extra) if extra else value._fingerprint
    if isinstance(value, tuple | list):
        return [str(each) for each in value]  # a vertex is 5 in Python and "5" on a command line
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _contents(engine: Engine) -> Iterator[Plain]:
    expansion, admits = engine.expansion, engine.sink.cutoff.admits
    yield from _batches("results", (encode_found(expansion, x) for x in engine.sink.results()))
    yield from _batches("keys", engine.keys)
    nodes = ((p, b, expansion.encode(state)) for p, b, state in engine.frontier() if admits(b))
    yield from _batches("children", nodes)


def _batches(kind: str, items: Iterable[Plain]) -> Iterator[Plain]:
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, _BATCH)):
        yield kind, batch


def _pieces(frames: Iterable[Plain]) -> Iterator[bytes]:
    yield _PREAMBLE.pack(_MAGIC, _VERSION)
    for packed in map(pack, frames):
        yield _LENGTH.pack(len(packed))
        yield packed
    yield _LENGTH.pack(0)


def _frames(file: BinaryIO) -> Iterator[Plain]:
    file.seek(_PREAMBLE.size)
    while length := _LENGTH.unpack(file.read(_LENGTH.size))[0]:
        yield unpack(file.read(length))


def _is_whole(file: BinaryIO) -> bool:
    left = file.seek(0, os.SEEK_END) - _DIGEST_BYTES
    file.seek(0)
    checksum = hashlib.sha256()
    while left > 0 and (block := file.read(min(left, 1 << 20))):
        checksum.update(block)
        left -= len(block)
    return file.read() == checksum.digest()
