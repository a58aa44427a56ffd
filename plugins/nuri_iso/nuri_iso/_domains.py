"""Kernels that build the ranked graph, and keep and narrow each query vertex's domain."""

from typing import Any

from nuri_core.plugin import Array

from ._indexes import NONE
from ._jit import at, jit, pointers, prefetch
from ._layout import SLOTS_AHEAD

_AHEAD = 6


@jit.entry
def link(
    graph_offsets: Array,
    graph_neighbors: Array,
    vertices: Array,
    roles: Array,
    joins: Array,
    rank_array: Array,
    offsets: Array,
    neighbor_array: Array,
    slots: Array,
) -> None:
    """The edges among `vertices`, by rank, where `joins` has a bit for the roles of their ends.

    `slots`, if it has room, gets where each came from.
    """
    rank, neighbors = pointers(rank_array), pointers(neighbor_array)
    firsts, around = pointers(graph_offsets), pointers(graph_neighbors)
    for own in range(len(vertices)):
        rank[vertices[own]] = own + 1
    end = offsets[0] = 0
    for own in range(len(vertices)):
        if own + 3 * _AHEAD < len(vertices):  # in a large graph, each of these misses the cache
            prefetch(firsts, vertices[own + 3 * _AHEAD])
            prefetch(around, firsts[vertices[own + 2 * _AHEAD]])
            coming = vertices[own + _AHEAD]
            for slot in range(firsts[coming], min(firsts[coming + 1], firsts[coming] + 16)):
                prefetch(rank, around[slot])
        wanted = joins[roles[own]]
        for slot in range(firsts[vertices[own]], firsts[vertices[own] + 1]):
            other = neighbors[end] = rank[around[slot]] - 1
            if len(slots):
                slots[end] = slot
            end += (other >= 0) & wanted >> roles[max(other, 0)]
        offsets[own + 1] = end


@jit.helper
def fill_domains(graph: Any, bench: Any, pool: Any, node: Any, need: int) -> None:
    """Start each domain with those of the pool that the node allows, and that may reach `need`."""
    for x in range(graph.size):
        members, places = at(bench.members, x * graph.ranks), at(bench.places, x * graph.ranks)
        for position in range(bench.filled[x]):
            places[members[position]] = 0
        size, low, high = 0, node[graph.size + x], node[2 * graph.size + x]
        for entry in range(pool.starts[x], pool.starts[x + 1]):
            if pool.bounds[entry] >= need and low <= pool.ranks[entry] <= high:
                members[size], size = pool.ranks[entry], size + 1
                places[pool.ranks[entry]] = size
        bench.filled[x] = bench.sizes[x] = size
    bench.state.work += pool.starts[graph.size]


@jit.inline
def degree_of(graph: Any, v: int) -> int:
    return graph.offsets[v + 1] - graph.offsets[v]  # type: ignore[no-any-return]


@jit.inline
def holds(places: Any, size: int, v: int) -> bool:
    return bool((places[v] > 0) & (places[v] <= size))


@jit.inline
def move(members: Any, places: Any, v: int, position: int) -> None:
    other, old = members[position], places[v]
    members[old - 1], places[other] = other, old
    members[position], places[v] = v, position + 1


@jit.helper
def discard(graph: Any, bench: Any, sizes: Any, x: int, v: int) -> None:
    places = at(bench.places, x * graph.ranks)
    if holds(places, sizes[x], v):
        sizes[x] -= 1
        move(at(bench.members, x * graph.ranks), places, v, sizes[x])


@jit.helper
def keep_between(graph: Any, bench: Any, depth: int, x: int, high: int, least: int) -> int:
    """Keep the ranks from x's low up to `high` whose value is at least `least`.

    Returns the best value kept.
    """
    members, places = at(bench.members, x * graph.ranks), at(bench.places, x * graph.ranks)
    values, own = at(bench.values, x * graph.ranks), depth * graph.size + x
    low, kept, best, head, tail = bench.lows[own], 0, NONE, graph.ranks, -1
    for position in range(bench.sizes[own]):
        v = members[position]
        if (low <= v) & (v <= high) & (values[v] >= least):
            if kept < position:
                move(members, places, v, kept)
            kept += 1
            best, head, tail = max(best, values[v]), min(head, v), max(tail, v)
    bench.state.work += bench.sizes[own] + 8
    bench.sizes[own], bench.heads[own], bench.tails[x] = kept, head, tail
    return best


@jit.inline
def edge_gain(graph: Any, pair: int, slot: int) -> int:
    """What a slot adds as the image of a query edge; NONE if it cannot be that."""
    if not graph.fits[graph.relations[pair] + graph.kinds[slot]]:
        return NONE
    return graph.edge_gains[graph.gain_rows[pair] + slot] if graph.by_edges else 0


@jit.helper
def relax(graph: Any, bench: Any, sizes: Any, x: int, y: int, source: Any, target: Any) -> None:
    """Keep in x's domain what has a neighbour in y's. `target` gets the best `source` among them.

    It walks out from whichever domain costs less: from y, each edge costs about double.
    """
    outward = _edges_of(graph, at(bench.members, y * graph.ranks), sizes[y])
    inward = 2 * outward
    if sizes[x] < outward:
        inward = _edges_of(graph, at(bench.members, x * graph.ranks), sizes[x])
    bench.state.work += min(inward, outward) + 2 * sizes[y] + 16
    if inward < 2 * outward:
        sizes[x] = _pull(graph, bench, sizes, x, y, source, target)
    else:
        sizes[x] = _push(graph, bench, sizes, x, y, source, target)


@jit.inline
def _edges_of(graph: Any, members: Any, size: int) -> int:
    total = 0
    for position in range(size):
        total += degree_of(graph, members[position])
    return total


@jit.inline
def _push(graph: Any, bench: Any, sizes: Any, x: int, y: int, source: Any, target: Any) -> int:
    members, places = at(bench.members, x * graph.ranks), at(bench.places, x * graph.ranks)
    size, kept = sizes[x], 0
    for position in range(sizes[y]):
        v = bench.members[y * graph.ranks + position]
        own = source[v]
        for slot in range(graph.offsets[v], graph.offsets[v + 1]):
            w = graph.neighbors[slot]
            prefetch(places, graph.neighbors[slot + SLOTS_AHEAD])
            if holds(places, size, w):
                gain = 0 if graph.plain else edge_gain(graph, y * graph.size + x, slot)
                if gain == NONE:
                    continue
                if places[w] > kept:
                    move(members, places, w, kept)
                    target[w], kept = own + gain, kept + 1
                else:
                    target[w] = max(target[w], own + gain)
    return kept


@jit.inline
def _pull(graph: Any, bench: Any, sizes: Any, x: int, y: int, source: Any, target: Any) -> int:
    members, places = at(bench.members, x * graph.ranks), at(bench.places, x * graph.ranks)
    theirs, size, kept = at(bench.places, y * graph.ranks), sizes[y], 0
    for position in range(sizes[x]):
        w, best = members[position], NONE
        for slot in range(graph.offsets[w], graph.offsets[w + 1]):
            v = graph.neighbors[slot]
            prefetch(theirs, graph.neighbors[slot + SLOTS_AHEAD])
            prefetch(source, graph.neighbors[slot + SLOTS_AHEAD])
            gain = 0 if graph.plain else edge_gain(graph, x * graph.size + y, slot)
            best = max(best, source[v] + gain if holds(theirs, size, v) & (gain != NONE) else NONE)
        if best != NONE:
            move(members, places, w, kept)
            target[w], kept = best, kept + 1
    return kept
