"""The derived bound under `vertex` and `edge`.

Each child is bounded in a few steps, by the best terms of the whole graph. Under `vertex`, a
breadth-first search then finds the best terms within reach, for as long as that pays.
"""

from .derived import (
    admits_value,
    as_bound,
    best_terms,
    derived,
    edge_terms,
    edge_value,
    gain_of,
    has_edge_terms,
    new_edges,
    push_term,
    vertex_terms,
)
from .functions import HAS_EXTENSIONS
from .graph import neighbors_of
from .heap import meter, release
from .language import GLOBAL, INFINITY, Bytes, Floats, Int32s, Int64s, Record, inline
from .ranks import sift_down
from .reports import cutoff
from .subgraphs import GROWS_BY_EDGES, Subgraph, counted_degree, mark_first, path

UNREACHABLE = 255
FIRST_CREDIT = 20_000
CREDIT_SHIFT = 5  # a search that prunes nothing gives it one part in 32


class Reach(Record):
    is_on: int
    # By depth, of the subgraph on the path:
    sums: Floats  # of its vertices' terms
    positives: Floats  # of those above 0
    values: Floats  # with its edges' terms too
    rests: Floats  # the most that can follow any one delta
    nearest: Int64s  # its hops to each required vertex
    # By depth, in this call:
    starts: Int64s  # the work when the search last came down to it
    totals: Int64s  # the work below those that are finished
    counts: Int64s
    costs: Int64s  # of the last breadth-first search
    deepest: int  # the depth of the last that was begun
    known: int  # so many depths have been counted
    credit: int
    queue: Int32s
    seen: Bytes  # all 0 between uses


reach: Reach = GLOBAL


def start_reach(s: Subgraph, is_wanted: bool) -> None:
    """Before the deltas of the first subgraph are tried."""
    reach.is_on = is_wanted and (derived.has_score != 0 or len(derived.required) > 0)
    if not reach.is_on:
        return
    for index in range(len(derived.required)):
        reach.nearest[index] = UNREACHABLE
    reach.rests[0], reach.credit = INFINITY, FIRST_CREDIT
    reach.deepest, reach.known = 0, 0
    if s.depth > 0:
        measure_down_to(s)
        look_ahead(s, 1)


def measure_down_to(s: Subgraph) -> None:
    if s.depth > 1:
        measure_down_to(s.parent)
    release(s.depth)
    vertices_needed(s)
    if derived.has_score:
        add_terms(s)


@inline
def add_terms(s: Subgraph) -> None:
    total, positive = reach.sums[s.depth - 1], reach.positives[s.depth - 1]
    for vertex in path.vertices[s.parent.size : s.size]:
        total, positive = total + derived.terms[vertex], positive + max(derived.terms[vertex], 0.0)
    reach.sums[s.depth], reach.positives[s.depth] = total, positive
    reach.values[s.depth] = total + edge_value(s)


@inline
def vertices_needed(s: Subgraph) -> int:
    """To have all that are required. More than any subgraph has, if it cannot."""
    count, missing, furthest = len(derived.required), 0, 0
    for index in range(count):
        hops = reach.nearest[(s.depth - 1) * count + index]
        for vertex in path.vertices[s.parent.size : s.size]:
            hops = min(hops, derived.hops[vertex * count + index])
        reach.nearest[s.depth * count + index] = hops
        missing, furthest = missing + (hops > 0), max(furthest, hops)
    if furthest == UNREACHABLE:
        return derived.size + 1
    if not GROWS_BY_EDGES and count and derived.required[0] < path.vertices[0]:
        return derived.size + 1  # a subgraph starts at its least vertex
    return max(missing, furthest)


@inline
def doubtful_term(s: Subgraph) -> float:
    """A delta with a greater term need not be bounded."""
    if GROWS_BY_EDGES or not (reach.is_on and cutoff.is_set and cutoff.prune):
        return -INFINITY
    others = derived.constant + reach.values[s.depth] + reach.rests[s.depth]
    return cutoff.kth[0] - others - derived.per_pair


@inline
def is_outranked(s: Subgraph, vertex: int, doubtful: float) -> bool:
    """Whether neither that child nor anything that grows from it can win."""
    if GROWS_BY_EDGES or doubtful == -INFINITY or derived.terms[vertex] > doubtful:
        return False
    return not admits_value(bound_by_delta(s, vertex))


@inline
def bound_by_delta(s: Subgraph, vertex: int) -> float:
    gain = derived.terms[vertex]
    if derived.per_pair != 0.0:
        inside = counted_degree(s, vertex)
        gain = gain_of(vertex, inside, len(neighbors_of(vertex)) - inside, derived.size - s.size)
    return as_bound(reach.values[s.depth] + gain + reach.rests[s.depth])


@inline
def bound_beyond(s: Subgraph) -> float:
    """Of what grows from it. Its parent must have been measured."""
    least, most = vertices_needed(s), derived.size - s.size
    edges = derived.edges - s.depth if GROWS_BY_EDGES else new_edges(s.size, most)
    if GROWS_BY_EDGES:
        most = min(most, edges)
    if least > most or (edges if GROWS_BY_EDGES else most) < 1:
        return -INFINITY
    if not derived.has_score:
        return INFINITY
    add_terms(s)
    added = best_terms(vertex_terms, least if GROWS_BY_EDGES else max(least, 1), most)
    added = min(added, vertex_terms.total - reach.positives[s.depth])
    if has_edge_terms():
        added += best_terms(edge_terms, max(least, 1), edges)
    limit = as_bound(reach.values[s.depth] + added)
    if not GROWS_BY_EDGES and reach.rests[s.depth - 1] != INFINITY:
        limit = min(limit, bound_by_delta(s.parent, path.vertices[s.size - 1]))
    return limit


@inline
def go_down_to(s: Subgraph) -> float:
    """Before its deltas are tried. Returns a bound on what grows from it."""
    least = vertices_needed(s)
    if derived.has_score:
        add_terms(s)
    return look_ahead(s, max(least, 1))


@inline
def look_ahead(s: Subgraph, least: int) -> float:
    room, depth = derived.size - s.size, s.depth
    reach.rests[depth] = INFINITY
    if GROWS_BY_EDGES or not derived.has_score or room < 1:
        return INFINITY
    if derived.per_pair == 0.0 or room == 1:
        reach.rests[depth] = best_terms(vertex_terms, 0, room - 1)
    if HAS_EXTENSIONS or not (cutoff.is_set and cutoff.prune):
        return INFINITY  # what `extensions` leaves out now, it may offer later
    while reach.known <= depth:
        reach.totals[reach.known], reach.counts[reach.known], reach.costs[reach.known] = 0, 0, 0
        reach.starts[reach.known], reach.known = -1, reach.known + 1
    while reach.deepest >= depth:
        if reach.starts[reach.deepest] >= 0:
            reach.totals[reach.deepest] += meter.work - reach.starts[reach.deepest]
            reach.counts[reach.deepest] += 1
        reach.starts[reach.deepest], reach.deepest = -1, reach.deepest - 1
    limit = INFINITY
    cost, credit = reach.costs[depth], reach.credit + (meter.work >> CREDIT_SHIFT)
    if cost * reach.counts[depth] <= reach.totals[depth] and cost + len(s.deltas) < credit:
        limit = bound_within_reach(s, least, room)
    if limit == INFINITY or admits_value(limit):
        reach.deepest, reach.starts[depth] = depth, meter.work
    elif reach.counts[depth]:
        reach.credit += reach.totals[depth] // reach.counts[depth]  # what it has saved
    else:
        reach.credit += reach.costs[depth]
    return limit


def bound_within_reach(s: Subgraph, least: int, room: int) -> float:
    """The nth vertex to be added is at most n hops away, so take the best that is left so near."""
    queue, allowed = reach.queue, reach.credit + (meter.work >> CREDIT_SHIFT)
    mark_first(path, s.size)
    count, done, pooled, cost = len(s.deltas), 0, 0, 8
    for index in range(count):
        queue[index] = s.deltas[index]
    total, smallest, best, rest = 0.0, INFINITY, -INFINITY, 0.0
    for added in range(1, room + 1):
        level, done = queue[done:count], count
        for vertex in level:
            near, inside = neighbors_of(vertex), path.degrees[vertex]
            push_term(pooled, gain_of(vertex, inside, len(near) - inside, room))
            pooled, cost = pooled + 1, cost + 6
            if added < room and cost <= allowed:
                count, cost = add_unreached(near, count), cost + len(near)
        if pooled == 0 or cost > allowed:
            break
        term, pooled, cost = derived.pool[0], pooled - 1, cost + 16
        derived.pool[0] = derived.pool[pooled]
        sift_down(derived.pool, pooled, 1, 0)
        total, smallest = total + term, min(smallest, term)
        rest = max(rest, total - smallest)
        if added >= least:
            best = max(best, total)
            if term <= 0.0 and len(level) == 0:
                break
    for vertex in queue[len(s.deltas) : count]:
        reach.seen[vertex] = 0
    meter.work, reach.credit = meter.work + cost, reach.credit - cost
    reach.costs[s.depth] = 2 * cost if cost > allowed else cost
    if cost > allowed:
        return INFINITY
    reach.rests[s.depth] = min(reach.rests[s.depth], rest)
    return as_bound(reach.values[s.depth] + best)


@inline
def add_unreached(near: Int32s, count: int) -> int:
    """A neighbour of the subgraph that is not a delta now never will be."""
    queue, seen, degrees, first = reach.queue, reach.seen, path.degrees, path.vertices[0]
    for vertex in near:
        is_new = (vertex > first) & (degrees[vertex] == 0) & (seen[vertex] == 0)
        queue[count], seen[vertex] = vertex, seen[vertex] | is_new
        count += is_new
    return count
