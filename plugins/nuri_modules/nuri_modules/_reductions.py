"""Kernels that delete vertices and edges, and always leave some best module.

They take no account of the ways of arcs. A module that they change is no worse, so it still beats
the best so far, and no bound has closed an arc that it needs.
"""

from typing import NamedTuple

from nuri_core.kernels import Int32s

from ._jit import jit, pointers
from ._layout import FORCED, FREE, Network
from ._network import delete_edge, delete_vertex, is_terminal

PARALLEL, LEAVES, DOMINATED, DETOURS, DISTANT = 1, 2, 4, 8, 16
_SHORT_LIST = 64  # of arcs, which is worth a look from any neighbour


class Scratch(NamedTuple):
    degrees: Int32s
    marks: Int32s
    firsts: Int32s
    nexts: Int32s


@jit.entry
def reduce(net: Network, scratch: Scratch, tests: int) -> None:
    """DOMINATED needs edges that cost nothing, and DISTANT a root and a limit on size."""
    net, scratch = pointers(net), pointers(scratch)
    if tests & PARALLEL:
        _delete_parallel(net, scratch.marks)
    if tests & DISTANT:
        _delete_distant(net, scratch.marks, scratch.nexts)
    for v in range(net.facts.count):
        scratch.degrees[v] = 0
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            scratch.degrees[v] += net.ways[arc] > 0
    if tests & LEAVES:
        _delete_leaves(net, scratch.degrees)
    if tests & DOMINATED:
        _delete_dominated(net, scratch)
    if tests & DETOURS:
        _delete_by_detours(net, scratch)


@jit.inline
def _delete_parallel(net: Network, arcs_to: Int32s) -> None:
    """All but the cheapest of the edges between two vertices."""
    _unmark(net, arcs_to)
    for v in range(net.facts.count):
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            if net.ways[arc]:
                other, arcs_to[net.ends[arc]] = arcs_to[net.ends[arc]], arc
                if other >= net.offsets[v]:
                    is_cheaper = net.costs[arc] < net.costs[other]
                    delete_edge(net, other if is_cheaper else arc)
                    arcs_to[net.ends[arc]] = arc if is_cheaper else other


@jit.inline
def _delete_distant(net: Network, hops: Int32s, queue: Int32s) -> None:
    """Each vertex that is further from the forced ones than the limit on size leaves room for."""
    size = 0
    for v in range(net.facts.count):
        hops[v], queue[size] = 0 if net.statuses[v] == FORCED else -1, v
        size += net.statuses[v] == FORCED
    place, room = 0, net.facts.most - size
    while place < size and hops[queue[place]] < room:
        v, place = queue[place], place + 1
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            if net.ways[arc] and hops[net.ends[arc]] < 0:
                hops[net.ends[arc]], queue[size] = hops[v] + 1, net.ends[arc]
                size += 1
    for v in range(net.facts.count):
        if hops[v] < 0:
            delete_vertex(net, v)


@jit.inline
def _delete_leaves(net: Network, degrees: Int32s) -> None:
    """Those that are no terminals. The best single vertex is known from the start."""
    for start in range(net.facts.count):
        v = start
        while net.statuses[v] == FREE and degrees[v] <= 1 and net.weights[v] <= 0:
            leaf = v
            for arc in range(net.offsets[leaf], net.offsets[leaf + 1]):
                if net.ways[arc]:
                    v = net.ends[arc]
                    degrees[v] -= 1
            delete_vertex(net, leaf)


@jit.inline
def _delete_dominated(net: Network, scratch: Scratch) -> None:
    """Each vertex that gains nothing, if one that is no worse has all its neighbours."""
    _list_by_rarest_neighbour(net, scratch)
    _unmark(net, scratch.marks)
    for u in range(net.facts.count):
        if net.statuses[u]:
            scratch.marks[u] = u
            for arc in range(net.offsets[u], net.offsets[u + 1]):
                if net.ways[arc]:
                    scratch.marks[net.ends[arc]] = u
            for arc in range(net.offsets[u], net.offsets[u + 1] + 1):
                v = scratch.firsts[net.ends[arc] if arc < net.offsets[u + 1] else u]
                while v >= 0:
                    if v != u and net.statuses[v] and _dominates(net, scratch.marks, u, v):
                        delete_vertex(net, v)
                    v = scratch.nexts[v]


@jit.inline
def _list_by_rarest_neighbour(net: Network, scratch: Scratch) -> None:
    _unmark(net, scratch.firsts)
    for v in range(net.facts.count):
        if net.statuses[v] and not is_terminal(net, v):
            rarest = -1
            for arc in range(net.offsets[v], net.offsets[v + 1]):
                u = net.ends[arc]
                if net.ways[arc] and (rarest < 0 or scratch.degrees[u] < scratch.degrees[rarest]):
                    rarest = u
            if rarest >= 0:
                scratch.nexts[v], scratch.firsts[rarest] = scratch.firsts[rarest], v


@jit.inline
def _dominates(net: Network, marks: Int32s, u: int, v: int) -> bool:
    if net.statuses[u] != FORCED and net.weights[u] < net.weights[v]:
        return False
    arc = net.offsets[v]
    while arc < net.offsets[v + 1] and (marks[net.ends[arc]] == u or not net.ways[arc]):
        arc += 1
    return arc == net.offsets[v + 1]  # type: ignore[no-any-return]


@jit.inline
def _delete_by_detours(net: Network, scratch: Scratch) -> None:
    """Each edge for which a path through a third vertex would do, be that in the module or not."""
    arcs_to, dearest = scratch.marks, 0
    for arc in range(net.offsets[net.facts.count]):
        dearest = max(dearest, net.costs[arc])
    _unmark(net, arcs_to)
    for x in range(net.facts.count):
        start, is_forced = net.offsets[x], net.statuses[x] == FORCED
        may_join = net.facts.most >= net.facts.count and net.weights[x] + dearest >= 0
        for first in range(start, net.offsets[x + 1] if is_forced or may_join else 0):
            u = net.ends[first]
            if not net.ways[first]:
                continue
            arcs_to[u] = first
            if scratch.degrees[u] <= max(scratch.degrees[x], _SHORT_LIST):
                for arc in range(net.offsets[u], net.offsets[u + 1]):
                    second = arcs_to[net.ends[arc]]
                    if second >= start and _is_detour(net, x, first, second, arc):
                        delete_edge(net, arc)


@jit.inline
def _is_detour(net: Network, x: int, first: int, second: int, arc: int) -> bool:
    cost, one, other = net.costs[arc], net.costs[first], net.costs[second]
    is_worth_it = net.statuses[x] == FORCED or one + other - net.weights[x] <= cost
    return one <= cost and other <= cost and is_worth_it  # type: ignore[no-any-return]


@jit.helper
def _unmark(net: Network, marks: Int32s) -> None:
    for v in range(net.facts.count):
        marks[v] = -1
