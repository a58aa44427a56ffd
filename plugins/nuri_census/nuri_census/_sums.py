"""The kernel that takes the sums of the formulas, and those that sizes 3 and 4 need."""

from nuri_core.kernels import DegreeOrder, Int64s

from ._fives import sum_fives
from ._jit import at, bit_count, jit, lowest_bit, pointers, without_lowest_bit
from ._layout import (
    CLIQUES_4,
    CLIQUES_5,
    CYCLES_4,
    DIAMONDS,
    PATHS_4,
    PAWS,
    TRIANGLES,
    Triangles,
    Workspace,
)
from ._wide import add


@jit.entry
def take_sums(
    graph: DegreeOrder,
    triangles: Triangles | None,
    space: Workspace,
    low: int,
    high: int,
    budget: int,
) -> int:
    """With each vertex from `low` to `high - 1` as the top. Returns the first that is left."""
    graph, space = pointers(graph), pointers(space)
    state = space.state
    while low < high and state.work < budget:
        first, end = graph.offsets[low], graph.offsets[low + 1]
        for slot in range(first, end):
            space.place[graph.neighbors[slot]] = slot - first + 1
        _sum_cliques(graph, space, low)
        if state.size > 3:
            _sum_wedges(graph, space, low)
        if triangles is not None:
            sum_fives(graph, pointers(triangles), space, low)
        for place in range(state.touched):
            space.common[space.touched[place]] = 0
        for slot in range(first, end):
            space.place[graph.neighbors[slot]] = 0
        state.work, state.touched, low = state.work + 8 + end - first, 0, low + 1
    return low


@jit.helper
def _sum_wedges(graph: DegreeOrder, space: Workspace, top: int) -> None:
    """Walk two steps down from the top. Two walks to one vertex make a 4-cycle."""
    degree, touched = graph.offsets[top + 1] - graph.offsets[top], 0
    for slot in range(graph.offsets[top], graph.later[top]):
        middle = graph.neighbors[slot]
        step, end = graph.offsets[middle], graph.offsets[middle + 1]
        own, triangles, cycles = end - step, 0, 0
        while graph.neighbors[step] < top:
            other = space.touched[touched] = graph.neighbors[step]
            walks = space.common[other]
            space.common[other] = walks + 1
            touched, cycles, step = touched + (walks == 0), cycles + walks, step + 1
            triangles += space.place[other] > 0
        for rest in range(step, end):
            triangles += space.place[graph.neighbors[rest]] > 0
        add(space.sums, CYCLES_4, cycles)
        add(space.sums, PATHS_4, (degree - 1) * (own - 1))
        add(space.sums, PAWS, triangles * (degree + own - 4))
        add(space.sums, DIAMONDS, triangles * (triangles - 1) >> 1)
        space.state.work += own + 8
    space.state.touched = touched


@jit.helper
def _sum_cliques(graph: DegreeOrder, space: Workspace, lowest: int) -> None:
    """Each clique from its lowest vertex, which has few later neighbours."""
    first, size = graph.later[lowest], graph.offsets[lowest + 1] - graph.later[lowest]
    words, earlier, triangles = (size + 63) >> 6, first - graph.offsets[lowest], 0
    for member in range(size):
        row, vertex = at(space.rows, member * words), graph.neighbors[first + member]
        for word in range(words):
            row[word] = 0
        for slot in range(graph.later[vertex], graph.offsets[vertex + 1]):
            other = space.place[graph.neighbors[slot]]
            if other:
                row[(other - earlier - 1) >> 6] |= 1 << ((other - earlier - 1) & 63)
                triangles += 1
        space.state.work += graph.offsets[vertex + 1] - graph.later[vertex]
    add(space.sums, TRIANGLES, triangles)
    for member in range(size if space.state.size > 3 else 0):
        row, both = at(space.rows, member * words), at(space.rows, size * words)
        for word in range(words):
            rest = row[word]
            while rest:
                other, rest = 64 * word + lowest_bit(rest), without_lowest_bit(rest)
                fours = 0
                for each in range(words):
                    both[each] = row[each] & space.rows[other * words + each]
                    fours += bit_count(both[each])
                add(space.sums, CLIQUES_4, fours)
                if space.state.size > 4:
                    add(space.sums, CLIQUES_5, _edges_among(space.rows, both, words))
                    space.state.work += fours * words
    space.state.work += triangles * words


@jit.inline
def _edges_among(rows: Int64s, members: Int64s, words: int) -> int:
    count = 0
    for word in range(words):
        rest = members[word]
        while rest:
            member, rest = 64 * word + lowest_bit(rest), without_lowest_bit(rest)
            for each in range(word, words):
                count += bit_count(members[each] & rows[member * words + each])
    return count
