"""What `expandable` can refuse without looking at the delta, such as a subgraph of full size.

Asking that once saves asking about each neighbour of each result.
"""

import ast
import copy
import functools

from .sources import Definition, assigned_names, walk_scope

_YES = ast.Constant(True)


@functools.lru_cache(64)
def without_last_argument(definition: Definition) -> Definition | None:
    """A function that is true wherever this one is true for any last argument."""
    if isinstance(definition, ast.Lambda) or definition.args.vararg or not definition.args.args:
        return None
    unknown, assigned, body = {definition.args.args[-1].arg}, set[str](), []
    for statement in definition.body:
        if not _names(statement) & unknown:
            body.append(statement)
            assigned.update(assigned_names(statement))
        elif isinstance(statement, ast.Return) and statement.value:
            body.append(
                ast.copy_location(ast.Return(_weakened(statement.value, unknown)), statement)
            )
        elif (
            isinstance(statement, ast.If)
            and _only_refuses(statement.body)
            and len(statement.body) == 1
            and not statement.orelse
        ):
            test = ast.UnaryOp(
                ast.Not(), _weakened(ast.UnaryOp(ast.Not(), statement.test), unknown)
            )
            body.append(ast.copy_location(ast.If(test, statement.body, []), statement))
        elif _only_refuses([statement]):
            unknown.update(assigned_names(statement))
        else:
            break
        if _names(statement) & unknown and _names(statement) & assigned and _may_change(statement):
            unknown |= assigned
    sliced = copy.copy(definition)
    sliced.body = [*body, ast.copy_location(ast.Return(copy.copy(_YES)), definition)]
    return ast.fix_missing_locations(sliced)


def _weakened(test: ast.expr, unknown: set[str]) -> ast.expr:
    if not _names(test) & unknown:
        return test
    match test:
        case ast.BoolOp(operator, operands):
            return ast.BoolOp(operator, [_weakened(each, unknown) for each in operands])
        case ast.UnaryOp(ast.Not(), ast.BoolOp(ast.Or(), operands)):
            negations: list[ast.expr] = [ast.UnaryOp(ast.Not(), each) for each in operands]
            return _weakened(ast.BoolOp(ast.And(), negations), unknown)
    return copy.copy(_YES)


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def _only_refuses(statements: list[ast.stmt]) -> bool:
    nodes = [each for statement in statements for each in (statement, *walk_scope(statement))]
    returned = [each.value for each in nodes if isinstance(each, ast.Return)]
    return all(isinstance(each, ast.Constant) and not each.value for each in returned)


def _may_change(statement: ast.stmt) -> bool:
    return any(
        isinstance(each, ast.Call | ast.AugAssign | ast.Subscript | ast.NamedExpr)
        for each in ast.walk(statement)
    )
