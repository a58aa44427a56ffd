"""The null model: the same degrees, and edges that are otherwise at random."""

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Int64s
from nuri_core.plugin import Array

from ._jit import jit, pointers

SWAPS_PER_EDGE = 10
_BATCH = 1 << 18
_MIXER = 0x2545F4914F6CDD1D
_TARGET = (1 << 32) - 1


def rewired(graph: nuri.Graph, seed: int, sample: int) -> tuple[Array, Array, Array | None]:
    """The offsets, neighbours and directions of one random graph."""
    sources = graph.slot_owners().astype(np.int64)
    kept = sources < graph.neighbors if graph.directions is None else graph.directions & 1 > 0
    arcs = (sources << 32 | graph.neighbors)[kept]
    bits = (4 * len(arcs)).bit_length()
    table, chance = np.zeros(1 << bits, np.int64), np.random.PCG64([seed, sample])
    for done in range(0, SWAPS_PER_EDGE * len(arcs), _BATCH):
        draws = chance.random_raw(min(_BATCH, SWAPS_PER_EDGE * len(arcs) - done)).view(np.int64)
        _swap(arcs, table, bits, draws, graph.directed, done == 0)
    back = (arcs & _TARGET) << 32 | arcs >> 32
    slots = np.sort(np.concatenate([arcs, back]))
    slots = slots[np.diff(slots, prepend=-1) > 0]
    offsets = np.searchsorted(slots, np.arange(graph.vertex_count + 1) << 32)
    directions = np.zeros(len(slots), np.uint8)
    for bit, keys in ((1, arcs), (2, back)) if graph.directed else ():
        directions[np.searchsorted(slots, np.sort(keys))] |= bit
    return offsets, (slots & _TARGET).astype(np.int32), directions if graph.directed else None


@jit.entry
def _swap(
    arcs: Int64s, table: Int64s, bits: int, draws: Int64s, directed: bool, fresh: bool
) -> None:
    """Turn a -> b and c -> d into a -> d and c -> b, unless that makes a loop or a repeat."""
    count, arcs, table = len(arcs), pointers(arcs), pointers(table)
    for arc in range(count if fresh else 0):
        table[_find(table, bits, arcs[arc])] = arcs[arc]
    for draw in range(len(draws)):
        one, two = (
            (draws[draw] >> 1 & _TARGET >> 1) % count,
            (draws[draw] >> 32 & _TARGET >> 1) % count,
        )
        a, b, c, d = arcs[one] >> 32, arcs[one] & _TARGET, arcs[two] >> 32, arcs[two] & _TARGET
        if not directed and draws[draw] & 1:
            c, d = d, c
        first, second = _arc(a, d, directed), _arc(c, b, directed)
        if (
            a == d
            or c == b
            or table[_find(table, bits, first)]
            or table[_find(table, bits, second)]
        ):
            continue
        for place, arc in ((one, first), (two, second)):
            _remove(table, bits, arcs[place])
            arcs[place] = table[_find(table, bits, arc)] = arc


@jit.inline
def _arc(source: int, target: int, directed: bool) -> int:
    return source << 32 | target if directed or source < target else target << 32 | source


@jit.inline
def _home(bits: int, arc: int) -> int:
    return (arc ^ arc >> 29) * _MIXER >> 64 - bits & (1 << bits) - 1


@jit.inline
def _find(table: Int64s, bits: int, arc: int) -> int:
    """Its place in the hash table, or the empty one that it would get."""
    place = _home(bits, arc)
    while table[place] and table[place] != arc:
        place = place + 1 & (1 << bits) - 1
    return place


@jit.helper
def _remove(table: Int64s, bits: int, arc: int) -> None:
    """Those behind it move up, so that no search stops at the gap."""
    gap, last = _find(table, bits, arc), (1 << bits) - 1
    place = gap + 1 & last
    while table[place]:
        if place - _home(bits, table[place]) & last >= place - gap & last:
            table[gap], gap = table[place], place
        place = place + 1 & last
    table[gap] = 0
