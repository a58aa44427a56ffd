"""Many fields of text at once, read as numbers or as names."""

import numpy as np

from ..._base.types import Array
from ..._toolkit.numbers import to_numbers

PADDING = 64  # blanks on each side of a buffer, so that whole words can be read past its ends
_ZEROS = np.uint64(0x3030303030303030)
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_HIGH_BYTES = ~_LOW_BYTES[::-1]


class Fields:
    """Field i is `buffer[starts[i]:ends[i]]`."""

    def __init__(self, buffer: Array, starts: Array, ends: Array, has_blanks: bool = True) -> None:
        self.buffer, self.starts, self.ends = buffer, starts, ends
        self.has_blanks = has_blanks  # False promises that no field is empty
        self._packed: Array | None = None

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Array:
        return self.ends - self.starts

    def pick(self, positions: Array) -> "Fields":
        return Fields(self.buffer, self.starts[positions], self.ends[positions])

    def integers(self, most: int = 18) -> tuple[Array, Array]:
        """Each field's value, and whether it is 1 to `most` digits that fit in 63 bits."""
        lengths = self.lengths
        values, sound = _eight_digits(self._words(self.ends - 8), lengths)
        for done in range(8, min(int(lengths.max(initial=0)), most), 8):
            more, digits = _eight_digits(self._words(self.ends - 8 - done), lengths - done)
            values += more * 10**done
            sound &= digits
        if most > 18:
            sound &= values >= 0
        return values, sound & (lengths > 0) & (lengths <= most)

    def plain_integers(self) -> Array | None:
        """The values, if each would be printed just as it is written: not so `007`."""
        if len(self) and not ord("0") <= self.buffer[self.starts[0]] <= ord("9"):
            return None
        values, sound = self.integers()
        sound &= (self.buffer.take(self.starts) != ord("0")) | (self.lengths == 1)
        return values if sound.all() else None

    def numbers(self) -> tuple[Array, Array]:
        """Each field's value, NaN if it is empty, and whether it is empty or a finite number."""
        whole, sound = self.integers(19)
        values = np.where(self.lengths == 0, np.nan, whole)
        sound |= self.lengths == 0
        if not sound.all():
            texts = self.pick(np.flatnonzero(~sound)).texts()
            values[~sound] = _floats(texts)
        return values, np.isfinite(values) | (self.lengths == 0)

    def unrounded(self, values: Array) -> Array:
        """Its `numbers`, as Python's own if a float has rounded a whole one."""
        large = np.flatnonzero(np.abs(values) >= 2**53).tolist()
        texts = zip(large, self.pick(np.array(large, np.int64)).texts(), strict=True)
        if whole := {x: int(text) for x, text in texts if text.lstrip(b"+-").isdigit()}:
            values = values.astype(object)
            values[list(whole)] = np.array(list(whole.values()), object)
        return values

    def texts(self) -> list[bytes]:
        if self.lengths.max(initial=0) > PADDING:
            data, starts, ends = self.buffer.tobytes(), self.starts.tolist(), self.ends.tolist()
            return [data[a:b] for a, b in zip(starts, ends, strict=True)]
        return self.padded().tolist()  # type: ignore[no-any-return]

    def padded(self) -> Array:
        """As an array of bytes. None may be longer than `PADDING`."""
        words = self.words()
        return words.view(f"S{8 * words.shape[1]}").ravel()

    def words(self) -> Array:
        """A row for each field: its bytes, eight to a column, and zeros past its end."""
        if self._packed is None:
            lengths = self.lengths
            columns = [
                self._words(self.starts + done) & _LOW_BYTES.take(lengths - done, mode="clip")
                for done in range(0, int(lengths.max(initial=1)), 8)
            ]
            self._packed = np.column_stack(columns)
        return self._packed

    def strings(self) -> list[str]:
        return [text.decode() for text in self.texts()]

    def _words(self, positions: Array) -> Array:
        """The eight bytes at each position, as one integer."""
        overlapping: Array = np.ndarray(len(self.buffer) - 7, "<u8", self.buffer.data, strides=(1,))
        return overlapping[positions]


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
