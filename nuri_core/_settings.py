"""The general options, which every computation has."""

import re
from pathlib import Path

import attrs

from ._errors import InputError
from ._options import flag, option

# A computation may have had an option of one of these names first, and so keeps it.
LATER_OPTIONS = (
    "sheet",
    "bipartite",
    "zero_edges",
    "comments",
    "literal_names",
    "count",
    "stream",
    "attributes",
    "keep_vertices",
    "keep_edges",
    "show",
    "separator",
    "skip_blank_ends",
)
NODE_TABLES = ("attributes", "labels", "weights")
MAX_WORKERS = 1024
_SEPARATORS = {
    **{"tab": "\t", "\\t": "\t", "space": " ", "blank": " "},
    **{"comma": ",", "semicolon": ";", "bar": "|", "pipe": "|"},
}
_UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


@attrs.frozen
class ReadOptions:
    """How a graph is read."""

    format: str | None = option(None, metavar="NAME", help="File format, if not by its content.")
    labels: object = option(None, metavar="FILE", help="Vertex labels: rows of vertex, label.")
    weights: object = option(None, metavar="FILE", help="Vertex weights: rows of vertex, weight.")
    attributes: object = option(None, metavar="FILE", help="A node table, whose columns to add.")
    keep_vertices: str | None = option(
        None, metavar="CONDITION", help="Keep only the vertices that pass, such as 'age > 30'."
    )
    keep_edges: str | None = option(
        None, metavar="CONDITION", help="Keep only the edges that pass, such as 'score >= 700'."
    )
    directed: bool = option(False, help="Keep the direction of edges.")
    ignore_edge_labels: bool = option(False, help="Treat all edges as unlabelled.")
    header: bool | None = option(None, help="Whether a table's first row names its columns.")
    encoding: str | None = option(None, metavar="NAME", help="Text encoding, such as cp1251.")
    source_column: str | None = option(None, metavar="NAME", help="Column of each edge's start.")
    target_column: str | None = option(None, metavar="NAME", help="Column of each edge's end.")
    name_column: str | None = option(None, metavar="NAME", help="Column of vertex names.")
    label_column: str | None = option(None, metavar="NAME", help="Column of vertex labels.")
    weight_column: str | None = option(None, metavar="NAME", help="Column of vertex weights.")
    edge_label_column: str | None = option(None, metavar="NAME", help="Column of edge labels.")
    edge_weight_column: str | None = option(None, metavar="NAME", help="Column of edge weights.")
    sheet: str | None = option(None, metavar="NAME", help="Sheet, matrix or network, of several.")
    bipartite: bool = option(
        False, help="Starts and ends are different vertices, whatever their names."
    )
    zero_edges: bool | None = option(
        None, help="Whether a row whose value is 0 or FALSE is an edge."
    )
    comments: bool | None = option(None, help="Whether a line that starts with # is a comment.")
    literal_names: bool = option(False, help="Keep 2 and 2.0 apart, and words among numbers.")
    separator: str | None = option(
        None, metavar="TEXT", help="What parts a table's fields, such as ';', tab or space."
    )
    skip_blank_ends: bool = option(False, help="Leave out rows with a blank end, and count them.")

    def __attrs_post_init__(self) -> None:
        if (text := self.separator) is None:
            return
        if not text or re.search(r'["\n\r\0\ud800-\udfff]', text):
            raise InputError(
                f"The option separator (--separator) must be text such as ';', tab or space, with "
                f"no quote or line break, not {text!r}."
            )
        named = _SEPARATORS.get(text.lower().removesuffix("s"), text)
        object.__setattr__(self, "separator", named)


@attrs.frozen
class Settings:
    """What to return, and how to search for it."""

    k: int | None = option(None, minimum=1, help="How many results to return.  [default: 1]")
    with_ties: bool = option(False, help="Add all results that tie with the k-th.")
    all: bool = option(False, help="Return every result.")
    disjoint: bool = option(False, help="Let no two results share a vertex.")
    expansion: str | None = option(None, metavar="NAME", help="Expansion strategy.")
    prune: bool = option(True, help="Skip what cannot win.")
    priority: bool = option(True, help="Expand the most promising first, or breadth first.")
    time_limit: float | None = option(
        None, metavar="SECONDS", help="Stop searching then, with the best so far."
    )
    workers: int | None = option(None, minimum=1, help="Workers.  [default: the usable cores]")
    executor: str | None = option(None, metavar="NAME", help="inline, threads or dask.")
    scheduler: object = option(None, metavar="ADDRESS", help="The Dask scheduler to run on.")
    queue: str = option("auto", metavar="NAME", help="auto, memory, virtual or diskcache.")
    queue_memory: int | str | None = option(
        None, metavar="SIZE", help="Memory for the queue, such as 512MB."
    )
    spill_dir: Path | None = option(None, metavar="DIR", help="Where the queue spills.")
    checkpoint: Path | None = option(None, help="Save the search here, and resume from here.")
    checkpoint_every: float | None = option(
        None, metavar="SECONDS", help="Time between checkpoints.  [default: 60]"
    )
    index_cache: bool = option(True, help="Keep slow vertex indexes on disk.")
    count: bool = option(False, help="Count what --all would list.")
    stream: bool = option(False, help="Write every result as it is found, in no set order.")
    show: tuple[str, ...] = option(
        (), metavar="COLUMN", help="Show an attribute with each result. May be repeated."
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


def parse_size(size: object) -> int:
    """Bytes, from a number or from text such as `512MB` or `1.5 GiB`."""
    match = re.fullmatch(r"(\d{1,18}(?:\.\d*)?) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * _UNITS[match[2] or ""]) if match else 0
    if count < 1:
        raise InputError(
            f"The option queue_memory (--queue-memory) must be a size such as 512MB, not {size!r}."
        )
    return count
