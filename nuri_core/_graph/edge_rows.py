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

    def columns(self) -> dict[str, Attribute]:
        return with_defaults(self.attributes, {"label": self.labels, "weight": self.weights})

    def take(self, rows: Any) -> "EdgeTable":
        return EdgeTable(
            self.sources[rows],
            self.targets[rows],
            self.both_ways,
            self.labels and Coded(self.labels.codes[rows], self.labels.values),
            None if self.weights is None else self.weights[rows],
            {name: each.take(rows) for name, each in self.attributes.items()},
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


def rows_by_slot(table: EdgeTable, owners: Array, neighbors: Array) -> EdgeRows:
    """A row whose edge is not in the graph, such as a loop, has no slot."""
    ends = [(table.sources, table.targets), (table.targets, table.sources)][: 1 + table.both_ways]
    keys = np.column_stack([a.astype(np.int64) << 32 | b for a, b in ends]).ravel()
    order = np.argsort(keys, kind="stable")
    keys, own = keys[order], np.append(owners.astype(np.int64) << 32 | neighbors, 2**63 - 1)
    slots = np.searchsorted(own, keys)
    is_edge = own[slots] == keys
    starts = np.cumsum(np.bincount(slots[is_edge] + 1, minlength=len(own)))
    labels = None if table.labels is None else table.labels.codes.astype(np.int32, copy=False)
    return EdgeRows(starts, order[is_edge] // len(ends), labels, len(table.sources))
