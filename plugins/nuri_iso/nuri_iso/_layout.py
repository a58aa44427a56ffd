"""The arrays that the kernels work on.

Only vertices that could match are kept. Each is known by its *rank*, the best gain first.
"""

from typing import Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._definition import Iso
from ._indexes import ByLabel
from ._query import ANY, Query

SLOTS_AHEAD = 24  # kernels look this far past a slot, to fetch what they will soon need
_STATE = np.dtype([(name, np.int64) for name in ("assigned", "work", "saved")])


class Space(NamedTuple):
    """The ranked graph and the query. Tables over two query vertices are at `x * size + y`."""

    ranks: int  # how many
    offsets: Array
    neighbors: Array
    gains: Array
    plain: bool  # every edge fits every query edge, and adds nothing to the score
    kinds: Array  # of each slot: its directions and labels
    fits: Array  # at `relations[x, y] + kind`: whether a slot of that kind matches
    edge_gains: Array  # at `gain_rows[x, y] + slot`
    by_edges: bool  # whether edges score
    size: int
    induced: bool
    beside: Array  # masks of query vertices
    before: Array  # those whose images must have a lower rank
    peers: Array  # those with the same label
    relations: Array
    gain_rows: Array


class Bench(NamedTuple):
    """One thread's working memory. Tables over a query vertex and a rank are at `x * ranks + v`.

    The *domain* of x at some depth is the first `sizes[depth, x]` of its `members`. A deeper
    domain is a prefix of a shallower one, so going back undoes nothing.
    """

    state: Any
    members: Array
    places: Array  # 1 + the position in `members`; 0 for none
    values: Array  # the best score of a subtree, then of the whole tree, with x at v
    messages: Array  # what x's subtree adds to its parent at v
    scratch: Array
    filled: Array  # how many members have a place
    images: Array  # -1 until assigned
    # For each depth, and each query vertex.
    sizes: Array
    lows: Array  # the least rank allowed
    heads: Array  # the least rank in the domain
    # For each depth.
    scores: Array
    bounds: Array
    branched: Array  # the query vertex whose domain is being tried
    heaps: Array  # the ranks left to try
    heap_sizes: Array
    due: Array  # the work at which to propagate again
    # For one propagation.
    order: Array
    parents: Array
    tails: Array  # the greatest rank in the domain
    best: Array
    saved: Array  # nodes handed back: bound, images, lows


def make_bench(space: Space) -> Bench:
    size, table = space.size, space.size * space.ranks + 1
    lengths = {
        **dict.fromkeys(("values", "messages"), table),
        **dict.fromkeys(("sizes", "lows", "heads"), (size + 1) * size),
        **dict.fromkeys(("scores", "bounds", "branched", "heap_sizes", "due", "best"), size + 1),
        **dict.fromkeys(("images", "order", "parents", "tails"), size),
        "scratch": space.ranks,
        "saved": (size + 1) * (2 * size + 1),
    }
    return Bench(
        state=np.zeros(1, _STATE)[0],
        members=np.empty(table, dtype=np.int32),
        heaps=np.empty(table, dtype=np.int32),
        filled=np.zeros(size, dtype=np.int64),
        places=np.zeros(table, dtype=np.int32),
        **{name: np.empty(length, dtype=np.int64) for name, length in lengths.items()},
    )


def ranked_vertices(graph: nuri.Graph, options: Iso) -> Array:
    """The vertices with a label and a degree that the query could use, by rank."""
    query, pieces = options.shape, []
    for label in {ANY} if ANY in query.labels else set(query.labels):
        vertices = graph.vertices if label == ANY else graph.index(ByLabel).having(label)
        if len(graph.vertices) < graph.vertex_count:
            vertices = np.intersect1d(vertices, graph.vertices, assume_unique=True)
        least = min(
            len(query.beside[x]) for x in range(query.size) if label in (ANY, query.labels[x])
        )
        pieces.append(vertices[graph.degrees[vertices] >= least])
    vertices = np.concatenate(pieces)
    if options.score == "degree":
        shortfalls = graph.degrees[vertices].max(initial=0) - graph.degrees[vertices]
        narrow = shortfalls.astype(np.min_scalar_type(shortfalls.max(initial=0)))
        return vertices[np.argsort(narrow, kind="stable")]  # radix sort, if narrow enough
    if options.score == "vertex-weight":
        return vertices[np.lexsort((vertices, -options.weights.units[vertices]))]
    heaviest = np.maximum.reduceat(np.append(options.weights.units, 0), graph.offsets[:-1])
    return vertices[np.lexsort((vertices, -heaviest[vertices]))]


def make_space(graph: nuri.Graph, options: Iso, vertices: Array, before: Any, link: Any) -> Space:
    query, count, by_edges = options.shape, len(vertices), options.score == "edge-weight"
    plain = not (graph.directed or by_edges) and set(query.arcs.values()) <= {ANY}
    room = int(graph.degrees[vertices].sum()) + 1 + SLOTS_AHEAD
    offsets, neighbors = np.empty(count + 1, dtype=np.int64), np.empty(room, dtype=np.int32)
    slots = np.empty(0 if plain else room, dtype=np.int64)
    rank = np.zeros(graph.vertex_count, dtype=np.int32)
    roles, joins = _label_pairs(graph, options, vertices)
    link(graph.offsets, graph.neighbors, vertices, roles, joins, rank, offsets, neighbors, slots)
    pairs = [(x, y) for x in range(query.size) for y in range(query.size)]
    tables = _NO_EDGE_TABLES
    if not plain:
        slots = slots[: offsets[-1]]
        tables = _edge_tables(
            graph, options, pairs, slots, _reverse(offsets, neighbors[: len(slots)])
        )
    return Space(
        ranks=count,
        offsets=offsets,
        neighbors=neighbors,
        gains=np.zeros(count, dtype=np.int64) if by_edges else options.weights.units[vertices],
        plain=plain,
        by_edges=by_edges,
        size=query.size,
        induced=options.induced,
        beside=_masks([sum(1 << y for y in around) for around in query.beside]),
        before=_masks(before),
        peers=_masks(
            [sum((b == a) << y for y, b in enumerate(query.labels)) for a in query.labels]
        ),
        **tables,
    )


_NO_EDGE_TABLES: dict[str, Array] = {
    "kinds": np.empty(0, dtype=np.int32),
    "fits": np.empty(0, dtype=np.uint8),
    **dict.fromkeys(("edge_gains", "relations", "gain_rows"), np.empty(0, dtype=np.int64)),
}


def _label_pairs(graph: nuri.Graph, options: Iso, vertices: Array) -> tuple[Array, Array]:
    """Each vertex's role (a query vertex with its label), and the roles that each is joined to."""
    labels = options.shape.labels
    if graph.labels is None or ANY in labels or options.induced:
        return np.zeros(len(vertices), dtype=np.uint8), _masks([1])
    role_of, joins = np.zeros(len(graph.label_names), dtype=np.uint8), [0] * len(labels)
    for x, label in enumerate(labels):
        role_of[label] = labels.index(label)
        for y in options.shape.beside[x]:
            joins[labels.index(label)] |= 1 << labels.index(labels[y])
    return role_of[graph.labels[vertices]], _masks(joins)


def _masks(masks: Any) -> Array:
    return np.array(masks, dtype=np.uint64).view(np.int64)


def _reverse(offsets: Array, neighbors: Array) -> Array:
    """For each slot, the slot of the same edge at its other end."""
    owners, ends = (
        np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)),
        neighbors.astype(np.int64),
    )
    reverse = np.empty(len(owners), dtype=np.int64)
    reverse[np.argsort(owners << 32 | ends)] = np.argsort(ends << 32 | owners)
    return reverse


def _edge_tables(
    graph: nuri.Graph, options: Iso, pairs: list[tuple[int, int]], slots: Array, reverse: Array
) -> dict[str, Array]:
    query = options.shape
    # An arc's class is 0 if it is absent, else 1, or more for a label that the query names.
    named = sorted(set(query.arcs.values()) - {ANY})
    classes = np.ones(len(slots), dtype=np.int64)
    if named and graph.edge_labels is not None:
        class_of = np.ones(len(graph.edge_label_names), dtype=np.int64)
        class_of[named] = np.arange(len(named)) + 2
        classes = class_of[graph.edge_labels[slots]]
    if graph.directions is not None:
        classes *= graph.directions[slots] & 1
    distinct, kinds = np.unique(classes << 32 | classes[reverse], return_inverse=True)
    relations = sorted({query.relation(*pair) for pair in pairs}, key=repr)
    fits = [
        _accepts(distinct >> 32, there, named, options)
        & _accepts(distinct & 0xFFFFFFFF, back, named, options)
        for there, back in relations
    ]
    outward = options.weights.units[slots] if options.score == "edge-weight" else classes[:0]
    rows = [outward]
    if graph.directed and len(outward):
        rows += [outward[reverse], outward + outward[reverse]]
    return {
        "kinds": kinds.astype(np.int32),
        "fits": np.concatenate(fits).astype(np.uint8),
        "relations": np.array([relations.index(query.relation(*x)) * len(distinct) for x in pairs]),
        "edge_gains": np.concatenate(rows),
        "gain_rows": np.array([_gain_row(query, *x) * graph.directed * len(slots) for x in pairs]),
    }


def _accepts(classes: Array, wanted: int | None, named: list[int], options: Iso) -> Any:
    if wanted is None:
        return (classes == 0) | (not options.induced)
    return classes > 0 if wanted == ANY else classes == named.index(wanted) + 2


def _gain_row(query: Query, x: int, y: int) -> int:
    """0 for an arc from x to y, 1 for one back, 2 for both."""
    return ((x, y) in query.arcs) + 2 * ((y, x) in query.arcs) - 1
