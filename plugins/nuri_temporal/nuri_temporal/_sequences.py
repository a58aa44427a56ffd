"""The strategy of `temporal`: it plans the search, and calls its kernel."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Scoreboard
from nuri_core.plugin import Array, Description, Search
from nuri_core.queries import Groups, Query, QueryExpansion

from ._assembling import assemble
from ._definition import Temporal
from ._jit import jit
from ._layout import Workspace, make_workspace
from ._planning import decide
from ._search import search as search_kernel

_SHARED = ("query", "where", "score", "group_by", "aggregate", "containing")


class CompiledTemporal(QueryExpansion[Temporal]):
    runs, compiler = Temporal, jit

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        options, self._clock = self.options, self.options.clock
        self.query = Query(
            search=search,
            lowest=options.lower_is_better,
            units=self._clock.timeline.scale,
            of_rows=True,
            **{name: getattr(options, name) for name in _SHARED},
        )
        if any(edge.arrow == "<->" for edge in self.query.written):
            raise nuri.InputError(
                "--query: `<->` does not say which row comes first. Write 'a -> b, b -> a'."
            )
        if not (self.query.groups or search.settings.count):  # a result shows its times
            shown = tuple(dict.fromkeys((self._clock.column, *search.settings.show)))
            self.search = attrs.evolve(search, settings=attrs.evolve(search.settings, show=shown))

    def decide(self) -> Any:
        return decide(self.query)

    def adopt(self, decisions: Any, roots: Array | None) -> tuple[Array, Array]:
        self._question = assemble(self.query, self._clock, decisions, roots)
        return self._question.roots, self._question.root_bounds

    def make_workspace(self) -> Workspace:
        return make_workspace(self._question)

    def run(self, workspace: Workspace, groups: Groups, board: Scoreboard) -> None:
        search_kernel(self._question, workspace, groups, board)

    def describe_match(self, row: Sequence[int]) -> Description:
        variant, source = self.query.variants[row[-1]], self._clock.rows
        images, rows = row[: variant.size], row[variant.size : len(variant.masks)]
        edges = [(source.sources.item(x), source.targets.item(x)) for x in rows]
        ticks, scale = [self._ticks.item(x) for x in rows], self._clock.timeline.scale
        return self.query.describe(
            variant,
            images,
            edges,
            times=[source.value(self._clock.column, x) for x in rows],
            elapsed=[x - ticks[0] if scale == 1 else (x - ticks[0]) / scale for x in ticks],
            edge_rows=[[x] for x in rows],
        )

    @functools.cached_property
    def _ticks(self) -> Array:
        """By row."""
        ticks = np.zeros(len(self._clock.rows.sources), np.int64)
        ticks[self._clock.timeline.rows] = self._clock.timeline.times
        return ticks
