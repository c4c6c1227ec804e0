"""Bits, angles and `uint[n]`, as Nats that stay within their width."""

from __future__ import annotations

from ...core import Const, Term
from .terms import Operand, choose, op, shared

# The machine is far quicker on Nats that fit a word, so a small value is kept away from a wide mask.
WORD_BITS = 60


def wrap(bits: Term, width: int) -> Term:
    mask = (1 << width) - 1
    if width <= WORD_BITS:
        return op("band", bits, mask)
    return shared(lambda a: choose(op("lt", a, 1 << WORD_BITS), lambda: a, lambda: op("band", a, mask)), bits)


def field(bits: Term, start: Operand, width: int) -> Term:
    return op("bit", start, bits) if width == 1 else wrap(op("shr", bits, start), width)


def subtract(left: Term, right: Term, width: int) -> Term:
    def difference(a: Term, b: Term) -> Term:
        return choose(op("ge", a, b), lambda: op("sub", a, b), lambda: op("sub", 1 << width, op("sub", b, a)))

    return shared(difference, left, right)


def negate(bits: Term, width: int) -> Term:
    return subtract(Const(0), bits, width)


def invert(bits: Term, width: int) -> Term:
    return op("bxor", bits, (1 << width) - 1)


def shift_left(bits: Term, places: Term, width: int) -> Term:
    return wrap(op("shl", bits, op("min", places, width)), width)


def rotate_left(bits: Term, places: Term, width: int) -> Term:
    """`places` is at most `width`."""
    return shared(lambda a, n: op("bor", shift_left(a, n, width), op("shr", a, op("sub", width, n))), bits, places)


def shift_right_to_even(bits: Term, places: int) -> Term:
    """Rounds to the nearest, and a tie to the even."""
    below_half = (1 << (places - 1)) - 1
    return shared(lambda a: op("shr", op("add", op("add", a, below_half), op("bit", places, a)), places), bits)
