"""Machine-word versions of the arithmetic, in the dialect of compiled code.

A fast path is given any Reals, and Nats and Ints that are smaller than SMALL. It declines by giving a number that is
not, a negative Nat or a Real that is not finite, and then Python works out the meaning.
Many of `math` and `operator` serve as they are.
"""

from __future__ import annotations

import math

from ..jit.dialect import portable

SMALL_BITS = 62
SMALL = 1 << SMALL_BITS
DECLINED = -1
_SAFELY_SMALL = 0.999 * SMALL


@portable
def product(left: int, right: int) -> int:
    """The loop calls this on any words."""
    both = left | right
    if both >> 31 == 0 or (both >> SMALL_BITS == 0 and float(left) * float(right) < _SAFELY_SMALL):
        return left * right
    return DECLINED


@portable
def _square_and_multiply(base: int, exponent: int, modulus: int) -> int:
    """Without a modulus if that is 0."""
    result = 0 if modulus == 1 else 1
    while exponent and result >= 0:
        if modulus and base >= 0:
            base %= modulus
        if exponent & 1:
            result = product(result, base)
            if modulus and result >= 0:
                result %= modulus
        base = product(base, base)
        exponent >>= 1
    return result


@portable
def power(base: int, exponent: int) -> int:
    return _square_and_multiply(base, exponent, 0)


@portable
def modular_power(base: int, exponent: int, modulus: int) -> int:
    return _square_and_multiply(base, exponent, modulus) if modulus else DECLINED


@portable
def shift_left(number: int, places: int) -> int:
    return number << places if places < SMALL_BITS and number >> (SMALL_BITS - places) == 0 else DECLINED


@portable
def shift_right(number: int, places: int) -> int:
    return number >> places if places < SMALL_BITS else 0


@portable
def bit(place: int, number: int) -> int:
    return number >> place & 1 if place < SMALL_BITS else 0


@portable
def monus(left: int, right: int) -> int:
    return left - right if left > right else 0


@portable
def popcount(number: int) -> int:
    ones = 0
    while number:
        number &= number - 1
        ones += 1
    return ones


@portable
def gcd(left: int, right: int) -> int:
    while right:
        left, right = right, left % right
    return left


@portable
def floor(real: float) -> int:
    return int(real) if 0.0 <= real < _SAFELY_SMALL else DECLINED


@portable
def nearest(real: float) -> int:
    return round(real) if abs(real) < _SAFELY_SMALL else SMALL


@portable
def signed_product(left: int, right: int) -> int:
    return left * right if abs(float(left) * float(right)) < _SAFELY_SMALL else SMALL


@portable
def quotient(dividend: int, divisor: int) -> int:
    return dividend // divisor if divisor else SMALL


@portable
def remainder(dividend: int, divisor: int) -> int:
    return dividend % divisor if divisor else SMALL


@portable
def signed_power(base: int, exponent: int) -> int:
    size = power(abs(base), exponent) if exponent >= 0 else DECLINED
    if size < 0:
        return SMALL
    return -size if base < 0 and exponent & 1 else size


@portable
def angle(y: float, x: float) -> float:
    """Adding 0 drops the sign of a zero, which no program can see in any other way."""
    return math.atan2(y + 0.0, x + 0.0)
