"""Fixed-width integers as Nats, in two's complement."""

from __future__ import annotations

from ....vm.diagnostics.source import Span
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


def sign(bits: Term, width: int) -> Term:
    return op("bit", width - 1, bits)


def subtract(left: Term, right: Term, width: int) -> Term:
    def difference(a: Term, b: Term) -> Term:
        return choose(op("ge", a, b), lambda: op("sub", a, b), lambda: op("sub", 1 << width, op("sub", b, a)))

    return shared(difference, left, right)


def negate(bits: Term, width: int) -> Term:
    return subtract(Const(0), bits, width)


def negate_if(test: Term, bits: Term, width: int) -> Term:
    return shared(lambda a: choose(test, lambda: negate(a, width), lambda: a), bits)


def invert(bits: Term, width: int) -> Term:
    return op("bxor", bits, (1 << width) - 1)


def magnitude(bits: Term, width: int) -> Term:
    return shared(lambda a: choose(sign(a, width), lambda: op("sub", 1 << width, a), lambda: a), bits)


def resize(bits: Term, width: int, signed: bool, new_width: int) -> Term:
    if new_width < width:
        return wrap(bits, new_width)
    if new_width == width or not signed:
        return bits
    ones = (1 << new_width) - (1 << width)
    return shared(lambda a: choose(sign(a, width), lambda: op("bor", a, ones), lambda: a), bits)


def divide_signed(operation: str, left: Term, right: Term, width: int, span: Span) -> Term:
    """As in C99, "div" rounds towards zero, and "mod" has the sign of the dividend."""

    def divide(a: Term, b: Term) -> Term:
        negative = sign(a, width) if operation == "mod" else op("bxor", sign(a, width), sign(b, width))
        return negate_if(negative, op(operation, magnitude(a, width), magnitude(b, width), span=span), width)

    return shared(divide, left, right)


def compare_signed(operation: str, left: Term, right: Term, width: int) -> Term:
    # Where the signs differ, the bits compare the wrong way round.
    return shared(lambda a, b: op("bxor", op(operation, a, b), op("ne", sign(a, width), sign(b, width))), left, right)


def shift_left(bits: Term, places: Term, width: int) -> Term:
    return wrap(op("shl", bits, op("min", places, width)), width)


def shift_right_signed(bits: Term, places: Term, width: int) -> Term:
    def shift(a: Term, n: Term) -> Term:
        return choose(sign(a, width), lambda: invert(op("shr", invert(a, width), n), width), lambda: op("shr", a, n))

    return shared(shift, bits, places)


def rotate_left(bits: Term, places: Term, width: int) -> Term:
    """`places` is at most `width`."""
    return shared(lambda a, n: op("bor", shift_left(a, n, width), op("shr", a, op("sub", width, n))), bits, places)


def shift_right_to_even(bits: Term, places: int) -> Term:
    """Rounds to the nearest, and a tie to the even."""
    below_half = (1 << (places - 1)) - 1
    return shared(lambda a: op("shr", op("add", op("add", a, below_half), op("bit", places, a)), places), bits)
