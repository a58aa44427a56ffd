"""The arrays that kernels read and write."""

import typing
from typing import Any, NamedTuple, TypeVar

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int128s, Struct

OUT, FREE, FORCED = 0, 1, 2  # a vertex's status
INWARDS, OUTWARDS, BOTH = 1, 2, 3  # the ways in which a tree may take an arc, from its root down

T = TypeVar("T")


class Problem(NamedTuple):
    """The whole graph. An edge's number is its place among the slots of its lesser end."""

    lows: Int32s
    highs: Int32s
    weights: Int128s
    costs: Int128s


class Part(NamedTuple):
    """A subproblem, in the whole graph's numbers. `ways` are as an edge's greater end has them."""

    vertices: Int32s
    statuses: Bytes
    edges: Int32s
    ways: Bytes


class Facts(Struct):
    count: int  # of vertices, with those that are out
    inner: int  # edges that hold merged vertices together
    open: int  # arcs, with each way counted at its inward end
    root: int
    most: int  # vertices in a module
    noise: int  # the state of `draw`


class Network(NamedTuple):
    """A subproblem after contraction. Each arc is listed at both its ends."""

    facts: Facts
    offsets: Int32s
    weights: Int128s
    statuses: Bytes
    ends: Int32s  # this and the rest are by arc
    twins: Int32s
    costs: Int128s
    ways: Bytes


class Origins(NamedTuple):
    """What leads from a network back to the whole graph."""

    groups: Int32s  # the network's vertex for each of the graph's
    leaders: Int32s
    inner: Int32s
    edges: Int32s  # by arc


class Scores(NamedTuple):
    """Each holds one number."""

    need: Int128s  # the least score that beats the best so far
    bound: Int128s
    price: Int128s  # that each vertex pays, in place of a limit on size
    step: Int128s
    infinity: Int128s


class Length(Struct):
    size: int


class Heap(NamedTuple):
    """Of vertices, with the least key first."""

    length: Length
    items: Int32s
    places: Int32s  # from 1, and 0 for a vertex that is not in it
    keys: Int128s


class Paths(NamedTuple):
    heap: Heap  # whose keys are distances
    arcs: Int32s  # by which each vertex was reached
    lengths: Int128s  # by arc, away from the vertex that lists it


class Dual(NamedTuple):
    queue: Heap  # of terminals, by the size of their sets
    roles: Bytes
    members: Int32s
    guide: Int32s  # for each vertex of a good tree, the arc to its parent; or -1
    prizes: Int128s  # what each terminal can still pay
    loads: Int128s  # the sum of the duals of the sets that hold each vertex
    from_root: Int128s
    reduced: Int128s  # the cost of each arc, inwards


class Tree(NamedTuple):
    """Each vertex comes after its parent."""

    length: Length
    order: Int32s
    arcs: Int32s  # of each vertex, to its parent
    is_member: Bytes
    is_wanted: Bytes
    is_best: Bytes  # of the last tree that met the need
    gains: Int128s  # this and the next two are of each subtree
    forced: Int32s
    sizes: Int32s
    places: Int32s
    preorder: Int32s


def allocate(cls: type[T], wide: np.dtype[Any], length: int, **own: int) -> T:
    """Arrays of zeros, of `length` items unless named. Only what is touched takes memory."""

    def member(name: str, hint: Any) -> Any:
        if not isinstance(hint, type):
            dtype = wide if hint == Int128s else hint.__metadata__[0]
            return np.zeros(own.get(name, length), dtype)
        return hint() if issubclass(hint, Struct) else allocate(hint, wide, length)

    hints = typing.get_type_hints(cls, include_extras=True)
    return cls(*(member(name, hint) for name, hint in hints.items()))
