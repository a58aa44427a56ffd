"""The bundled strategies."""

from typing import Any

from ..._hooks.specs import hookimpl
from .paper import EdgeExpansion, PatternExpansion, VertexExpansion
from .subsets import SubsetExpansion


@hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {
        "vertex": VertexExpansion,
        "edge": EdgeExpansion,
        "pattern": PatternExpansion,
        "subset": SubsetExpansion,
    }
