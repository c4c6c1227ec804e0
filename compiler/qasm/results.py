"""The value of a file: its bits, or its outputs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ...vm.diagnostics.source import Span
from ..core import Const, Prim, Term
from ..forms.data import Steps
from . import messages
from .lowering.context import Context
from .numbers.casts import to_real
from .numbers.terms import term
from .numbers.values import Value
from .symbols import positions
from .symbols.places import Array, Cell, packed
from .syntax import tree

Output = Cell | Value | Array


class Result(NamedTuple):
    """`sources` are what it is read from."""

    term: Term
    type: str
    sources: Sequence[Output]
    bit_registers: tuple[tuple[str, int], ...] = ()


def of_bits(registers: Sequence[tuple[str, Cell | Value]]) -> Result:
    widths = tuple((name, bits.type.width) for name, bits in registers)
    starts = accumulate((width for _, width in widths), initial=0)
    number = packed([(bits.read(), start) for (_, bits), start in zip(registers, starts, strict=False)])
    return Result(number, "Nat", [bits for _, bits in registers], widths)


def of_outputs(outputs: Sequence[tuple[tree.Name, Output]]) -> Result:
    bits = [(name.text, output) for name, output in outputs if not isinstance(output, Array) and is_bits(output)]
    if len(bits) == len(outputs):
        return of_bits([(name, output) for name, output in bits if output.type.width])
    for name, output in outputs:
        if is_timed(output):
            why = "gates take no time in a simulation; divide it by `1ns` for a float"
            raise messages.UNSUPPORTED.error(name.span, what="an `output` duration in the value", why=why)
    terms, types = zip(*(_data(output, name.span) for name, output in outputs), strict=True)
    sources = [output for _, output in outputs]
    if len(outputs) == 1:
        return Result(terms[0], types[0], sources)
    return Result(Prim("tuple", terms), f"({', '.join(types)})", sources)


def printed(name: tree.Name, output: Output) -> Term:
    data, type = _data(output, name.span)
    return Prim("print", (data,), name.span, (("text", f"{name.text} ="), (type, "")))


def is_bits(output: Output) -> bool:
    return not isinstance(output, Array) and output.type.kind == "bit"


def is_timed(output: Output) -> bool:
    return (output.element if isinstance(output, Array) else output.type).kind == "duration"


def _data(output: Output, span: Span) -> tuple[Term, str]:
    """Its value in IQu, and the type of that."""
    if isinstance(output, Array):
        if not output.shape:
            return _data(output.cell(Const(0)), span)
        items = Steps(span).tabulated(
            term(output.shape[0]), lambda _, at: _data(output.select(0, positions.one(at)), span)[0]
        )
        return items, output.list_types()[0]
    value = Value(output.type, output.read())
    return (to_real(value, span), "Real") if value.type.kind == "angle" else (value.term, value.type.ground)


def warn_if_empty(context: Context) -> None:
    """Of a file whose value is 0 whatever happens, though it measures, or resets and applies gates."""
    file = context.file
    declarations = [each for each in file.statements if isinstance(each, tree.Declaration)]
    written = file.assigned | {each.name.text for each in declarations if each.value}
    if context.outputs or any(name in written for name, _ in context.bit_registers):
        return
    acting = tree.GateCall, tree.Unitary, tree.Noise
    gates = (each.span for each in reversed(file.statements) if isinstance(each, acting))
    if span := file.measurements[0].span if file.measurements else next(gates, None):
        context.warn(messages.NOTHING_RECORDED.at(span))
