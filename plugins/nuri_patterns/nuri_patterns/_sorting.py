"""The kernel that renumbers a graph, and sorts each vertex's neighbours by kind."""

from typing import NamedTuple

from nuri_core.kernels import Int32s, Int64s

from ._jit import jit, pointers

_LOW = (1 << 32) - 1


class Rows(NamedTuple):
    offsets: Int64s
    neighbors: Int32s
    kinds: Int32s  # of each slot


@jit.entry
def sort_rows(old: Rows, keys: Int64s, new: Rows, row: Int64s) -> None:
    """A vertex's key is its label, above its new number. That label is its kind as a neighbour,
    unless `old` has kinds."""
    count, has_kinds = len(keys), len(old.kinds) > 0
    old, keys, new, row = pointers(old), pointers(keys), pointers(new), pointers(row)
    for vertex in range(count):
        first, size = old.offsets[vertex], old.offsets[vertex + 1] - old.offsets[vertex]
        start = new.offsets[keys[vertex] & _LOW]
        for place in range(size):
            row[place] = keys[old.neighbors[first + place]]
        for place in range(size if has_kinds else 0):
            row[place] = int(old.kinds[first + place]) << 32 | row[place] & _LOW
        _shell_sort(row, size)
        for place in range(size):
            new.neighbors[start + place] = row[place] & _LOW
            new.kinds[start + place] = row[place] >> 32


@jit.inline
def _shell_sort(values: Int64s, size: int) -> None:
    gap = 1
    while gap < size // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for end in range(gap, size):
            value, place = values[end], end
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap //= 3
