"""The checks and scores of a query's variants, as flat arrays for `evaluator`.

A *register* is three words: what is known of a term, its least key, and its greatest.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.types import Array
from ..expressions.terms import Column, Term, float_keys
from ..kernels.arguments import Int64s
from .variant import Variant

KNOWN, LEAST, MOST = range(3)
MISSING, EXACT, BETWEEN = range(3)  # a value that lies between may also turn out to be missing
FAILS, UNSCORED, LOWEST_KEY = -(2**63), -(2**63) + 1, -(2**63) + 2
_CODES = (
    *("require", "sum", "coalesce", "not", "==", "!=", "<", "<="),
    *("negate", "abs", "min", "max", "whole +", "whole -", "whole *", "float"),
    *("+", "-", "*", "/", "sqrt", "log", "exp", "**"),
)
(REQUIRE, SUM, COALESCE, NOT, EQUAL, UNEQUAL, LESS, AT_MOST) = range(8)
(NEGATE, ABS, MIN, MAX, ADD_WHOLE, SUBTRACT_WHOLE, SCALE, TO_FLOAT) = range(8, 16)
(ADD, SUBTRACT, MULTIPLY, DIVIDE, SQRT, LOG, EXP, POWER) = range(16, 24)


class Program(NamedTuple):
    """Subject s of variant v has the number `v * width + s`. Each thread needs `registers()`.

    Examples
    --------
    >>> len(Program.of([]).operations)
    0
    """

    width: int
    sorting_room: int  # where, after the registers, the terms of a sum are sorted
    keys: Int64s  # every column, one after another
    first_loads: Int64s  # for each subject
    loads: Int64s  # pairs: a register, and where its column starts
    first_operations: Int64s  # for each variant
    operations: Int64s  # fours: a code, a register for the answer, and those of two operands
    operands: Int64s  # of a sum, whose operation says where they start and end
    scores: Int64s  # for each variant, a register
    unbound: Int64s  # the registers while no subject is bound

    @classmethod
    def of(cls, variants: Sequence[Variant]) -> "Program":
        return _Assembler(variants).program()

    def registers(self) -> Array:
        return np.concatenate([self.unbound, np.zeros_like(self.operands)])


class _Assembler:
    def __init__(self, variants: Sequence[Variant]) -> None:
        self._width = max((len(x.masks) for x in variants), default=0)
        self._starts: dict[Column, int] = {}
        self._loads: list[list[int]] = [[] for _ in range(self._width * len(variants))]
        self._operations: list[int] = []
        self._operands: list[int] = []
        self._unbound: list[int] = []
        self._firsts, self._scores = [0], []
        for number, variant in enumerate(variants):
            self._registers: dict[Any, int] = {}
            self._numbers = dict(zip(variant._subjects, itertools.count(number * self._width)))
            for check in variant._checks:
                register = self._register(check)
                self._operations += REQUIRE, register, register, register
            self._scores.append(self._register(variant._score))
            self._firsts.append(len(self._operations))

    def program(self) -> Program:
        columns = [column.keys for column in self._starts]
        keys = (
            columns[0] if len(columns) == 1 else np.concatenate([*columns, np.zeros(0, np.int64)])
        )
        tables = (
            [0, *itertools.accumulate(map(len, self._loads))],
            list(itertools.chain(*self._loads)),
            *(self._firsts, self._operations, self._operands, self._scores, self._unbound),
        )
        arrays = (np.array(table, np.int64) for table in tables)
        return Program(
            self._width, len(self._unbound), np.ascontiguousarray(keys, np.int64), *arrays
        )

    def _register(self, term: Term) -> int:
        parts = list(map(self._register, term.parts))
        key = term.operator, term.column, term.subject, *parts
        if key in self._registers:
            return self._registers[key]
        register = self._registers[key] = len(self._unbound)
        if term.column is not None:
            self._add_leaf(register, term.column, term.subject)
            return register
        self._unbound += MISSING, 0, 0
        is_whole = term.operator in "+-*" and not term.is_float
        if term.operator == "sum":
            self._operands += parts
            parts = [len(self._operands) - len(parts), len(self._operands)]
        code = _CODES.index("whole " * is_whole + term.operator)
        self._operations += code, register, parts[0], parts[-1]
        return register

    def _add_leaf(self, register: int, column: Column, subject: Any) -> None:
        span = float_keys(column.span).tolist() if column.data.dtype.kind == "f" else column.span
        if subject is None:
            self._unbound += MISSING if column.missing else EXACT, *span
            return
        self._unbound += BETWEEN, *span
        start = self._starts.setdefault(column, sum(len(each.data) for each in self._starts))
        self._loads[self._numbers[subject]] += register, start
