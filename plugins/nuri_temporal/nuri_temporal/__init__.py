"""Sequences of rows in time, and the census of temporal motifs, for Nuri.

Both rest on `_timeline`, which puts the rows in order of time, and on `_lists`, which holds them
in that order for each vertex and for each pair.

`temporal` follows those lists from one root vertex at a time (Mackey et al.). The rows that can
come next are a range of one list, so the last step of a count needs only the two ends of its range.
`_sequences` is the strategy, `_planning` orders the steps, and `_search` is the kernel.

`temporal-census` lists nothing. Any three rows are a pair of rows, and a third that lies before,
between or after them. How many thirds there are is a difference of two running counts, one at each
row of the pair, so each row adds its own terms once. `_stars` does that round each vertex, and
`_triangles` on each triangle, where the busiest pair gives the thirds and is never passed through
(Paranjape, Benson and Leskovec). `_census` is the strategy, and `_motifs` names the sums.
"""

from typing import Any

import nuri_core as nuri

from ._census import CompiledTemporalCensus
from ._definition import Temporal, TemporalCensus
from ._sequences import CompiledTemporal


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"temporal": Temporal, "temporal-census": TemporalCensus}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {
        "compiled-temporal": CompiledTemporal,
        "compiled-temporal-census": CompiledTemporalCensus,
    }
