"""Kernels that turn a subproblem into a network, and what is left of that into a subproblem."""

from nuri_core.kernels import Bytes, Int32s

from ._jit import jit, pointers
from ._layout import BOTH, FORCED, INWARDS, OUT, Network, Origins, Part, Problem


@jit.entry
def contract(problem: Problem, net: Network, origins: Origins, part: Part, merges: bool) -> None:
    """Neighbours that lose nothing, across an edge that costs nothing, are one if it `merges`."""
    vertex_count, edge_count = len(part.vertices), len(part.edges)
    problem, net, origins, part = (
        pointers(problem),
        pointers(net),
        pointers(origins),
        pointers(part),
    )
    for place in range(vertex_count):
        origins.groups[part.vertices[place]] = origins.leaders[place] = place
    net.facts.inner = 0
    for place in range(edge_count * merges):
        _merge(problem, net, origins, part, part.edges[place])
    _number_groups(problem, net, origins, part, vertex_count)
    _list_arcs(problem, net, origins, part, edge_count)


@jit.inline
def _merge(problem: Problem, net: Network, origins: Origins, part: Part, edge: int) -> None:
    low, high = problem.lows[edge], problem.highs[edge]
    u, v = origins.groups[low], origins.groups[high]
    if (
        (part.statuses[u] == FORCED or problem.weights[low] >= 0)
        and (part.statuses[v] == FORCED or problem.weights[high] >= 0)
        and problem.costs[edge] == 0
    ):
        u, v = _leader(origins.leaders, u), _leader(origins.leaders, v)
        if u != v:
            origins.leaders[max(u, v)] = min(u, v)
            origins.inner[net.facts.inner] = edge
            net.facts.inner += 1


@jit.helper
def _leader(leaders: Int32s, place: int) -> int:
    while leaders[place] != place:
        leaders[place] = leaders[leaders[place]]
        place = leaders[place]
    return place


@jit.inline
def _number_groups(problem: Problem, net: Network, origins: Origins, part: Part, size: int) -> None:
    net.facts.count = 0
    for place in range(size):
        v, leader = part.vertices[place], _leader(origins.leaders, place)
        group = net.facts.count if leader == place else origins.groups[part.vertices[leader]]
        if leader == place:
            net.weights[group], net.statuses[group] = 0, OUT
            net.facts.count += 1
        origins.groups[v] = group
        net.weights[group] += problem.weights[v]
        net.statuses[group] = max(net.statuses[group], part.statuses[place])


@jit.inline
def _list_arcs(problem: Problem, net: Network, origins: Origins, part: Part, size: int) -> None:
    """A counting sort, in which each vertex's offset moves from its end down to its start."""
    for v in range(net.facts.count + 1):
        net.offsets[v] = 0
    for place in range(size):
        edge = part.edges[place]
        u, v = origins.groups[problem.lows[edge]], origins.groups[problem.highs[edge]]
        net.offsets[u] += u != v
        net.offsets[v] += u != v
    for v in range(net.facts.count):
        net.offsets[v + 1] += net.offsets[v]
    net.facts.open = 0
    for place in range(size):
        edge, ways = part.edges[place], part.ways[place]
        u, v = origins.groups[problem.lows[edge]], origins.groups[problem.highs[edge]]
        if u != v:
            twin = net.offsets[u] = net.offsets[u] - 1
            arc = net.offsets[v] = net.offsets[v] - 1
            net.ends[arc], net.twins[arc], net.ways[arc] = u, twin, ways
            net.ends[twin], net.twins[twin] = v, arc
            net.ways[twin] = ways >> 1 | (ways & INWARDS) << 1
            net.costs[arc] = net.costs[twin] = problem.costs[edge]
            origins.edges[arc] = origins.edges[twin] = edge
            net.facts.open += 1 + (ways == BOTH)


@jit.entry
def list_edges(problem: Problem, net: Network, origins: Origins, part: Part, kept: Bytes) -> int:
    """Write to `part` the edges that are left among the vertices that are `kept`."""
    problem, net, origins, part = (
        pointers(problem),
        pointers(net),
        pointers(origins),
        pointers(part),
    )
    kept, count = pointers(kept), 0
    for place in range(net.facts.inner):
        if kept[origins.groups[problem.lows[origins.inner[place]]]]:
            part.edges[count], part.ways[count] = origins.inner[place], BOTH
            count += 1
    for v in range(net.facts.count):
        for arc in range(net.offsets[v], net.offsets[v + 1] if kept[v] else 0):
            edge = origins.edges[arc]
            if net.ways[arc] and kept[net.ends[arc]] and origins.groups[problem.highs[edge]] == v:
                part.edges[count], part.ways[count] = edge, net.ways[arc]
                count += 1
    return count
