"""Kernels that give each unassigned query vertex a candidate of its own, for the most gain.

The candidates that can all be used at once form a matroid, so the best are taken greedily. What
each other choice would lose then follows from who can displace whom (Régin).
"""

from nuri_core.kernels import Int32s, Int64s

from ._domains import move
from ._indexes import NONE
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._layout import CandidateGraph, Workspace


@jit.helper
def best_assignment(
    graph: CandidateGraph, workspace: Workspace, depth: int, count: int, spare: int
) -> int:
    """Its gain, or NONE. Drops each candidate with which no assignment gains `spare`.

    In this file, a query vertex is known by its place in `workspace.order`.
    """
    sizes, order = at(workspace.sizes, depth * graph.size), workspace.order
    wanting, heap, listed = workspace.wanting, workspace.listed, 0
    for x in range(count):
        for place in range(sizes[order[x]]):
            v = heap[listed] = workspace.members[order[x] * graph.ranks + place]
            listed, wanting[v] = listed + (wanting[v] == 0), wanting[v] | 1 << x
        workspace.state.work += sizes[order[x]] + count
    for position in range(listed // 2 - 1, -1, -1):
        sift_down(heap, listed, position)
    free, settled, total, left = ~(-2 << count - 1), 0, 0, listed
    while free and left:
        v, left = heap[0], left - 1
        heap[0], heap[left] = heap[left], v
        sift_down(heap, left, 0)
        served, seen = _augment(workspace.assignment, graph.size, wanting, v, free, settled)
        if served:
            free, total = free ^ served, total + graph.gains[v]
        else:
            settled = seen
    if free or total < spare:
        total = NONE
    else:
        _narrow(graph, workspace, sizes, count, total - spare)
    for position in range(listed):
        wanting[heap[position]] = 0
    return total


@jit.inline
def _augment(
    chosen: Int64s, size: int, wanting: Int64s, v: int, free: int, seen: int
) -> tuple[int, int]:
    """Take in v, by a chain of exchanges that ends at a `free` query vertex and avoids the `seen`.

    Returns the bit of that vertex or 0, and all that were seen.
    """
    queue, givers, head, tail = at(chosen, size), at(chosen, 2 * size), 0, 0
    asking, x = wanting[v], -1
    while not asking & free:
        fresh, seen = asking & ~seen, seen | asking
        while fresh:
            queue[tail], givers[lowest_bit(fresh)] = lowest_bit(fresh), x
            fresh, tail = without_lowest_bit(fresh), tail + 1
        if head == tail:
            return 0, seen
        x, head = queue[head], head + 1
        asking = wanting[chosen[x]]
    y = served = lowest_bit(asking & free)
    while x >= 0:
        chosen[y], y, x = chosen[x], x, givers[x]
    chosen[y] = v
    return 1 << served, seen


@jit.inline
def _narrow(
    graph: CandidateGraph, workspace: Workspace, sizes: Int64s, count: int, slack: int
) -> None:
    """If x changes its image, one of its `heirs` frees one in the end. If x takes that of y, then
    y is such an heir, or its own chain of exchanges ends at an `unused` candidate."""
    size, order, owners = graph.size, workspace.order, workspace.counts
    chosen = workspace.assignment
    heirs, unused = at(chosen, size), at(chosen, 2 * size)
    for x in range(count):
        heirs[x], unused[x], owners[chosen[x]] = workspace.wanting[chosen[x]], NONE, x + 1
    for y in range(count):
        for x in range(count):
            heirs[x] |= heirs[y] & -(heirs[x] >> y & 1)
    for x in range(count):
        best = graph.ranks
        for place in range(sizes[order[x]]):
            v = workspace.members[order[x] * graph.ranks + place]
            best = min(best, graph.ranks if owners[v] else v)
        for y in range(count if best < graph.ranks else 0):
            if heirs[x] >> y & 1:
                unused[y] = max(unused[y], graph.gains[best])
    for x in range(count):
        dropped, kept = 0, 0
        for y in range(count):
            dropped = max(dropped, chosen[y] if heirs[x] >> y & 1 else 0)
        least = max(graph.gains[dropped] - slack, NONE + 1)
        members, places = (
            at(workspace.members, order[x] * graph.ranks),
            at(workspace.places, order[x] * graph.ranks),
        )
        for place in range(sizes[order[x]]):
            v = members[place]
            y = owners[v] - 1
            if graph.gains[v] >= least if y < 0 else (heirs[x] >> y & 1 > 0 or unused[y] >= least):
                move(members, places, v, kept)
                kept += 1
        sizes[order[x]] = kept
    for x in range(count):
        owners[chosen[x]] = 0


@jit.inline
def sift_down(heap: Int32s, size: int, position: int) -> None:
    value = heap[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[position] = heap[child]
        position = child
    heap[position] = value
