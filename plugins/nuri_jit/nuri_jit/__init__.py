"""Compiled forms of the strategies that call a computation's own functions.

`_translate` turns those functions into a small, statically typed part of Python. `_kernel` holds
the searches and the run-time library in that same language, and `_emit` turns it all into LLVM's
IR. A kernel searches depth first for its budget, and hands the rest back to the engine.

Python's meaning is the only meaning. A kernel gives Python any subgraph on which it might differ,
and Python scores each result again. Nodes are those of the Python strategies, so a search can
change from one form to the other, and either resumes the other's checkpoints.

`_guidance` decides what runs beside the exact search to find good results: greedy dives, and then
the local search of `_local_search`. Those prove nothing, and are in no checkpoint.
"""

import nuri_core as nuri

from ._growth import CompiledEdge, CompiledVertex
from ._subsets import CompiledSubset


@nuri.hookimpl
def nuri_expansions() -> dict[str, type]:
    return {
        "compiled-vertex": CompiledVertex,
        "compiled-edge": CompiledEdge,
        "compiled-subset": CompiledSubset,
    }
