"""The k best matches of a query graph, for Nuri.

The search is constraint programming with branch and bound. Each query vertex has a domain of
graph vertices, kept as a sparse set, and assigning one narrows its neighbours' (Ullmann). The
bound matches a spanning forest of the query exactly, by dynamic programming, and drops each
candidate whose best tree cannot reach the cutoff. A second bound keeps the vertices distinct.
Ordering constraints leave one mapping of each match (Grochow and Kellis).

A large query that this does not settle at once starts again, with *strong pruning*. That also
counts common neighbours (`_common_neighbors`), penalises a vertex that the forest uses twice
(`_penalties`), keeps the forest from turning back (`_non_backtracking`), gives the query vertices
distinct candidates (`_assignment`), and improves its matches by `_local_search`. If there is no
match yet, it first asks whether there is any: see `_deciding` and its kernel, `_bitsets`.

Invariants:

- Vertices are ranked by gain, the best first, so a domain's least rank is its best candidate.
- A domain is a prefix of its own at the depth above, so going back undoes nothing.
- A domain holds every vertex that a match which reaches the cutoff could use there.
- Each match belongs to one band of scores, and only that band's nodes report it.

`_compiled` is the strategy, and `_search` the kernel's loop. Start with those. `_counting`
and `_enumeration` count matches without scoring them, and `_shapes` without listing them. `_where`
and `_checks` hold the conditions. A query with a range, an expression or groups goes to `_join`.
"""

from typing import Any

import nuri_core as nuri

from ._compiled import CompiledIso
from ._definition import Iso
from ._indexes import BestNearby, ByLabel
from ._join.strategy import CompiledJoin
from ._shapes.strategy import CountingShape


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"iso": Iso}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {
        "compiled-iso": CompiledIso,
        "compiled-join": CompiledJoin,
        "count-shape": CountingShape,
    }


@nuri.hookimpl
def nuri_indexes() -> dict[str, type[Any]]:
    return {"best-nearby": BestNearby, "by-label": ByLabel}
