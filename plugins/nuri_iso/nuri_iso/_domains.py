"""Kernels that keep and narrow each query vertex's domain."""

from nuri_core.kernels import Int32s, Int64s

from ._candidates import Candidates
from ._indexes import NONE
from ._jit import at, jit, prefetch
from ._layout import SLOTS_AHEAD, CandidateGraph, PartialMatch, Workspace


@jit.helper
def fill_domains(
    graph: CandidateGraph,
    workspace: Workspace,
    candidates: Candidates,
    node: PartialMatch,
    need: int,
) -> None:
    """Start each domain with the candidates that the node allows, and that may reach `need`."""
    for x in range(graph.size):
        members, places = (
            at(workspace.members, x * graph.ranks),
            at(workspace.places, x * graph.ranks),
        )
        for position in range(workspace.filled[x]):
            places[members[position]] = 0
        size, low, high = 0, node.lows[x], node.highs[x]
        for entry in range(candidates.starts[x], candidates.starts[x + 1]):
            if candidates.bounds[entry] >= need and low <= candidates.ranks[entry] <= high:
                members[size], size = candidates.ranks[entry], size + 1
                places[candidates.ranks[entry]] = size
        workspace.filled[x] = workspace.sizes[x] = size
    workspace.state.work += candidates.starts[graph.size]


@jit.inline
def degree_of(graph: CandidateGraph, v: int) -> int:
    return graph.offsets[v + 1] - graph.offsets[v]  # type: ignore[no-any-return]


@jit.helper
def slot_between(graph: CandidateGraph, v: int, w: int) -> int:
    """Or -1."""
    low, high, wanted = graph.offsets[v], graph.offsets[v + 1], graph.vertices[w]
    while low < high:
        middle = (low + high) >> 1
        if graph.vertices[graph.neighbors[middle]] < wanted:
            low = middle + 1
        else:
            high = middle
    return low if low < graph.offsets[v + 1] and graph.neighbors[low] == w else -1


@jit.inline
def is_forbidden(graph: CandidateGraph, pair: int, slot: int) -> bool:
    """Between two query vertices that are apart."""
    return graph.plain or not graph.fits[graph.relations[pair] + graph.kinds[slot]]


@jit.inline
def holds(places: Int32s, size: int, v: int) -> bool:
    return bool((places[v] > 0) & (places[v] <= size))


@jit.inline
def move(members: Int32s, places: Int32s, v: int, position: int) -> None:
    other, old = members[position], places[v]
    members[old - 1], places[other] = other, old
    members[position], places[v] = v, position + 1


@jit.helper
def discard(graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int, v: int) -> None:
    places = at(workspace.places, x * graph.ranks)
    if holds(places, sizes[x], v):
        sizes[x] -= 1
        move(at(workspace.members, x * graph.ranks), places, v, sizes[x])


@jit.helper
def keep_between(
    graph: CandidateGraph, workspace: Workspace, depth: int, x: int, high: int, least: int
) -> int:
    """Keep the ranks from x's low up to `high` whose value is at least `least`.

    Returns the best value kept.
    """
    members, places = at(workspace.members, x * graph.ranks), at(workspace.places, x * graph.ranks)
    values, own = at(workspace.values, x * graph.ranks), depth * graph.size + x
    low, kept, best, head, tail = workspace.lows[own], 0, NONE, graph.ranks, -1
    for position in range(workspace.sizes[own]):
        v = members[position]
        if (low <= v) & (v <= high) & (values[v] >= least):
            if kept < position:
                move(members, places, v, kept)
            kept += 1
            best, head, tail = max(best, values[v]), min(head, v), max(tail, v)
    workspace.state.work += workspace.sizes[own] + 8
    workspace.sizes[own], workspace.heads[own], workspace.tails[x] = kept, head, tail
    return best


@jit.inline
def edge_gain(graph: CandidateGraph, pair: int, slot: int) -> int:
    """What a slot adds as the image of a query edge; NONE if it cannot be that."""
    if not graph.fits[graph.relations[pair] + graph.kinds[slot]]:
        return NONE
    return graph.edge_gains[graph.gain_rows[pair] + slot] if graph.by_edges else 0


@jit.helper
def relax(
    graph: CandidateGraph,
    workspace: Workspace,
    sizes: Int64s,
    x: int,
    y: int,
    source: Int64s,
    target: Int64s,
) -> None:
    """Keep in x's domain what has a neighbour in y's. `target` gets their best `source`."""
    if is_cheaper_inward(graph, workspace, sizes, x, y):
        sizes[x] = _pull(graph, workspace, sizes, x, y, source, target)
    else:
        sizes[x] = _push(graph, workspace, sizes, x, y, source, target)


@jit.helper
def is_cheaper_inward(
    graph: CandidateGraph, workspace: Workspace, sizes: Int64s, x: int, y: int
) -> bool:
    """Whether to walk out from x's domain. From y's, each edge costs about double."""
    if 8 * sizes[x] < sizes[y]:  # counting y's edges might cost more than the whole walk
        inward = _edges_of(graph, at(workspace.members, x * graph.ranks), sizes[x])
        if inward < 2 * sizes[y]:
            workspace.state.work += inward + 16
            return True
    outward = _edges_of(graph, at(workspace.members, y * graph.ranks), sizes[y])
    inward = 2 * outward
    if sizes[x] < outward:
        inward = _edges_of(graph, at(workspace.members, x * graph.ranks), sizes[x])
    workspace.state.work += min(inward, outward) + 2 * sizes[y] + 16
    return inward < 2 * outward


@jit.inline
def _edges_of(graph: CandidateGraph, members: Int32s, size: int) -> int:
    total = 0
    for position in range(size):
        total += degree_of(graph, members[position])
    return total


@jit.inline
def _push(
    graph: CandidateGraph,
    workspace: Workspace,
    sizes: Int64s,
    x: int,
    y: int,
    source: Int64s,
    target: Int64s,
) -> int:
    members, places = at(workspace.members, x * graph.ranks), at(workspace.places, x * graph.ranks)
    size, kept = sizes[x], 0
    for position in range(sizes[y]):
        v = workspace.members[y * graph.ranks + position]
        own = source[v]
        for slot in range(graph.offsets[v], graph.offsets[v + 1]):
            w = graph.neighbors[slot]
            prefetch(places, graph.neighbors[slot + SLOTS_AHEAD])
            if holds(places, size, w):
                gain = 0 if graph.plain else edge_gain(graph, y * graph.size + x, slot)
                if gain == NONE:
                    continue
                if places[w] > kept:
                    move(members, places, w, kept)
                    target[w], kept = own + gain, kept + 1
                else:
                    target[w] = max(target[w], own + gain)
    return kept


@jit.inline
def _pull(
    graph: CandidateGraph,
    workspace: Workspace,
    sizes: Int64s,
    x: int,
    y: int,
    source: Int64s,
    target: Int64s,
) -> int:
    members, places = at(workspace.members, x * graph.ranks), at(workspace.places, x * graph.ranks)
    theirs, size, kept = at(workspace.places, y * graph.ranks), sizes[y], 0
    for position in range(sizes[x]):
        w, best = members[position], NONE
        for slot in range(graph.offsets[w], graph.offsets[w + 1]):
            v = graph.neighbors[slot]
            prefetch(theirs, graph.neighbors[slot + SLOTS_AHEAD])
            prefetch(source, graph.neighbors[slot + SLOTS_AHEAD])
            gain = 0 if graph.plain else edge_gain(graph, x * graph.size + y, slot)
            best = max(best, source[v] + gain if holds(theirs, size, v) & (gain != NONE) else NONE)
        if best != NONE:
            move(members, places, w, kept)
            target[w], kept = best, kept + 1
    return kept
