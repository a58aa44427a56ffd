"""The candidates of each query vertex, each with a bound on the matches that use it.

Scores are searched in *bands*, the highest first. Few candidates can reach a high band, so its
search is quick, and its results are the cutoff for the next.
"""

from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Int32s, Int64s
from nuri_core.plugin import Array

from ._indexes import NONE
from ._layout import CandidateGraph, Workspace
from ._query import Query

LOWEST = NONE // 2  # below any score
FIRST_BAND = 512  # candidates
_BAND_GROWTH = 8
_SAMPLE = 8192
_BAND_RATIO, _MOST_BANDS = 0.93, 20  # under strong pruning


class Candidates(NamedTuple):
    """The candidates of x are the entries from `starts[x]` to `starts[x + 1]`."""

    starts: Int64s
    ranks: Int32s
    bounds: Int64s

    def reaching(self, floor: int) -> "Candidates":
        return self.where(self.bounds >= floor)

    def where(self, chosen: Array) -> "Candidates":
        kept = np.flatnonzero(chosen)
        return Candidates(np.searchsorted(kept, self.starts), self.ranks[kept], self.bounds[kept])

    def within(self, later: "Candidates", ranks: int) -> "Candidates":
        """Those of `later`, each with the lesser of its two bounds."""
        own, bounds = np.empty(ranks, np.int64), later.bounds.copy()
        for x in range(len(self.starts) - 1):
            ours, theirs = (slice(*each.starts[x : x + 2]) for each in (self, later))
            own[self.ranks[ours]] = self.bounds[ours]
            np.minimum(bounds[theirs], own[later.ranks[theirs]], out=bounds[theirs])
        return later._replace(bounds=bounds)

    def even_floors(self, least: int) -> list[int]:
        """Falling scores, each a little nearer to the `least` that a match can have."""
        span = int(self.bounds.max()) - least
        floors = (least + int(span * _BAND_RATIO**band) for band in range(1, _MOST_BANDS))
        return [*dict.fromkeys(floor for floor in floors if floor > least), LOWEST]

    def band_floors(self) -> list[int]:
        """Falling scores, each of which several times more candidates can reach."""
        stride = len(self.bounds) // _SAMPLE + 1
        sample, floors, count = np.sort(self.bounds[::stride])[::-1], [], FIRST_BAND
        while _BAND_GROWTH * count <= len(self.bounds):
            floors.append(sample.item(count // stride))
            count *= _BAND_GROWTH
        return [*dict.fromkeys(floor for floor in floors if floor > sample[-1]), LOWEST]


def fitting_candidates(query: Query, graph: CandidateGraph) -> Candidates:
    """Those that fit and have enough neighbours, not yet bounded."""
    needed = np.array(list(map(len, query.beside)))
    fits = (np.diff(graph.offsets) >= needed[:, None]) & query.all_fitting(graph.vertices)
    starts = np.searchsorted(
        places := np.flatnonzero(fits), np.arange(query.size + 1) * graph.ranks
    )
    ranks = (places - np.repeat(np.arange(query.size) * graph.ranks, np.diff(starts))).astype(
        np.int32
    )
    return Candidates(starts, ranks, np.zeros(len(ranks), np.int64))


def bounded_candidates(graph: CandidateGraph, workspace: Workspace) -> Candidates:
    """What a propagation of the empty match has left in the workspace."""
    domains = [
        workspace.domain(graph, 0, x)[: None if workspace.state.saved else 0]
        for x in range(graph.size)
    ]
    bounds = [workspace.values[x * graph.ranks :][domain] for x, domain in enumerate(domains)]
    starts = np.array([0, *map(len, domains)]).cumsum()
    return Candidates(starts, np.concatenate(domains), np.concatenate(bounds))
