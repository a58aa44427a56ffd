"""What the core needs to run with no plugin, announced through the same hooks as any plugin's."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.options import build
from .._base.settings import ReadOptions
from .._engine.executors import Executor, ThreadExecutor
from .._engine.queue import MemoryQueue
from .._graph.attributes import Attribute, Values, as_coded
from .._graph.copies import assemble
from .._graph.graph import Graph, Origin
from .._graph.source import GraphData, Source
from .._hooks.registry import registry
from .._hooks.specs import hookimpl


@hookimpl
def nuri_queues() -> dict[str, type[Any]]:
    return {"memory": MemoryQueue}


@hookimpl
def nuri_executors() -> dict[str, type[Any]]:
    return {"inline": Executor, "threads": ThreadExecutor}


class Loader:
    """The least that makes a graph of a plugin's format. The bundled readers replace it."""

    def graph(self, source: Any, given: Mapping[str, Any]) -> Graph:
        if unusable := given.keys() - {"format"}:
            raise InputError(f"The option {min(unusable)} needs the bundled readers.")
        if isinstance(source, Graph):
            return source
        if not isinstance(source, str | os.PathLike):
            return _simple_graph(source, Origin())
        file = self.open(source, build(ReadOptions, given))
        readers = {name: part.cls() for name, part in registry().parts("reader").items()}
        name = file.options.format or max(readers, key=lambda x: readers[x].recognizes(file))
        return _simple_graph(registry().get("reader", name)().read(file), Origin(file.name, name))

    def query(self, value: object, graph: Graph, reading: ReadOptions) -> Graph:
        return self.graph(value, {})

    def open(self, path: str | os.PathLike[str], options: ReadOptions) -> Source:
        return Source(os.fspath(path), Path(path).read_bytes(), options)

    def decoded(self, source: Source) -> bytes:
        return source.raw.decode("utf-8-sig").replace("\r\n", "\n").encode()

    def typed(self, cells: Any, as_given: bool) -> Values:
        if (array := np.asarray(cells)).dtype.kind in "if":
            return Values(array, np.isnan(array))
        return Values((coded := as_coded(cells)).codes, coded.codes < 0, coded.values)


def _simple_graph(data: Any, origin: Origin) -> Graph:
    """Undirected, from a `GraphData` or from pairs. Only vertices keep their attributes."""
    if not isinstance(data, GraphData):
        numbers: dict[Any, int] = {}
        ends = [numbers.setdefault(end, len(numbers)) for edge in data for end in edge[:2]]
        data = GraphData(names=list(numbers), sources=ends[::2], targets=ends[1::2])
    pairs = np.column_stack([data.sources, data.targets]).astype(np.int32)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    owners, neighbors = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0).T
    columns, parts = data.vertex_attributes, dict[str, Any]()
    if "label" in columns:
        labels = as_coded(columns["label"])
        parts = {"labels": labels.codes.astype(np.int32), "label_names": tuple(labels.values)}
    return assemble(
        names=tuple(data.names),
        offsets=np.searchsorted(owners, np.arange(len(data.names) + 1)),
        neighbors=neighbors,
        weights=np.asarray(columns["weight"], np.float64) if "weight" in columns else None,
        origin=origin,
        _attributes={name: Attribute.of(cells) for name, cells in columns.items()},
        **parts,
    )
