"""The functions of a computation, as `_kernel/functions.py` declares them."""

import ast
import contextlib
from collections.abc import Callable, Iterator, Mapping

import attrs

from .calls import defined, is_plain
from .context import (
    Refusal,
    Site,
    changed_to,
    current,
    emit,
    fall_back,
    function,
    let,
    require,
    suite,
)
from .distance import distance_of, with_slack
from .expressions import Expressions
from .inference import Optional, choose, shape_at, widen
from .inputs import COMPUTATION, Bound, Known, load
from .numbers import Number, boolean, whole
from .reductions import SUM_IS_COMPENSATED
from .sequences import Indexed, List, Tuple, unpacked
from .slicing import without_last_argument
from .statements import Finish, Function
from .subgraphs import Subgraph, edge
from .texts import Text
from .values import NONE, Value

SCORE, PRIORITY = "score", "priority"  # the sites of their shapes
_SHAPE_ADVICE = "Return numbers, strings, or tuples of them that have one length."


def write_functions(names: Mapping[str, str], sign: int) -> dict[str, object]:
    """`names` has the attribute behind each function. Returns the kernel's constants."""
    state, s = current(), Subgraph("s")
    with _role("relevant", "", "bool"):
        _return(names, "relevant", [s], _truth)
    with _role("distance", "", "float"):
        emit(f"return {_distance(names, s)}")
    with _role("expandable", "delta: int", "bool"):
        _return(names, "expandable", [s, _delta()], _truth, "True")
    with _role("may_grow", "", "bool"):
        emit(f"return {_may_grow(names, s)}")
    with _role("score", "row: Floats", "None"):
        if "score" not in names:
            emit("row[0] = 0.0")
        _return(names, "score", [s], _rank(SCORE, "SIGN"))
    with _role("priority", "row: Floats", "None"):
        _return(names, "priority", [s], _rank(PRIORITY, "1.0"))
    with _role("bound", "row: Floats", "int"):
        if "score" not in names:
            emit("row[0] = 0.0")
        _return(names, "bound", [s], _bound, "UNBOUNDED" if "score" in names else "BOUNDED")
    with _role("bound_with", "delta: int, row: Floats", "int"):
        _return(names, "bound_with", [s, _delta()], _bound, "UNBOUNDED")
    with _role("always_fits", "delta: int", "bool"):
        _return(names, "always_fits", [s, _delta()], _truth, "False")
    with _role("dominated", "other: Subgraph", "bool"):
        _return(names, "dominated", [s, Subgraph("other")], _truth, "False")
    with _role("extensions", "", "List"):
        _return(names, "extensions", [s], _offered, "new_list(1)")
    return {
        "SIGN": float(sign),
        "SCORE_WIDTH": max(len(leaves(shape_at(SCORE))), 1),
        "PRIORITY_WIDTH": len(leaves(shape_at(PRIORITY))),
        **{
            f"HAS_{name.upper()}": name in names
            for name in ("extensions", "dominated", "priority", "bound_with", "always_fits")
        },
        "HAS_DERIVED": "derived" in names,
        "MAX_DEPTH": 16_000 if state.strategy == "subset" else 2000,
        "FACT_WORDS": state.fact_words,
        "GROWS_BY_EDGES": state.strategy == "edge",
        "IS_CONNECTED": state.strategy != "subset",
        "SUM_IS_COMPENSATED": SUM_IS_COMPENSATED,
    }


def leaves(rank: Value | None) -> list[Value]:
    if isinstance(rank, Tuple):
        return [leaf for item in rank.items for leaf in leaves(item)]
    return [] if rank is None else [rank]


@contextlib.contextmanager
def _role(name: str, more: str, returns: str) -> Iterator[None]:
    parameters = ", ".join(filter(None, ["s: Subgraph", more]))
    with changed_to(role=name), function(f"def {name}({parameters}) -> {returns}:", name):
        yield


def _delta() -> Value:
    return edge("delta") if current().strategy == "edge" else Number("delta", is_vertex=True)


def _return(
    names: Mapping[str, str], role: str, arguments: list[Value], finish: Finish, default: str = ""
) -> None:
    if role not in names:
        return emit(f"return {default}" if default else "pass")
    callee = load(COMPUTATION).attribute(names[role])
    if (method := _plain_method(callee)) is not None:
        inline = with_slack if role == "expandable" and "distance" in names else Function.inline
        result = inline(method, method.bind([load(COMPUTATION), *arguments], {}), finish)
    else:
        result = finish(_Given(callee.call(arguments, {})), ast.Constant(None))  # type: ignore[arg-type]
    emit(f"return {''.join(part.code for part in result.parts())}")


@attrs.frozen
class _Given:
    """Stands for the frame of a function whose value is known already, such as a fact."""

    result: Value

    def value(self, _: ast.expr) -> Value:
        return self.result

    def condition(self, _: ast.expr) -> str:
        return self.result.truth()


def _plain_method(callee: Value) -> Function | None:
    target = (
        callee.function.target
        if isinstance(callee, Bound) and isinstance(callee.function, Known)
        else None
    )
    return defined(target) if is_plain(target) and callee.owner == load(COMPUTATION) else None  # type: ignore[attr-defined, arg-type]


def _distance(names: Mapping[str, str], s: Subgraph) -> str:
    """Only a local search asks for more than whether it is relevant."""
    found = "distance" in names and distance_of(load(COMPUTATION).attribute(names["distance"]), [s])
    return found or "float(not relevant(s))"


def _may_grow(names: Mapping[str, str], s: Subgraph) -> str:
    method = (
        _plain_method(load(COMPUTATION).attribute("expandable")) if "expandable" in names else None
    )
    if method is None or (sliced := without_last_argument(method.definition)) is None:
        return "True"
    method = attrs.evolve(method, definition=sliced)
    arguments = method.bind([load(COMPUTATION), s, NONE], {})
    del arguments[sliced.args.args[-1].arg]
    return method.inline(arguments, _truth).truth()


def _by_branches(finish: Callable[[Value], Value]) -> Finish:
    """Finish each side of a conditional expression apart, since their types may differ."""

    def finishing(frame: Expressions, node: ast.expr) -> Value:
        if not isinstance(node, ast.IfExp):
            return finish(frame.value(node))
        ways = [lambda side=side: finishing(frame, side) for side in (node.body, node.orelse)]
        with frame.at(node):
            return choose(frame.condition(node.test), *ways)

    return finishing


def _truth(frame: Expressions, node: ast.expr) -> Value:
    return boolean(f"{frame.condition(node)} != 0")


@_by_branches
def _offered(deltas: Value) -> Value:
    made = List(let(f"new_list({len(_delta_shape().parts())})"), "extensions")

    def add(delta: Value) -> None:
        ends = unpacked(delta, 2) if current().strategy == "edge" else [delta]
        made.push(Tuple(tuple(Number(whole(end)) for end in ends)))

    deltas.each(add, ordered=False)
    return made


def _delta_shape() -> Value:
    return Tuple((Number(""),) * (1 + (current().strategy == "edge")))


def _rank(site: Site, sign: str) -> Finish:
    def finish(rank: Value) -> Value:
        rank = _definite(rank, shape_at(site))
        _write_row(rank, widen(site, rank), sign)
        return NONE

    return _by_branches(finish)


@_by_branches
def _bound(bound: Value) -> Value:
    return _verdict(bound)


def _verdict(bound: Value) -> Value:
    shape, verdict = shape_at(SCORE) or Number(""), let("BOUNDED", "verdict")
    if isinstance(bound, Optional):
        return choose(bound.present.code, lambda: _verdict(bound.value), lambda: _verdict(NONE))
    if bound == NONE:
        return Number(let("UNBOUNDED"))
    if isinstance(bound, Number) and not bound.is_whole:
        with suite(f"if abs({bound.code}) == INFINITY:"):
            emit(f"{verdict} = HOPELESS if {bound.code} * SIGN < 0.0 else UNBOUNDED")
    with suite(f"if {verdict} == BOUNDED:"):
        if isinstance(bound, Number) and not isinstance(shape, Number):
            raise fall_back()
        _write_row(_definite(bound, shape), shape, "SIGN")
    return Number(verdict)


def _definite(rank: Value, shape: Value | None) -> Value:
    rank = rank.definite()
    if isinstance(rank, Indexed) and rank.flavour == "tuple" and not isinstance(rank, Tuple):
        size = len(shape.items) if isinstance(shape, Tuple) else getattr(rank, "known_size", None)
        rank = rank if size is None else Tuple(unpacked(rank, size))
    if isinstance(rank, Tuple):
        return Tuple(tuple(_definite(item, None) for item in rank.items))
    if not isinstance(rank, Number | Text):
        raise Refusal(
            f"a {current().role} that is {rank.noun} of unknown length does not compile",
            _SHAPE_ADVICE,
        )
    return rank


def _write_row(rank: Value, shape: Value, sign: str) -> None:
    if _outline(rank) != _outline(shape):
        raise Refusal(
            f"a {current().role} of this shape does not compile beside the others", _SHAPE_ADVICE
        )
    for position, leaf in enumerate(leaves(rank)):
        if isinstance(leaf, Number):
            code = leaf.exact()
            require("1" if leaf.is_whole else f"{code} == {code}")
        elif isinstance(leaf, Text):
            code = f"float({leaf.rank()})"
        emit(f"row[{position}] = {code} * {sign}")


def _outline(rank: Value) -> object:
    return tuple(map(_outline, rank.items)) if isinstance(rank, Tuple) else type(rank)
