"""Sets of vertices as bits. A set is a pointer to 64-bit words, padded to whole blocks.

The block operations are written in LLVM's vector types, because loops of two or three words
are too short for the compiler to vectorise by itself.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ._jit import at, bit_count, jit, lowest_bit

BLOCK = 4  # words
LANES = 8  # colour classes that are counted at once


def _vector(builder: Any, pointer: Any, words: int = BLOCK) -> Any:
    return builder.bitcast(pointer, ir.VectorType(ir.IntType(64), words).as_pointer())


def _blockwise(combine: Any) -> Any:
    """`operation(out, a, b, words)`, which sets `out` to `combine(a, b)`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        *sets, words = arguments
        entry = builder.block
        body, done = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        word = builder.phi(words.type)
        out, a, b = (_vector(builder, builder.gep(each, [word])) for each in sets)
        builder.store(combine(builder, builder.load(a, align=8), builder.load(b, align=8)), out, 8)
        following = builder.add(word, words.type(BLOCK))
        word.add_incoming(words.type(0), entry)
        word.add_incoming(following, body)
        builder.cbranch(builder.icmp_signed("<", following, words), body, done)
        builder.position_at_end(done)

    def typed(_: Any, out: Any, a: Any, b: Any, words: Any) -> Any:
        return numba.void(out, a, b, numba.int64), emit

    return intrinsic(typed)


intersect = _blockwise(lambda builder, a, b: builder.and_(a, b))
unite = _blockwise(lambda builder, a, b: builder.or_(a, b))
subtract = _blockwise(lambda builder, a, b: builder.and_(a, builder.not_(b)))


def _emit_census(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    classes, pitch, members, words = arguments
    lanes = ir.VectorType(ir.IntType(64), LANES)
    popcount = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(lanes, [lanes]), f"llvm.ctpop.v{LANES}i64"
    )
    total = cgutils.alloca_once_value(builder, lanes([0] * LANES))
    with cgutils.for_range(builder, words) as loop:
        word = builder.load(builder.gep(members, [loop.index]))
        spread = builder.insert_element(lanes(ir.Undefined), word, ir.IntType(32)(0))
        spread = builder.shuffle_vector(spread, spread, ir.VectorType(ir.IntType(32), LANES)(None))
        row = _vector(builder, builder.gep(classes, [builder.mul(loop.index, pitch)]), LANES)
        counts = builder.call(popcount, [builder.and_(builder.load(row, align=8), spread)])
        builder.store(builder.add(builder.load(total), counts), total)
    tests = [builder.icmp_signed("==", builder.load(total), lanes([n] * LANES)) for n in (0, 1)]
    masks = [builder.zext(builder.bitcast(x, ir.IntType(LANES)), ir.IntType(64)) for x in tests]
    return context.make_tuple(builder, signature.return_type, masks)


def _typed_census(_: Any, classes: Any, pitch: Any, members: Any, words: Any) -> Any:
    masks = numba.types.UniTuple(numba.int64, 2)
    return masks(classes, numba.int64, members, numba.int64), _emit_census


# Of eight sets stored word by word, `pitch` apart: those with none of `members`, and with one.
census = intrinsic(_typed_census)


@jit.inline
def clear(members: Any, words: int) -> None:
    subtract(members, members, members, words)


@jit.inline
def copy(out: Any, members: Any, words: int) -> None:
    unite(out, members, members, words)


@jit.inline
def has(members: Any, vertex: int) -> int:
    return members[vertex >> 6] >> (vertex & 63) & 1  # type: ignore[no-any-return]


@jit.inline
def flip(members: Any, vertex: int) -> None:
    members[vertex >> 6] ^= 1 << (vertex & 63)


@jit.inline
def count_common(a: Any, b: Any, words: int) -> int:
    count = word = 0
    while word < words:
        for offset in range(BLOCK):
            count += bit_count(a[word + offset] & b[word + offset])
        word += BLOCK
    return count


@jit.inline
def column_member(column: Any, pitch: int, members: Any, words: int) -> int:
    """The first of `members` in a set stored with its words `pitch` apart, or -1."""
    for word in range(words):
        both = column[word * pitch] & members[word]
        if both:
            return word * 64 + lowest_bit(both)  # type: ignore[no-any-return]
    return -1


@jit.inline
def nth_set(sets: Any, n: int, words: int) -> Any:
    return at(sets, n * ((words + BLOCK - 1) & -BLOCK))
