"""What is certain about a computation: the form of its score, its limits, and what it requires."""

from typing import NamedTuple

import numpy as np

from nuri_core.plugin import Search

from .analysis import Analysis
from .linear import Linear, Uncertain
from .values import UNKNOWN, linear, truth


class Form(NamedTuple):
    score: Linear | None  # negated, if lower is better
    size: int  # the most vertices in a subgraph that the search reaches
    edges: int  # and the most edges
    required: tuple[int, ...]  # vertices that every result has


def form_of(search: Search, strategy: str, files: dict[str, str], wants_score: bool) -> Form:
    graph, function = search.graph, search.definition.function
    size, edges = len(graph.vertices), graph.edge_count
    analysis = Analysis(graph, files, size, edges)
    accepted = truth(analysis.result_of(function("expandable"), UNKNOWN)).if_true
    size = min(size, _first_refused(accepted.sizes, 2 if strategy == "edge" else 1) or size)
    if strategy == "edge":
        edges = min(edges, _first_refused(accepted.edge_counts, 1) or edges)
        size = min(size, edges + 1)
    edges = min(edges, size * (size - 1) // (1 if graph.directed else 2))
    required = truth(analysis.result_of(function("relevant"))).if_true.required
    required = frozenset(v for v in required if 0 <= v < graph.vertex_count)
    score = None
    if wants_score:
        try:
            score = linear(Analysis(graph, files, size, edges).result_of(function("score")))
            score = score.times(-1 if search.definition.lower_is_better else 1)
        except Uncertain:
            score = None
    return Form(score, size, edges, tuple(sorted(required)))


def described(form: Form, search: Search) -> str:
    """For the log."""
    graph, parts = search.graph, []
    if (score := form.score) is not None:
        has_edges = score.per_edge or score.per_weight
        over = ["vertices"] * bool(np.any(score.per_vertex)) + ["edges"] * bool(has_edges)
        parts.append(f"score is a sum over {' and '.join(over)}" if over else "score is constant")
    if form.size < len(graph.vertices):
        parts.append(f"at most {form.size} vertices and {form.edges} edges")
    if form.required:
        parts.append(f"results have {', '.join(str(graph.name(v)) for v in form.required)}")
    return "; ".join(parts)


def _first_refused(accepted: int, of_seed: int) -> int | None:
    """A step adds at most one to the count, so none passes a count at which all are refused."""
    refused = ~accepted >> of_seed
    return of_seed + (refused & -refused).bit_length() - 1 if refused else None
