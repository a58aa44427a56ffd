"""The immutable graph that every computation searches."""

import bisect
import hashlib
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import attrs
import numpy as np

from .._base.errors import InputError, counted, did_you_mean
from .._base.packing import pack
from .._base.types import Array, frozen
from .._hooks.registry import registry, service
from .attributes import Attribute
from .columns import Columns
from .edge_rows import IN, OUT, EdgeRows, EdgeTable
from .indexing import index_of

T = TypeVar("T")

PER_SLOT = ("neighbors", "edge_labels", "edge_weights", "directions")


@attrs.frozen
class Origin:
    """How a graph was read: what was decided, and what was dropped."""

    source: str = ""
    format: str = ""
    self_loops: int = 0
    repeated_edges: int = 0
    notes: tuple[str, ...] = ()
    provenance: Mapping[str, Any] = attrs.field(factory=dict, eq=False, repr=False)  # `nuri info`
    account = property(lambda self: self.provenance)  # its released name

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
    """An immutable simple graph, with its vertices numbered from 0.

    Its members take and give those numbers. `name` and `number` translate them.

    Parameters
    ----------
    source, **options
        As for `read_graph`.

    Attributes
    ----------
    names
        Your own name for each vertex.
    offsets, neighbors
        The neighbours of v are `neighbors[offsets[v]:offsets[v + 1]]`, sorted, whichever way their
        edges point. A position in `neighbors` is a *slot*. All arrays are read-only.
    labels, weights
        An array by vertex, or None. A label is a position in `label_names`.
    edge_labels, edge_weights, directions
        An array by slot, or None. A direction is 1 for outwards, 2 for inwards and 3 for both.
    origin
        How it was read: its `source`, its `format` and the `remarks`. For a query in the
        notation, its `provenance` has the `text`, and the `edges` as they were written.

    Examples
    --------
    >>> graph = nuri.Graph([("ann", "bob"), ("bob", "cy")], labels=["x", "y", "x"])
    >>> bob = graph.number("bob")
    >>> graph.label(bob), sorted(map(graph.name, graph.adjacent[bob]))
    ('y', ['ann', 'cy'])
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
    absent_edges: tuple[tuple[int, int, str | None], ...]  # of a query: its ends, and any label
    _written_edges: tuple[Any, ...]  # of a query in the notation: each as it was written
    _ids: Sequence[Any] | None  # a file's ids, where it has names as well
    _label_conflict: tuple[int, int] | None  # a repeated edge whose labels differ
    _source_order: Array | None  # of a small graph: the vertices in the order of its source
    _renumbered: bool  # whether its source lists the vertices in another order
    _column_options: Mapping[
        str, str
    ]  # the options that chose its columns, for reading queries alike
    _indexes: dict[tuple[Any, Any], Any]  # by class and options
    _attributes: Mapping[str, Attribute]  # of vertices
    _table: EdgeTable | None  # None if edges have no attributes, or in an older converted graph
    _in_slots: Mapping[str, str]  # the attributes that are just `edge_labels` or `edge_weights`
    _filters: tuple[str, ...]  # the options that made it from a larger graph

    def __init__(self, source: object, **options: Any) -> None:
        vars(self).update(vars(registry().loader.graph(source, options)))
        vars(self).pop("_columns", None)  # which is the other object's

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Graph is immutable.")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in _STORED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_EMPTY, _indexes={})
        vars(self).update({name: frozen(value) for name, value in state.items()})
        if isinstance(self.names, np.ndarray):
            vars(self)["names"] = self.names.view(WholeNames)

    def __repr__(self) -> str:
        vertices = counted(self.vertex_count, "vertex", "vertices")
        edges = counted(self.edge_count, "directed edge" if self.directed else "edge")
        return f"<Graph: {vertices}, {edges}>"

    @property
    def vertex_count(self) -> int:
        """How many vertices there are."""
        return len(self.offsets) - 1

    @cached_property
    def edge_count(self) -> int:
        """How many edges there are. With direction, a mutual pair is two."""
        if self.directions is None:
            return len(self.neighbors) // 2
        return int(np.count_nonzero(self.directions & OUT))

    @property
    def directed(self) -> bool:
        """Whether it was read with direction."""
        return self.directions is not None

    @cached_property
    def vertices(self) -> Array:
        """The numbers of the vertices: all, but for those that `--disjoint` has taken away."""
        return frozen(np.arange(self.vertex_count, dtype=np.int32))

    @cached_property
    def degrees(self) -> Array:
        """The edges at each vertex, inwards and outwards. `--disjoint` does not change them."""
        ends = self.offsets
        if self.directions is not None:
            ends = ends + np.searchsorted(np.flatnonzero(self.directions == OUT | IN), ends)
        return frozen(np.diff(ends))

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
        """The vertex's label, or None if the graph has no labels."""
        return None if self.labels is None else self.label_names[int(self.labels[vertex])]

    def has_edge(self, source: int, target: int) -> bool:
        """Whether there is an edge from `source` to `target`."""
        if target not in self.adjacent[source]:
            return False
        return self.directions is None or bool(self.directions[self.slot(source, target)] & OUT)

    def edge_label(self, source: int, target: int) -> str | None:
        """The edge's label, or None. If edges have several, use `relations`."""
        if self.edge_labels is None:
            return None
        self.require_single_edge_labels()
        return self.edge_label_names[int(self.edge_labels[self.slot(source, target)])]

    def edge_weight(self, source: int, target: int) -> float:
        """The edge's weight; 1 where the graph has none."""
        if self.edge_weights is None:
            return 1.0
        return float(self.edge_weights.item(self.slot(source, target)))

    @property
    def multi_relational(self) -> bool:
        """Whether some edge has several labels."""
        return self._label_conflict is not None

    def relations(self, source: int, target: int) -> tuple[str, ...]:
        """All the labels of the edge from `source` to `target`; none if there is no such edge."""
        if self.edge_labels is None or not self.has_edge(source, target):
            return ()
        slot = self.slot(source, target)
        if not self.multi_relational:
            return (self.edge_label_names[self.edge_labels[slot]],)
        rows = self.edge_rows()
        assert rows.labels is not None
        codes = set(rows.labels[rows.at(slot)].tolist())
        return tuple(self.edge_label_names[code] for code in sorted(codes))

    def relation_weights(self, *labels: str) -> Array:
        """As `edge_weights`, but of only the rows with one of these labels; 0 if there is none.

        They are combined as the option `combine` said.

        Examples
        --------
        >>> rows = [(0, 1, {"label": "gap", "weight": 1}), (0, 1, {"label": "chem", "weight": 72})]
        >>> nuri.Graph(rows).relation_weights("gap").tolist()
        [1.0, 1.0]
        """
        weights: Array = service("combining").weights_with(self, labels)
        return weights

    @property
    def attribute_names(self) -> tuple[str, ...]:
        """The names that `attribute` takes."""
        return tuple(self._columns.of_vertices)

    @property
    def edge_attribute_names(self) -> tuple[str, ...]:
        """The names that `edge_attribute` takes."""
        return self._columns.edge_names

    def attribute(self, name: str) -> Array:
        """A column of the source, as an array by vertex.

        A missing number is NaN, and a missing text is None. An unknown name raises `InputError`.

        Examples
        --------
        >>> nuri.Graph([("a", "b")], attributes={"age": {"a": 31, "b": 28}}).attribute("age")
        array([31, 28])
        """
        return self._columns.array("vertex", name)

    def edge_attribute(self, name: str, combine: str | None = None) -> Array:
        """A column of the source, as an array by slot.

        Parameters
        ----------
        name
            One of `edge_attribute_names`.
        combine
            What becomes of the several values of a repeated edge: "min", "max", "sum", "mean",
            "first" or "last". Without it, they raise `InputError`.

        Examples
        --------
        >>> graph = nuri.Graph([(0, 1, {"paid": 5}), (0, 1, {"paid": 7})])
        >>> int(graph.edge_attribute("paid", combine="sum")[graph.slot(0, 1)])
        12
        """
        return self._columns.array("edge", name, combine)

    def edge_rows(self) -> EdgeRows:
        """For each slot, the rows of the source that gave its edge."""
        return self._columns.rows()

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
                "labels, and this needs one. Choose with --keep-edges, or pass "
                "--ignore-edge-labels."
            )

    def index(self, index: str | type[Any], **options: Any) -> Any:
        """A vertex index, by name or class. It is built once for each graph and options."""
        return index_of(self, index, options)

    def slot(self, source: int, target: int) -> int:
        """The position in `neighbors` of the edge from `source` to `target`."""
        end = self.offsets.item(source + 1)
        slot = bisect.bisect_left(self.neighbors.data, target, self.offsets.item(source), end)
        if slot == end or self.neighbors.item(slot) != target:
            raise KeyError(f"vertices {source} and {target} are not adjacent")
        return slot

    @cached_property
    def _columns(self) -> Columns:
        return Columns(weakref.proxy(self))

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
    **dict.fromkeys(("_ids", "_label_conflict", "_source_order", "_table")),
    "label_names": (),
    "edge_label_names": (),
    "origin": Origin(),
    "_renumbered": False,
    **{
        "_column_options": {},
        "_attributes": {},
        "_in_slots": {},
        "_filters": (),
        "absent_edges": (),
        "_written_edges": (),
    },
}
_STORED = {*_EMPTY, *_CONTENT, "names", "degrees", "_indexes"}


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
