"""From a graph and a query to the ranked graph that the kernels search."""

import itertools
from collections import Counter

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

from ._check_tables import make_checks
from ._definition import Iso
from ._indexes import ByLabel
from ._layout import SLOTS_AHEAD, CandidateGraph, as_words, masks_of
from ._linking import Adjacency, Selection, link
from ._query import ANY, EXISTS, Query

_TESTS_AT_ONCE = 16
_MAX_PENALISED = 4096
_GAIN_BITS = 40


def ranked_vertices(graph: nuri.Graph, options: Iso) -> Array:
    """The vertices with a label and a degree that the query could use, by rank."""
    query, pieces = options.shape, []
    by_label = None if ANY in query.labels else graph.index(ByLabel)
    for label in {ANY} if ANY in query.labels else set(query.labels):
        vertices = graph.vertices if by_label is None else by_label.having(label)
        if len(graph.vertices) < graph.vertex_count:
            vertices = np.intersect1d(vertices, graph.vertices, assume_unique=True)
        roles = [x for x in range(query.size) if label in (ANY, query.labels[x])]
        if all(x in query.where.masks for x in roles):
            vertices = vertices[np.logical_or.reduce([query.fitting(x, vertices) for x in roles])]
        least = min(len(query.beside[x]) for x in roles)
        pieces.append(vertices[graph.degrees[vertices] >= least])
    vertices = np.concatenate(pieces)
    if options.score == "degree":
        shortfalls = graph.degrees[vertices].max(initial=0) - graph.degrees[vertices]
        narrow = shortfalls.astype(np.min_scalar_type(shortfalls.max(initial=0)))
        return vertices[np.argsort(narrow, kind="stable")]  # radix sort, if narrow enough
    if options.score == "vertex-weight":
        return vertices[np.lexsort((vertices, -options.weights.units[vertices]))]
    units = options.weights.units
    by_slot = units.reshape(-1, len(graph.neighbors)).max(axis=0) if len(units) else units
    heaviest = np.maximum.reduceat(np.append(by_slot, 0), graph.offsets[:-1])
    return vertices[np.lexsort((vertices, -heaviest[vertices]))]


def able_to_reach(floor: int, graph: nuri.Graph, options: Iso, vertices: Array) -> Array:
    """Those with which the best of all the others could still score `floor`."""
    labels, gains = options.shape.labels, options.weights.units[vertices]
    if ANY in labels or graph.labels is None:
        groups = [(np.ones(len(vertices), np.bool_), len(labels))]
    else:
        own = graph.labels[vertices]
        groups = [(own == label, count) for label, count in Counter(labels).items()]
    best = [gains[np.flatnonzero(members)[:count]] for members, count in groups]
    slack, kept = sum(int(each.sum()) for each in best) - floor, np.zeros(len(vertices), np.bool_)
    for (members, _), each in zip(groups, best, strict=True):
        kept |= members & (gains >= each[-1] - slack)
    return vertices[kept]


def make_candidate_graph(
    graph: nuri.Graph, options: Iso, vertices: Array, before: list[int]
) -> CandidateGraph:
    query, count, by_edges = options.shape, len(vertices), options.score == "edge-weight"
    plain = query.is_plain and not by_edges
    capacity = int(graph.degrees[vertices].sum()) + 1 + SLOTS_AHEAD
    offsets, neighbors = np.empty(count + 1, dtype=np.int64), np.empty(capacity, dtype=np.int32)
    slots = np.empty(0 if plain else capacity, dtype=np.int64)
    rank = np.zeros(graph.vertex_count, dtype=np.int32)
    selection = Selection(vertices, *_label_pairs(graph, options, vertices), rank)
    link(Adjacency(graph.offsets, graph.neighbors), selection, Adjacency(offsets, neighbors), slots)
    tables: dict[str, Array] = _NO_EDGE_TABLES
    if not plain:
        slots = slots[: offsets[-1]]
        tables = _edge_tables(
            graph, options, slots, reverse_slots(offsets, neighbors[: len(slots)])
        )
    gains = np.zeros(count, dtype=np.int64) if by_edges else options.weights.units[vertices]
    peers = Counter[int]()
    for x, label in enumerate(query.labels):
        peers[label] |= 1 << x
    return CandidateGraph(
        ranks=count,
        offsets=offsets,
        neighbors=neighbors,
        gains=gains,
        plain=plain,
        by_edges=by_edges,
        size=query.size,
        apart=masks_of(query.apart),
        vertices=vertices,
        penalised=0 if by_edges else min(count, _MAX_PENALISED),
        shift=int(np.clip(_GAIN_BITS - int(np.abs(gains).max(initial=0)).bit_length(), 0, 8)),
        checks=make_checks(graph, query, vertices, slots),
        beside=masks_of(query.beside),
        before=as_words(before),
        peers=as_words(list(map(peers.__getitem__, query.labels))),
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
        return np.zeros(len(vertices), dtype=np.uint8), as_words([1])
    role_of, joins = np.zeros(len(graph.label_names), dtype=np.uint8), [0] * len(labels)
    for x, label in enumerate(labels):
        role_of[label] = labels.index(label)
        for y in options.shape.beside[x] | options.shape.apart[x]:
            joins[labels.index(label)] |= 1 << labels.index(labels[y])
    return role_of[graph.labels[vertices]], as_words(joins)


def reverse_slots(offsets: Array, neighbors: Array) -> Array:
    """For each slot, the slot of the same edge at its other end."""
    owners, ends = (
        np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)),
        neighbors.astype(np.int64),
    )
    reverse = np.empty(len(owners), dtype=np.int64)
    reverse[np.argsort(owners << 32 | ends)] = np.argsort(ends << 32 | owners)
    return reverse


def fitting_tables(
    graph: nuri.Graph, query: Query, pairs: list[tuple[int, int]], slots: Array, reverse: Array
) -> dict[str, Array]:
    """The `kinds`, `fits` and `relations` of a `CandidateGraph`."""
    classes = _classes(graph, query, slots)
    _, examples, kinds = np.unique(classes << 32 | classes[reverse], True, True)
    relations = list(dict.fromkeys(query.relation(*pair) for pair in pairs))
    fits = [
        query.meets(there, slots[examples]) & query.meets(back, slots[reverse[examples]])
        for there, back in relations
    ]
    return {
        "kinds": kinds.astype(np.int32),
        "fits": np.concatenate(fits).astype(np.uint8),
        "relations": np.array([relations.index(query.relation(*x)) * len(examples) for x in pairs]),
    }


def _edge_tables(graph: nuri.Graph, options: Iso, slots: Array, reverse: Array) -> dict[str, Array]:
    query, roles = options.shape, range(options.shape.size)
    pairs = list(itertools.product(roles, roles))
    # For each pair of query vertices: the blocks that weigh its arc, and its arc back.
    starts = options.terms.starts if options.terms.by_edges else {}
    blocks = [
        (starts.get((x, y)), starts.get((y, x)) if graph.directed else None) for x, y in pairs
    ]
    distinct = [each for each in dict.fromkeys(blocks) if each != (None, None)]
    edge_gains = np.zeros((len(distinct), len(slots)), np.int64)
    for row, block in zip(edge_gains, distinct, strict=True):
        for start, own in zip(block, (slots, slots[reverse]), strict=True):
            row += 0 if start is None else options.weights.units[start + own]
    rows = [distinct.index(each) if each in distinct else 0 for each in blocks]
    return {
        **fitting_tables(graph, query, pairs, slots, reverse),
        "edge_gains": edge_gains.ravel(),
        "gain_rows": np.array(rows) * len(slots),
    }


def _classes(graph: nuri.Graph, query: Query, slots: Array) -> Array:
    """Equal for slots on which every test has the same outcome, and below 2 ** 31."""
    classes, tests = np.zeros(len(slots), np.int64), query.tests | {EXISTS}
    if graph.edge_labels is not None and not graph.multi_relational:
        named = sorted({test.label for test in tests if test.label >= 0})
        class_of = np.zeros(len(graph.edge_label_names), dtype=np.int64)
        class_of[named] = np.arange(len(named)) + 1
        classes, tests = class_of[graph.edge_labels[slots]], {x for x in tests if x.label < 0}
    for number, test in enumerate(tests, 1):
        classes = 2 * classes + query.outcomes(test, slots)
        if number % _TESTS_AT_ONCE == 0 or number == len(tests) > _TESTS_AT_ONCE:
            classes = np.unique(classes, return_inverse=True)[1]
    return classes
