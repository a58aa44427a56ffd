"""Kernels that load a subproblem as a small bit matrix, and save the subproblems of the kernel."""

from ._bitsets import clear, flip, nth_set
from ._jit import at, bit_count, jit, lowest_bit, without_lowest_bit
from ._layout import OrientedGraph, Workspace
from ._ordering import are_adjacent

_PICKED = 1 << 60
_INDEX_BITS = 20
# The share of pairs that must be adjacent, in percent, before each stronger bound pays.
_RECOLOUR_DENSITY, _PROPAGATE_DENSITY = 60, 60


@jit.helper
def load_subproblem(graph: OrientedGraph, workspace: Workspace, pooled: int, lacking: int) -> bool:
    """Make the pool the members, less those that cannot be in a clique of `lacking` of them.

    They are put in degeneracy order, the densest first. False if too few are left.
    """
    if pooled < max(lacking, 1):
        return False
    width = (pooled + 32) & -32
    _fill_matrix(graph, workspace, pooled, width)
    count = _order_pool(workspace, pooled, width, lacking)
    if count == 0:
        return False
    state, words = workspace.state, (count + 63) >> 6
    state.count, state.words, state.pitch = count, words, (count + 15) & -8
    picks, pairs = at(workspace.picks, pooled - count), 0
    clear(workspace.candidates, words)
    for member in range(count):
        picked = picks[count - 1 - member]
        workspace.members[member] = workspace.pool[picked - 1]
        flip(workspace.candidates, member)
        row, beside = nth_set(workspace.rows, member, words), at(workspace.matrix, picked * width)
        clear(row, words)
        for word in range(words):
            bits, last = 0, count - 1 - 64 * word
            for bit in range(min(64, last + 1)):
                bits |= int(beside[picks[last - bit]]) << bit
            row[word] = bits
            pairs += bit_count(bits)
    density = 100 * pairs // (count * count)
    state.effort = (density >= _RECOLOUR_DENSITY) + (density >= _PROPAGATE_DENSITY)
    state.work += count * count // 8
    return True


@jit.helper
def _fill_matrix(graph: OrientedGraph, workspace: Workspace, pooled: int, width: int) -> None:
    """Row and column 0 take the neighbours outside the pool, which saves a branch for each."""
    matrix, place, pool = workspace.matrix, workspace.place, workspace.pool
    for cell in range((pooled + 1) * width):
        matrix[cell] = 0
    for position in range(pooled):
        place[pool[position]] = position + 1
    for own in range(1, pooled + 1):
        first, end = graph.later_offsets[pool[own - 1]], graph.later_offsets[pool[own - 1] + 1]
        for slot in range(first, end):
            other = place[graph.later[slot]]
            matrix[own * width + other] = matrix[other * width + own] = 1
        workspace.state.work += 4 + (end - first) // 4
    for position in range(pooled):
        place[pool[position]] = matrix[(position + 1) * width] = 0


@jit.helper
def _order_pool(workspace: Workspace, pooled: int, width: int, lacking: int) -> int:
    """Pick a vertex of least degree, again and again. Returns how many of the last picks count."""
    keys, count = workspace.keys, 0
    for position in range(pooled):
        row, degree = at(workspace.matrix, (position + 1) * width), 0
        for other in range(width):
            degree += row[other]
        keys[position] = degree << _INDEX_BITS | position + 1
    for done in range(pooled):
        least = _PICKED
        for position in range(pooled):
            least = min(least, keys[position])
        picked = workspace.picks[done] = least & (1 << _INDEX_BITS) - 1
        if count == 0 and least >> _INDEX_BITS >= lacking - 1:
            count = pooled - done
        if count == 0 and pooled - done <= lacking:
            break
        keys[picked - 1] = _PICKED
        row = at(workspace.matrix, picked * width + 1)
        for position in range(pooled):
            keys[position] -= int(row[position]) << _INDEX_BITS
    workspace.state.work += pooled * pooled // 16
    return count


@jit.helper
def load_excluded(graph: OrientedGraph, workspace: Workspace) -> None:
    """Find the vertices that are adjacent to all of the clique, and are not members."""
    state, place, pool = workspace.state, workspace.place, workspace.pool
    count, words = state.count, state.words
    for member in range(count):
        place[workspace.members[member]] = member + 1
    found = _pool_excluded(graph, workspace)
    for excluded in range(found):
        place[pool[excluded]] = -1 - excluded
    for excluded in range(found):
        row = nth_set(workspace.excluded_rows, excluded, words)
        clear(row, words)
        workspace.excluded[excluded] = excluded
        first, end = graph.later_offsets[pool[excluded]], graph.later_offsets[pool[excluded] + 1]
        for slot in range(first, end):
            member = place[graph.later[slot]] - 1
            row[max(member, 0) >> 6] |= (member >= 0) << (member & 63)
        state.work += 4 + (end - first) // 4
    for member in range(count):
        rank = workspace.members[member]
        for slot in range(graph.later_offsets[rank], graph.later_offsets[rank + 1]):
            excluded = -1 - place[graph.later[slot]]
            if excluded >= 0:
                flip(nth_set(workspace.excluded_rows, excluded, words), member)
    for member in range(count):
        place[workspace.members[member]] = 0
    for excluded in range(found):
        place[pool[excluded]] = 0
    workspace.excluded_counts[0] = found


@jit.helper
def _pool_excluded(graph: OrientedGraph, workspace: Workspace) -> int:
    found, first = 0, graph.order[workspace.clique[0]]
    for slot in range(graph.offsets[first], graph.offsets[first + 1]):
        vertex = graph.neighbors[slot]
        rank = workspace.pool[found] = graph.rank[vertex]
        fits, position = rank >= 0 and workspace.place[rank] == 0, 1
        while fits and position < workspace.state.base:
            fits = are_adjacent(
                graph.offsets, graph.neighbors, graph.order[workspace.clique[position]], vertex
            )
            position += 1
        found += fits
    return found


@jit.helper
def save_subproblems(workspace: Workspace, deepest: int, need: int) -> None:
    """Write out what is left at each depth, the deepest first."""
    state, saved, end = workspace.state, workspace.saved, 0
    for depth in range(deepest, -1, -1):
        left = workspace.branch_counts[depth]
        limit = workspace.limits[depth * state.count + max(left - 1, 0)]
        if left == 0 or limit < need:
            continue
        head, size = end, state.base + depth
        end += 3
        for position in range(size):
            saved[end + position] = workspace.clique[position]
        end += size
        candidates = nth_set(workspace.candidates, depth, state.words)
        for word in range(state.words):
            bits = candidates[word]
            while bits:
                saved[end] = workspace.members[word * 64 + lowest_bit(bits)]
                bits, end = without_lowest_bit(bits), end + 1
        saved[head], saved[head + 1], saved[head + 2] = limit, size, end - head - 3 - size
    state.saved_length = end
