"""For each kind of query edge, the pairs of vertices that it can stand for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Bytes, Int32s, Int64s
from nuri_core.plugin import Array
from nuri_core.queries import Floats

from .compiler import jit, pointers, prefetch
from .layout import Relations

OUTWARDS, INWARDS = 1, 2
_AHEAD = 12  # slots, between one read and the fetching of the next that hangs on it


class Kind(NamedTuple):
    """Of a relation."""

    ways: int  # in which its rows may point
    mask: Array | None
    gains: Array | None

    @property
    def key(self) -> tuple[int, int, int]:
        return self.ways, id(self.mask), id(self.gains)


class _Slots(NamedTuple):
    offsets: Int64s
    neighbors: Int32s
    starts: Int64s
    rows: Int64s
    mirrors: Int64s  # for each vertex, its next slot that has not been met from the other end


def build_relations(graph: nuri.Graph, kinds: Sequence[Kind]) -> Relations:
    """The n-th starts at `n * (vertex_count + 1)`."""
    index, width = graph.edge_rows(), graph.vertex_count + 1
    copies = 1 if graph.directed else 2
    most = sum(
        (index.total if x.mask is None else np.count_nonzero(x.mask)) * x.ways.bit_count() * copies
        for x in kinds
    )
    relations = Relations(
        np.zeros(len(kinds) * width, np.int64),
        *(np.zeros(most + 1, kind) for kind in (np.int32, np.float64, np.int64, np.int32)),
    )
    starts, rows = (np.ascontiguousarray(x, np.int64) for x in (index.starts, index.rows))
    for number, (ways, mask, gains) in enumerate(kinds):
        mask = np.zeros(0, np.uint8) if mask is None else mask.view(np.uint8)
        slots = _Slots(graph.offsets, graph.neighbors, starts, rows, graph.offsets.copy())
        fill(slots, ways, mask, np.zeros(0) if gains is None else gains, relations, number * width)
    return relations


@jit.entry
def fill(graph: _Slots, ways: int, mask: Bytes, gains: Floats, out: Relations, start: int) -> None:
    """Append one relation. An empty `mask` passes every row, and empty `gains` are all 0."""
    count, is_masked, has_gains = len(graph.offsets) - 1, len(mask) > 0, len(gains) > 0
    last_slot, last_place = len(graph.neighbors) - 1, len(graph.rows) - 1
    graph, out, mask, gains = pointers(graph), pointers(out), pointers(mask), pointers(gains)
    pair = out.offsets[start - 1] if start else 0
    end = out.first_rows[pair]
    for v in range(count):
        out.offsets[start + v] = pair
        for slot in range(graph.offsets[v], graph.offsets[v + 1]):
            w, best = graph.neighbors[slot], -np.inf
            if slot + 4 * _AHEAD <= last_slot:
                row = _fetch_ahead(graph, ways, slot, last_place)
                prefetch(gains, row * has_gains)
                prefetch(mask, row * is_masked)
            for way in range(1 if ways == INWARDS else 0, 1 if ways == OUTWARDS else 2):
                own = slot
                if way:
                    own = graph.mirrors[w]
                    graph.mirrors[w] += 1
                for place in range(graph.starts[own], graph.starts[own + 1]):
                    row = graph.rows[place]
                    if not is_masked or mask[row]:
                        out.rows[end] = row
                        end += 1
                        best = max(best, gains[row] if has_gains else 0.0)
            if end > out.first_rows[pair]:
                out.ends[pair], out.gains[pair] = w, best
                pair += 1
                out.first_rows[pair] = end
    out.offsets[start + count] = pair


@jit.inline
def _fetch_ahead(graph: _Slots, ways: int, slot: int, last_place: int) -> int:
    """A row that `fill` will soon read. Inwards, each step of the way to it misses the cache."""
    own = slot + _AHEAD
    if ways != OUTWARDS:
        prefetch(graph.mirrors, graph.neighbors[slot + 4 * _AHEAD])
        prefetch(graph.starts, graph.mirrors[graph.neighbors[slot + 3 * _AHEAD]])
        prefetch(graph.rows, graph.starts[graph.mirrors[graph.neighbors[slot + 2 * _AHEAD]]])
        own = graph.mirrors[graph.neighbors[own]]
    return int(graph.rows[min(graph.starts[own], last_place)])


def best_through(relations: Relations, start: int, values: Array) -> Array:
    """For each vertex, the most that one of its pairs and the value of its other end add up to."""
    fill_best(relations, start, values, best := np.empty(len(values)))
    return best


@jit.entry
def fill_best(relations: Relations, start: int, values: Floats, best: Floats) -> None:
    count, last = len(best), len(relations.ends) - 1
    relations, values = pointers(relations), pointers(values)
    for v in range(count):
        most = -np.inf
        for pair in range(relations.offsets[start + v], relations.offsets[start + v + 1]):
            prefetch(values, relations.ends[min(pair + 2 * _AHEAD, last)])
            most = max(most, relations.gains[pair] + values[relations.ends[pair]])
        best[v] = most


@jit.inline
def first_from(ends: Int32s, low: int, high: int, vertex: int) -> int:
    """The first pair from `low` whose end is at least `vertex`, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if ends[middle] < vertex:
            low = middle + 1
        else:
            high = middle
    return low


@jit.inline
def pair_between(relations: Relations, start: int, v: int, w: int) -> int:
    """Or -1."""
    high = relations.offsets[start + v + 1]
    pair = first_from(relations.ends, relations.offsets[start + v], high, w)
    return pair if pair < high and relations.ends[pair] == w else -1
