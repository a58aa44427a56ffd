"""Getting a graph's vertex index."""

import time
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from typing import Any

from .._base.digests import changed, digests, own_attributes, steady
from .._base.errors import InputError, NuriError, UserFunctionError
from .._base.log import log
from .._base.options import build, values_of
from .._hooks.registry import dependencies, registry, service
from .index import VertexIndex, set_all

uses_disk = ContextVar("uses_disk", default=True)


def index_of(graph: Any, which: str | type[VertexIndex], options: Mapping[str, Any]) -> Any:
    """The graph's index: from memory, else from disk, else built now."""
    cls = registry().get("index", which) if isinstance(which, str) else which
    if not issubclass(cls, VertexIndex):
        raise InputError(f"The index {cls.__name__} must be a subclass of VertexIndex.")
    index = build(cls, options)
    chosen = tuple(values_of(index).items())
    key: Any = (cls, chosen)
    if key in graph._indexes:
        index = graph._indexes[key]
        graph._columns.used.update(
            getattr(index, "_consulted", ())
        )  # whoever uses it uses those too
        return index
    depends = digests(_depends(cls, chosen))
    set_all(index, {"graph": graph, "_values": {}, "_arrays": {}, "_depends": depends})
    cache = service("index cache", required=False) if uses_disk.get() else None
    if not (cache and cache.load(index, chosen)):
        started, consulted = time.perf_counter(), graph._columns.used.copy()
        try:
            index.fill()
        except (NuriError, MemoryError):
            raise
        except Exception as error:
            raise UserFunctionError(f"The index {cls.__name__} raised {error!r}.") from error
        seconds = time.perf_counter() - started
        log("index built", index=cls.__name__, seconds=round(seconds, 3))
        set_all(index, {"_consulted": (used := list(graph._columns.used - consulted))})
        set_all(index, {"_depends": steady(depends, _depends(cls, chosen))})
        # The cache knows a graph by a digest that covers no attribute.
        if cache and seconds >= cache.SLOW_SECONDS and not used:
            cache.save(index, chosen)
    graph._indexes[key] = index
    return index


def drop_outdated(graph: Any) -> None:
    """In a notebook, an index's constants may change between two searches of one graph."""
    for key, index in list(graph._indexes.items()):
        if changed(index._depends, digests(_depends(*key))):
            graph._indexes.pop(key, None)


def _depends(cls: type[VertexIndex], options: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    blank = build(cls, dict(options))
    return dependencies(blank) | own_attributes(blank)
