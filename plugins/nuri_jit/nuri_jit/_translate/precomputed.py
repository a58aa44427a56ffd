"""Calls that Python makes once, before the search: on the graph, and on every string."""

import ast
from collections.abc import Callable
from typing import Any

from .graphs import Graph
from .inputs import GRAPH, Known, Roots, Source, load
from .numbers import Number
from .scopes import Scope
from .texts import Text
from .values import Value

_OF_THE_GRAPH = ("index", "number")
_TESTS = ("startswith", "endswith", "isdigit", "isalpha", "isupper", "islower")


def precomputed(node: ast.expr, scope: Scope, lower: Callable[[ast.expr], Value]) -> Value | None:
    """The value of such a call, or None if `node` is not one."""
    match node:
        case ast.Call(ast.Name(id="float"), [ast.Constant(str(spelling))]) if not scope.owner(
            "float"
        ):
            return load(Source((node, "float"), lambda _: _float(spelling)))
        case ast.Call(ast.Attribute(ast.Name() | ast.Attribute() as owner, name)) if (
            name in _OF_THE_GRAPH
        ):
            if (given := _fixed_arguments(node, scope)) and isinstance(lower(owner), Graph):
                return load(
                    Source(node, lambda roots: _called(GRAPH.fetch(roots), name, given(roots)))
                )
        case ast.Call(ast.Attribute(owner, name)) if name in _TESTS:
            if (arguments := _fixed_arguments(node, scope)) and isinstance(
                text := lower(owner), Text
            ):
                return tabulated(
                    text, node, lambda each, roots: _called(each, name, arguments(roots))
                )
    return None


def tabulated(text: Text, key: Any, function: Callable[[str, Roots], Any]) -> Value:
    """`function(text)`, from a list that has it for each string. An error falls back."""

    def attempt(each: str, roots: Roots) -> Any:
        try:
            return function(each, roots)
        except (ValueError, TypeError):
            return None

    def table(roots: Roots) -> list[Any]:
        return [attempt(each, roots) for each in roots["texts"]]

    kind = {int: "int", float: "float", len: "int"}.get(key, "bool")
    declared = "list", "list", (("none",), ("number", kind, False, None))
    return (
        load(Source((key, "table"), table, declared=declared)).item(Number(text.rank())).definite()
    )


def _float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _called(owner: Any, name: str, arguments: tuple[tuple[Any, ...], dict[str, Any]]) -> Any:
    return getattr(owner, name)(*arguments[0], **arguments[1])


def _fixed_arguments(call: ast.Call, scope: Scope) -> Callable[[Roots], Any] | None:
    """How to work out the arguments, if they depend on no subgraph."""
    gathering = ast.Call(ast.Name("_gather", ast.Load()), call.args, call.keywords)
    sources = {}
    for name in {x.id for x in ast.walk(gathering) if isinstance(x, ast.Name)} - {"_gather"}:
        if (owner := scope.owner(name)) is None:
            sources[name] = scope.outer_source(name)
        elif isinstance(known := owner.names.get(name), Known):
            sources[name] = known.source
        else:
            return None
    tree = ast.Expression(gathering)
    for made in (gathering, gathering.func):
        ast.copy_location(made, call)
    code = compile(tree, scope.function.__code__.co_filename, "eval")

    def arguments(roots: Roots) -> Any:
        names = {name: source.fetch(roots) for name, source in sources.items()}
        return eval(code, names | {"_gather": lambda *given, **named: (given, named)})

    return arguments
