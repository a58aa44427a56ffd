"""The derived bound under `subset`, by the best terms among the candidates."""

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
from .heap import meter
from .language import GLOBAL, INFINITY, Record, inline, lowest_bit
from .narrowing import rules
from .ordering import ranks_from
from .ranks import sift_down
from .subgraphs import Subgraph, is_member, path
from .universe import adjacent_members, count_bits, in_span, span_degree, span_size, universe

FREE_TRIES = 32  # after so many bounds that prune nothing, only one in so many is worked out


class Tries(Record):
    misses: int


tries: Tries = GLOBAL


@inline
def bound_in_span(s: Subgraph, least: int) -> float:
    """Of the sets that add at least so many vertices to it."""
    if not (derived.has_score or len(derived.required)):
        return INFINITY
    tries.misses += 1
    if tries.misses > FREE_TRIES and tries.misses % FREE_TRIES:
        return INFINITY
    limit = derive_in_span(s, least)
    if limit == -INFINITY or (derived.has_score and not admits_value(limit)):
        tries.misses = 0
    return limit


def derive_in_span(s: Subgraph, least: int) -> float:
    count = span_size(s) - s.size if universe.is_open else count_bits(s.candidates)
    if universe.is_open and rules.hops == 1:
        count = min(count, len(ranks_from(universe.seed, universe.floor)))
    room, missing = min(derived.size - s.size, count), 0
    for vertex in derived.required:
        if not is_member(s, vertex):
            missing += 1
            if not in_span(s, vertex):
                return -INFINITY
    least = max(least, missing)
    if least > room:
        return -INFINITY
    if not derived.has_score:
        return INFINITY
    value = edge_value(s)
    for vertex in path.vertices[: s.size]:
        value += derived.terms[vertex]
    added = best_terms(vertex_terms, least, room)
    if has_edge_terms():
        added += best_terms(edge_terms, 0, new_edges(s.size, room))
    limit, are_alike = as_bound(value + added), derived.is_uniform and derived.per_pair == 0.0
    if universe.is_open or room == 0 or are_alike or not admits_value(limit):
        return limit
    return min(limit, as_bound(value + best_candidates(s, least, room)))


def best_candidates(s: Subgraph, least: int, room: int) -> float:
    """The pool holds the best so far, negated, so that the worst of them is on top."""
    pool, pooled = derived.pool, 0
    for index in range(universe.words):
        word = s.candidates[index]
        while word:
            vertex, word = universe.vertices[index * 64 + lowest_bit(word)], word & (word - 1)
            gain = derived.terms[vertex]
            meter.work += 1
            if derived.per_pair != 0.0:
                inside = adjacent_members(s, vertex)
                gain = gain_of(vertex, inside, span_degree(s, vertex) - inside, room)
                meter.work += 2 * min(universe.words, 64)
            if pooled < room:
                push_term(pooled, -gain)
                pooled += 1
            elif -gain < pool[0]:
                pool[0] = -gain
                sift_down(pool, pooled, 1, 0)
    while pooled > least and pool[0] > 0.0:
        pooled -= 1
        pool[0] = pool[pooled]
        sift_down(pool, pooled, 1, 0)
    total = 0.0
    for term in pool[:pooled]:
        total -= term
    return total
