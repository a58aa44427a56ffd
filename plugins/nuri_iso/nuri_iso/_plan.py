"""What the nodes of one search share: the ranked graph, and the candidates to start from."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import Scoreboard, run_stoppably
from nuri_core.plugin import Array, Cutoff

from ._candidate_graph import make_candidate_graph
from ._candidates import LOWEST, Candidates, bounded_candidates, fitting_candidates
from ._common_neighbors import count_cycles
from ._deciding import Decision
from ._definition import Iso
from ._layout import Budgets, Workspace, make_workspace
from ._least_mapping import Roles, make_roles
from ._preparing import learn_penalties, probe
from ._search import search
from ._subproblem import Subproblem

_MAX_WEDGES = 40_000_000  # counting cycles visits every path of two edges
_PROBING_WORK = 20_000_000
_PASSES, _BEST_CANDIDATES, _ROUNDS = 3, 20_000, 10


class Plan:
    """`vertices` are by rank, and there is at least one."""

    def __init__(self, graph: nuri.Graph, options: Iso, vertices: Array, before: list[int]) -> None:
        self._query, self._threads, self._lock = options.shape, threading.local(), threading.Lock()
        self.graph = make_candidate_graph(graph, options, vertices, before)
        required = list(options.required)
        self.required = np.flatnonzero(np.isin(vertices, required)).tolist() if required else []
        self._empty = Subproblem.whole(self._query.size, (), 0).match()
        self.every = self._bounded(fitting_candidates(self._query, self.graph))
        self.strong_pruning = False
        self._reaching: dict[tuple[bool, int], Candidates] = {}

    @property
    def workspace(self) -> Workspace:
        """This thread's own."""
        if not hasattr(self._threads, "workspace"):
            self._threads.workspace = make_workspace(self.graph)
        return self._threads.workspace  # type: ignore[no-any-return]

    @functools.cached_property
    def has_short_cycles(self) -> bool:
        return bool(self._query.cycle_counts[:, :2].any())

    @functools.cached_property
    def roles(self) -> Roles:
        return make_roles(self._query, self.graph.vertices)

    @functools.cached_property
    def decision(self) -> Decision:
        return Decision(self._query, self.graph, self.candidates(LOWEST))

    def run(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Call a kernel that checks conditions, with the graph and this thread's workspace."""
        arguments = self.graph, self.workspace, *arguments
        if self._query.where.binds_slowly:
            return run_stoppably(self.graph.checks.stopped, kernel, *arguments)
        return kernel(*arguments)

    def ranks_of(self, vertices: Sequence[int]) -> tuple[int, ...]:
        return tuple(
            self._by_vertex[
                self.graph.vertices.searchsorted(vertices, sorter=self._by_vertex)
            ].tolist()
        )

    @functools.cached_property
    def _by_vertex(self) -> Array:
        return np.argsort(self.graph.vertices)

    def candidates(self, floor: int) -> Candidates:
        """Those that can reach `floor`."""
        with self._lock:
            if floor == LOWEST:
                return self._on_cycles if self.strong_pruning else self.every
            if (key := (self.strong_pruning, floor)) not in self._reaching:
                every = self.tightened[0] if self.strong_pruning else self.every
                self._reaching[key] = every.reaching(floor)
            return self._reaching[key]

    @functools.cached_property
    def tightened(self) -> tuple[Candidates, bytes]:
        """The candidates with the bounds that good penalties give, and those penalties.

        The penalties are learnt on the few best candidates, which all the others may then refute.
        """
        graph, workspace, candidates = self.graph, self.workspace, self._on_cycles
        workspace.penalties[: graph.penalised] = 0
        for _ in range(1 if self.has_short_cycles else _PASSES):
            if not (len(candidates.ranks) and graph.penalised):
                break
            floor = int(np.sort(candidates.bounds)[-_BEST_CANDIDATES:][0])
            learn_penalties(graph, workspace, candidates.reaching(floor), self._empty, _ROUNDS)
            learn_penalties(graph, workspace, candidates, self._empty, 0)
            candidates = candidates.within(bounded_candidates(graph, workspace), graph.ranks)
        return candidates, workspace.penalties_at(graph, 0)

    def _bounded(self, candidates: Candidates) -> Candidates:
        board = Scoreboard.start(Cutoff(1, False, False), int, self._query.size, LOWEST)
        self.workspace.state.strong_pruning = self.workspace.state.is_dive = False
        search(self.graph, self.workspace, board, candidates, self._empty, Budgets(0, 0), None)
        return bounded_candidates(self.graph, self.workspace)

    @functools.cached_property
    def _on_cycles(self) -> Candidates:
        """Those that lie on as many short cycles as their query vertex, and survive being tried."""
        candidates = self.every
        asked, degrees = self._query.cycle_counts, np.diff(self.graph.offsets)
        weights = asked[:, 0] + asked[:, 1]
        if not (weights.any() and len(candidates.ranks)):
            return candidates
        if degrees @ degrees <= _MAX_WEDGES:
            counts = np.zeros((self.graph.ranks, 3), np.int64)
            count_cycles(self.graph, self.workspace, counts.ravel())
            wanted = np.repeat(asked * (weights > 0)[:, None], np.diff(candidates.starts), axis=0)
            enough = np.asarray((counts[candidates.ranks] >= wanted).all(axis=1))
            candidates = self._bounded(candidates.where(enough))
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        self.workspace.state.strong_pruning, self.workspace.state.is_dive = True, False
        self.run(probe, candidates, self._empty, order, _PROBING_WORK)
        return bounded_candidates(self.graph, self.workspace)
