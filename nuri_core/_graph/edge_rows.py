"""Edges as their source listed them, before repeats were merged. Each of those is a *row*."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from .._base.types import Array
from .attributes import Attribute, Coded, with_defaults

OUT, IN = 1, 2  # the bits of a slot's direction


@attrs.frozen(eq=False)
class EdgeTable:
    sources: Array
    targets: Array
    both_ways: bool
    labels: Coded | None
    weights: Array | None
    attributes: Mapping[str, Attribute]
    combine: str = "max"  # how the rows of an edge give its weight
    is_adjacency: bool = False  # as a matrix is, which lists an undirected edge at both its ends
    positions: Array | range | None = None  # of the rows in the source, where they are known
    headings: tuple[str, ...] = ()  # for each column of the source, its attribute, or else ""

    def columns(self) -> dict[str, Attribute]:
        return with_defaults(self.attributes, {"label": self.labels, "weight": self.weights})

    def take(self, rows: Any) -> "EdgeTable":
        positions = self.positions
        if isinstance(positions, range):
            positions = np.arange(len(positions))
        return EdgeTable(
            self.sources[rows],
            self.targets[rows],
            self.both_ways,
            self.labels and Coded(self.labels.codes[rows], self.labels.values),
            None if self.weights is None else self.weights[rows],
            {name: each.take(rows) for name, each in self.attributes.items()},
            self.combine,
            self.is_adjacency,
            None if positions is None else positions[rows],
            self.headings,
        )

    def renumbered(self, numbers: Array) -> "EdgeTable":
        """Without the rows that have an end whose new number is -1."""
        sources, targets = numbers[self.sources], numbers[self.targets]
        table = attrs.evolve(self, sources=sources, targets=targets)
        return table.take((sources >= 0) & (targets >= 0))


class EdgeRows(NamedTuple):
    """The rows of slot s are `rows[starts[s]:starts[s + 1]]`, in the order of the source."""

    starts: Array
    rows: Array
    labels: Array | None  # for each row, a position in `edge_label_names`
    total: int  # of rows, those with no slot too

    def at(self, slot: int) -> Array:
        return self.rows[self.starts[slot] : self.starts[slot + 1]]

    def slots(self) -> Array:
        """The slot of each entry of `rows`."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
