"""`--checkpoint`: when a search is saved, and whether a saved one is the same search."""

import contextlib
import hashlib
import itertools
import math
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from .._base.digests import CODE, changed, digests, steady
from .._base.errors import InputError, StorageError, listing
from .._base.log import log
from .._base.options import flag
from .._base.packing import pack, unpack
from .._base.settings import Settings, Trait, having
from .._base.stopping import check_stop
from .._base.types import Found, Plain
from .._engine.engine import Engine
from .._engine.expansion import Expansion, Search, Step
from .._graph.copies import altered
from .._graph.graph import Graph
from .checkpoint import Checkpoint, batches
from .outcome import Outcome

_SECONDS = 60.0
_COMBINING = "way to --combine rows"
_COUNTING, _AS_WRITTEN = "--count setting", " as written"


class Saver:
    """With no checkpoint, it does nothing."""

    def __init__(self, outcome: Outcome) -> None:
        self.due = math.inf
        self._outcome, self._job = outcome, outcome.job
        path = outcome.job.settings.checkpoint
        self._file = None if path is None else Checkpoint(path)
        self._unread: dict[str, Any] | None = None  # the header of work that is in no engine yet
        self._question: dict[str, Any] = {}  # what every header of this search holds
        self._rounds: list[Plain] = []  # the settled results of --disjoint, encoded
        self._is_saved = False

    def __enter__(self) -> Self:
        if self._file is not None:
            self._given = [digests(each) for each in self._job.definition.state()]
            self._unread = self._file.open()
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            self._file.close()

    def resuming(self) -> contextlib.AbstractContextManager[None]:
        """Getting back to where a search was is loading: a short limit must not prevent it."""
        return self._outcome.stopper.loading() if self._unread else contextlib.nullcontext()

    def resume(self, expansion: Expansion) -> list[Found]:
        """The results of the saved rounds. Another search's checkpoint is refused."""
        if self._file is None:
            return []
        self._plan_next()
        search, outcome = expansion.search, self._outcome
        self._question = {
            "identity": _identity(self._job.name, search, outcome),
            "computation_version": search.definition.checkpoint_version,
        }
        if self._unread is not None:
            self._refuse_another(self._file, self._unread, search)
            outcome.notes["resumed"] = self._compare_definitions(self._file, self._unread)
        if (saved := self._unread) is None:
            return []
        outcome.candidates, outcome.spilled = saved["candidates"], saved["spilled"]
        self._rounds = list(saved["rounds"])
        return [(score, identity, expansion.decode(x)) for score, identity, x in self._rounds]

    def restore(self, engine: Engine) -> bool:
        """Put the saved search into `engine`, once. False if it is to start from its roots."""
        expansion, header = engine.expansion, self._unread
        if self._file is None or header is None or header.get("between_rounds"):
            self._unread = None
            return False
        with self.resuming():
            engine.call(expansion.load_plan, header["plan"])
            for kind, items in itertools.islice(self._file.frames(), 1, None):
                check_stop()
                if kind != "keys":
                    items = [(a, b, expansion.decode(state)) for a, b, state in items]
                engine.merge(Step(**{kind: items}))
        engine.merge(Step(notes=header.get("notes")))
        if header.get("sink") is not None:
            engine.sink.load(header["sink"])
        self._unread = None
        log("checkpoint resumed", path=str(self._file.path), nodes=len(engine.queue))
        return True

    def settle(self, expansion: Expansion, found: Found) -> None:
        if self._file is not None:
            self._rounds.append((found[0], found[1], expansion.encode(found[2])))

    def save_rounds(self) -> None:
        """After a stop that left no engine."""
        if self._rounds and not self._unread:
            self.save(None)

    def save(self, engine: Engine | None) -> None:
        """With no engine, the next round of `--disjoint` has not begun."""
        if self._file is None:
            return
        outcome, graph = self._outcome, self._job.graph
        fields, constants = map(steady, self._given, self._job.definition.state())
        # The graph's own digest covers no attribute.
        used = {
            *graph._columns.used,
            *(engine.expansion.search.graph._columns.used if engine else ()),
        }
        header = self._question | {
            "fields": fields,
            "constants": constants,
            "attributes": [(*each, _digest(graph, *each)) for each in sorted(used)],
            "rows_as_listed": True,
            "between_rounds": engine is None,
            "plan": engine.expansion.save_plan() if engine else None,
            "notes": engine.notes if engine else None,
            "sink": engine.sink.save() if engine else None,
            "rounds": self._rounds,
            "candidates": outcome.candidates + (engine.candidates if engine else 0),
            "spilled": outcome.spilled + (engine.queue.spilled if engine else 0),
        }
        self._is_saved = False
        try:
            self._file.write(itertools.chain([header], _contents(engine) if engine else ()))
            self._is_saved = True
            log(
                "checkpoint saved",
                path=str(self._file.path),
                nodes=len(engine.queue) if engine else 0,
            )
        except StorageError as error:
            outcome.fail(error)
        self._plan_next()

    def note_saved(self) -> None:
        if self._file is not None and self._is_saved:
            self._outcome.notes["saved"] = f"Saved to {self._file.path}: the same command goes on."

    def _plan_next(self) -> None:
        self.due = self._outcome.stopper.seconds() + (
            self._job.settings.checkpoint_every or _SECONDS
        )

    def _refuse_another(self, file: Checkpoint, header: dict[str, Any], search: Search) -> None:
        # Options that are newer than a checkpoint had their defaults in its search.
        defaults = {flag(x): _comparable(y.default) for x, y in search.definition.options.items()}
        for key, theirs in {
            _COUNTING: False,
            _COMBINING: "max",
            **unpack(pack(defaults)),
            **header["identity"],
        }.items():
            if (ours := self._question["identity"].get(key)) != theirs:
                is_digest = key == "graph" or key.removesuffix(_AS_WRITTEN) in _graph_flags(search)
                detail = "" if is_digest else f" ({theirs!r}, not {ours!r})"
                raise file.refusal(f"belongs to a search with another {key}{detail}", "Use that")
        graphs = [search.graph, *(() if "rows_as_listed" in header else _by_slot(search.graph))]
        for kind, name, theirs in header.get("attributes", ()):
            if all(_digest(graph, kind, name) != theirs for graph in graphs):
                what = f"other values of {name!r}" if name else "other rows of edges"
                raise file.refusal(f"belongs to a search with {what}", "Use those")

    def _compare_definitions(self, file: Checkpoint, header: dict[str, Any]) -> str:
        """Refuse other attributes, and start again after other changes. Returns a note."""
        name, (fields, constants) = self._job.name, self._given
        if header.get("computation_version", 1) != self._question["computation_version"]:
            self._unread = None
            return (
                f"{file.path} was saved by a version of {name} that scored otherwise, and may "
                "have pruned true results. So the search started again."
            )
        if "fields" not in header:
            return f"Resumed from {file.path}." + bool(fields) * (
                f" It is an older one, so the attributes of {name} could not be checked: "
                f"{listing(fields)}. If they differ from that search's, delete it."
            )
        unset = dict.fromkeys([*fields, *header["fields"]], "")
        if other := changed(unset | header["fields"], {**unset, **fields}):
            raise file.refusal(f"belongs to a {name} with another {listing(other)}", "Use that")
        if other := changed(header["constants"], constants):
            self._unread, what = None, listing("its code" if x == CODE else x for x in other)
            return (
                f"Since {file.path} was saved, {name} has changed in: {what}. So the search "
                f"started again. The earlier one is kept as {file.keep_copy()}."
            )
        return f"Resumed from {file.path}."


def _identity(name: str, search: Search, outcome: Outcome) -> dict[str, Any]:
    """All that a checkpoint must share with the search that resumes it."""
    settings, shaping = search.settings, having(Trait.RANKING | Trait.ORDER, Settings)
    options = {
        key: getattr(settings, key) for key in shaping if key != "k"
    } | search.definition.values
    identity = {
        "filter": search.graph._filters,
        _COMBINING: search.graph._table.combine if search.graph._table else "max",
        "graph": search.graph._fingerprint,
        "computation": name,
        "expansion": (outcome.parts.encoding, outcome.parts.expansion.version),
        "-k": settings.k or 1,
        _COUNTING: settings.count,
        **{flag(key): _comparable(value) for key, value in options.items()},
    }
    for key, value in options.items():  # the text of a long array leaves out its middle
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            identity[f"{flag(key)} content"] = hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, Graph):
            identity[flag(key) + _AS_WRITTEN] = list(map(tuple, value._written_edges))
    return unpack(pack(identity))  # type: ignore[no-any-return]


def _graph_flags(search: Search) -> list[str]:
    return [each.flag for each in search.definition.options.values() if each.kind is Graph]


def _by_slot(graph: Graph) -> list[Graph]:
    """Where no edge repeats, earlier releases might keep no rows, and digest them in slot order."""
    return [] if graph.origin.repeated_edges else [altered(graph, _table=None)]


def _digest(graph: Graph, kind: str, name: str) -> str | None:
    if kind == "rows":
        arrays = [x.astype("<i8").tobytes() for x in graph.edge_rows()[:3] if x is not None]
        return hashlib.sha256(b"".join(arrays)).hexdigest()
    try:
        return graph._columns.values(kind, name).digest()
    except InputError:  # a function may have asked for what is not there
        return None


def _comparable(value: Any) -> Plain:
    if isinstance(value, Graph):
        labels = _digest(value, "rows", "") if value.multi_relational else None
        extra = (value.absent_edges, labels) if value.absent_edges or labels else None
        if not all(edge.is_plain(value.directed) for edge in value._written_edges):
            return value._fingerprint, extra, _AS_WRITTEN  # which no released checkpoint has
        return (value._fingerprint, *extra) if extra else value._fingerprint
    if isinstance(value, tuple | list):
        return [str(each) for each in value]  # a vertex is 5 in Python and "5" on a command line
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _contents(engine: Engine) -> Iterator[Plain]:
    encode, admits = engine.expansion.encode, engine.sink.cutoff.admits
    yield from batches("results", ((a, b, encode(state)) for a, b, state in engine.sink.results()))
    yield from batches("keys", engine.keys)
    yield from batches(
        "children", ((p, b, encode(x)) for p, b, x in engine.frontier() if admits(b))
    )
