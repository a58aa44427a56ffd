"""Pointers that know their array, for NURI_CHECKED. Reading or writing outside it raises."""

import functools
import operator
from typing import Any, NamedTuple

MESSAGE = "A kernel went outside an array."


class Pointers(NamedTuple):
    """The type is a pointer, and how many items lie before it and from it on."""

    type: Any
    inside: Any  # (context, builder, pointer, first, count): the raw pointer to `first`


@functools.cache
def checked_pointers(numba: Any) -> Pointers:
    types, extending = numba.types, numba.extending

    class CheckedPointer(types.Type):  # type: ignore[misc,name-defined]
        def __init__(self, dtype: Any) -> None:
            self.dtype = dtype
            super().__init__(f"checked {dtype}*")

    class Model(extending.models.StructModel):  # type: ignore[misc,name-defined]
        def __init__(self, manager: Any, kind: Any) -> None:
            ends = [("before", types.int64), ("after", types.int64)]
            super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), *ends])

    def inside(context: Any, builder: Any, pointer: Any, first: Any, count: Any) -> Any:
        data, before, after = (builder.extract_value(pointer, n) for n in range(3))
        early = builder.icmp_signed("<", first, builder.neg(before))
        late = builder.icmp_signed(">", builder.add(first, count), after)
        with builder.if_then(builder.or_(early, late), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, (MESSAGE,))
        return builder.gep(data, [first])

    def item(context: Any, builder: Any, arguments: Any) -> Any:
        return inside(context, builder, arguments[0], arguments[1], arguments[1].type(1))

    def read(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(item(context, builder, arguments))

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        builder.store(arguments[2], item(context, builder, arguments))

    def typed_read(pointer: Any, index: Any) -> Any:
        if isinstance(pointer, CheckedPointer):
            return pointer.dtype(pointer, types.int64)
        return None

    def typed_write(pointer: Any, index: Any, value: Any) -> Any:
        if isinstance(pointer, CheckedPointer):
            return types.none(pointer, types.int64, pointer.dtype)
        return None

    extending.register_model(CheckedPointer)(Model)
    extending.type_callable(operator.getitem)(lambda _: typed_read)
    extending.type_callable(operator.setitem)(lambda _: typed_write)
    extending.lower_builtin(operator.getitem, CheckedPointer, types.int64)(read)
    extending.lower_builtin(operator.setitem, CheckedPointer, types.int64, types.Any)(write)
    return Pointers(CheckedPointer, inside)
