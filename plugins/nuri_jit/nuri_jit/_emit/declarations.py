"""What a kernel's files declare, and where its records lie in memory."""

import ast
from typing import Any, NamedTuple

ARRAYS = {"Bytes": "i8", "Int32s": "i32", "Int64s": "i64", "Floats": "double"}


class Field(NamedTuple):
    offset: int  # in words
    kind: str


class Record(NamedTuple):
    fields: dict[str, Field]
    words: int
    in_heap: bool


def kind_of(annotation: ast.expr) -> str:
    name = ast.unparse(annotation).strip("'")
    return "int" if name == "bool" else name


def result_kinds(function: ast.FunctionDef) -> list[str]:
    returns = function.returns
    if isinstance(returns, ast.Subscript) and isinstance(returns.slice, ast.Tuple):
        return [kind_of(each) for each in returns.slice.elts]
    return [] if returns is None or kind_of(returns) == "None" else [kind_of(returns)]


class Declarations:
    """The global records lie one after another, in the words that a kernel is called with."""

    def __init__(self, modules: list[ast.Module]) -> None:
        self.functions: dict[str, ast.FunctionDef] = {}
        self.records: dict[str, Record] = {}
        self.globals: dict[str, Field] = {}
        self.words = 0
        self._constants: dict[str, ast.expr] = {}
        for module in modules:
            for statement in module.body:
                self._declare(statement)

    def constant(self, name: str) -> Any:
        """Its value, or None if there is no such constant."""
        return self.evaluate(self._constants[name]) if name in self._constants else None

    def evaluate(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Name):
            return self.constant(node.id)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            return self.evaluate(node.left) + self.evaluate(node.right)
        return ast.literal_eval(node)

    def _declare(self, statement: ast.stmt) -> None:
        match statement:
            case ast.FunctionDef(name=name):
                self.functions[name] = statement
            case ast.ClassDef(name=name, bases=[ast.Name(id="Record" | "HeapRecord")]):
                self.records[name] = _record(statement)
            case ast.AnnAssign(ast.Name(id=name), annotation, ast.Name(id="GLOBAL")):
                self.globals[name] = Field(self.words, kind_of(annotation))
                self.words += self.records[kind_of(annotation)].words
            case ast.Assign([ast.Name(id=name)], value):
                self._constants[name] = value


def _record(definition: ast.ClassDef) -> Record:
    fields, words = {}, 0
    for statement in definition.body:
        if isinstance(statement, ast.AnnAssign):
            kind = kind_of(statement.annotation)
            fields[ast.unparse(statement.target)] = Field(words, kind)
            words += 2 if kind in ARRAYS else 1
    return Record(fields, words, ast.unparse(definition.bases[0]) == "HeapRecord")
