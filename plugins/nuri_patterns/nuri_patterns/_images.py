"""Kernels over a pattern's image sets: starting them from the parent's, and bounding children."""

from typing import Any

from nuri_core.plugin import Array

from ._jit import bit_count, jit, lowest_bit, pointers, without_lowest_bit

_FIRST_CAP = 2000  # the work after which a search for one embedding is put off


@jit.inline
def has(bits: Any, position: int) -> int:
    return bits[position >> 6] >> (position & 63) & 1  # type: ignore[no-any-return]


@jit.inline
def bisect(values: Any, low: int, high: int, wanted: int) -> int:
    """The first position from `low` whose value is at least `wanted`, or `high`."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (values[low + half - 1] < wanted)
        size -= half
    return low + (size == 1 and values[low] < wanted)


@jit.inline
def run_of(graph: Any, v: int, kind: int) -> tuple[int, int]:
    """The slots of v's neighbours of one kind."""
    if graph.tabled:
        cell = v * graph.kind_count + kind
        return graph.runs[cell] + 0, graph.runs[cell + 1] + 0
    start = bisect(graph.kinds, graph.offsets[v], graph.offsets[v + 1], kind)
    return start, bisect(graph.kinds, start, graph.offsets[v + 1], kind + 1)


@jit.entry
def start_sheet(space: Any, shape_arrays: Any, sheet_arrays: Any, start: int, end: int) -> None:
    """Finish a sheet that holds the parent's alive sets, for the parent plus one edge."""
    graph, shape, sheet = pointers(space), pointers(shape_arrays), pointers(sheet_arrays)
    _narrow(graph, shape, sheet, start, end)
    sheet.state.upper, sheet.state.cap = 1 << 62, _FIRST_CAP
    for x in range(shape.size):
        shift = shape.starts[shape.leaders[x]] - shape.starts[x]
        for word in range(shape.starts[x], shape.starts[x + 1]):
            sheet.alive[word + shift] &= sheet.alive[word]
    for x in range(shape.size):
        sheet.cursors[x] = 64 * shape.starts[x]
        if shape.leaders[x] == x:
            for word in range(shape.starts[x], shape.starts[x + 1]):
                sheet.alive_counts[x] += bit_count(sheet.alive[word])
            sheet.state.upper = min(sheet.state.upper, sheet.alive_counts[x])


@jit.helper
def _narrow(graph: Any, shape: Any, sheet: Any, x: int, y: int) -> None:
    """Keep the images of x that have room for the new edge. If y is new, it gets their runs."""
    pair, origin = x * shape.size + y, 64 * shape.starts[y] - shape.firsts[y]
    for word in range(shape.starts[x], shape.starts[x + 1]):
        bits, first = sheet.alive[word], shape.firsts[x] + 64 * (word - shape.starts[x])
        while bits:
            bit, bits = lowest_bit(bits), without_lowest_bit(bits)
            low, high = run_of(graph, first + bit, shape.kinds[pair])
            sheet.state.work += 2
            if high - low < shape.demands[pair]:
                sheet.alive[word] ^= 1 << bit
            elif y > x:
                for slot in range(low, high):
                    position = origin + graph.neighbors[slot]
                    sheet.alive[position >> 6] |= 1 << (position & 63)


@jit.entry
def count_room(space: Any, alive: Array, first: int, taken: Array, counts: Array) -> None:
    """For each kind, count the alive vertices with more neighbours of it than `taken` says.

    That bounds the support of the child with one more such neighbour.
    """
    graph, used, tally = pointers(space), pointers(taken), pointers(counts)
    for word in range(len(alive)):
        bits = alive[word]
        while bits:
            v, bits = first + 64 * word + lowest_bit(bits), without_lowest_bit(bits)
            last, length = -1, 0
            for slot in range(graph.offsets[v], graph.offsets[v + 1]):
                kind = graph.kinds[slot]
                length = (length + 1) * (kind == last)
                tally[kind] += length == used[kind]
                last = kind
