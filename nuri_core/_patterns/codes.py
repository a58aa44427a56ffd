"""DFS codes (Yan and Han's gSpan), which name each connected labelled pattern exactly once."""

from collections.abc import Sequence
from typing import TypeAlias

# (start, end, start's label, edge label, end's label). Vertices count up as they are reached.
CodeEdge: TypeAlias = tuple[int, int, int, int, int]
Code: TypeAlias = tuple[CodeEdge, ...]

_Mapping: TypeAlias = tuple[int, ...]
_Rank: TypeAlias = tuple[int, int, int, int]  # of an edge, in the order of codes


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
    walks = _Walks(code, labels)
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

    def __init__(self, code: Code, labels: list[int]) -> None:
        self._labels = labels
        self._around: list[dict[int, int]] = [{} for _ in labels]
        # For each edge: its rank, and the vertices that a walk could go back to, or on from.
        self._steps: list[tuple[_Rank, list[int], list[int]]] = []
        path = [0]
        for start, end, _, edge_label, end_label in code:
            backs = [vertex for vertex in path[:-2] if vertex not in self._around[path[-1]]]
            if end > start:
                fork = path.index(start)
                self._steps.append(((1, -start, edge_label, end_label), backs, path[fork:]))
                path[fork + 1 :] = [end]
            else:
                self._steps.append(((0, end, edge_label, 0), backs, []))
            self._around[start][end] = self._around[end][start] = edge_label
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
            position, last, spelt = position + 1, around[mapping[-1]], False
            for x in backs:
                if mapping[x] in last:
                    if (rank := (0, x, last[mapping[x]], 0)) < own:
                        raise _SmallerCode
                    spelt |= rank == own
            if not spelt:
                ends = []
                for start in starts:
                    for end, edge_label in around[mapping[start]].items():
                        # Taking twins in order is the quickest way to skip a star's leaves.
                        if end not in mapping and (twins[end] < 0 or twins[end] in mapping):
                            if (rank := (1, -start, edge_label, labels[end])) < own:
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


def _earlier_twins(labels: Sequence[int], around: Sequence[dict[int, int]]) -> list[int]:
    """For each vertex, the latest earlier one that it can be swapped with, or -1."""
    twins = [-1] * len(labels)
    alike: dict[tuple[int, int], list[int]] = {}
    for v, beside in enumerate(around):
        earlier = alike.setdefault((labels[v], len(beside)), [])
        for u in earlier:
            for w, edge_label in around[u].items():
                if w != v and beside.get(w) != edge_label:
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
