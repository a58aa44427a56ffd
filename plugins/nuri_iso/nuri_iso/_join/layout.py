"""The arrays that the kernels read and write."""

from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s, Struct
from nuri_core.queries import Cursor, Floats, Program

NO_BOUND = -1e308  # below any real one, and above that of what cannot be matched
PREFIX_ROOM = 1 << 20


class Relations(NamedTuple):
    """For each kind of query edge and each of its ends: the pairs that it can be, by that end.

    Those of v, in the relation that starts at r, are `offsets[r + v]` to `offsets[r + v + 1]`.
    """

    offsets: Int64s
    ends: Int32s  # for each pair, the other vertex. They rise.
    gains: Floats  # for each pair, the most that one of its rows adds to the score
    first_rows: Int64s  # for each pair
    rows: Int32s


class Links(NamedTuple):
    """Each joins a step's vertex to an earlier one, by an edge that must or must not be there."""

    earlier: Int64s  # a depth
    relation: Int64s
    promise: Int64s  # where, in `Join.values`, is the most that it adds for each earlier vertex
    subject: Int64s  # -1 if no expression reads its row


class Steps(NamedTuple):
    """Each places one query vertex. The masks are of depths."""

    subject: Int64s
    value: Int64s  # where, in `Join.values`, is the most that each vertex and its subtree add
    first_link: Int64s
    first_absent: Int64s  # the links from here on must not be there
    after: Int64s  # a mask of those whose images must be less, to break a symmetry
    targets: Int64s  # a mask of the ends of its arcs
    growing: Int64s  # a mask of those that later steps are linked to
    group: Int64s  # its place in a group, or -1
    disjoint: Int64s  # how many disjoint ways here make another needless; 0 if none do


class Plans(NamedTuple):
    first_step: Int64s
    last_group: Int64s  # the depth from which the group is known
    first_rival: Int64s
    end_rival: Int64s
    rivals: Int64s  # plans
    evaluates: Int64s  # whether a partial match is worth the program's time


class Join(NamedTuple):
    vertex_count: int
    plan_count: int
    required_count: int
    is_scored: bool
    is_linear: bool
    is_float: bool
    wants_one: bool  # match for each group
    relations: Relations
    links: Links
    steps: Steps
    plans: Plans
    program: Program
    values: Floats
    constants: Floats  # for each plan, what its bound has beside the values
    allowances: Floats  # for each step, what the constant holds for it until it is placed
    roots: Int32s
    root_bounds: Floats  # they fall
    distances: Bytes  # for each required vertex, the hops to it


class PrefixState(Struct):
    stamp: int  # of this root and plan, in `Prefixes.heads`
    end: int  # of the pool


class Mapping(NamedTuple):
    """Of a plan."""

    images: Int32s  # by depth
    pairs: Int64s  # by link
    rows: Int32s  # by link: those with the best score


class RowSearch(NamedTuple):
    """By level, each of which is a link whose pair has several rows."""

    registers: Int64s
    links: Int64s
    starts: Int64s  # the row to try first
    tried: Int64s
    rows: Int32s


class Prefixes(NamedTuple):
    """The ways by which each vertex has been reached from this root, as linked lists."""

    state: PrefixState
    heads: Int64s  # by depth and vertex: a stamp, and a position in `pool`
    pool: Int32s  # the next position, and then the images between the root and the vertex
    taken: Int32s


class Workspace(NamedTuple):
    state: Cursor
    stop: Bytes
    registers: Int64s
    own: Mapping
    lows: Int32s  # this and the next four are by depth
    scanned: Int64s  # the link whose list gives the candidates
    cursors: Int64s
    limits: Int64s
    bounds: Floats
    rival: Mapping
    moved: Int64s  # by the rival's depth: the depth whose image it takes
    row_search: RowSearch
    prefixes: Prefixes


def make_workspace(join: Join) -> Workspace:
    firsts = join.plans.first_step
    size, links = int(np.diff(firsts).max()), int(np.diff(join.steps.first_link[firsts]).max())

    def mapping() -> Mapping:
        return Mapping(
            np.zeros(size, np.int32), np.zeros(links, np.int64), np.zeros(links, np.int32)
        )

    chosen, starts, tried = np.zeros((3, links), np.int64)
    remembers = bool(join.steps.disjoint.any())
    return Workspace(
        Cursor(),
        np.zeros(1, np.uint8),
        join.program.registers(),
        mapping(),
        np.zeros(size, np.int32),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size),
        mapping(),
        np.zeros(size, np.int64),
        RowSearch(join.program.registers(), chosen, starts, tried, np.zeros(links, np.int32)),
        Prefixes(
            PrefixState(),
            np.zeros(size * join.vertex_count * remembers, np.int64),
            np.zeros(PREFIX_ROOM * remembers, np.int32),
            np.zeros(size * (size + 1), np.int32),
        ),
    )
