"""Finding the rows of the source that gave each slot its edge."""

from collections.abc import Iterator

import numpy as np

from ..._base.types import Array
from ..._graph.edge_rows import OUT, EdgeRows, EdgeTable

_KEY_BITS, _BLOCK = 64, 1 << 15


def rows_by_slot(
    table: EdgeTable, offsets: Array, neighbors: Array, directions: Array | None
) -> EdgeRows:
    """A row whose edge is not in the graph, such as a loop, has no slot."""
    rows, is_first = _sorted_rows(table, len(offsets) - 1)
    outward = None if directions is None else directions & OUT
    arcs = len(neighbors) if outward is None else np.count_nonzero(outward)
    if np.count_nonzero(is_first[:-1]) != arcs:  # the graph has lost edges, as under --disjoint
        owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        firsts = np.flatnonzero(is_first)
        rows, starts = _located(table, rows, firsts, owners << 32 | neighbors)
    elif outward is None:
        starts = np.flatnonzero(is_first)
    else:
        starts = np.zeros(len(neighbors) + 1, np.int64)
        starts[1:] = outward
        np.cumsum(starts, out=starts)
        if len(rows) > arcs:
            firsts = np.flatnonzero(is_first)
            for block in _blocks(len(starts)):
                starts[block] = firsts[starts[block]]
    labels = None if table.labels is None else table.labels.codes.astype(np.int32, copy=False)
    return EdgeRows(starts, rows, labels, len(table.sources))


def _sorted_rows(table: EdgeTable, vertices: int) -> tuple[Array, Array]:
    """The rows of all arcs but loops, by arc; and which are their arc's first, with a last True."""
    vertex_bits, row_bits = (max(n - 1, 1).bit_length() for n in (vertices, len(table.sources)))
    if 2 * vertex_bits + row_bits > _KEY_BITS:
        return _sorted_in_two_passes(table)
    # Sorting the rows along with their arcs is far quicker than argsort.
    ends = table.sources, table.targets
    both = np.empty((1 + table.both_ways, len(table.sources)), np.uint64)
    loops = 0
    for block in _blocks(len(table.sources)):
        u, v = (x[block].astype(np.uint64) for x in ends)
        numbers = np.arange(block.start, block.stop, dtype=np.uint64)
        for own, (a, b) in zip(both[:, block], [(u, v), (v, u)], strict=False):
            own[:] = (a << vertex_bits | b) << row_bits | numbers
            own[u == v] = 2**64 - 1
            loops += int(np.count_nonzero(u == v))
    both.reshape(-1).sort()
    keys = both.reshape(-1)[: both.size - loops]
    is_first = np.ones(len(keys) + 1, np.bool_)
    for block in _blocks(len(keys) - 1):
        is_first[1:][block] = keys[1:][block] ^ keys[block] >= 1 << row_bits
    keys &= (1 << row_bits) - 1
    return keys.view(np.int64), is_first


def _sorted_in_two_passes(table: EdgeTable) -> tuple[Array, Array]:
    """By target and then by source, where one key cannot hold both and the row."""
    ends = np.column_stack([table.sources, table.targets])
    sources, targets = (x[:, : 1 + table.both_ways].ravel() for x in (ends, ends[:, ::-1]))
    order = np.flatnonzero(sources != targets)
    bits = len(order).bit_length()
    for column in (targets, sources):
        keys = column[order].astype(np.int64) << bits
        keys |= np.arange(len(keys))
        keys.sort()
        keys &= (1 << bits) - 1
        order = order[keys]
    is_first = np.ones(len(order) + 1, np.bool_)
    is_first[1:-1] = np.diff(sources[order]) | np.diff(targets[order])
    order >>= table.both_ways
    return order, is_first


def _located(table: EdgeTable, rows: Array, firsts: Array, slots: Array) -> tuple[Array, Array]:
    """Those of the sorted rows that have a slot, and where each slot's start."""
    u, v = (x[rows[firsts[:-1]]].astype(np.int64) for x in (table.sources, table.targets))
    arcs = u << 32 | v
    if table.both_ways:  # an edge's first row is there twice, and does not say for which arc
        arcs = np.sort(np.concatenate([arcs, v << 32 | u]))[::2]
    places, sizes = np.searchsorted(slots, arcs), np.diff(firsts)
    is_edge = np.append(slots, -1)[places] == arcs
    starts = np.zeros(len(slots) + 1, np.int64)
    starts[places[is_edge] + 1] = sizes[is_edge]
    return rows[np.repeat(is_edge, sizes)], np.cumsum(starts)


def _blocks(length: int) -> Iterator[slice]:
    """So that temporary arrays stay small, and in the cache."""
    return (slice(x, min(x + _BLOCK, length)) for x in range(0, length, _BLOCK))
