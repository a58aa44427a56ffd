"""What a search returns."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, overload

import attrs

from .._base.errors import NuriError, counted, listing
from .._base.text import plain, printable, score_text
from .._base.types import Score
from .._graph.graph import Graph
from .._hooks.registry import service
from .expansion import Description


@attrs.frozen
class Stats:
    candidates: int
    spilled: int
    load_seconds: float
    compile_seconds: float
    search_seconds: float
    expansion: str = ""  # the strategy that ended the search


class ShownColumns(dict[str, list[Any]]):
    """The values of `--show`. A computation's own key of the same name is a plain dict."""


class Result:
    """One subgraph or pattern that a search found.

    Each key of its JSON form is an attribute, so a match also has `mapping`, and a pattern
    `support`.

    Attributes
    ----------
    rank
        Its place among the results, from 1.
    score
        What it was ranked by.

    Examples
    --------
    >>> match = nuri.discover([("x", "y")], "iso", query="a:A - b", labels={"x": "B", "y": "A"})[0]
    >>> match.rank, match.vertices, match.mapping
    (1, ['y', 'x'], {'a': 'y', 'b': 'x'})
    """

    def __init__(
        self,
        rank: int,
        score: Score,
        graph: Graph,
        description: Description | Callable[[], Description],
    ) -> None:
        self.rank = rank
        self.score = score
        self._graph = graph
        if isinstance(description, Description):
            self._description = description
        else:
            self._describe = description

    @functools.cached_property
    def _description(self) -> Description:
        return self._describe()

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self.rank, self.score, self._graph, self._description)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._description.fields:
            raise AttributeError(f"This result has no {name!r}.")
        return self._description.fields[name]

    def __repr__(self) -> str:
        return f"<Result {self.rank}: score {self.score}, {self._summary()}>"

    @property
    def vertices(self) -> list[Any]:
        """The user's own names."""
        return list(map(self._graph.name, self._description.vertices))

    @property
    def edges(self) -> list[tuple[Any, Any]]:
        """Pairs of names; for a pattern, pairs of positions in `labels`."""
        if "edges" in self._description.fields:
            return list(self._description.fields["edges"])
        return [(self._graph.name(u), self._graph.name(v)) for u, v in self.edge_numbers]

    @property
    def vertex_numbers(self) -> list[int]:
        """The graph's numbers for `vertices`."""
        return list(map(int, self._description.vertices))

    @property
    def edge_numbers(self) -> list[tuple[int, int]]:
        """The subgraph's edges, as pairs of the graph's vertex numbers."""
        edges = self._description.edges
        return self._graph.edges_among(self.vertex_numbers) if edges is None else list(edges)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return plain(self._row())  # type: ignore[no-any-return]

    def to_networkx(self) -> Any:
        """The subgraph, with any `label` and `weight` of its vertices and edges."""
        return service("exporting").to_networkx(self)

    def attribute_texts(self) -> tuple[list[str], list[str]]:
        """What `--show` added, as text like `age 31, team red`: by vertex, and by edge."""
        return service("showing").as_texts(shown) if (shown := self._shown()) else ([], [])

    def _roles(self) -> list[Any]:
        mappings = (x for x in self._description.fields.values() if type(x) is dict)
        return next((list(x) for x in mappings if list(x.values()) == self.vertices), [])

    def _shown(self) -> dict[str, ShownColumns]:
        return {key: x for key, x in self._description.fields.items() if type(x) is ShownColumns}

    def _row(self) -> dict[str, Any]:
        row = {"rank": self.rank, "score": self.score, "vertices": self.vertices}
        if self._description.edges is not None:
            row["edges"] = self.edges
        return {**row, **self._description.fields}

    def _summary(self) -> str:
        return printable(self._description.fields.get("pattern") or listing(self.vertices))


@attrs.frozen(eq=False, repr=False, kw_only=True)
class Results(Sequence[Result]):
    """A sequence of the `Result` objects of one search, best first, and how far they are proven.

    Attributes
    ----------
    status
        "complete" if they are proven, or else "time_limit" or "interrupted".
    bound
        For a stopped search, the best score that an unseen result could have, if that is known.
    notes
        What was dropped or decided, as sentences.
    stats
        The effort: `candidates`, `search_seconds` and more.
    computation, graph, options
        The question that was asked.
    timeline
        How the search went, as (seconds, best score, bound).

    Examples
    --------
    >>> found = nuri.discover([(1, 2), (2, 3), (1, 3), (3, 4)], "clique", all=True)
    >>> found
    <Results of clique: 2 results, complete, scores 3, 2>
    >>> found.to_dict()["results"][1]
    {'rank': 2, 'score': 2, 'vertices': [3, 4]}
    """

    computation: str
    options: Mapping[str, Any]  # the question: k and the like, and the computation's own
    graph: Graph
    status: str  # complete, time_limit or interrupted
    bound: Score  # of a stopped search: the best score that an unseen result could have
    stats: Stats
    notes: tuple[str, ...]
    timeline: tuple[tuple[float, Score, Score], ...]  # (seconds, best score, bound)
    lower_is_better: bool = False
    _results: Sequence[Result]
    _stopped_by: str | None = None
    _failure: NuriError | None = None
    _counts: Mapping[Score, int] | None = None  # under --count, by score
    _columns: Sequence[str] = ()  # the keys that the table shows in place of the vertices

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    @overload
    def __getitem__(self, position: int) -> Result: ...

    @overload
    def __getitem__(self, position: slice) -> Sequence[Result]: ...

    def __getitem__(self, position: int | slice) -> Result | Sequence[Result]:
        return self._results[position]

    def __repr__(self) -> str:
        more = f" and {len(self) - 10:,} more" if len(self) > 10 else ""
        scores = f", scores {listing(result.score for result in self[:10])}{more}" if self else ""
        proof = "complete" if self.status == "complete" else f"{self.status} (not proven)"
        return f"<Results of {self.computation}: {counted(len(self), 'result')}, {proof}{scores}>"

    def _repr_html_(self) -> str:
        return str(service("exporting").to_html(self))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "computation": self.computation,
            "status": self.status,
            "bound": plain(self.bound),
            "graph": {"vertices": self.graph.vertex_count, "edges": self.graph.edge_count},
            "results": [result.to_dict() for result in self],
            "stats": attrs.asdict(self.stats),
            "notes": list(self.notes),
        }

    def to_pandas(self) -> Any:
        """A data frame with one row for each result."""
        return service("exporting").to_pandas(self)


def verdict(results: Results) -> str:
    """How many results there are, and whether they are proven."""
    count = counted(len(results), "result")
    if results.status == "complete":
        return f"{count}, proven." if results else "No results: the search is complete."
    why = "The time limit was reached" if results.status == "time_limit" else "Interrupted"
    reach = "Better ones may exist."
    if results.bound is not None:
        way = "down" if results.lower_is_better else "up"
        reach = f"An unseen result could score {way} to {score_text(results.bound)}."
    return f"{why}: {count} so far, NOT proven. {reach}"
