"""What a count returns."""

import json
from collections.abc import Mapping
from typing import Any

import attrs

from .._base.errors import counted
from .._base.text import plain
from .._base.types import Score
from .._graph.graph import Graph
from .results import Results, Stats


@attrs.frozen(eq=False, repr=False, kw_only=True)
class Tally:
    """How many results there are, as `count` returns it.

    Attributes
    ----------
    total
        The count, as an exact integer.
    by_score
        A dict of the count for each score, the best first. None if the results were not scored.
    status
        Unless it is "complete", the counts are only lower bounds.
    computation, graph, stats, notes
        As in `Results`.

    Examples
    --------
    >>> nuri.count([(1, 2), (2, 3), (3, 4)], "iso", query="a - b - c")
    <Tally of iso: 2, complete>
    """

    computation: str
    graph: Graph
    status: str  # complete, time_limit or interrupted
    total: int
    by_score: Mapping[Score, int] | None  # the best score first; None if they were not scored
    stats: Stats
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        least = "" if self.status == "complete" else "at least "
        return f"<Tally of {self.computation}: {least}{self.total:,}, {self.status}>"

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        by_score = self.by_score
        return {
            "computation": self.computation,
            "status": self.status,
            "graph": {"vertices": self.graph.vertex_count, "edges": self.graph.edge_count},
            "total": self.total,
            "by_score": by_score and {_key(score): n for score, n in by_score.items()},
            "stats": attrs.asdict(self.stats),
            "notes": list(self.notes),
        }


def tally_of(results: Results) -> Tally:
    counts = results._counts or {}
    return Tally(
        computation=results.computation,
        graph=results.graph,
        status=results.status,
        total=sum(counts.values()),
        by_score=None if None in counts else counts,
        stats=results.stats,
        notes=results.notes,
    )


def count_verdict(status: str, total: int, verb: str) -> str:
    """For a count or a stream."""
    if status == "complete":
        return f"{counted(total, 'result')} {verb}, and there are no others."
    why = "The time limit was reached" if status == "time_limit" else "Interrupted"
    return f"{why}: {counted(total, 'result')} {verb} so far. That is only a lower bound."


def _key(score: Score) -> str:
    return json.dumps(plain(score)) if isinstance(score, tuple) else str(score)
