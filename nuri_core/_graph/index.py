"""Facts about each vertex, computed once for a graph and reused between searches."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from .._base.errors import NuriError
from .._base.options import values_of
from .._base.stopping import check_stop
from .._base.types import Array

if TYPE_CHECKING:
    from .graph import Graph


class VertexIndex:
    """Facts about each vertex, computed once for a graph and reused between searches.

    Subclass it, and define `initialize`, or else `fill` to do all the vertices at once. Its attrs
    fields are its options. A key starts with a vertex. The rest of it, and each value, is a number,
    a string or a tuple. An index that takes over half a second to build is kept on disk.

    Examples
    --------
    >>> class Reach(nuri.VertexIndex):
    ...     def initialize(self, vertex):
    ...         adjacent = self.graph.adjacent
    ...         self.put(vertex, len(set().union(*(adjacent[v] for v in adjacent[vertex]))))
    >>> nuri.Graph([(0, 1), (1, 2)]).index(Reach).get(0)
    2
    """

    version: ClassVar[int] = 1  # raise it when the values change, to retire copies on disk
    graph: "Graph"
    _values: dict[tuple[Any, ...], Any]
    _arrays: dict[tuple[Any, ...], Array]
    _depends: Mapping[str, str | None]  # digests of all but the graph that decides its values

    def __reduce__(self) -> tuple[Any, ...]:
        """For a cluster's workers. attrs would send a subclass's options, and not its values."""
        state = {**vars(self), **values_of(self)}
        return object.__new__, (type(self),), state, None, None, set_all

    def initialize(self, vertex: int) -> None:
        """Compute the values of one vertex, and `put` them."""
        raise NuriError(f"The index {type(self).__name__} must define initialize or fill.")

    def fill(self) -> None:
        """Compute the values of every vertex."""
        for vertex in range(self.graph.vertex_count):
            check_stop()
            self.initialize(vertex)

    def put(self, *key_and_value: Any, **named: Any) -> None:
        """`put(vertex, *rest, value)`."""
        *key, value = (*key_and_value, named["value"]) if named else key_and_value
        self._values[tuple(key)] = value

    def put_all(self, *rest: Any, values: Array) -> None:
        """`put(vertex, *rest, values[vertex])` for every vertex, from an array of numbers."""
        if values.shape != (self.graph.vertex_count,) or values.dtype.kind not in "biuf":
            raise NuriError(f"{type(self).__name__}.put_all needs one number for each vertex.")
        self._arrays[rest] = values

    def get(self, *key: Any) -> Any:
        """The value that was put under `(vertex, *rest)`, or None."""
        array = self._arrays.get(key[1:])
        return self._values.get(key) if array is None else array.item(key[0])

    def get_all(self, *rest: Any) -> Array:
        """The array that was given to `put_all`."""
        return self._arrays[rest]


def set_all(index: VertexIndex, attributes: Mapping[str, Any]) -> None:
    for name, value in attributes.items():
        object.__setattr__(index, name, value)  # a subclass may be frozen
