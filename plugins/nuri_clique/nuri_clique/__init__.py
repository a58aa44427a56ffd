"""The k largest or heaviest cliques, for Nuri.

The search is branch and bound. The graph is put in degeneracy order, and each clique is found
from its vertex of lowest rank, among that vertex's later neighbours (Eppstein, Löffler and Strash;
Chang's MC-BRB). Those become a small bit matrix. A greedy colouring bounds each branch (Tomita and
Seki), and where the matrix is dense, recolouring (Tomita and others) and MaxSAT conflicts between
colour classes (Li and Quan) tighten it. A local search (Pullan and Hoos) raises the cutoff early.

Invariants:

- The candidates at each depth are adjacent to all of the clique, and a branch that has been taken
  leaves them. So no clique is generated twice.
- A branch's limit bounds every clique that it and the branches before it can reach.
- A clique is maximal exactly when no member and no excluded vertex is adjacent to all of it.
- What the kernel hands back, with what it reported, covers all that it was given.

`_compiled` is the strategy, and `_search` the kernel's loop. Start with those. `_counting`
and `_pivoting` count cliques without listing them.
"""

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
