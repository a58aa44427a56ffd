"""Tools for compiled strategies: see docs/hooks.md."""

from ._kernels.compiler import Compiler, compiling
from ._kernels.exact_weights import ExactWeights
from ._kernels.fixed_point import FixedPoint
from ._kernels.scoreboard import Scoreboard

__all__ = ["Compiler", "ExactWeights", "FixedPoint", "Scoreboard", "compiling"]
