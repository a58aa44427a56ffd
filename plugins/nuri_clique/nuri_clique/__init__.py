"""The k largest or heaviest cliques, for Nuri."""

from typing import Any

import nuri_core as nuri

from ._compiled import CompiledClique
from ._definition import Clique


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"clique": Clique}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {"compiled-clique": CompiledClique}
