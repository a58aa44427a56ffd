"""Find the k best subgraphs of one large graph, exactly, without listing the rest."""

from typing import TYPE_CHECKING

from ._base.lazy import lazy_names
from ._base.version import __version__ as __version__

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
    __getattr__, __dir__ = lazy_names(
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
