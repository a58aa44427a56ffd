"""From the kernel's counts of homomorphisms to how often each vertex is in each orbit.

An orbit is a shape with a root. The image of a homomorphism induces one shape, so the count of each
rooted pattern is a sum of orbit counts, with coefficients that are counted here. Those equations
are triangular.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import DegreeOrder
from nuri_core.plugin import Array

from ._homomorphisms import APEX, DIRECT, FACTORS, Progress, Workspace
from ._shapes import Edge, shapes_of

Orbit = tuple[int, int]  # the size of its shape, and its number among those of that size
BLOCK = 4096  # vertices


def make_workspace(graph: DegreeOrder, size: int) -> Workspace:
    count, (columns, plan) = len(graph.vertices), _plan(size)
    members = int((graph.offsets[1:] - graph.later).max(initial=0))
    return Workspace(
        Progress(size=size, columns=len(columns)),
        np.array(plan, np.int64),
        np.zeros(count * len(columns), np.int64),
        np.zeros(count, np.uint8),
        np.zeros(len(FACTORS), np.int64),
        np.empty((members + 1) * ((members + 63) // 64), np.int64),
        np.zeros(count, np.int64),
        *np.zeros((4, count + 1), np.int32),
    )


def column_count(size: int) -> int:
    return len(_plan(size)[0])


def orbit_counts(graph: nuri.Graph, counted: Array, size: int) -> Iterator[Array]:
    """For each block of vertices, a row for each orbit. Past 63 bits they are Python's integers."""
    known = dict(zip(_plan(size)[0], counted.T, strict=True))
    patterns, coefficients = _equations(size)
    totals = [_homomorphisms(graph, known, *pattern) for pattern in patterns.values()]
    wanted = [list(patterns).index(x) for x in sorted(patterns) if x[0] == size]
    for first in range(0, graph.vertex_count, BLOCK):
        counts = np.array([each[first : first + BLOCK] for each in totals])
        if counts.max() < 2**63:
            counts = counts.astype(np.int64, copy=False)
        for row, own in enumerate(coefficients):
            others = np.flatnonzero(own[:row])
            counts[row] -= (own[others, None] * counts[others]).sum(axis=0)
            counts[row] //= own.item(row)
        yield counts[wanted]


def _homomorphisms(
    graph: nuri.Graph, known: dict[Orbit, Array], edges: list[Edge], root: int
) -> Array:
    """At each vertex. A cut vertex multiplies its branches, and a leaf sums over neighbours."""
    if len(edges) == 1:
        return graph.degrees.astype(np.int64)
    if (orbit := _orbit(edges, root)) in known:
        return known[orbit]
    branch = _branch(edges, root)
    if rest := [edge for edge in edges if edge not in branch]:
        left, right = (_homomorphisms(graph, known, x, root) for x in (branch, rest))
        known[orbit] = with_room(left, right.max(initial=0)) * right
    else:
        (stem,) = (edge for edge in edges if root in edge)
        beyond = _homomorphisms(graph, known, [x for x in edges if x != stem], sum(stem) - root)
        beyond, linked = with_room(beyond, graph.degrees.max(initial=0)), graph.degrees > 0
        known[orbit] = np.zeros_like(beyond)
        known[orbit][linked] = np.add.reduceat(beyond[graph.neighbors], graph.offsets[:-1][linked])
    return known[orbit]


def with_room(values: Array, factor: int) -> Array:
    """As Python's integers, if they would pass 63 bits once they are multiplied by `factor`."""
    return values if int(values.max(initial=0)) * int(factor) < 2**63 else values.astype(object)


@functools.cache
def _equations(size: int) -> tuple[dict[Orbit, tuple[list[Edge], int]], Array]:
    """A rooted pattern for each orbit, and in how many ways each maps onto each of the others."""
    patterns: dict[Orbit, tuple[list[Edge], int]] = {}
    for shapes in (shapes_of(each, False) for each in range(2, size + 1)):
        for code in sorted(shapes.codes.values(), key=int.bit_count, reverse=True):
            edges = shapes.edges(code)
            patterns |= {_orbit(edges, root): (edges, root) for root in range(shapes.size)}
    adjacent = np.zeros((len(patterns), size, size), bool)
    for matrix, (edges, root) in zip(adjacent, patterns.values(), strict=True):
        x, y = (np.array(edges).T - root) % (np.max(edges) + 1)  # the root becomes 0
        matrix[x, y] = matrix[y, x] = True
    sizes, coefficients = np.array(list(patterns))[:, 0], []
    for own in range(2, size + 1):
        maps = np.array([(0, *x) for x in itertools.product(range(own), repeat=own - 1)])
        is_onto = np.bitwise_or.reduce(1 << maps, axis=1) == (1 << sizes[:, None]) - 1
        x, y = np.triu_indices(own, 1)
        bits = 1 << np.arange(len(x))
        kept = adjacent[:, maps[:, x], maps[:, y]] @ bits  # the pairs that a map takes to edges
        for needed in adjacent[sizes == own][:, x, y] @ bits:
            coefficients.append((is_onto & (kept & needed == needed)).sum(axis=1))
    return patterns, np.array(coefficients, np.int64)


@functools.cache
def _plan(size: int) -> tuple[list[Orbit], list[int]]:
    """The orbit of each of the kernel's columns, and the products that give those of size 5."""
    columns = [x for _, text in DIRECT if (x := _orbit(_edges(text), 0))[0] <= size]
    plan: list[int] = []
    factors = {number: _edges(text) for number, text in FACTORS}
    added = {number: max(map(max, edges)) - 1 for number, edges in factors.items()}
    for root in (0, 1, APEX) if size == 5 else ():
        for product in itertools.combinations_with_replacement(factors, 3):
            if 2 + (root == APEX) + sum(map(added.__getitem__, product)) != size:
                continue
            edges = [(0, 1), (0, 2), (1, 2)] if root == APEX else [(0, 1)]
            for factor in product:
                shift = max(map(max, edges)) - 1
                edges += [(x + shift * (x > 1), y + shift) for x, y in factors[factor][1:]]
            is_leaf = sum(root in edge for edge in edges) == 1
            is_cut = len(_branch(edges, root)) < len(edges)
            if not (is_leaf or is_cut or _orbit(edges, root) in columns):
                columns.append(_orbit(edges, root))
                plan += [root, *product]
    return columns, plan


def _edges(text: str) -> list[Edge]:
    return [(int(edge[0]), int(edge[1])) for edge in text.split()]


def _orbit(edges: list[Edge], root: int) -> Orbit:
    order = sorted({x for edge in edges for x in edge})
    renamed = [(order.index(x), order.index(y)) for x, y in edges]
    return len(order), shapes_of(len(order), False).orbit(renamed, order.index(root))


def _branch(edges: list[Edge], root: int) -> list[Edge]:
    """The edges that the first one leads to, without passing through the root."""
    branch = edges[:1]
    for _ in edges:
        reached = {x for edge in branch for x in edge} - {root}
        branch = [edge for edge in edges if reached.intersection(edge)]
    return branch
