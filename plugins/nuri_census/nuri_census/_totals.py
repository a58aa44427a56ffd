"""Adding up the parts of a census, and making its results."""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import DegreeOrder
from nuri_core.plugin import Array, Found

from ._definition import Census
from ._formulas import induced_counts
from ._occurrences import occurrence
from ._orbit_file import write_orbits
from ._orbits import BLOCK, column_count, orbit_counts
from ._samples import Part, packed, unpacked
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
        self._by_vertex: dict[str, Array] = {}  # by the field of a part

    def add(self, part: Any) -> None:
        sample, sums, shapes, orbits, homomorphisms = Part(*part)
        if sums:
            both = itertools.zip_longest(sums, self._sums.get(sample, ()), fillvalue=0)
            self._sums[sample] = tuple(map(sum, both))
        counts = self._counts[sample]
        for code, count, *example in unpacked(shapes, 2 + self._options.size).tolist():
            counts[code] += count
            if sample == 0:
                self._examples.setdefault(code, example)
        if orbits:
            self._add_rows("orbits", orbits, len(self._shapes.orbits[0]))
        if homomorphisms:
            self._add_rows("homomorphisms", homomorphisms, column_count(self._options.size))

    def _add_rows(self, field: str, data: bytes, width: int) -> None:
        if field not in self._by_vertex:
            self._by_vertex[field] = np.zeros((self._graph.vertex_count, width), np.int64)
        rows = unpacked(data, 1 + width)
        self._by_vertex[field][rows[:, 0]] += rows[:, 1:]

    def parts(self) -> Sequence[Part]:
        parts, blank = [], [0] * self._options.size
        for sample, counts in self._counts.items():
            rows = [
                [code, count, *self._examples.get(code, blank)] for code, count in counts.items()
            ]
            parts.append(Part(sample, self._sums.get(sample, ()), np.array(rows, "<i8").tobytes()))
        for field, table in self._by_vertex.items():
            fields: dict[str, Any] = {field: packed(np.arange(len(table)), table)}
            parts.append(Part(0, **fields))
        return parts

    def results(self) -> Sequence[Found]:
        """The state of each is its example, and its further fields."""
        path, nulls = self._options.per_vertex, range(1, self._options.null + 1)
        real = self._counts_in(0) if path is None else self._write_orbits(path)
        samples = list(map(self._counts_in, nulls))
        found, total = [], sum(real.values())
        for code, count in real.items():
            fields: dict[str, Any] = {"count": count, "share": count / total}
            rank: Any = count
            if samples:
                others = [each.get(code, 0) for each in samples]
                mean, spread = statistics.fmean(others), statistics.stdev(others)
                excess = count * len(others) - sum(others)
                z = excess / len(others) / spread if spread else None
                fields |= {"expected": mean, "z": z}
                rank = (excess and math.copysign(math.inf, excess)) if z is None else z, count
            found.append((rank, code, (self._example(code), fields)))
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

    def _write_orbits(self, path: Path) -> dict[int, int]:
        """Returns the count of each shape, to which each occurrence adds all of its vertices."""
        graph, shapes, size = self._graph, self._shapes, self._options.size
        names = shapes.orbits[0]
        if "homomorphisms" in self._by_vertex:
            blocks: Iterable[Array] = orbit_counts(graph, self._by_vertex["homomorphisms"], size)
        else:
            table = self._by_vertex.get("orbits", np.zeros((graph.vertex_count, len(names)), int))
            blocks = (table[x : x + BLOCK].T for x in range(0, len(table), BLOCK))
        sums = write_orbits(path, graph, names, blocks)
        counts = {}
        for code in shapes.codes.values():
            orbits = {shapes.orbit(shapes.edges(code), x) for x in range(size)}
            counts[code] = sum(sums[orbit] for orbit in orbits) // size
        return {code: count for code, count in counts.items() if count}
