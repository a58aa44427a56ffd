"""The k best matches of a query graph, for Nuri."""

from typing import Any

import nuri_core as nuri

from ._compiled import CompiledIso
from ._definition import Iso
from ._indexes import BestNearby, ByLabel


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"iso": Iso}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {"compiled-iso": CompiledIso}


@nuri.hookimpl
def nuri_indexes() -> dict[str, type[Any]]:
    return {"best-nearby": BestNearby, "by-label": ByLabel}
