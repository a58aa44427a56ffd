"""From a graph and a query to the ranked graph that the kernels search."""

from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._definition import Iso
from ._indexes import ByLabel
from ._layout import SLOTS_AHEAD, CandidateGraph
from ._linking import Adjacency, Selection, link
from ._query import ANY, Query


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


def make_candidate_graph(
    graph: nuri.Graph, options: Iso, vertices: Array, before: list[int]
) -> CandidateGraph:
    query, count, by_edges = options.shape, len(vertices), options.score == "edge-weight"
    plain = not (graph.directed or by_edges) and set(query.arcs.values()) <= {ANY}
    room = int(graph.degrees[vertices].sum()) + 1 + SLOTS_AHEAD
    offsets, neighbors = np.empty(count + 1, dtype=np.int64), np.empty(room, dtype=np.int32)
    slots = np.empty(0 if plain else room, dtype=np.int64)
    rank = np.zeros(graph.vertex_count, dtype=np.int32)
    selection = Selection(vertices, *_label_pairs(graph, options, vertices), rank)
    link(Adjacency(graph.offsets, graph.neighbors), selection, Adjacency(offsets, neighbors), slots)
    pairs = [(x, y) for x in range(query.size) for y in range(query.size)]
    tables: dict[str, Array] = _NO_EDGE_TABLES
    if not plain:
        slots = slots[: offsets[-1]]
        tables = edge_tables(
            graph, options, pairs, slots, reverse_slots(offsets, neighbors[: len(slots)])
        )
    return CandidateGraph(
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


def _masks(masks: list[int]) -> Array:
    return np.array(masks, dtype=np.uint64).view(np.int64)


def reverse_slots(offsets: Array, neighbors: Array) -> Array:
    """For each slot, the slot of the same edge at its other end."""
    owners, ends = (
        np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)),
        neighbors.astype(np.int64),
    )
    reverse = np.empty(len(owners), dtype=np.int64)
    reverse[np.argsort(owners << 32 | ends)] = np.argsort(ends << 32 | owners)
    return reverse


def edge_tables(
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
