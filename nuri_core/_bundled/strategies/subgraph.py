"""What user functions are given: a subgraph, or a group of them."""

import contextvars
import functools
import itertools
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar, cast

from ..._base.errors import counted, listing
from ..._graph.graph import Graph

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
Edge: TypeAlias = tuple[int, int]
_serials = itertools.count()
_SHALLOW = 16  # so few vertices have too few ancestors to fill the stack
_depth_at_last_thread = contextvars.ContextVar("depth", default=sys.maxsize)


def fact(compute: F) -> F:
    """Decorate a function or method of a subgraph, so that each subgraph remembers its value.

    It may build on its own value for `s.parent`, which makes it cost one step and not `len(s)`. Do
    not change what it returns.

    Examples
    --------
    >>> @nuri.fact
    ... def degree_sum(s):
    ...     return int(s.graph.degrees[s.vertices[-1]]) + (degree_sum(s.parent) if s.parent else 0)
    >>> class Pair:
    ...     expansion, score = "vertex", staticmethod(degree_sum)
    ...
    ...     def relevant(self, s):
    ...         return len(s) == 2
    >>> nuri.discover([(1, 2), (2, 3), (3, 4)], Pair)[0].vertices
    [2, 3]
    """
    name = f"{compute.__qualname__} {next(_serials)}"

    def function(s: Any) -> Any:
        known = s.__dict__
        if name not in known:
            is_deep = len(known.get("vertices", ())) > _SHALLOW
            known[name] = _on_enough_stack(compute, s) if is_deep else compute(s)
        return known[name]

    def method(self: Any, s: Any) -> Any:
        known = s.__dict__
        if name not in known:
            is_deep = len(known.get("vertices", ())) > _SHALLOW
            known[name] = _on_enough_stack(compute, self, s) if is_deep else compute(self, s)
        return known[name]

    return cast(
        F, functools.wraps(compute)(method if compute.__code__.co_argcount > 1 else function)
    )


def _on_enough_stack(compute: Callable[..., Any], *arguments: Any) -> Any:
    """Go on in a new thread, which has a new stack, once this one is deep.

    Only the fact knows which ancestors it needs, and it might catch a RecursionError.
    """
    try:
        sys._getframe(min(sys.getrecursionlimit() // 2, 500))
    except ValueError:
        return compute(*arguments)
    s = arguments[-1]
    depth = len(s.edges if isinstance(s, EdgeSet) else s.vertices)
    if depth >= _depth_at_last_thread.get():  # it calls itself, and not for an ancestor
        return compute(*arguments)
    outcome: list[Any] = [None, None]

    def run() -> None:
        _depth_at_last_thread.set(depth)
        try:
            outcome[0] = compute(*arguments)
        except BaseException as error:
            outcome[1] = error

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True)
    thread.start()
    thread.join()
    if outcome[1] is not None:
        raise outcome[1]
    return outcome[0]


def ancestors_without(name: str, s: Any) -> list[Any]:
    """Those that have yet to work out this attribute. Oldest first, none of them recurses."""
    lacking = []
    while (s := getattr(s, "parent", None)) is not None and name not in vars(s):
        lacking.append(s)
    return lacking[::-1]


class kept(Generic[T]):
    """`cached_property` without its lock, which before Python 3.12 costs more than most facts."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self._name = compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: object = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        try:
            value = self._compute(instance)
        except RecursionError:  # it builds on its parent's, and that on many more
            for ancestor in ancestors_without(self._name, instance):
                setattr(ancestor, self._name, self._compute(ancestor))
            value = self._compute(instance)
        setattr(instance, self._name, value)
        return value


class Subgraph:
    """A connected subgraph, as your functions are given it. You never make one.

    It holds the graph's vertex numbers, and supports `len`, `in` and iteration.

    Attributes
    ----------
    graph
        The whole `Graph`.
    vertices
        Its vertices, in the order in which they were added.
    parent
        The subgraph that it grew from, or None for a seed.

    Examples
    --------
    >>> class Enclosed:
    ...     expansion = "vertex"
    ...
    ...     def relevant(self, s):
    ...         return len(s) == 3
    ...
    ...     def score(self, s):
    ...         return s.edge_count - len(s.neighbors)
    >>> nuri.discover([(1, 2), (2, 3), (1, 3), (3, 4), (4, 5)], Enclosed)[0].vertices
    [1, 2, 3]
    """

    graph: ClassVar[Graph]  # each search has its own subclass

    def __init__(self, parent: "Subgraph | None", vertices: tuple[int, ...]) -> None:
        self.parent = parent
        self.vertices = vertices  # vertex numbers, in the order in which they were added

    def __len__(self) -> int:
        return len(self.vertices)

    def __iter__(self) -> Iterator[int]:
        return iter(self.vertices)

    def __contains__(self, vertex: int) -> bool:
        return vertex in self.vertices

    def __repr__(self) -> str:
        return f"the subgraph of vertices {listing(map(self.graph.name, self.vertices), 20)}"

    def degree(self, vertex: int) -> int:
        """How many neighbours the vertex has in it."""
        return len(self.graph.adjacent[vertex].intersection(self.vertices))

    @kept
    def edges(self) -> tuple[Edge, ...]:
        """Its edges: under `vertex`, all those among its vertices."""
        return tuple(self.graph.edges_among(self.vertices))

    @kept
    def edge_count(self) -> int:
        """How many edges it has."""
        if self.parent is None or self.graph.directions is not None:
            return len(self.edges)
        added = self.graph.adjacent[self.vertices[-1]].intersection(self.vertices)
        return self.parent.edge_count + len(added)

    @kept
    def weight(self) -> float:
        """The sum of its vertices' weights, each 1 where the graph has none."""
        weights = self.graph.weights
        if weights is None:
            return float(len(self.vertices))
        before = 0.0 if self.parent is None else self.parent.weight
        return float(before + sum(map(weights.item, self._added())))

    @kept
    def edge_weight(self) -> float:
        """The sum of its edges' weights, each 1 where the graph has none."""
        return sum(self.graph.edge_weight(*edge) for edge in self.edges)

    @kept
    def neighbors(self) -> frozenset[int]:
        """The vertices outside it that are adjacent to any of its own."""
        before = frozenset() if self.parent is None else self.parent.neighbors
        around = [self.graph.adjacent[vertex] for vertex in self._added()]
        return before.union(*around).difference(self.vertices)

    @kept
    def common_neighbors(self) -> frozenset[int]:
        """The vertices that are adjacent to all of its own."""
        adjacent = self.graph.adjacent
        before = adjacent[self.vertices[0]] if self.parent is None else self.parent.common_neighbors
        return before & adjacent[self.vertices[-1]]

    def _added(self) -> tuple[int, ...]:
        return self.vertices[0 if self.parent is None else len(self.parent.vertices) :]


class EdgeSet(Subgraph):
    """A subgraph that holds only the edges that were added to it."""

    parent: "EdgeSet | None"

    def __init__(
        self, parent: "EdgeSet | None", vertices: tuple[int, ...], edges: tuple[Edge, ...]
    ) -> None:
        self.parent = parent
        self.vertices = vertices
        self.edges = edges

    def __repr__(self) -> str:
        name = self.graph.name
        edges = listing((f"{name(u)}-{name(v)}" for u, v in self.edges), 20)
        return f"the subgraph of edges {edges}" if self.edges else super().__repr__()

    def degree(self, vertex: int) -> int:
        """How many neighbours its own edges give the vertex."""
        return len({u if v == vertex else v for u, v in self.edges if vertex in (u, v)})

    @kept
    def edge_count(self) -> int:
        return len(self.edges)

    @kept
    def edge_weight(self) -> float:
        before = 0.0 if self.parent is None else self.parent.edge_weight
        return before + self.graph.edge_weight(*self.edges[-1]) if self.edges else 0.0


class Group:
    """All the subgraphs that share a key. If a computation has `key`, groups are what it ranks.

    It supports `len` and iteration. A subgraph's key must determine its parent's key.

    Attributes
    ----------
    key
        What `key(s)` gave for each of them.
    subgraphs
        A list of them.

    Examples
    --------
    >>> class BySize:
    ...     expansion = "vertex"
    ...
    ...     def key(self, s):
    ...         return len(s)
    ...
    ...     def relevant(self, group):
    ...         return True
    ...
    ...     def score(self, group):
    ...         return len(group)
    >>> [(x.key, x.score) for x in nuri.discover([(1, 2), (2, 3)], BySize, all=True)]
    [(1, 3), (2, 2), (3, 1)]
    """

    def __init__(self, key: Any, subgraphs: Sequence[Any]) -> None:
        self.key = key
        self.subgraphs = subgraphs

    def __len__(self) -> int:
        return len(self.subgraphs)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.subgraphs)

    def __repr__(self) -> str:
        return f"the group with key {self.key!r} ({counted(len(self), 'subgraph')})"

    @property
    def graph(self) -> Graph:
        """The whole graph."""
        return self.subgraphs[0].graph  # type: ignore[no-any-return]

    @kept
    def support(self) -> int:
        """The fewest distinct vertices at any one position: under `pattern`, minimum-image."""
        return min(len(set(image)) for image in zip(*(s.vertices for s in self), strict=False))
