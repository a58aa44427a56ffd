"""The null models: the same degrees, perhaps more, and edges that are otherwise at random."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Int64s
from nuri_core.plugin import Array

from ._jit import jit, pointers
from ._sides import sides_of

Model: TypeAlias = Literal["degrees", "mutual", "sides"]
SWAPS_PER_EDGE = 10
_BATCH = 1 << 18
_MIXER = 0x2545F4914F6CDD1D
_TARGET = (1 << 32) - 1


class Pools(NamedTuple):
    """An edge swaps only with one of its own pool. An edge is `source << 32 | target`."""

    arcs: Int64s
    split: int  # where the second pool starts
    by_pairs: bool  # whether the second pool has no direction, and b -> a then repeats a -> b


def rewired(
    graph: nuri.Graph, seed: int, sample: int, model: Model = "degrees"
) -> tuple[Array, Array, Array | None]:
    """The offsets, neighbours and directions of one random graph."""
    arcs, split, by_pairs = _pools(graph, model)
    bits = (4 * len(arcs)).bit_length()
    table, chance = np.zeros(1 << bits, np.int64), np.random.PCG64([seed, sample])
    for done in range(0, SWAPS_PER_EDGE * len(arcs), _BATCH):
        draws = chance.random_raw(min(_BATCH, SWAPS_PER_EDGE * len(arcs) - done)).view(np.int64)
        _swap(arcs, split, by_pairs, table, bits, draws, done == 0)
    back = (arcs & _TARGET) << 32 | arcs >> 32
    if graph.directed and by_pairs:
        arcs, back = np.concatenate([arcs, back[split:]]), np.concatenate([back, arcs[split:]])
    slots = np.sort(np.concatenate([arcs, back]))
    slots = slots[np.diff(slots, prepend=-1) > 0]
    offsets = np.searchsorted(slots, np.arange(graph.vertex_count + 1) << 32)
    directions = np.zeros(len(slots), np.uint8)
    for bit, keys in ((1, arcs), (2, back)) if graph.directed else ():
        directions[np.searchsorted(slots, np.sort(keys))] |= bit
    return offsets, (slots & _TARGET).astype(np.int32), directions if graph.directed else None


def _pools(graph: nuri.Graph, model: Model) -> Pools:
    sources, ways = graph.slot_owners().astype(np.int64), graph.directions
    by_pairs = model == "mutual" or (model == "degrees" and ways is None)
    neither = np.zeros(len(sources), bool)
    if by_pairs:
        first = neither if ways is None else ways == 1
        second = (sources < graph.neighbors) & (ways is None or ways == 3)
    else:
        sides = sides_of(graph) if model == "sides" else None
        returns = neither if sides is None else sides.is_second[sources]
        kept = ~returns if ways is None else ways & 1 > 0
        first, second = kept & ~returns, kept & returns
    arcs = sources << 32 | graph.neighbors
    return Pools(np.concatenate([arcs[first], arcs[second]]), int(first.sum()), by_pairs)


@jit.entry
def _swap(
    arcs: Int64s, split: int, by_pairs: bool, table: Int64s, bits: int, draws: Int64s, fresh: bool
) -> None:
    """Turn a -> b and c -> d into a -> d and c -> b, unless that makes a loop or a repeat."""
    count, arcs, table = len(arcs), pointers(arcs), pointers(table)
    for place in range(count if fresh else 0):
        key = _arc(arcs[place] >> 32, arcs[place] & _TARGET, not by_pairs)
        table[_find(table, bits, key)] = key
    for draw in range(len(draws)):
        one = (draws[draw] >> 1 & _TARGET >> 1) % count
        start, size = (0, split) if one < split else (split, count - split)
        two = start + (draws[draw] >> 32 & _TARGET >> 1) % size
        directed = one < split or not by_pairs
        a, b, c, d = arcs[one] >> 32, arcs[one] & _TARGET, arcs[two] >> 32, arcs[two] & _TARGET
        if not directed and draws[draw] & 1:
            c, d = d, c
        first, second = _arc(a, d, not by_pairs), _arc(c, b, not by_pairs)
        if (
            a == d
            or c == b
            or table[_find(table, bits, first)]
            or table[_find(table, bits, second)]
        ):
            continue
        for old, new in ((_arc(a, b, not by_pairs), first), (_arc(c, d, not by_pairs), second)):
            _remove(table, bits, old)
            table[_find(table, bits, new)] = new
        arcs[one], arcs[two] = _arc(a, d, directed), _arc(c, b, directed)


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
