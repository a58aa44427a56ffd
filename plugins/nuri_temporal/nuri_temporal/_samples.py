"""Counting under one order of times: the real one, or a shuffled one."""

from typing import NamedTuple

import numpy as np

import nuri_core as nuri

from ._clock import Clock
from ._jit import jit, pointers
from ._lists import BOTH, Kind, build_lists
from ._motifs import PLACES, SUMS, VERTEX_SUMS, motif_counts, place_terms
from ._stars import count_stars
from ._terms import Pairs, Progress, Sample, Workspace
from ._timeline import Timeline
from ._triangles import count_triangles, find_pairs


class Part(NamedTuple):
    """Plain data, that adds up."""

    sample: int  # 0 for the real times
    counts: tuple[int, ...]  # by motif
    places: bytes = b""  # rows of little-endian words: a vertex, and its count for each place


def make_sample(graph: nuri.Graph, clock: Clock, timeline: Timeline, per_vertex: bool) -> Sample:
    count, by_pair = graph.vertex_count, Kind(BOTH, by_pair=True)
    ranking = np.diff(graph.offsets) << 32 | np.arange(count)
    lists, starts = build_lists(count, clock.rows, timeline, [by_pair], ranking)
    most = len(graph.neighbors) // 2 + 1
    pairs = Pairs(
        np.empty(count + 1, np.int64),
        np.empty(most, np.int32),
        np.empty(most, np.int64),
        np.zeros(len(timeline.rows) + 1, np.int32),
    )
    find_pairs(lists, starts[by_pair.key], count, pairs)
    return Sample(clock.within, clock.equal_times, per_vertex, lists, pairs)


def make_workspace(count: int, per_vertex: bool) -> Workspace:
    slots, touched = np.zeros((2, count * per_vertex), np.int32)
    return Workspace(
        Progress(),
        np.zeros(2 * SUMS, np.int64),
        np.zeros(8, np.int64),
        np.zeros(8 * count, np.int32),
        np.zeros(count, np.int32),
        slots,
        touched,
        np.zeros(count * per_vertex * VERTEX_SUMS, np.int64),  # only what is touched takes memory
    )


@jit.entry
def count_motifs(sample: Sample, work: Workspace) -> None:
    """Go on from where `work.state` points, and leave it where to go on from."""
    sample, work = pointers(sample), pointers(work)
    state = work.state
    while state.vertex < state.end and state.work <= state.budget:
        if state.pair == 0:
            count_stars(sample, work, state.vertex)
            state.pair = 1
        if count_triangles(sample, work, state.vertex):
            state.vertex, state.pair, state.work = state.vertex + 1, 0, state.work + 1


def take_part(number: int, work: Workspace) -> Part:
    """What the kernel has added up, which is then cleared."""
    low, high = work.sums.reshape(2, -1).tolist()
    counts = motif_counts([x + (y << 32) for x, y in zip(low, high, strict=True)])
    vertices = work.touched[: work.state.touched]
    sums = work.vertex_sums[: len(vertices) * VERTEX_SUMS].reshape(-1, VERTEX_SUMS)
    places = np.zeros((1 + len(PLACES), len(vertices)), "<i8")
    if len(vertices):
        places[0], columns = vertices, sums.T.copy()
        for place, column, factor in place_terms():
            places[1 + place] += factor * columns[column]
    work.sums[:] = sums[:] = work.slots[vertices] = work.state.touched = work.state.load = 0
    return Part(number, tuple(counts), places[:, places[1:].any(axis=0)].T.tobytes())
