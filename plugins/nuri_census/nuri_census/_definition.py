"""The options of `census`."""

import os
from collections.abc import Sequence
from pathlib import Path

import attrs

import nuri_core as nuri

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
        None, metavar="FILE.csv", help="Write each vertex's orbit counts."
    )
    null: int = nuri.option(
        0, minimum=0, help="Compare with so many rewired graphs, and rank by z."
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
        if self.per_vertex is not None:
            self._check_per_vertex(graph, self.per_vertex)

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        has_gaps = self.null > 0 and any(result.z is None for result in results)
        return ["A shape has no z if its count was the same in every rewired graph."] * has_gaps

    def _check_per_vertex(self, graph: nuri.Graph, path: Path) -> None:
        if graph.directed or self.labelled:
            raise nuri.InputError(
                "--per-vertex is for plain shapes. Drop --directed and --labelled."
            )
        if path.suffix.lower() != ".csv":
            raise nuri.InputError(f"--per-vertex: {path} must end in .csv.")
        if os.path.realpath(path) == os.path.realpath(graph.origin.source or ""):
            raise nuri.InputError(f"--per-vertex: {path} is also the graph. Name another file.")
        if path.is_dir() or not os.access(path.parent, os.W_OK | os.X_OK):
            raise nuri.InputError(f"--per-vertex: cannot write {path}. Name another file.")
