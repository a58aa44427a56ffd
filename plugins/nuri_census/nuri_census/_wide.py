"""Sums that outgrow 64 bits. Each has three limbs of 31 bits, and leaves its carries to Python."""

from nuri_core.kernels import Int64s
from nuri_core.plugin import Array

from ._jit import at, jit

LIMBS = 3
_BITS = 31
_LOW = (1 << _BITS) - 1


@jit.inline
def add(sums: Int64s, which: int, value: int) -> None:
    sums[LIMBS * which] += value & _LOW
    sums[LIMBS * which + 1] += value >> _BITS


@jit.inline
def add_product(sums: Int64s, which: int, small: int, large: int) -> None:
    """`small` is under 2**31 in size, and `large` under 2**62."""
    add(sums, which, small * (large & _LOW))
    add(at(sums, 1), which, small * (large >> _BITS))


def values(sums: Array) -> list[int]:
    rows = sums.reshape(-1, LIMBS).tolist()
    return [sum(limb << _BITS * place for place, limb in enumerate(row)) for row in rows]
