"""This package's compiler, and what kernels take from it."""

import importlib

from nuri_core.kernels import Compiler

jit = Compiler(lambda: importlib.import_module("numba"), __file__)
at, pointers = jit.at, jit.pointers
