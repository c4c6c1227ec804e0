"""The operators and functions on Nat (`int`), Int (`Int`) and Real (`float`)."""

import math
import operator
from fractions import Fraction

from .outcomes import Failure, afford, require

MOST_BITS = 4096


class Int(int):
    pass


def divisor(number):
    require(number != 0, "division by zero")
    return number


def power(base, exponent):
    if isinstance(base, float):
        return math.pow(base, exponent)
    require(exponent >= 0, "negative exponent")
    afford(abs(base) < 2 or exponent <= MOST_BITS)
    return base**exponent


def shift_left(number, places):
    afford(number == 0 or places <= MOST_BITS)
    return number and number << places


def natural(number):
    require(number >= 0, "not a Nat")
    return number


def nearest(number):
    """A tie goes to the even."""
    below, rest = divmod(Fraction(number), 1)
    return below + (rest > 0.5 or rest == 0.5 and below % 2 == 1)


def rounded(decimals, number):
    afford(decimals <= 2000)
    return nearest(Fraction(number) * 10**decimals) / 10**decimals


UNARY = {
    "int": int,
    "nat": natural,
    "round": nearest,
    "abs": abs,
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
    "rounded": rounded,
    # No program can tell -0.0 from 0.0.
    "atan2": lambda y, x: math.atan2(y or 0.0, x or 0.0),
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
OF_THE_OPERANDS_KIND = {*"+-*/%", "negate", "abs", "min", "max", "pow"}


def calculate(name, operands):
    try:
        result = BY_ARITY[len(operands)][name](*operands)
    except (ValueError, OverflowError):
        raise Failure("not finite") from None
    if isinstance(result, float):
        require(math.isfinite(result), "not finite")
        return result
    is_signed = name in ("int", "round") or name in OF_THE_OPERANDS_KIND and isinstance(operands[0], Int)
    require(is_signed or result >= 0, "negative")
    afford(result.bit_length() <= MOST_BITS)
    return Int(result) if is_signed else int(result)
