"""The options of `temporal` and `temporal-census`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import attrs

import nuri_core as nuri

from ._clock import Clock


@attrs.define
class _Timed:
    time_column: object = nuri.option(
        None, metavar="NAME", help="Column of numbers or dates.  [default: time, date or such]"
    )
    within: object = nuri.option(
        None, metavar="DURATION", help="The most from the first row to the last, such as 1h."
    )
    equal_times: bool = nuri.option(
        False, help="Let rows with one time follow each other, in the file's order."
    )

    clock: Clock = attrs.field(init=False, default=None, repr=False)

    def question_notes(self, graph: nuri.Graph) -> list[str]:
        return self.clock.notes


@attrs.define
class Temporal(_Timed):
    """The best sequences of rows that match a query in order of time."""

    expansion = "compiled-temporal"
    expansions = ("compiled-temporal",)
    reads_whole_notation = True

    query: nuri.Graph = nuri.option(
        metavar="QUERY", help="Edges in order of time, such as 'a -> b, b -> c, c -> a'."
    )
    gap: object = nuri.option(None, metavar="DURATION", help="The most from each row to the next.")
    where: tuple[str, ...] = nuri.option(
        (), metavar="CONDITION", help="Such as 'y.amount >= 0.9 * x.amount'. May be repeated."
    )
    score: str | None = nuri.option(
        None, metavar="EXPRESSION", help="Such as 'sum(edges.amount)'.  [default: the time taken]"
    )
    lowest: bool = nuri.option(False, help="Rank the lowest score first.")
    group_by: tuple[str, ...] = nuri.option(
        (), metavar="a,b", help="One result for each way to place these query vertices."
    )
    aggregate: Literal["count", "sum", "best", "any"] | None = nuri.option(
        None, help="The score of a group, from its sequences.  [default: count]"
    )
    containing: tuple[object, ...] = nuri.option(
        (),
        metavar="VERTEX",
        excludes="disjoint",
        help="Only sequences with this vertex. May be repeated.",
    )

    @property
    def lower_is_better(self) -> bool:
        is_count = self.group_by and self.aggregate in (None, "count", "any")
        return self.lowest or (self.score is None and not is_count)

    def prepare(self, graph: nuri.Graph) -> None:
        self.clock = Clock(graph, self.time_column, self.equal_times)
        self.clock.set_limits(self.within, self.gap, [*self.where, self.score or ""])

    def notes(self, graph: nuri.Graph, results: Sequence[Any]) -> list[str]:
        limits = {"--within": self.within, "--gap": self.gap, "--where": self.where or None}
        given = [flag for flag, value in limits.items() if value is not None and not results]
        return [f"Without {flag}, there may be sequences." for flag in given]


@attrs.define
class TemporalCensus(_Timed):
    """How often each of the 36 sequences of three rows on two or three vertices occurs."""

    expansion = "compiled-temporal-census"
    expansions = ("compiled-temporal-census",)
    all_by_default = True
    table_columns = ("name", "pattern", "count", "share", "expected", "z")

    per_vertex: Path | None = nuri.option(
        None, metavar="FILE.csv", writes=True, help="Write how often each vertex has each place."
    )
    null: int = nuri.option(
        0, minimum=0, help="Compare with so many shuffles of the times, and rank by z."
    )
    seed: int = nuri.option(0, minimum=0, help="Of the shuffling.")

    def prepare(self, graph: nuri.Graph) -> None:
        if not graph.directed:
            raise nuri.InputError("The motifs differ by the direction of rows. Add --directed.")
        if self.null == 1:
            raise nuri.InputError("--null needs at least 2 shuffles, to measure their spread.")
        if self.per_vertex is not None and self.per_vertex.suffix.lower() != ".csv":
            raise nuri.InputError(f"--per-vertex: {self.per_vertex} must end in .csv.")
        self.clock = Clock(graph, self.time_column, self.equal_times)
        self.clock.set_limits(self.within, None, [])
        if self.clock.rows.both_ways:
            raise nuri.InputError("The source is undirected, and the motifs differ by direction.")

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        has_gaps = self.null > 0 and any(result.z is None for result in results)
        return ["A motif has no z if its count was the same in every shuffle."] * has_gaps
