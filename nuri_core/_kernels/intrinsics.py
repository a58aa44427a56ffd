"""Single machine instructions, and raw pointers, as functions that kernels can call.

A pointer is indexed like an array, but takes one register where an array takes seven, and has
no check for a negative index. Kernels on pointers both compile and run faster.
"""

from typing import Any


def pointers(numba: Any) -> Any:
    """`pointers(x)`: an array as a pointer, or a named tuple with each of its arrays so."""
    types = numba.types

    def converted(kind: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            return types.BaseTuple.from_types(list(map(converted, kind)), kind.instance_class)
        return types.CPointer(kind.dtype) if isinstance(kind, types.Array) else kind

    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            members = [builder.extract_value(value, place) for place in range(len(kind))]
            members = [convert(context, builder, *x) for x in zip(kind, members, strict=True)]
            return context.make_tuple(builder, converted(kind), members)
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, builder, value).data
        return value

    def typed(_: Any, kind: Any) -> Any:
        return converted(kind)(kind), lambda context, b, _, args: convert(context, b, kind, args[0])

    return numba.extending.intrinsic(typed)


def at(numba: Any) -> Any:
    """`at(pointer, n)`: the pointer to its n-th item."""

    def typed(_: Any, pointer: Any, offset: Any) -> Any:
        return pointer(pointer, numba.int64), lambda _, b, __, args: b.gep(args[0], [args[1]])

    return numba.extending.intrinsic(typed)


def prefetch(numba: Any) -> Any:
    """`prefetch(pointer, n)`: start to fetch its n-th item, which will be read soon."""
    ir, tools = numba.core.cgutils.ir, numba.core.cgutils

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [tools.voidptr_t, *[tools.int32_t] * 3])
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), tools.voidptr_t)
        read_keep_data = map(tools.int32_t, (0, 3, 1))
        function = tools.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *read_keep_data])

    def typed(_: Any, pointer: Any, offset: Any) -> Any:
        return numba.void(pointer, numba.int64), emit

    return numba.extending.intrinsic(typed)


def lowest_bit(numba: Any) -> Any:
    """`lowest_bit(word)`: the position of the lowest set bit, which must exist."""
    never_zero = numba.core.cgutils.true_bit
    return _on_word(numba, lambda b, word: b.cttz(word, never_zero))


def without_lowest_bit(numba: Any) -> Any:
    """`word & (word - 1)`, without the signed overflow at bit 63."""
    return _on_word(numba, lambda b, word: b.and_(word, b.sub(word, word.type(1))))


def bit_count(numba: Any) -> Any:
    return _on_word(numba, lambda b, word: b.ctpop(word))


def _on_word(numba: Any, emit: Any) -> Any:
    def typed(_: Any, word: Any) -> Any:
        return numba.int64(numba.int64), lambda _, builder, __, args: emit(builder, args[0])

    return numba.extending.intrinsic(typed)
