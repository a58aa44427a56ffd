"""The kernel that counts, at each vertex, the homomorphisms of small rooted patterns.

A homomorphism keeps edges and may repeat vertices, so its count is a plain sum of products. Only
patterns in which the root is neither a leaf nor a cut vertex need a kernel.
"""

from typing import NamedTuple

from nuri_core.kernels import Bytes, DegreeOrder, Int32s, Int64s, Struct

from ._adjacency import degree_of
from ._jit import at, bit_count, jit, lowest_bit, pointers, without_lowest_bit
from ._layout import Triangles

# The patterns of the first columns, whose root is 0. A plan of `_orbits` fills the other columns.
DIRECT = (
    (TRIANGLE := 0, "01 02 12"),
    (PAW_SIDE := 1, "01 02 12 13"),
    (DIAMOND_CHORD := 2, "01 02 12 03 13"),
    (DIAMOND_TIP := 3, "01 02 12 13 23"),
    (CYCLE_4 := 4, "01 12 23 03"),
    (CLIQUE_4 := 5, "01 02 03 12 13 23"),
    (CYCLE_5 := 6, "01 12 23 34 04"),
    (NEAR_CLIQUE_TIP := 7, "01 02 03 12 13 23 14 24 34"),
    (CLIQUE_5 := 8, "01 02 03 04 12 13 14 23 24 34"),
)
# What is counted on the edge 01. Multiplying two of these glues their patterns along that edge.
FACTORS = (
    (EDGE := 0, "01"),
    (WEDGES := 1, "01 12"),
    (TRIANGLES := 2, "01 12 02"),
    (PATHS := 3, "01 12 23"),
    (FAR_TRIANGLES := 4, "01 12 13 23"),
    (CYCLES := 5, "01 12 03 23"),
    (PAWS := 6, "01 12 02 23"),
    (DIAMONDS := 7, "01 12 02 13 23"),
    (CLIQUES := 8, "01 12 02 03 13 23"),
    (BANNERS := 9, "01 12 03 23 24"),
    (HOUSES := 10, "01 12 03 23 14 24"),
    (BICLIQUES := 11, "01 12 03 23 04 24"),
    (BRIDGES := 12, "01 12 03 04 23 24 34"),
    (BRIDGED_DIAMONDS := 13, "01 12 03 13 23 04 24"),
    (WHEELS := 14, "01 12 03 13 23 04 14 24"),
    (CAPPED_CLIQUES := 15, "01 12 02 03 13 23 14 24"),
    (NEAR_CLIQUES := 16, "01 12 02 03 13 23 04 14 24"),
)
_FACTOR_COUNT = len(FACTORS)
APEX = 2  # as the root of a product: the third vertex of any triangle on the edge


class Progress(Struct):
    size: int
    columns: int
    work: int


class Workspace(NamedTuple):
    """One thread's working memory. What is by vertex is zero between tops, but for the counts."""

    state: Progress
    plan: Int64s  # for each column after the direct ones: its root, and three factors
    counts: Int64s  # a row for each vertex
    is_counted: Bytes  # whether that row is in use
    factors: Int64s
    rows: Int64s  # the adjacency among the top's later neighbours, as bits
    chords: Int64s  # for each vertex, the ordered edges among the neighbours shared with the top
    place: Int32s  # 1 + its position among the top's neighbours
    common: Int32s  # the neighbours that it shares with the top
    common_to_edge: Int32s  # those that it shares with both ends of one edge of the top
    touched: Int32s


@jit.entry
def count_homomorphisms(
    graph: DegreeOrder, triangles: Triangles, space: Workspace, low: int, high: int, budget: int
) -> int:
    """With each vertex from `low` to `high - 1` as the top. Returns the first that is left."""
    graph, triangles, space = pointers(graph), pointers(triangles), pointers(space)
    while low < high and space.state.work < budget:
        first, end = graph.offsets[low], graph.offsets[low + 1]
        for slot in range(first, end):
            space.place[graph.neighbors[slot]] = slot - first + 1
        _count_triangles(graph, space, low)
        if space.state.size > 3:
            _count_4_cycles(graph, space, low)
            _count_cliques(graph, space, low)
        if space.state.size > 4:
            _count_fives(graph, triangles, space, low)
        for slot in range(first, end):
            space.place[graph.neighbors[slot]] = 0
        space.state.work, low = space.state.work + 8 * (1 + end - first), low + 1
    return low


@jit.helper
def _add(space: Workspace, vertex: int, column: int, count: int) -> None:
    space.counts[vertex * space.state.columns + column] += count
    space.is_counted[vertex] = 1


@jit.helper
def _count_triangles(graph: DegreeOrder, space: Workspace, top: int) -> None:
    """Those on each edge down from the top, and the paws and diamonds that they make."""
    for slot in range(graph.offsets[top], graph.later[top]):
        lower, shared = graph.neighbors[slot], 0
        for step in range(graph.offsets[lower], graph.offsets[lower + 1]):
            space.touched[shared] = graph.neighbors[step]
            shared += space.place[graph.neighbors[step]] > 0
        _add(space, top, TRIANGLE, shared)
        _add(space, lower, TRIANGLE, shared)
        if space.state.size > 3:
            _add(space, top, PAW_SIDE, shared * degree_of(graph, lower))
            _add(space, lower, PAW_SIDE, shared * degree_of(graph, top))
            _add(space, top, DIAMOND_CHORD, shared * shared)
            _add(space, lower, DIAMOND_CHORD, shared * shared)
            for apex in range(shared):
                _add(space, space.touched[apex], DIAMOND_TIP, 2 * shared)
        space.state.work += degree_of(graph, lower) + shared


@jit.helper
def _count_4_cycles(graph: DegreeOrder, space: Workspace, top: int) -> None:
    """Each from its highest vertex, by pairs of walks down. Then the top's walks that turn back."""
    touched, first = 0, graph.offsets[top]
    for slot in range(first, graph.later[top]):
        step = graph.offsets[graph.neighbors[slot]]
        while graph.neighbors[step] < top:
            other = space.touched[touched] = graph.neighbors[step]
            space.common[other] += 1
            touched, step = touched + (space.common[other] == 1), step + 1
    for slot in range(first, graph.later[top]):
        middle, cycles = graph.neighbors[slot], 0
        step = graph.offsets[middle]
        while graph.neighbors[step] < top:
            cycles, step = cycles + space.common[graph.neighbors[step]] - 1, step + 1
        _add(space, middle, CYCLE_4, 2 * cycles)
        _add(space, top, CYCLE_4, cycles)
        space.state.work += 2 * (step - graph.offsets[middle])
    for place in range(touched):
        opposite = space.touched[place]
        walks, space.common[opposite] = space.common[opposite], 0
        if walks > 1:
            _add(space, opposite, CYCLE_4, walks * (walks - 1))
    degree = degree_of(graph, top)
    for slot in range(first, first + degree):
        _add(space, top, CYCLE_4, degree + degree_of(graph, graph.neighbors[slot]) - 1)


@jit.helper
def _count_cliques(graph: DegreeOrder, space: Workspace, lowest: int) -> None:
    """Each from its lowest vertex, once for each edge among the others."""
    first, size = graph.later[lowest], graph.offsets[lowest + 1] - graph.later[lowest]
    words, skipped, rows = (size + 63) >> 6, first - graph.offsets[lowest] + 1, space.rows
    for word in range(size * words):
        rows[word] = 0
    for x in range(size):
        vertex = graph.neighbors[first + x]
        for slot in range(graph.later[vertex], graph.offsets[vertex + 1]):
            y = space.place[graph.neighbors[slot]] - skipped
            if y >= 0:
                rows[x * words + (y >> 6)] |= 1 << (y & 63)
                rows[y * words + (x >> 6)] |= 1 << (x & 63)
        space.state.work += graph.offsets[vertex + 1] - graph.later[vertex]
    both = at(rows, size * words)
    for x in range(size):
        fours = fives = 0
        for word in range(words):
            rest = rows[x * words + word]
            while rest:
                y, rest = 64 * word + lowest_bit(rest), without_lowest_bit(rest)
                for each in range(words):
                    both[each] = rows[x * words + each] & rows[y * words + each]
                    fours += bit_count(both[each])
                if space.state.size > 4:
                    fives += _arcs_among(rows, both, words)
                space.state.work += 2 * words
        _add(space, graph.neighbors[first + x], CLIQUE_4, 3 * fours)
        _add(space, lowest, CLIQUE_4, fours)
        if fives:
            _add(space, graph.neighbors[first + x], CLIQUE_5, 4 * fives)
            _add(space, lowest, CLIQUE_5, fives)
            space.state.work += fours * words


@jit.inline
def _arcs_among(rows: Int64s, members: Int64s, words: int) -> int:
    count = 0
    for word in range(words):
        rest = members[word]
        while rest:
            member, rest = 64 * word + lowest_bit(rest), without_lowest_bit(rest)
            for each in range(words):
                count += bit_count(members[each] & rows[member * words + each])
    return count


@jit.helper
def _count_fives(graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int) -> None:
    """Unlike the smaller patterns, these take every walk of two steps from the top."""
    starts, touched, cycles = triangles.starts, 0, 0
    for slot in range(graph.offsets[top], graph.offsets[top + 1]):
        middle = graph.neighbors[slot]
        for step in range(graph.offsets[middle], graph.offsets[middle + 1]):
            other = space.touched[touched] = graph.neighbors[step]
            space.common[other] += 1
            touched += space.common[other] == 1
        for entry in range(starts[slot], starts[slot + 1]):
            chord = triangles.far_slots[entry]
            for tip in range(starts[chord], starts[chord + 1]):
                space.chords[triangles.apexes[tip]] += 1
    for slot in range(graph.offsets[top], graph.offsets[top + 1]):
        _count_factors(graph, triangles, space, top, slot)
        _multiply(triangles, space, top, graph.neighbors[slot], slot)
    for place in range(touched):
        vertex, onward = space.touched[place], 0
        for slot in range(graph.later[vertex], graph.offsets[vertex + 1]):
            onward += space.common[graph.neighbors[slot]]
        cycles += onward * space.common[vertex]
        space.state.work += 4 + graph.offsets[vertex + 1] - graph.later[vertex]
    _add(space, top, CYCLE_5, 2 * cycles)
    for place in range(touched):
        space.common[space.touched[place]] = space.chords[space.touched[place]] = 0


@jit.helper
def _count_factors(
    graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int, slot: int
) -> None:
    """On the edge from the top, which is 0 in their patterns, to the middle, which is 1."""
    starts, apexes, factors = triangles.starts, triangles.apexes, space.factors
    middle, to_edge = graph.neighbors[slot], space.common_to_edge
    for factor in range(_FACTOR_COUNT):
        factors[factor] = 0
    for entry in range(starts[slot], starts[slot + 1]):
        chord = triangles.far_slots[entry]
        for tip in range(starts[chord], starts[chord + 1]):
            to_edge[apexes[tip]] += 1
    for entry in range(starts[slot], starts[slot + 1]):
        apex, chord, near = apexes[entry], triangles.far_slots[entry], 0
        side = graph.offsets[top] + space.place[apex] - 1
        for other in range(starts[side], starts[side + 1]):
            near += to_edge[apexes[other]]
        _add(space, apex, NEAR_CLIQUE_TIP, near)
        roofs, cliques = starts[chord + 1] - starts[chord], to_edge[apex]
        factors[PAWS] += degree_of(graph, apex)
        factors[DIAMONDS] += roofs
        factors[CLIQUES] += cliques
        factors[CAPPED_CLIQUES] += cliques * roofs
        factors[NEAR_CLIQUES] += cliques * cliques
    for step in range(graph.offsets[middle], graph.offsets[middle + 1]):
        far = graph.neighbors[step]
        walks, tails = space.common[far], degree_of(graph, far)
        roofs, spokes, to_edge[far] = starts[step + 1] - starts[step], to_edge[far], 0
        factors[PATHS] += tails
        factors[FAR_TRIANGLES] += roofs
        factors[CYCLES] += walks
        factors[BANNERS] += walks * tails
        factors[HOUSES] += walks * roofs
        factors[BICLIQUES] += walks * walks
        factors[BRIDGES] += space.chords[far]
        factors[BRIDGED_DIAMONDS] += spokes * walks
        factors[WHEELS] += spokes * spokes
    factors[EDGE], factors[WEDGES] = 1, degree_of(graph, middle)
    factors[TRIANGLES] = starts[slot + 1] - starts[slot]
    space.state.work += 64 + 6 * factors[WEDGES] + 3 * factors[DIAMONDS]


@jit.helper
def _multiply(triangles: Triangles, space: Workspace, top: int, middle: int, slot: int) -> None:
    factors = space.factors
    for column in range(CLIQUE_5 + 1, space.state.columns):
        term = at(space.plan, 4 * (column - CLIQUE_5 - 1))
        count = factors[term[1]] * factors[term[2]] * factors[term[3]]
        if term[0] != APEX:
            _add(space, middle if term[0] else top, column, count)
            continue
        for entry in range(triangles.starts[slot], triangles.starts[slot + 1]):
            _add(space, triangles.apexes[entry], column, count)
