"""Conversions between types, by the specification's rules for casts."""

from __future__ import annotations

from math import tau

from ....vm.diagnostics.errors import Error
from ....vm.diagnostics.source import Span
from ...core import Term
from .. import messages
from . import reals, signed, unsigned
from .terms import Operand, choose, op, shared
from .values import BOOL, FLOAT, Type, Value

# A Real cannot tell finer steps of a turn apart, and 2.0 to this power is still finite.
_FINEST_ANGLE = 1000


def convert(value: Value, target: Type, span: Span) -> Value:
    if value.type == target:
        return value._replace(signed=None) if value.signed else value
    if target.kind == "bool":
        return Value(target, truth(value))
    if target.kind == "float":
        exact = to_real(value, span)
        return Value(target, exact if target.width == FLOAT.width else reals.narrow(exact, target.width, span))
    if target.kind == "angle":
        return Value(target, _to_angle(value, target, span))
    return Value(target, _to_integer(value, target, span))


def truth(value: Value) -> Term:
    """0 or 1."""
    if value.type.width == BOOL.width and value.type.kind != "int":
        return value.term
    return op("rne", value.term, 0.0) if value.type.kind == "float" else op("ne", value.term, 0)


def to_real(value: Value, span: Span) -> Term:
    if value.type.kind == "float":
        return value.term
    value = value.with_sign if value.signed else value
    kind, width = value.type.kind, value.type.width
    if kind == "angle":
        kept = min(width, _FINEST_ANGLE)
        return op("rmul", op("real", op("shr", value.term, width - kept)), tau / 2.0**kept)
    return op("ireal" if kind == "int" else "real", value.term, span=span)


def bits_at(whole: Value, start: Operand, width: int) -> Term:
    return (signed if whole.type.kind == "int" else unsigned).field(whole.term, start, width)


def _wrapped(number: Term, target: Type) -> Term:
    """Any Int, as an integer or as bits."""
    return signed.wrap(number, target.width) if target.kind == "int" else signed.field(number, 0, target.width)


def _to_integer(value: Value, target: Type, span: Span) -> Term:
    source, width = value.type, target.width
    if source.kind == "float" and target.kind != "bit":
        return _wrapped(reals.truncate(value.term), target)
    if source.kind == "float" or (source.kind == "angle" and target.kind != "bit"):
        raise _refusal(source, target, "cast through `uint[n]` from a float, and through `bit[n]` from an angle", span)
    if target.kind == "bit" and source.kind in ("bit", "angle") and source.width != width:
        raise _refusal(source, target, "the widths must be equal; take a slice, as in `x[0:3]`", span)
    is_signed = source.kind == "int"
    if target.kind == "int":
        return value.term if source.width + (not is_signed) <= width else signed.wrap(value.term, width)
    return bits_at(value, 0, width) if is_signed or source.width > width else value.term


def _to_angle(value: Value, target: Type, span: Span) -> Term:
    source, width = value.type, target.width
    if source.kind == "angle" and source.width <= width:
        return op("shl", value.term, width - source.width)
    if source.kind == "angle":
        return unsigned.wrap(unsigned.shift_right_to_even(value.term, source.width - width), width)
    if source.kind == "bit" and source.width == width:
        return value.term
    if source.kind != "float" and not source.exact:
        raise _refusal(source, target, f"cast to `float` for radians, or to `bit[{width}]` to copy the bits", span)
    kept = min(width, _FINEST_ANGLE)

    def steps(turns: Term) -> Term:
        fraction = shared(lambda size: op("rsub", size, op("real", op("floor", size))), op("rabs", turns))
        nearest = unsigned.wrap(op("round", op("rmul", fraction, 2.0**kept)), kept)
        return shared(lambda n: choose(reals.is_negative(turns), lambda: unsigned.negate(n, kept), lambda: n), nearest)

    return op("shl", shared(steps, op("rdiv", to_real(value, span), tau)), width - kept)


def _refusal(source: Type, target: Type, advice: str, span: Span) -> Error:
    return messages.NO_CONVERSION.error(span, source=source, target=target, advice=advice)
