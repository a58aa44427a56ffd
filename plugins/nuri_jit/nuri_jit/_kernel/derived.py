"""The derived bound: the score so far, and the best terms that can still be added.

`_bounds/derived.py` sets the numbers. Terms have the sign of a row, so higher is always better.
"""

from .functions import BOUNDED, HOPELESS, SCORE_WIDTH
from .graph import graph
from .language import GLOBAL, INFINITY, Bytes, Floats, Int64s, Record, floor, inline, local_floats
from .reports import admits
from .subgraphs import Subgraph, edge_count, total_edge_weight


class Terms(Record):
    sums: Floats  # of the best so many
    last: float  # no term beyond those is greater
    positive: int  # how many are
    total: float  # of those


class Derived(Record):
    has_score: int  # whether the score has the form, and results are ranked
    terms: Floats  # by vertex
    is_uniform: int  # whether they are all alike
    constant: float  # with a margin for rounding
    per_edge: float
    per_weight: float
    per_pair: float  # the most that the edges between two vertices add, and at least 0
    scale: float  # every score times this is whole; or else 0
    size: int  # the most vertices in a subgraph
    edges: int
    required: Int64s
    hops: Bytes  # for each vertex, to each of those
    pool: Floats  # a heap of terms


derived: Derived = GLOBAL
vertex_terms: Terms = GLOBAL
edge_terms: Terms = GLOBAL


@inline
def best_terms(terms: Terms, least: int, most: int) -> float:
    count = max(least, min(terms.positive, most))
    if count < len(terms.sums):
        return terms.sums[count]
    listed = len(terms.sums) - 1
    return min(terms.sums[listed] + float(count - listed) * terms.last, terms.total)


@inline
def has_edge_terms() -> bool:
    return len(edge_terms.sums) > 1


@inline
def edge_value(s: Subgraph) -> float:
    value = 0.0
    if derived.per_edge != 0.0:
        value += derived.per_edge * float(edge_count(s))
    if derived.per_weight != 0.0:
        value += derived.per_weight * total_edge_weight(s)
    return value


@inline
def new_edges(size: int, added: int) -> int:
    """The most that so many more vertices bring."""
    pairs = added * size + (added * (added - 1) >> 1)
    return min(pairs * (1 + (len(graph.directions) > 0)), derived.edges)


@inline
def gain_of(vertex: int, inside: int, outside: int, room: int) -> float:
    """The most that it adds, with so many neighbours in the subgraph and beyond it. An edge between
    two new vertices counts half for each."""
    pairs = float(inside) + 0.5 * float(min(outside, room - 1))
    return derived.terms[vertex] + derived.per_pair * pairs


@inline
def as_bound(value: float) -> float:
    total = value + derived.constant
    return floor(total * derived.scale) / derived.scale if derived.scale != 0.0 else total


@inline
def admits_value(value: float) -> bool:
    limit = local_floats(SCORE_WIDTH)
    limit[0] = value
    return admits(limit)


@inline
def tightened(verdict: int, limit: Floats, own: float) -> int:
    """A verdict and its row, with a derived bound too. That is minus infinity for no result."""
    if verdict == HOPELESS or own == -INFINITY:
        return HOPELESS
    if own == INFINITY:
        return verdict
    limit[0] = min(limit[0], own)
    return BOUNDED


@inline
def push_term(count: int, term: float) -> None:
    """Onto the pool, which has so many, with the greatest first."""
    pool, place = derived.pool, count
    while place > 0 and pool[(place - 1) >> 1] < term:
        pool[place] = pool[(place - 1) >> 1]
        place = (place - 1) >> 1
    pool[place] = term
