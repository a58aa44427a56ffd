"""What a kernel tells Python about a subgraph: see `_kernel/reports.py`."""

from typing import NamedTuple

RESULT, FALLBACK, FALLBACK_WHOLE, STRAY = range(4)


class Report(NamedTuple):
    kind: int
    elements: list[int]
    row: list[float]
