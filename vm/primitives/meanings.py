"""The meanings in Python of those functions of numbers that need more than an operator."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from typing import Any

from ..diagnostics import faults
from ..diagnostics.wording import brief_text
from ..resources.limits import NAT_BITS
from .record import Undefined

# No Real has more.
_MOST_DECIMALS = 1074


def _require_room(bits: int) -> None:
    if bits > NAT_BITS:
        raise Undefined(faults.NAT_TOO_LARGE, limit=NAT_BITS)


def _bounded(number: int) -> int:
    _require_room(number.bit_length())
    return number


def _divisor(number: Any) -> Any:
    if number == 0:
        raise Undefined(faults.DIVISION_BY_ZERO)
    return number


def add(left: int, right: int) -> int:
    return _bounded(left + right)


def subtract(left: int, right: int) -> int:
    if left < right:
        raise Undefined(faults.NEGATIVE, left=brief_text(left), right=brief_text(right))
    return left - right


def difference(left: int, right: int) -> int:
    return _bounded(left - right)


def natural(number: int) -> int:
    if number < 0:
        raise Undefined(faults.NOT_A_NAT, number=brief_text(number))
    return number


def predecessor(number: int) -> int:
    if number == 0:
        raise Undefined(faults.PRED_OF_ZERO)
    return number - 1


def multiply(left: int, right: int) -> int:
    _require_room(left.bit_length() + right.bit_length() - 1)
    return _bounded(left * right)


def quotient(left: int, right: int) -> int:
    return left // _divisor(right)


def remainder(left: int, right: int) -> int:
    return left % _divisor(right)


def power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise Undefined(faults.NEGATIVE_EXPONENT, exponent=brief_text(exponent))
    if abs(base) < 2:
        return base ** (2 - exponent % 2) if exponent else 1
    _require_room((base.bit_length() - 1) * exponent)
    return _bounded(base**exponent)


def modular_power(base: int, exponent: int, modulus: int) -> int:
    return pow(base, exponent, _divisor(modulus))


def shift_left(number: int, places: int) -> int:
    if number == 0:
        return 0
    _require_room(number.bit_length() + places)
    return number << places


def shift_right(number: int, places: int) -> int:
    return number >> min(places, number.bit_length())


def bit(place: int, number: int) -> int:
    return shift_right(number, place) & 1


def floor(real: float) -> int:
    if real < 0:
        raise Undefined(faults.NEGATIVE_FLOOR, real=real)
    return math.floor(real)


def rounded(decimals: int, real: float) -> float:
    return round(real, min(decimals, _MOST_DECIMALS))


def divide(left: float, right: float) -> float:
    return left / _divisor(right)


def real_remainder(left: float, right: float) -> float:
    return math.fmod(left, _divisor(right))


def bits_of_real(real: float) -> int:
    return struct.unpack("<Q", struct.pack("<d", real))[0]


def real_of_bits(bits: int) -> float:
    return struct.unpack("<d", struct.pack("<Q", bits))[0]


def finite(formula: str, function: Callable[..., float]) -> Callable[..., float]:
    """`function`, but undefined wherever it has no finite result."""

    def checked(*operands: float) -> float:
        try:
            result = function(*operands)
        except (OverflowError, ValueError, struct.error):
            result = math.inf
        if not math.isfinite(result):
            raise Undefined(faults.NOT_FINITE, term=formula.format(*map(brief_text, operands)))
        return result

    return checked


def truth(comparison: Callable[[Any, Any], bool]) -> Callable[[Any, Any], int]:
    return lambda left, right: int(comparison(left, right))
