"""Arithmetic on Ints whose bits are conditions: that on Nats, in a two's complement too wide to overflow."""

from __future__ import annotations

from ..decisions import FALSE
from .values import Integer, complement_of, integer, word
from .words import Bits, Words, constant


def biased(words: Words, bits: Bits) -> Bits:
    """Of a two's complement: the Nat that is larger by the weight of the sign."""
    return [*bits[:-1], words.logic.negation(bits[-1])]


def operation(words: Words, op: str, left: Integer, right: Integer = 0) -> tuple[Integer, int] | None:
    """The result and the condition under which there is none; or None, if the cases must be listed."""
    if op == "nat":
        *bits, sign = complement_of(left)
        return word(bits), sign
    result = _total(words, op, left, right)
    return None if result is None else (result, FALSE)


def _total(words: Words, op: str, left: Integer, right: Integer) -> Integer | None:
    width = max(len(complement_of(left)), len(complement_of(right))) + 1
    a, b = complement_of(left, width), complement_of(right, width)
    match op:
        case "iadd":
            return integer(words.add(a, b)[:width])
        case "isub":
            return integer(words.subtract(a, b)[0])
        case "ineg":
            return _total(words, "isub", 0, left)
        case "iabs":
            return word(words.choose(a[-1], words.subtract([FALSE] * width, a)[0], a))
        case "eq" | "ne" | "ilt" | "ile" | "igt" | "ige":
            found = words.operation(op.removeprefix("i"), biased(words, a), biased(words, b))
            return word(found[0]) if found else None
        case "imin" | "imax":
            is_less = words.less(biased(words, a), biased(words, b))
            return integer(words.choose(is_less, *((a, b) if op == "imin" else (b, a))))
        case "imul" if isinstance(left, int) and not isinstance(right, int):
            return _total(words, op, right, left)
        case "imul" if isinstance(right, int):
            return _product(words, left, right)
        case "idiv" | "imod" if isinstance(right, int) and right > 0:
            return _divide(words, op, left, right)
    return None


def _product(words: Words, number: Integer, factor: int) -> Integer | None:
    width = len(complement_of(number)) + factor.bit_length()
    found = words.operation("mul", complement_of(number, width), constant(abs(factor)))
    if found is None:
        return None
    product = integer([*found[0], *[FALSE] * width][:width])
    return _total(words, "ineg", product, 0) if factor < 0 else product


def _divide(words: Words, op: str, number: Integer, divisor: int) -> Integer | None:
    """Adding a multiple of the divisor makes the number a Nat, and leaves the remainder as it is."""
    bits = complement_of(number)
    multiple = 0 if bits[-1] == FALSE else 1 << len(bits)
    raised = _total(words, "iadd", number, multiple * divisor)
    assert raised is not None
    found = words.operation(op.removeprefix("i"), complement_of(raised), constant(divisor))
    if found is None:
        return None
    return word(found[0]) if op == "imod" else _total(words, "isub", word(found[0]), multiple)
