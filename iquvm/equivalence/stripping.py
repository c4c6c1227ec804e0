"""The circuit that is left of a program without its final measurements."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..compiler.core import Unit
from ..compiler.depth import deep
from ..compiler.export.decisions import TRUE
from ..compiler.export.exporter import unfold
from ..compiler.export.statements import Apply, Loop, Measure, Reset, Statement
from ..compiler.export.unfolding.run import Run
from ..compiler.export.unfolding.values import Word
from ..vm.bytecode.qubits import PHYSICAL, Declared, Qubit, held_qubits
from ..vm.circuits.flattening import operations
from ..vm.circuits.graph import Idle, Node, Place, Series
from ..vm.diagnostics.errors import Diagnostic, Error, InputError, LimitError
from ..vm.diagnostics.source import Span
from ..vm.options import Options
from .circuits import COMPARED_GATES
from .messages import NOT_AN_OPERATOR


class Stripped(NamedTuple):
    """`readout` has the wire for each bit of the value that is a plain measurement.

    `on_device` says that the wires are physical qubits, so that there may be more of them, idle.
    Without `has_phase`, the compiler may have left out a global phase.
    """

    circuit: Node
    measures: bool
    readout: dict[int, int]
    on_device: bool
    warnings: list[Diagnostic]
    has_phase: bool = True


@deep
def stripped(name: str, subject: Node | Unit, qubits: Sequence[Declared], options: Options) -> Stripped:
    """`qubits` are those that an OpenQASM file declares."""
    physical = any(register.name == PHYSICAL for register in qubits)
    if isinstance(subject, Node):
        return Stripped(subject, False, {}, physical, [])
    try:
        evaluator, value = unfold(subject, max_steps=options.max_steps)
    except (InputError, LimitError) as error:
        cause = error.diagnostics[0]
        message = cause.message.replace("export this", f"compare {name} as an operator")
        raise type(error)(cause._replace(message=message, hint=NOT_AN_OPERATOR.hint)) from None
    run = evaluator.run
    warnings = list(run.warnings.values())
    if isinstance(value, Node):
        return Stripped(value, False, {}, physical, warnings)
    if not run.qubits:
        raise _refusal(name, None, "it has no qubits, and gives no circuit")

    # A file that measures may hold only the qubits that it uses, in their order.
    held = held_qubits(qubits) or [Qubit(number, f"qubit {number}", False) for number in range(run.qubits)]
    wires = [qubit.number for qubit in held]
    circuit: Node = Idle(sum(register.size for register in qubits) or run.qubits)
    measured: dict[int, Measure] = {}
    for statement in run.statements:
        _check(name, statement, measured, held)
        if isinstance(statement, Measure):
            measured.setdefault(statement.qubit, statement)
        elif isinstance(statement, Apply):
            targets = tuple(wires[qubit] for qubit in statement.qubits)
            circuit = Series(circuit, Place(circuit.width, targets, statement.circuit))
    return Stripped(circuit, bool(measured), _readout(run, value, wires), physical, warnings)


def _refusal(name: str, span: Span | None, reason: str, *notes: str) -> Error:
    return InputError(NOT_AN_OPERATOR.at(span, name=name, reason=reason)._replace(notes=notes))


def _check(name: str, statement: Statement, measured: dict[int, Measure], held: Sequence[Qubit]) -> None:
    if isinstance(statement, Loop):
        raise _refusal(name, statement.span, "a measurement decides how often this loop runs")
    if statement.guard != TRUE:
        raise _refusal(name, statement.span, "a measurement decides whether this happens")
    if isinstance(statement, Reset):
        note = "a register that is made after another has ended uses its qubits again, and so resets them"
        is_reuse = statement.span is None or "reset" not in _line(statement.span)
        raise _refusal(name, statement.span, f"it resets {held[statement.qubit].label}", *[note] * is_reuse)
    if isinstance(statement, Apply) and not measured.keys().isdisjoint(statement.qubits):
        # A circuit may span a measured qubit and leave it idle.
        for step in operations(statement.circuit, limit=COMPARED_GATES):
            for qubit in (statement.qubits[wire] for wire in step.controls + step.wires):
                if qubit in measured:
                    notes = [f"it is measured at {span}" for span in [measured[qubit].span] if span]
                    reason = f"a gate acts on {held[qubit].label} after it is measured"
                    raise _refusal(name, statement.span, reason, *notes)


def _line(span: Span) -> str:
    return span.source.line(span.source.position(span.start)[0])


def _readout(run: Run, value: Any, wires: Sequence[int]) -> dict[int, int]:
    sources = {run.logic.bit(each.bit): wires[each.qubit] for each in run.statements if isinstance(each, Measure)}
    bits = value.diagrams if isinstance(value, Word) else ()
    return {place: sources[bit] for place, bit in enumerate(bits) if bit in sources}
