"""Millions of short texts, such as times, in a third of the memory that a list would take."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base.types import Array

_BLOCK = 1 << 14


class PackedTexts(Sequence[str]):
    def __init__(self, rows: Array) -> None:
        self.rows = rows  # for each text its UTF-8, and then zeros

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: Any) -> Any:
        if not isinstance(position, slice):
            return self.rows[position].tobytes().rstrip(b"\0").decode()
        block = np.pad(self.rows[position], [(0, 0), (0, 1)])  # one decoding for many texts
        kept = block != 0
        kept[:, -1] = True
        return block[kept].tobytes().decode().split("\0")[:-1]

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(in_blocks(self))


def in_blocks(texts: Sequence[str]) -> Iterator[Sequence[str]]:
    """At least one, so that what is made of them can be joined."""
    return (texts[x : x + _BLOCK] for x in range(0, len(texts) or 1, _BLOCK))


def blanked(texts: Sequence[str], positions: Sequence[int]) -> Sequence[str]:
    if isinstance(texts, PackedTexts):
        rows = texts.rows.copy()
        rows[positions] = 0
        return PackedTexts(rows)
    chosen = set(positions)
    return ["" if position in chosen else text for position, text in enumerate(texts)]
