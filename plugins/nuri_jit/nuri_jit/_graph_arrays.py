"""A graph, as the record `Graph` of a kernel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

_MAX_MATRIX = 16_384  # vertices; their rows of bits then take 32 MB


def graph_fields(graph: nuri.Graph, codes: Mapping[str | None, int]) -> dict[str, Any]:
    """`codes` has the number of each string."""
    names = (
        "offsets",
        "neighbors",
        "directions",
        "weights",
        "edge_weights",
        "labels",
        "edge_labels",
    )
    arrays = {name: getattr(graph, name) for name in names}
    try:
        graph.require_single_edge_labels()
        edge_labels = graph.edge_label_names
    except nuri.InputError:
        edge_labels = ()
    return {
        **{name: array for name, array in arrays.items() if array is not None},
        "size": graph.vertex_count,
        "label_texts": np.array([codes[name] for name in graph.label_names], np.int64),
        "edge_label_texts": np.array([codes[name] for name in edge_labels], np.int64),
        "sums_are_exact": graph.edge_weights is None or _add_up_exactly(graph.edge_weights),
        **(_matrix(graph) if len(graph.neighbors) and graph.vertex_count <= _MAX_MATRIX else {}),
    }


def _add_up_exactly(weights: Array) -> bool:
    with np.errstate(over="ignore"):
        units = np.abs(weights) * 1024
        return bool(units.sum() < 2**53 and np.array_equal(units, np.rint(units)))


def _matrix(graph: nuri.Graph) -> dict[str, Any]:
    row_words = (graph.vertex_count + 63) // 64
    words = graph.slot_owners() * row_words + (graph.neighbors >> 6)
    firsts = np.flatnonzero(np.diff(words, prepend=-1))
    matrix, first_slots = (
        np.zeros(graph.vertex_count * row_words, x) for x in (np.int64, np.int32)
    )
    matrix[words[firsts]] = np.bitwise_or.reduceat(np.int64(1) << (graph.neighbors & 63), firsts)
    first_slots[words[firsts]] = firsts
    return {"matrix": matrix, "first_slots": first_slots, "row_words": row_words}
