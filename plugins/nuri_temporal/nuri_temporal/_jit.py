"""This package's compiler, and what kernels take from it."""

import importlib

from nuri_core.kernels import Compiler
from nuri_core.queries import Evaluator, Grouper

jit = Compiler(lambda: importlib.import_module("numba"), __file__)
at, pointers, prefetch = jit.at, jit.pointers, jit.prefetch
record, make_room = jit.record, jit.make_room
bind, _, unbind, evaluate, as_float = Evaluator.of(jit)
find_group, add_to_group, restore_groups = Grouper.of(jit)
