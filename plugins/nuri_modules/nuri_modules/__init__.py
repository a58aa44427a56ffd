"""Connected sets of the greatest weight, and prize-collecting Steiner trees, for Nuri.

The search is branch and bound. A node is a subproblem: the vertices and edges that are left, and
the vertices that are forced. `_strategy` gives each a `_round`:

1. `_contraction` merges the vertices that are in or out together.
2. `_reductions` deletes what some best module does without.
3. `_dual_ascent` bounds it, and deletes what no better module can use (Leitner, Ljubić, Luipersbeck
   and Sinnl). A limit on size becomes a price that each vertex pays.
4. `_heuristics` turns the bound's paid arcs into a module, and `_local_search` improves it.

Where a round deletes little, one vertex is forced in one child, and deleted in the other. All sums
are of whole numbers, as wide as `_units` needs them to be, so nothing is lost to rounding.
"""

from typing import Any

import nuri_core as nuri

from ._definition import Module
from ._strategy import CompiledModule


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"module": Module}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {"compiled-module": CompiledModule}
