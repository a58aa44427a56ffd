"""DFS codes (Yan and Han's gSpan), which name each connected labelled pattern exactly once."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

# (start, end, start's label, edge label, end's label). Vertices count up as they are reached.
CodeEdge: TypeAlias = tuple[int, int, int, int, int]
Code: TypeAlias = tuple[CodeEdge, ...]

_Mapping: TypeAlias = tuple[int, ...]


def code_labels(code: Code) -> list[int]:
    """The label of each of the pattern's vertices."""
    return [code[0][2], *(edge[4] for edge in code if edge[1] > edge[0])]


def rightmost_path(code: Code) -> list[int]:
    """The vertices from the first to the last reached. Only they may gain an edge."""
    path = [0]
    for start, end, *_ in code:
        if end > start:
            path[path.index(start) + 1 :] = [end]
    return path


def orbits_if_minimal(code: Code) -> list[int] | None:
    """None unless `code` is its pattern's least; else, each vertex's least symmetric equal."""
    labels = code_labels(code)
    if min(labels) < labels[0]:
        return None
    around: list[dict[int, int]] = [{} for _ in labels]
    for start, end, _, edge_label, _ in code:
        around[start][end] = around[end][start] = edge_label
    twins = _earlier_twins(labels, around)
    mappings: list[_Mapping] = [
        (vertex,) for vertex, label in enumerate(labels) if label == labels[0] and twins[vertex] < 0
    ]
    path, joined = [0], set[tuple[int, int]]()
    for start, end, _, edge_label, end_label in code:
        forward = end > start
        own = (1, -start, edge_label, end_label) if forward else (0, end, edge_label, 0)
        backs = [vertex for vertex in path[:-2] if (path[-1], vertex) not in joined]
        starts = path[path.index(start) :] if forward else []
        matching = []
        for mapping in mappings:
            for rank, grown in _continuations(mapping, backs, starts, labels, around, twins):
                if rank < own:
                    return None
                if rank == own:
                    matching.append(grown)
        mappings = matching
        joined.add((start, end))
        if forward:
            path[path.index(start) + 1 :] = [end]
    return _orbits(mappings, twins)


def _continuations(
    mapping: _Mapping,
    backs: Sequence[int],
    starts: Sequence[int],
    labels: Sequence[int],
    around: Sequence[dict[int, int]],
    twins: Sequence[int],
) -> Iterator[tuple[tuple[int, int, int, int], _Mapping]]:
    """Each edge that another walk of the pattern could take next, with its rank."""
    for vertex in backs:
        if mapping[vertex] in around[mapping[-1]]:
            yield (0, vertex, around[mapping[-1]][mapping[vertex]], 0), mapping
    for start in starts:
        for end, edge_label in around[mapping[start]].items():
            # Twins are taken in order, or a star of n leaves would have n! walks.
            if end not in mapping and (twins[end] < 0 or twins[end] in mapping):
                yield (1, -start, edge_label, labels[end]), (*mapping, end)


def _earlier_twins(labels: Sequence[int], around: Sequence[dict[int, int]]) -> list[int]:
    """For each vertex, the latest earlier one that it can be swapped with, or -1."""
    twins = [-1] * len(labels)
    for v, beside_v in enumerate(around):
        for u, beside_u in enumerate(around[:v]):
            alike = labels[u] == labels[v] and len(beside_u) == len(beside_v)
            if alike and all(w == v or beside_v.get(w) == beside_u[w] for w in beside_u):
                twins[v] = u
    return twins


def _orbits(symmetries: Sequence[_Mapping], twins: Sequence[int]) -> list[int]:
    least = list(range(len(twins)))
    for symmetry in (*symmetries, twins):
        for vertex, image in enumerate(symmetry):
            if image >= 0 and least[vertex] != least[image]:
                low, high = sorted((least[vertex], least[image]))
                least = [low if each == high else each for each in least]
    return least
