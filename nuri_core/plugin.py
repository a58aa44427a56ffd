"""What strategies, queues, executors, readers and outputs are written against."""

from ._engine.executors import Executor, ExecutorLost
from ._engine.expansion import Aggregate, Cutoff, Description, Expansion, Search, Step
from ._engine.explore import explore
from ._engine.queue import MemoryQueue, Queue, QueueSetup, greatest
from ._engine.rows import ResultRows, many_results
from ._errors import StorageError
from ._graph.build import GraphData
from ._outputs.files import Output, safe_cell
from ._packing import pack, unpack
from ._readers.source import Reader, Source
from ._store import open_store
from ._strategies.functions import FunctionExpansion
from ._strategies.paper import EdgeExpansion, Siblings, VertexExpansion
from ._strategies.subsets import Branch, Seeds, SubsetExpansion
from ._types import Array, Found, Node

__all__ = [
    "Aggregate",
    "Array",
    "Branch",
    "Cutoff",
    "Description",
    "EdgeExpansion",
    "Executor",
    "ExecutorLost",
    "Expansion",
    "Found",
    "FunctionExpansion",
    "GraphData",
    "MemoryQueue",
    "Node",
    "Output",
    "Queue",
    "QueueSetup",
    "Reader",
    "ResultRows",
    "Search",
    "Seeds",
    "Siblings",
    "Source",
    "Step",
    "StorageError",
    "SubsetExpansion",
    "VertexExpansion",
    "explore",
    "greatest",
    "many_results",
    "open_store",
    "pack",
    "safe_cell",
    "unpack",
]
