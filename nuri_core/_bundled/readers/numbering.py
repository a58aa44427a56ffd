"""Giving each distinct name a number, with no Python loop over the fields."""

import functools
import itertools
from collections import defaultdict
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Coded
from ..._toolkit.packed_texts import PackedTexts
from .fields import PADDING, Fields

_MANY_TEXTS = 20_000  # past this, a dict no longer fits in the processor's cache
_FIRST_SLOTS = 1 << 20
_BLOCK = 1 << 16
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Numbering:
    """Numbers texts as they arrive: by value if all are plain integers, else by first sight."""

    def __init__(self) -> None:
        self._pieces: list[Array] = []
        self._seen: defaultdict[bytes, int] | None = None
        self._table: _TextTable | None = None
        self._longest = 0

    def add(self, fields: Fields | Array) -> None:
        """An array is of plain integers."""
        if self._seen is None:
            values = fields.plain_integers() if isinstance(fields, Fields) else fields
            if values is not None:
                small = values.max(initial=0) < 2**31
                self._pieces.append(values.astype(np.int32, copy=False) if small else values)
                return
            self._seen = defaultdict(itertools.count().__next__)
            self._pieces = [self._look_up(_spelt(piece)) for piece in self._pieces]
        self._pieces.append(self._look_up(fields if isinstance(fields, Fields) else _spelt(fields)))

    def finish(self, packed: bool = False) -> tuple[Any, Array]:
        """The distinct values, and the number of each field. Texts are a list, unless `packed`."""
        codes = np.concatenate(self._pieces) if self._pieces else np.empty(0, dtype=np.int32)
        self._pieces, table, self._table = [], self._table, None
        if self._seen is None:
            return number_integers(codes)
        if table is None:
            return [text.decode() for text in self._seen], codes
        return table.texts() if packed else list(table.texts()), codes

    def coded(self) -> Coded:
        values, codes = self.finish()
        return Coded(codes, values if isinstance(values, list) else list(map(str, values.tolist())))

    def _look_up(self, fields: Fields) -> Array:
        seen = self._seen
        assert seen is not None
        longest = int(fields.lengths.max(initial=0))
        self._longest = max(self._longest, longest)
        if self._table is not None and longest > PADDING:  # back to the dict, for good
            seen.update(zip(map(str.encode, self._table.texts()), itertools.count()))
            seen.default_factory, self._table = itertools.count(len(seen)).__next__, None
        elif self._table is None and len(seen) > _MANY_TEXTS and self._longest <= PADDING:
            self._table = _TextTable()
            self._table.numbers(fields_of(np.array(list(seen))))
        if self._table is not None:
            return self._table.numbers(fields)
        if not longest:
            return np.full(len(fields), seen[b""] if len(fields) else 0, dtype=np.int32)
        return np.fromiter(map(seen.__getitem__, fields.texts()), np.int32, len(fields))


class _TextTable:
    """A hash table with linear probing, in which a whole array is looked up at once."""

    def __init__(self) -> None:
        self._slots = np.full(_FIRST_SLOTS, -1, np.int32)
        self._words = np.zeros((_FIRST_SLOTS // 4, 1), np.uint64)  # of each text, by number
        self._count = 0

    def texts(self) -> PackedTexts:
        del self._slots
        return PackedTexts(self._words[: self._count].view(np.uint8))

    def numbers(self, fields: Fields) -> Array:
        words = fields.words()
        self._reserve(*words.shape)
        if lacking := self._words.shape[1] - words.shape[1]:
            words = np.pad(words, [(0, 0), (0, lacking)])
        return self._insert(words)

    def _insert(self, words: Array) -> Array:
        """A new text first claims a slot by its row, and the claims are then numbered in order."""
        slots, known, count = self._slots, self._words, self._count
        known[count : count + len(words)] = words
        places, waiting = self._home(words), np.arange(len(words), dtype=np.int32)
        numbers, claims = np.empty(len(words), np.int32), []
        while len(waiting):
            held = slots.take(places)
            if len(free := np.flatnonzero(held < 0)[::-1]):  # backwards, so that the first wins
                slots[places[free]] = count + waiting[free]
                held[free] = slots.take(places[free])
                claims.append(places[free])
            numbers[waiting] = held
            unlike = known.take(held, axis=0) ^ words
            other = np.flatnonzero(functools.reduce(np.bitwise_or, unlike.T))
            waiting, words, places = waiting[other], words[other], (places[other] + 1) % len(slots)
        is_first = numbers == np.arange(count, count + len(numbers))
        renumbered = (count - 1 + np.cumsum(is_first)).astype(np.int32)
        new = np.flatnonzero(numbers >= count)
        numbers[new] = renumbered[numbers[new] - count]
        claimed = np.concatenate([places, *claims])
        slots[claimed] = renumbered[slots[claimed] - count]
        self._count += len(firsts := np.flatnonzero(is_first))
        known[count : self._count] = known[count + firsts]
        return numbers

    def _home(self, words: Array) -> Array:
        mixed = np.zeros(len(words), np.uint64)
        for column in words.T[::-1]:  # so that trailing zeros change nothing
            mixed = (mixed ^ column ^ (mixed >> np.uint64(29))) * _MIXER
        mixed = (mixed ^ (mixed >> np.uint64(32))) * _MIXER
        return (mixed >> np.uint64(65 - len(self._slots).bit_length())).view(np.int64)

    def _reserve(self, more: int, width: int) -> None:
        rows, needed = self._words, self._count + more
        if needed > len(rows) or width > rows.shape[1]:
            self._words = np.zeros(
                (max(len(rows), 4 * needed), max(width, rows.shape[1])), np.uint64
            )
            self._words[: self._count, : rows.shape[1]] = rows[: self._count]
        if 3 * needed > len(self._slots):
            self._slots = np.full(8 << needed.bit_length(), -1, np.int32)
            old, self._count = self._words[: self._count], 0
            for start in range(0, len(old), _BLOCK):
                self._insert(old[start : start + _BLOCK].copy())


def fields_of(texts: Array) -> Fields:
    buffer = np.concatenate([texts.view(np.uint8), np.zeros(2 * PADDING, np.uint8)])
    starts = np.arange(len(texts)) * texts.itemsize
    return Fields(buffer, starts, starts + np.strings.str_len(texts))


def _spelt(integers: Array) -> Fields:
    return fields_of(integers.astype("S20"))


def number_integers(values: Array) -> tuple[Array, Array]:
    """The distinct values in order, and each one's place. Sparse ids cost no memory."""
    if not len(values):
        return values.astype(np.int64), values.astype(np.int32)
    low, high = int(values.min()), int(values.max())
    if low >= 0 and high < 4 * len(values) + 1024:
        present = np.zeros(high + 1, dtype=np.bool_)
        for start in range(0, len(values), 1 << 16):  # NumPy copies an index to 64 bits
            present[values[start : start + (1 << 16)]] = True
        distinct = np.flatnonzero(present)
        if high - low + 1 == len(distinct):
            return distinct, (values - low if low else values).astype(np.int32, copy=False)
        return distinct, (np.cumsum(present, dtype=np.int32) - 1)[values]
    ordered = np.sort(values)
    distinct = ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])]
    del ordered
    codes = np.empty(len(values), dtype=np.int32)
    for start in range(0, len(values), 1 << 20):  # sorted look-ups stay in the cache
        piece = values[start : start + (1 << 20)]
        order = np.argsort(piece)
        codes[start + order] = np.searchsorted(distinct, piece[order])
    return distinct.astype(np.int64), codes
