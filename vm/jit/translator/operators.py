"""Python's operators on numbers. An `int` has 64 bits and wraps, a shift counts modulo 64, and `n // 0` is 0."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from ..kinds import BOOL, COMPLEX, INT, REAL
from .values import Code, Untranslatable, Value, constant, wider

Operator = Callable[..., Any]

_BITWISE: dict[Operator, str] = {operator.and_: "and", operator.or_: "or", operator.xor: "xor"}
_SHIFTS: dict[Operator, str] = {operator.lshift: "shl", operator.rshift: "ashr"}
_ARITHMETIC: dict[Operator, str] = {operator.add: "add", operator.sub: "sub", operator.mul: "mul"}
_COMPARISONS: dict[Operator, tuple[str, str]] = {
    **{operator.eq: ("eq", "oeq"), operator.ne: ("ne", "une"), operator.lt: ("slt", "olt")},
    **{operator.le: ("sle", "ole"), operator.gt: ("sgt", "ogt"), operator.ge: ("sge", "oge")},
}
BINARY = {*_BITWISE, *_SHIFTS, *_ARITHMETIC, *_COMPARISONS, operator.truediv, operator.floordiv, operator.mod}


def unary(code: Code, function: Operator, value: Value) -> Value:
    if value.is_constant:
        return constant(function(value.constant))
    if function is operator.not_:
        return binary(code, operator.xor, code.truth(value), constant(True))
    if function is operator.invert:
        return binary(code, operator.xor, code.widened(value, INT), constant(-1))
    if value.kind in (REAL, COMPLEX):
        return Value(value.kind, [code.compute(f"fneg double {part}") for part in value.parts])
    return binary(code, operator.sub, constant(0), value)


def binary(code: Code, function: Operator, left: Value, right: Value) -> Value:
    if left.is_constant and right.is_constant:
        return constant(function(left.constant, right.constant))
    kind = wider(left.kind, right.kind)
    if kind == COMPLEX:
        return _on_complex(code, function, left, right)
    if not (kind == BOOL and function in _BITWISE):
        kind = wider(kind, REAL if function is operator.truediv else INT)
    left, right = code.widened(left, kind), code.widened(right, kind)
    if kind == INT and function not in _ARITHMETIC and function not in _BITWISE:
        _check_constants(function, left, right)
    operands = f"{left.operands[0]}, {right.only}"
    if function in _COMPARISONS:
        how = "icmp " + _COMPARISONS[function][0] if kind == INT else "fcmp " + _COMPARISONS[function][1]
        return Value(BOOL, [code.compute(f"{how} {operands}")])
    if function in _ARITHMETIC or function is operator.truediv:
        return Value(kind, [code.compute(f"{'f' * (kind == REAL)}{_ARITHMETIC.get(function, 'div')} {operands}")])
    if kind != REAL and function in _BITWISE:
        return Value(kind, [code.compute(f"{_BITWISE[function]} {operands}")])
    if kind == INT and function in _SHIFTS:
        places = binary(code, operator.and_, right, constant(63))
        return Value(INT, [code.compute(f"{_SHIFTS[function]} i64 {left.only}, {places.only}")])
    if kind == INT and function in (operator.floordiv, operator.mod):
        return _divided(code, left, right)[function is operator.mod]
    raise Untranslatable(f"there is no {function.__name__} on {kind}")


def _check_constants(function: Operator, left: Value, right: Value) -> None:
    """A constant that is cut to a word would change more of this result than its high bits."""
    if any(value.is_constant and value.constant != int(value.only) for value in (left, right)):
        raise Untranslatable(f"a constant of this {function.__name__} does not fit a word")
    if function in _SHIFTS and right.is_constant and not 0 <= right.constant < 64:
        raise Untranslatable(f"a word has no shift by {right.constant}")


def _divided(code: Code, dividend: Value, divisor: Value) -> tuple[Value, Value]:
    """LLVM drops whichever of the two is not used, and the corrections where it knows the signs."""

    def do(function: Operator, left: Value, right: Value | int) -> Value:
        return binary(code, function, left, right if isinstance(right, Value) else constant(right))

    if divisor.is_constant and divisor.constant > 0 and divisor.constant.bit_count() == 1:
        places, mask = divisor.constant.bit_length() - 1, divisor.constant - 1
        return do(operator.rshift, dividend, places), do(operator.and_, dividend, mask)
    # The processor traps on 0, and on the most negative number over -1.
    is_odd_case = do(operator.or_, do(operator.eq, divisor, 0), do(operator.eq, divisor, -1))
    safe = code.select(is_odd_case, constant(1), divisor)
    quotient, rest = (Value(INT, [code.compute(f"{how} i64 {dividend.only}, {safe.only}")]) for how in ("sdiv", "srem"))
    rounds = do(operator.and_, do(operator.ne, rest, 0), do(operator.lt, do(operator.xor, rest, divisor), 0))
    return (
        code.select(is_odd_case, do(operator.mul, dividend, divisor), do(operator.sub, quotient, rounds)),
        code.select(rounds, do(operator.add, rest, divisor), rest),
    )


def real_and_imaginary(code: Code, value: Value) -> list[Value]:
    return [Value(REAL, [part]) for part in code.widened(value, COMPLEX).parts]


def _on_complex(code: Code, function: Operator, left: Value, right: Value) -> Value:
    def times(one: Value, other: Value) -> Value:
        return binary(code, operator.mul, one, other)

    if function is operator.mul and left.kind != COMPLEX:
        left, right = right, left
    (a, b), (c, d) = real_and_imaginary(code, left), real_and_imaginary(code, right)
    if function in (operator.add, operator.sub):
        parts = binary(code, function, a, c), binary(code, function, b, d)
    elif function in (operator.mul, operator.truediv) and right.kind != COMPLEX:
        parts = binary(code, function, a, c), binary(code, function, b, c)
    elif function is operator.mul:
        parts = (
            binary(code, operator.sub, times(a, c), times(b, d)),
            binary(code, operator.add, times(a, d), times(b, c)),
        )
    else:
        raise Untranslatable(f"there is no {function.__name__} on complex numbers")
    return Value(COMPLEX, [part.only for part in parts])
