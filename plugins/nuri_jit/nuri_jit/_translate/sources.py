"""Finding the syntax tree of a function."""

import ast
import functools
import linecache
import types
import warnings
from collections.abc import Iterator

from .context import Refusal

Definition = ast.FunctionDef | ast.Lambda
_FUTURES = 0x1FE0000  # the flags that `from __future__` sets


def definition_of(code: types.CodeType, texts: dict[str, str]) -> Definition:
    """`texts` has the files that were read, by name. A cluster's workers are given them."""
    name = code.co_filename
    for text in list(texts.values()):  # a function that was pickled has lost its file's name
        if found := _find(code, text):
            return found
    for _ in range(2):
        texts[name] = "".join(linecache.getlines(name))
        if found := _find(code, texts[name]):
            return found
        linecache.checkcache(name)
    where = name, code.co_firstlineno
    if texts[name]:
        remedy = "Import it again, in a new process."
        raise Refusal(f"{code.co_name} is not what its file now says", remedy, where)
    remedy = "Define the class in a file or a notebook cell."
    raise Refusal(f"the source of {code.co_name} cannot be found", remedy, where)


def walk_scope(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but not into nested functions, or the targets of comprehensions."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.comprehension) and child is node.target):
            yield child
            if not isinstance(child, Definition):
                yield from walk_scope(child)


@functools.lru_cache(4096)
def assigned_names(node: ast.AST) -> tuple[str, ...]:
    names = [
        each.name if isinstance(each, ast.FunctionDef) else each.id
        for each in walk_scope(node)
        if isinstance(each, ast.FunctionDef)
        or (isinstance(each, ast.Name) and not isinstance(each.ctx, ast.Load))
    ]
    return tuple(dict.fromkeys(names))


@functools.lru_cache(1024)
def _find(code: types.CodeType, text: str) -> Definition | None:
    """The definition that compiles to this very code."""
    for statement in _parsed(text):
        if (statement.end_lineno or 0) < code.co_firstlineno:
            continue
        for node in ast.walk(statement):
            if isinstance(node, Definition) and _is_at(node, code):
                # A notebook compiles each statement of a cell apart, which changes the bytecode.
                for unit in (_parsed(text), (statement,)):
                    if any(_same(code, each) for each in _compiled(unit, code.co_flags & _FUTURES)):
                        return node
    return None


def _is_at(node: Definition, code: types.CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        first = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return (node.name, first) == (code.co_name, code.co_firstlineno)
    body = node.body
    span = body.lineno, body.end_lineno, body.col_offset, body.end_col_offset
    return (node.lineno, "<lambda>") == (code.co_firstlineno, code.co_name) and span in list(
        code.co_positions()
    )


@functools.lru_cache(32)
def _parsed(text: str) -> tuple[ast.stmt, ...]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return tuple(ast.parse(text).body)
    except (SyntaxError, ValueError):
        return ()


@functools.lru_cache(32)
def _compiled(statements: tuple[ast.stmt, ...], flags: int) -> list[types.CodeType]:
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    with warnings.catch_warnings(action="ignore"):
        codes = [compile(ast.Module(list(statements), []), "", "exec", flags, dont_inherit=True)]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, types.CodeType)]
    return codes


def _same(a: object, b: object) -> bool:
    if not (isinstance(a, types.CodeType) and isinstance(b, types.CodeType)):
        return type(a) is type(b) and a == b
    facts = [
        (x.co_code, x.co_names, x.co_varnames, x.co_firstlineno, len(x.co_consts)) for x in (a, b)
    ]
    return facts[0] == facts[1] and all(map(_same, a.co_consts, b.co_consts))
