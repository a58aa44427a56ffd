"""Emitting expressions."""

import ast
import functools

from .builder import Builder, Module, Operand, Place, constant, llvm_type
from .declarations import kind_of, result_kinds

_OPERATORS: dict[tuple[type, str], str] = {
    **{(ast.Add, "int"): "add", (ast.Sub, "int"): "sub", (ast.Mult, "int"): "mul"},
    **{(ast.FloorDiv, "int"): "sdiv", (ast.Mod, "int"): "srem"},
    **{(ast.LShift, "int"): "shl", (ast.RShift, "int"): "ashr"},
    **{(ast.BitAnd, "int"): "and", (ast.BitOr, "int"): "or", (ast.BitXor, "int"): "xor"},
    **{(ast.Add, "float"): "fadd", (ast.Sub, "float"): "fsub"},
    **{(ast.Mult, "float"): "fmul", (ast.Div, "float"): "fdiv"},
}
_COMPARISONS: dict[type, tuple[str, str]] = {
    **{ast.Eq: ("eq", "oeq"), ast.NotEq: ("ne", "une"), ast.Lt: ("slt", "olt")},
    **{ast.LtE: ("sle", "ole"), ast.Gt: ("sgt", "ogt"), ast.GtE: ("sge", "oge")},
}
_OVERFLOWING = {"add": "sadd", "subtract": "ssub", "multiply": "smul"}
_FLOAT_INTRINSICS = ("floor", "rint", "fma", "sqrt")
_PURE = "nobuiltin nounwind willreturn memory(none)"  # LLVM's own versions may round otherwise


def result_type(function: ast.FunctionDef) -> str:
    """A status, and then the results."""
    return "{" + ", ".join(["i32", *map(llvm_type, result_kinds(function))]) + "}"


class Expressions(Builder):
    def __init__(self, module: Module) -> None:
        super().__init__(module)
        self.variables: dict[str, Place] = {}

    def values(self, node: ast.expr) -> list[Operand]:
        match node:
            case ast.Tuple(items):
                return [self.value(item) for item in items]
            case ast.Call(ast.Name(id=name), arguments):
                if name in self.module.declarations.functions:
                    return self._call(name, [self.value(each) for each in arguments])
                return [self._built_in(name, arguments)]
        return [self.value(node)]

    def value(self, node: ast.expr) -> Operand:
        match node:
            case ast.Constant(int() | float() as number):
                return constant(number)
            case ast.Name(id=name):
                return self._name(name)
            case ast.Call():
                return self.values(node)[0]
            case ast.Subscript(ast.Call() as call, ast.Constant(int(position))):
                return self.values(call)[position]
            case ast.Subscript(whole, ast.Slice(lower, upper)):
                array = self.value(whole)
                start = self.value(lower) if lower else constant(0)
                return self.slice(array, start, self.value(upper) if upper else self.length(array))
            case ast.Subscript() | ast.Attribute():
                return self.load(self.place(node))
            case ast.BinOp(left, operator, right):
                return self.operate(operator, self.value(left), self.value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self._negated(self.value(operand))
            case ast.UnaryOp(ast.Invert(), operand):
                return self.operate(ast.BitXor(), self.value(operand), constant(-1))
            case ast.IfExp(test, then, otherwise):
                return self._choice(test, then, otherwise)
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp():
                return Operand(self.emit(f"zext i1 {self.condition(node)} to i64"), "int")
        raise TypeError(f"{ast.unparse(node)} is not in the kernel language")

    def condition(self, node: ast.expr) -> str:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return self.emit(f"xor i1 {self.condition(operand)}, true")
            case ast.Compare(left, operators, others):
                operands = [self.value(each) for each in (left, *others)]
                tests = map(self.compare, operators, operands, operands[1:])
                return functools.reduce(lambda a, b: self.emit(f"and i1 {a}, {b}"), tests)
            case ast.BoolOp(operator, [first, *rest]):
                second = ast.BoolOp(operator, rest) if len(rest) > 1 else rest[0]
                known = ast.Constant(isinstance(operator, ast.Or))
                truth = ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), second))
                branches = (known, truth) if isinstance(operator, ast.Or) else (truth, known)
                return self.compare(ast.NotEq(), self._choice(first, *branches), constant(0))
        return self.compare(ast.NotEq(), self.value(node), constant(0))

    def place(self, node: ast.expr) -> Place:
        match node:
            case ast.Attribute(record, name):
                return self.field(self.value(record), name)
            case ast.Subscript(array, index):
                return self.item(self.value(array), self.value(index))
        return self.variables[ast.unparse(node)]

    def operate(self, operator: ast.operator, a: Operand, b: Operand) -> Operand:
        _same_kind(a, b)
        return Operand(self.emit(f"{_OPERATORS[type(operator), a.kind]} {a}, {b.text}"), a.kind)

    def compare(self, operator: ast.cmpop, a: Operand, b: Operand) -> str:
        _same_kind(a, b)
        whole, real = _COMPARISONS[type(operator)]
        return self.emit(
            f"{f'fcmp {real}' if a.kind == 'float' else f'icmp {whole}'} {a}, {b.text}"
        )

    def _name(self, name: str) -> Operand:
        declarations = self.module.declarations
        if name in self.variables:
            return self.load(self.variables[name])
        if name in declarations.globals:
            offset, kind = declarations.globals[name]
            return Operand(self.emit(f"getelementptr inbounds i64, ptr %all, i64 {offset}"), kind)
        if (value := declarations.constant(name)) is None:
            raise NameError(name)
        return constant(value)

    def _negated(self, a: Operand) -> Operand:
        return Operand(
            self.emit(f"fneg {a}" if a.kind == "float" else f"sub i64 0, {a.text}"), a.kind
        )

    def _choice(self, test: ast.expr, then: ast.expr, otherwise: ast.expr) -> Operand:
        yes, no, end = self.label(), self.label(), self.label()
        self.branch(self.condition(test), yes, no)
        first = self.value(then)
        result = self.variable(first.kind)
        self.store(result, first)
        self.end(f"br label %{end}", no)
        self.store(result, self.value(otherwise))
        self.start(end)
        return self.load(result)

    def _call(self, name: str, arguments: list[Operand]) -> list[Operand]:
        function = self.module.declarations.functions[name]
        wanted = [kind_of(each.annotation) for each in function.args.args if each.annotation]
        if wanted != [each.kind for each in arguments]:
            raise TypeError(f"{name} takes {wanted}, and is given {arguments}")
        if name not in self.module.called:
            self.module.called.append(name)
        returned, listed = result_type(function), ", ".join(["ptr %all", *map(str, arguments)])
        answer = f"{returned} {self.emit(f'call {returned} @f.{name}({listed})')}"
        status = self.emit(f"extractvalue {answer}, 0")
        self.fail_if(self.emit(f"icmp ne i32 {status}, 0"), status)
        kinds = enumerate(result_kinds(function), 1)
        return [Operand(self.emit(f"extractvalue {answer}, {n}"), kind) for n, kind in kinds]

    def _built_in(self, name: str, nodes: list[ast.expr]) -> Operand:
        """Those that take a name or a constant; the rest take values."""
        first, declarations = ast.unparse(nodes[0]).strip("'"), self.module.declarations
        if name == "cast":
            return Operand(self.pointer(self.value(nodes[1])), first)
        if name == "words_in":
            return constant(declarations.records[first].words)
        if name == "local_floats":
            count, pointer = declarations.evaluate(nodes[0]), f"%{self.label()}"
            self.allocas.append(f"{pointer} = alloca [{count} x double]")
            return self.array("Floats", pointer, str(count))
        if name == "libm":
            arguments = map(self.value, nodes[1:])
            return Operand(self.call_external(first, "double", *arguments, flags=_PURE), "float")
        return self._intrinsic(name, [self.value(each) for each in nodes])

    def _intrinsic(self, name: str, given: list[Operand]) -> Operand:
        a, external = given[0], self.call_external
        if name in _OVERFLOWING:
            pair = external(f"llvm.{_OVERFLOWING[name]}.with.overflow.i64", "{i64, i1}", *given)
            self.fail_if(self.emit(f"extractvalue {{i64, i1}} {pair}, 1"))
            return Operand(self.emit(f"extractvalue {{i64, i1}} {pair}, 0"), "int")
        if name in _FLOAT_INTRINSICS or (name, a.kind) == ("abs", "float"):
            return Operand(
                external(f"llvm.{name.replace('abs', 'fabs')}.f64", "double", *given), "float"
            )
        if name in ("min", "max"):
            for b in given[1:]:
                better = self.compare(ast.Lt() if name == "min" else ast.Gt(), b, a)
                a = Operand(self.emit(f"select i1 {better}, {b}, {a}"), a.kind)
            return a
        if name == "bit_count":
            return Operand(external("llvm.ctpop.i64", "i64", a), "int")
        if name == "lowest_bit":
            return Operand(external("llvm.cttz.i64", "i64", a, "i1 true"), "int")
        if name == "len":
            return self.length(a)
        if name == "address":
            return Operand(self.emit(f"ptrtoint ptr {self.pointer(a)} to i64"), "int")
        instruction, kind = {
            "int": (f"fptosi {a} to i64", "int"),
            "float": (f"sitofp {a} to double", "float"),
            "to_bits": (f"bitcast {a} to i64", "int"),
            "from_bits": (f"bitcast {a} to double", "float"),
            "unsigned_shift": (f"lshr {a}, {given[-1].text}", "int"),
        }[name]
        return Operand(self.emit(instruction), kind)


def _same_kind(a: Operand, b: Operand) -> None:
    if a.kind != b.kind:
        raise TypeError(f"a {a.kind} meets a {b.kind}")
