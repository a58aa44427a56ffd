"""The strategy of `module`: its first node, and a round for each."""

import functools

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import CompiledExpansion
from nuri_core.plugin import Cutoff, Description, Found, Node, Search, Step

from ._definition import Module
from ._instance import Instance
from ._jit import jit
from ._layout import BOTH, FORCED, FREE
from ._round import Round
from ._units import STEP
from ._workspace import Subproblem, Workspace


class CompiledModule(CompiledExpansion[Module]):
    runs, compiler = Module, jit

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        settings = search.settings
        modes = [x for x in ("count", "stream", "all", "with_ties") if getattr(settings, x)]
        if modes:
            raise nuri.InputError(
                f"module cannot take --{modes[0].replace('_', '-')}: it discards every connected "
                "set but one best, and there are too many to list. -k N gives N disjoint modules."
            )
        if self.options.required and (settings.k or 1) > 1:
            raise nuri.InputError(
                "-k gives modules that share no vertex, so only one could hold the required "
                "vertices. Drop -k, or --containing and --containing-file."
            )

    @functools.cached_property
    def _instance(self) -> Instance:
        return Instance(self.search.graph, self.options)

    def roots(self, cutoff: Cutoff) -> Step:
        vertices, required = self.search.graph.vertices.astype("<i4"), self.options.required
        if not len(vertices):
            return Step()
        instance, edges = self._instance, np.arange(len(self._instance.lows), dtype="<i4")
        weights, units = instance.weights[vertices], instance.units
        statuses = np.where(np.isin(vertices, required), FORCED, FREE).astype(np.uint8)
        root = max(required, key=self.search.graph.degrees.item, default=-1)
        whole = Subproblem(
            vertices.tobytes(),
            statuses.tobytes(),
            edges.tobytes(),
            bytes([BOTH]) * len(edges),
            root,
        )
        heaviest = vertices[np.argsort(-weights, kind="stable")[: instance.most]]
        bound = units.total(heaviest[instance.weights[heaviest] > 0])
        return Step(
            results=[] if required else [instance.result(heaviest[:1])],
            children=[(bound, units.score(bound), whole)],
        )

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        instance, units = self._instance, self._instance.units
        need = -units.magnitude if cutoff.kth is None else units.of_score(cutoff.kth[0]) + STEP
        space = self.workspace(lambda: Workspace(instance))
        this = Round(instance, space, need, units.of_score(node[1]))
        children = this.run(Subproblem(*node[2]))
        return Step(
            results=[this.found] if this.found else [],
            children=[(bound, units.score(bound), sub) for bound, sub in children],
            candidates=1,
            work=this.work,
        )

    def describe(self, found: Found) -> Description:
        graph, (_, vertices, edges) = self.search.graph, found
        fields = {
            "weights": self.options.weights(graph)[list(vertices)].tolist(),
            "required": list(map(graph.name, self.options.required)),
        }
        return Description(vertices, edges if self.options.edge_costs else None, fields)

    def save_plan(self) -> tuple[int, ...]:
        return self.options.required

    def load_plan(self, plan: tuple[int, ...]) -> None:
        if plan != self.options.required:
            raise nuri.InputError(
                "The checkpoint belongs to a search with other names in --containing-file. "
                "Use those, or delete the checkpoint."
            )
