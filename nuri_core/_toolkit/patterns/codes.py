"""DFS codes (Yan and Han's gSpan), which name each connected labelled pattern exactly once."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

# (start, end, start's label, edge label, end's label). Vertices count up as they are reached.
# Two vertices may have several edges. With direction, an edge's label is twice its own, plus 1 if
# it points from the later vertex to the earlier.
CodeEdge: TypeAlias = tuple[int, int, int, int, int]
Code: TypeAlias = tuple[CodeEdge, ...]

_Mapping: TypeAlias = tuple[int, ...]
_Around: TypeAlias = dict[int, tuple[int, ...]]  # by neighbour, the labels of the edges, sorted
_Rank: TypeAlias = tuple[int, int, int, int]  # of an edge, in the order of codes


def code_labels(code: Code) -> list[int]:
    """The label of each of the pattern's vertices.

    Examples
    --------
    >>> code_labels(((0, 1, 0, 0, 1), (0, 2, 0, 0, 1)))
    [0, 1, 1]
    """
    return [code[0][2], *(edge[4] for edge in code if edge[1] > edge[0])]


def code_edges(code: Code, directed: bool) -> list[tuple[int, int]]:
    """Pairs of the pattern's vertices: with direction, source and target.

    Examples
    --------
    >>> code_edges(((0, 1, 0, 0, 1), (0, 2, 0, 1, 1)), directed=True)
    [(0, 1), (2, 0)]
    """
    if not directed:
        return [(start, end) for start, end, *_ in code]
    return [(a, b) if (a < b) != label & 1 else (b, a) for a, b, _, label, _ in code]


def rightmost_path(code: Code) -> list[int]:
    """The vertices from the first to the last reached. Only they may gain an edge.

    Examples
    --------
    >>> rightmost_path(((0, 1, 0, 0, 1), (0, 2, 0, 0, 1)))
    [0, 2]
    """
    path = [0]
    for start, end, *_ in code:
        if end > start:
            path[path.index(start) + 1 :] = [end]
    return path


def orbits_if_minimal(code: Code, directed: bool = False) -> list[int] | None:
    """None unless `code` is its pattern's least; else, each vertex's least symmetric equal.

    Examples
    --------
    >>> orbits_if_minimal(((0, 1, 0, 0, 1), (0, 2, 0, 0, 1)))
    [0, 1, 1]
    """
    labels = code_labels(code)
    if min(labels) < labels[0]:
        return None
    # Only the order of labels matters, so patterns of one shape share the work.
    rank = {label: place for place, label in enumerate(sorted(set(labels)))}
    orbits = _orbits_of(tuple([(x, y, rank[a], e, rank[b]) for x, y, a, e, b in code]), directed)
    return orbits and list(orbits)


@functools.lru_cache(1 << 14)
def _orbits_of(code: Code, directed: bool) -> list[int] | None:
    walks = _Walks(code, code_labels(code), directed)
    try:
        walks.compare_all()
    except _SmallerCode:
        return None
    return _orbits([*walks.symmetries, walks.twins])


class _SmallerCode(Exception):
    pass


class _Walks:
    """The depth-first walks of a pattern, each followed for as long as it spells the same code.

    One that spells all of it is a symmetry. As in nauty, a step is skipped if a known symmetry
    turns it into one that was tried, so the time does not grow with the number of symmetries.
    """

    def __init__(self, code: Code, labels: list[int], directed: bool) -> None:
        self._labels = labels
        self._around: list[_Around] = [{} for _ in labels]
        for start, end, _, edge_label, _ in code:
            early, late = sorted((start, end))
            for u, v, label in ((early, late, edge_label), (late, early, edge_label ^ directed)):
                self._around[u][v] = tuple(sorted((*self._around[u].get(v, ()), label)))
        most = max(len(each) for around in self._around for each in around.values())
        # For each edge: its rank; the vertices that a walk could go back to, each with how many
        # of those edges it has taken; and the vertices that it could go on from.
        self._steps: list[tuple[_Rank, list[tuple[int, int]], list[int]]] = []
        path, taken = [0], dict[int, int]()
        for start, end, _, edge_label, end_label in code:
            backs = [(x, taken.get(x, 0)) for x in path[:-1] if taken.get(x, 0) < most]
            if end > start:
                fork = path.index(start)
                self._steps.append(((1, -start, edge_label, end_label), backs, path[fork:]))
                path[fork + 1 :], taken = [end], {start: 1}
            else:
                self._steps.append(((0, end, edge_label, 0), backs, []))
                taken[end] = taken.get(end, 0) + 1
        self.twins = _earlier_twins(labels, self._around)
        self.symmetries: list[_Mapping] = []

    def compare_all(self) -> None:
        """Try each departure from the code's own walk, the latest first."""
        labels, own = self._labels, tuple(range(len(self._labels)))
        position = 0
        forks: list[tuple[int, _Mapping, list[int]]] = []
        ends: list[int] | None = [v for v in own if labels[v] == labels[0] and self.twins[v] < 0]
        while ends is not None:
            forks.append((position, own[: len(forks)], ends))
            position, ends = self._next_vertices(position, own[: len(forks)])
        for position, mapping, ends in reversed(forks):
            tried = [len(mapping)]
            for end in ends if len(ends) > 1 else ():
                if not self._is_like(end, tried, mapping):
                    self._follow(position, (*mapping, end))
                    tried.append(end)

    def _follow(self, position: int, mapping: _Mapping) -> bool:
        """Whether this walk ends in a symmetry."""
        position, ends = self._next_vertices(position, mapping)
        while ends and len(ends) == 1:
            mapping = (*mapping, *ends)
            position, ends = self._next_vertices(position, mapping)
        if ends is None:
            self.symmetries.append(mapping)
            return True
        if ends:  # a vertex stays put if it can, so that symmetries move few, and prune much
            ends.sort(key=lambda end: (end != len(mapping), end))
        tried: list[int] = []
        for end in ends:
            if not self._is_like(end, tried, mapping):
                if self._follow(position, (*mapping, end)):
                    return True
                tried.append(end)
        return False

    def _next_vertices(self, position: int, mapping: _Mapping) -> tuple[int, list[int] | None]:
        """Pass the backward edges. Returns the position after the next forward one, and the
        vertices that spell it; None at the code's end."""
        around, labels, twins = self._around, self._labels, self.twins
        while position < len(self._steps):
            own, backs, starts = self._steps[position]
            position, last, spelt = position + 1, mapping[-1], False
            for x, taken in backs:
                if len(edges := around[mapping[x]].get(last, ())) > taken:
                    if (rank := (0, x, edges[taken], 0)) < own:
                        raise _SmallerCode
                    spelt |= rank == own
            if not spelt:
                ends = []
                for start in starts:
                    for end, edges in around[mapping[start]].items():
                        # Taking twins in order is the quickest way to skip a star's leaves.
                        if end not in mapping and (twins[end] < 0 or twins[end] in mapping):
                            if (rank := (1, -start, edges[0], labels[end])) < own:
                                raise _SmallerCode
                            if rank == own:
                                ends.append(end)
                return position, ends
        return position, None

    def _is_like(self, vertex: int, tried: list[int], fixed: _Mapping) -> bool:
        if vertex in tried or not (tried and self.symmetries):
            return vertex in tried
        usable = [x for x in self.symmetries if all(x[v] == v for v in fixed)]
        least = _orbits(usable) if usable else range(len(self._labels))
        return any(least[vertex] == least[other] for other in tried)


def _earlier_twins(labels: Sequence[int], around: Sequence[_Around]) -> list[int]:
    """For each vertex, the latest earlier one that it can be swapped with, or -1."""
    twins = [-1] * len(labels)
    alike: dict[tuple[int, int], list[int]] = {}
    for v, beside in enumerate(around):
        earlier = alike.setdefault((labels[v], len(beside)), [])
        for u in earlier:
            for w, edges in around[u].items():
                if beside.get(u if w == v else w) != edges:
                    break
            else:
                twins[v] = u
        earlier.append(v)
    return twins


def _orbits(symmetries: Sequence[Sequence[int]]) -> list[int]:
    least = list(range(len(symmetries[0])))
    for symmetry in symmetries:
        for vertex, image in enumerate(symmetry):
            if image >= 0 and least[vertex] != least[image]:
                low, high = sorted((least[vertex], least[image]))
                least = [low if each == high else each for each in least]
    return least
