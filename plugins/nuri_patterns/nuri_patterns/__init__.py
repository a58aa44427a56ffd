"""The k most frequent labelled patterns, for Nuri.

Patterns grow by rightmost extension, and only minimal DFS codes are kept (Yan and Han's gSpan).
Support is minimum-image (Bringmann and Nijssen), so it never rises as a pattern grows. As in GraMi
(Elseidy and others), no embeddings are stored: each candidate image is tested by looking for one
embedding, with failing sets (Han and others' DAF) and guards (Arai and others' GuP). Patterns wait
by upper bound, and each is refined only while it leads.

Invariants:

- A pattern vertex's valid images are among its alive ones, and all of its true images are alive.
- A pattern's alive sets lie within its parent's, so its upper bound does too.
- A pattern is reported only once its bounds have met, so every reported support is exact.
- A paused count, with its unfinished test, is all in one buffer, which is the node's state.

`_compiled` is the strategy, and `_support` the kernel's loop. Start with those.
"""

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
