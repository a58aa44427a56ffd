"""Lowering statements, and with them the body of a function."""

import ast
import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from .context import (
    Block,
    Jumped,
    Refusal,
    block,
    changed_to,
    current,
    emit,
    fall_back,
    leave,
    leave_if,
    new_site,
    require,
    suite,
)
from .expressions import Expressions, Keywords
from .generators import replay
from .inference import Variable, branch, flag
from .operators import comparison, in_place, negated
from .scopes import Scope
from .sequences import List, Stream, Tuple, new_list
from .sets import both
from .sources import Definition, assigned_names, walk_scope
from .values import NONE, Value

# What is done with the expression of each `return`. It gives what the call evaluates to.
Finish = Callable[[Expressions, ast.expr], Value]
_NOTHING = ast.Constant(None, lineno=0)
_NO_TRANSLATION: dict[type, tuple[str, str]] = {
    ast.Global: ("`global`", "Remember values with @nuri.fact, or work them out in prepare."),
    ast.Import: ("an import inside a function", "Import at the top of the file."),
    ast.ImportFrom: ("an import inside a function", "Import at the top of the file."),
    ast.With: ("`with`", "Do that work in prepare."),
}


@attrs.frozen(eq=False, slots=False)
class Function(Value):
    """A definition, and what it closes over. A call to it is inlined."""

    noun, storable = "a function", False
    definition: Definition
    function: Any  # itself, or that in which it is nested
    parent: Scope | None
    defaults: Callable[[str], Value | None]

    def truth(self) -> str:
        return "1"

    def call(self, arguments: Sequence[Value], named: Mapping[str, Value]) -> Value:
        if self.definition in current().inlining:
            raise Refusal(
                "a nested function that calls itself does not compile",
                "Make it a method, or use a stack.",
            )
        return self.inline(self.bind(arguments, named))

    def bind(self, arguments: Sequence[Value], named: Mapping[str, Value]) -> dict[str, Value]:
        declared, named = self.definition.args, dict(named)
        names = [each.arg for each in (*declared.posonlyargs, *declared.args)]
        bound, extra = dict(zip(names, arguments, strict=False)), tuple(arguments[len(names) :])
        for name in [*names[len(bound) :], *(each.arg for each in declared.kwonlyargs)]:
            if (value := named.pop(name, None) or self.defaults(name)) is None:
                raise Refusal(f"this call, with no argument `{name}`, does not compile")
            bound[name] = value
        if (extra and not declared.vararg) or (named and not declared.kwarg):
            raise Refusal("this call does not compile with so many arguments")
        if declared.vararg:
            bound[declared.vararg.arg] = Tuple(extra)
        if declared.kwarg:
            bound[declared.kwarg.arg] = Keywords(tuple(named.values()), tuple(named))
        return bound

    def inline(self, arguments: Mapping[str, Value], finish: Finish = Expressions.value) -> Value:
        state = current()
        calls, inlining = (
            (new_site(self.definition),),
            (*state.inlining, self.definition),
        )
        with changed_to(calls=calls, inlining=inlining, node=self.definition, sites=Counter()):
            scope = Scope(self.function, self.definition, self.parent)
            return Statements(scope).run(self.definition, arguments, finish)


class Statements(Expressions):
    _finish: Finish
    _result: Variable
    _end: Block
    _yielded: List | None = None
    _generator: Stream
    _loops: tuple[tuple[Block, Block], ...] = ()  # where `continue` and `break` go

    def run(self, definition: Definition, arguments: Mapping[str, Value], finish: Finish) -> Value:
        self._declare(definition, arguments)
        if isinstance(definition, ast.Lambda):
            return finish(self, definition.body)
        body, nodes = definition.body, list(walk_scope(definition))
        if any(isinstance(node, ast.Yield | ast.YieldFrom) for node in nodes):
            self._yielded, self._finish = new_list(), Expressions.value
            self._generator = replay(self.scope, arguments.values(), self._yielded)
            self._run(body)
            return finish(self, ast.Name("", lineno=definition.lineno))
        if [x for x in nodes if isinstance(x, ast.Return)] == body[-1:]:
            self._suite(body[:-1])
            with self._one_statement(body[-1]):
                return finish(self, body[-1].value or _NOTHING)  # type: ignore[attr-defined]
        self._finish = finish
        return self._run(body)

    def _run(self, body: list[ast.stmt]) -> Value:
        self._result = Variable("result")
        with block("returned") as self._end:
            self._suite(body)
            self._result.set(self._finish(self, _NOTHING))
        return self._result.get()

    def _declare(self, definition: Definition, arguments: Mapping[str, Value]) -> None:
        scope = self.scope
        outer = {
            x
            for node in walk_scope(definition)
            if isinstance(node, ast.Nonlocal)
            for x in node.names
        }
        scope.own = {*arguments, *assigned_names(definition)} - outer
        for name, value in arguments.items():
            scope.write(name, value)
        for node in ast.walk(definition):
            walrus = [node.target.id] if isinstance(node, ast.NamedExpr) else []
            for name in node.names if isinstance(node, ast.Nonlocal) else walrus:
                if name in scope.own:
                    scope.make_lasting(name)

    def _suite(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            with self._one_statement(statement):
                if not (lower := getattr(self, f"_{type(statement).__name__.lower()}", None)):
                    what, remedy = _NO_TRANSLATION.get(type(statement), ("this statement", ""))
                    raise Refusal(f"{what} does not compile", remedy)
                lower(statement)

    @contextlib.contextmanager
    def _one_statement(self, statement: ast.stmt) -> Iterator[None]:
        """A lazy set must not see a change that is made after Python would have built it."""
        state = current()
        before, outer = state.mutations, state.views
        with self.at(statement), changed_to(views=[]):
            try:
                yield
            finally:
                for site in state.views if state.mutations != before else ():
                    flag(site)
                outer += state.views * isinstance(statement, ast.Return)

    def _name(self, node: ast.Name) -> Value:
        if self._yielded is not None and not node.id:
            return self._generator
        return super()._name(node)

    def _yield(self, node: ast.Yield) -> Value:
        assert self._yielded is not None
        self._yielded.push(self.value(node.value or _NOTHING))
        return NONE

    def _yieldfrom(self, node: ast.YieldFrom) -> Value:
        assert self._yielded is not None
        self.value(node.value).each(self._yielded.push)
        return NONE

    def _lambda(self, node: Definition) -> Value:
        declared = node.args
        positional = [*declared.posonlyargs, *declared.args][::-1]
        pairs = [
            *zip(positional, declared.defaults[::-1], strict=False),
            *zip(declared.kwonlyargs, declared.kw_defaults, strict=True),
        ]
        defaults = {each.arg: self.value(default).settled() for each, default in pairs if default}
        return Function(node, self.scope.function, self.scope, defaults.get)

    def _functiondef(self, node: ast.FunctionDef) -> None:
        if node.decorator_list:
            raise Refusal("a decorator on a nested function does not compile", "Make it a method.")
        self.scope.write(node.name, self._lambda(node))

    def _expr(self, node: ast.Expr) -> None:
        if not isinstance(node.value, ast.Constant):
            self.value(node.value)

    def _pass(self, node: ast.stmt) -> None:
        pass

    def _nonlocal(self, node: ast.Nonlocal) -> None:
        if not all(map(self.scope.owner, node.names)):
            raise Refusal("`nonlocal` does not compile here", "Remember values with @nuri.fact.")
        current().mutations += 1

    def _assign(self, node: ast.Assign) -> None:
        value = self.value(node.value)
        for target in node.targets:
            self.assign(target, value)

    def _annassign(self, node: ast.AnnAssign) -> None:
        if node.value is not None:
            self.assign(node.target, self.value(node.value))

    def _augassign(self, node: ast.AugAssign) -> None:
        target, operator = node.target, type(node.op)
        if isinstance(target, ast.Subscript):
            whole, index = self.value(target.value).definite(), self.value(target.slice)
            whole.set_item(index, in_place(operator, whole.item(index), self.value(node.value)))
        else:
            self.assign(target, in_place(operator, self.value(target), self.value(node.value)))

    def _delete(self, node: ast.Delete) -> None:
        for target in node.targets:
            if not isinstance(target, ast.Subscript):
                raise Refusal("`del` compiles only for an item", "Leave it out.")
            self.value(target.value).definite().delete_item(self.value(target.slice))

    def _return(self, node: ast.Return) -> None:
        self._result.set(self._finish(self, node.value or _NOTHING))
        raise leave(self._end)

    def _raise(self, node: ast.Raise) -> None:
        raise fall_back()

    def _assert(self, node: ast.Assert) -> None:
        require(self.condition(node.test))

    def _try(self, node: ast.Try) -> None:
        """Any exception falls back, so the handlers are Python's affair."""
        if node.finalbody:
            raise Refusal("`finally` does not compile", "Leave it out.")
        self._suite([*node.body, *node.orelse])

    def _if(self, node: ast.If) -> None:
        condition = self.condition(node.test)
        if condition in ("0", "1"):
            return self._suite(node.body if condition == "1" else node.orelse)
        with self.scope.meeting(node):
            branch(condition, lambda: self._way(node.body), lambda: self._way(node.orelse))

    def _match(self, node: ast.Match) -> None:
        subject = self.value(node.subject).settled()

        def from_case(position: int) -> None:
            if position < len(node.cases):
                case = node.cases[position]
                holds = both(
                    self._matches(case.pattern, subject),
                    lambda: self.condition(case.guard) if case.guard else "1",
                )
                is_sure = isinstance(case.pattern, ast.MatchAs) and not case.guard
                branch(
                    "1" if is_sure else holds,
                    lambda: self._way(case.body),
                    lambda: from_case(position + 1),
                )

        with self.scope.meeting(node):
            from_case(0)

    def _matches(self, pattern: ast.pattern, subject: Value) -> str:
        match pattern:
            case ast.MatchValue(value):
                return comparison(ast.Eq, subject, self.value(value)).truth()
            case ast.MatchSingleton(None):
                return subject.is_none()
            case ast.MatchAs(None, None):
                return "1"
            case ast.MatchOr(patterns):
                return f"({' or '.join(self._matches(each, subject) for each in patterns)})"
            case ast.MatchSequence(patterns) if isinstance(subject, Tuple):
                tests = map(self._matches, patterns, subject.items)
                if len(patterns) == len(subject.items):
                    return f"({' and '.join(['1', *tests])})"
        raise Refusal("this pattern does not compile", "Match only values, or use if and elif.")

    def _way(self, statements: list[ast.stmt]) -> None:
        with self.scope.one_way():
            self._suite(statements)

    def _for(self, node: ast.For) -> None:
        items = self.value(node.iter)
        with self.scope.meeting(node), block("broke") as end:
            items.each(lambda item: self._iteration(node, end, item))
            self._way(node.orelse)

    def _while(self, node: ast.While) -> None:
        with self.scope.meeting(node), block("broke") as end:
            with block("ended") as ended:
                with suite("while True:"):
                    emit("spend(1)")
                    if (condition := self.condition(node.test)) != "1":
                        leave_if(negated(condition), ended)
                    self._iteration(node, end, None)
                raise Jumped
            self._way(node.orelse)

    def _iteration(self, node: ast.For | ast.While, end: Block, item: Value | None) -> None:
        outer = self._loops
        with self.scope.one_way(), block("continued") as next_item:
            self._loops = (*outer, (next_item, end))
            try:
                if isinstance(node, ast.For) and item is not None:
                    self.assign(node.target, item)
                self._suite(node.body)
            finally:
                self._loops = outer

    def _continue(self, node: ast.Continue) -> None:
        raise leave(self._loops[-1][0])

    def _break(self, node: ast.Break) -> None:
        raise leave(self._loops[-1][1])
