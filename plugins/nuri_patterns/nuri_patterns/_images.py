"""Kernels over a pattern's image sets: starting them from the parent's, and bounding children."""

from nuri_core.kernels import Int32s, Int64s

from ._jit import bit_count, jit, lowest_bit, pointers, without_lowest_bit
from ._layout import Pattern, Support
from ._sorted_graph import LabelledGraph

_FIRST_CAP = 2000  # the work after which a search for one embedding is put off


@jit.inline
def has(bits: Int64s, position: int) -> int:
    return bits[position >> 6] >> (position & 63) & 1  # type: ignore[no-any-return]


@jit.inline
def bisect(values: Int32s, low: int, high: int, wanted: int) -> int:
    """The first position from `low` whose value is at least `wanted`, or `high`."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (values[low + half - 1] < wanted)
        size -= half
    return low + (size == 1 and values[low] < wanted)


@jit.inline
def run_of(graph: LabelledGraph, v: int, kind: int) -> tuple[int, int]:
    """The slots of v's neighbours of one kind."""
    if graph.tabled:
        cell = v * graph.kind_count + kind
        return graph.runs[cell] + 0, graph.runs[cell + 1] + 0
    start = bisect(graph.kinds, graph.offsets[v], graph.offsets[v + 1], kind)
    return start, bisect(graph.kinds, start, graph.offsets[v + 1], kind + 1)


@jit.entry
def start_support(
    graph: LabelledGraph, pattern: Pattern, support: Support, start: int, end: int
) -> None:
    """Finish what holds the parent's alive sets, for the parent plus one edge."""
    graph, pattern, support = pointers(graph), pointers(pattern), pointers(support)
    _narrow(graph, pattern, support, start, end)
    support.state.upper, support.state.cap = 1 << 62, _FIRST_CAP
    for x in range(pattern.size):
        shift = pattern.starts[pattern.orbits[x]] - pattern.starts[x]
        for word in range(pattern.starts[x], pattern.starts[x + 1]):
            support.alive[word + shift] &= support.alive[word]
    for x in range(pattern.size):
        support.cursors[x] = 64 * pattern.starts[x]
        if pattern.orbits[x] == x:
            for word in range(pattern.starts[x], pattern.starts[x + 1]):
                support.alive_counts[x] += bit_count(support.alive[word])
            support.state.upper = min(support.state.upper, support.alive_counts[x])


@jit.helper
def _narrow(graph: LabelledGraph, pattern: Pattern, support: Support, x: int, y: int) -> None:
    """Keep the images of x that have room for the new edge. If y is new, it gets their runs."""
    pair, origin = x * pattern.size + y, 64 * pattern.starts[y] - pattern.firsts[y]
    for word in range(pattern.starts[x], pattern.starts[x + 1]):
        bits, first = support.alive[word], pattern.firsts[x] + 64 * (word - pattern.starts[x])
        while bits:
            bit, bits = lowest_bit(bits), without_lowest_bit(bits)
            low, high = run_of(graph, first + bit, pattern.kinds[pair])
            support.state.work += 2
            if high - low < pattern.demands[pair]:
                support.alive[word] ^= 1 << bit
            elif y > x:
                for slot in range(low, high):
                    position = origin + graph.neighbors[slot]
                    support.alive[position >> 6] |= 1 << (position & 63)


@jit.entry
def count_extensible(
    graph: LabelledGraph, alive: Int64s, first: int, taken: Int64s, counts: Int64s
) -> None:
    """For each kind, count the alive vertices with more neighbours of it than `taken` says.

    That bounds the support of the child with one more such neighbour.
    """
    graph, used, tally = pointers(graph), pointers(taken), pointers(counts)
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
