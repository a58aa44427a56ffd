"""The kernel that copies the edges among the vertices that could match."""

from typing import NamedTuple

from nuri_core.kernels import Bytes, Int32s, Int64s

from ._jit import jit, pointers, prefetch

_AHEAD = 6


class Adjacency(NamedTuple):
    offsets: Int64s
    neighbors: Int32s


class Selection(NamedTuple):
    vertices: Int32s  # by rank
    roles: Bytes  # of each of those: a query vertex with its label
    joins: Int64s  # of each role: a mask of the roles that the query joins it to
    rank: Int32s  # room for 1 + the rank of each of the graph's vertices


@jit.entry
def link(graph: Adjacency, selection: Selection, linked: Adjacency, slots: Int64s) -> None:
    """`linked` gets the edges that the query could use; `slots`, if it has room, their origins."""
    count, keeps_slots = len(selection.vertices), len(slots) > 0
    firsts, around = pointers(graph)
    vertices, roles, joins, rank = pointers(selection)
    offsets, neighbors = pointers(linked)
    for own in range(count):
        rank[vertices[own]] = own + 1
    end = offsets[0] = 0
    for own in range(count):
        if own + 3 * _AHEAD < count:  # in a large graph, each of these misses the cache
            prefetch(firsts, vertices[own + 3 * _AHEAD])
            prefetch(around, firsts[vertices[own + 2 * _AHEAD]])
            coming = vertices[own + _AHEAD]
            for slot in range(firsts[coming], min(firsts[coming + 1], firsts[coming] + 16)):
                prefetch(rank, around[slot])
        wanted = joins[roles[own]]
        for slot in range(firsts[vertices[own]], firsts[vertices[own] + 1]):
            other = neighbors[end] = rank[around[slot]] - 1
            if keeps_slots:
                slots[end] = slot
            end += (other >= 0) & wanted >> roles[max(other, 0)]
        offsets[own + 1] = end
