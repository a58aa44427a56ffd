"""What a search has come to so far, and its report as `Results`."""

from collections.abc import Mapping

import attrs

from .._base.errors import NuriError
from .._base.settings import Settings, Trait, having
from .._base.stopping import Stopper
from .._base.types import Score
from .._engine.results import Results, Stats
from .._graph.graph import Graph
from .job import Job
from .parts import Parts
from .ranking import Ranking, reported


@attrs.define
class Outcome:
    job: Job
    stopper: Stopper
    parts: Parts  # which change if the search goes on compiled
    ranking: Ranking
    timeline: list[tuple[float, Score, Score]]
    proven: bool = False
    bound: Score = None
    counts: Mapping[Score, int] | None = None  # under --count, by score
    candidates: int = 0  # these two are of the rounds and runs that have ended
    spilled: int = 0
    notes: dict[str, str] = attrs.Factory(dict)  # by topic, so that each is said once
    failure: NuriError | None = None

    def fail(self, error: NuriError) -> None:
        self.failure = self.failure or error
        self.notes[str(error)] = str(error)
        self.stopper.stop("failure")

    def results(self) -> Results:
        job, stopper, definition = self.job, self.stopper, self.job.definition
        stopped_by = None if self.proven else stopper.reason
        status = "time_limit" if stopped_by == "time_limit" else "interrupted"
        queries = [x.origin for x in definition.values.values() if isinstance(x, Graph)]
        on_queries = [f"The query: {remark}" for query in queries for remark in query.remarks]
        times = job.load_seconds, stopper.compile_seconds(), stopper.seconds()
        question = {x: getattr(job.settings, x) for x in having(Trait.RANKING, Settings)}
        return Results(
            computation=job.name,
            options={**question, **definition.values},
            graph=job.graph,
            status="complete" if self.proven else status,
            bound=reported(self.bound),
            stats=Stats(self.candidates, self.spilled, *times, self.parts.expansion_name),
            notes=(*self.notes.values(), *job.graph.origin.remarks, *on_queries),
            timeline=tuple(self.timeline),
            lower_is_better=bool(definition.lower_is_better),
            results=self.ranking,
            counts=None if self.counts is None else _reported_counts(self.counts),
            columns=definition.table_columns,
            stopped_by=stopped_by,
            failure=self.failure,
        )


def _reported_counts(counts: Mapping[Score, int]) -> dict[Score, int]:
    """The best score first. Exact sums that differ may be reported as one number."""
    merged: dict[Score, int] = {}
    for score in counts if None in counts else sorted(counts, reverse=True):
        key = reported(score)
        merged[key] = merged.get(key, 0) + counts[score]
    return merged
