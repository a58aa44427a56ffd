"""Find the k best subgraphs of one large graph, exactly, without listing the rest."""

import importlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ._base.version import __version__ as __version__


def _lazy_names(module: dict[str, Any], homes: Mapping[str, str]) -> tuple[Callable[..., Any], ...]:
    """A module's `__getattr__` and `__dir__`. `homes` has, for each private module, its names."""
    home_of = {name: home for home, names in homes.items() for name in names.split()}

    def get(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {module['__name__']!r} has no attribute {name!r}")
        value = getattr(importlib.import_module(f"nuri_core.{home_of[name]}"), name)
        return module.setdefault(name, value)

    return get, lambda: sorted({*module, *home_of})


# Each is imported when it is first used, so that the command can set itself up before any.
if TYPE_CHECKING:
    from ._base.errors import InputError, NuriError
    from ._base.options import option
    from ._bundled.strategies.protocol import Computation
    from ._bundled.strategies.subgraph import Group, Subgraph, fact
    from ._bundled.strategies.vertex_sets import VertexSet
    from ._engine.results import Result, Results
    from ._engine.tally import Tally
    from ._graph.graph import Graph
    from ._graph.index import VertexIndex
    from ._hooks.specs import hookimpl
    from ._run.discover import count, discover, iterate, read_graph
else:  # so that a misspelt name fails the type checker
    __getattr__, __dir__ = _lazy_names(
        globals(),
        {
            "_base.errors": "InputError NuriError",
            "_base.options": "option",
            "_bundled.strategies.protocol": "Computation",
            "_bundled.strategies.subgraph": "Group Subgraph fact",
            "_bundled.strategies.vertex_sets": "VertexSet",
            "_engine.results": "Result Results",
            "_engine.tally": "Tally",
            "_graph.graph": "Graph",
            "_graph.index": "VertexIndex",
            "_hooks.specs": "hookimpl",
            "_run.discover": "count discover iterate read_graph",
        },
    )

__all__ = [
    "Computation",
    "Graph",
    "Group",
    "InputError",
    "NuriError",
    "Result",
    "Results",
    "Subgraph",
    "Tally",
    "VertexIndex",
    "VertexSet",
    "count",
    "discover",
    "fact",
    "hookimpl",
    "iterate",
    "option",
    "read_graph",
]
