"""The kernel that leaves one mapping of each match, where symmetry alone does not.

Wildcards, conditions and absent edges let mappings that are no symmetry of each other give the
same edges. Of those that pass, only the least by the ranks of its images may report the match.
"""

from typing import NamedTuple

import numpy as np

from nuri_core.kernels import Bytes, Int32s, Int64s
from nuri_core.plugin import Array

from ._checks import passes
from ._domains import edge_gain, is_forbidden, slot_between
from ._indexes import NONE
from ._jit import at, jit, pointers
from ._layout import CandidateGraph, Workspace, masks_of
from ._query import Query


class Roles(NamedTuple):
    """Masks of query vertices."""

    targets: Int64s  # for each query vertex, the ends of its arcs
    fitting: Int64s  # for each rank, those that it could stand for


def make_roles(query: Query, vertices: Array) -> Roles:
    fitting = np.zeros(len(vertices), np.int64)
    for x, fits in enumerate(query.all_fitting(vertices)):
        fitting |= fits.astype(np.int64) << x
    targets = [[y for y in query.beside[x] if (x, y) in query.arcs] for x in range(query.size)]
    return Roles(masks_of(targets), fitting)


@jit.entry
def mark_least(
    graph: CandidateGraph, workspace: Workspace, roles: Roles, matches: Int32s, kept: Bytes
) -> None:
    """`matches` has a row of ranks for each item of `kept`."""
    graph, workspace, roles = pointers(graph), pointers(workspace), pointers(roles)
    for match in range(len(kept)):
        kept[match] = _is_least(graph, workspace, roles, at(pointers(matches), match * graph.size))


@jit.helper
def _is_least(graph: CandidateGraph, workspace: Workspace, roles: Roles, images: Int32s) -> bool:
    """Find the least mapping onto these edges. In it, x takes the image of `moved[x]`."""
    moved, taken, x = workspace.order, workspace.binding.values, 0
    taken[0] = -1
    while 0 <= x < graph.size:
        moved[x] = -1
        for other in range(graph.size):
            if images[other] > taken[x] and (moved[x] < 0 or images[other] < images[moved[x]]):
                moved[x] = other
        if moved[x] < 0:
            x -= 1
            continue
        taken[x] = images[moved[x]]
        if _may_take(graph, workspace, roles, x):
            x += 1
            if x < graph.size:
                taken[x] = -1
    for y in range(graph.size):  # noqa: SIM110
        if moved[y] != y:
            return False
    return True


@jit.inline
def _may_take(graph: CandidateGraph, workspace: Workspace, roles: Roles, x: int) -> bool:
    moved, taken = workspace.order, workspace.binding.values
    if not roles.fitting[taken[x]] >> x & 1:
        return False
    for y in range(x):
        there = roles.targets[x] >> y ^ roles.targets[moved[x]] >> moved[y]
        back = roles.targets[y] >> x ^ roles.targets[moved[y]] >> moved[x]
        is_early = graph.before[x] >> y & 1 and taken[x] < taken[y]
        if moved[x] == moved[y] or (there | back) & 1 or is_early:
            return False
        is_beside, pair = graph.beside[x] >> y & 1, x * graph.size + y
        if graph.apart[x] >> y & 1 or (is_beside and not graph.plain):
            slot = slot_between(graph, taken[x], taken[y])
            if is_beside and (slot < 0 or edge_gain(graph, pair, slot) == NONE):
                return False
            if not is_beside and slot >= 0 and is_forbidden(graph, pair, slot):
                return False
    return passes(graph, workspace, ~(-2 << x), x)
