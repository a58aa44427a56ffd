"""The immutable graph that every computation searches."""

import bisect
import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import attrs
import numpy as np

from .._errors import InputError, counted, did_you_mean
from .._packing import pack
from .._types import Array
from . import seams

T = TypeVar("T")

OUT, IN = 1, 2
PER_SLOT = ("neighbors", "edge_labels", "edge_weights", "directions")


@attrs.frozen
class Origin:
    """How a graph was read: what was decided, and what was dropped."""

    source: str = ""
    format: str = ""
    self_loops: int = 0
    repeated_edges: int = 0
    notes: tuple[str, ...] = ()
    account: Mapping[str, Any] = attrs.field(factory=dict, eq=False, repr=False)  # for `nuri info`

    @property
    def remarks(self) -> list[str]:
        """What was dropped and what was decided, as sentences."""
        changes = [f"dropped {counted(self.self_loops, 'self loop')}"] * bool(self.self_loops)
        if self.repeated_edges:
            changes.append(f"merged {counted(self.repeated_edges, 'repeated edge')}")
        return [f"Reading {' and '.join(changes)}."] * bool(changes) + list(self.notes)


class WholeNames(np.ndarray):
    """An array of names that gives out plain integers, as results do."""

    def __getitem__(self, position: Any) -> Any:
        item = super().__getitem__(position)
        return item.item() if isinstance(item, np.generic) else item

    def __iter__(self) -> Iterator[Any]:
        yield from self.tolist()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class PerVertex(dict[int, T]):
    """A table that fills itself, so that a search pays only for the vertices it visits."""

    def __init__(self, compute: Callable[[int], T]) -> None:
        self._compute = compute

    def __missing__(self, vertex: int) -> T:
        value = self[vertex] = self._compute(vertex)
        return value


class Graph:
    """A simple graph, with its vertices numbered from 0.

    `Graph(source, **options)` takes whatever `discover` does, with the options of `read_graph`.

    The neighbours of v are `neighbors[offsets[v]:offsets[v + 1]]`, sorted, whichever way their
    edges point. A position in `neighbors` is a *slot*. `edge_labels` and `edge_weights` hold,
    for each slot, the value of the edge from v to that neighbour. All arrays are read-only.
    """

    offsets: Array  # int64
    neighbors: Array  # int32
    names: Sequence[Any]  # the user's name for each vertex
    labels: Array | None  # int32 positions in label_names
    label_names: tuple[str, ...]
    weights: Array | None  # float64
    edge_labels: Array | None  # int32 positions in edge_label_names
    edge_label_names: tuple[str, ...]
    edge_weights: Array | None  # float64
    directions: Array | None  # uint8 for each slot: 1 outwards, 2 inwards, 3 both
    origin: Origin
    _ids: Sequence[Any] | None  # a file's ids, where it has names as well
    _label_conflict: tuple[int, int] | None  # a repeated edge whose labels differ
    _introduced: Array | None  # of a small graph: the vertices in the order of its source
    _renumbered: bool  # whether its source lists the vertices in another order
    _columns: Mapping[str, str]  # the options that chose its columns, for reading queries alike
    _indexes: dict[Hashable, Any]

    def __init__(self, source: object, **options: Any) -> None:
        vars(self).update(vars(seams.load(source, options)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Graph is immutable.")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in _STORED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_EMPTY, _indexes={})
        vars(self).update({name: _frozen(value) for name, value in state.items()})
        if isinstance(self.names, np.ndarray):
            vars(self)["names"] = self.names.view(WholeNames)

    def __repr__(self) -> str:
        vertices = counted(self.vertex_count, "vertex", "vertices")
        edges = counted(self.edge_count, "directed edge" if self.directed else "edge")
        return f"<Graph: {vertices}, {edges}>"

    @property
    def vertex_count(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def edge_count(self) -> int:
        if self.directions is None:
            return len(self.neighbors) // 2
        return int(np.count_nonzero(self.directions & OUT))

    @property
    def directed(self) -> bool:
        return self.directions is not None

    @cached_property
    def vertices(self) -> Array:
        """The numbers of the vertices: all, but for those that `--disjoint` has taken away."""
        return _frozen(np.arange(self.vertex_count, dtype=np.int32))

    @cached_property
    def degrees(self) -> Array:
        """The edges at each vertex, inwards and outwards. `--disjoint` does not change them."""
        ends = self.offsets
        if self.directions is not None:
            ends = ends + np.searchsorted(np.flatnonzero(self.directions == OUT | IN), ends)
        return _frozen(np.diff(ends))

    @cached_property
    def adjacent(self) -> dict[int, frozenset[int]]:
        """`adjacent[v]` is the set of v's neighbours, for plain-Python user functions."""
        offsets, neighbors = self.offsets, self.neighbors
        return PerVertex(lambda v: frozenset(neighbors[offsets[v] : offsets[v + 1]].tolist()))

    def name(self, vertex: int) -> Any:
        """The user's name for a vertex."""
        names = self.names
        return names.item(vertex) if isinstance(names, np.ndarray) else names[vertex]

    def number(self, name: object) -> int:
        """The vertex with this name or id. Text that spells it will do, as on a command line."""
        for names in (self.names, self._ids):
            if names is not None and (vertex := _position(names, name)) is not None:
                return vertex
        texts = [] if isinstance(self.names, np.ndarray) else map(str, self.names[:100_000])
        raise InputError(f"The graph has no vertex {name!r}.{did_you_mean(str(name), texts)}")

    def label(self, vertex: int) -> str | None:
        return None if self.labels is None else self.label_names[int(self.labels[vertex])]

    def has_edge(self, source: int, target: int) -> bool:
        """Whether there is an edge from `source` to `target`."""
        if target not in self.adjacent[source]:
            return False
        return self.directions is None or bool(self.directions[self.slot(source, target)] & OUT)

    def edge_label(self, source: int, target: int) -> str | None:
        if self.edge_labels is None:
            return None
        self.require_single_edge_labels()
        return self.edge_label_names[int(self.edge_labels[self.slot(source, target)])]

    def edge_weight(self, source: int, target: int) -> float:
        """The edge's weight; 1 where the graph has none."""
        if self.edge_weights is None:
            return 1.0
        return float(self.edge_weights.item(self.slot(source, target)))

    def edges_among(self, vertices: Iterable[int]) -> list[tuple[int, int]]:
        """The edges with both ends in `vertices`: (source, target), or the lower end first."""
        chosen = set(vertices)
        pairs = [(u, v) for u in sorted(chosen) for v in sorted(self.adjacent[u] & chosen)]
        if self.directed:
            return [pair for pair in pairs if self.has_edge(*pair)]
        return [(u, v) for u, v in pairs if u < v]

    def slot_owners(self) -> Array:
        """For each slot, the vertex whose neighbour it holds."""
        return np.repeat(np.arange(self.vertex_count, dtype=np.int32), np.diff(self.offsets))

    def require_single_edge_labels(self) -> None:
        """Refuse a graph in which a repeated edge had two labels. Call it before using them."""
        if self._label_conflict is not None:
            u, v = map(self.name, self._label_conflict)
            raise InputError(
                f"The edge between {u!r} and {v!r} is given more than once, with different "
                "labels. Keep one of them, or pass --ignore-edge-labels."
            )

    def index(self, index: str | type[Any], **options: Any) -> Any:
        """A vertex index, by name or class. It is built once for each graph and options."""
        return seams.index(self, index, options)

    def slot(self, source: int, target: int) -> int:
        """The position in `neighbors` of the edge from `source` to `target`."""
        end = self.offsets.item(source + 1)
        slot = bisect.bisect_left(self.neighbors.data, target, self.offsets.item(source), end)
        if slot == end or self.neighbors.item(slot) != target:
            raise KeyError(f"vertices {source} and {target} are not adjacent")
        return slot

    @cached_property
    def _fingerprint(self) -> str:
        """A digest of the content. Checkpoints hold it, so what goes into it must not change."""
        digest = hashlib.sha256()
        for name in _CONTENT:
            array = getattr(self, name)
            digest.update(pack((name, None if array is None else len(array))))
            if array is not None:
                digest.update(array)
        names: Any = self.names
        if isinstance(names, np.ndarray):
            digest.update(names.data)
        else:  # other objects have no stable text
            digest.update(pack([name if isinstance(name, int | str) else None for name in names]))
        digest.update(pack((self.label_names, self.edge_label_names)))
        return digest.hexdigest()


_CONTENT = (
    *("offsets", "neighbors", "labels", "weights"),
    *("edge_labels", "edge_weights", "directions", "vertices"),
)
_EMPTY: dict[str, Any] = {
    **dict.fromkeys(("labels", "weights", "edge_labels", "edge_weights", "directions")),
    **dict.fromkeys(("_ids", "_label_conflict", "_introduced")),
    "label_names": (),
    "edge_label_names": (),
    "origin": Origin(),
    "_renumbered": False,
    "_columns": {},
}
_STORED = {*_EMPTY, *_CONTENT, "names", "degrees", "_indexes"}


def assemble(**parts: Any) -> Graph:
    """A graph from arrays that are already in their final form."""
    graph = Graph.__new__(Graph)
    graph.__setstate__(parts)
    return graph


def altered(graph: Graph, **parts: Any) -> Graph:
    """A copy with some parts replaced, and none of the original's indexes."""
    return assemble(**{**graph.__getstate__(), "_indexes": {}, **parts})


def without_edge_labels(graph: Graph) -> Graph:
    return altered(graph, edge_labels=None, edge_label_names=(), _label_conflict=None)


def without_vertices(graph: Graph, taken: Sequence[int]) -> Graph:
    """The graph less some vertices. Numbers, degrees and weights stay as they were."""
    left = np.ones(graph.vertex_count, dtype=np.bool_)
    left[list(taken)] = False
    kept = np.repeat(left, np.diff(graph.offsets)) & left[graph.neighbors]
    per_slot = {
        name: getattr(graph, name)[kept] for name in PER_SLOT if getattr(graph, name) is not None
    }
    return altered(
        graph,
        offsets=graph.offsets - np.searchsorted(np.flatnonzero(~kept), graph.offsets),
        vertices=graph.vertices[left[graph.vertices]],
        degrees=graph.degrees,
        **per_slot,
    )


def _frozen(value: T) -> T:
    """Arrays of one layout and writability, so that each kernel compiles once."""
    if not isinstance(value, np.ndarray):
        return value
    array: Any = np.require(value, requirements=["C", "A", "E"]).view()
    array.flags.writeable = False
    return array  # type: ignore[no-any-return]


def _position(names: Any, name: object) -> int | None:
    if isinstance(names, np.ndarray):
        text = str(name)
        spells_number = text.removeprefix("-").isdecimal() and len(text) < 20
        if not spells_number or str(int(text)) != text:
            return None
        matches = np.flatnonzero(names == int(text))
        return int(matches[0]) if len(matches) else None
    if name in names:
        return int(names.index(name))
    return next((v for v, each in enumerate(names) if str(each) == str(name)), None)
