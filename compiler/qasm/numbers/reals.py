"""The operations on floats that IQu lacks. Its `floor` gives a Nat, so signs are handled here."""

from __future__ import annotations

from ....vm.diagnostics.source import Span
from ...core import Term
from .terms import Operand, choose, fail, op, shared

# For each IEEE format: its significant bits, and its least and greatest normal exponents.
FORMATS = {16: (11, -14, 15), 32: (24, -126, 127), 64: (53, -1022, 1023)}
# From here on every Real is whole.
_WHOLE = 2.0**52


def is_negative(real: Term) -> Term:
    return op("rlt", real, 0.0)


def negate_if(test: Term, real: Term) -> Term:
    return shared(lambda x: choose(test, lambda: op("rneg", x), lambda: x), real)


def absolute(real: Term) -> Term:
    return shared(lambda x: negate_if(is_negative(x), x), real)


def truncate(real: Term) -> Term:
    return shared(lambda x: negate_if(is_negative(x), op("real", op("floor", absolute(x)))), real)


def floor(real: Term) -> Term:
    def lower(x: Term, whole: Term) -> Term:
        return choose(op("rlt", x, whole), lambda: op("rsub", whole, 1.0), lambda: whole)

    return shared(lambda x: shared(lower, x, truncate(x)), real)


def ceiling(real: Term) -> Term:
    return op("rneg", floor(op("rneg", real)))


def nearest_natural(real: Term) -> Term:
    """Of a Real that is not negative. A tie goes to the even, as the addition rounds it."""
    return shared(lambda x: op("floor", choose(op("rlt", x, _WHOLE), lambda: _snap(x, _WHOLE), lambda: x)), real)


def _snap(real: Term, large: float) -> Term:
    return op("rsub", op("radd", real, large), large)


def remainder(left: Term, right: Term, span: Span) -> Term:
    """It has the sign of `left`, like C's `fmod`."""
    return shared(lambda x, y: op("rsub", x, op("rmul", y, truncate(op("rdiv", x, y, span=span)))), left, right)


def power(base: Term, exponent: Term, span: Span) -> Term:
    return op("rpow", base, exponent, span=span)


def narrow(real: Term, width: int, span: Span) -> Term:
    """Rounds to the nearest float of `width` bits, and a tie to the even."""
    digits, least, greatest = FORMATS[width]
    too_large = (2 - 2.0**-digits) * 2.0**greatest

    def normal(x: Term) -> Term:
        # Veltkamp's splitting.
        return shared(lambda big: op("rsub", big, op("rsub", big, x)), op("rmul", x, 2.0 ** (53 - digits) + 1))

    def rounded(x: Term, size: Term) -> Operand:
        subnormal = op("rlt", size, 2.0**least)
        return choose(
            op("rlt", size, too_large),
            lambda: choose(subnormal, lambda: _snap(x, 1.5 * 2.0 ** (53 + least - digits)), lambda: normal(x)),
            lambda: fail(f"this value is too large for `float[{width}]`", span),
        )

    return shared(lambda x: shared(rounded, x, absolute(x)), real)
