"""Writing the instructions of one LLVM function."""

import itertools
import struct
from typing import NamedTuple

from .declarations import ARRAYS, Declarations

FALLBACK, OVERRUN = 1, 2  # what a function returns in place of 0, when it fails


class Operand(NamedTuple):
    text: str
    kind: str

    def __str__(self) -> str:
        return f"{llvm_type(self.kind)} {self.text}"


def llvm_type(kind: str) -> str:
    return "{ptr, i64}" if kind in ARRAYS else {"int": "i64", "float": "double"}.get(kind, "ptr")


def constant(value: float) -> Operand:
    if isinstance(value, float):
        return Operand("0x" + struct.pack(">d", value).hex().upper(), "float")
    return Operand(str(int(value)), "int")


class Module:
    """What the functions of one kernel share."""

    def __init__(self, declarations: Declarations, checked: bool) -> None:
        self.declarations, self.checked = declarations, checked
        self.called = ["main"]
        self.externals: dict[str, str] = {}
        self.metadata = ['!0 = !{!"kernel"}', '!1 = !{!"branch_weights", i32 1, i32 2000}']
        self._tags: dict[str, str] = {}

    def alias_tag(self, name: str) -> str:
        """Accesses with different tags never overlap, so LLVM may keep values in registers."""
        if name not in self._tags:
            number = len(self.metadata)
            self.metadata.append(f'!{number} = !{{!"{name}", !0, i64 0}}')
            self.metadata.append(f"!{number + 1} = !{{!{number}, !{number}, i64 0}}")
            self._tags[name] = f"!tbaa !{number + 1}"
        return self._tags[name]


class Place(NamedTuple):
    """Somewhere that a value can be loaded from, and stored."""

    pointer: str
    kind: str
    stored_as: str
    tag: str = ""


class Builder:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.allocas: list[str] = []
        self.lines: list[str] = []
        self.handler = "fail"  # where a failure goes, with its status in %status
        self.before_failing: list[str] = []
        self._numbers = itertools.count()

    def label(self) -> str:
        return f"b{next(self._numbers)}"

    def emit(self, instruction: str) -> str:
        name = f"%v{next(self._numbers)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def start(self, label: str) -> None:
        """Fall into a new block."""
        self.lines += [f"br label %{label}", f"{label}:"]

    def end(self, terminator: str, next_label: str | None = None) -> None:
        self.lines += [terminator, f"{next_label or self.label()}:"]

    def branch(self, condition: str, then: str, otherwise: str) -> None:
        """And go on in `then`."""
        self.end(f"br i1 {condition}, label %{then}, label %{otherwise}", then)

    def fail(self, status: object = FALLBACK, next_label: str | None = None) -> None:
        self.lines += [*self.before_failing, f"store i32 {status}, ptr %status"]
        self.end(f"br label %{self.handler}", next_label)

    def fail_if(self, condition: str, status: object = FALLBACK) -> None:
        failed, fine = self.label(), self.label()
        self.end(f"br i1 {condition}, label %{failed}, label %{fine}, !prof !1", failed)
        self.fail(status, fine)

    def variable(self, kind: str) -> Place:
        name, stored_as = f"%x{next(self._numbers)}", llvm_type(kind)
        self.allocas += [
            f"{name} = alloca {stored_as}",
            f"store {stored_as} zeroinitializer, ptr {name}",
        ]
        return Place(name, kind, stored_as)

    def load(self, place: Place) -> Operand:
        value = self.emit(f"load {place.stored_as}, ptr {place.pointer}{place.tag}")
        if place.stored_as in ("i8", "i32"):
            extend = "zext" if place.stored_as == "i8" else "sext"
            value = self.emit(f"{extend} {place.stored_as} {value} to i64")
        return Operand(value, place.kind)

    def store(self, place: Place, value: Operand) -> None:
        if value.kind != place.kind:
            raise TypeError(f"a {value.kind} is assigned to a {place.kind}")
        text = value.text
        if place.stored_as in ("i8", "i32"):
            text = self.emit(f"trunc {value} to {place.stored_as}")
        self.lines.append(f"store {place.stored_as} {text}, ptr {place.pointer}{place.tag}")

    def field(self, record: Operand, name: str) -> Place:
        declared = self.module.declarations.records[record.kind]
        offset, kind = declared.fields[name]
        pointer = self.emit(f"getelementptr inbounds i64, {record}, i64 {offset}")
        tag = self.module.alias_tag("Int64s" if declared.in_heap else f"{record.kind}.{name}")
        return Place(pointer, kind, llvm_type(kind), f", {tag}")

    def item(self, array: Operand, index: Operand) -> Place:
        if self.module.checked:
            self.fail_if(self.emit(f"icmp uge {index}, {self.length(array).text}"), OVERRUN)
        kind, tag = "float" if array.kind == "Floats" else "int", self.module.alias_tag(array.kind)
        return Place(self._advanced(array, index), kind, ARRAYS[array.kind], f", {tag}")

    def slice(self, array: Operand, start: Operand, stop: Operand) -> Operand:
        if self.module.checked:
            self.fail_if(self.emit(f"icmp ugt {start}, {stop.text}"), OVERRUN)
            self.fail_if(self.emit(f"icmp ugt {stop}, {self.length(array).text}"), OVERRUN)
        length = self.emit(f"sub {stop}, {start.text}")
        return self.array(array.kind, self._advanced(array, start), length)

    def array(self, kind: str, pointer: str, length: str) -> Operand:
        half = self.emit(f"insertvalue {{ptr, i64}} poison, ptr {pointer}, 0")
        return Operand(self.emit(f"insertvalue {{ptr, i64}} {half}, i64 {length}, 1"), kind)

    def length(self, array: Operand) -> Operand:
        return Operand(self.emit(f"extractvalue {array}, 1"), "int")

    def pointer(self, value: Operand) -> str:
        if value.kind == "int":
            return self.emit(f"inttoptr {value} to ptr")
        return self.emit(f"extractvalue {value}, 0") if value.kind in ARRAYS else value.text

    def call_external(self, name: str, result: str, *arguments: object, flags: str = "") -> str:
        kinds = ", ".join(str(each).split()[0] for each in arguments)
        self.module.externals[name] = f"declare {result} @{name}({kinds}) {flags}"
        return self.emit(f"call {result} @{name}({', '.join(map(str, arguments))})")

    def _advanced(self, array: Operand, index: Operand) -> str:
        return self.emit(f"getelementptr {ARRAYS[array.kind]}, ptr {self.pointer(array)}, {index}")
