"""Emitting statements, functions, and the module."""

import ast

from .builder import FALLBACK, Module, Operand, constant, llvm_type
from .declarations import Declarations, kind_of
from .expressions import Expressions, result_type


def emit_module(modules: list[ast.Module], entry: str, checked: bool) -> str:
    """`entry` calls `main`, and only what that needs is emitted. The last module is generated."""
    module, texts = Module(Declarations(modules), checked), []
    for name in module.called:
        definition = module.declarations.functions[name]
        texts.append(_Function(module, definition, definition in modules[-1].body).text())
    texts.append(
        f"define i32 @{entry}(ptr %all) {{\n%answer = call {{i32}} @f.main(ptr %all)\n"
        "%status = extractvalue {i32} %answer, 0\nret i32 %status\n}"
    )
    return "\n".join([*texts, *module.externals.values(), *module.metadata])


class _Function(Expressions):
    def __init__(self, module: Module, definition: ast.FunctionDef, generated: bool) -> None:
        super().__init__(module)
        self._definition, self._generated = definition, generated
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` go
        self._blocks: dict[str, str] = {}

    def text(self) -> str:
        definition, returned = self._definition, result_type(self._definition)
        size = 8 * self.module.declarations.words
        parameters = [f"ptr align 8 dereferenceable({size}) %all"]
        for each in definition.args.args:
            assert each.annotation is not None
            given = Operand(f"%p.{each.arg}", kind_of(each.annotation))
            parameters.append(str(given))
            self._assign(ast.Name(each.arg), given)
        self._statements(definition.body)
        self.end(f"ret {returned} zeroinitializer", "fail")
        status = self.emit("load i32, ptr %status")
        failure = self.emit(f"insertvalue {returned} zeroinitializer, i32 {status}, 0")
        flags = "nounwind" + " alwaysinline" * bool(definition.decorator_list)
        head = (
            f"define internal {returned} @f.{definition.name}({', '.join(parameters)}) {flags} {{"
        )
        body = ["%status = alloca i32", *self.allocas, *self.lines, f"ret {returned} {failure}"]
        return "\n".join([head, *body, "}"])

    def _statements(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if self._generated:
                self._note_line(statement.lineno)
            try:
                self._statement(statement)
            except (TypeError, KeyError, NameError, ValueError) as error:
                error.add_note(f"in {self._definition.name}: {ast.unparse(statement)[:100]}")
                raise

    def _note_line(self, line: int) -> None:
        declarations = self.module.declarations
        offset = declarations.globals["meter"].offset
        offset += declarations.records["Meter"].fields["failed_line"].offset
        if not self.before_failing:
            self.allocas.append(f"%line = getelementptr i64, ptr %all, i64 {offset}")
        tag = self.module.alias_tag("Meter.failed_line")
        self.before_failing = [f"store i64 {line}, ptr %line, {tag}"]

    def _statement(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign([target], value):
                targets = target.elts if isinstance(target, ast.Tuple) else [target]
                for each, operand in zip(targets, self.values(value), strict=True):
                    self._assign(each, operand)
            case ast.AnnAssign(ast.Name(id=name), annotation, None):
                self.variables[name] = self.variable(kind_of(annotation))
            case ast.AugAssign(target, operator, value):
                change, place = self.value(value), self.place(target)
                self.store(place, self.operate(operator, self.load(place), change))
            case ast.If(test, then, otherwise):
                self._if(test, then, otherwise)
            case ast.While(test, body):
                self._while(test, body)
            case ast.For(target, iterable, body):
                self._for(target, iterable, body)
            case ast.Continue() | ast.Break():
                self.end(f"br label %{self._loops[-1][isinstance(statement, ast.Break)]}")
            case ast.With([ast.withitem(optional_vars=ast.Name(id=name))], body):
                end = self._blocks[name] = self.label()
                self._statements(body)
                self.start(end)
            case ast.Expr(ast.Call(ast.Name(id="leave"), [ast.Name(id=name)])):
                self.end(f"br label %{self._blocks[name]}")
            case ast.Return(value):
                self._return(self.values(value) if value else [])
            case ast.Raise():
                self.fail()
            case ast.Try(body, [handler]):
                self._try(body, handler.body)
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(call):
                self.values(call)
            case _:
                raise TypeError("this statement is not in the kernel language")

    def _assign(self, target: ast.expr, value: Operand) -> None:
        if isinstance(target, ast.Name) and target.id not in self.variables:
            self.variables[target.id] = self.variable(value.kind)
        self.store(self.place(target), value)

    def _if(self, test: ast.expr, then: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        yes, no, end = self.label(), self.label(), self.label()
        self.branch(self.condition(test), yes, no)
        self._statements(then)
        self.end(f"br label %{end}", no)
        self._statements(otherwise)
        self.start(end)

    def _while(self, test: ast.expr, body: list[ast.stmt]) -> None:
        head, inside, end = self.label(), self.label(), self.label()
        self.start(head)
        self.branch(self.condition(test), inside, end)
        self._loop_body(body, head, end)

    def _for(self, target: ast.expr, iterable: ast.expr, body: list[ast.stmt]) -> None:
        """Over an array, or a range. A step is negative only if it is written with a minus."""
        array, order = None, ast.Lt()
        start, step = constant(0), constant(1)
        if isinstance(iterable, ast.Call) and ast.unparse(iterable.func) == "range":
            given = [self.value(each) for each in iterable.args]
            start, stop, step = (start, *given, step)[len(given) > 1 :][:3]
            falling = len(given) == 3 and isinstance(iterable.args[2], ast.UnaryOp)
        else:
            array, falling = self.value(iterable), False
            stop = self.length(array)
        counter, (head, inside, end) = self.variable("int"), (self.label() for _ in range(3))
        self.store(counter, start)
        self.start(head)
        index = self.load(counter)
        self.branch(self.compare(ast.Gt() if falling else order, index, stop), inside, end)
        self.store(counter, Operand(self.emit(f"add nsw {index}, {step.text}"), "int"))
        self._assign(target, index if array is None else self.load(self.item(array, index)))
        self._loop_body(body, head, end)

    def _loop_body(self, body: list[ast.stmt], head: str, end: str) -> None:
        self._loops.append((head, end))
        self._statements(body)
        self._loops.pop()
        self.end(f"br label %{head}", end)

    def _return(self, values: list[Operand]) -> None:
        returned, answer = result_type(self._definition), "zeroinitializer"
        for position, value in enumerate(values, 1):
            given = f"{llvm_type(value.kind)} {value.text}"
            answer = self.emit(f"insertvalue {returned} {answer}, {given}, {position}")
        self.end(f"ret {returned} {answer}")

    def _try(self, body: list[ast.stmt], handler: list[ast.stmt]) -> None:
        outer, self.handler, end = self.handler, self.label(), self.label()
        self._statements(body)
        self.end(f"br label %{end}", self.handler)
        self.handler, status = outer, self.emit("load i32, ptr %status")
        self.fail_if(
            self.emit(f"icmp ne i32 {status}, {FALLBACK}"), status
        )  # none hides an overrun
        self._statements(handler)
        self.start(end)
