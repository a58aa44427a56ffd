"""Adding up the parts of a census, and making its results."""

import csv
import io
import math
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Found, replacing, safe_cell

from ._definition import TemporalCensus
from ._motifs import MOTIFS, PLACES
from ._samples import Part


class Totals:
    def __init__(self, graph: nuri.Graph, options: TemporalCensus) -> None:
        self._graph, self._options = graph, options
        self._counts: dict[int, tuple[int, ...]] = {0: (0,) * len(MOTIFS)}  # by sample
        self._places = np.zeros((graph.vertex_count * bool(options.per_vertex), len(PLACES)), int)

    def add(self, part: Any) -> None:
        sample, counts, places = part
        so_far = self._counts.get(sample, (0,) * len(MOTIFS))
        self._counts[sample] = tuple(x + y for x, y in zip(so_far, counts, strict=True))
        if places:
            rows = np.frombuffer(places, "<i8").reshape(-1, 1 + len(PLACES))
            self._places[rows[:, 0]] += rows[:, 1:]

    def parts(self) -> Sequence[Part]:
        vertices = np.flatnonzero(self._places.any(axis=1))
        places = np.column_stack([vertices, self._places[vertices]]).astype("<i8").tobytes()
        return [Part(x, counts, b"" if x else places) for x, counts in self._counts.items()]

    def results(self) -> Sequence[Found]:
        """The state of each is its further fields."""
        real, *nulls = (self._counts[x] for x in range(self._options.null + 1))
        found, total = [], sum(real)
        for number, count in enumerate(real):
            fields: dict[str, Any] = {"count": count, "share": count / (total or 1)}
            rank: Any = count
            if nulls:
                others = [each[number] for each in nulls]
                mean, spread = statistics.fmean(others), statistics.stdev(others)
                excess = count * len(others) - sum(others)
                z = excess / len(others) / spread if spread else None
                fields |= {"expected": mean, "z": z}
                rank = (excess and math.copysign(math.inf, excess)) if z is None else z, count
            found.append((rank, number, fields))
        if self._options.per_vertex is not None:
            self._write_places(self._options.per_vertex, real)
        return found

    def _write_places(self, path: Path, counts: Sequence[int]) -> None:
        if max(counts) >= 2**63:
            raise nuri.InputError(
                "--per-vertex holds counts of up to 63 bits, and these are greater. "
                "Drop it, or shorten --within."
            )
        with replacing(path) as file:
            text = io.TextIOWrapper(file, "utf-8-sig", "backslashreplace", newline="")
            writer = csv.writer(text)
            writer.writerow(["vertex", *(f"{MOTIFS[x].pattern}: {'abc'[y]}" for x, y in PLACES)])
            for vertex, own in enumerate(self._places):
                writer.writerow([safe_cell(self._graph.name(vertex)), *own.tolist()])
            text.detach()
