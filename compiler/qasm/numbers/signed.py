"""`int[n]` as an Int that stays within its n bits.

The bits of a negative number are those of its complement, -1 - x, inverted. So nothing here spells out the leading
ones, and a small number stays in a machine word whatever its width.
"""

from __future__ import annotations

from collections.abc import Callable

from ....vm.diagnostics.source import Span
from ...core import Term
from . import unsigned
from .terms import Operand, choose, op, shared

# A power of up to so many bits is worked out whole, which is quick while it fits a word.
_WHOLE_POWER_BITS = 4096


def is_negative(number: Term) -> Term:
    return op("ilt", number, 0)


def wrap(number: Term, width: int) -> Term:
    """Of any Int."""
    half = 1 << (width - 1)

    def wrapped(a: Term) -> Term:
        fits = op("lt", op("iabs", a), min(half, 1 << unsigned.WORD_BITS))
        return choose(fits, lambda: a, lambda: op("isub", op("imod", op("iadd", a, half), 2 * half), half))

    return shared(wrapped, number)


def reduced(number: Term, width: int) -> Term:
    """Wraps the size of any Int to `width` bits, and keeps its sign."""
    return shared(lambda a: negate_if(is_negative(a), unsigned.wrap(op("iabs", a), width)), number)


def invert(number: Term) -> Term:
    return op("isub", -1, number)


def _by_sign(number: Term, use: Callable[[Term, bool], Operand]) -> Term:
    """`use` gets a Nat, and whether that is the number's complement."""

    def either(a: Term) -> Term:
        return choose(is_negative(a), lambda: shared(lambda bits: use(bits, True), invert(a)), lambda: use(a, False))

    return shared(either, number)


def field(number: Term, start: Operand, width: int) -> Term:
    """Some bits of the two's complement, as a Nat."""

    def part(bits: Term, inverted: bool) -> Term:
        found = unsigned.field(bits, start, width)
        return unsigned.invert(found, width) if inverted else found

    return _by_sign(number, part)


def with_field(number: Term, start: Operand, width: int, bits: Term) -> Term:
    """The result has still to be wrapped, if the field may hold the sign."""
    return shared(lambda a: op("iadd", a, op("imul", op("isub", bits, field(a, start, width)), _two_to(start))), number)


def popcount(number: Term, width: int) -> Term:
    return _by_sign(
        number, lambda bits, inverted: op("sub", width, op("popcount", bits)) if inverted else op("popcount", bits)
    )


def bitwise(operation: str, left: Term, right: Term) -> Term:
    """One of `band`, `bor` and `bxor`, by De Morgan's laws."""

    def combine(a: Term, a_inverted: bool, b: Term, b_inverted: bool) -> Term:
        if operation == "bxor":
            result, inverted = op("bxor", a, b), a_inverted != b_inverted
        elif a_inverted == b_inverted:
            result, inverted = op("band" if (operation == "band") != a_inverted else "bor", a, b), a_inverted
        else:
            inverted = operation == "bor"
            result = op("bxor", a if a_inverted == inverted else b, op("band", a, b))
        return invert(result) if inverted else result

    def both(x: Term, y: Term) -> Term:
        return _by_sign(x, lambda a, inverted: _by_sign(y, lambda b, other: combine(a, inverted, b, other)))

    return shared(both, left, right)


def shift_left(number: Term, places: Term, width: int) -> Term:
    return wrap(op("imul", number, _two_to(op("min", places, width))), width)


def shift_right(number: Term, places: Term) -> Term:
    def shifted(x: Term, n: Term) -> Term:
        return _by_sign(x, lambda bits, inverted: invert(op("shr", bits, n)) if inverted else op("shr", bits, n))

    return shared(shifted, number, places)


def _two_to(places: Operand) -> Term:
    return op("shl", 1, places)


def negate_if(test: Term, number: Term) -> Term:
    return shared(lambda a: choose(test, lambda: op("ineg", a), lambda: a), number)


def divide(operation: str, left: Term, right: Term, width: int, span: Span) -> Term:
    """As in C99, "div" rounds towards zero, and "mod" has the sign of the dividend."""

    def result(a: Term, b: Term) -> Term:
        found = negate_if(is_negative(a), op(operation, op("iabs", a), op("iabs", b), span=span))
        if operation == "mod":
            return found
        return shared(lambda q: choose(is_negative(b), lambda: wrap(op("ineg", q), width), lambda: q), found)

    return shared(result, left, right)


def power(base: Term, exponent: Term, width: int) -> Term:
    def result(a: Term, n: Term) -> Term:
        return choose(
            op("lt", n, _WHOLE_POWER_BITS // width),
            lambda: op("ipow", a, n),
            lambda: op("powmod", field(a, 0, width), n, 1 << width),
        )

    return wrap(shared(result, base, exponent), width)
