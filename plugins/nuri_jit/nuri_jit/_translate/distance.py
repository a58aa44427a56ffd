"""How far `relevant` is from true: the *branch distance* of search-based testing (Korel, 1990).

It is 0 where the condition holds. It only guides a local search, so it may be rough.
"""

import ast
import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .calls import defined, is_plain
from .context import changed_to, current, emit, let, new_site, suite
from .inputs import Bound, Known
from .numbers import Number, real, whole
from .operators import comparison, negated
from .scopes import Scope
from .sets import SetView, as_set
from .statements import Finish, Function, Statements
from .subgraphs import Members, Subgraph, Vertices
from .values import NONE, Value

_OPPOSITES: dict[type, type] = {
    ast.Lt: ast.GtE,
    ast.Gt: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.In: ast.NotIn,
}
_OPPOSITES |= {ast.Is: ast.IsNot}
_OPPOSITES |= {b: a for a, b in _OPPOSITES.items()}
_INEQUALITIES = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_SET_METHODS = {"issubset": ast.LtE, "issuperset": ast.GtE}
Term = Callable[[], str]  # writes the code of a distance, and gives the float that holds it


def distance_of(callee: Value, arguments: list[Value], wanted: bool = True) -> str | None:
    """Of the truth of a call from `wanted`; None unless the callee is a user's plain function."""
    if isinstance(callee, Bound):
        arguments, callee = [callee.owner, *arguments], callee.function
    if isinstance(callee, Known) and is_plain(callee.target):
        callee = defined(callee.target)
    state = current()
    if not isinstance(callee, Function) or callee.definition in state.inlining:
        return None
    inlining = (*state.inlining, callee.definition)
    with changed_to(calls=(new_site(callee.definition),), inlining=inlining):
        frame = _Measuring(Scope(callee.function, callee.definition, callee.parent))
        return frame.measure(callee, callee.bind(arguments, {}), wanted)


def with_slack(method: Function, arguments: Mapping[str, Value], finish: Finish) -> Value:
    """Inline it, adding the *slack* of its inequalities to `greedy.slack`.

    What a step takes from that is its cost, where `expandable` holds a budget.
    """
    state = current()
    inlining = (*state.inlining, method.definition)
    with changed_to(calls=(new_site(method.definition),), inlining=inlining):
        frame = _Slack(Scope(method.function, method.definition, method.parent))
        return frame.run(method.definition, arguments, finish)


class _Slack(Statements):
    def _compare(self, node: ast.Compare) -> Value:
        operator, is_own = type(node.ops[0]), self.scope.parent is None
        if not (is_own and len(node.ops) == 1 and operator in _INEQUALITIES):
            return super()._compare(node)
        a, b = self.value(node.left), self.value(node.comparators[0])
        _add_slack(a, b)
        return comparison(operator, a, b)


def _add_slack(a: Value, b: Value) -> None:
    if isinstance(a, Number) and isinstance(b, Number):
        emit(f"greedy.slack += gap({a.rounded()}, {b.rounded()})")


class Measured(ast.expr):
    """Stands for the distance of a comprehension's element."""

    _fields = ("test", "wanted")
    test: ast.expr
    wanted: bool


class _Measuring(Statements):
    """A `return` of the other answer does not end the function, so that every reason is counted."""

    _wanted: bool
    _missed: str  # the sum for the early returns of the other answer that would have been taken
    _nearest: str  # the least for the early returns of the wanted one

    def measure(self, callee: Function, arguments: Mapping[str, Value], wanted: bool) -> str:
        self._wanted, self._missed, self._nearest = wanted, let("0.0"), let("INFINITY")

        def finish(_: object, node: ast.expr) -> Value:
            emit(f"{self._missed} += {self.distance(node, wanted)}")
            return NONE

        with _or_else(f"{self._missed} += 1.0"):
            self.run(callee.definition, arguments, finish)
        return let(f"min({self._missed}, {self._nearest})")

    def distance(self, node: ast.expr, wanted: bool) -> str:
        with self.at(node):
            match node:
                case ast.UnaryOp(ast.Not(), operand):
                    return self.distance(operand, not wanted)
                case ast.BoolOp(operator, operands):
                    terms = [functools.partial(self.distance, x, wanted) for x in operands]
                    return _combined(terms, isinstance(operator, ast.And) == wanted)
                case ast.Compare(left, operators, others):
                    sides = itertools.pairwise(map(self.value, (left, *others)))
                    pairs = zip(operators, sides, strict=True)
                    terms = [functools.partial(_gap, type(x), *y, wanted) for x, y in pairs]
                    return _combined(terms, wanted)
                case ast.Call() if (found := self._of_call(node, wanted)) is not None:
                    return found
            return _of_truth(self.value(node), wanted)

    def _of_call(self, node: ast.Call, wanted: bool) -> str | None:
        if node.keywords or any(isinstance(each, ast.Starred) for each in node.args):
            return None
        match node:
            case ast.Call(ast.Attribute(owner, name), [other]) if name in _SET_METHODS:
                sides = (as_set(self.value(each)) for each in (owner, other))
                return _gap(_SET_METHODS[name], next(sides), next(sides), wanted)
            case ast.Call(ast.Attribute(owner)) if not isinstance(self.value(owner), Known):
                return None
        callee = self.value(node.func)
        target = callee.target if isinstance(callee, Known) else None
        if (target is all or target is any) and len(node.args) == 1:
            return self._of_items(node.args[0], wanted, needs_all=(target is all) == wanted)
        if target is bool and len(node.args) == 1:
            return self.distance(node.args[0], wanted)
        is_users = isinstance(callee, Bound | Function) or is_plain(target)
        return distance_of(callee, list(map(self.value, node.args)), wanted) if is_users else None

    def _of_items(self, items: ast.expr, wanted: bool, needs_all: bool) -> str:
        total = let("0.0" if needs_all else "INFINITY")
        is_measured = isinstance(items, ast.GeneratorExp | ast.ListComp)

        def add(item: Any) -> None:
            _add(total, item.code if is_measured else _of_truth(item, wanted), needs_all)

        self.value(_measured_items(items, wanted) if is_measured else items).each(add, False)
        return let(f"1.0 if {total} == INFINITY else {total}")

    def _measured(self, node: Measured) -> Value:
        return real(self.distance(node.test, node.wanted))

    def _if(self, node: ast.If) -> None:
        match node:
            case ast.If(test, [ast.Return(ast.Constant(answer))], []) if (
                bool(answer) != self._wanted
            ):
                emit(f"{self._missed} += {self.distance(test, False)}")
            case ast.If(test, [ast.Return(ast.Constant())], []):
                _add(self._nearest, f"{self._missed} + {self.distance(test, True)}", False)
            case _:
                super()._if(node)


@functools.lru_cache(256)  # a node must be the same in every pass
def _measured_items(items: Any, wanted: bool) -> ast.expr:
    element = ast.copy_location(Measured(items.elt, wanted), items.elt)  # type: ignore[call-arg]
    return ast.copy_location(ast.GeneratorExp(element, items.generators), items)


@contextlib.contextmanager
def _or_else(line: str) -> Iterator[None]:
    """Python would not have got so far without the guards that a distance passes over."""
    with suite("try:"):
        yield
    with suite("except Fallback:"):
        emit(line)


def _add(total: str, term: str, needs_all: bool) -> None:
    emit(f"{total} = {total} + {term}" if needs_all else f"{total} = min({total}, {term})")


def _combined(terms: Iterable[Term], needs_all: bool) -> str:
    total = let("0.0" if needs_all else "INFINITY")
    for term in terms:
        own = let("1.0")
        with _or_else("pass"):
            emit(f"{own} = {term()}")
        _add(total, own, needs_all)
    return total


def _of_truth(value: Value, wanted: bool) -> str:
    if not wanted and isinstance(value, Number):
        return let(f"gap({value.rounded()}, 0.0) if {value.truth()} else 0.0")
    if not wanted and isinstance(value, SetView):
        return let(f"float({value.length()})")
    return let(f"float({negated(value.truth()) if wanted else value.truth()} != 0)")


def _gap(operator: Any, a: Value, b: Value, wanted: bool) -> str:
    operator, distance = operator if wanted else _OPPOSITES[operator], let("0.0")
    with suite(f"if {negated(comparison(operator, a, b).truth())}:"):
        if operator is ast.In:
            emit(f"{distance} = {_absence(a, b)}")
        elif isinstance(a, Number) and isinstance(b, Number) and operator is not ast.NotEq:
            is_strict = a.is_whole and b.is_whole and operator in (ast.Lt, ast.Gt)
            emit(f"{distance} = gap({a.rounded()}, {b.rounded()}) + {float(is_strict)}")
        elif isinstance(a, SetView) and isinstance(b, SetView) and operator is not ast.NotEq:
            if operator not in (ast.Gt, ast.GtE):
                _add_missing(distance, a, b)
            if operator not in (ast.Lt, ast.LtE):
                _add_missing(distance, b, a)
        emit(f"{distance} = {distance} if {distance} > 0.0 else 1.0")
    if operator in _INEQUALITIES:
        with suite(f"if {distance} == 0.0:"):
            _add_slack(a, b)
    return distance


def _add_missing(total: str, items: SetView, container: SetView) -> None:
    def add(item: Value) -> None:
        with suite(f"if {negated(container.contains(item))}:"):
            emit(f"{total} += {_absence(item, container)}")

    items.each(add, False)


def _absence(item: Value, container: Value) -> str:
    """A vertex that a subgraph lacks is as far from it as in the graph."""
    s = container.of if isinstance(container, Members | Vertices) else container
    if isinstance(s, Subgraph) and isinstance(item, Number) and item.is_whole:
        return let(f"hops_to({s.code}, {whole(item)})")
    return "1.0"
