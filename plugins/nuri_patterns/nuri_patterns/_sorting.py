"""The kernel that renumbers a graph, and sorts each vertex's neighbours by kind."""

from typing import Any

from nuri_core.plugin import Array

from ._jit import jit, pointers

_LOW = (1 << 32) - 1


@jit.entry
def sort_rows(
    old_offsets: Array,
    old_neighbors: Array,
    keys: Array,
    slot_kinds: Array,
    offsets: Array,
    neighbors: Array,
    kinds: Array,
    row_array: Array,
) -> None:
    """A neighbour's kind is its label, unless `slot_kinds` gives one for each slot."""
    row, key_of, old = pointers(row_array), pointers(keys), pointers(old_neighbors)
    for vertex in range(len(keys)):
        first, size = old_offsets[vertex], old_offsets[vertex + 1] - old_offsets[vertex]
        start = offsets[key_of[vertex] & _LOW]
        for place in range(size):
            row[place] = key_of[old[first + place]]
        for place in range(size if len(slot_kinds) else 0):
            row[place] = slot_kinds[first + place] << 32 | row[place] & _LOW
        _shell_sort(row, size)
        for place in range(size):
            neighbors[start + place], kinds[start + place] = row[place] & _LOW, row[place] >> 32


@jit.inline
def _shell_sort(values: Any, size: int) -> None:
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
