"""The bundled formats, and all of loading."""

from typing import Any

from ..._graph.attributes import Values
from ..._hooks.specs import hookimpl
from .adjacency import ArabesqueReader, MetisReader, SifReader
from .decoding import decoded
from .edge_list import EdgeListReader
from .files import open_source
from .loading import load_graph
from .matrix_market import MatrixMarketReader
from .matrix_table import MatrixReader
from .tagged import DimacsReader, VertexEdgeReader


@hookimpl
def nuri_readers() -> dict[str, type[Any]]:
    return {
        "edgelist": EdgeListReader,
        "matrix": MatrixReader,
        "mtx": MatrixMarketReader,
        "dimacs": DimacsReader,
        "metis": MetisReader,
        "lg": VertexEdgeReader,
        "arabesque": ArabesqueReader,
        "sif": SifReader,
    }


class Loader:
    """Takes the place of the core's own. What few searches need is imported when it is used."""

    graph, open = staticmethod(load_graph), staticmethod(open_source)
    decoded = staticmethod(decoded)

    def query(self, *arguments: Any) -> Any:
        from .queries import load_query

        return load_query(*arguments)

    def typed(self, cells: Any, as_given: bool) -> Values:
        from ..._toolkit.expressions.column_types import typed, typed_as_given

        return (typed_as_given if as_given else typed)(cells)
