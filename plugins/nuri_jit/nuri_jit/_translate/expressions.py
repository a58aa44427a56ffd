"""Lowering expressions."""

import ast
import contextlib
import functools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import attrs

from .context import Refusal, changed_to, current, emit, new_site, suite
from .dicts import new_dict
from .inference import branch, choose, flag, is_flagged
from .inputs import Known, Super, constant_source, load
from .numbers import boolean, constant, number, real, unary
from .operators import binary, comparison, negated
from .precomputed import method_result, part_of_text, text_contains
from .scopes import Scope
from .sequences import Stream, Tuple, collected, unpacked
from .sets import Many, as_set, new_set
from .texts import Text
from .values import NONE, Body, Value

Comprehension = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp
_TAKE_ALL = (sum, min, max, sorted, set, frozenset)
_NO_TRANSLATION: dict[type, tuple[str, str]] = {
    ast.JoinedStr: ("an f-string", "Use a tuple of its parts."),
    ast.Slice: ("a slice of several dimensions", "Index one dimension at a time."),
    ast.Starred: ("`*` here", "Write the items out."),
}


class Expressions:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    @contextlib.contextmanager
    def at(self, node: ast.expr | ast.stmt) -> Iterator[None]:
        code, state = self.scope.function.__code__, current()
        hidden = self.scope.function.__module__.startswith(("nuri_jit.", "nuri_core."))
        location = state.location if hidden or not node.lineno else (code.co_filename, node.lineno)
        with changed_to(node=node, sites=Counter(), location=location):
            yield

    def value(self, node: ast.expr) -> Value:
        with self.at(node):
            if lower := getattr(self, f"_{type(node).__name__.lower()}", None):
                return lower(node)  # type: ignore[no-any-return]
            what, remedy = _NO_TRANSLATION.get(type(node), ("this expression", ""))
            raise Refusal(f"{what} does not compile", remedy)

    def condition(self, node: ast.expr) -> str:
        """Only the truth of a value, so `and` and `or` may mix types."""
        if not isinstance(node, ast.BoolOp):
            with self.at(node):
                return boolean(self.value(node).truth()).code
        holds, is_and = self.condition(node.values[0]), isinstance(node.op, ast.And)
        for operand in node.values[1:]:
            if holds in ("0", "1"):
                holds = self.condition(operand) if (holds == "1") == is_and else holds
                continue
            with suite(f"if {holds if is_and else negated(holds)}:"):
                emit(f"{holds} = {self.condition(operand)}")
        return holds

    def assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(id=name):
                self.scope.write(name, value)
            case ast.Tuple(targets) | ast.List(targets):
                with self.at(target):
                    values = [each.settled() for each in _spread(targets, value)]
                for each, item in zip(targets, values, strict=True):
                    self.assign(each.value if isinstance(each, ast.Starred) else each, item)
            case ast.Subscript(container, index) if not isinstance(index, ast.Slice):
                self.value(container).definite().set_item(self.value(index), value)
            case ast.Attribute(attr=name):
                raise Refusal(
                    f"assigning to `.{name}` does not compile",
                    "Set it in prepare, or remember a value for each subgraph with @nuri.fact.",
                )
            case _:
                raise Refusal("assigning to a slice does not compile", "Build a new list.")

    def _constant(self, node: ast.Constant) -> Value:
        if isinstance(node.value, int | float):
            return constant(node.value)
        return NONE if node.value is None else load(constant_source(node.value))

    def _name(self, node: ast.Name) -> Value:
        return self.scope.read(node.id)

    def _namedexpr(self, node: ast.NamedExpr) -> Value:
        value = self.value(node.value)
        self.scope.write(node.target.id, value)
        current().mutations += 1
        return value

    def _attribute(self, node: ast.Attribute) -> Value:
        return self.value(node.value).definite().attribute(self._mangled(node.attr))

    def _mangled(self, name: str) -> str:
        cls = self.scope.function.__qualname__.split(".")[-2:-1]
        is_private = name.startswith("__") and not name.endswith("__")
        return f"_{cls[0].lstrip('_')}{name}" if cls and is_private else name

    def _subscript(self, node: ast.Subscript) -> Value:
        whole, index = self.value(node.value).definite(), node.slice
        if isinstance(whole, Text):
            return part_of_text(whole, index, self.scope)
        if isinstance(index, ast.Slice):
            ends = (index.lower, index.upper, index.step)
            return whole.sliced(*(self.value(end) if end else NONE for end in ends))
        return whole.item(self.value(index))

    def _binop(self, node: ast.BinOp) -> Value:
        return binary(type(node.op), self.value(node.left), self.value(node.right))

    def _unaryop(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return boolean(negated(self.condition(node.operand)))
        return unary(type(node.op), number(self.value(node.operand)))

    def _boolop(self, node: ast.BoolOp) -> Value:
        def from_operand(position: int) -> Value:
            value = self.value(node.values[position])
            if position == len(node.values) - 1:
                return value
            holds, go_on = boolean(value.truth()).code, lambda: from_operand(position + 1)
            if isinstance(node.op, ast.Or):
                return choose(holds, lambda: value.definite(), go_on)
            return choose(holds, go_on, lambda: value)

        return from_operand(0)

    def _compare(self, node: ast.Compare) -> Value:
        def from_operator(position: int, left: Value) -> Value:
            right = self.value(node.comparators[position])
            operator = type(node.ops[position])
            if isinstance(right, Text) and operator in (ast.In, ast.NotIn) and not position:
                found = text_contains(right, node.left, self.scope).truth()
                result: Value = boolean(found if operator is ast.In else negated(found))
            else:
                result = comparison(operator, left, right)
            if position == len(node.ops) - 1:
                return result
            return choose(
                result.truth(), lambda: from_operator(position + 1, right), lambda: result
            )

        return from_operator(0, self.value(node.left))

    def _ifexp(self, node: ast.IfExp) -> Value:
        ways = [functools.partial(self.value, each) for each in (node.body, node.orelse)]
        return choose(self.condition(node.test), *ways)

    def _tuple(self, node: ast.Tuple) -> Value:
        if any(isinstance(each, ast.Starred) for each in node.elts):
            return collected(self._display(node.elts), "tuple")
        return Tuple(tuple(map(self.value, node.elts)))

    def _list(self, node: ast.List) -> Value:
        is_fixed = not any(isinstance(each, ast.Starred) for each in node.elts)
        return attrs.evolve(
            collected(self._display(node.elts)), known_size=len(node.elts) if is_fixed else None
        )

    def _set(self, node: ast.Set) -> Value:
        made = new_set()
        for each in node.elts:
            if isinstance(each, ast.Starred):
                made.update("|", self.value(each.value))
            else:
                made.add(self.value(each))
        if len(node.elts) > 2 and not any(isinstance(x, ast.Name) for x in ast.walk(node)):
            made.forget_order()  # Python builds it ahead of time, by other steps
        return made

    def _dict(self, node: ast.Dict) -> Value:
        made = new_dict()
        for key, value in zip(node.keys, node.values, strict=True):
            if key is None:
                made.call_update(self.value(value))
            else:
                made.put(self.value(key), self.value(value))
        return made

    def _display(self, items: list[ast.expr]) -> Stream:
        def run(body: Body, _: bool) -> None:
            for each in items:
                if isinstance(each, ast.Starred):
                    self.value(each.value).each(body)
                else:
                    body(self.value(each))

        return Stream(run)

    def _generatorexp(self, node: Comprehension) -> Stream:
        first, site = self.value(node.generators[0].iter), new_site("effects")
        inner = type(self)(Scope(self.scope.function, node, self.scope))
        names = (x for clause in node.generators for x in ast.walk(clause.target))
        inner.scope.own = {each.id for each in names if isinstance(each, ast.Name)}

        def run(body: Body, ordered: bool) -> None:
            before = current().mutations
            visit = lambda: body(inner._element(node))  # noqa: E731
            inner._clauses(first, node.generators, visit, ordered or is_flagged(site))
            if current().mutations != before:
                flag(site)

        return Stream(run)

    def _element(self, node: Comprehension) -> Value:
        if isinstance(node, ast.DictComp):
            return Tuple((self.value(node.key), self.value(node.value)))
        return self.value(node.elt)

    def _clauses(
        self,
        items: Value,
        clauses: Sequence[ast.comprehension],
        visit: Callable[[], object],
        ordered: bool,
    ) -> None:
        def filtered(tests: list[ast.expr]) -> None:
            if tests:
                branch(self.condition(tests[0]), lambda: filtered(tests[1:]), lambda: None)
            elif len(clauses) > 1:
                self._clauses(self.value(clauses[1].iter), clauses[1:], visit, ordered)
            else:
                visit()

        def body(item: Value) -> None:
            self.assign(clauses[0].target, item)
            filtered(clauses[0].ifs)

        items.each(body, ordered)

    def _listcomp(self, node: ast.ListComp) -> Value:
        return collected(self._generatorexp(node))

    def _setcomp(self, node: ast.SetComp) -> Value:
        return as_set(self._generatorexp(node))

    def _dictcomp(self, node: ast.DictComp) -> Value:
        made = new_dict()
        self._generatorexp(node).each(lambda pair: made.put(*unpacked(pair, 2)))
        return made

    def _call(self, node: ast.Call) -> Value:
        if isinstance(node.func, ast.Attribute):
            owner, name = self.value(node.func.value).definite(), self._mangled(node.func.attr)
            if found := method_result(node, name, owner, self.scope):
                return found
            function = owner.attribute(name).definite()
        else:
            function = self.value(node.func).definite()
        target, arguments = function.target if isinstance(function, Known) else None, list[Value]()
        if target is float and (text := getattr(node.args[0], "value", "")) in ("inf", "-inf"):
            return real(text.replace("inf", "INFINITY"))
        if target is super and not node.args:
            return self._super()
        for each in node.args:
            if isinstance(each, ast.Starred):
                arguments += self._starred(each.value, function, len(arguments))
            elif isinstance(each, ast.ListComp) and any(target is x for x in _TAKE_ALL):
                with self.at(each):
                    arguments.append(
                        self._generatorexp(each) if len(node.args) == 1 else self.value(each)
                    )
            else:
                arguments.append(self.value(each))
        named: dict[str, Value] = {}
        for keyword in node.keywords:
            value = self.value(keyword.value)
            if keyword.arg is not None:
                named[keyword.arg] = value
            elif isinstance(value, Keywords):
                named.update(zip(value.fields, value.items, strict=True))
            else:
                raise Refusal("`**` does not compile", "Write the arguments out.")
        return function.call(arguments, named)

    def _starred(self, node: ast.expr, function: Value, before: int) -> list[Value]:
        value = self.value(node).definite()
        if isinstance(value, Tuple):
            return list(value.items)
        name = getattr(function, "name", None)
        if name in ("has_edge", "edge_weight", "edge_label", "slot"):
            return list(unpacked(value, 2 - before))
        if name in ("union", "intersection") or getattr(function, "target", None) in (
            set.union,
            set.intersection,
            frozenset.union,
            frozenset.intersection,
        ):
            return [Many(value)]
        raise value.refusal("`*` before", "It needs a tuple whose length is known.")

    def _super(self) -> Value:
        scope = self.scope
        cls = load(scope.outer_source("__class__"))
        owner = scope.read(scope.function.__code__.co_varnames[0])
        assert isinstance(cls, Known) and isinstance(owner, Known)
        return Super(cls, owner)


@attrs.frozen(slots=False)
class Keywords(Tuple):
    """`**named`, which can only be passed on."""


def _spread(targets: list[ast.expr], value: Value) -> tuple[Value, ...]:
    stars = [position for position, each in enumerate(targets) if isinstance(each, ast.Starred)]
    if not stars:
        return unpacked(value, len(targets))
    rest, after = collected(value), len(targets) - stars[0] - 1
    head = [rest.call_popleft() for _ in range(stars[0])]
    return *head, rest, *[rest.call_pop() for _ in range(after)][::-1]
