"""A circuit or a whole program as OpenQASM."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...vm.bytecode.qubits import Declared
from ...vm.circuits.channels import channel_name
from ...vm.circuits.graph import MATRIX_KINDS, Node, Table
from ...vm.circuits.matrices import in_standard_gates
from ...vm.diagnostics.errors import Diagnostic
from ...vm.diagnostics.source import Span
from ..core import Unit
from ..depth import deep
from ..terms import some_span
from . import messages
from .decisions import FALSE, TRUE, TooComplex
from .results import Result
from .reuse import with_resets
from .statements import Apply, Assign, Measure, Reset, Statement, every
from .unfolding.evaluator import Evaluator
from .unfolding.values import Varying
from .writing.assignments import Lowering, live_bits, without_dead_assignments, without_idle_measurements
from .writing.definitions import Definitions
from .writing.layout import Layout
from .writing.names import Names
from .writing.writer import Writer, file_lines


def circuit_qasm(circuit: Node, version: int, qubits: Sequence[Declared] = ()) -> str:
    """`qubits` are those of the OpenQASM file that it comes from."""
    if version not in (2, 3):
        raise messages.BAD_VERSION.error(None, given=repr(version))
    version = int(version)
    _require_gates(circuit, None)
    if isinstance(circuit, Table) and circuit.kind in MATRIX_KINDS:
        # All alone, it needs no definition.
        circuit = in_standard_gates(circuit)
    # Bytecode may name other qubits than its code gives.
    names = Names(version, qubits if sum(each.size for each in qubits) == circuit.width else (), all_wires=True)
    definitions = Definitions([circuit], version, names, keep_phase=version == 3)
    statements = definitions.statements(circuit, names.qubit)
    return _text(file_lines(version, definitions, names.declarations(circuit.width), {}, []) + statements)


@deep
def unfold(unit: Unit, *, loops: bool = True, max_steps: int | None = None) -> tuple[Evaluator, Any]:
    """Runs the classical part of a program that takes no arguments. Gives what is left of it, and its value."""
    evaluator = Evaluator(loops=loops, max_steps=max_steps or messages.STEPS)
    value = evaluator.program(unit.term)
    if unit.signature.result == "circ" and isinstance(value, Varying):
        measurements = (each.span for each in every(evaluator.run.statements) if isinstance(each, Measure))
        raise messages.CIRCUIT_IS_MEASURED.error(next(measurements, None))
    return evaluator, value


@deep
def program_qasm(
    unit: Unit, version: int, *, raw: bool = False, max_steps: int | None = None
) -> tuple[str, list[Diagnostic]]:
    """With `raw`, the bits hold the measurements and not the value."""
    evaluator, value = unfold(unit, loops=version == 3, max_steps=max_steps)
    run = evaluator.run
    if isinstance(value, Node):
        return circuit_qasm(value, version, unit.signature.qubits), list(run.warnings.values())
    for statement in every(run.statements):
        if isinstance(statement, Apply):
            _require_gates(statement.circuit, statement.span)
    run.span = run.span or some_span(unit.term)
    try:
        return _Program(evaluator, version).text(unit, None if raw else run.simplified(value))
    except TooComplex:
        raise messages.TOO_MANY_CASES.error(run.span) from None


def _require_gates(circuit: Node, span: Span | None) -> None:
    if circuit.is_noisy:
        raise messages.HAS_NOISE.error(span, channel=channel_name(circuit))


class _Program:
    def __init__(self, evaluator: Evaluator, version: int) -> None:
        self._run = evaluator.run
        self._wraps = evaluator.loops.wraps
        self._version = version

    def text(self, unit: Unit, value: Any) -> tuple[str, list[Diagnostic]]:
        run = self._run
        result = Result(run, unit.signature, value)
        bits = result.bits
        statements = with_resets(run.statements)
        live = live_bits(run, statements, bits)
        statements = without_dead_assignments(statements, live)
        if bits:
            statements = without_idle_measurements(statements, live)
        given = [each for each in unit.signature.bit_registers if each[1] and bits]
        names = Names(self._version, unit.signature.qubits, [name for name, _ in given])
        layout = Layout(run, statements, bits, given or [("", each) for each in result.widths], names, self._version)
        statements = self._lowered(statements, layout)
        layout.will_test(statements)
        writer = Writer(statements, run.logic, layout, names, self._version)

        registers = {name: len(held) for name, held in layout.registers.items()}
        qubits = max([run.qubits, *(each.qubit + 1 for each in every(statements) if isinstance(each, Reset))])
        remarks = result.remarks(layout) + writer.remarks
        warnings = [*run.warnings.values(), *{warning: 0 for bit, warning in self._wraps.items() if bit in live}]
        head = file_lines(self._version, writer.definitions, names.declarations(qubits), registers, remarks)
        return _text(head + writer.lines), warnings

    def _lowered(self, statements: Sequence[Statement], layout: Layout) -> list[Statement]:
        run = self._run
        lowering = Lowering(run, layout, run.qubits, nested_tests=self._version == 3)
        lowered = lowering.block(statements)
        if not layout.value_registers:
            return lowered
        # The program is over, so any qubit will do.
        lowering.helper = 0
        lowered += lowering.block([Assign(TRUE, run.span, layout.computed)])
        others = sorted(bit for bit in lowering.written if not layout.holds_value(bit))
        if not lowering.written:
            # A file that never measures would be read as a circuit.
            others = list(layout.computed)[:1]
        return lowered + lowering.block([Assign(TRUE, run.span, dict.fromkeys(others, FALSE))], in_loop=True)


def _text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
