"""The fixed queries that one with ranges, or with edges of either direction, stands for."""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..._base.errors import InputError
from ..._graph.graph import Graph
from ..patterns.edges import WILDCARD, WrittenEdge

MAX_SHAPES, MAX_VERTICES = 4096, 64


class EdgeSubject(NamedTuple):
    written: int  # its place among the written edges
    hop: int = 0
    is_return: bool = False  # the second half of a `<->`


class ShapeEdge(NamedTuple):
    subject: EdgeSubject
    source: Hashable
    target: Hashable
    labels: tuple[str, ...]
    two_way: bool  # whether a row that points either way will do


class Shape(NamedTuple):
    """A vertex is a number of the query's, or the written edge and hop that lead to it."""

    vertices: list[Hashable]
    edges: list[ShapeEdge]


def written_edges(query: Graph, graph: Graph) -> list[WrittenEdge]:
    """Those of the notation, or else the same for a query from a file or an object."""
    if query._written_edges:
        return list(query._written_edges)
    is_unlabelled = graph.edge_labels is None and query.edge_label_names == ("0",)  # as v/e has it
    return [
        WrittenEdge(x, y, "->" if query.directed else "-", (label,) * (label != WILDCARD))
        for x, y in query.edges_among(range(query.vertex_count))
        for label in (() if is_unlabelled else query.relations(x, y)) or [WILDCARD]
    ]


def check_connected(names: Sequence[object], written: Sequence[WrittenEdge]) -> None:
    reached = {0}
    while fresh := {x for edge in written if reached & {*edge[:2]} for x in edge[:2]} - reached:
        reached |= fresh
    if apart := [name for x, name in enumerate(names) if x not in reached]:
        raise InputError(
            f"The query is not connected: no path joins {names[0]!r} and {apart[0]!r}. "
            "Join them by edges that must be there, or search for each part alone."
        )


def implied_edges(written: Sequence[WrittenEdge]) -> dict[int, int]:
    """Each edge that asks for no more than another, with that one. One row can match both."""
    for a, b in itertools.combinations([x for x in written if x.name], 2):
        if _arcs(a) & _arcs(b) and _overlap(a.labels, b.labels):
            raise InputError(
                f"The edges {a.name!r} and {b.name!r} could be one row, since a match of iso is a "
                "set of pairs. For several rows between two vertices, use `nuri temporal`."
            )
    implied: dict[int, int] = {}
    for (n, edge), (m, other) in itertools.permutations(list(enumerate(written))[::-1], 2):
        if not (edge.name or edge.hops or other.hops or m in implied or n in implied):
            is_wider = not edge.labels or (other.labels and {*other.labels} <= {*edge.labels})
            is_same = _arcs(edge) == _arcs(other) and len(edge.arrow) == len(other.arrow)
            if is_wider and is_same:
                implied[n] = m
    return implied


def shapes_of(
    size: int, written: dict[int, WrittenEdge], directed: bool, *, distinct: bool, oriented: bool
) -> list[Shape]:
    """`distinct`: leave out those that could use one edge twice.
    `oriented`: each direction of an edge makes a shape of its own.
    """
    ranges = [range(x.hops[0], x.hops[1] + 1) if x.hops else [1] for x in written.values()]
    if size + sum(x[-1] - 1 for x in ranges) > MAX_VERTICES:
        raise InputError(
            f"A query may have at most {MAX_VERTICES} vertices, with those inside its ranges. "
            "Check that the graph and the query were not swapped, or shorten the ranges."
        )
    every = (_unrolled(size, written, x, directed) for x in itertools.product(*ranges))
    turned = (x for shape in every for x in _oriented(shape, oriented, distinct))
    if len(shapes := list(itertools.islice(turned, MAX_SHAPES + 1))) > MAX_SHAPES:
        raise InputError(
            f"The query stands for more than {MAX_SHAPES:,} fixed ones: one for each length of "
            "each range, and each direction of an edge with no arrow. Shorten it, or add arrows."
        )
    shapes = [x for x in shapes if all(edge.source != edge.target for edge in x.edges)]
    if not (shapes := [x for x in shapes if not (distinct and _repeats(x, written, directed))]):
        raise InputError("The query would use one edge twice, at every length. Allow more hops.")
    return shapes


def _unrolled(
    size: int, written: dict[int, WrittenEdge], lengths: Sequence[int], directed: bool
) -> Shape:
    inner: list[list[Hashable]] = [[] for _ in range(size)]  # by the vertex that they follow
    edges = []
    for (n, edge), length in zip(written.items(), lengths, strict=True):
        path = [edge.left, *((n, hop) for hop in range(1, length)), edge.right]
        inner[edge.left] += path[1:-1]
        for hop, (left, right) in enumerate(itertools.pairwise(path)):
            ways = {"<-": [(right, left)], "<->": [(left, right), (right, left)]}
            two_way = directed and edge.arrow == "-"
            for way, ends in enumerate(ways.get(edge.arrow, [(left, right)])):
                edges.append(ShapeEdge(EdgeSubject(n, hop, way > 0), *ends, edge.labels, two_way))
    return Shape([each for x in range(size) for each in (x, *inner[x])], edges)


def _oriented(shape: Shape, always: bool, where_shared: bool) -> Iterator[Shape]:
    pairs = Counter(frozenset(edge[1:3]) for edge in shape.edges)

    def ways(edge: ShapeEdge) -> list[ShapeEdge]:
        if not (edge.two_way and (always or (where_shared and pairs[frozenset(edge[1:3])] > 1))):
            return [edge]
        forward = edge._replace(two_way=False)
        return [forward, forward._replace(source=edge.target, target=edge.source)]

    for edges in itertools.product(*map(ways, shape.edges)):
        yield Shape(shape.vertices, list(edges))


def _repeats(shape: Shape, written: dict[int, WrittenEdge], directed: bool) -> bool:
    """Two edges that were both written out in full, on one pair, are the user's own wish."""
    seen: dict[Hashable, list[ShapeEdge]] = {}
    for edge in shape.edges:
        others = seen.setdefault(edge[1:3] if directed else frozenset(edge[1:3]), [])
        for other in others:
            pair = [written[x.subject.written] for x in (edge, other)]
            is_chosen = any(x.hops or (directed and x.arrow == "-") for x in pair)
            if is_chosen and _overlap(edge.labels, other.labels):
                return True
        others.append(edge)
    return False


def _arcs(edge: WrittenEdge) -> set[tuple[int, int]]:
    forward, backward = {(edge.left, edge.right)}, {(edge.right, edge.left)}
    return {"->": forward, "<-": backward}.get(edge.arrow, forward | backward)


def _overlap(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    return not (ours and theirs) or not set(ours).isdisjoint(theirs)
