"""The compiled meaning of the dialect's words on limbs."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from .. import dialect
from ..kinds import INT, Tuple, intrinsic

_WORD, _WIDE = ir.IntType(64), ir.IntType(128)
_HALF, _LOW_HALF = _WORD(32), _WORD((1 << 32) - 1)
_PAIR = Tuple((INT, INT))


@intrinsic(_PAIR)
def _multiply_add(builder: Any, *words: Any) -> Any:
    left, right, one, other = (builder.zext(word, _WIDE) for word in words)
    whole = builder.add(builder.add(builder.mul(left, right), one), other)
    return builder.trunc(whole, _WORD), builder.trunc(builder.lshr(whole, _WIDE(64)), _WORD)


@intrinsic(_PAIR)
def _subtract_borrow(builder: Any, left: Any, right: Any) -> Any:
    return builder.sub(left, right), builder.zext(builder.icmp_unsigned("<", left, right), _WORD)


@intrinsic(INT)
def _one_bit(builder: Any, place: Any) -> Any:
    return builder.shl(_WORD(1), place)


@intrinsic(INT)
def _count_ones(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@intrinsic(INT)
def _trailing_zeros(builder: Any, word: Any) -> Any:
    return builder.cttz(word, ir.IntType(1)(0))


@intrinsic(INT)
def _leading_zeros(builder: Any, word: Any) -> Any:
    return builder.ctlz(word, ir.IntType(1)(0))


@intrinsic(INT)
def _divide_wide(builder: Any, high: Any, low: Any, divisor: Any) -> Any:
    """Long division by half words, since LLVM leaves a wide division to a library that numba does not link."""
    quotient, wide_divisor = _WORD(0), builder.zext(divisor, _WIDE)
    for half in builder.lshr(low, _HALF), builder.and_(low, _LOW_HALF):
        # This is at most 2 too large.
        digit = builder.udiv(high, builder.lshr(divisor, _HALF))
        digit = builder.select(builder.icmp_unsigned(">", digit, _LOW_HALF), _LOW_HALF, digit)
        rest = builder.or_(builder.shl(builder.zext(high, _WIDE), _WIDE(32)), builder.zext(half, _WIDE))
        rest = builder.sub(rest, builder.mul(builder.zext(digit, _WIDE), wide_divisor))
        for _ in range(2):
            mask = builder.ashr(rest, _WIDE(127))
            digit = builder.add(digit, builder.trunc(mask, _WORD))
            rest = builder.add(rest, builder.and_(mask, wide_divisor))
        quotient, high = builder.or_(builder.shl(quotient, _HALF), digit), builder.trunc(rest, _WORD)
    return quotient


INTRINSICS = {
    dialect.multiply_add: _multiply_add,
    dialect.subtract_borrow: _subtract_borrow,
    dialect.one_bit: _one_bit,
    dialect.count_ones: _count_ones,
    dialect.trailing_zeros: _trailing_zeros,
    dialect.leading_zeros: _leading_zeros,
    dialect.divide_wide: _divide_wide,
}
