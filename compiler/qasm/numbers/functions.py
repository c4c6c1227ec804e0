"""The built-in constants and functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ....vm.diagnostics.source import Span
from ...core import Const, Term
from .. import messages
from . import reals, signed, unsigned
from .casts import bits_at, convert, to_real
from .operators import binary
from .terms import op
from .values import FLOAT, INT, UINT, Value

CONSTANTS = {
    name: Value(FLOAT, Const(value))
    for names, value in ((("pi", "π"), math.pi), (("tau", "τ"), math.tau), (("euler", "ℇ"), math.e))
    for name in names
}


class Function(NamedTuple):
    arity: int
    apply: Callable[..., Value]  # to its arguments and the call's span


def _of_real(function: Callable[[Term, Span], Term]) -> Function:
    return Function(1, lambda value, span: Value(FLOAT, function(to_real(value, span), span), value.truncated))


def _primitive(name: str) -> Function:
    return _of_real(lambda real, span: op(name, real, span=span))


def _require_bits(name: str, span: Span, *values: Value) -> None:
    if any(value.type.kind == "float" for value in values):
        raise messages.NO_OPERATOR.error(span, operator=name, types="`float`")


def _popcount(value: Value, span: Span) -> Value:
    _require_bits("popcount", span, value)
    is_signed = value.type.kind == "int"
    return Value(UINT, signed.popcount(value.term, value.type.width) if is_signed else op("popcount", value.term))


def _rotate(name: str, value: Value, distance: Value, span: Span) -> Value:
    _require_bits(name, span, value, distance)
    width, places = value.type.width, convert(distance, INT, span).term
    leftwards = op("imod", op("ineg", places) if name == "rotr" else places, width, span=span)
    if value.type.kind != "int":
        return Value(value.type, unsigned.rotate_left(value.term, leftwards, width))
    return Value(value.type, signed.wrap(unsigned.rotate_left(bits_at(value, 0, width), leftwards, width), width))


def _absolute(value: Value, span: Span) -> Value:
    if value.type.kind == "float":
        return Value(value.type, op("rabs", value.term))
    if value.type.kind == "int":
        return Value(value.type, signed.wrap(op("iabs", value.term), value.type.width))
    return value


FUNCTIONS = {
    **{name: _primitive(name) for name in ("sin", "cos", "tan", "exp", "sqrt", "ln", "asin", "acos", "atan")},
    **{f"arc{name}": _primitive(f"a{name}") for name in ("sin", "cos", "tan")},
    "log": _primitive("ln"),
    "floor": _of_real(lambda real, _: reals.floor(real)),
    "ceiling": _of_real(lambda real, _: reals.ceiling(real)),
    "abs": Function(1, _absolute),  # not in the specification, but Qiskit writes it
    "mod": Function(2, partial(binary, "%")),
    "pow": Function(2, partial(binary, "**")),
    "popcount": Function(1, _popcount),
    **{name: Function(2, partial(_rotate, name)) for name in ("rotl", "rotr")},
}
BUILT_IN = {*FUNCTIONS, "sizeof"}
