"""The kernel that visits each connected set once, from its highest vertex, and tallies its code."""

from typing import NamedTuple

from nuri_core.kernels import Bytes, DegreeOrder, Int32s, Int64s, Struct

from ._jit import at, jit, pointers
from ._shapes import LABEL_BITS, TIES

_MIXER = 0x2545F4914F6CDD1D


class Coding(NamedTuple):
    size: int
    width: int  # bits to a pair
    ties: Bytes  # of each slot
    labels: Int32s
    orbits: Int64s  # see `Shapes.orbits`
    orbit_count: int  # 0 unless a checkpoint began to count them here


class Progress(Struct):
    work: int
    sets: int
    depth: int  # how many vertices are chosen
    held: int  # codes in the table
    capacity: int
    shift: int  # from a hash to a place


class Workspace(NamedTuple):
    """One thread's working memory."""

    state: Progress
    tied: Bytes  # for each vertex, its ties to the chosen ones
    extension: Int32s  # at each depth, the vertices from `cursors` to `ends` may come next
    chosen: Int64s
    codes: Int64s  # of the first so many chosen
    cursors: Int64s
    ends: Int64s
    table: Int64s  # a hash table of pairs: a code, and its count
    places: Int64s  # those that are in use
    examples: Int64s  # a row for each of `places`
    per_vertex: Int64s


@jit.entry
def visit_sets(
    graph: DegreeOrder,
    coding: Coding,
    space: Workspace,
    path: Int64s,
    low: int,
    high: int,
    budget: int,
) -> int:
    """With each vertex from `low` to `high - 1` as the top. Returns the first that is not done.

    `path` has the cursors at which a call left `low`; and so has the workspace, after this one.
    """
    replayed, graph, coding, space = len(path), pointers(graph), pointers(coding), pointers(space)
    state = space.state
    for depth in range(replayed):
        _choose(graph, coding, space, space.extension[path[depth - 1] - 1] if depth else low, low)
        space.cursors[depth + 1] = path[depth]
    state.work = 0
    while low < high and state.work < budget and state.held < state.capacity:
        depth = state.depth
        if depth == 0:
            _choose(graph, coding, space, low, low)
        elif space.cursors[depth] == space.ends[depth]:
            _release(graph, coding, space, low)
            low += depth == 1
        elif depth == coding.size - 1:
            _tally_last(coding, space)
        else:
            space.cursors[depth] += 1
            _choose(graph, coding, space, space.extension[space.cursors[depth] - 1], low)
    depth = state.depth
    while state.depth:
        _release(graph, coding, space, low)
    state.depth = depth
    return low


@jit.inline
def _grown(coding: Coding, space: Workspace, depth: int, vertex: int) -> int:
    ties = space.tied[vertex] << TIES + coding.width * (depth * (depth - 1) >> 1)
    return space.codes[depth] | ties | coding.labels[vertex] << LABEL_BITS * depth  # type: ignore[no-any-return]


@jit.inline
def _choose(graph: DegreeOrder, coding: Coding, space: Workspace, vertex: int, top: int) -> None:
    depth, slot, end = space.state.depth, graph.offsets[vertex], space.ends[space.state.depth]
    space.chosen[depth], space.codes[depth + 1] = vertex, _grown(coding, space, depth, vertex)
    while slot < graph.offsets[vertex + 1] and graph.neighbors[slot] < top:
        other = space.extension[end] = graph.neighbors[slot]
        end += space.tied[other] == 0
        space.tied[other] |= coding.ties[slot] << coding.width * depth
        slot += 1
    space.cursors[depth + 1], space.ends[depth + 1] = space.cursors[depth], end
    space.state.depth, space.state.work = (
        depth + 1,
        space.state.work + 8 + slot - graph.offsets[vertex],
    )


@jit.inline
def _release(graph: DegreeOrder, coding: Coding, space: Workspace, top: int) -> None:
    space.state.depth -= 1
    vertex, kept = space.chosen[space.state.depth], (1 << coding.width * space.state.depth) - 1
    slot = graph.offsets[vertex]
    while slot < graph.offsets[vertex + 1] and graph.neighbors[slot] < top:
        space.tied[graph.neighbors[slot]] &= kept
        slot += 1


@jit.inline
def _tally_last(coding: Coding, space: Workspace) -> None:
    """Vertices with one code often come in a run, which is entered as a whole."""
    depth, state = coding.size - 1, space.state
    first = place = space.cursors[depth]
    while place < space.ends[depth] and state.held < state.capacity:
        start, code = place, _grown(coding, space, depth, space.extension[place])
        while (
            place < space.ends[depth]
            and _grown(coding, space, depth, space.extension[place]) == code
        ):
            place += 1
        space.chosen[depth] = space.extension[start]
        _enter(coding, space, code, place - start)
        if coding.orbit_count:
            orbits = at(coding.orbits, (code >> TIES) * coding.size)
            for x in range(depth):
                space.per_vertex[space.chosen[x] * coding.orbit_count + orbits[x]] += place - start
            for each in range(start, place):
                space.per_vertex[space.extension[each] * coding.orbit_count + orbits[depth]] += 1
    space.cursors[depth] = place
    state.work, state.sets = state.work + place - first, state.sets + place - first


@jit.inline
def _enter(coding: Coding, space: Workspace, code: int, count: int) -> None:
    state = space.state
    last = (1 << 64 - state.shift) - 1
    place = (code ^ code >> 40) * _MIXER >> state.shift & last
    while space.table[2 * place] != code and space.table[2 * place]:
        place = place + 1 & last
    if not space.table[2 * place]:
        space.table[2 * place], space.places[state.held] = code, place
        for x in range(coding.size):
            space.examples[state.held * coding.size + x] = space.chosen[x]
        state.held += 1
    space.table[2 * place + 1] += count
