"""`sum`, `min`, `max`, `any` and `all`. Each is one loop, in any order where that is the same."""

import ast
import re
import sys
from collections.abc import Callable

from .context import (
    Block,
    block,
    changed_to,
    current,
    emit,
    leave,
    leave_if,
    let,
    new_site,
    require,
    suite,
)
from .inference import Variable, branch, convert, flag, is_flagged, shape_at, unify, widen
from .numbers import Number, boolean, integer, number
from .operators import binary, ordering
from .sequences import Stream, Tuple
from .texts import Text
from .values import NONE, Value

SUM_IS_COMPENSATED = sys.version_info >= (3, 12)
# What the kernel can call without meeting anything that Python would raise on.
_HARMLESS = {
    *("len", "range", "min", "max", "abs", "float", "block", "leave", "spend", "find", "label"),
    *("add", "subtract", "multiply", "hash_int", "hash_text", "hash_next", "hash_end", "degree"),
    *("is_vertex", "is_member", "adjacent", "adjacent_members", "has_edge", "neighbors_of"),
}


def sum_of(items: Value, /, start: Value | None = None) -> Value:
    """Python's order of a set is slow to find. So a sum over one is first tried in any order,
    which will do if each term is a round number."""
    state, site, result = current(), new_site("unordered"), Variable("sum")
    with block("summed") as done:
        may_repeat = isinstance(items, Stream) and not is_flagged((site, "cannot be repeated"))
        if start is None and isinstance(items, Stream) and may_repeat and is_flagged(site):
            _sum_exactly(items, result, done)
        before = state.set_loops, state.mutations, state.streams_used + 1
        result.set(total := _sum_in_order(items, start))
        if (
            state.set_loops > before[0]
            and isinstance(total, Number)
            and total.kind == "mixed"
            and not total.limits
        ):
            flag(site)
        if (state.mutations, state.streams_used) != before[1:]:
            flag((site, "cannot be repeated"))
    return result.get()


def _sum_exactly(items: Stream, result: Variable, done: Block) -> None:
    shape, total, size = shape_at(result.site), let("0.0", "total"), let("0.0", "size")
    with block("inexact") as inexact:

        def add(item: Value) -> None:
            term = number(item).rounded()
            emit(f"{total}, {size} = {total} + {term}, {size} + abs({term})")
            leave_if(f"not ({size} < 4e12 and rint({term} * 1024.0) == {term} * 1024.0)", inexact)

        require(items.unused)
        items.run(add, False)
        emit(f"{items.unused} = 0")
        result.set((shape or NONE).rebuilt(iter([total])))
        leave(done)


def _sum_in_order(items: Value, start: Value | None) -> Value:
    total, site, error = Variable("total"), new_site("term"), let("0.0", "error")
    total.set(first := start or integer(0))
    term, so_far = shape_at(site), shape_at(total.site)
    compensated = SUM_IS_COMPENSATED and isinstance(term, Number) and isinstance(first, Number)
    compensated = compensated and not (number(first).numpy or _is_plain(term))

    def add(item: Value) -> None:
        widen(site, item := item.definite())
        before = total.get()
        if compensated and isinstance(item, Number):
            _compensate(error, number(before), item, number(first))
        total.set(_sum(before, item))

    items.each(add, ordered=not (so_far is None or getattr(so_far, "is_whole", False)))
    result = total.get()
    if compensated and not number(result).is_whole:
        return result.rebuilt(iter([let(f"corrected({number(result).code}, {error})")]))
    return result


def _is_plain(term: Value | None) -> bool:
    return isinstance(term, Number) and (term.is_whole or term.numpy is True)


def _sum(total: Value, item: Value) -> Value:
    if isinstance(item, Number) and item.kind == "bool":  # the total is no bool
        item = Number(item.code, "int", item.numpy)
    return binary(ast.Add, total, item)


def _compensate(error: str, total: Number, item: Number, start: Number) -> None:
    """Python corrects only for adding one of its own floats to another."""
    step = let(f"rounding_error({total.rounded()}, {item.rounded()})")
    if item.numpy is None or start.numpy is None:
        require(f"{step} == 0.0")
    elif item.kind == "mixed":
        whole = [f"floor({x.rounded()}) == {x.rounded()}" for x in (item, total)]
        require(f"{step} == 0.0 or not ({' or '.join(whole)})")
    elif start.kind != "float" and start.literal != 0:
        require(f"{step} == 0.0 or {total.rounded()} != {start.rounded()}")
    emit(f"{error} += {step}")


def extreme(name: str) -> Callable[..., Value]:
    """`min` or `max`. Of equals, the first wins."""

    def lower(first: Value, *rest: Value, key: Value = NONE, default: Value | None = None) -> Value:
        given = (first, *rest)
        if rest and key == NONE and all(isinstance(each, Number) for each in given):
            return _extreme_number(name, given)
        best, best_key = Variable("best"), Variable("best_key")

        def consider(item: Value) -> None:
            rank = item if key == NONE else key.call([item], {})
            for part in rank.parts() if key == NONE and not rest else ():
                if part.kernel_type == "float":
                    require(f"{part.code} == {part.code}")  # a NaN makes the order matter
            better = let("1", "better")
            with suite(f"if {best.is_set}:"):
                emit(f"{better} = {ordering('<' if name == 'min' else '>', rank, best_key.get())}")
            with suite(f"if {better}:"):
                best.set(item)
                best_key.set(rank)

        shape = shape_at(best.site)
        is_total = shape is None or isinstance(shape, Text) or _is_numeric(shape)
        (Tuple(given) if rest else first).each(consider, ordered=key != NONE or not is_total)
        if default is None:
            return best.get()
        result = Variable("result")
        branch(best.is_set, lambda: result.set(best.get()), lambda: result.set(default))
        return result.get()

    return lower


def _is_numeric(shape: Value) -> bool:
    """Any two of these compare. Two sets may not, nor two tuples that hold None."""
    if isinstance(shape, Tuple):
        return all(map(_is_numeric, shape.items))
    return isinstance(shape, Number)


def _extreme_number(name: str, given: tuple[Value, ...]) -> Value:
    shape = given[0]
    for each in given:
        shape = unify(shape, each)
    codes = [number(convert(each, shape)).code for each in given]
    return shape.rebuilt(iter([let(f"{name}({', '.join(codes)})")]))


def search_for(wanted: bool) -> Callable[[Value], Value]:
    """`any` looks for a true item, and `all` for a false one.

    In a set, Python may first come to an item that raises. So a loop in another order stops early
    only if no item can. Otherwise it tries them all, and falls back if one does.
    """

    def lower(items: Value) -> Value:
        answer = let(str(int(not wanted)), "any" if wanted else "all")
        state, exits, starts = current(), list[int](), list[int]()
        outer_scans = len(state.scans)
        with block("found") as loop:

            def look(item: Value) -> None:
                with suite(f"if {'' if wanted else 'not '}{item.truth()}:"):
                    emit(f"{answer} = {int(wanted)}")
                    starts.extend(state.scans[outer_scans:])
                    exits.append(len(state.lines))
                    leave(loop)

            with changed_to(may_stop_early=True):
                items.each(look, ordered=False)
            if starts and any(_may_raise(x) for x, _ in state.lines[starts[0] : exits[-1]]):
                for at in exits:
                    text, where = state.lines[at]
                    state.lines[at] = text.replace(f"leave({loop.name})", "pass"), where
        return boolean(answer)

    return lower


def _may_raise(line: str) -> bool:
    return "raise " in line or not _HARMLESS.issuperset(re.findall(r"(\w+)\(", line))
