"""What a call means: Python's own functions, `math`, `operator`, and the words of the dialect."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from .. import dialect
from ..dialect import Array, inlined, portable
from ..kinds import COMPLEX, ENDLESS, INT, REAL, VARYING, Intrinsic
from ..kinds import Array as ArrayKind
from . import limbs, memory
from .operators import BINARY, Operator, binary, unary
from .values import Code, Untranslatable, Value, constant

_MULTIPLIER = dialect.GOLDEN_GAMMA
_MIXERS = dialect.MIXERS
_OF_TWO_REALS = ("atan2", "pow", "fmod")


@portable
def _complex_quotient(top: complex, bottom: complex) -> complex:
    """Smith's method, as Python has it."""
    if abs(bottom.real) >= abs(bottom.imag):
        ratio = bottom.imag / bottom.real
        return complex(top.real + top.imag * ratio, top.imag - top.real * ratio) / (bottom.real + bottom.imag * ratio)
    ratio = bottom.real / bottom.imag
    return complex(top.real * ratio + top.imag, top.imag * ratio - top.real) / (bottom.real * ratio + bottom.imag)


@inlined
def _random_word(seed: int, index: int) -> int:
    word = seed + (index + 1) * _MULTIPLIER
    word = (word ^ word >> 30 & (1 << 34) - 1) * _MIXERS[0]
    word = (word ^ word >> 27 & (1 << 37) - 1) * _MIXERS[1]
    return (word ^ word >> 31 & (1 << 33) - 1) >> 1 & (1 << 63) - 1


@portable
def _digest(array: Array, start: int, count: int) -> int:
    code = 0
    for place in range(start, start + count):
        code = (code ^ array[place]) * _MULTIPLIER
        code ^= code >> 32 & 0xFFFFFFFF
    return code * _MULTIPLIER >> 24


@portable
def _same_words(array: Array, one: int, other: int, count: int) -> bool:
    for place in range(count):
        if array[one + place] != array[other + place]:
            return False
    return True


@portable
def _copy_words(target: Array, to: int, source: Array, start: int, count: int) -> None:
    for place in range(count):
        target[to + place] = source[start + place]


@inlined
def _length(arrays: Array, which: int) -> int:
    return arrays[2 * which + 1]


def _array_at(item: Any, code: Code, address: Value, length: Value | None = None) -> Value:
    pointer = code.compute(f"inttoptr i64 {address.only} to ptr")
    if length is None:
        return Value(ArrayKind(np.dtype(item), (ENDLESS,)), [pointer])
    return Value(ArrayKind(np.dtype(item), (VARYING,)), [pointer, length.only])


def _of_table(item: type, code: Code, table: Value, which: Value) -> Value:
    def word(offset: int) -> Value:
        place = binary(code, operator.add, binary(code, operator.mul, which, constant(2)), constant(offset))
        return memory.load(code, memory.element(code, table, [place]))

    return _array_at(item, code, word(0), word(1) if code.module.checks_bounds else None)


def _record_at(code: Code, array: Value, layout: Value) -> Value:
    return memory.load(code, memory.Place(array.parts[0], layout.constant))


def _stack_reals(code: Code, count: Value) -> Value:
    return Value(
        ArrayKind(np.dtype(np.float64), (count.constant,)), [code.local(f"[{count.constant} x double], align 64")]
    )


def _call_at(code: Code, address: Value, table: Value, request: Value) -> Value:
    function, result = code.compute(f"inttoptr i64 {address.only} to ptr"), code.local("i64")
    has_failed = code.compute(f"call i1 {function}(ptr {result}, ptr {table.only}, i64 {request.only})")
    if code.module.checks_bounds:
        code.fail_if(has_failed)
    return Value(INT, [code.compute(f"load i64, ptr {result}")])


def _on_reals(name: str, code: Code, *operands: Value) -> Value:
    if len(operands) != 1 + (name in _OF_TWO_REALS):
        raise Untranslatable(f"the dialect has no {name} of {len(operands)} numbers")
    code.module.declare(f"declare double @{name}({', '.join(['double'] * len(operands))}) nounwind memory(none)")
    listed = ", ".join(code.widened(operand, REAL).operands[0] for operand in operands)
    return Value(REAL, [code.compute(f"call double @{name}({listed})")])


def _int(code: Code, value: Value) -> Value:
    if value.kind != REAL:
        return code.widened(value, INT)
    return Value(INT, [code.compute(f"freeze i64 {code.compute(f'fptosi double {value.only} to i64')}")])


def _abs(code: Code, value: Value) -> Value:
    if value.kind == REAL:
        return _on_reals("llvm.fabs.f64", code, value)
    return code.select(binary(code, operator.lt, value, constant(0)), unary(code, operator.neg, value), value)


def _extreme(beats: Callable[..., Any], code: Code, *values: Value) -> Value:
    items = values[0].items() if len(values) == 1 else values
    return reduce(lambda best, other: code.select(binary(code, beats, other, best), other, best), items)


def _complex(code: Code, *values: Value) -> Value:
    if len(values) == 1:
        return code.widened(values[0], COMPLEX)
    return Value(COMPLEX, [code.widened(value, REAL).only for value in values])


def _len(code: Code, array: Value) -> Value:
    if (length := memory.lengths(array)[0]) is None:
        raise Untranslatable("this array's length is not known")
    return length


# These are worked out by Python when all their arguments are constants.
_PURE: dict[Any, Callable[..., Value]] = {
    int: _int,
    float: lambda code, value: code.widened(value, REAL),
    bool: lambda code, value: code.truth(value),
    complex: _complex,
    round: lambda code, value: _int(code, _on_reals("llvm.rint.f64", code, value) if value.kind == REAL else value),
    abs: _abs,
    len: _len,
    min: partial(_extreme, operator.lt),
    max: partial(_extreme, operator.gt),
    math.sqrt: partial(_on_reals, "llvm.sqrt.f64"),
    operator.neg: lambda code, value: unary(code, operator.neg, value),
}
_FROM_THE_C_LIBRARY = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log log2 log10 pow fmod"
_PURE |= {getattr(math, name): partial(_on_reals, name) for name in _FROM_THE_C_LIBRARY.split()}
_WORDS: dict[Any, Callable[..., Value]] = {
    dialect.words: partial(_of_table, np.int64),
    dialect.half_words: partial(_of_table, np.int32),
    dialect.reals: partial(_of_table, np.float64),
    dialect.words_at: partial(_array_at, np.int64),
    dialect.record_at: _record_at,
    dialect.stack_reals: _stack_reals,
    dialect.call_at: _call_at,
}
_STAND_INS: dict[Any, Any] = {
    dialect.length: _length,
    dialect.random_word: _random_word,
    dialect.digest: _digest,
    dialect.same_words: _same_words,
    dialect.copy_words: _copy_words,
    **limbs.INTRINSICS,
}


def operate(code: Code, function: Operator, left: Value, right: Value) -> Value:
    if function is operator.truediv and right.kind == COMPLEX:
        return call(code, _complex_quotient, [code.widened(left, COMPLEX), right])
    return binary(code, function, left, right)


def call(code: Code, function: Any, arguments: list[Value]) -> Value:
    if function in BINARY:
        return operate(code, function, *arguments)
    if function in _PURE and all(argument.is_constant for argument in arguments):
        return constant(function(*[argument.constant for argument in arguments]))
    if meaning := _PURE.get(function) or _WORDS.get(function):
        return meaning(code, *arguments)
    function = _STAND_INS.get(function, function)
    if function in dialect.STAND_INS and (stand_in := dialect.STAND_INS[function]()) is not code.module.current:
        function = stand_in
    if not isinstance(function, Intrinsic) and function not in dialect.PORTABLE:
        raise Untranslatable(f"`{getattr(function, '__name__', function)}` is not marked as of the dialect")
    return code.module.call(code, function, arguments)
