"""A local search by the user's own functions, in a kernel of its own."""

import contextlib
import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array, Cutoff, Found

if TYPE_CHECKING:
    from ._compiled import Compiled

_RATE, _WALK = 1, 2
_FUNCTIONS = ("relevant", "expandable", "extensions", "score", "priority")
_COUNTERS = "size rounds stale starts detours style patience incumbent_size"
_MOST_RATED, _MOST_WAITING, _SEEN = 1 << 18, 1 << 19, 65_521
_HOP_BYTES, _MOST_TARGETS = 1 << 28, 256
_ELITE = 128
_REGROWING_WORK = 3000  # for each element, in Python


class Walk(NamedTuple):
    """All that lasts from one step to the next, by record and field, so that a step is pure."""

    fields: Mapping[tuple[str, str], Any] = {}


class LocalSearch:
    def __init__(self, strategy: Any) -> None:
        self._strategy, graph = strategy, strategy.search.graph
        self._program = program = _program_for(strategy)
        self._width = width = program.constant("VALUE")
        self._edges = (
            strategy.growth.seed_elements(graph.vertices) if strategy.name == "edge" else None
        )
        count = graph.vertex_count if self._edges is None else len(self._edges)
        depths, vertices = program.constant("MAX_DEPTH") + 2, graph.vertex_count
        hops = getattr(strategy, "hops", None)
        self._memory = program.new_memory(
            {
                "items": {
                    **self._incidence(graph),
                    "places": np.zeros(count, np.int32),
                    **{name: np.zeros(count, np.int64) for name in ("banned", "offered", "asked")},
                },
                "greedy": {
                    "is_connected": strategy.name != "subset" or hops is not None,
                    "is_clique": hops == 1,
                    "items": np.zeros(depths, np.int32),
                    "slacks": np.zeros(depths),
                    **{name: np.zeros(width) for name in ("base", "best")},
                    "heap": np.empty(_MOST_WAITING * program.constant("KEY")),
                },
                "targets": {
                    **{name: np.zeros(vertices, np.int32) for name in ("numbers", "queue")},
                    "hops": np.empty(min(_HOP_BYTES, _MOST_TARGETS * vertices), np.uint8),
                },
                "search": {
                    **{name: np.zeros(depths, np.int32) for name in ("pool", "queue")},
                    "kept": np.zeros(count, np.int64),
                },
                "tracing": {
                    **{name: np.zeros(vertices, np.int32) for name in ("queue", "towards")},
                    **{name: np.zeros(vertices) for name in ("sums", "merits")},
                    "traced": np.zeros(vertices, np.int64),
                },
            }
        )
        self._start: dict[tuple[str, str], Any] = {
            ("greedy", "random"): 1,
            **{("search", name): 0 for name in _COUNTERS.split()},
            **{("search", name): np.zeros(depths, np.int32) for name in ("current", "incumbent")},
            ("search", "values"): np.full((program.constant("HISTORY") + 2) * width, -np.inf),
            ("search", "incumbent_value"): np.full(width, -np.inf),
            ("greedy", "elite"): np.full(_ELITE, -1, np.int32),
            ("greedy", "chosen"): 0,
        }
        self.has_items = self._rate_items(graph)

    def step(self, walk: Walk, cutoff: Cutoff, budget: int) -> tuple[list[Found], Walk, int]:
        """Its results, where it has got to, and its work."""
        memory, strategy = self._memory, self._strategy
        kth = cutoff.kth and self._program.score_row(strategy.score_of(cutoff.kth[0]))
        memory.start_call(cutoff._replace(ties=False), kth, budget)
        for (record, field), value in {**self._start, **walk.fields}.items():
            memory.set(record, **{field: copy.copy(value)})
        memory.set("greedy", seen=np.zeros(_SEEN, np.int64))
        memory.run(_WALK)
        walk = Walk(
            {
                key: (memory.get if type(x) is int else memory.array)(*key)
                for key, x in self._start.items()
            }
        )
        known = {frozenset(strategy.elements(found[2])) for found in cutoff.best}
        sets = [x.elements for x in memory.reports() if frozenset(x.elements) not in known]
        work = memory.get("meter", "work") + _REGROWING_WORK * sum(map(len, sets))
        return list(filter(None, map(self._result, sets))), walk, work

    def _result(self, elements: list[int]) -> Found | None:
        """As the exact search would give it. That search raises any error that is in its way."""
        with contextlib.suppress(nuri.NuriError):
            if (s := self._strategy.in_order(elements)) is not None:
                found: Found | None = self._strategy.rescored(s)
                return found
        return None

    def _incidence(self, graph: nuri.Graph) -> dict[str, Array]:
        if self._edges is None:
            return {"starts": graph.offsets, "around": graph.neighbors}
        ends = np.concatenate([self._edges >> 32, self._edges & 0xFFFFFFFF])
        starts = np.cumsum(np.bincount(ends + 1, minlength=graph.vertex_count + 1))
        around = np.argsort(ends, kind="stable") % max(len(self._edges), 1)
        return {"edges": self._edges, "starts": starts, "around": around.astype(np.int32)}

    def _rate_items(self, graph: nuri.Graph) -> bool:
        """Order them by their value alone, and then by degree. False if there is none."""
        memory, edges = self._memory, self._edges
        items: Any = graph.vertices if edges is None else np.arange(len(edges), dtype=np.int32)
        rated, values = [], []
        for part in np.array_split(items, len(items) // _MOST_RATED + 1):
            alone = np.zeros((len(part), self._width))
            memory.set("items", order=np.ascontiguousarray(part))
            memory.set("search", alone=alone.ravel())
            memory.run(_RATE)
            rated.append(part[alone[:, 0] > -np.inf])
            values.append(alone[alone[:, 0] > -np.inf])
        items, alone = np.concatenate(rated), np.concatenate(values)
        scores = np.nan_to_num(alone[:, self._program.constant("SCORE_AT") :], neginf=0, posinf=0)
        if edges is None:
            memory.array("tracing", "merits")[items] = scores[:, 0]
        degrees = graph.degrees[items if edges is None else edges[items] >> 32]
        order = np.lexsort((-degrees, *-scores.T[::-1], -alone[:, 0]))
        memory.set("items", order=items[order])
        return bool(len(items))


def _program_for(strategy: "Compiled") -> Any:
    """Under `subset`, a priority may read the candidates, of which a local search has none."""
    wanted = _FUNCTIONS[:-1] if strategy.name == "subset" else _FUNCTIONS
    names = {name: x for name, x in strategy.functions.items() if name in wanted}
    try:
        return strategy.compiled_as("local", names | {"distance": names["relevant"]})
    except nuri.InputError:  # without its guards, a part of `relevant` may not compile
        return strategy.compiled_as("local", names)
