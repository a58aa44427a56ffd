"""Kernels that run a `Program` on a partial match, by interval arithmetic.

Each operation rounds as it would on the values themselves, and rounding keeps order. So the bounds
are true ones, and are exact once every subject is bound to one vertex or row.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

from ..expressions.ordering import NO_VALUE
from ..kernels.arguments import Int32s, Int64s
from ..kernels.compiler import Compiler
from . import program as p
from .program import BETWEEN, EXACT, KNOWN, LEAST, MISSING, MOST, Program

_LARGEST = sys.float_info.max
_LARGEST_KEY = 0x7FEF_FFFF_FFFF_FFFF
_STRAYING = 4  # keys, by which the C library's functions may stray from their order


class Evaluator(NamedTuple):
    """Helpers for a plugin's kernels. Each takes a `Program` and registers, as pointers.

    `bind(program, registers, subject, index)` puts a subject at one vertex or row, `bind_any(...,
    subject, rows, count)` at any of some rows, and `unbind(..., subject)` anywhere.
    `evaluate(program, registers, variant)` is the greatest key that the score can reach: `FAILS` if
    the checks cannot pass, and `UNSCORED` if the score is missing. `as_float(key)` is what the key
    of a float stands for.

    Examples
    --------
    >>> from nuri_core.kernels import Compiler
    >>> Evaluator.of(Compiler(lambda: None, "kernels/_jit.py")).evaluate.py_func.__name__
    'evaluate'
    """

    bind: Any
    bind_any: Any
    unbind: Any
    evaluate: Any
    as_float: Any

    @classmethod
    def of(cls, jit: Compiler) -> "Evaluator":
        inline, to_float = jit.inline, jit.inline(as_float)
        evaluate = _evaluation(jit, to_float)
        return cls(inline(bind), inline(bind_any), inline(unbind), evaluate, to_float)


def bind(program: Program, registers: Int64s, subject: int, index: int) -> None:
    for load in range(program.first_loads[subject], program.first_loads[subject + 1], 2):
        register, key = program.loads[load], program.keys[program.loads[load + 1] + index]
        registers[register + KNOWN] = MISSING if key == NO_VALUE else EXACT
        registers[register + LEAST] = registers[register + MOST] = key


def bind_any(program: Program, registers: Int64s, subject: int, rows: Int32s, count: int) -> None:
    for load in range(program.first_loads[subject], program.first_loads[subject + 1], 2):
        register, least, most = program.loads[load], 2**63 - 1, NO_VALUE
        for position in range(count):
            key = program.keys[program.loads[load + 1] + rows[position]]
            if key != NO_VALUE:
                least, most = min(least, key), max(most, key)
        known = EXACT if count == 1 else BETWEEN
        registers[register + KNOWN] = MISSING if most == NO_VALUE else known
        registers[register + LEAST], registers[register + MOST] = least, most


def unbind(program: Program, registers: Int64s, subject: int) -> None:
    for load in range(program.first_loads[subject], program.first_loads[subject + 1], 2):
        register = program.loads[load]
        for word in range(register, register + 3):
            registers[word] = program.unbound[word]


def as_float(key: int) -> float:
    size = np.int64(abs(key)).view(np.float64)
    return -size if key < 0 else size


def _as_key(value: float) -> int:
    """An infinite one becomes the largest."""
    size = min(int(np.float64(abs(value)).view(np.int64)), _LARGEST_KEY)
    return -size if value < 0 else size


def _put(registers: Int64s, target: int, known: int, least: int, most: int) -> None:
    registers[target + KNOWN], registers[target + LEAST] = known, least
    registers[target + MOST] = most


def _calculated(code: int, x: float, y: float) -> float:
    if code <= p.SUBTRACT:
        return x + y if code == p.ADD else x - y
    if code <= p.DIVIDE:
        return x * y if code == p.MULTIPLY else x / y
    if code <= p.LOG:
        return math.sqrt(x) if code == p.SQRT else math.log(x)
    return math.exp(x) if code == p.EXP else math.pow(x, y)


def _may_hold(code: int, a: int, b: int, c: int, d: int) -> bool:
    """Of a value from a to b, and one from c to d."""
    if code >= p.LESS:
        return a < d or (a == d and code == p.AT_MOST)
    return (a <= d and c <= b) if code == p.EQUAL else (a != d or b != c)


def _whole_span(code: int, a: int, b: int, c: int, d: int) -> tuple[int, int]:
    """Keys are in the order of their values, so the first four serve floats too."""
    if code <= p.ABS:
        return (-b, -a) if code == p.NEGATE else (max(a, -b, 0), max(b, -a))
    if code <= p.MAX:
        return (min(a, c), min(b, d)) if code == p.MIN else (max(a, c), max(b, d))
    if code <= p.SUBTRACT_WHOLE:
        return (a + c, b + d) if code == p.ADD_WHOLE else (a - d, b - c)
    return a * c, b * c


def _evaluation(jit: Compiler, to_float: Any) -> Any:
    to_key, put, calculated = jit.inline(_as_key), jit.inline(_put), jit.inline(_calculated)
    may_hold, whole_span = jit.inline(_may_hold), jit.inline(_whole_span)

    @jit.helper
    def float_span(code: int, a: float, b: float, c: float, d: float) -> tuple[int, int]:
        """Between the poles and gaps, each function's extremes lie at the corners."""
        is_even_or_odd = c == d and c >= 0 and c % 1 == 0
        if (code == p.DIVIDE and c <= 0 <= d) or (
            code == p.POWER and a <= 0 and not is_even_or_odd
        ):
            return -_LARGEST_KEY, _LARGEST_KEY
        if code == p.SQRT or code == p.LOG:
            a, b = max(a, 0.0), max(b, 0.0)
        least = most = calculated(code, 0.0 if code == p.POWER and a < 0 < b else a, c)
        for corner in range(4):
            value = calculated(code, b if corner & 1 else a, d if corner & 2 else c)
            least, most = min(least, value), max(most, value)
        margin = _STRAYING * (code >= p.LOG)
        return max(to_key(least) - margin, -_LARGEST_KEY), min(to_key(most) + margin, _LARGEST_KEY)

    @jit.helper
    def ascending_sum(
        program: Program, registers: Int64s, first: int, end: int, side: int
    ) -> float:
        room = program.sorting_room
        for count in range(end - first):
            key, place = registers[program.operands[first + count] + side], room + count
            while place > room and registers[place - 1] > key:
                registers[place] = registers[place - 1]
                place -= 1
            registers[place] = key
        total = 0.0
        for place in range(room, room + end - first):
            total += to_float(registers[place])
        return total

    @jit.inline
    def add_up(program: Program, registers: Int64s, target: int, first: int, end: int) -> None:
        known = EXACT
        for operand in range(first, end):
            own = registers[program.operands[operand] + KNOWN]
            known = MISSING if min(known, own) == MISSING else max(known, own)
        most = least = ascending_sum(program, registers, first, end, MOST)
        if known == BETWEEN:
            least = ascending_sum(program, registers, first, end, LEAST)
        elif abs(most) > _LARGEST:
            known = MISSING
        put(registers, target, known, to_key(least), to_key(most))

    @jit.inline
    def apply(registers: Int64s, code: int, target: int, x: int, y: int) -> None:
        ours, a, b = registers[x + KNOWN], registers[x + LEAST], registers[x + MOST]
        theirs, c, d = registers[y + KNOWN], registers[y + LEAST], registers[y + MOST]
        known = MISSING if min(ours, theirs) == MISSING else max(ours, theirs)
        if code == p.COALESCE:
            if ours == MISSING:
                ours, a, b = theirs, c, d
            elif known == BETWEEN == ours:
                a, b = min(a, c), max(b, d)
            known = ours
        elif code == p.NOT:
            a, b = 1 - b, 1 - a
        elif code <= p.AT_MOST:
            b = 1 if known != MISSING and may_hold(code, a, b, c, d) else 0
            a, known = b if known == EXACT else 0, max(known, EXACT)
        elif code < p.TO_FLOAT:
            a, b = whole_span(code, a, b, c, d)
        elif code == p.TO_FLOAT:
            a, b = to_key(float(a)), to_key(float(b))
        elif known == EXACT:
            value = calculated(code, to_float(a), to_float(c))
            a = b = to_key(value)
            known = EXACT if abs(value) <= _LARGEST else MISSING
        elif known == BETWEEN:
            a, b = float_span(code, to_float(a), to_float(b), to_float(c), to_float(d))
        put(registers, target, known, a, b)

    @jit.helper
    def evaluate(program: Program, registers: Int64s, variant: int) -> int:
        operations, firsts = program.operations, program.first_operations
        for n in range(firsts[variant], firsts[variant + 1], 4):
            code, target = operations[n], operations[n + 1]
            if code == p.REQUIRE:
                if registers[target + MOST] == 0:
                    return p.FAILS
            elif code == p.SUM:
                add_up(program, registers, target, operations[n + 2], operations[n + 3])
            else:
                apply(registers, code, target, operations[n + 2], operations[n + 3])
        score = program.scores[variant]
        return p.UNSCORED if registers[score + KNOWN] == MISSING else registers[score + MOST]

    return evaluate
