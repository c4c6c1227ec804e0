"""Measurements that have only one outcome, and so make no fork."""

from __future__ import annotations

from ..bytecode import opcodes as op
from ..bytecode.operands import PACKED_BITS
from ..machine.core import layout as at
from ..machine.machine import Foresight, Machine
from ..states.state import Qubits, State

_ROWS_AHEAD = 128

# How far a run has come. It differs for any two of its measurements.
Moment = tuple[int, int]


def moment(machine: Machine) -> Moment:
    return machine.counters[at.CHOICES], machine.counters[at.MEASURED]


def sure_outcome(machine: Machine, state: State, qubits: Qubits) -> int | None:
    """Clean ancillas are most often reset in a row, and one question to the state serves for them all."""
    registers, host = machine.registers, machine.counters[at.SELECTED_REGISTER]
    if later := _resets_ahead(machine):
        row = sorted(later.union(qubits))
        if (outcome := state.sure_outcome(row)) is not None:
            registers.learn(host, row, outcome)
            return registers.known_value(host, qubits)
    return state.sure_outcome(qubits)


def as_before(fork: Moment) -> Foresight:
    """For a replay up to a fork. What a state finds cheap to know may turn on what it has been asked since."""

    def outcome(machine: Machine, state: State, qubits: Qubits) -> int | None:
        if moment(machine) >= fork:
            return None
        if (sure := state.sure_outcome(qubits)) is not None:
            return sure
        outcomes, probabilities = state.marginal(qubits)
        return int(outcomes[probabilities.argmax()])

    return outcome


def _resets_ahead(machine: Machine) -> set[int]:
    """At a reset: the qubits of its cluster that the next instructions reset, one constant wire at a time."""
    address, registers = machine.counters[at.PC] + 1, machine.registers
    code = machine.bytecode.code
    if code[address, 0] != op.FLIP or code[address + 1, 0].item() not in (op.MEASURE, op.MOVE):
        return set()
    rows = code[address + 1 : address + _ROWS_AHEAD, :4].tolist()
    host, found, own = machine.counters[at.SELECTED_REGISTER], set[int](), dict[int, range]()
    while True:
        match rows:
            case [[op.MEASURE, _, slot, packed], [op.FLIP, *_], *rows] if 0 < -packed < 1 << PACKED_BITS:
                wire = -packed - 1
            case [[op.MOVE, _, slot, _], [op.NUMBER, _, wire, _], [op.MEASURE, _, _, 1], [op.FLIP, *_], *rows]:
                pass
            case _:
                return found
        if slot not in own:
            register = machine.slot(slot) - at.REGISTER
            is_member = register in registers and registers.field(register, at.HOST) == host
            own[slot] = registers.own_qubits(register) if is_member else range(0)
        found.update(own[slot][wire : wire + 1])
