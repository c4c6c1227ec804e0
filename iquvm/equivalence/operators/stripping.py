"""The circuit that is left of a program without its final measurements."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ...compiler.core import Unit
from ...compiler.depth import deep
from ...compiler.export.decisions import TRUE
from ...compiler.export.exporter import unfold
from ...compiler.export.statements import Apply, Boundary, Loop, Measure, Reset, Statement
from ...compiler.export.unfolding.values import Word
from ...vm.bytecode.qubits import PHYSICAL, Declared, Qubit, held_qubits
from ...vm.circuits.flattening import operations
from ...vm.circuits.graph import Idle, Node, Place, Series
from ...vm.diagnostics.errors import Diagnostic, Error, InputError, LimitError
from ...vm.diagnostics.source import Span
from ...vm.options import Options
from ..circuits import COMPARED_GATES, require_gates
from ..messages import NOT_AN_OPERATOR
from ..scratch import Borrowing

_SCRATCH = "it counts as scratch; to compare it as wires, measure it, or make it beside the outermost register"

# A circuit and its wires. Those of scratch are negative.
_Placed = tuple[Node, tuple[int, ...]]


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
        require_gates(name, subject)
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
        require_gates(name, value)
        return Stripped(value, False, {}, physical, warnings)
    for statement in run.statements:
        if isinstance(statement, Loop):
            raise _refusal(name, statement.span, "a measurement decides how often this loop runs")
        if statement.guard != TRUE:
            raise _refusal(name, statement.span, "a measurement decides whether this happens")
    kept = _kept_registers(run.statements)
    width = sum(kept.values())
    declared = sum(register.size for register in qubits)
    if not (width or declared):
        raise _refusal(name, None, "it has no qubits, and gives no circuit")
    # A file that measures may hold only the qubits that it uses, in their order.
    held = held_qubits(qubits) or [Qubit(number, f"qubit {number}", False) for number in range(width)]
    stripper = _Stripper(name, {qubit.number: qubit.label for qubit in held})
    for position, statement in enumerate(run.statements):
        stripper.add(statement, is_kept=position in kept)
    sources = {run.logic.bit(bit): wire for bit, wire in stripper.sources.items()}
    bits = value.diagrams if isinstance(value, Word) else ()
    readout = {place: sources[bit] for place, bit in enumerate(bits) if bit in sources}
    circuit = _in_series(stripper.scopes[0].gates, range(declared or width))
    return Stripped(circuit, bool(sources), readout, physical, warnings)


def _kept_registers(statements: Sequence[Statement]) -> dict[int, int]:
    """The width of each register that is no scratch, by the position of the statement that makes it."""
    kept: dict[int, int] = {}
    owners: dict[int, tuple[int, int]] = {}
    for position, each in enumerate(statements):
        if isinstance(each, Boundary) and each.opens:
            qubits = each.register.qubits
            owners.update(dict.fromkeys(qubits, (position, len(qubits))))
            if not (each.register.is_inner or each.register.is_scratch):
                kept[position] = len(qubits)
        elif isinstance(each, Measure | Reset):
            kept.update([owners[each.qubit]])
    return kept


class _Scope(NamedTuple):
    """The gates since `start` made a scratch register."""

    start: Boundary | None
    gates: list[_Placed]


class _Stripper:
    """`sources` has the wire that each bit is measured from."""

    def __init__(self, name: str, labels: dict[int, str]) -> None:
        self._name = name
        self._labels = labels
        self._unused, self._unused_scratch = iter(labels), count(-1, -1)
        self._wires: dict[int, int] = {}
        self._measured: dict[int, Span | None] = {}
        self.sources: dict[int, int] = {}
        self.scopes = [_Scope(None, [])]

    def add(self, statement: Statement, *, is_kept: bool) -> None:
        span = statement.span
        if isinstance(statement, Reset):
            raise _refusal(self._name, span, f"it resets {self._labels[self._wires[statement.qubit]]}")
        if isinstance(statement, Measure):
            self.sources[statement.bit] = wire = self._wires[statement.qubit]
            self._measured.setdefault(wire, span)
        elif isinstance(statement, Apply):
            self._apply(statement)
        elif isinstance(statement, Boundary) and statement.opens:
            unused = self._unused if is_kept else self._unused_scratch
            self._wires.update(zip(statement.register.qubits, unused, strict=False))
            self.scopes += [_Scope(statement, [])] * (not is_kept)
        elif isinstance(statement, Boundary) and (start := self.scopes[-1].start):
            if start.register is statement.register:
                self._give_back(start, self.scopes.pop().gates)

    def _apply(self, statement: Apply) -> None:
        require_gates(self._name, statement.circuit, statement.span)
        wires = tuple([self._wires[qubit] for qubit in statement.qubits])
        if not self._measured.keys().isdisjoint(wires):
            # A circuit may span a measured qubit and leave it idle.
            for step in operations(statement.circuit, limit=COMPARED_GATES):
                for wire in (wires[each] for each in step.controls + step.wires):
                    if wire in self._measured:
                        notes = [f"it is measured at {span}" for span in [self._measured[wire]] if span]
                        reason = f"a gate acts on {self._labels[wire]} after it is measured"
                        raise _refusal(self._name, statement.span, reason, *notes)
        self.scopes[-1].gates.append((statement.circuit, wires))

    def _give_back(self, start: Boundary, gates: list[_Placed]) -> None:
        """The gates from the first that uses the scratch to the last become one."""
        own = {self._wires[qubit] for qubit in start.register.qubits}
        uses = [position for position, (_, wires) in enumerate(gates) if not own.isdisjoint(wires)]
        if uses:
            inside = gates[uses[0] : uses[-1] + 1]
            used = {wire for _, wires in inside for wire in wires}
            others, scratch = sorted(used - own), sorted(used & own)
            reason = f"on some input, the register `{start.register.name}` does not end at |0…0⟩"
            refusal = InputError(NOT_AN_OPERATOR.at(start.span, name=self._name, reason=reason)._replace(hint=_SCRATCH))
            whole = Borrowing(_in_series(inside, others + scratch), len(scratch), refusal)
            gates[uses[0] : uses[-1] + 1] = [(whole, tuple(others))]
        self.scopes[-1].gates.extend(gates)


def _in_series(gates: Sequence[_Placed], order: Sequence[int]) -> Node:
    """On the wires of `order`."""
    place = order.index if isinstance(order, range) else {wire: at for at, wire in enumerate(order)}.__getitem__
    circuit: Node = Idle(len(order))
    for node, wires in gates:
        circuit = Series(circuit, Place(len(order), tuple(map(place, wires)), node))
    return circuit


def _refusal(name: str, span: Span | None, reason: str, *notes: str) -> Error:
    return InputError(NOT_AN_OPERATOR.at(span, name=name, reason=reason)._replace(notes=notes))
