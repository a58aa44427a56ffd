"""Find the k best subgraphs of one large graph, exactly, without listing the rest."""

from ._errors import InputError, NuriError
from ._graph.graph import Graph
from ._graph.index import VertexIndex
from ._hookspecs import hookimpl
from ._options import option
from ._readers.loading import read_graph
from ._results import Result, Results
from ._run.discover import discover
from ._strategies.subgraph import Group, Subgraph, fact

__version__ = "0.1.0"

__all__ = [
    "Graph",
    "Group",
    "InputError",
    "NuriError",
    "Result",
    "Results",
    "Subgraph",
    "VertexIndex",
    "discover",
    "fact",
    "hookimpl",
    "option",
    "read_graph",
]
