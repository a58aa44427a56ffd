"""Kernels that prepare a graph: greedy cliques, the degeneracy order, and bounds."""

from typing import Any

from nuri_core.plugin import Array

from ._jit import jit, pointers, prefetch

_GONE = 1 << 30  # the degree of a vertex that has left
_DENSE = 8  # the rest is dense once each vertex is adjacent to one in this many of it


@jit.inline
def are_adjacent(offsets: Any, neighbors: Any, u: int, v: int) -> bool:
    low, size = offsets[u], offsets[u + 1] - offsets[u]
    while size > 1:
        half = size >> 1
        low += half * (neighbors[low + half] <= v)
        size -= half
    return bool(size == 1 and neighbors[low] == v)


@jit.entry
def grow_greedily(
    offset_array: Array, neighbor_array: Array, merit: Array, clique: Array, size: int, pool: Array
) -> int:
    """Make `clique[:size]` maximal, taking the candidate of most merit. Returns its new size."""
    offsets, neighbors = pointers(offset_array), pointers(neighbor_array)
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
def peel(
    offset_array: Array,
    neighbor_array: Array,
    least_degree: int,
    alive: Array,
    degree_array: Array,
    rest_array: Array,
    order_array: Array,
    core_array: Array,
) -> int:
    """Order the vertices by taking away one of least degree. Returns how many were ordered.

    Those of degree under `least_degree` are left out unread. `cores[i]` bounds the degree of
    `order[i]` within any clique.
    """
    offsets, neighbors = pointers(offset_array), pointers(neighbor_array)
    degrees, rest = pointers(degree_array), pointers(rest_array)
    order, cores = pointers(order_array), pointers(core_array)
    left = _drop_small(
        offsets, neighbors, len(degree_array), least_degree, degrees, rest, pointers(alive)
    )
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
    return _peel_exactly(offsets, neighbors, degrees, rest, left, order, cores, done)


@jit.helper
def _drop_small(
    offsets: Any, neighbors: Any, count: int, least: int, degrees: Any, rest: Any, alive: Any
) -> int:
    """List the vertices of degree `least` or more, and count their neighbours among themselves.

    While that leaves far fewer, it counts again: a scan in order is far quicker than peeling.
    """
    left = 0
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
def _peel_exactly(
    offsets: Any,
    neighbors: Any,
    degrees: Any,
    rest: Any,
    left: int,
    order: Any,
    cores: Any,
    done: int,
) -> int:
    """In a dense graph the order within a core matters, and a scan for each vertex is cheap."""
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
def orient(space: Any, colour_array: Array, seen_array: Array, weights: Any) -> int:
    """List each vertex's later neighbours, and bound the cliques that start at it.

    Returns the most vertices that a clique can have.
    """
    graph, colours, seen = pointers(space), pointers(colour_array), pointers(seen_array)
    count, end, most = len(space.order), 0, 0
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
