"""Python's arithmetic. Whatever would raise, or leave 64 bits, falls back."""

from .language import (
    INFINITY,
    Fallback,
    floor,
    fma,
    inline,
    libm,
    multiply,
    rint,
    to_bits,
    unsigned_shift,
)

EXACT_LIMIT = 9007199254740992  # every whole number up to this is a float
LEAST_INT = -9223372036854775808
GREATEST_INT = 9223372036854775807
HASH_MODULUS = 2305843009213693951


@inline
def require(condition: bool) -> None:
    if not condition:
        raise Fallback


@inline
def exact_float(number: int) -> float:
    require(-EXACT_LIMIT < number < EXACT_LIMIT)
    return float(number)


@inline
def finite(number: float) -> float:
    require(abs(number) < INFINITY)
    return number


@inline
def truncate(number: float) -> int:
    require(abs(number) < 9e18)
    return int(number)


@inline
def int_floor_divide(a: int, b: int) -> int:
    require(b != 0 and a != LEAST_INT)
    return a // b - (a % b != 0 and (a ^ b) < 0)


@inline
def int_modulo(a: int, b: int) -> int:
    require(b != 0 and a != LEAST_INT)
    rest = a % b
    return rest + b if rest != 0 and (rest ^ b) < 0 else rest


@inline
def int_power(base: int, exponent: int) -> int:
    require(exponent >= 0)
    power = base if exponent & 1 else 1
    while exponent > 1:
        base, exponent = multiply(base, base), exponent >> 1
        if exponent & 1:
            power = multiply(power, base)
    return power


@inline
def shift_left(a: int, places: int) -> int:
    require(0 <= places < 63)
    return multiply(a, 1 << places)


@inline
def shift_right(a: int, places: int) -> int:
    require(places >= 0)
    return a >> min(places, 63)


@inline
def divide(a: float, b: float) -> float:
    require(b != 0.0)
    return a / b


def float_modulo(a: float, b: float) -> float:
    rest = finite(libm("fmod", a, b))
    return rest + b if rest != 0.0 and (rest < 0.0) != (b < 0.0) else rest


def float_floor_divide(a: float, b: float) -> float:
    rest = finite(libm("fmod", a, b))
    quotient = (a - rest) / b - float(rest != 0.0 and (rest < 0.0) != (b < 0.0))
    return floor(quotient) + float(quotient - floor(quotient) > 0.5)


@inline
def power_of_ten(exponent: int) -> float:
    require(0 <= exponent <= 22)  # the greatest that is a float exactly
    power = 1.0
    for _ in range(exponent):
        power *= 10.0
    return power


@inline
def python_round(number: float, digits: int) -> float:
    """The float nearest to the correctly rounded decimal."""
    scale = power_of_ten(digits)
    scaled = number * scale
    if not abs(scaled) < 4.5e15:
        require(not abs(scaled) < 4e16 or fma(number, scale, -scaled) == 0.0)
        return number
    whole = rint(scaled)
    if abs(scaled - whole) == 0.5:  # perhaps only because the product was rounded
        error = fma(number, scale, -scaled)
        whole = whole if error == 0.0 else floor(scaled) + float(error > 0.0)
    return whole / scale


@inline
def numpy_round(number: float, digits: int) -> float:
    scale = power_of_ten(digits)
    return finite(rint(number * scale) / scale)


@inline
def rounding_error(a: float, b: float) -> float:
    """Of a + b. From version 3.12, Python's `sum` adds these up, and corrects by them."""
    return (a - (a + b)) + b if abs(a) >= abs(b) else (b - (a + b)) + a


@inline
def corrected(total: float, error: float) -> float:
    return total + error if abs(error) < INFINITY else total


@inline
def sort_key(number: float) -> int:
    """A whole number that sorts as the float does."""
    require(number == number)
    bits = to_bits(number + 0.0)
    return bits ^ GREATEST_INT if bits < 0 else bits


@inline
def hash_int(number: int) -> int:
    require(-HASH_MODULUS < number < HASH_MODULUS)
    return -2 if number == -1 else number


def hash_float(number: float) -> int:
    """Its value modulo 2**61 - 1, where doubling is a rotation."""
    require(number == number)
    bits = to_bits(abs(number))
    exponent, digits = bits >> 52, bits & ((1 << 52) - 1)
    digits += (exponent > 0) << 52
    turn = (max(exponent, 1) + 23) % 61  # 23 is -1075, modulo 61
    size = (digits << turn & HASH_MODULUS) | digits >> (61 - turn)
    size = 314159 if exponent == 2047 else size
    return hash_int(-size if number < 0.0 else size)


@inline
def hash_next(state: int, item: int) -> int:
    """CPython hashes a tuple by xxHash. This is one round."""
    state += item * -4417276706812531889
    return (state << 31 | unsigned_shift(state, 33)) * -7046029288634856825


@inline
def hash_end(state: int, length: int) -> int:
    state += length ^ 2870177450012600261 ^ 3527539
    return 1546275796 if state == -1 else state
