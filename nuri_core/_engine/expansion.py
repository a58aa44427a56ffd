"""What the engine and an expansion strategy say to each other."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import attrs

from .._base.packing import pack
from .._base.settings import Settings
from .._base.types import Found, Node, Plain, Score, clearly_exceeds
from .._graph.graph import Graph
from .definition import Definition


@attrs.frozen
class Search:
    """One question: a graph, a prepared computation and the general options.

    Examples
    --------
    >>> Search(nuri.Graph([(1, 2)]), computation=None, settings=None).graph.edge_count
    1
    """

    graph: Graph
    computation: Any
    settings: Settings

    @functools.cached_property
    def definition(self) -> Definition:
        """The computation's functions and attributes, as the protocol reads them."""
        return Definition.of(self.computation, is_prepared=True)


class Cutoff(NamedTuple):
    """A snapshot of the results so far, against which a strategy prunes.

    Examples
    --------
    >>> cutoff = Cutoff(k=1, ties=False, prune=True, kth=(5, "identity", None))
    >>> cutoff.accepts(5), cutoff.admits(6)
    (False, True)
    """

    k: int | None  # None when every result is wanted
    ties: bool
    prune: bool
    best: tuple[Found, ...] = ()  # the best k so far, worst first; left empty when k is huge
    kth: Found | None = None  # None until k results exist
    next_priority: Score = None  # of the best node that waits; for compiled strategies only

    def accepts(self, score: Score) -> bool:
        """Whether a result with this score would be kept."""
        kth = self.kth
        return kth is None or bool(score >= kth[0] if self.ties else score > kth[0])

    def admits(self, bound: Score) -> bool:
        """Whether a node with this bound is still worth expanding."""
        if bound is None or not self.prune or self.accepts(bound):
            return True
        # A tie must not be lost to a bound that was rounded down.
        return self.ties and self.kth is not None and not clearly_exceeds(self.kth[0], bound)


@attrs.define
class Step:
    """What came of expanding a node.

    A result is `(score, identity, state)`, and a child is `(priority, bound, state)`.

    Examples
    --------
    >>> Step(results=[(3, (0, 1, 2), None)], children=[(2, 2, "the rest")], work=100).candidates
    0
    """

    results: Sequence[Found] = ()
    children: Sequence[Node] = ()
    candidates: int = 0  # subgraphs or patterns created, pruned or not
    work: int = 0  # in the units of the budget
    keys: Sequence[Plain] = ()  # of new groups; the engine refuses one that comes twice
    notes: Mapping[str, str] | None = None  # sentences for the user, by topic; the first is kept


class Description(NamedTuple):
    """A result in the graph's terms.

    A field that is a dict of its vertices' names, in order, gives each vertex its key as a role.

    Examples
    --------
    >>> Description([4, 7], fields={"kind": "pair"}).edges is None
    True
    """

    vertices: Sequence[int]
    edges: Sequence[tuple[int, int]] | None = None  # None for all edges among the vertices
    fields: Mapping[str, Any] = {}  # further keys of its JSON form

    def listed(self, texts: Mapping[Any, str]) -> list[str]:
        """Its items in a table, from the text of each vertex by name. A subclass may add more."""
        return list(texts.values())


class Aggregate(Protocol):
    """Adds up the parts that steps give, where no result is known until all are in."""

    def add(self, part: Plain) -> None: ...

    def parts(self) -> Sequence[Plain]:
        """Some parts that add up to all so far, for a checkpoint."""

    def results(self) -> Sequence[Found]:
        """Called once, when the search is complete."""


class Expansion(ABC):
    """A strategy that turns one node into results and child nodes.

    A node is a tuple `(priority, bound, state)`, and a result `(score, identity, state)`.
    A bound of None is unknown. A priority of None puts the node before all others.

    Examples
    --------
    >>> class Hubs(Expansion):
    ...     def roots(self, cutoff):
    ...         return Step(children=[(0, None, v) for v in range(self.search.graph.vertex_count)])
    ...
    ...     def expand(self, node, cutoff, budget):
    ...         return Step([(int(self.search.graph.degrees[node[2]]), node[2], None)], work=1)
    ...
    ...     def describe(self, found):
    ...         return Description([found[1]])
    """

    compiled: ClassVar[bool] = False  # whether `expand` releases the GIL, so that threads help
    budget: ClassVar[int] = 1  # the work of one call; for a kernel, some 10 ms
    version: ClassVar[int] = 1  # of the encoding, for checkpoints
    first_dives: ClassVar[int] = 0  # budgets that its dives may spend before the search begins
    distinct: ClassVar[bool] = False  # whether it never gives one result twice
    calls_functions: ClassVar[bool] = False  # whether it runs a user's functions, compiled or not

    def __init__(self, search: Search) -> None:
        self.search = search

    @abstractmethod
    def roots(self, cutoff: Cutoff) -> Step:
        """The first nodes, and any results that come cheaply."""

    @abstractmethod
    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        """Search below `node`, and hand back the rest. A pure function of its arguments."""

    @abstractmethod
    def describe(self, found: Found) -> Description:
        """Say which subgraph a result is."""

    def for_counting(self) -> "Expansion":
        """The strategy for `--count`. If it is `distinct`, its results may be `many_results`."""
        return self

    def aggregate(self) -> Aggregate | None:
        """If there is one, the state of each result of a step is a part for it."""
        return None

    def reported_score(self, found: Found) -> Score:
        """What users see as the score, where results are ranked by something else."""
        return found[0]

    def dives(self, cutoff: Cutoff) -> Sequence[Node]:
        """Nodes to search depth first beside a long search, the first child first, for results."""
        return ()

    def dive_share(self, state: Any) -> float | None:
        """The search's work for each unit of the dive that led here, or None for the usual."""
        return None

    def dominated(self, state: Any, cutoff: Cutoff) -> bool:
        """Whether a node cannot win, whatever its bound. Disk queues ask before they write."""
        return False

    def encode(self, state: Any) -> Plain:
        """The state of a node or result as plain data, when it leaves the process."""
        return state

    def decode(self, data: Plain) -> Any:
        return data

    def weigh(self, state: Any) -> int:
        """About how many bytes a state holds in memory."""
        return 100 + len(pack(self.encode(state)))

    def factory(self) -> Callable[[Search], "Expansion"]:
        """What a cluster's worker calls to make its own instance. It is pickled."""
        return type(self)

    def save_plan(self) -> Plain:
        """What `roots` decided and nodes depend on, such as an ordering."""
        return None

    def load_plan(self, plan: Plain) -> None:
        """Called in place of `roots` when a search resumes, and on a cluster's workers."""
        return
