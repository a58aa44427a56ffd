"""The core's own parts, announced through the same hooks as any plugin's."""

from typing import Any

from ._engine.executors import Executor, ThreadExecutor
from ._engine.queue import MemoryQueue
from ._hookspecs import hookimpl
from ._outputs.files import CsvOutput, JsonOutput
from ._readers.adjacency import ArabesqueReader, MetisReader, SifReader
from ._readers.edge_list import EdgeListReader
from ._readers.matrix_market import MatrixMarketReader
from ._readers.matrix_table import MatrixReader
from ._readers.tagged import DimacsReader, VertexEdgeReader
from ._strategies.paper import EdgeExpansion, PatternExpansion, VertexExpansion
from ._strategies.subsets import SubsetExpansion


@hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {
        "vertex": VertexExpansion,
        "edge": EdgeExpansion,
        "pattern": PatternExpansion,
        "subset": SubsetExpansion,
    }


@hookimpl
def nuri_queues() -> dict[str, type[Any]]:
    return {"memory": MemoryQueue}


@hookimpl
def nuri_executors() -> dict[str, type[Any]]:
    return {"inline": Executor, "threads": ThreadExecutor}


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


@hookimpl
def nuri_outputs() -> dict[str, type[Any]]:
    return {"json": JsonOutput, "csv": CsvOutput}
