"""The k most frequent labelled patterns, for Nuri."""

from typing import Any

import nuri_core as nuri

from ._compiled import CompiledPatterns
from ._definition import Patterns


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"patterns": Patterns}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {"compiled-patterns": CompiledPatterns}
