"""The values that programs give, and their text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .circuits.graph import Node

if TYPE_CHECKING:
    from decimal import Decimal

Value = int | float | Node | None

# `str` is quadratic in a number's length, and Python may refuse it beyond 640 digits.
_SHORT_BITS = 2000


def value_text(value: Value) -> str:
    if value is None:
        return "skip"
    if isinstance(value, Node):
        from .circuits.text import circuit_text

        return circuit_text(value)
    if isinstance(value, float):
        return repr(value + 0.0)
    return str(value) if value.bit_length() <= _SHORT_BITS else _long_text(value)


def _long_text(number: int) -> str:
    import decimal

    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)

    def convert(part: int) -> Decimal:
        half = part.bit_length() // 2
        if half <= _SHORT_BITS:
            return decimal.Decimal(part)
        return exact.fma(convert(part >> half), exact.power(2, half), convert(part & ((1 << half) - 1)))

    return f"{convert(number):f}"
