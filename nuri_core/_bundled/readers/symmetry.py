"""Whether arcs come in mirrored pairs, told without sorting them."""

import numpy as np

from ..._base.types import Array


def has_one_way_entries(rows: Array, columns: Array) -> bool:
    """Whether a matrix shows direction: it is neither symmetric, nor just one triangle."""
    is_mixed = (rows < columns).any() and (rows > columns).any()
    return bool(is_mixed) and not is_symmetric(rows, columns)


def is_symmetric(sources: Array, targets: Array) -> bool:
    return arc_digest(sources, targets) == arc_digest(targets, sources)


def arc_digest(sources: Array, targets: Array, values: Array | None = None) -> int:
    """A hash of some arcs, whatever their order. Hashes of parts add up, modulo 2**64."""
    mixed = sources.astype(np.uint64)
    mixed <<= np.uint64(32)
    mixed |= targets.astype(np.uint64)
    for extra in (values, None) if values is not None else (None,):
        for _ in range(2):
            mixed *= np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        if extra is not None:
            mixed ^= extra.view(f"u{extra.itemsize}")
    return int(mixed.sum())
