"""The options of `census`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

import nuri_core as nuri

from ._rewiring import Model
from ._sides import sides_of

MAX_LABELS = 4096


@attrs.define
class Census:
    """How often each connected shape of a few vertices occurs."""

    expansion = "compiled-census"
    expansions = ("compiled-census",)
    all_by_default = True
    table_columns = ("name", "pattern", "count", "share", "expected", "z")

    size: int = nuri.option(3, minimum=3, help="Vertices in a shape: 3, 4 or 5.")
    labelled: bool = nuri.option(False, help="Tell shapes apart by their vertices' labels.")
    per_vertex: Path | None = nuri.option(
        None, metavar="FILE.csv", writes=True, help="Write each vertex's orbit counts."
    )
    null: int = nuri.option(
        0, minimum=0, help="Compare with so many rewired graphs, and rank by z."
    )
    null_model: Model = nuri.option(
        "degrees", help="What rewiring keeps: degrees, and perhaps mutual pairs or two sides."
    )
    seed: int = nuri.option(0, minimum=0, help="Of the rewiring.")

    def prepare(self, graph: nuri.Graph) -> None:
        if self.size > 5:
            raise nuri.InputError(
                "--size must be 3, 4 or 5. For one larger shape, use iso --count."
            )
        if self.size == 5 and (graph.directed or self.labelled):
            raise nuri.InputError("With --directed or --labelled, --size must be 3 or 4.")
        if self.labelled and graph.labels is None:
            raise nuri.InputError("--labelled needs vertex labels. Give them with --labels FILE.")
        if self.labelled and len(graph.label_names) > MAX_LABELS:
            raise nuri.InputError(
                f"--labelled takes at most {MAX_LABELS:,} labels, and the graph has "
                f"{len(graph.label_names):,}. Choose others with --label-column."
            )
        if self.null == 1:
            raise nuri.InputError("--null needs at least 2 graphs, to measure their spread.")
        if len(graph.neighbors) >= 2**31:
            raise nuri.InputError("A census takes at most a billion edges.")
        self._check_null_model(graph)
        if self.per_vertex is not None:
            self._check_per_vertex(graph, self.per_vertex)

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        has_gaps = self.null > 0 and any(result.z is None for result in results)
        notes = ["A shape has no z if its count was the same in every rewired graph."] * has_gaps
        return [*self._what_rewiring_loses(graph), *notes] if self.null else []

    def _check_null_model(self, graph: nuri.Graph) -> None:
        model = self.null_model
        if model != "degrees" and not self.null:
            raise nuri.InputError(f"--null-model {model} needs rewired graphs. Add --null 20.")
        if model == "mutual" and not graph.directed:
            raise nuri.InputError(
                "--null-model mutual keeps the pairs with an edge each way, and this graph is "
                "undirected. Add --directed, or drop --null-model."
            )
        if model == "sides" and sides_of(graph) is None:
            raise nuri.InputError(
                "--null-model sides needs a bipartite graph, and this one has a cycle of odd "
                "length. Drop --null-model."
            )

    def _what_rewiring_loses(self, graph: nuri.Graph) -> Iterator[str]:
        model, ways = self.null_model, graph.directions
        if model != "mutual" and ways is not None and (pairs := int((ways == 3).sum()) // 2):
            yield (
                f"The graph has {pairs:,} mutual pair{'s' * (pairs > 1)}, which the null model "
                f"'{model}' does not keep, so z may reflect only that. --null-model mutual keeps "
                "them."
            )
        if not len(graph.neighbors) or (sides := sides_of(graph)) is None:
            return
        # Swaps keep sources and targets apart, so edges that all go one way keep their sides.
        targets = graph.neighbors if ways is None else graph.neighbors[ways & 1 > 0]
        if model != "sides" and 0 < sides.is_second[targets].sum() < len(targets):
            yield (
                f"The graph is bipartite, which the null model '{model}' does not keep, so z may "
                "reflect only that. --null-model sides keeps its two sides."
            )
        if model == "sides" and sides.guessed:
            yield (
                "The graph has several components, and the first vertex of each was taken to be "
                "on the same side. To say otherwise, give each side a label with --labels FILE."
            )

    def _check_per_vertex(self, graph: nuri.Graph, path: Path) -> None:
        if graph.directed or self.labelled:
            raise nuri.InputError(
                "--per-vertex is for plain shapes. Drop --directed and --labelled."
            )
        # The kernel's counts are at most the walks of two steps, times two degrees.
        widest = int(graph.degrees.max(initial=0))
        if self.size == 5 and len(graph.neighbors) * widest**2 >= 2**63:
            raise nuri.InputError(
                f"--per-vertex cannot count shapes of 5 vertices around one with {widest:,} "
                "neighbours. Use --size 4, or drop --per-vertex."
            )
        if path.suffix.lower() != ".csv":
            raise nuri.InputError(f"--per-vertex: {path} must end in .csv.")
