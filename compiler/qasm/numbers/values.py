"""Classical types, and terms that carry one."""

from __future__ import annotations

from typing import NamedTuple

from ....vm.diagnostics.source import Span
from ...core import Const, Term
from .. import limits, messages
from .terms import constant_integer


class Type(NamedTuple):
    """A `float` is a Real, and an `int` is an Int. Any other value is a Nat of `width` bits.

    An `angle` counts steps of 2π / 2^width. A `duration` is a Real too: of nanoseconds, or of `dt`.
    """

    kind: str
    width: int
    sized: bool = False
    exact: bool = False  # an integer made of literals alone, which widens where another would wrap

    def __str__(self) -> str:
        return f"{self.kind}[{self.width}]" if self.sized else self.kind

    @property
    def ground(self) -> str:
        return {"float": "Real", "duration": "Real", "int": "Int"}.get(self.kind, "Nat")

    @property
    def zero(self) -> Term:
        return Const(0.0 if self.ground == "Real" else 0)


BOOL, BIT, INT, UINT, FLOAT = Type("bool", 1), Type("bit", 1), Type("int", 64), Type("uint", 64), Type("float", 64)
DURATION = Type("duration", 64)
# An angle of 53 bits is as precise as the float that a gate makes of it.
UNSIZED = {each.kind: each for each in (BOOL, BIT, INT, UINT, FLOAT, Type("angle", 53), DURATION)}
_LITERAL = INT._replace(exact=True)


class Value(NamedTuple):
    """`truncated` is the place of an integer division that may have dropped a fraction from this value.

    `signed` is the Int that a difference or negation of `uint`s was before it wrapped. It shares parts with `term`, so
    only one of the two may be used.
    """

    type: Type
    term: Term
    truncated: Span | None = None
    signed: Term | None = None

    def read(self) -> Term:
        return self.term

    @property
    def integer(self) -> int | None:
        return constant_integer(self.term)

    @property
    def with_sign(self) -> Value:
        if self.signed is None:
            return self
        return Value(INT._replace(width=self.type.width + 1), self.signed, self.truncated)


def literal(number: int, span: Span) -> Value:
    if 0 <= number < 1 << 63:
        return Value(_LITERAL, Const(number))
    require_width(number.bit_length(), span)
    width = max(INT.width, (number if number > 0 else ~number).bit_length() + 1)
    return Value(_LITERAL._replace(width=width), Const(number))


def require_width(bits: int, span: Span) -> None:
    if bits > limits.TYPE_BITS:
        raise messages.TOO_LARGE.error(span, what="the number of bits", limit=limits.TYPE_BITS)
