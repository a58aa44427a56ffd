"""What Python works out once, before the search: calls on the graph, and on every string."""

import ast
from collections.abc import Callable, Hashable
from typing import Any

from .graphs import Graph
from .inputs import GRAPH, Known, Roots, Source, load
from .numbers import Number
from .scopes import Scope
from .signatures import Signature, signature
from .texts import Text
from .values import Value

_OF_THE_GRAPH = ("index", "number", "attribute", "edge_attribute")
_METHOD_EXAMPLES: dict[str, object] = {  # of what each method of a string gives
    **dict.fromkeys(("startswith", "endswith", "isdigit", "isalpha", "isupper", "islower"), True),
    **dict.fromkeys(("lower", "upper", "casefold", "title", "strip", "lstrip", "rstrip"), ""),
    **dict.fromkeys(("replace", "removeprefix", "removesuffix"), ""),
    **dict.fromkeys(("split", "rsplit"), ("",)),
    **dict.fromkeys(("count", "find"), 0),
    "partition": ("", "", ""),
}


def method_result(call: ast.Call, name: str, owner: Value, scope: Scope) -> Value | None:
    """Of the graph or a string, with arguments that depend on no subgraph; else None."""
    wanted = _OF_THE_GRAPH if isinstance(owner, Graph) else _METHOD_EXAMPLES
    if not (isinstance(owner, Graph | Text) and name in wanted):
        return None
    gathering = ast.Call(ast.Name("_gather", ast.Load()), call.args, call.keywords)
    if (given := _fixed(gathering, call, scope)) is None:
        return None

    def result(target: Any, roots: Roots) -> Any:
        arguments, named = given.fetch(roots)
        return getattr(target, name)(*arguments, **named)

    if isinstance(owner, Text):
        example = _METHOD_EXAMPLES[name]
        return tabulated(owner, given.key, result, [""] if "split" in name else example)
    return load(Source(given.key, lambda roots: result(GRAPH.fetch(roots), roots)))


def part_of_text(text: Text, index: ast.expr, scope: Scope) -> Value:
    subscript = ast.Subscript(ast.Name("_index", ast.Load()), index, ast.Load())
    if (given := _fixed(subscript, index, scope)) is None:
        raise text.refusal("A part that depends on the subgraph, of")
    return tabulated(text, given.key, lambda each, roots: each[given.fetch(roots)], "")


def text_contains(text: Text, part: ast.expr, scope: Scope) -> Value:
    if (given := _fixed(part, part, scope)) is None:
        raise text.refusal("Seeking what depends on the subgraph in")
    return tabulated(text, given.key, lambda each, roots: given.fetch(roots) in each, True)


def tabulated(
    text: Text, key: Hashable, function: Callable[[str, Roots], Any], example: object
) -> Value:
    """`function(text)`, from a list that has it for each string. An error falls back."""

    def table(roots: Roots) -> list[Any]:
        known, results = set(roots["texts"]), []
        for each in roots["texts"]:
            try:
                result = function(each, roots)
            except (ValueError, TypeError, IndexError):
                result = None
            signature(result, made := set[str]())
            roots["new_texts"].update(made - known)
            results.append((result,) if result is not None and made <= known else None)
        return results

    item: Signature = "tuple", (), (signature(example, set()),)
    found = load(Source((key, "table"), table, declared=("list", "list", (("none",), item))))
    return found.item(Number(text.rank())).definite().item(Number("0"))


def _fixed(expression: ast.expr, node: ast.expr, scope: Scope) -> Source | None:
    """How to work out an expression, if it depends on no subgraph."""
    helpers = {"_gather": lambda *given, **named: (given, named), "_index": _Index()}
    sources = {}
    for name in sorted(
        {x.id for x in ast.walk(expression) if isinstance(x, ast.Name)} - {*helpers}
    ):
        if (owner := scope.owner(name)) is None:
            sources[name] = scope.outer_source(name)
        elif isinstance(known := owner.names.get(name), Known):
            sources[name] = known.source
        else:
            return None
    tree = ast.fix_missing_locations(ast.Expression(expression))
    code = compile(tree, scope.function.__code__.co_filename, "eval")

    def fetch(roots: Roots) -> Any:
        return eval(code, {name: source.fetch(roots) for name, source in sources.items()} | helpers)

    return Source((node, *sources.values()), fetch)


class _Index:
    def __getitem__(self, index: object) -> object:
        return index
