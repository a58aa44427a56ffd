"""The rows in order of time. A row's place in that order is its *rank*."""

import math
from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array
from nuri_core.queries import SourceRows

_MOST_ROWS, _LONGEST = 2**30, 2**63 - 8


class Timeline(NamedTuple):
    rows: Array  # by rank
    times: Array  # by rank, in ticks since the first
    scale: int  # ticks in one unit of the column, or in a second
    positions: Array | None = None  # by row, if equal times keep the source's order

    @property
    def span(self) -> int:
        return int(self.times[-1]) if len(self.times) else 0

    def shuffled(self, seed: int, sample: int) -> "Timeline":
        # This generator's numbers never change, so a checkpoint's samples can be made again.
        random = np.random.RandomState([seed % 2**32, seed >> 32, sample])
        rows = random.permutation(self.rows)
        if self.positions is not None:
            rows = rows[np.lexsort((self.positions[rows], self.times))]
        return self._replace(rows=rows)


def timeline_of(
    graph: nuri.Graph, source: SourceRows, numbers: Array, missing: Array, scale: int, tied: bool
) -> Timeline:
    """Without loops, and rows with no time. If `tied`, equal times keep the source's order."""
    if len(numbers) >= _MOST_ROWS:
        raise nuri.InputError("Searches in time take at most a billion rows. Use --keep-edges.")
    kept = (source.sources != source.targets) & ~missing
    if len(graph.vertices) < graph.vertex_count:  # as under --disjoint
        kept &= np.isin(source.sources, graph.vertices) & np.isin(source.targets, graph.vertices)
    rows = np.arange(len(kept), dtype=np.int32)
    if not kept.all():
        rows, numbers = rows[kept], numbers[kept]
    if not len(rows):
        return Timeline(rows, np.zeros(0, np.int64), scale)
    times, scale = _in_ticks(numbers, scale)
    positions = source.positions() if tied else None
    if positions is not None and (np.diff(places := positions[rows]) < 0).any():
        rows, times = rows[order := np.argsort(places)], times[order]
    if (times[1:] < times[:-1]).any():
        rows, times = _sorted(rows, times)
    if tied and positions is None and (times[1:] == times[:-1]).any():
        raise nuri.InputError(
            "--equal-times needs the order of the rows, which this graph has lost. "
            "Convert its source again, or search that."
        )
    return Timeline(rows, times, scale, positions)


def _in_ticks(numbers: Array, scale: int) -> tuple[Array, int]:
    if numbers.dtype.kind == "f":
        scale = 1 << max(61 - math.frexp(np.abs(numbers).max())[1], 0)
        if scale.bit_length() < 1000 and np.abs(numbers).max() < 2.0**62:
            ticks = np.rint(numbers * float(scale)).astype(np.int64)
            if len(np.unique(ticks)) == len(np.unique(numbers)):
                return ticks - ticks.min(), scale
    elif int(numbers.max()) - int(first := numbers.min()) <= _LONGEST:
        return (numbers - first).astype(np.int64, copy=False), scale
    raise nuri.InputError(
        "The times span more than 63 bits can tell apart. Round them, or use --keep-edges."
    )


def _sorted(rows: Array, times: Array) -> tuple[Array, Array]:
    bits = len(rows).bit_length()
    if int(times.max()).bit_length() + bits > 63:
        order = np.argsort(times, kind="stable")
        return rows[order], times[order]
    times <<= bits  # sorting the places along with the times is far quicker than argsort
    times |= np.arange(len(times))
    times.sort()
    rows = rows[times & (1 << bits) - 1]
    times >>= bits
    return rows, times
