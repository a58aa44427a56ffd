"""What a class must have to be a computation."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class Computation(Protocol):
    """What a search is defined by. A class needs no base: it only has to have these members.

    It may also have any of the following functions. Each must depend only on its arguments, and on
    what `prepare` set.

    - `expandable(s, delta)`: whether the vertex or edge `delta` may be added to `s`.
    - `extensions(s)`: the only deltas that are worth asking about.
    - `score(s)`: what results are ranked by, as a number, a string, or a tuple of them.
    - `priority(s)`: a subgraph with a higher one is expanded first.
    - `bound(s)`: the best score that can grow from `s`.
    - `bound_with(s, v)`, `always_fits(s, v)`: further pruning, under `subset`.
    - `dominated(s, other)`: whether nothing that grows from `s` can rank with the result `other`.
    - `key(s)`: subgraphs with one key form a `Group`, which is then what is ranked.
    - `prepare(graph)`: called once before the search, on a copy of the computation.
    - `describe(s)`, `notes(graph, results)`: further keys for a result, and sentences for the user.

    Examples
    --------
    >>> class Pair:
    ...     expansion = "vertex"
    ...
    ...     def expandable(self, s, vertex):
    ...         return len(s) < 2
    ...
    ...     def relevant(self, s):
    ...         return len(s) == 2
    ...
    ...     def score(self, s):
    ...         return s.edge_weight
    >>> isinstance(Pair(), nuri.Computation)
    True
    >>> nuri.discover([("a", "b", 1), ("b", "c", 5)], Pair)[0].vertices
    ['b', 'c']
    """

    @property
    def expansion(self) -> str:
        """How subgraphs grow: `vertex`, `edge`, `subset`, `pattern`, or a plugin's strategy."""

    def relevant(self, s: Any, /) -> object:
        """Whether this subgraph, or this group of them, may be a result."""
