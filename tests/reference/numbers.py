"""The operators and functions on Nat (`int`) and Real (`float`)."""

import math
import operator

from .outcomes import Failure, afford, require

MOST_BITS = 4096


def divisor(number):
    require(number != 0, "division by zero")
    return number


def power(base, exponent):
    afford(base < 2 or exponent <= MOST_BITS)
    return base**exponent


def shift_left(number, places):
    afford(number == 0 or places <= MOST_BITS)
    return number and number << places


UNARY = {
    "negate": operator.neg,
    "real": float,
    "popcount": int.bit_count,
    "ln": math.log,
    **{name: getattr(math, name) for name in "floor sqrt sin cos tan asin acos atan exp".split()},
}
BINARY = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a // divisor(b) if isinstance(a, int) else a / divisor(b),
    "%": lambda a, b: a % divisor(b),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "pow": power,
    "min": min,
    "max": max,
    "monus": lambda a, b: max(a - b, 0),
    "gcd": math.gcd,
    "band": operator.and_,
    "bor": operator.or_,
    "bxor": operator.xor,
    "shl": shift_left,
    "shr": operator.rshift,
    "bit": lambda place, number: number >> place & 1,
}
TERNARY = {"powmod": lambda base, exponent, modulus: pow(base, exponent, divisor(modulus))}
BY_ARITY = {1: UNARY, 2: BINARY, 3: TERNARY}
ARITY = {name: arity for arity, functions in BY_ARITY.items() for name in functions}


def calculate(name, operands):
    try:
        result = BY_ARITY[len(operands)][name](*operands)
    except (ValueError, OverflowError):
        raise Failure("not finite") from None
    if isinstance(result, float):
        require(math.isfinite(result), "not finite")
        return result
    require(result >= 0, "negative")
    afford(result.bit_length() <= MOST_BITS)
    return int(result)
