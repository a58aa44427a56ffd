"""Sets of vertices as bits. A set is a pointer to 64-bit words, padded to whole blocks."""

from nuri_core.kernels import Int64s

from . import _vectors
from ._jit import at, bit_count, jit, lowest_bit, span
from ._vectors import BLOCK, LANES

_intersection, _union = jit.intrinsic(_vectors.intersection), jit.intrinsic(_vectors.union)
_difference, _counts = jit.intrinsic(_vectors.difference), jit.intrinsic(_vectors.class_counts)


@jit.inline
def intersect(out: Int64s, a: Int64s, b: Int64s, words: int) -> None:
    padded = (words + BLOCK - 1) & -BLOCK
    _intersection(span(out, padded), span(a, padded), span(b, padded), words)


@jit.inline
def unite(out: Int64s, a: Int64s, b: Int64s, words: int) -> None:
    padded = (words + BLOCK - 1) & -BLOCK
    _union(span(out, padded), span(a, padded), span(b, padded), words)


@jit.inline
def class_counts(classes: Int64s, pitch: int, members: Int64s, words: int) -> tuple[int, int]:
    """Of the first eight classes: those that have none of `members`, and those that have one."""
    eight = span(classes, (words - 1) * pitch + LANES)
    return _counts(eight, pitch, span(members, words), words)  # type: ignore[no-any-return]


@jit.inline
def clear(members: Int64s, words: int) -> None:
    whole = span(members, (words + BLOCK - 1) & -BLOCK)
    _difference(whole, whole, whole, words)


@jit.inline
def copy(out: Int64s, members: Int64s, words: int) -> None:
    unite(out, members, members, words)


@jit.inline
def has(members: Int64s, vertex: int) -> int:
    return members[vertex >> 6] >> (vertex & 63) & 1  # type: ignore[no-any-return]


@jit.inline
def flip(members: Int64s, vertex: int) -> None:
    members[vertex >> 6] ^= 1 << (vertex & 63)


@jit.inline
def count_common(a: Int64s, b: Int64s, words: int) -> int:
    count = word = 0
    while word < words:
        for offset in range(BLOCK):
            count += bit_count(a[word + offset] & b[word + offset])
        word += BLOCK
    return count


@jit.inline
def column_member(column: Int64s, pitch: int, members: Int64s, words: int) -> int:
    """The first of `members` in a set stored with its words `pitch` apart, or -1."""
    for word in range(words):
        both = column[word * pitch] & members[word]
        if both:
            return word * 64 + lowest_bit(both)  # type: ignore[no-any-return]
    return -1


@jit.inline
def nth_set(sets: Int64s, n: int, words: int) -> Int64s:
    return at(sets, n * ((words + BLOCK - 1) & -BLOCK))  # type: ignore[no-any-return]
