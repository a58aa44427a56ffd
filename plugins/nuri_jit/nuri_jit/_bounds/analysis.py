"""An abstract interpreter of a user's functions. Whatever it does not know is `UNKNOWN`."""

import ast
import inspect
import itertools
import math
import types
from collections.abc import Sequence
from typing import Any

import numpy as np

import nuri_core as nuri

from .._translate.sources import Definition, definition_of, walk_scope
from .linear import Linear, Uncertain
from .values import (
    EDGES,
    NEVER,
    SETS,
    UNKNOWN,
    VERTEX,
    Constant,
    Facts,
    Items,
    Members,
    Unrolled,
    arithmetic,
    comparison,
    conjunction,
    disjunction,
    includes,
    linear,
    listed,
    negation,
    one_of,
    truth,
)

Names = dict[str, Any]
_MOST_STEPS, _DEEPEST = 20_000, 8
_FACT_CODES = {nuri.fact(lambda s: 0).__code__, nuri.fact(lambda self, s: 0).__code__}
_CONTAINERS = (tuple, list, set, frozenset)
_PURE = (len, int, float, abs, min, max, round, range, math.floor, math.ceil, *_CONTAINERS)
_PURE_METHODS = (nuri.Graph.number, nuri.Graph.attribute)
_OPAQUE = (ast.Nonlocal, ast.Global, ast.Yield, ast.YieldFrom, ast.Await)


class Analysis:
    """For subgraphs of one graph, with at most so many vertices and edges."""

    def __init__(self, graph: nuri.Graph, files: dict[str, str], size: int, edges: int) -> None:
        self.graph, self.size, self.edges = graph, max(size, 1), max(edges, 1)
        self.steps = 0
        self._files, self._depth = files, 0

    def result_of(self, function: Any, *more: Any) -> Any:
        """When it is given a subgraph, and those further arguments."""
        self.steps = 0
        try:
            return self.call(function, [Members(), *more])
        except Exception:
            return UNKNOWN

    def call(self, function: Any, arguments: Sequence[Any]) -> Any:
        if type(function) is types.MethodType:
            if function.__func__ in _PURE_METHODS:
                return Constant(function(*map(_plain, arguments)))
            return self.call(function.__func__, [Constant(function.__self__), *arguments])
        if type(function) is not types.FunctionType or function is np.sum:
            return self._built_in(function, arguments)
        if function.__code__ in _FACT_CODES:
            return self.call(function.__wrapped__, arguments)  # type: ignore[attr-defined]
        if self._depth > _DEEPEST:
            raise Uncertain
        self._depth += 1
        try:
            definition = definition_of(function.__code__, dict(self._files))
            return _Frame(self, function, definition).run(arguments)
        finally:
            self._depth -= 1

    def attribute(self, owner: Any, name: str) -> Any:
        match owner, name:
            case Members(None), "graph":
                return Constant(self.graph)
            case Members(None), "vertices":
                return Members(tuple)
            case Members(None), "edges":
                return EDGES
            case Members(None), "edge_count":
                return Linear(per_edge=1.0, magnitude=self.edges)
            case Members(None), "edge_weight":
                return Linear.edge_weight(self.graph, self.edges)
            case Members(None), "weight" if self.graph.weights is None:
                return Linear.of(1).summed(self.size)
            case Members(None), "weight":
                return Linear.item_of(self.graph.weights, self.graph).summed(self.size)
            case Constant(value), _ if not name.startswith("__"):
                member = inspect.getattr_static(type(value), name, None)
                if isinstance(member, property) and value is not self.graph:
                    return self.call(member.fget, [owner])
                return Constant(getattr(value, name))
        return UNKNOWN

    def _built_in(self, function: Any, arguments: Sequence[Any]) -> Any:
        match arguments:
            case [Members()] if function is len:
                return Linear.of(1).summed(self.size)
            case [Members()] if function in _CONTAINERS:
                return Members(function)
            case [edges] if function is len and edges is EDGES:
                return self.attribute(Members(), "edge_count")
            case [Items(item)] if function in (sum, math.fsum):
                return item.summed(self.size)
            case [Items(item, True)] if function is np.sum:
                return item.summed(self.size)
            case [Unrolled(values)] if function in (all, any):
                return conjunction(values) if function is all else disjunction(values)
            case [Linear() as number] if function in (int, float):
                return number.converted(function)
            case [value] if function is bool:
                return truth(value)
        return Constant(function(*map(_plain, arguments))) if function in _PURE else UNKNOWN


class _Frame:
    def __init__(self, analysis: Analysis, function: Any, definition: Definition) -> None:
        self._analysis, self._function, self._definition = analysis, function, definition
        self._returns: list[tuple[Facts, Any]] = []
        nodes = list(ast.walk(definition))
        if any(isinstance(node, _OPAQUE) for node in nodes):
            raise Uncertain
        self._by_walrus = {x.target.id for x in nodes if isinstance(x, ast.NamedExpr)}
        read = {id(part) for node in nodes for part in _only_read_by(node)}
        # A list or set under one of these names might be changed.
        self._exposed = {
            x.id
            for x in nodes
            if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Load) and id(x) not in read
        } | {ast.unparse(x.target) for x in nodes if isinstance(x, ast.AugAssign)}

    def run(self, arguments: Sequence[Any]) -> Any:
        code, body = self._function.__code__, self._definition.body
        names: Names = dict.fromkeys((*code.co_varnames, *code.co_cellvars), UNKNOWN)
        for name, value in zip(code.co_varnames[: code.co_argcount], arguments, strict=False):
            self._bind(names, name, value)
        statements = body if isinstance(body, list) else [ast.Return(body)]
        self._block([*statements, ast.Return(None)], names, Facts())
        return one_of(self._returns)

    def _bind(self, names: Names, name: str, value: Any) -> None:
        kind = type(value.value) if isinstance(value, Constant) else getattr(value, "kind", None)
        may_change = kind in (list, set, dict) and name in self._exposed
        is_spent = isinstance(value, Items | Unrolled)  # a generator is, once it has been read
        names[name] = UNKNOWN if may_change or is_spent or name in self._by_walrus else value

    def _block(self, statements: Sequence[ast.stmt], names: Names, facts: Facts) -> Facts:
        """Returns what is sure if its end is reached."""
        for statement in statements:
            if facts != NEVER:
                facts = self._statement(statement, names, facts)
        return facts

    def _statement(self, statement: ast.stmt, names: Names, facts: Facts) -> Facts:
        match statement:
            case ast.Return(result):
                self._returns.append((facts, self._value(result or ast.Constant(None), names)))
                return NEVER
            case ast.Assign([target], source) | ast.AnnAssign(target, _, ast.expr() as source):
                self._assign(target, source, names)
            case ast.AugAssign(ast.Name(name) as target, kind, source):
                self._assign(target, ast.BinOp(ast.Name(name), kind, source), names)
            case ast.If():
                return self._if(statement, names, facts)
            case ast.For() if self._adds_up(statement, names):
                self._add_up(statement, names)
            case ast.For():
                return self._loop(statement, names, facts)
            case _:
                self._pass_over(statement, names, facts)
        return facts

    def _assign(self, target: ast.expr, source: ast.expr, names: Names) -> None:
        pairs = [(target, source)]
        if isinstance(target, ast.Tuple) and isinstance(source, ast.Tuple):
            parts = [*target.elts, *source.elts]
            if len(target.elts) == len(source.elts) and ast.Starred not in map(type, parts):
                pairs = list(zip(target.elts, source.elts, strict=True))
        for each, value in [(x, self._value(y, names)) for x, y in pairs]:
            self._pass_over(each, names, NEVER)
            if isinstance(each, ast.Name):
                self._bind(names, each.id, value)

    def _if(self, statement: ast.If, names: Names, facts: Facts) -> Facts:
        test, other = truth(self._value(statement.test, names)), dict(names)
        first = self._block(statement.body, names, facts.also(test.if_true))
        second = self._block(statement.orelse, other, facts.also(test.if_false))
        if first == NEVER:
            names.update(other)
        elif second != NEVER:
            names.update({x: UNKNOWN for x in other if other[x] is not names.get(x)})
        return first.otherwise(second)

    def _loop(self, loop: ast.For, names: Names, facts: Facts) -> Facts:
        jumps = any(isinstance(x, ast.Break | ast.Continue) for x in ast.walk(loop))
        try:
            items = listed(self._value(loop.iter, names))
        except (Uncertain, TypeError):
            jumps = True
        if jumps or not isinstance(loop.target, ast.Name):
            self._pass_over(loop, names, facts)
            return facts
        for item in items:
            self._bind(names, loop.target.id, item)
            facts = self._block(loop.body, names, facts)
        return self._block(loop.orelse, names, facts)

    def _adds_up(self, loop: ast.For, names: Names) -> bool:
        match loop.target, self._value(loop.iter, names), loop.body, loop.orelse:
            case ast.Name(), Members(), [ast.AugAssign(ast.Name(total), _, term) as step], []:
                if not isinstance(step.op, ast.Add | ast.Sub):
                    return False
                used = (x for part in (term, loop.target) for x in ast.walk(part))
                return not any(isinstance(x, ast.Name) and x.id == total for x in used)
        return False

    def _add_up(self, loop: Any, names: Names) -> None:
        step = loop.body[0]
        before = names.get(step.target.id)
        term = self._value(step.value, names | {loop.target.id: VERTEX})
        self._pass_over(loop, names, NEVER)
        try:
            total = arithmetic(step.op, before, linear(term).summed(self._analysis.size))
        except Uncertain:
            return
        if linear(term).capacity > 1:  # a NumPy bool might be added to a bool
            self._bind(names, step.target.id, total)

    def _pass_over(self, node: ast.AST, names: Names, facts: Facts) -> None:
        """It may set any name that it mentions so, and take any of its returns."""
        for each in ast.walk(node):
            if isinstance(each, ast.Name) and not isinstance(each.ctx, ast.Load):
                names[each.id] = UNKNOWN
            for field in ("name", "asname", "rest"):
                if isinstance(name := getattr(each, field, None), str):
                    names[name.partition(".")[0]] = UNKNOWN
        for each in () if isinstance(node, Definition) else walk_scope(node):
            if isinstance(each, ast.Return):
                result = each.value or ast.Constant(None)
                is_plain = isinstance(result, ast.Constant)
                self._returns.append((facts, self._value(result, {}) if is_plain else UNKNOWN))

    def _value(self, node: ast.expr, names: Names) -> Any:
        self._analysis.steps += 1
        try:
            return self._evaluate(node, names) if self._analysis.steps < _MOST_STEPS else UNKNOWN
        except Exception:  # the search will raise it, if it ever comes this way
            return UNKNOWN

    def _evaluate(self, node: ast.expr, names: Names) -> Any:
        def value(each: ast.expr) -> Any:
            return self._value(each, names)

        match node:
            case ast.Constant(constant):
                return Constant(constant)
            case ast.Name(name):
                return names[name] if name in names else Constant(self._outer(name))
            case ast.Attribute(owner, name):
                return self._analysis.attribute(value(owner), name)
            case ast.Subscript(owner, index):
                return self._item(_plain(value(owner)), value(index))
            case ast.Tuple(parts) | ast.List(parts) | ast.Set(parts):
                items = tuple(_plain(value(each)) for each in parts)
                hash(items)  # none of them can be changed
                return Constant({ast.List: list, ast.Set: set}.get(type(node), tuple)(items))
            case ast.UnaryOp(ast.Not(), operand):
                return negation(value(operand))
            case ast.UnaryOp(ast.USub(), operand):
                return arithmetic(ast.Mult(), Constant(-1), value(operand))
            case ast.BinOp(left, kind, right):
                return arithmetic(kind, value(left), value(right))
            case ast.BoolOp(kind, parts):
                return (conjunction if isinstance(kind, ast.And) else disjunction)(
                    map(value, parts)
                )
            case ast.Compare(left, kinds, others):
                sides = itertools.pairwise(map(value, (left, *others)))
                return conjunction(map(_compared, kinds, sides))
            case ast.IfExp(test, first, second):
                known = truth(value(test))
                return one_of([(known.if_true, value(first)), (known.if_false, value(second))])
            case ast.GeneratorExp(element, [loop]) | ast.ListComp(element, [loop]):
                return self._comprehension(element, loop, names)
            case ast.Call(callee, arguments, []) if ast.Starred not in map(type, arguments):
                return self._call(callee, list(map(value, arguments)), names)
        return UNKNOWN

    def _call(self, callee: ast.expr, arguments: list[Any], names: Names) -> Any:
        if not isinstance(callee, ast.Attribute):
            return self._analysis.call(_plain(self._value(callee, names)), arguments)
        match (owner := self._value(callee.value, names)), callee.attr, arguments:
            case Items(item, True), "sum", []:
                return item.summed(self._analysis.size)
            case Constant(vertices), "issubset", [Members()] if type(vertices) in SETS:
                return includes(owner)
            case Members(kind), "issuperset", [vertices] if kind in SETS:
                return includes(vertices)
        return self._analysis.call(_plain(self._analysis.attribute(owner, callee.attr)), arguments)

    def _comprehension(self, element: ast.expr, loop: ast.comprehension, names: Names) -> Any:
        if loop.ifs or not isinstance(loop.target, ast.Name):
            return UNKNOWN
        source, name = self._value(loop.iter, names), loop.target.id
        if isinstance(source, Members):
            return Items(linear(self._value(element, names | {name: VERTEX})))
        return Unrolled([self._value(element, names | {name: item}) for item in listed(source)])

    def _item(self, owner: Any, index: Any) -> Any:
        if index is VERTEX:
            return Linear.item_of(owner, self._analysis.graph)
        if index == Members(list) and isinstance(owner, np.ndarray):
            return Items(Linear.item_of(owner, self._analysis.graph), is_array=True)
        is_plain = type(owner) in (tuple, list, dict, np.ndarray)
        return Constant(owner[_plain(index)]) if is_plain else UNKNOWN

    def _outer(self, name: str) -> Any:
        function = self._function
        if name.startswith("__"):  # in a class, it stands for another name
            raise Uncertain
        if name in (free := function.__code__.co_freevars):
            return function.__closure__[free.index(name)].cell_contents
        found = function.__globals__ if name in function.__globals__ else function.__builtins__
        return found[name]


def _compared(kind: ast.cmpop, sides: tuple[Any, Any]) -> Any:
    try:
        return comparison(kind, *sides)
    except Uncertain:
        return UNKNOWN


def _plain(value: Any) -> Any:
    """Reading an iterator would use it up."""
    if not isinstance(value, Constant) or hasattr(type(value.value), "__next__"):
        raise Uncertain
    return value.value


def _only_read_by(node: ast.AST) -> Sequence[ast.expr]:
    match node:
        case ast.Subscript(owner, _, ast.Load()):
            return [owner]
        case ast.Compare(left, _, others):
            return [left, *others]
        case ast.For(iter=source) | ast.comprehension(iter=source):
            return [source]
    return []
