"""The values that programs give, and their text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .circuits.graph import Node
from .datatypes import LIST, DataType

if TYPE_CHECKING:
    from decimal import Decimal

# Only its type tells a list from a tuple.
Value = int | float | Node | tuple[Any, ...] | None

# `str` is quadratic in a number's length, and Python may refuse it beyond 640 digits.
_SHORT_BITS = 2000


def value_text(value: Value, type_: DataType | None = None) -> str:
    """Source text that parses back. A tuple or list needs its type."""
    if value is None:
        return "skip"
    if isinstance(value, tuple):
        assert type_ is not None
        if type_.name == LIST:
            return "{" + ", ".join([value_text(item, type_.parts[0]) for item in value]) + "}"
        return "(" + ", ".join(map(value_text, value, type_.parts)) + ")"
    if isinstance(value, float):
        return repr(value + 0.0)
    if isinstance(value, int):
        return str(value) if value.bit_length() <= _SHORT_BITS else "-" * (value < 0) + _long_text(abs(value))

    from .circuits.text import circuit_text

    return circuit_text(value)


def _long_text(number: int) -> str:
    import decimal

    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)

    def convert(part: int) -> Decimal:
        half = part.bit_length() // 2
        if half <= _SHORT_BITS:
            return decimal.Decimal(part)
        return exact.fma(convert(part >> half), exact.power(2, half), convert(part & ((1 << half) - 1)))

    return f"{convert(number):f}"
