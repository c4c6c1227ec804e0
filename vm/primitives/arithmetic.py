"""The functions of numbers. A row here is all that a new one needs."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from . import fast_paths, meanings
from .meanings import truth
from .record import Computation, Effect, Failure, Primitive

_NEVER, _BY_ZERO, _SOMETIMES = Failure.NEVER, Failure.BY_ZERO, Failure.SOMETIMES
_NAT_1, _NAT_2, _REAL_1, _REAL_2 = "Nat -> Nat", "Nat -> Nat -> Nat", "Real -> Real", "Real -> Real -> Real"
_INT_1, _INT_2 = "Int -> Int", "Int -> Int -> Int"
_REAL_TEST, _INT_TEST = "Real -> Real -> Nat", "Int -> Int -> Nat"
_CHEAP_BITS = 1 << 14


def _linear(*operands: float) -> bool:
    return True


def _quadratic(left: int, right: int) -> bool:
    return min(left.bit_length(), right.bit_length()) <= _CHEAP_BITS


def _by_length_of_power(base: int, exponent: int) -> bool:
    return base.bit_length() * exponent <= _CHEAP_BITS


def _by_places(number: int, places: int) -> bool:
    return places <= _CHEAP_BITS


def _cubic(*operands: int) -> bool:
    return max(operands).bit_length() <= 512


def _function(
    opcode: int | None,
    name: str,
    type: str,
    formula: str,
    meaning: Callable[..., Any],
    fast_path: Callable[..., Any] | None,
    failure: Failure,
    cost: Callable[..., bool],
    summary: str | None,
) -> Primitive:
    """A function of its operands alone. The width checker knows its value on constants, and so needs no rule."""
    if type.endswith("Real"):
        meaning = meanings.finite(formula, meaning)
    computation = Computation(formula, meaning, cost, opcode, fast_path)
    return Primitive(name, type, summary, Effect.NONE, failure, True, None, computation)


def _of_a_real(opcode: int, name: str, meaning: Callable[[float], float], failure: Failure, summary: str) -> Primitive:
    return _function(opcode, name, _REAL_1, name + " ({})", meaning, meaning, failure, _linear, summary)


def _comparison(opcode: int | None, name: str, type: str, symbol: str, test: Callable[..., bool]) -> Primitive:
    return _function(opcode, name, type, f"{{}} {symbol} {{}}", truth(test), test, _NEVER, _linear, None)


# fmt: off
ARITHMETIC = (
    # opcode, name, type, formula, meaning, fast path, failure, cost, and the summary of a built-in
    _function(37, "add", _NAT_2, "{} + {}", meanings.add, None, _NEVER, _linear, None),
    _function(39, "sub", _NAT_2, "{} - {}", meanings.subtract, None, _SOMETIMES, _linear, None),
    _function(41, "pred", _NAT_1, "pred {}", meanings.predecessor, None, _SOMETIMES, _linear,
              "One less; `pred 0` is an error."),
    _function(42, "mul", _NAT_2, "{} * {}", meanings.multiply, None, _NEVER, _quadratic, None),
    _function(44, "div", _NAT_2, "{} / {}", meanings.quotient, None, _BY_ZERO, _quadratic, None),
    _function(46, "mod", _NAT_2, "{} % {}", meanings.remainder, None, _BY_ZERO, _quadratic, None),
    _function(48, "band", _NAT_2, "band {} {}", operator.and_, operator.and_, _NEVER, _linear, "Bitwise and."),
    _function(50, "bor", _NAT_2, "bor {} {}", operator.or_, operator.or_, _NEVER, _linear, "Bitwise or."),
    _function(51, "bxor", _NAT_2, "bxor {} {}", operator.xor, operator.xor, _NEVER, _linear, "Bitwise exclusive or."),
    _function(52, "shl", _NAT_2, "shl {} {}", meanings.shift_left, fast_paths.shift_left, _SOMETIMES, _by_places,
              "`shl x k` shifts `x` left by `k` bits."),
    _function(53, "shr", _NAT_2, "shr {} {}", meanings.shift_right, fast_paths.shift_right, _NEVER, _linear,
              "`shr x k` shifts `x` right by `k` bits."),
    _function(54, "bit", _NAT_2, "bit {} {}", meanings.bit, fast_paths.bit, _NEVER, _linear,
              "`bit i x` is bit `i` of `x`; bit 0 is the least significant."),
    _function(55, "monus", _NAT_2, "monus {} {}", fast_paths.monus, fast_paths.monus, _NEVER, _linear,
              "`monus a b` is `a - b`, or 0 where that would be negative."),
    _function(56, "min", _NAT_2, "min {} {}", min, min, _NEVER, _linear, None),
    _function(57, "max", _NAT_2, "max {} {}", max, max, _NEVER, _linear, None),
    _function(58, "popcount", _NAT_1, "popcount {}", int.bit_count, fast_paths.popcount, _NEVER, _linear,
              "How many bits are 1."),
    _function(59, "gcd", _NAT_2, "gcd {} {}", math.gcd, fast_paths.gcd, _NEVER, _quadratic,
              "The greatest common divisor."),
    _function(60, "pow", _NAT_2, "pow {} {}", meanings.power, fast_paths.power, _SOMETIMES, _by_length_of_power, None),
    _function(61, "powmod", "Nat -> " + _NAT_2, "powmod {} {} {}", meanings.modular_power, fast_paths.modular_power,
              _SOMETIMES, _cubic, "`powmod a b m` is `pow a b % m`, without the large power."),

    _function(125, "iadd", _INT_2, "{} + {}", meanings.add, operator.add, _NEVER, _linear, None),
    _function(126, "isub", _INT_2, "{} - {}", meanings.difference, operator.sub, _NEVER, _linear, None),
    _function(127, "imul", _INT_2, "{} * {}", meanings.multiply, fast_paths.signed_product, _NEVER, _quadratic, None),
    _function(128, "idiv", _INT_2, "{} / {}", meanings.quotient, fast_paths.quotient, _BY_ZERO, _quadratic, None),
    _function(129, "imod", _INT_2, "{} % {}", meanings.remainder, fast_paths.remainder, _BY_ZERO, _quadratic, None),
    _function(130, "ipow", _INT_2, "pow ({}) ({})", meanings.power, fast_paths.signed_power, _SOMETIMES,
              _by_length_of_power, None),
    _function(131, "ineg", _INT_1, "-{}", operator.neg, operator.neg, _NEVER, _linear, None),
    _function(132, "iabs", _INT_1, "abs ({})", abs, abs, _NEVER, _linear, None),
    _function(133, "imin", _INT_2, "min ({}) ({})", min, min, _NEVER, _linear, None),
    _function(134, "imax", _INT_2, "max ({}) ({})", max, max, _NEVER, _linear, None),

    _function(135, "nat", "Int -> Nat", "nat ({})", meanings.natural, int, _SOMETIMES, _linear,
              "The same number as a `Nat`; a negative one is an error."),
    _function(136, "ireal", "Int -> Real", "real ({})", float, float, _SOMETIMES, _linear, None),
    _function(137, "round", "Real -> Int", "round ({})", round, fast_paths.nearest, _NEVER, _linear,
              "The nearest `Int`; a tie goes to the even one."),
    _function(62, "real", "Nat -> Real", "real {}", float, None, _SOMETIMES, _linear, None),
    _function(74, "floor", "Real -> Nat", "floor {}", meanings.floor, fast_paths.floor, _SOMETIMES, _linear,
              "Rounds down; a negative result is an error."),
    # Only files of format 1 use these two.
    _function(63, "bits_real", "Nat -> Real", "the bits {}", meanings.real_of_bits, None, _SOMETIMES, _linear, None),
    _function(83, "real_bits", "Real -> Nat", "the bits of {}", meanings.bits_of_real, None, _SOMETIMES, _linear, None),

    _function(64, "radd", _REAL_2, "{} + {}", operator.add, None, _SOMETIMES, _linear, None),
    _function(65, "rsub", _REAL_2, "{} - {}", operator.sub, None, _SOMETIMES, _linear, None),
    _function(66, "rmul", _REAL_2, "{} * {}", operator.mul, None, _SOMETIMES, _linear, None),
    _function(67, "rdiv", _REAL_2, "{} / {}", meanings.divide, operator.truediv, _SOMETIMES, _linear, None),
    _function(155, "rmod", _REAL_2, "{} % {}", meanings.real_remainder, math.fmod, _SOMETIMES, _linear, None),
    _function(68, "rpow", _REAL_2, "({}) ** ({})", math.pow, math.pow, _SOMETIMES, _linear, None),
    _function(69, "rneg", _REAL_1, "-{}", operator.neg, operator.neg, _NEVER, _linear, None),
    _function(138, "rabs", _REAL_1, "abs ({})", abs, abs, _NEVER, _linear, None),
    _function(139, "rmin", _REAL_2, "min ({}) ({})", min, min, _NEVER, _linear, None),
    _function(140, "rmax", _REAL_2, "max ({}) ({})", max, max, _NEVER, _linear, None),
    _function(141, "atan2", _REAL_2, "atan2 ({}) ({})", fast_paths.angle, fast_paths.angle, _NEVER, _linear,
              "`atan2 y x` is the angle of the point (`x`, `y`), above -π and up to π."),
    _function(142, "rounded", "Nat -> " + _REAL_1, "rounded {} ({})", meanings.rounded, None, _NEVER, _linear,
              "`rounded k x` keeps `k` decimals of `x`, for printing."),

    # opcode, name, the meaning that is also the fast path, failure, summary
    _of_a_real(75, "sqrt", math.sqrt, _SOMETIMES, "The square root."),
    _of_a_real(76, "sin", math.sin, _NEVER, "The sine of an angle in radians."),
    _of_a_real(77, "cos", math.cos, _NEVER, "The cosine of an angle in radians."),
    _of_a_real(78, "asin", math.asin, _SOMETIMES, "The inverse of `sin`."),
    _of_a_real(79, "acos", math.acos, _SOMETIMES, "The inverse of `cos`."),
    _of_a_real(80, "atan", math.atan, _NEVER, "The inverse tangent."),
    _of_a_real(81, "exp", math.exp, _SOMETIMES, "e to a power."),
    _of_a_real(82, "ln", math.log, _SOMETIMES, "The natural logarithm."),
    _of_a_real(111, "tan", math.tan, _NEVER, "The tangent of an angle in radians."),

    # Those on Nats compile to jumps, and each `>` and `>=` to its mirror image. Ints use `eq` and `ne` too.
    _comparison(None, "eq", _NAT_2, "==", operator.eq),
    _comparison(None, "ne", _NAT_2, "!=", operator.ne),
    _comparison(None, "lt", _NAT_2, "<", operator.lt),
    _comparison(None, "le", _NAT_2, "<=", operator.le),
    _comparison(None, "gt", _NAT_2, ">", operator.gt),
    _comparison(None, "ge", _NAT_2, ">=", operator.ge),
    _comparison(143, "ilt", _INT_TEST, "<", operator.lt),
    _comparison(144, "ile", _INT_TEST, "<=", operator.le),
    _comparison(None, "igt", _INT_TEST, ">", operator.gt),
    _comparison(None, "ige", _INT_TEST, ">=", operator.ge),
    _comparison(70, "req", _REAL_TEST, "==", operator.eq),
    _comparison(71, "rne", _REAL_TEST, "!=", operator.ne),
    _comparison(72, "rlt", _REAL_TEST, "<", operator.lt),
    _comparison(73, "rle", _REAL_TEST, "<=", operator.le),
    _comparison(None, "rgt", _REAL_TEST, ">", operator.gt),
    _comparison(None, "rge", _REAL_TEST, ">=", operator.ge),
)
# fmt: on
