"""Find the k best subgraphs of one large graph, exactly, without listing the rest."""

import importlib
from typing import TYPE_CHECKING

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from ._errors import InputError, NuriError
    from ._graph.graph import Graph
    from ._graph.index import VertexIndex
    from ._hookspecs import hookimpl
    from ._options import option
    from ._results import Result, Results
    from ._run.discover import count, discover, iterate
    from ._run.loading import read_graph
    from ._strategies.protocol import Computation
    from ._strategies.subgraph import Group, Subgraph, fact
    from ._strategies.vertex_sets import VertexSet
    from ._tally import Tally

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

# Each is imported when first used, so that the command can set itself up before any of them.
_HOMES = {
    "Computation": "._strategies.protocol",
    "Graph": "._graph.graph",
    "Group": "._strategies.subgraph",
    "InputError": "._errors",
    "NuriError": "._errors",
    "Result": "._results",
    "Results": "._results",
    "Subgraph": "._strategies.subgraph",
    "Tally": "._tally",
    "VertexIndex": "._graph.index",
    "VertexSet": "._strategies.vertex_sets",
    "count": "._run.discover",
    "discover": "._run.discover",
    "fact": "._strategies.subgraph",
    "hookimpl": "._hookspecs",
    "iterate": "._run.discover",
    "option": "._options",
    "read_graph": "._run.loading",
}

if not TYPE_CHECKING:  # or a misspelt name would pass the type checker

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(
            name, getattr(importlib.import_module(_HOMES[name], __name__), name)
        )

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
