"""Operations on sets in LLVM's vector types: loops of two or three words are too short for the
compiler to vectorise by itself. Each takes raw pointers, and is made once numba is at hand.
"""

from typing import Any

BLOCK = 4  # words
LANES = 8  # colour classes that are counted at once


def intersection(numba: Any) -> Any:
    return _blockwise(numba, lambda builder, a, b: builder.and_(a, b))


def union(numba: Any) -> Any:
    return _blockwise(numba, lambda builder, a, b: builder.or_(a, b))


def difference(numba: Any) -> Any:
    return _blockwise(numba, lambda builder, a, b: builder.and_(a, builder.not_(b)))


def class_counts(numba: Any) -> Any:
    """`(classes, pitch, members, words)`: of eight sets stored word by word, `pitch` apart, masks
    of those that have none of `members`, and of those that have one."""
    tools = numba.core.cgutils
    ir = tools.ir
    lanes, positions = (ir.VectorType(ir.IntType(bits), LANES) for bits in (64, 32))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        classes, pitch, members, words = arguments
        kind = ir.FunctionType(lanes, [lanes])
        popcount = tools.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{LANES}i64")
        total = tools.alloca_once_value(builder, lanes([0] * LANES))
        with tools.for_range(builder, words) as loop:
            word = builder.load(builder.gep(members, [loop.index]))
            spread = builder.insert_element(lanes(ir.Undefined), word, tools.int32_t(0))
            spread = builder.shuffle_vector(spread, spread, positions(None))
            row = builder.gep(classes, [builder.mul(loop.index, pitch)])
            row = builder.load(builder.bitcast(row, lanes.as_pointer()), align=8)
            counts = builder.call(popcount, [builder.and_(row, spread)])
            builder.store(builder.add(builder.load(total), counts), total)
        tests = [builder.icmp_signed("==", builder.load(total), lanes([n] * LANES)) for n in (0, 1)]
        masks = [builder.zext(builder.bitcast(x, ir.IntType(LANES)), words.type) for x in tests]
        return context.make_tuple(builder, signature.return_type, masks)

    def typed(_: Any, classes: Any, pitch: Any, members: Any, words: Any) -> Any:
        masks = numba.types.UniTuple(numba.int64, 2)
        return masks(classes, numba.int64, members, numba.int64), emit

    return numba.extending.intrinsic(typed)


def _blockwise(numba: Any, combine: Any) -> Any:
    """`(out, a, b, words)`, which sets `out` to `combine(a, b)`, a whole block at a time."""
    ir = numba.core.cgutils.ir
    block = ir.VectorType(ir.IntType(64), BLOCK).as_pointer()

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        *sets, words = arguments
        entry = builder.block
        body, done = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        word = builder.phi(words.type)
        out, a, b = (builder.bitcast(builder.gep(each, [word]), block) for each in sets)
        builder.store(combine(builder, builder.load(a, align=8), builder.load(b, align=8)), out, 8)
        following = builder.add(word, words.type(BLOCK))
        word.add_incoming(words.type(0), entry)
        word.add_incoming(following, body)
        builder.cbranch(builder.icmp_signed("<", following, words), body, done)
        builder.position_at_end(done)

    def typed(_: Any, out: Any, a: Any, b: Any, words: Any) -> Any:
        return numba.void(out, a, b, numba.int64), emit

    return numba.extending.intrinsic(typed)
