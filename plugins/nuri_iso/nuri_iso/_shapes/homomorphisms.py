"""Kernels that run a `Program`. A vector is dense, with a list of the places where it is not 0."""

import importlib
from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Compiler, DegreeOrder, Int32s, Int64s, Int128s, Struct

from .planning import SUMMED, Program

jit = Compiler(lambda: importlib.import_module("numba"), __file__)
at, pointers = jit.at, jit.pointers


class Code(NamedTuple):
    """By vector. In the place of its inputs, a placed vertex has its weights."""

    vertex_count: int
    vector_count: int
    places_two: bool
    levels: Int64s
    ears: Int64s
    starts: Int64s
    inputs: Int64s
    triangles: Int32s  # by slot


class Cursor(Struct):
    first: int
    second: int  # its place among the first one's neighbours
    work: int
    is_ready: int  # whether the vectors of level 0 are


class Vectors(NamedTuple):
    cursor: Cursor
    total: Int128s
    values: Int128s
    places: Int32s
    sizes: Int64s


def code_of(program: Program, graph: DegreeOrder) -> Code:
    operations, count = program.operations, len(graph.vertices)
    inputs = [*[*program.weights, ()][:2], *(x.inputs for x in operations)]
    triangles = np.zeros(len(graph.neighbors), np.int32)
    if any(x.ears > 0 for x in operations):
        count_triangles(graph, triangles, np.zeros(count, np.int64))
    columns = (
        [-1, -1, *(x.level for x in operations)],
        [0, 0, *(x.ears for x in operations)],
        np.cumsum([0, *map(len, inputs)]),
        [x for each in inputs for x in each],
    )
    levels, ears, starts, joined = (np.array(x, np.int64) for x in columns)
    places_two = len(program.weights) > 1
    return Code(count, len(inputs), places_two, levels, ears, starts, joined, triangles)


def make_vectors(code: Code) -> Vectors:
    size, sizes = code.vertex_count * code.vector_count, np.zeros(code.vector_count, np.int64)
    return Vectors(
        Cursor(), np.zeros(1, "V16"), np.zeros(size, "V16"), np.zeros(size, np.int32), sizes
    )


@jit.entry
def count_triangles(graph: DegreeOrder, triangles: Int32s, slots: Int64s) -> None:
    """On each edge, from its end of higher degree."""
    count, graph, slots = len(slots), pointers(graph), pointers(slots)
    for u in range(count):
        first = graph.offsets[u] + 1
        for slot in range(graph.offsets[u], graph.offsets[u + 1]):
            slots[graph.neighbors[slot]] = slot + 1
        for slot in range(graph.offsets[u], graph.later[u]):
            v, back = graph.neighbors[slot], 0
            for other in range(graph.offsets[v], graph.offsets[v + 1]):
                triangles[slot] += slots[graph.neighbors[other]] >= first
                back = other if graph.neighbors[other] == u else back
            triangles[back] = triangles[slot]


@jit.entry
def count_maps(graph: DegreeOrder, code: Code, space: Vectors, end: int, budget: int) -> None:
    """Add up those whose first vertex is from the cursor to `end`, and move the cursor on."""
    graph, code, space = pointers(graph), pointers(code), pointers(space)
    cursor, space.total[0] = space.cursor, 0
    if not cursor.is_ready:
        cursor.is_ready = _run(graph, code, space, 0, 0) > 0
    cursor.work = 0
    while cursor.first < end and cursor.work < budget:
        u, total = cursor.first, 0
        factor = _run(graph, code, space, 1, u)
        limit = cursor.work + budget
        last = graph.offsets[u + 1] - graph.offsets[u] if code.places_two and factor > 0 else 0
        while cursor.second < last and cursor.work < limit:
            total += _run(graph, code, space, 2, graph.neighbors[graph.offsets[u] + cursor.second])
            cursor.second += 1
        space.total[0] += factor * total if code.places_two else factor
        if cursor.second >= last:
            cursor.first, cursor.second = u + 1, 0


@jit.helper
def _run(graph: DegreeOrder, code: Code, space: Vectors, level: int, v: int) -> int:
    """Place v, and work out the vectors of that level. Returns its factor of the count."""
    factor, space.cursor.work = (
        _product(code, space, level - 1, v) if level else 1,
        space.cursor.work + 8,
    )
    if level:
        _clear(code, space, level - 1)
        _add(code, space, level - 1, v, 1)
    for vector in range(2, code.vector_count):
        if code.levels[vector] == level and factor > 0:
            factor *= _operate(graph, code, space, vector)
    return factor


@jit.inline
def _operate(graph: DegreeOrder, code: Code, space: Vectors, vector: int) -> int:
    """Returns the sum if that is its job, and otherwise 1."""
    _clear(code, space, vector)
    least, size, total, ears = -1, code.vertex_count, 0, code.ears[vector]
    for place in range(code.starts[vector], code.starts[vector + 1]):
        if space.sizes[code.inputs[place]] < size:
            least, size = code.inputs[place], space.sizes[code.inputs[place]]
    space.cursor.work += size
    for place in range(size):
        v = place if least < 0 else space.places[least * code.vertex_count + place]
        value = _product(code, space, vector, v)
        total += value
        if ears != SUMMED and value > 0:
            space.cursor.work += graph.offsets[v + 1] - graph.offsets[v]
            for slot in range(graph.offsets[v], graph.offsets[v + 1]):
                weighted = value
                for _ in range(ears):
                    weighted *= code.triangles[slot]
                _add(code, space, vector, graph.neighbors[slot], weighted)
    return total if ears == SUMMED else 1


@jit.inline
def _product(code: Code, space: Vectors, vector: int, v: int) -> int:
    product = 1
    for place in range(code.starts[vector], code.starts[vector + 1]):
        product *= space.values[code.inputs[place] * code.vertex_count + v]
    return product


@jit.inline
def _add(code: Code, space: Vectors, vector: int, v: int, value: int) -> None:
    values = at(space.values, vector * code.vertex_count)
    if values[v] == 0 and value > 0:
        space.places[vector * code.vertex_count + space.sizes[vector]] = v
        space.sizes[vector] += 1
    values[v] += value


@jit.helper
def _clear(code: Code, space: Vectors, vector: int) -> None:
    start = vector * code.vertex_count
    for place in range(start, start + space.sizes[vector]):
        space.values[start + space.places[place]] = 0
    space.sizes[vector] = 0
