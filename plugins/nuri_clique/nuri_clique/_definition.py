"""The options of `clique`, and the paper's definition of it as user functions."""

from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np

import nuri_core as nuri
from nuri_core.kernels import ExactWeights


@nuri.fact
def later(s: nuri.Subgraph) -> list[int]:
    """The vertices that are adjacent to all of the clique, and come after its last."""
    last = s.vertices[-1]
    beside = s.graph.adjacent[last]
    return [v for v in (later(s.parent) if s.parent else beside) if v > last and v in beside]


@attrs.define
class Clique:
    """The largest, or heaviest, maximal cliques."""

    expansion = "compiled-clique"
    expansions = ("compiled-clique", "vertex")

    score: Literal["size", "weight"] = nuri.option("size", help="What cliques are ranked by.")
    maximal: bool = nuri.option(True, help="Only cliques that no vertex can be added to.")
    min_size: int = nuri.option(1, minimum=1, help="Leave out smaller cliques.")
    containing: tuple[object, ...] = nuri.option(
        (),
        metavar="VERTEX",
        excludes="disjoint",
        help="Only cliques with this vertex. May be repeated.",
    )
    max_size: int | None = nuri.option(None, minimum=1, help="Leave out larger cliques.")

    required: frozenset[int] = attrs.field(init=False, default=frozenset(), repr=False)
    sums: Any = attrs.field(init=False, default=None, repr=False)  # the weights, if they count

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.directed:
            raise nuri.InputError(
                "Cliques have no direction. Leave out --directed. For groups that are joined both "
                "ways, use iso with a query such as 'a <-> b <-> c <-> a'."
            )
        if self.max_size is not None and self.max_size < self.min_size:
            raise nuri.InputError("--max-size is below --min-size, so nothing could be found.")
        self.required = frozenset(map(graph.number, self.containing))
        self.sums = _exact_weights(graph) if self.score == "weight" else None

    @property
    def checkpoint_version(self) -> int:
        return 1 if self.sums is None or self.sums.exact else 2  # version 1 rounded

    def extensions(self, s: nuri.Subgraph) -> list[int]:
        return later(s) if len(s.vertices) != self.max_size and self._may_hold_required(s) else []

    def relevant(self, s: nuri.Subgraph) -> bool:
        if len(s.vertices) < self.min_size or not self.required.issubset(s.vertices):
            return False
        return not (self.maximal and (later(s) or s.common_neighbors))

    def priority(self, s: nuri.Subgraph) -> tuple[int, int]:
        return len(s.vertices), len(later(s))

    def score_of(self, s: nuri.Subgraph) -> Any:
        return len(s.vertices) if self.sums is None else self.sums.total(s.vertices)

    def bound(self, s: nuri.Subgraph) -> Any:
        if self.sums is None:
            return min(len(s.vertices) + len(later(s)), self.max_size or s.graph.vertex_count)
        return self.sums.total([*s.vertices, *later(s)])

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        for u in self.required:
            if apart := self.required - graph.adjacent[u] - {u}:
                return [f"{graph.name(u)!r} and {graph.name(min(apart))!r} are not adjacent."]
        if not results and self.max_size and self.maximal:
            return ["No maximal clique is of such a size. For any clique, pass --no-maximal."]
        if not results and self.min_size > 1:
            return [f"No such clique has {self.min_size} vertices. Lower --min-size."]
        return []

    def _may_hold_required(self, s: nuri.Subgraph) -> bool:
        return not self.required or self.required.issubset([*s.vertices, *later(s)])


def _exact_weights(graph: nuri.Graph) -> ExactWeights:
    if graph.weights is None:
        raise nuri.InputError("--score weight needs vertex weights. Give them with --weights FILE.")
    if len(negative := np.flatnonzero(graph.weights < 0)):
        raise nuri.InputError(
            f"With --score weight, weights must be positive or zero, but the vertex "
            f"{graph.name(negative[0])!r} weighs {graph.weights[negative[0]]:g}. No heaviest "
            "clique needs such a vertex: leave it out of the graph."
        )
    # No clique is larger than this, whichever vertices --disjoint has taken away.
    terms = int(np.count_nonzero(np.sort(graph.degrees)[::-1] >= np.arange(graph.vertex_count)))
    return ExactWeights(graph.weights, terms)
