"""Numbers, Python's and NumPy's, and their arithmetic."""

import ast
import math

import attrs

from .context import Refusal, let, require
from .values import NONE, Atom, Value

Limits = tuple[int, int]
EXACT: Limits = (-(2**53) + 1, 2**53 - 1)
_CHECKED = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply"}
_WHOLE: dict[type, str] = {
    **{kind: f"{name}({{}}, {{}})" for kind, name in _CHECKED.items()},
    **{ast.FloorDiv: "int_floor_divide({}, {})", ast.Mod: "int_modulo({}, {})"},
    **{ast.Pow: "int_power({}, {})", ast.BitAnd: "{} & {}", ast.BitOr: "{} | {}"},
    **{ast.BitXor: "{} ^ {}", ast.LShift: "shift_left({}, {})", ast.RShift: "shift_right({}, {})"},
}
_REAL: dict[type, str] = {
    **{ast.Add: "{} + {}", ast.Sub: "{} - {}", ast.Mult: "{} * {}", ast.Div: "divide({}, {})"},
    **{ast.FloorDiv: "float_floor_divide({}, {})", ast.Mod: "float_modulo({}, {})"},
    ast.Pow: "finite(libm('pow', {}, {}))",
}


@attrs.frozen(slots=False)
class Number(Atom):
    """A `mixed` number may be an int or a float. It is held as a float, so as an int it must be
    exact in one. `numpy` is None where it may be Python's or NumPy's."""

    kind: str = "int"  # or bool, float or mixed
    numpy: bool | None = False
    limits: Limits | None = None  # of a narrow NumPy type, which would wrap
    is_vertex: bool = False

    @property
    def noun(self) -> str:  # type: ignore[override]
        return "NumPy's bool" if self.kind == "bool" and self.numpy else "a number"

    @property
    def kernel_type(self) -> str:
        return "int" if self.is_whole else "float"

    @property
    def is_whole(self) -> bool:
        return self.kind in ("bool", "int")

    @property
    def literal(self) -> int | None:
        return int(self.code) if self.code.removeprefix("-").isdecimal() else None

    def unified(self, other: Value) -> Value | None:
        if not isinstance(other, Number):
            return None
        if self.kind != other.kind and any(
            x.kind == "bool" and x.numpy is not False for x in (self, other)
        ):
            return None  # two of NumPy's bools add up to a bool
        whole = self.is_whole and other.is_whole
        kind = self.kind if self.kind == other.kind else "int" if whole else "mixed"
        numpy = self.numpy if self.numpy == other.numpy else None
        limits = _narrower(self.limits, other.limits)
        return Number("", kind, numpy, limits, self.is_vertex and other.is_vertex)

    def converted(self, value: Value) -> Value:
        assert isinstance(value, Number)
        return attrs.evolve(self, code=value.code if self.is_whole else value.exact())

    def truth(self) -> str:
        if self.literal is not None:
            return str(int(self.literal != 0))
        return (
            self.code if self.kind == "bool" else f"({self.code} != {0 if self.is_whole else 0.0})"
        )

    def rounded(self) -> str:
        """As a float, as arithmetic converts it."""
        return f"float({self.code})" if self.is_whole else self.code

    def exact(self) -> str:
        """As a float that compares as it does."""
        return let(f"exact_float({self.code})") if self.is_whole else self.code

    def call_item(self) -> Value:
        require("1" if self.numpy else "0")
        return attrs.evolve(self, numpy=False, limits=None)

    def call_bit_count(self) -> Value:
        require(f"{whole(self)} >= 0")
        return integer(f"bit_count({self.code})")


def _held(code: str) -> str:
    return code if code.removeprefix("-").isdecimal() else let(code)


def integer(code: str | int) -> Number:
    return Number(_held(str(code)))


def boolean(code: str, numpy: bool | None = False) -> Number:
    return Number(_held(code), "bool", numpy)


def real(code: str, kind: str = "float") -> Number:
    return Number(let(code), kind)


def vertex(code: str) -> Number:
    return Number(let(code), is_vertex=True)


def constant(value: float) -> Number:
    if isinstance(value, float):
        return real(repr(value) if math.isfinite(value) else "INFINITY")
    if not -(2**63) < value < 2**63:
        raise Refusal(
            "a whole number of over 63 bits does not compile", "Use a float, such as math.inf."
        )
    return Number(str(int(value)), "bool" if isinstance(value, bool) else "int")


def number(value: Value) -> Number:
    if not isinstance(found := value.definite(), Number):
        raise found.refusal("Arithmetic on")
    return found


def whole(value: Value, default: object = None) -> str:
    """For an index or a count."""
    if value == NONE and default is not None:
        return str(default)
    if not (found := number(value)).is_whole:
        raise Refusal("a whole number is needed, and this may be a float", "Put it in int().")
    return found.code


def vertex_of(value: Value) -> str:
    code = whole(found := number(value))
    if not found.is_vertex:
        require(f"is_vertex({code})")
    return code


def origin(a: Number, b: Number) -> bool | None:
    """Whether what comes of two numbers is NumPy's."""
    return True if a.numpy or b.numpy else None if None in (a.numpy, b.numpy) else False


def arithmetic(operator: type[ast.operator], a: Number, b: Number) -> Number:
    numpy, logical = origin(a, b), operator in (ast.BitAnd, ast.BitOr, ast.BitXor)
    if a.kind == b.kind == "bool" and logical:
        return boolean(_WHOLE[operator].format(a.code, b.code), numpy)
    if a.kind == b.kind == "bool" and numpy is not False:
        raise Refusal("arithmetic on two of NumPy's bools does not compile", "Put each in int().")
    if operator is ast.Div:
        codes = (a.exact(), b.exact()) if a.is_whole and b.is_whole else (a.rounded(), b.rounded())
        return Number(let(_REAL[operator].format(*codes)), "float", numpy)
    if operator is ast.Pow and (b.literal or 0) < 0 and numpy is False:
        b = real(b.rounded())
    if operator not in _WHOLE:
        raise a.refusal("This operator on")
    if "float" in (a.kind, b.kind) and operator in _REAL:
        return Number(let(_REAL[operator].format(a.rounded(), b.rounded())), "float", numpy)
    limits = _wider(a.limits, b.limits) if a.numpy and b.numpy else _narrower(a.limits, b.limits)
    if (a.is_whole and b.is_whole) or operator not in _REAL:
        result = Number(let(_WHOLE[operator].format(whole(a), whole(b))), "int", numpy, limits)
    else:
        if operator is ast.Pow and numpy is not False:
            require(f"{b.exact()} >= 0.0")
        result = Number(let(_REAL[operator].format(a.exact(), b.exact())), "mixed", numpy, limits)
    for each in (a, b, result) if limits else (result,):
        _keep_within(each, limits)
    return result


def unary(operator: type[ast.unaryop] | None, a: Number) -> Number:
    """With no operator, its absolute value."""
    if a.kind == "bool" and a.numpy is not False:
        raise a.refusal("A sign or `~` before", "Use `not`, or put it in int().")
    if operator is ast.USub and a.literal is not None:
        return integer(-a.literal)
    negative = f"subtract(0, {a.code})" if a.is_whole else f"-{a.code}"
    absolute = f"max({a.code}, {negative})" if a.is_whole else f"abs({a.code})"
    codes: dict[object, str] = {ast.USub: negative, ast.UAdd: a.code, None: absolute}
    code = f"~{whole(a)}" if operator is ast.Invert else codes[operator]
    result = Number(let(code), "int" if a.is_whole else a.kind, a.numpy, a.limits)
    if a.limits:
        _keep_within(result, a.limits)
    return result


def compare(symbol: str, a: Number, b: Number) -> str:
    if a.is_whole and b.is_whole:
        return f"({a.code} {symbol} {b.code})"
    return f"({a.exact()} {symbol} {b.exact()})"


def _keep_within(value: Number, limits: Limits | None) -> None:
    low, high = limits or EXACT
    if value.kind == "mixed":
        require(f"{low}.0 <= {value.code} <= {high}.0 or not abs({value.code}) < INFINITY")
    elif limits and value.is_whole:
        require(f"{low} <= {value.code} <= {high}")


def _narrower(a: Limits | None, b: Limits | None) -> Limits | None:
    return (max(a[0], b[0]), min(a[1], b[1])) if a and b else a or b


def _wider(a: Limits | None, b: Limits | None) -> Limits | None:
    return (min(a[0], b[0]), max(a[1], b[1])) if a and b else None
