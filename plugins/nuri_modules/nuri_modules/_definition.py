"""The options of `module`, and the checks of a question."""

from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import attrs
import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array


@attrs.define
class Module:
    """The connected set of vertices with the greatest total weight."""

    expansion = "compiled-module"
    expansions = ("compiled-module",)
    always_disjoint = True

    max_size: int | None = nuri.option(None, minimum=1, help="The most vertices in a module.")
    containing: tuple[object, ...] = nuri.option(
        (), metavar="VERTEX", help="A vertex that it must hold. May be repeated."
    )
    containing_file: Path | None = nuri.option(
        None, metavar="FILE", help="Vertices that it must hold, one to a line."
    )
    edge_costs: bool = nuri.option(
        False, help="Pay the edge weights of the cheapest tree that spans it."
    )

    required: tuple[int, ...] = attrs.field(init=False, default=(), repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.directed:
            raise nuri.InputError(
                "A module is connected whichever way its edges point. Drop --directed."
            )
        listed = _listed(graph, self.containing_file) if self.containing_file else []
        self.required = tuple(sorted({*map(graph.number, self.containing), *listed}))
        if graph.weights is None and not self.required:
            raise nuri.InputError(
                "module needs a weight for each vertex. Give --weights FILE or --weight-from "
                "EXPRESSION, or name vertices to connect with --containing."
            )
        if self.edge_costs:
            _check_costs(graph)
        if self.required:
            _check_connected(graph, self.required)
        if self.max_size is not None and len(self.required) > self.max_size:
            self._refuse_size()

    def weights(self, graph: nuri.Graph) -> Array:
        if graph.weights is None:
            return np.full(graph.vertex_count, 0.0 if self.edge_costs else -1.0)
        return graph.weights

    def question_notes(self, graph: nuri.Graph) -> list[str]:
        notes, is_free = [], self.max_size is None and not self.edge_costs
        if graph.edge_weights is not None and not self.edge_costs:
            notes.append("Edge weights were not used. --edge-costs takes them as costs.")
        if is_free and graph.vertex_count and self.weights(graph).min() >= 0:
            notes.append(
                "No weight is negative, so a module is a whole component. Subtract a threshold "
                "with --weight-from, or give --max-size."
            )
        return notes

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        if self.required and not results:
            self._refuse_size()
        return []

    def _refuse_size(self) -> NoReturn:
        raise nuri.InputError(
            f"The {len(self.required):,} required vertices do not fit in a connected set of "
            f"{self.max_size:,}. Raise --max-size, or require fewer."
        )


def _listed(graph: nuri.Graph, path: Path) -> list[int]:
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise nuri.InputError(f"--containing-file: cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise nuri.InputError(f"--containing-file: {path} is not text. Save it as UTF-8.") from None
    vertices = []
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        try:
            vertices += [graph.number(line.strip())] if line.strip() else []
        except nuri.InputError as error:
            raise nuri.InputError(
                f"{path}, line {number}: {error} Give one name to a line, with no header."
            ) from None
    if not vertices:
        raise nuri.InputError(f"--containing-file: {path} names no vertex. Give one to a line.")
    return vertices


def _check_costs(graph: nuri.Graph) -> None:
    if graph.edge_weights is None:
        raise nuri.InputError(
            "--edge-costs needs edge weights. Name their column with --edge-weight-column."
        )
    if len(negative := np.flatnonzero(graph.edge_weights < 0)):
        slot = negative[0]
        u, v = graph.name(graph.slot_owners()[slot]), graph.name(graph.neighbors[slot])
        raise nuri.InputError(
            f"--edge-costs: the edge from {u} to {v} costs {graph.edge_weights[slot]:g}. "
            "Make every cost at least 0, or drop such edges with --keep-edges."
        )


def _check_connected(graph: nuri.Graph, required: Sequence[int]) -> None:
    unseen, stack, missing = np.ones(graph.vertex_count, np.bool_), [required[0]], set(required)
    while stack and missing:
        missing.discard(v := stack.pop())
        around = graph.neighbors[graph.offsets[v] : graph.offsets[v + 1]]
        stack += around[unseen[around]].tolist()
        unseen[around] = False
    if missing:
        raise nuri.InputError(
            f"No path joins the required vertices {graph.name(required[0])} and "
            f"{graph.name(min(missing))}: they lie in different components. Drop one."
        )
