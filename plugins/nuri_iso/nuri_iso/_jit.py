"""This package's compiler. Importing it imports numba."""

import numba

from nuri_core.kernels import Compiler

jit = Compiler(numba, __file__)
at, pointers, prefetch = jit.at, jit.pointers, jit.prefetch
record, make_room = jit.record, jit.make_room
bit_count, lowest_bit, without_lowest_bit = jit.bit_count, jit.lowest_bit, jit.without_lowest_bit
