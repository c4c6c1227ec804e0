"""The meaning of each operation on Nats and Reals. The loop's fast paths and the optimiser must agree with it."""

from __future__ import annotations

import math
import operator
import struct
from collections.abc import Callable
from typing import Any

from ..diagnostics import faults
from ..diagnostics.errors import Error, LimitError, Message, RunError
from ..diagnostics.source import Span
from ..diagnostics.wording import brief_text
from ..resources.limits import NAT_BITS

_CHEAP_BITS = 1 << 14


class Undefined(Exception):
    """An operation has no result."""

    def __init__(self, message: Message, **fields: object) -> None:
        self.message = message
        self.fields = fields

    def error(self, span: Span | None) -> Error:
        kind = LimitError if self.message is faults.NAT_TOO_LARGE else RunError
        return kind(self.message.at(span, **self.fields))


def _require_room(bits: int) -> None:
    if bits > NAT_BITS:
        raise Undefined(faults.NAT_TOO_LARGE, limit=NAT_BITS)


def _bounded(number: int) -> int:
    _require_room(number.bit_length())
    return number


def _divisor(number: Any) -> Any:
    if number == 0:
        raise Undefined(faults.DIVISION_BY_ZERO)
    return number


def _sub(left: int, right: int) -> int:
    if left < right:
        raise Undefined(faults.NEGATIVE, left=brief_text(left), right=brief_text(right))
    return left - right


def _pred(number: int) -> int:
    if number == 0:
        raise Undefined(faults.PRED_OF_ZERO)
    return number - 1


def _mul(left: int, right: int) -> int:
    _require_room(left.bit_length() + right.bit_length() - 1)
    return _bounded(left * right)


def _pow(base: int, exponent: int) -> int:
    if base < 2:
        return base if exponent else 1
    _require_room((base.bit_length() - 1) * exponent)
    return _bounded(base**exponent)


def _shl(number: int, places: int) -> int:
    if number == 0:
        return 0
    _require_room(number.bit_length() + places)
    return number << places


def _shr(number: int, places: int) -> int:
    return number >> min(places, number.bit_length())


def _floor(real: float) -> int:
    if real < 0:
        raise Undefined(faults.NEGATIVE_FLOOR, real=real)
    return math.floor(real)


def _finite(spelling: str, function: Callable[..., float]) -> Callable[..., float]:
    def checked(*operands: float) -> float:
        try:
            result = function(*operands)
        except (OverflowError, ValueError, struct.error):
            result = math.inf
        if not math.isfinite(result):
            raise Undefined(faults.NOT_FINITE, term=spelling.format(*map(brief_text, operands)))
        return result

    return checked


def _truth(comparison: Callable[[Any, Any], bool]) -> Callable[[Any, Any], int]:
    return lambda left, right: int(comparison(left, right))


COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda left, right: _bounded(left + right),
    "sub": _sub,
    "pred": _pred,
    "mul": _mul,
    "div": lambda left, right: left // _divisor(right),
    "mod": lambda left, right: left % _divisor(right),
    "pow": _pow,
    "min": min,
    "max": max,
    "monus": lambda left, right: max(left - right, 0),
    "gcd": math.gcd,
    "powmod": lambda base, exponent, modulus: pow(base, exponent, _divisor(modulus)),
    "band": operator.and_,
    "bor": operator.or_,
    "bxor": operator.xor,
    "shl": _shl,
    "shr": _shr,
    "bit": lambda place, number: _shr(number, place) & 1,
    "popcount": int.bit_count,
    "real": _finite("real {}", float),
    "floor": _floor,
    "radd": _finite("{} + {}", operator.add),
    "rsub": _finite("{} - {}", operator.sub),
    "rmul": _finite("{} * {}", operator.mul),
    "rdiv": _finite("{} / {}", lambda left, right: left / _divisor(right)),
    "rpow": _finite("({}) ** ({})", math.pow),
    "rneg": operator.neg,
    "ln": _finite("ln ({})", math.log),
    "real_bits": lambda real: struct.unpack("<Q", struct.pack("<d", real))[0],
    "bits_real": _finite("the bits {}", lambda bits: struct.unpack("<d", struct.pack("<Q", bits))[0]),
    **{name: _finite(name + " ({})", getattr(math, name)) for name in "sqrt sin cos asin acos atan exp".split()},
    **{prefix + name: _truth(getattr(operator, name)) for name in COMPARISONS for prefix in ("", "r")},
}


def is_cheap(operation: str, *operands: int | float) -> bool:
    """Whether the work is about linear in the operands' length, so that doing it needlessly does no harm."""
    lengths = [operand.bit_length() for operand in operands if isinstance(operand, int)]
    if operation == "pow":
        return lengths[0] * operands[1] <= _CHEAP_BITS
    if operation == "shl":
        return operands[1] <= _CHEAP_BITS
    if operation == "powmod":
        return max(lengths) <= 512
    return operation not in ("mul", "div", "mod", "gcd") or min(lengths) <= _CHEAP_BITS
