"""Kernels that prepare a graph: greedy cliques, the degeneracy order, and bounds."""

from typing import NamedTuple

from nuri_core.kernels import Bytes, Int32s, Int64s

from ._jit import jit, pointers, prefetch
from ._layout import OrientedGraph

_GONE = 1 << 30  # the degree of a vertex that has left
_DENSE = 8  # the rest is dense once each vertex is adjacent to one in this many of it


class Adjacency(NamedTuple):
    offsets: Int64s
    neighbors: Int32s


class Peeling(NamedTuple):
    """For each vertex, or each place in the order."""

    alive: Bytes
    degrees: Int32s  # among the vertices left; negative for one that has gone
    rest: Int32s  # the vertices left
    order: Int32s
    cores: Int32s  # bounds the degree of `order[i]` within any clique


@jit.inline
def are_adjacent(offsets: Int64s, neighbors: Int32s, u: int, v: int) -> bool:
    low, size = offsets[u], offsets[u + 1] - offsets[u]
    while size > 1:
        half = size >> 1
        low += half * (neighbors[low + half] <= v)
        size -= half
    return bool(size == 1 and neighbors[low] == v)


@jit.entry
def grow_greedily(graph: Adjacency, merit: Int64s, clique: Int32s, size: int, pool: Int32s) -> int:
    """Make `clique[:size]` maximal, taking the candidate of most merit. Returns its new size."""
    offsets, neighbors = pointers(graph)
    merit, clique, pool = pointers(merit), pointers(clique), pointers(pool)
    count = offsets[clique[0] + 1] - offsets[clique[0]]
    for place in range(count):
        pool[place] = neighbors[offsets[clique[0]] + place]
    done = 1
    while count:
        if done == size:
            clique[size] = pool[0]
            for place in range(count):
                if merit[pool[place]] > merit[clique[size]]:
                    clique[size] = pool[place]
            size += 1
        kept = 0
        for place in range(count):
            pool[kept] = pool[place]
            kept += are_adjacent(offsets, neighbors, clique[done], pool[place])
        count, done = kept, done + 1
    return size


@jit.entry
def peel(graph: Adjacency, least_degree: int, peeling: Peeling) -> int:
    """Order the vertices by taking away one of least degree. Returns how many were ordered.

    Those of degree under `least_degree` are left out unread.
    """
    count, graph, peeling = len(peeling.degrees), pointers(graph), pointers(peeling)
    offsets, neighbors = graph
    _, degrees, rest, order, cores = peeling
    left = _drop_small(graph, peeling, count, least_degree)
    done, level = 0, least_degree - 1
    while left > _DENSE * level and left > 0:
        end, kept = done, 0
        for place in range(left):
            vertex = rest[place]
            order[end] = rest[kept] = vertex
            leaves = 0 <= degrees[vertex] <= level
            end += leaves
            kept += degrees[vertex] > level
        while done < end:
            vertex = order[done]
            if done + 16 < end:
                prefetch(offsets, order[done + 16])
                prefetch(neighbors, offsets[order[done + 8]])
            cores[done], degrees[vertex] = level, -1
            done += 1
            for slot in range(offsets[vertex], offsets[vertex + 1]):
                other = order[end] = neighbors[slot]
                degrees[other] -= 1
                end += degrees[other] == level
        left, level = kept, level + 1
    return _peel_exactly(graph, peeling, left, done)


@jit.helper
def _drop_small(graph: Adjacency, peeling: Peeling, count: int, least: int) -> int:
    """List the vertices of degree `least` or more, and count their neighbours among themselves.

    While that leaves far fewer, it counts again: a scan in order is far quicker than peeling.
    """
    offsets, neighbors = graph
    alive, degrees, rest, left = peeling.alive, peeling.degrees, peeling.rest, 0
    for vertex in range(count):
        degree = offsets[vertex + 1] - offsets[vertex]
        degrees[vertex], alive[vertex] = degree if degree >= least else -1, degree >= least
    for vertex in range(count):
        if alive[vertex]:
            rest[left], left = vertex, left + 1
    while left < count:
        small = 0
        for place in range(left):
            degree = 0
            prefetch(neighbors, offsets[rest[min(place + 8, left - 1)]])
            for slot in range(offsets[rest[place]], offsets[rest[place] + 1]):
                degree += alive[neighbors[slot]]
            degrees[rest[place]] = degree
            small += degree < least
        if 2 * small <= left:
            break
        kept = 0
        for place in range(left):
            vertex = rest[kept] = rest[place]
            if degrees[vertex] < least:
                degrees[vertex], alive[vertex] = -1, 0
            else:
                kept += 1
        left = kept
    return left


@jit.helper
def _peel_exactly(graph: Adjacency, peeling: Peeling, left: int, done: int) -> int:
    """In a dense graph the order within a core matters, and a scan for each vertex is cheap."""
    offsets, neighbors = graph
    _, degrees, rest, order, cores = peeling
    core = cores[done - 1] if done else 0
    while True:
        least, vertex, kept = _GONE, -1, 0
        for place in range(left):
            degree = degrees[rest[place]]
            if 0 <= degree < least:
                least, vertex = degree, rest[place]
            rest[kept] = rest[place]
            kept += degree >= 0
        if vertex < 0:
            return done
        left, core = kept, max(core, least)
        order[done], cores[done], degrees[vertex] = vertex, core, -1
        done += 1
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            degrees[neighbors[slot]] -= 1


@jit.entry
def orient(graph: OrientedGraph, colours: Int32s, seen: Int32s, weights: Int64s | None) -> int:
    """List each vertex's later neighbours, and bound the cliques that start at it.

    Returns the most vertices that a clique can have.
    """
    count, end, most = len(graph.order), 0, 0
    graph, colours, seen = pointers(graph), pointers(colours), pointers(seen)
    for start in range(count):
        graph.later_offsets[start] = end
        vertex = graph.order[start]
        for slot in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other = graph.later[end] = graph.rank[graph.neighbors[slot]]
            end += other > start
    graph.later_offsets[count] = end
    for start in range(count - 1, -1, -1):
        distinct = below = total = 0
        for slot in range(graph.later_offsets[start], graph.later_offsets[start + 1]):
            other = graph.later[slot]
            distinct += seen[colours[other]] != start
            seen[colours[other]] = start
            below = max(below, graph.bounds[other])
            if weights is not None:
                total += weights[other]
        colour = 0
        while seen[colour] == start:
            colour += 1
        colours[start], most = colour, max(most, distinct + 1)
        if weights is None:
            graph.bounds[start] = 1 + min(distinct, below)
        else:
            graph.bounds[start] = weights[start] + min(total, below)
    return most
