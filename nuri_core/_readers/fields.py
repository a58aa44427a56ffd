"""Many fields of text at once, read as numbers or as names."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._graph.build import Coded
from .._types import Array

PADDING = 64  # blanks on each side of a buffer, so that whole words can be read past its ends
NUMBER_RULE = "must be a finite number, with no separator of thousands"
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none")
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ",."}
_MAX_DIGITS = 18
_ZEROS = np.uint64(0x3030303030303030)
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_HIGH_BYTES = ~_LOW_BYTES[::-1]


class Fields:
    """Field i is `buffer[starts[i]:ends[i]]`."""

    def __init__(self, buffer: Array, starts: Array, ends: Array) -> None:
        self.buffer, self.starts, self.ends = buffer, starts, ends

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Array:
        return self.ends - self.starts

    def pick(self, positions: Array) -> "Fields":
        return Fields(self.buffer, self.starts[positions], self.ends[positions])

    def integers(self) -> tuple[Array, Array]:
        """Each field's value, and whether it is 1 to 18 digits and nothing else."""
        lengths = self.lengths
        values, sound = _eight_digits(self._words(self.ends - 8), lengths)
        for done in range(8, min(int(lengths.max(initial=0)), _MAX_DIGITS), 8):
            more, digits = _eight_digits(self._words(self.ends - 8 - done), lengths - done)
            values += more * 10**done
            sound &= digits
        return values, sound & (lengths > 0) & (lengths <= _MAX_DIGITS)

    def plain_integers(self) -> Array | None:
        """The values, if each would be printed just as it is written: not so `007`."""
        if len(self) and not ord("0") <= self.buffer[self.starts[0]] <= ord("9"):
            return None
        values, sound = self.integers()
        sound &= (self.buffer.take(self.starts) != ord("0")) | (self.lengths == 1)
        return values if sound.all() else None

    def numbers(self) -> tuple[Array, Array]:
        """Each field's value, NaN if it is empty, and whether it is empty or a finite number."""
        whole, sound = self.integers()
        values = np.where(self.lengths == 0, np.nan, whole)
        sound |= self.lengths == 0
        if not sound.all():
            texts = self.pick(np.flatnonzero(~sound)).texts()
            values[~sound] = _floats(texts)
        return values, np.isfinite(values) | (self.lengths == 0)

    def texts(self) -> list[bytes]:
        lengths = self.lengths
        longest = int(lengths.max(initial=1))
        if longest > PADDING:
            data = self.buffer.tobytes()
            return [
                data[a:b] for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True)
            ]
        words = np.empty((len(self), -(-longest // 8)), dtype="<u8")
        for word in range(words.shape[1]):
            mask = _LOW_BYTES.take(lengths - 8 * word, mode="clip")
            words[:, word] = self._words(self.starts + 8 * word) & mask
        return words.view(f"S{8 * words.shape[1]}").ravel().tolist()  # type: ignore[no-any-return]

    def strings(self) -> list[str]:
        return [text.decode() for text in self.texts()]

    def _words(self, positions: Array) -> Array:
        """The eight bytes at each position, as one integer."""
        overlapping: Array = np.ndarray(len(self.buffer) - 7, "<u8", self.buffer.data, strides=(1,))
        return overlapping[positions]


class Numbering:
    """Numbers texts as they arrive: by value if all are plain integers, else by first sight."""

    def __init__(self) -> None:
        self._pieces: list[Array] = []
        self._seen: defaultdict[bytes, int] | None = None

    def add(self, fields: Fields) -> None:
        if self._seen is not None and len(fields) and not fields.lengths.any():
            self._pieces.append(np.full(len(fields), self._seen[b""], dtype=np.int32))
            return
        if self._seen is None:
            values = fields.plain_integers()
            if values is not None:
                small = values.max(initial=0) < 2**31
                self._pieces.append(values.astype(np.int32) if small else values)
                return
            self._seen = defaultdict(itertools.count().__next__)
            self._pieces = [self._look_up(piece.astype("S").tolist()) for piece in self._pieces]
        self._pieces.append(self._look_up(fields.texts()))

    def finish(self) -> tuple[Any, Array]:
        """The distinct values, and the number of each field that was added."""
        codes = np.concatenate(self._pieces) if self._pieces else np.empty(0, dtype=np.int32)
        self._pieces = []
        if self._seen is None:
            return number_integers(codes)
        return [text.decode() for text in self._seen], codes

    def coded(self) -> Coded:
        values, codes = self.finish()
        return Coded(codes, values if isinstance(values, list) else list(map(str, values.tolist())))

    def _look_up(self, texts: list[bytes]) -> Array:
        assert self._seen is not None
        return np.fromiter(map(self._seen.__getitem__, texts), np.int32, len(texts))


def number_integers(values: Array) -> tuple[Array, Array]:
    """The distinct values in order, and each one's place. Sparse ids cost no memory."""
    if not len(values):
        return values.astype(np.int64), values.astype(np.int32)
    low, high = int(values.min()), int(values.max())
    if low == high:
        return np.array([low]), np.zeros(len(values), dtype=np.int32)
    if low >= 0 and high < 4 * len(values) + 1024:
        present = np.zeros(high + 1, dtype=np.bool_)
        present[values] = True
        distinct = np.flatnonzero(present)
        if high - low + 1 == len(distinct):
            return distinct, (values - low).astype(np.int32, copy=False)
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


def to_number(text: Any) -> float:
    """The value of a number written with a point or a decimal comma; NaN for anything else."""
    if isinstance(text, bytes):
        text = text.decode()
    if isinstance(text, str):
        text = "" if "_" in text else text.replace(",", ".").replace("\u2212", "-")
    try:
        return float(text)
    except (ValueError, TypeError, OverflowError):
        return math.nan


def to_numbers(column: Sequence[Any]) -> Array:
    """The same for a column. Where a mark could separate thousands, the value is NaN too."""
    values = np.fromiter(map(to_number, column), np.float64, len(column))
    commas = [x for x in column if isinstance(x, str) and "," in x and is_number(x)]
    if commas:
        decimal_commas = not all(map(_GROUPED[","].fullmatch, commas))
        doubtful = _GROUPED["." if decimal_commas else ","].fullmatch
        values[[isinstance(x, str) and bool(doubtful(x)) for x in column]] = np.nan
    return values


def is_number(text: str) -> bool:
    return math.isfinite(to_number(text))


def _floats(texts: list[bytes]) -> Array:
    try:
        if b"_" not in b"".join(texts):
            return np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:
        pass
    return to_numbers([text.decode() for text in texts])


def _eight_digits(words: Array, lengths: Array) -> tuple[Array, Array]:
    """Parse the last `lengths` bytes of each word, all eight digits at once."""
    words ^= _ZEROS
    words &= _HIGH_BYTES.take(lengths, mode="clip")
    sound = ((words + np.uint64(0x7676767676767676)) | words) & np.uint64(0x8080808080808080) == 0
    for bits, scale, mask in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF)):
        words *= np.uint64(1 + (scale << bits))
        words >>= np.uint64(bits)
        words &= np.uint64(mask)
    words *= np.uint64(1 + (10000 << 32))
    words >>= np.uint64(32)
    return words.view(np.int64), sound
