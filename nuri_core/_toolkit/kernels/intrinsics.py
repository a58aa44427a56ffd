"""Single machine instructions, and raw pointers, as functions that kernels can call.

A pointer is indexed like an array, but takes one register where an array takes seven, and has
no check for a negative index. Kernels on pointers both compile and run faster.
"""

from typing import Any

from .checked import checked_pointers
from .machine_code import is_checked


def pointers(numba: Any) -> Any:
    """`pointers(x)`: an array as a pointer, or a named tuple with each of its arrays so."""
    types, checked = numba.types, is_checked() and checked_pointers(numba)

    def converted(kind: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            return types.BaseTuple.from_types(list(map(converted, kind)), kind.instance_class)
        if isinstance(kind, types.Array):
            return (checked.type if checked else types.CPointer)(kind.dtype)
        return kind

    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.BaseNamedTuple):
            members = [builder.extract_value(value, place) for place in range(len(kind))]
            members = [convert(context, builder, *x) for x in zip(kind, members, strict=True)]
            return context.make_tuple(builder, converted(kind), members)
        if not isinstance(kind, types.Array):
            return value
        array = context.make_array(kind)(context, builder, value)
        if checked:
            members = [array.data, array.nitems.type(0), array.nitems]
            return context.make_tuple(builder, converted(kind), members)
        return array.data

    def typed(_: Any, kind: Any) -> Any:
        return converted(kind)(kind), lambda context, b, _, args: convert(context, b, kind, args[0])

    return numba.extending.intrinsic(typed)


def at(numba: Any) -> Any:
    """`at(pointer, n)`: the pointer to its n-th item."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, offset = arguments
        if isinstance(signature.return_type, numba.types.CPointer):
            return builder.gep(pointer, [offset])
        data, before, after = (builder.extract_value(pointer, n) for n in range(3))
        moved = builder.gep(data, [offset]), builder.add(before, offset), builder.sub(after, offset)
        return context.make_tuple(builder, signature.return_type, moved)

    def typed(_: Any, pointer: Any, offset: Any) -> Any:
        return pointer(pointer, numba.int64), emit

    return numba.extending.intrinsic(typed)


def span(numba: Any) -> Any:
    """`span(pointer, n)`: a raw pointer, for an intrinsic that uses its first n items."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, count = arguments
        if isinstance(signature.args[0], numba.types.CPointer):
            return pointer
        return checked_pointers(numba).inside(context, builder, pointer, count.type(0), count)

    def typed(_: Any, pointer: Any, count: Any) -> Any:
        return numba.types.CPointer(pointer.dtype)(pointer, numba.int64), emit

    return numba.extending.intrinsic(typed)


def prefetch(numba: Any) -> Any:
    """`prefetch(pointer, n)`: start to fetch its n-th item, which will be read soon."""
    ir, tools = numba.core.cgutils.ir, numba.core.cgutils

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if not isinstance(signature.args[0], numba.types.CPointer):
            return  # it reads nothing, so there is nothing to check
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
