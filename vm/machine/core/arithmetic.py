"""Machine-word fast paths for `arithmetic.OPERATIONS`. Whatever they decline, Python does."""

from __future__ import annotations

import math

from ...bytecode import opcodes as op
from ...jit.dialect import Array, portable
from .layout import SMALL, SMALL_BITS

DECLINED = -1
_SAFE_PRODUCT = 0.999 * SMALL
_LARGEST_EXPONENT = 709.0


@portable
def product(x: int, y: int) -> int:
    if (x | y) >> 31 == 0 or ((x | y) >> SMALL_BITS == 0 and float(x) * float(y) < _SAFE_PRODUCT):
        return x * y
    return DECLINED


@portable
def _power(base: int, exponent: int, modulus: int) -> int:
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
def natural_function(opcode: int, x: int, y: int, z: int) -> int:
    if (x | y | z) >> SMALL_BITS:
        return DECLINED
    if opcode == op.BAND:
        return x & y
    if opcode == op.BOR:
        return x | y
    if opcode == op.BXOR:
        return x ^ y
    if opcode == op.SHL:
        return x << y if y < SMALL_BITS and x >> (SMALL_BITS - y) == 0 else DECLINED
    if opcode == op.SHR:
        return x >> y if y < SMALL_BITS else 0
    if opcode == op.BIT:
        return y >> x & 1 if x < SMALL_BITS else 0
    if opcode == op.MONUS:
        return x - y if x > y else 0
    if opcode == op.MIN:
        return x if x < y else y
    if opcode == op.MAX:
        return x if x > y else y
    if opcode == op.POPCOUNT:
        while x:
            x &= x - 1
            y += 1
        return y
    if opcode == op.GCD:
        while y:
            x, y = y, x % y
        return x
    if opcode == op.POW or (opcode == op.POWMOD and z):
        return _power(x, y, z)
    return DECLINED


@portable
def real_function(stack: Array, real: Array, opcode: int, out: int, left: int, right: int) -> bool:
    x = real[left]
    y = real[right]
    if opcode == op.REQ:
        stack[out] = 1 if x == y else 0
    elif opcode == op.RNE:
        stack[out] = 1 if x != y else 0
    elif opcode == op.RLT:
        stack[out] = 1 if x < y else 0
    elif opcode == op.RLE:
        stack[out] = 1 if x <= y else 0
    elif opcode == op.FLOOR and 0.0 <= x < _SAFE_PRODUCT:
        stack[out] = int(x)
    elif opcode == op.RDIV and y != 0.0 and abs(x / y) < math.inf:
        real[out] = x / y
    elif opcode == op.RNEG:
        real[out] = -x
    elif opcode == op.SQRT and x >= 0.0:
        real[out] = math.sqrt(x)
    elif opcode == op.SIN:
        real[out] = math.sin(x)
    elif opcode == op.COS:
        real[out] = math.cos(x)
    elif opcode == op.ASIN and abs(x) <= 1.0:
        real[out] = math.asin(x)
    elif opcode == op.ACOS and abs(x) <= 1.0:
        real[out] = math.acos(x)
    elif opcode == op.ATAN:
        real[out] = math.atan(x)
    elif opcode == op.EXP and x < _LARGEST_EXPONENT:
        real[out] = math.exp(x)
    elif opcode == op.LN and x > 0.0:
        real[out] = math.log(x)
    else:
        return False
    return True
