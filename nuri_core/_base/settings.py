"""The general options, which every computation has. Each is declared here, and only here."""

import enum
import functools
import re
from pathlib import Path
from typing import Any, Literal

import attrs

from .errors import InputError
from .options import flag, options_of

MAX_WORKERS = 1024
_UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


class Trait(enum.Flag):
    NONE = 0
    USUAL = enum.auto()  # `--help` explains it, and does not just name it
    RANKING = enum.auto()  # it says which results are wanted: a part of the question
    ORDER = enum.auto()  # it shapes the queue, so a checkpoint must share it
    MODE = enum.auto()  # in Python, a function of its own takes its place
    SAVING = enum.auto()  # a stream has no use for it
    NODE_TABLE = enum.auto()  # it names a table of vertices
    ANY_GRAPH = enum.auto()  # it applies to a graph that is already built


def _general(
    section: str,
    default: Any,
    help: str,
    traits: Trait = Trait.NONE,
    since: str = "0.1",
    **more: Any,
) -> Any:
    """`since` is its first release. A computation may have had a later one's name first."""
    said = dict(section=section, help=help, traits=traits, since=since, **more)
    return attrs.field(default=default, kw_only=True, metadata={"option": said})


_input, _results, _search, _storage = (
    functools.partial(_general, section) for section in ("Input", "Results", "Search", "Storage")
)
_column = functools.partial(_input, None, metavar="NAME")
_table = functools.partial(_input, None, metavar="FILE")
_filter = functools.partial(_input, None, traits=Trait.ANY_GRAPH, since="0.2", metavar="CONDITION")
_TABLE, _RANKING = Trait.NODE_TABLE | Trait.ANY_GRAPH, Trait.RANKING | Trait.USUAL


def having(traits: Trait, cls: type) -> list[str]:
    """The names of its options that have any of these."""
    return [name for name, each in options_of(cls).items() if each.traits & traits]


@attrs.frozen
class ReadOptions:
    """How a graph is read."""

    format: str | None = _input(None, "File format, if not by its content.", metavar="NAME")
    labels: object = _table("Vertex labels: rows of vertex, label.", _TABLE | Trait.USUAL)
    weights: object = _table("Vertex weights: rows of vertex, weight.", _TABLE)
    attributes: object = _table("A node table, whose columns to add.", _TABLE, "0.2")
    weight_from: str | None = _input(
        None, "Vertex weights, such as '-log(p)'.", Trait.ANY_GRAPH, "0.3", metavar="EXPRESSION"
    )
    keep_vertices: str | None = _filter("Keep only the vertices that pass, such as 'age > 30'.")
    keep_edges: str | None = _filter("Keep only the edges that pass, such as 'score >= 700'.")
    combine: Literal["max", "min", "sum", "mean", "first", "last", "count"] | None = _input(
        None, "How an edge's rows give its weight.  [default: max]", Trait.ANY_GRAPH, "0.3"
    )
    directed: bool = _input(False, "Keep the direction of edges.", Trait.ANY_GRAPH | Trait.USUAL)
    ignore_edge_labels: bool = _input(False, "Treat all edges as unlabelled.", Trait.ANY_GRAPH)
    header: bool | None = _input(None, "Whether a table's first row names its columns.")
    encoding: str | None = _input(
        None, "Text encoding, such as cp1251.", Trait.ANY_GRAPH, metavar="NAME"
    )
    source_column: str | None = _column("Column of each edge's start.")
    target_column: str | None = _column("Column of each edge's end.")
    name_column: str | None = _column("Column of vertex names.")
    label_column: str | None = _column("Column of vertex labels.")
    weight_column: str | None = _column("Column of vertex weights.")
    edge_label_column: str | None = _column("Column of edge labels.")
    edge_weight_column: str | None = _column("Column of edge weights.")
    sheet: str | None = _column("Sheet, matrix or network, of several.", since="0.2")
    bipartite: bool = _input(
        False, "Starts and ends are different vertices, whatever their names.", since="0.2"
    )
    zero_edges: bool | None = _input(
        None, "Whether a row whose value is 0 or FALSE is an edge.", since="0.2"
    )
    comments: bool | None = _input(
        None, "Whether a line that starts with # is a comment.", since="0.2"
    )
    literal_names: bool = _input(
        False, "Keep 2 and 2.0 apart, and words among numbers.", since="0.2"
    )
    separator: str | None = _input(
        None, "What parts a table's fields, such as ';', tab or space.", since="0.3", metavar="TEXT"
    )
    skip_blank_ends: bool = _input(
        False, "Leave out rows with a blank end, and count them.", since="0.3"
    )


@attrs.frozen
class Settings:
    """What to return, and how to search for it."""

    k: int | None = _results(None, "How many results to return.  [default: 1]", _RANKING, minimum=1)
    with_ties: bool = _results(False, "Add all results that tie with the k-th.", Trait.RANKING)
    all: bool = _results(False, "Return every result.", _RANKING)
    disjoint: bool = _results(False, "Let no two results share a vertex.", _RANKING)
    expansion: str | None = _search(None, "Expansion strategy.", metavar="NAME")
    prune: bool = _search(True, "Skip what cannot win.", Trait.ORDER)
    priority: bool = _search(
        True, "Expand the most promising first, or breadth first.", Trait.ORDER
    )
    time_limit: float | None = _search(
        None, "Stop searching then, with the best so far.", Trait.USUAL, metavar="SECONDS"
    )
    workers: int | None = _search(None, "Workers.  [default: the usable cores]", minimum=1)
    executor: str | None = _search(None, "inline, threads or dask.", metavar="NAME")
    scheduler: object = _search(None, "The Dask scheduler to run on.", metavar="ADDRESS")
    queue: str = _storage("auto", "auto, memory, virtual or diskcache.", metavar="NAME")
    queue_memory: int | str | None = _storage(
        None, "Memory for the queue, such as 512MB.", metavar="SIZE"
    )
    spill_dir: Path | None = _storage(None, "Where the queue spills.", metavar="DIR")
    checkpoint: Path | None = _storage(
        None, "Save the search here, and resume from here.", Trait.SAVING
    )
    checkpoint_every: float | None = _storage(
        None, "Time between checkpoints.  [default: 60]", Trait.SAVING, metavar="SECONDS"
    )
    index_cache: bool = _storage(True, "Keep slow vertex indexes on disk.")
    count: bool = _results(False, "Count what --all would list.", Trait.MODE | Trait.USUAL, "0.2")
    stream: bool = _results(
        False, "Write every result as it is found, in no set order.", Trait.MODE, "0.2"
    )
    show: tuple[str, ...] = _results(
        (), "Show an attribute with each result. May be repeated.", since="0.2", metavar="COLUMN"
    )

    def __attrs_post_init__(self) -> None:
        for name in ("time_limit", "checkpoint_every"):
            seconds = getattr(self, name)
            if seconds is not None and seconds <= 0:
                raise InputError(f"The option {name} ({flag(name)}) must be above 0 seconds.")
        if self.count or self.stream:
            self._check_every("--count" if self.count else "--stream")
        if self.all and self.k is not None:
            raise InputError("--all returns every result, so it cannot go with -k. Drop one.")
        if self.disjoint and (self.with_ties or self.all):
            raise InputError(
                "--disjoint cannot go with --with-ties or --all, since later scores depend on "
                "how earlier ties fell. Give -k instead."
            )
        if self.checkpoint_every is not None and self.checkpoint is None:
            raise InputError("--checkpoint-every needs --checkpoint PATH.")
        if self.workers is not None and self.workers > MAX_WORKERS:
            raise InputError(f"The option workers (--workers) must be at most {MAX_WORKERS}.")
        if self.scheduler is not None and self.executor in ("inline", "threads"):
            raise InputError(f"--scheduler cannot go with --executor {self.executor}. Drop one.")
        if self.queue_memory is not None:
            parse_size(self.queue_memory)

    def _check_every(self, mode: str) -> None:
        if self.count and self.stream:
            raise InputError("--count cannot go with --stream. Drop one.")
        for name in ("k", "with_ties", "disjoint"):
            if getattr(self, name):
                raise InputError(f"{mode} covers every result, so it cannot go with {flag(name)}.")
        if self.stream and self.checkpoint is not None:
            raise InputError(
                "--stream cannot go with --checkpoint: a resumed stream would repeat results. "
                "Use --all or --count with it."
            )
        object.__setattr__(self, "all", True)  # which is all that a strategy needs to know

    @property
    def wanted(self) -> int | None:
        """How many results one run of the engine keeps; None for all."""
        return None if self.all else 1 if self.disjoint else self.k or 1


NODE_TABLES = having(Trait.NODE_TABLE, ReadOptions)


def parse_size(size: object) -> int:
    """Bytes, from a number or from text such as `512MB` or `1.5 GiB`."""
    match = re.fullmatch(r"(\d{1,18}(?:\.\d*)?) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * _UNITS[match[2] or ""]) if match else 0
    if count < 1:
        raise InputError(
            f"The option queue_memory (--queue-memory) must be a size such as 512MB, not {size!r}."
        )
    return count
