"""A query, checked, and put in terms of the graph's own labels."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import nuri_core as nuri

MAX_QUERY_VERTICES = 64
ANY = -1  # the wildcard
UNKNOWN = -2  # a label that the graph lacks
_SHOWN = 8


class Query:
    """`labels[x]`, and `arcs[x, y]` for each edge (both ways round if undirected), are codes."""

    def __init__(self, query: nuri.Graph, graph: nuri.Graph) -> None:
        self.size = size = query.vertex_count
        if not 0 < size <= MAX_QUERY_VERTICES:
            raise nuri.InputError(
                f"A query needs 1 to {MAX_QUERY_VERTICES} vertices, but this has {size:,}. "
                "Check that the graph and the query were not swapped."
            )
        self.names = [query.name(x) for x in range(size)]
        self.edges = query.edges_among(range(size))
        self.beside = [query.adjacent[x] for x in range(size)]
        self.hops = [self._hops_from(x) for x in range(size)]
        self.problems: list[str] = []  # plain reasons why nothing can match
        self.labels = self._codes("vertex", map(query.label, range(size)), graph.label_names)
        texts = [query.edge_label(*edge) for edge in self.edges]
        if graph.edge_labels is None and len(set(texts)) == 1 and texts[0] == "0":
            texts = [None] * len(texts)  # v/e files write 0 where they mean no label
        codes = self._codes("edge", texts, graph.edge_label_names)
        if any(code != ANY for code in codes):
            graph.require_single_edge_labels()
        if len(graph.edge_label_names) == 1:
            codes = [ANY if code == 0 else code for code in codes]
        self.arcs = dict(zip(self.edges, codes, strict=True))
        if not graph.directed:
            self.arcs |= {(y, x): code for (x, y), code in self.arcs.items()}
        # Wildcards beside labels can map onto one subgraph in ways that are no symmetry.
        self.ambiguous = any(ANY in each and len(set(each)) > 1 for each in (self.labels, codes))

    def relation(self, x: int, y: int) -> tuple[int | None, int | None]:
        """The labels of the arcs from x to y and back; None where there is none."""
        return self.arcs.get((x, y)), self.arcs.get((y, x))

    def matched_edges(self, images: Sequence[int], directed: bool) -> list[tuple[int, int]]:
        pairs = [(images[x], images[y]) for x, y in self.edges]
        return pairs if directed else [(u, v) if u < v else (v, u) for u, v in pairs]

    def _hops_from(self, start: int) -> list[int]:
        hops, frontier = {start: 0}, [start]
        for x in frontier:
            fresh = [y for y in self.beside[x] if y not in hops]
            hops.update(dict.fromkeys(fresh, hops[x] + 1))
            frontier += fresh
        if len(hops) < self.size:
            apart = next(name for x, name in enumerate(self.names) if x not in hops)
            raise nuri.InputError(
                f"The query is not connected: no path joins {self.names[start]!r} and {apart!r}. "
                "Join them, or search for each part alone."
            )
        return [hops[x] for x in range(self.size)]

    def _codes(self, kind: str, texts: Iterable[str | None], known: Sequence[str]) -> list[int]:
        texts = list(texts)
        codes = [
            ANY if x in (None, "*") else known.index(x) if x in known else UNKNOWN for x in texts
        ]
        if UNKNOWN in codes:
            remedy = "Give some with --labels" if kind == "vertex" else "Pass --ignore-edge-labels"
            has = f"Its own are: {', '.join(known[:_SHOWN])}{'...' * (len(known) > _SHOWN)}"
            self.problems.append(
                f"The graph has no {kind} label {texts[codes.index(UNKNOWN)]!r}. "
                f"{has if known else f'It has none at all. {remedy}'}."
            )
        return codes


def edge_values(graph: nuri.Graph) -> Any:
    """The weight of each slot. A v/e file's third column counts as weights if it is numbers."""
    if graph.edge_weights is not None:
        return graph.edge_weights
    try:
        numbers = np.array(graph.edge_label_names, dtype=np.float64)
    except ValueError:
        numbers = np.empty(0)
    if graph.edge_labels is None or not len(numbers) or not np.isfinite(numbers).all():
        raise nuri.InputError(
            "--score edge-weight needs edge weights, and the graph has none. Add a column of "
            "them, or name one with --edge-weight-column."
        )
    graph.require_single_edge_labels()
    return numbers[graph.edge_labels]
