"""What one run does to its registers, for drawing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from ..bytecode import opcodes as op
from ..bytecode.program import Bytecode
from ..circuits.graph import Control, Node, Reverse
from ..circuits.synthesis.paulis import pauli_letters
from ..datatypes import DataType, data_type
from ..machine.core import layout as at
from ..machine.core import objects
from ..machine.core.qubits.functors import field_of_functor
from ..machine.host import Host
from ..machine.machine import Argument, Machine
from ..machine.storage.heap import Damaged
from ..options import Options
from ..runs import started
from ..values import Value
from .stepper import Stepper


class Allocated(NamedTuple):
    """`register` is a serial number."""

    register: int
    name: str
    qubits: int


class Freed(NamedTuple):
    register: int


# Each is a register's serial number and a wire.
Qubits = tuple[tuple[int, int], ...]


class Applied(NamedTuple):
    qubits: Qubits
    node: Node


class Measured(NamedTuple):
    qubits: Qubits
    outcome: int


class MeasuredPauli(NamedTuple):
    qubits: Qubits
    letters: str
    outcome: int


class Reset(NamedTuple):
    qubits: Qubits


class Chose(NamedTuple):
    """The run's first `chance` or `uniform`."""


class Finished(NamedTuple):
    value: Value
    type: DataType | None


Event = Allocated | Freed | Applied | Measured | MeasuredPauli | Reset | Chose | Finished

_WATCHED = (op.NEW_REGISTER, op.FREE_REGISTER, op.APPLY, op.PLAY, op.PAULI_BASIS, *op.MEASUREMENTS)
# After PAULI_BASIS come the turn, the measurement, the reversal and the turn back.
_STEPS_OF_A_PAULI_MEASUREMENT = 4


def trace_run(
    bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, seed: int
) -> Iterator[Event]:
    """Gates come in the order in which they are applied, so those of a recording come when it is played."""
    with started(bytecode, arguments, options, host, seed) as machine:
        tracer = _Tracer(machine)
        for register in reversed(list(machine.registers)):
            yield tracer.allocated(register, machine.name_of(register), machine.registers.width(register))
        watched = np.isin(bytecode.code[:, 0], _WATCHED)
        tracer.stepper.set_breakpoints(
            np.flatnonzero(watched | np.isin(bytecode.code[:, 0], op.RANDOM_CHOICES)).tolist()
        )
        while machine.advance() != at.HALTED:
            if machine.instruction()[0] in op.RANDOM_CHOICES:
                tracer.stepper.set_breakpoints(np.flatnonzero(watched).tolist())
                yield Chose()
                continue
            try:
                yield from tracer.step()
            except (Damaged, KeyError):
                raise machine.damaged() from None
        yield Finished(machine.result(), data_type(bytecode.signature.result))


class _Tracer:
    def __init__(self, machine: Machine) -> None:
        self.stepper = Stepper(machine)
        self._machine = machine
        self._serials: dict[int, int] = {}
        self._made = count()

    def allocated(self, register: int, name: str, width: int) -> Allocated:
        self._serials[register] = next(self._made)
        return Allocated(self._serials[register], name, width)

    def _named(self, qubits: Iterable[int]) -> Qubits:
        return tuple([(self._serials[qubit >> at.WIRE_BITS], qubit & at.WIRE_MASK) for qubit in qubits])

    def _applied(self, qubits: list[int], controls: int, node: Node) -> Applied:
        for _ in range(controls):
            node = Control(node)
        return Applied(self._named(qubits), node)

    def step(self) -> Iterator[Event]:
        machine, counters = self._machine, self._machine.counters
        opcode, a, b, c, d, _ = machine.instruction()
        word, top, qubits = machine.slot(a), counters[at.REGISTERS_TOP], list[int]()
        # If the qubits are wrong, the step says why.
        with suppress(Damaged):
            if opcode == op.PAULI_BASIS:
                word, qubits = machine.slot(c), machine.select(counters[at.FP] + d)
            elif opcode == op.APPLY or opcode in op.MEASUREMENTS:
                qubits = machine.select(counters[at.FP] + b, c)
            if opcode == op.MEAS:
                qubits = qubits[: machine.nat(d) % (len(qubits) + 1)]
        self.stepper.step()
        if counters[at.RECORDING] != at.NOTHING:
            return
        if opcode == op.NEW_REGISTER and counters[at.REGISTERS_TOP] > top:
            yield self.allocated(top, machine.name_of(top), machine.registers.width(top))
        elif opcode == op.FREE_REGISTER:
            yield Freed(self._serials[counters[at.REGISTERS_TOP]])
        elif opcode == op.PLAY:
            yield from self._played(word, b & 1)
        elif opcode == op.PAULI_BASIS:
            letters = pauli_letters(machine.heap.circuit(word))
            for _ in range(_STEPS_OF_A_PAULI_MEASUREMENT):
                self.stepper.step()
            yield MeasuredPauli(self._named(qubits), letters, machine.slot(a + 1))
        elif opcode == op.APPLY:
            if (node := machine.heap.circuit(word)).width == len(qubits):
                view = field_of_functor(machine.memory.views, objects.CONTROLS)
                controls = [] if view == at.NOTHING else self._fields(view)[objects.QUBITS :]
                yield self._applied(controls + qubits, len(controls), node)
        elif machine.instruction()[0] == op.FLIP:
            yield Reset(self._named(qubits))
        elif qubits:
            yield Measured(self._named(qubits), machine.nat(a))

    def _fields(self, handle: int) -> list[int]:
        heap, start = self._machine.memory.words(at.HEAP), handle - at.OBJECT
        return heap[start : start + (heap[start] >> objects.LENGTH_SHIFT)].tolist()

    def _steps(self, recording: int, backwards: int) -> Iterator[tuple[list[int], int]]:
        handles, heap = [], self._machine.memory.words(at.HEAP)
        while recording:
            handles.append(recording)
            recording = heap[recording - at.OBJECT + objects.EARLIER]
        for step in map(self._fields, handles if backwards else reversed(handles)):
            yield step, backwards ^ step[objects.INVERSE]

    def _played(self, recording: int, backwards: int) -> Iterator[Event]:
        machine, pending = self._machine, [self._steps(recording, backwards)]
        while pending:
            for step, inverse in pending[-1]:
                register = step[objects.REGISTER]
                if step[0] & objects.KIND_MASK == objects.SCRATCH:
                    name, width = (
                        machine.bytecode.register_names.get(step[objects.BORN], ""),
                        step[objects.SCRATCH_WIDTH],
                    )
                    yield Freed(self._serials[register]) if inverse else self.allocated(register, name, width)
                elif register == at.NOTHING:
                    pending.append(self._steps(step[objects.APPLIED], inverse))
                    break
                else:
                    node = machine.heap.circuit(step[objects.APPLIED])
                    qubits, controls = step[objects.OPERANDS :], step[objects.CONTROL_COUNT]
                    yield self._applied(qubits, controls, Reverse(node) if inverse else node)
            else:
                pending.pop()
