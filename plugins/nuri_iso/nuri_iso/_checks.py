"""Kernels that check conditions on several vertices, and bind query edges to rows."""

from nuri_core.conditions import NO_VALUE
from nuri_core.kernels import Int64s

from ._domains import move, slot_between
from ._jit import at, bit_count, jit, lowest_bit, without_lowest_bit
from ._layout import EDGE_WIDTH, PASSED, TEST_WIDTH, CandidateGraph, Checks, Workspace


@jit.helper
def forward_check(graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int) -> None:
    """x was just assigned. Narrow each vertex that is the last of some check that depends on x."""
    checks, values, assigned, due = (
        graph.checks,
        workspace.binding.values,
        workspace.state.assigned,
        0,
    )
    values[x] = workspace.images[x]
    for check in range(checks.total):
        left = checks.needs[check] & ~assigned
        due |= left if checks.depends[check] >> x & 1 and bit_count(left) == 1 else 0
    while due:
        y, due = lowest_bit(due), without_lowest_bit(due)
        members, places = (
            at(workspace.members, y * graph.ranks),
            at(workspace.places, y * graph.ranks),
        )
        kept = 0
        for position in range(sizes[y]):
            values[y] = members[position]
            if passes(graph, workspace, assigned | 1 << y, y):
                move(members, places, members[position], kept)
                kept += 1
        sizes[y] = kept


@jit.helper
def passes(graph: CandidateGraph, workspace: Workspace, placed: int, y: int) -> bool:
    """Whether the checks that y completes hold, for the vertices in `binding.values`."""
    checks, edges, has_news = graph.checks, 0, False
    workspace.state.work += 4 * checks.total
    for check in range(checks.total):
        if checks.needs[check] & ~placed:
            continue
        edges |= checks.uses[check]
        if checks.needs[check] >> y & 1:
            has_news |= checks.uses[check] != 0
            if checks.uses[check] == 0 and not _holds(checks, workspace.binding.values, check):
                return False
    return not has_news or _bind(graph, workspace, placed, edges)


@jit.helper
def _holds(checks: Checks, values: Int64s, check: int) -> bool:
    number = checks.firsts[check]
    while number >= 0:
        test = at(checks.tests, number * TEST_WIDTH)
        left, right = checks.keys[test[1] + values[test[0]]], checks.keys[test[3] + values[test[2]]]
        order = int(left >= right) + int(left > right)
        number = test[5] if min(left, right) != NO_VALUE and test[4] >> order & 1 else test[6]
    return bool(number == PASSED)


@jit.inline
def _bind(graph: CandidateGraph, workspace: Workspace, placed: int, edges: int) -> bool:
    """Search for one row for each of `edges`, with which all their checks hold."""
    checks, binding = graph.checks, workspace.binding
    levels, level = _find_rows(graph, workspace, edges), 0
    while 0 <= level < levels and not checks.stopped[0]:
        edge, cursor = binding.edges[level], binding.cursors[level]
        if cursor == binding.ends[level]:
            binding.cursors[level], level = binding.starts[level], level - 1
            if level >= 0:  # past a cut, this row would fail whatever came before it
                place = (
                    level * checks.most_rows + binding.cursors[level] - 1 - binding.starts[level]
                )
                binding.failed[place] = checks.edges[binding.edges[level] * EDGE_WIDTH + 3]
            continue
        row = binding.values[graph.size + edge] = checks.rows[cursor]
        binding.cursors[level], workspace.state.work = cursor + 1, workspace.state.work + 4
        fits = checks.keys[checks.edges[edge * EDGE_WIDTH + 2] + row] > 0
        fits &= binding.failed[level * checks.most_rows + cursor - binding.starts[level]] == 0
        for check in range(checks.total):
            is_due = checks.uses[check] >> edge == 1 and checks.needs[check] & ~placed == 0
            fits = fits and (not is_due or _holds(checks, binding.values, check))
        level += fits
    return level == levels > 0


@jit.inline
def _find_rows(graph: CandidateGraph, workspace: Workspace, edges: int) -> int:
    """Set up one level for each edge. Returns how many, or 0 if the graph lacks one."""
    checks, binding, level = graph.checks, workspace.binding, 0
    while edges:
        edge, edges = lowest_bit(edges), without_lowest_bit(edges)
        ends = at(checks.edges, edge * EDGE_WIDTH)
        slot = slot_between(graph, binding.values[ends[0]], binding.values[ends[1]])
        if slot < 0:
            return 0
        binding.edges[level], binding.ends[level] = edge, checks.row_ends[slot]
        binding.starts[level] = binding.cursors[level] = checks.row_starts[slot]
        for place in range(binding.ends[level] - binding.starts[level]):
            binding.failed[level * checks.most_rows + place] = 0
        level += 1
    return level
