"""The candidates of each query vertex, each with a bound on the matches that use it.

Scores are searched in *bands*, the highest first. Few candidates can reach a high band, so its
search is quick, and its results are the cutoff for the next.
"""

from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._indexes import NONE
from ._layout import Bench, Space
from ._query import ANY, Query

LOWEST = NONE // 2  # below any score
FIRST_BAND = 512  # candidates
_BAND_GROWTH = 8
_SAMPLE = 8192


class Pool(NamedTuple):
    """The candidates of x are the entries from `starts[x]` to `starts[x + 1]`."""

    starts: Array
    ranks: Array
    bounds: Array

    def reaching(self, floor: int) -> "Pool":
        kept = np.flatnonzero(self.bounds >= floor)
        return Pool(np.searchsorted(kept, self.starts), self.ranks[kept], self.bounds[kept])

    def band_floors(self) -> list[int]:
        """Falling scores, each of which several times more candidates can reach."""
        stride = len(self.bounds) // _SAMPLE + 1
        sample, floors, count = np.sort(self.bounds[::stride])[::-1], [], FIRST_BAND
        while _BAND_GROWTH * count <= len(self.bounds):
            floors.append(sample.item(count // stride))
            count *= _BAND_GROWTH
        return [*dict.fromkeys(floor for floor in floors if floor > sample[-1]), LOWEST]


def fitting_pool(graph: nuri.Graph, query: Query, space: Space, vertices: Array) -> Pool:
    """Those with the label and enough neighbours, not yet bounded."""
    degrees, labels = (
        np.diff(space.offsets),
        None if graph.labels is None else graph.labels[vertices],
    )
    domains = [
        np.flatnonzero((degrees >= len(around)) & (label == ANY or labels == label))
        for label, around in zip(query.labels, query.beside, strict=True)
    ]
    return _joined(domains, None)


def bounded_pool(space: Space, bench: Bench) -> Pool:
    """What a propagation of the empty match has left on the bench."""
    firsts = [x * space.ranks for x in range(space.size)]
    sizes = bench.sizes[: space.size] if bench.state["saved"] else [0] * space.size
    domains = [
        bench.members[first : first + size] for first, size in zip(firsts, sizes, strict=True)
    ]
    return _joined(
        domains, [bench.values[first:][x] for first, x in zip(firsts, domains, strict=True)]
    )


def _joined(domains: list[Array], bounds: list[Array] | None) -> Pool:
    starts = np.array([0, *map(len, domains)]).cumsum()
    values = np.zeros(starts[-1], dtype=np.int64) if bounds is None else np.concatenate(bounds)
    return Pool(starts, np.concatenate(domains, dtype=np.int32), values)
