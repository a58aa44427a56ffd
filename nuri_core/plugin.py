"""What strategies, queues, executors, readers and outputs are written against."""

from typing import TYPE_CHECKING, Protocol

from . import _lazy_names

if TYPE_CHECKING:
    from ._base.atomic import replacing
    from ._base.errors import StorageError
    from ._base.packing import pack, unpack
    from ._base.types import Array, Found, Node
    from ._bundled.outputs.csv_output import safe_cell
    from ._bundled.strategies.functions import FunctionExpansion
    from ._bundled.strategies.paper import EdgeExpansion, Siblings, VertexExpansion
    from ._bundled.strategies.subsets import Branch, Seeds, SubsetExpansion
    from ._cli.outputs import Output
    from ._engine.executors import Executor, ExecutorLost
    from ._engine.expansion import Aggregate, Cutoff, Description, Expansion, Search, Step
    from ._engine.queue import MemoryQueue, Queue, QueueSetup, greatest
    from ._engine.rows import ResultRows, many_results
    from ._graph.source import GraphData, Source
    from ._toolkit.delegating import strategy_of
    from ._toolkit.explore import explore
    from ._toolkit.store import open_store
else:  # so that a misspelt name fails the type checker
    __getattr__, __dir__ = _lazy_names(
        globals(),
        {
            "_base.atomic": "replacing",
            "_base.errors": "StorageError",
            "_base.packing": "pack unpack",
            "_toolkit.store": "open_store",
            "_base.types": "Array Found Node",
            "_bundled.outputs.csv_output": "safe_cell",
            "_bundled.strategies.functions": "FunctionExpansion",
            "_bundled.strategies.paper": "EdgeExpansion Siblings VertexExpansion",
            "_bundled.strategies.subsets": "Branch Seeds SubsetExpansion",
            "_cli.outputs": "Output",
            "_engine.executors": "Executor ExecutorLost",
            "_engine.expansion": "Aggregate Cutoff Description Expansion Search Step",
            "_engine.queue": "MemoryQueue Queue QueueSetup greatest",
            "_engine.rows": "ResultRows many_results",
            "_graph.source": "GraphData Source",
            "_toolkit.delegating": "strategy_of",
            "_toolkit.explore": "explore",
        },
    )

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
    "replacing",
    "safe_cell",
    "strategy_of",
    "unpack",
]


class Reader(Protocol):
    """A file format.

    Examples
    --------
    >>> class Arrow:
    ...     def recognizes(self, source):
    ...         return 0.9 if " => " in source.head[0] else 0
    ...
    ...     def read(self, source):
    ...         return [line.split(" => ") for line in source.text.splitlines()]
    >>> Arrow().read(Source("g.txt", b"a => b"))
    [['a', 'b']]
    """

    def recognizes(self, source: "Source") -> float:
        """From 0 (not this format) to 1 (certainly). The most confident reader is used."""

    def read(self, source: "Source") -> object:
        """A `GraphData`; or the text of a table, as bytes; or any object that `read_graph` takes.
        Or else it raises `source.error(...)`."""
