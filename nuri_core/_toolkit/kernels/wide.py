"""Whole numbers of over 64 bits. An array of them has NumPy's dtype of so many raw bytes."""

import functools
import operator
from collections.abc import Callable
from typing import Any

_SIGNS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


@functools.cache
def wide_integers(numba: Any) -> Callable[[int], Any]:
    """The type of each number of bits. Kernels can add, subtract, multiply and compare these."""
    types, extending = numba.types, numba.extending

    class Wide(types.Type):  # type: ignore[misc,name-defined]
        def __init__(self, bits: int) -> None:
            self.bits = bits
            super().__init__(f"wide{bits}")

        def can_convert_from(self, _: Any, other: Any) -> Any:
            is_whole = isinstance(other, types.Integer)
            return numba.core.typeconv.Conversion.safe if is_whole else None

    class Model(extending.models.PrimitiveModel):  # type: ignore[misc,name-defined]
        def __init__(self, manager: Any, kind: Any) -> None:
            super().__init__(manager, kind, numba.core.cgutils.ir.IntType(kind.bits))

    def widen(context: Any, builder: Any, narrow: Any, wide: Any, value: Any) -> Any:
        extend = builder.sext if narrow.signed else builder.zext
        return extend(value, context.get_value_type(wide))

    def define(function: Any, emit: Callable[..., Any], result: Any = None) -> None:
        def typed(left: Any, right: Any) -> Any:
            wide = next((x for x in (left, right) if isinstance(x, Wide)), None)
            return wide and (result or wide)(wide, wide)

        extending.type_callable(function)(lambda _: typed)
        extending.lower_builtin(function, Wide, Wide)(lambda _, b, __, args: emit(b, *args))

    extending.register_model(Wide)(Model)
    extending.lower_cast(types.Integer, Wide)(widen)
    define(min, lambda b, x, y: b.select(b.icmp_signed("<", x, y), x, y))
    define(max, lambda b, x, y: b.select(b.icmp_signed(">", x, y), x, y))
    for name in ("add", "sub", "mul"):
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            define(function, lambda b, x, y, name=name: getattr(b, name)(x, y))
    for name, sign in _SIGNS.items():
        compare = getattr(operator, name)
        define(compare, lambda b, x, y, sign=sign: b.icmp_signed(sign, x, y), types.boolean)
    return Wide
