"""How one plugin builds on another's computation, without importing it."""

from collections.abc import Callable
from typing import Any

from .._base.options import build
from .._engine.definition import Definition
from .._engine.expansion import Expansion, Search
from .._hooks.registry import registry


def strategy_of(search: Search, name: str, **options: Any) -> Callable[[], Expansion] | None:
    """What makes the strategy of the computation `name`, for the same graph and settings.

    It is None if that is not installed. The caller hands its nodes to the engine among its own.

    Examples
    --------
    >>> strategy_of(Search(nuri.Graph([(1, 2)]), None, None), "no-such-computation") is None
    True
    """
    if (part := registry().find("computation", name)) is None:
        return None

    def make() -> Expansion:
        definition = Definition.of(build(part.cls, options))
        own = Search(search.graph, definition.prepared(search.graph), search.settings)
        return registry().get("expansion", definition.expansion)(own)  # type: ignore[no-any-return]

    return make
