"""Python's data as a kernel reads it, and ranks in both directions."""

import array
import math
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from nuri_core.plugin import Array

from ._translate.context import Site
from ._translate.dicts import Dict
from ._translate.inference import Optional
from ._translate.keys import key_bits
from ._translate.numbers import EXACT, Number
from ._translate.sequences import List, Tuple
from ._translate.sets import Table
from ._translate.texts import Text
from ._translate.values import NONE, Value

_IN_ENTRIES = 1
_DOUBLE, _WORD = struct.Struct("d"), struct.Struct("q")


class TooLarge(Exception):
    """A number does not fit where the kernel would hold it."""


class Encoder:
    """Keeps alive all that it has laid out."""

    def __init__(self, shapes: Mapping[Site, Value], texts: Sequence[str]) -> None:
        self.texts = texts
        self.codes: dict[str | None, int] = {None: -1} | {text: n for n, text in enumerate(texts)}
        self.tables: list[int] = []  # whose slots the kernel is to fill
        self._shapes = shapes
        self._kept: list[object] = []

    def words(self, value: Any, shape: Value) -> list[int]:
        match shape:
            case Number(is_whole=True):
                return [int(value)]
            case Number():
                if not isinstance(value, float) and not EXACT[0] <= value <= EXACT[1]:
                    raise TooLarge(value)
                return list(_WORD.unpack(_DOUBLE.pack(value)))
            case Text():
                return [self.codes[value]]
            case Optional() if value is None:
                return [0] * len(shape.parts())
            case Optional():
                return [1, *self.words(value, shape.value)]
            case Tuple():
                pairs = zip(value, shape.items, strict=True)
                return [word for pair in pairs for word in self.words(*pair)]
            case List():
                items = self._items(value, self._shapes.get(shape.site, NONE))
                return [self._address([len(value), self._address(items), len(items)])]
            case Table():
                return [self._table(value, shape)]
        return []

    def row(self, rank: Any, shape: Value) -> list[float] | None:
        """A score or bound as floats; None unless they say it exactly."""
        if isinstance(shape, Tuple):
            if not (isinstance(rank, tuple) and len(rank) == len(shape.items)):
                return None
            rows = list(map(self.row, rank, shape.items))
            return None if None in rows else [x for row in rows for x in row or ()]
        if isinstance(shape, Text):
            return (
                [float(self.codes[rank])] if isinstance(rank, str) and rank in self.codes else None
            )
        is_exact = isinstance(rank, float) or (
            isinstance(rank, int | np.integer | np.bool_) and abs(int(rank)) <= EXACT[1]
        )
        return [float(rank)] if is_exact else None

    def rank(self, row: list[float], shape: Value) -> Any:
        """The inverse of `row`. It takes what it reads from the front of the list."""
        if isinstance(shape, Tuple):
            return tuple([self.rank(row, item) for item in shape.items])
        number = row.pop(0)
        if isinstance(shape, Text):
            return self.texts[int(number)]
        is_float = getattr(shape, "kind", "") == "float" or not math.isfinite(number)
        return number if is_float or number != int(number) else int(number)

    def ranks(self, columns: Iterator[Array], shape: Value, is_unsure: Array) -> list[Any]:
        """As `rank`, for many. It marks where 1 may stand for True, or 2.0 for 2."""
        if isinstance(shape, Tuple):
            items = [self.ranks(columns, item, is_unsure) for item in shape.items]
            return list(zip(*items, strict=True)) if items else [()] * len(is_unsure)
        column = next(columns)
        if isinstance(shape, Text):
            return [self.texts[code] for code in column.astype(np.int64).tolist()]
        assert isinstance(shape, Number)
        if shape.is_whole:
            is_unsure |= (column == 0) | (column == 1)
            column = column.astype(np.int64)
        elif shape.kind == "mixed":
            is_unsure |= column == np.floor(column)
        return list(column.tolist())

    def _items(self, items: Any, shape: Value) -> Any:
        if isinstance(shape, Number) and (shape.kind != "mixed" or isinstance(items, np.ndarray)):
            return np.ascontiguousarray(items, np.int64 if shape.is_whole else np.float64)
        return [word for item in items for word in self.words(item, shape)]

    def _table(self, table: Any, shape: Table) -> int:
        key_shape, entries = self._shapes.get(shape.site, NONE), list[int]()
        for key in table:
            entries += (hash(key), self._key(key, key_shape))
            if isinstance(shape, Dict):
                entries += self.words(table[key], self._shapes[shape.value_site])
        slots = np.zeros(8 << (len(table) // 3).bit_length(), np.int64)
        places = self._address(entries), len(entries), self._address(slots), len(slots)
        address = self._address([len(table), len(entries), *places, len(table), 0, _IN_ENTRIES])
        self.tables += [address] * bool(table)
        return address

    def _key(self, key: Any, shape: Value) -> int:
        is_float = isinstance(shape, Number) and not shape.is_whole
        words = self.words(key + 0.0 if is_float and key == 0 else key, shape)
        if not isinstance(shape, Tuple):
            return words[0] if words else 0
        bits = key_bits(len(words))
        if not all(-1 <= word < (1 << bits) - 1 for word in words):
            raise TooLarge(key)
        return sum((word + 1) << bits * position for position, word in enumerate(words))

    def _address(self, words: Iterable[int]) -> int:
        if isinstance(words, np.ndarray):
            self._kept.append(words)
            return int(words.ctypes.data)
        self._kept.append(held := array.array("q", words))
        return held.buffer_info()[0]
