"""The counts that headers declare, checked against the body."""

import re
from collections.abc import Sequence

import numpy as np

from ..._base.types import Array
from ..._graph.source import GraphData, Source

_SNAP = re.compile(r"#\s*Nodes:\s*(\d{1,18})[\s,]*Edges:\s*(\d{1,18})", re.IGNORECASE)
_DIRECTED = re.compile(r"%\s*asym\b|#\s*directed\b", re.IGNORECASE)
_THREE_COUNTS = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})")


def check_count(source: Source, declared: int, found: int, what: str) -> None:
    if found != declared:
        cause = "It may be cut off: fetch it again, or correct" if found < declared else "Correct"
        raise source.error(
            f"the header declares {declared:,} {what}, but the file holds {found:,}. "
            f"{cause} the header"
        )


def check_edge_count(source: Source, declared: int, sources: Array, targets: Array) -> None:
    """Some headers count an edge once though it is listed both ways, and some the reverse."""
    rows = len(sources)
    if rows == declared:
        return
    low, high = np.minimum(sources, targets), np.maximum(sources, targets)
    pairs = np.sort(low.astype(np.int64) << 32 | high)
    distinct = np.count_nonzero(np.diff(pairs, prepend=-1))
    if declared == distinct:
        return
    if declared == 2 * rows and distinct == rows:
        source.notes.append(
            f"The header declares {declared:,} edges, twice those listed: either it counts both "
            "directions, or the file is cut off at its middle."
        )
    else:
        check_count(source, declared, rows, "edges")


def apply_comment_counts(source: Source, comments: Sequence[str], data: GraphData) -> None:
    """Honour the comment lines of SNAP, KONECT and Network Repository."""
    bipartite = bool(comments) and bool(re.match(r"%\s*bip\b", comments[0]))
    sides = None
    for comment in comments:
        if match := _SNAP.match(comment):
            check_edge_count(source, int(match[2]), data.sources, data.targets)
            _declare_snap_vertices(source, int(match[1]), data)
        elif match := _THREE_COUNTS.fullmatch(comment):
            a, b, c = map(int, match.groups())
            edges_last = not bipartite and a == b != c
            check_edge_count(source, c if edges_last else a, data.sources, data.targets)
            sides = (a, b) if edges_last else (b, c)
    if comments and re.match(r"%\s*sym\b", comments[0]):
        data.symmetric = True
    data.directed = any(map(_DIRECTED.match, comments))
    if not (bipartite or sides) or not isinstance(data.names, np.ndarray) or not len(data.names):
        return
    if bipartite and data.names[0] >= 1:
        starts, ends = data.names[data.sources], data.names[data.targets]
        left, right = sides or (0, 0)
        split_sides(source, data, starts, ends, max(left, starts.max()), max(right, ends.max()))
    elif sides and data.names[0] >= 1 and data.names[-1] <= max(sides):
        declare_vertices(source, data, 1, max(sides))


def declare_vertices(source: Source, data: GraphData, first: int, count: int) -> None:
    """Make the vertices `count` numbers from `first`, which must cover those that have edges."""
    source.check_room(count)
    data.sources, data.targets = data.names[data.sources] - first, data.names[data.targets] - first
    data.names = np.arange(first, first + count)


def split_sides(
    source: Source, data: GraphData, starts: Array, ends: Array, left: int, right: int
) -> None:
    """Make `data` two-sided, where rows and columns are each numbered from 1."""
    source.check_room(4 * int(left + right))
    data.names = [f"r{n + 1}" for n in range(left)] + [f"c{n + 1}" for n in range(right)]
    data.sources, data.targets = starts - 1, ends - 1 + left
    data.notes.append("The graph is bipartite: its sides are named r1, r2... and c1, c2...")


def _declare_snap_vertices(source: Source, declared: int, data: GraphData) -> None:
    names = data.names
    if declared == len(names):
        return
    first = int(names[0] > 0) if isinstance(names, np.ndarray) and len(names) else None
    if first is not None and declared > len(names) and names[-1] < first + declared:
        declare_vertices(source, data, first, declared)
    else:
        data.notes.append(f"The header declares {declared:,} vertices; {len(names):,} were found.")
