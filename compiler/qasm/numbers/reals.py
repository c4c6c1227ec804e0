"""The operations on floats that IQu lacks."""

from __future__ import annotations

from ....vm.diagnostics.source import Span
from ...core import Term
from . import signed
from .terms import Operand, choose, fail, op, shared

# For each IEEE format: its significant bits, and its least and greatest normal exponents.
FORMATS = {16: (11, -14, 15), 32: (24, -126, 127), 64: (53, -1022, 1023)}


def is_negative(real: Term) -> Term:
    return op("rlt", real, 0.0)


def truncate(real: Term) -> Term:
    """The Int that is left without the fraction."""
    return shared(lambda x: signed.negate_if(is_negative(x), op("floor", op("rabs", x))), real)


def floor(real: Term) -> Term:
    def lower(x: Term, whole: Term) -> Term:
        return choose(op("rlt", x, whole), lambda: op("rsub", whole, 1.0), lambda: whole)

    return shared(lambda x: shared(lower, x, op("ireal", op("round", x))), real)


def ceiling(real: Term) -> Term:
    return op("rneg", floor(op("rneg", real)))


def _snap(real: Term, large: float) -> Term:
    return op("rsub", op("radd", real, large), large)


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

    return shared(lambda x: shared(rounded, x, op("rabs", x)), real)
