"""Tools for compiled strategies: see docs/hooks.md."""

from ._base.types import ExactSum
from ._toolkit.kernels.arguments import Bytes, Int32s, Int64s, Int128s, Struct
from ._toolkit.kernels.compiler import Compiler, compiling
from ._toolkit.kernels.degree_order import DegreeOrder
from ._toolkit.kernels.exact_weights import ExactWeights
from ._toolkit.kernels.fixed_point import FixedPoint
from ._toolkit.kernels.machine_code import compile_ir
from ._toolkit.kernels.scoreboard import Scoreboard
from ._toolkit.kernels.strategy import CompiledExpansion
from ._toolkit.stoppable import run_stoppably

__all__ = [
    "Bytes",
    "CompiledExpansion",
    "Compiler",
    "DegreeOrder",
    "ExactSum",
    "ExactWeights",
    "FixedPoint",
    "Int32s",
    "Int64s",
    "Int128s",
    "Scoreboard",
    "Struct",
    "compile_ir",
    "compiling",
    "run_stoppably",
]
