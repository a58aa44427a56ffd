"""The arrays that the kernels work on.

Only vertices that could match are kept. Each is known by its *rank*, the best gain first.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s, Struct
from nuri_core.plugin import Array

SLOTS_AHEAD = 24  # kernels look this far past a slot, to fetch what they will soon need
TEST_WIDTH, EDGE_WIDTH = 7, 4
PASSED, FAILED = -1, -2  # in place of a next test


# 1 or None. The compiler knows which, so it leaves out the code that None turns off.
StaticFlag: TypeAlias = int | None


class Checks(NamedTuple):
    """The conditions on several subjects. A subject is a query vertex, or `size` + a query edge.

    Each check is a chain of tests. A test is a row of `TEST_WIDTH` in `tests`: two subjects, each
    with where its keys start; the orders that it accepts; the next test if it holds, and if not.
    """

    total: int
    needs: Int64s  # the query vertices of each check, as a mask
    uses: Int64s  # its query edges, likewise
    depends: Int64s  # the query vertices of all the checks that it must share rows with
    firsts: Int64s  # its first test
    tests: Int64s
    keys: Int64s  # by rank, or by row
    edges: Int64s  # a row of `EDGE_WIDTH` for each: its ends, its mask in `keys`, if it is a cut
    row_starts: Int64s  # for each slot, in `rows`
    row_ends: Int64s
    rows: Int64s
    most_rows: int  # of one slot
    stopped: Int64s  # one flag, on which a search for rows gives up


class Binding(NamedTuple):
    """Working memory for checks."""

    values: Int64s  # of each subject
    # For each level of the search for rows.
    edges: Int64s
    starts: Int64s
    cursors: Int64s
    ends: Int64s
    failed: Bytes  # at `level * most_rows` + a row's place


class BestNeighbors(NamedTuple):
    """For each candidate: the neighbour that gives its value, and the loss without that one."""

    best_neighbors: Int32s
    losses: Int64s


class CandidateGraph(NamedTuple):
    """The ranked graph and the query. Tables over two query vertices are at `x * size + y`."""

    ranks: int  # how many
    offsets: Int64s
    neighbors: Int32s
    gains: Int64s
    plain: bool  # every edge fits every query edge, and adds nothing to the score
    kinds: Int32s  # of each slot: its directions and labels
    fits: Bytes  # at `relations[x, y] + kind`: whether a slot of that kind matches
    edge_gains: Int64s  # at `gain_rows[x, y] + slot`
    by_edges: bool  # whether edges score
    size: int
    beside: Int64s  # masks of query vertices
    apart: Int64s  # those that are not beside it, but with which some edge is forbidden
    before: Int64s  # those whose images must have a lower rank
    peers: Int64s  # those with the same label
    relations: Int64s
    gain_rows: Int64s
    vertices: Int32s  # of the whole graph, by rank. Neighbours are in the order of these.
    checks: Checks
    penalised: int  # how many of the best ranks may have a penalty
    shift: int  # penalties have so many more bits than gains


class PartialMatch(NamedTuple):
    """For each query vertex: its image, or -1, and the least and greatest rank that it may take."""

    images: Int64s
    lows: Int64s
    highs: Int64s


class Budgets(NamedTuple):
    least: int
    extra: int


class State(Struct):
    assigned: int  # a mask of query vertices
    work: int
    saved: int  # how many partial matches were handed back
    strong_pruning: int  # non-backtracking bounds and penalties, which cost more
    is_dive: int  # a dive narrows less than the search, so that the two are seldom stuck together
    has_short_cycles: int  # then: whether the query has a triangle or a 4-cycle


class Workspace(NamedTuple):
    """One thread's working memory. Tables over a query vertex and a rank are at `x * ranks + v`.

    The *domain* of x at some depth is the first `sizes[depth, x]` of its `members`. A deeper
    domain is a prefix of a shallower one, so going back undoes nothing.
    """

    state: State
    members: Int32s
    places: Int32s  # 1 + the position in `members`; 0 for none
    values: Int64s  # the best score of a subtree, then of the whole tree, with x at v
    messages: Int64s  # what x's subtree adds to its parent at v
    scratch: Int64s
    filled: Int64s  # how many members have a place
    images: Int64s  # -1 until assigned
    # For each depth, and each query vertex.
    sizes: Int64s
    lows: Int64s  # the least rank allowed
    heads: Int64s  # the least rank in the domain
    # For each depth.
    scores: Int64s
    bounds: Int64s
    branched: Int64s  # the query vertex whose domain is being tried
    heaps: Int32s  # the ranks left to try
    heap_sizes: Int64s
    due: Int64s  # the work at which to propagate again
    # For one propagation.
    order: Int64s
    parents: Int64s
    tails: Int64s  # the greatest rank in the domain
    best: Int64s
    # For each partial match that is handed back, the deepest first.
    saved_bounds: Int64s
    saved_images: Int64s
    saved_lows: Int64s
    binding: Binding
    # For strong pruning.
    penalties: Int64s  # for each depth, and each of the first `graph.penalised` ranks
    of_values: BestNeighbors
    of_messages: BestNeighbors
    counts: Int32s  # for each rank; all 0 between uses
    listed: Int32s  # the ranks whose count is not 0
    picks: Int64s  # for each query vertex, its image in the best tree
    wanting: Int64s  # for each rank, a mask of places in `order`; all 0 between uses
    assignment: Int64s  # three rows over those places
    conflicts: Int64s  # for each query vertex, a moving average of how often its tries failed

    def penalties_at(self, graph: CandidateGraph, depth: int) -> bytes:
        penalties = self.penalties[depth * graph.penalised :][: graph.penalised]
        ranks = np.flatnonzero(penalties)
        return np.concatenate([ranks, penalties[ranks]], dtype="<i8").tobytes()

    def domain(self, graph: CandidateGraph, depth: int, x: int) -> Array:
        return self.members[x * graph.ranks :][: self.sizes[depth * graph.size + x]]


def make_workspace(graph: CandidateGraph) -> Workspace:
    size, depths, table = graph.size, graph.size + 1, graph.size * graph.ranks + 1
    longs = functools.partial(np.empty, dtype=np.int64)
    return Workspace(
        state=State(),
        members=np.empty(table, dtype=np.int32),
        places=np.zeros(table, dtype=np.int32),
        values=longs(table),
        messages=longs(table),
        scratch=longs(graph.ranks),
        filled=np.zeros(size, dtype=np.int64),
        images=longs(size),
        sizes=longs(depths * size),
        lows=longs(depths * size),
        heads=longs(depths * size),
        scores=longs(depths),
        bounds=longs(depths),
        branched=longs(depths),
        heaps=np.empty(table, dtype=np.int32),
        heap_sizes=longs(depths),
        due=longs(depths),
        order=longs(size),
        parents=longs(size),
        tails=longs(size),
        best=longs(depths),
        saved_bounds=longs(depths),
        saved_images=longs(depths * size),
        saved_lows=longs(depths * size),
        binding=_make_binding(graph),
        penalties=longs(depths * graph.penalised),
        of_values=BestNeighbors(np.empty(table, np.int32), longs(table)),
        of_messages=BestNeighbors(np.empty(table, np.int32), longs(table)),
        counts=np.zeros(graph.ranks, dtype=np.int32),
        listed=np.empty(2 * graph.ranks + 1, dtype=np.int32),
        picks=longs(size),
        wanting=np.zeros(graph.ranks, dtype=np.int64),
        assignment=longs(3 * size),
        conflicts=longs(size),
    )


def _make_binding(graph: CandidateGraph) -> Binding:
    edges = len(graph.checks.edges) // EDGE_WIDTH
    levels = [np.empty(edges + 1, np.int64) for _ in range(4)]
    failed = np.empty(edges * graph.checks.most_rows, np.uint8)
    return Binding(np.empty(graph.size + edges, np.int64), *levels, failed)  # type: ignore[call-arg]


def masks_of(sets: Iterable[Iterable[int]]) -> Array:
    return as_words([sum(1 << x for x in each) for each in sets])


def as_words(masks: list[int]) -> Array:
    return np.array(masks, np.uint64).view(np.int64)
