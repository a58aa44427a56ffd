"""Tools for compiled strategies: see docs/hooks.md."""

from ._kernels.arguments import Bytes, Int32s, Int64s, Struct
from ._kernels.compiler import Compiler, compiling
from ._kernels.degree_order import DegreeOrder
from ._kernels.exact_weights import ExactWeights
from ._kernels.fixed_point import FixedPoint
from ._kernels.machine_code import compile_ir
from ._kernels.scoreboard import Scoreboard
from ._kernels.strategy import CompiledExpansion
from ._stopping import run_stoppably

__all__ = [
    "Bytes",
    "CompiledExpansion",
    "Compiler",
    "DegreeOrder",
    "ExactWeights",
    "FixedPoint",
    "Int32s",
    "Int64s",
    "Scoreboard",
    "Struct",
    "compile_ir",
    "compiling",
    "run_stoppably",
]
