"""Numbering the ends of edges that are Python's own values."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.source import GraphData
from .build import BY_EDGES
from .numbering import number_integers


def from_ends(starts: Any, ends: Any, declared: Sequence[Any] = ()) -> GraphData:
    names: Any
    if isinstance(starts, np.ndarray) and isinstance(ends, np.ndarray) and _whole(starts, ends):
        both = np.column_stack([starts.astype(np.int64), ends.astype(np.int64)])
        names, codes = number_integers(both.ravel())
        return GraphData(names=names, sources=codes[::2], targets=codes[1::2], introduced=BY_EDGES)
    starts, ends = (x.tolist() if isinstance(x, np.ndarray) else x for x in (starts, ends))
    try:
        names = in_order(
            list(
                dict.fromkeys(
                    itertools.chain(
                        declared, itertools.chain.from_iterable(zip(starts, ends, strict=True))
                    )
                )
            )
        )
    except TypeError as error:
        raise InputError(f"A vertex must be hashable, like a number or text ({error}).") from None
    if any(name is None or name != name for name in names):
        raise InputError(
            "An end of an edge is missing (None or NaN). Drop those rows, or for a table or "
            "pairs pass skip_blank_ends=True."
        )
    number = {name: position for position, name in enumerate(names)}
    return GraphData(
        names=names,
        sources=[number[x] for x in starts],
        targets=[number[x] for x in ends],
        introduced=BY_EDGES,
    )


def _whole(*arrays: Array) -> bool:
    return all(
        array.dtype.kind in "iuf"
        and bool((np.abs(array) < 2**63).all())
        and (array.dtype.kind != "f" or bool((array == np.floor(array)).all()))
        for array in arrays
    )


def in_order(names: list[Any]) -> list[Any]:
    names = [int(name) if isinstance(name, np.integer) else name for name in names]
    return sorted(names) if all(isinstance(name, int) for name in names) else names


def with_both_ends(starts: Any, ends: Any, options: ReadOptions) -> Array:
    """Which rows have them. The others are refused, unless they are to be skipped."""
    kept = np.ones(len(starts), np.bool_)
    for cells in (starts, ends):
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            kept &= cells == cells
        elif set(map(type, cells)) != {str} or not all(map(str.strip, cells)):
            kept &= np.array(
                [bool(x.strip() if type(x) is str else x is not None and x == x) for x in cells],
                np.bool_,
            )
    if not (kept.all() or options.skip_blank_ends):
        raise InputError(
            f"An end of an edge is missing (None, NaN or blank), in row {kept.argmin() + 1}. Fill "
            "it in, or pass --skip-blank-ends (skip_blank_ends=True)."
        )
    return kept
