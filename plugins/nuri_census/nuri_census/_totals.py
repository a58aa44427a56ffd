"""Adding up the parts of a census, and making its results."""

import csv
import itertools
import math
import os
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import DegreeOrder
from nuri_core.plugin import Found, StorageError, safe_cell

from ._definition import Census
from ._formulas import induced_counts
from ._occurrences import occurrence
from ._samples import Part, unpacked
from ._shapes import shapes_of


class Totals:
    def __init__(
        self, graph: nuri.Graph, options: Census, ranked: Callable[[], DegreeOrder]
    ) -> None:
        self._graph, self._options, self._ranked = graph, options, ranked
        self._shapes = shapes_of(options.size, graph.directed)
        self._sums: dict[int, tuple[int, ...]] = {}  # by sample
        self._counts: defaultdict[int, Counter[int]] = defaultdict(Counter)
        self._examples: dict[int, list[int]] = {}
        self._orbit_names = self._shapes.orbits[0] if options.per_vertex else []
        self._orbits = np.zeros((graph.vertex_count, len(self._orbit_names)), np.int64)

    def add(self, part: Any) -> None:
        sample, sums, shapes, orbits = part
        if sums:
            both = itertools.zip_longest(sums, self._sums.get(sample, ()), fillvalue=0)
            self._sums[sample] = tuple(map(sum, both))
        counts = self._counts[sample]
        for code, count, *example in unpacked(shapes, 2 + self._options.size).tolist():
            counts[code] += count
            if sample == 0:
                self._examples.setdefault(code, example)
        rows = unpacked(orbits, 1 + len(self._orbit_names))
        self._orbits[rows[:, 0]] += rows[:, 1:]

    def parts(self) -> Sequence[Part]:
        parts, blank = [], [0] * self._options.size
        for sample, counts in self._counts.items():
            rows = [
                [code, count, *self._examples.get(code, blank)] for code, count in counts.items()
            ]
            parts.append(Part(sample, self._sums.get(sample, ()), np.array(rows, "<i8").tobytes()))
        if self._orbit_names:
            table = np.column_stack([np.arange(len(self._orbits)), self._orbits])
            parts.append(Part(0, orbits=table.astype("<i8").tobytes()))
        return parts

    def results(self) -> Sequence[Found]:
        """The state of each is its example, and its further fields."""
        real, *nulls = map(self._counts_in, range(self._options.null + 1))
        found, total = [], sum(real.values())
        for code, count in real.items():
            fields: dict[str, Any] = {"count": count, "share": count / total}
            rank: Any = count
            if nulls:
                others = [each.get(code, 0) for each in nulls]
                mean, spread = statistics.fmean(others), statistics.stdev(others)
                excess = count * len(others) - sum(others)
                z = excess / len(others) / spread if spread else None
                fields |= {"expected": mean, "z": z}
                rank = (excess and math.copysign(math.inf, excess)) if z is None else z, count
            found.append((rank, code, (self._example(code), fields)))
        if self._options.per_vertex is not None:
            self._write_orbits(self._options.per_vertex)
        return found

    def _counts_in(self, sample: int) -> dict[int, int]:
        if sample in self._sums:
            return induced_counts(self._sums[sample], self._graph.degrees, self._options.size)
        return self._counts[sample]

    def _example(self, code: int) -> list[int]:
        if code in self._examples:
            return self._examples[code]
        ranked = self._ranked()
        ranks = occurrence(ranked, self._options.size, self._shapes.edges(code))
        return ranked.vertices[ranks].tolist()  # type: ignore[no-any-return]

    def _write_orbits(self, path: Path) -> None:
        unfinished = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            with unfinished.open(
                "w", encoding="utf-8-sig", errors="backslashreplace", newline=""
            ) as file:
                writer = csv.writer(file)
                writer.writerow(["vertex", *self._orbit_names])
                for vertex, counts in enumerate(self._orbits):
                    writer.writerow([safe_cell(self._graph.name(vertex)), *counts.tolist()])
            unfinished.replace(path)
        except OSError as error:
            raise StorageError(f"Cannot write {path} ({error.strerror}).") from error
        finally:
            unfinished.unlink(missing_ok=True)
