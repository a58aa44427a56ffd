"""A census of small connected shapes, for Nuri.

Plain shapes are not listed. A few sums over vertices, edges, triangles and 4-cycles give the number
of copies of each shape (Pinar, Seshadhri and Vishal's ESCAPE), and the induced counts follow from
which shapes contain which. With direction or labels, every connected set is visited once
(Wernicke's ESU). The orbits of each vertex follow from its counts of rooted homomorphisms.

A vertex is its rank by degree. Each sum is taken from the highest vertex of what it counts, so a
hub's neighbours never scan the hub's.

`_compiled` is the strategy. `_formulas` and `_sums` are the first way, `_esu` the second, and
`_orbits` and `_homomorphisms` the third.
"""

from typing import Any

import nuri_core as nuri

from ._compiled import CompiledCensus
from ._definition import Census


@nuri.hookimpl
def nuri_computations() -> dict[str, type[Any]]:
    return {"census": Census}


@nuri.hookimpl
def nuri_expansions() -> dict[str, type[Any]]:
    return {"compiled-census": CompiledCensus}
