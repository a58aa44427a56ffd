"""The only two places where a graph reaches up to the run layer. Both back public API."""

import importlib
from collections.abc import Mapping
from typing import Any


def load(source: object, options: Mapping[str, Any]) -> Any:
    """For `Graph(source)`."""
    return importlib.import_module("nuri_core._run.loading").load_graph(source, options)


def index(graph: object, which: object, options: Mapping[str, Any]) -> Any:
    """For `graph.index(name)`."""
    return importlib.import_module("nuri_core._run.indexes").index_of(graph, which, options)
