"""The arrays that the search for sequences reads and writes."""

from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s
from nuri_core.queries import Cursor, Floats, Program

from ._lists import Lists

NO_BOUND = -1e308  # below any real one, and above that of what cannot be matched


class Steps(NamedTuple):
    """Each takes a row for one edge. Vertices are numbered in the order of their placing."""

    list: Int64s  # where the list of its candidates starts
    pair_list: Int64s  # the same by pair, if this last step is counted at once; or else -1
    anchor: Int64s  # the vertex whose list it is
    other: Int64s  # its other end, which is new if it is `placed`
    placed: Int64s  # how many vertices come before it
    previous: Int64s  # of the steps before it, the nearest that is earlier in time; or -1
    following: Int64s  # and the nearest that is later
    gap_before: Int64s  # the most time from that row
    gap_after: Int64s  # and to that one
    earliest: Int64s  # of the steps before it
    latest: Int64s
    subject: Int64s  # of its edge
    other_subject: Int64s
    gains: Int64s  # where those of its rows start, or -1
    promise: Int64s  # where, in `Plan.values`, is the most that it adds for each anchor
    value: Int64s  # and the most that each new vertex and its subtree add
    group: Int64s  # the new vertex's place in a group, or -1


class Plans(NamedTuple):
    first_step: Int64s
    root_subject: Int64s
    root_value: Int64s
    root_group: Int64s
    size: Int64s  # in vertices
    last_group: Int64s  # the step from which the group is known; -1 for the root
    binds: Int64s  # whether the program reads some subject
    evaluates: Int64s  # whether a partial sequence is worth the program's time
    ascends: Int64s  # whether its two vertices can change places, so that the root is the lesser
    first_rival: Int64s


class Rivals(NamedTuple):
    """Other mappings that can give the same rows."""

    table: Int64s  # for each: its plan, and then which vertex's image each of its own takes
    masks: Bytes
    first_masks: Int64s  # for each subject, or -1
    sources: Int64s  # for each edge's subject, the vertex that its row must leave; or -1
    row_sources: Int32s


class Question(NamedTuple):
    vertex_count: int
    plan_count: int
    required_count: int
    within: int
    equal_times: bool
    is_scored: bool
    is_timed: bool  # whether the score is the time taken
    is_linear: bool
    is_float: bool
    wants_one: bool  # sequence for each group
    lists: Lists
    rows: Int32s  # by rank
    steps: Steps
    plans: Plans
    rivals: Rivals
    program: Program
    gains: Floats
    values: Floats
    constants: Floats  # by plan
    allowances: Floats  # by step
    roots: Int32s
    root_bounds: Floats
    distances: Bytes  # for each required vertex, the hops to it


class Workspace(NamedTuple):
    state: Cursor
    registers: Int64s
    rival_registers: Int64s
    match: Int32s  # the value of each subject
    images: Int32s
    bounds: Floats  # before each step, and after the last
    lows: Int64s  # this and the rest are by step. It holds a rank.
    times: Int64s
    marks: Int64s
    starts: Int64s  # of its range of candidates, which is a good guess for the next
    cursors: Int64s
    limits: Int64s


def make_workspace(question: Question) -> Workspace:
    program, width = question.program, question.program.width + 1
    lows, times, marks, starts, cursors, limits = np.zeros((6, width), np.int64)
    match, images = np.zeros((2, width), np.int32)
    registers = program.registers(), program.registers()
    return Workspace(
        Cursor(),
        *registers,
        match,
        images,
        np.zeros(width),
        lows,
        times,
        marks,
        starts,
        cursors,
        limits,
    )
