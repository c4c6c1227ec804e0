"""The values of number tokens."""

from __future__ import annotations

from ..vm.diagnostics.source import Span
from ..vm.resources.limits import NAT_BITS
from . import limits

# The fewest digits that Python can be set to convert at once.
SAFE_DIGITS = 640


def natural_value(text: str, span: Span | None) -> int:
    if text.startswith(("0b", "0x")):
        value = int(text, 0)
    else:
        digits = text.lstrip("0") or "0"
        value = 1 << NAT_BITS if 3.3219 * (len(digits) - 1) > NAT_BITS else _decimal(digits)
    if value.bit_length() > NAT_BITS:
        raise limits.NATURAL_TOO_LARGE.error(span, limit=NAT_BITS)
    return value


def _decimal(digits: str) -> int:
    if len(digits) <= SAFE_DIGITS:
        return int(digits)
    low = len(digits) // 2
    return (_decimal(digits[:-low]) * 5**low << low) + _decimal(digits[-low:])
