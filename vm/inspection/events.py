"""What one run does to its registers, for drawing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..bytecode import opcodes as op
from ..bytecode.program import Bytecode
from ..circuits.graph import Node
from ..datatypes import DataType, data_type
from ..machine.core import layout as at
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


class Applied(NamedTuple):
    register: int
    wires: tuple[int, ...]
    node: Node


class Measured(NamedTuple):
    register: int
    wires: tuple[int, ...]
    outcome: int


class Reset(NamedTuple):
    register: int
    wires: tuple[int, ...]


class Chose(NamedTuple):
    """The run's first `chance` or `uniform`."""


class Finished(NamedTuple):
    value: Value
    type: DataType | None


Event = Allocated | Applied | Measured | Reset | Chose | Finished


def trace_run(
    bytecode: Bytecode, arguments: Sequence[Argument], options: Options, host: Host, seed: int
) -> Iterator[Event]:
    names = {(local.start - 1, local.slot): local.name for local in bytecode.locals}
    with started(bytecode, arguments, options, host, seed) as machine:
        lent = list(machine.registers)
        parameters = [name for name, kind in bytecode.signature.parameters if kind == "qVar"]
        serials = {register: serial for serial, register in enumerate(reversed(lent))}
        for register, serial in serials.items():
            yield Allocated(serial, "".join(parameters[serial : serial + 1]), machine.registers.width(register))
        count = len(serials)
        stepper = Stepper(machine)
        watched = np.isin(bytecode.code[:, 0], (op.NEW_REGISTER, op.APPLY, *op.MEASUREMENTS))
        stepper.set_breakpoints(np.flatnonzero(watched | np.isin(bytecode.code[:, 0], op.RANDOM_CHOICES)).tolist())
        while machine.advance() != at.HALTED:
            address, (opcode, slot, *_) = machine.counters[at.PC], machine.instruction()
            if opcode in op.RANDOM_CHOICES:
                stepper.set_breakpoints(np.flatnonzero(watched).tolist())
                yield Chose()
            elif opcode == op.NEW_REGISTER:
                register = machine.counters[at.REGISTERS_TOP]
                stepper.step()
                if machine.counters[at.REGISTERS_TOP] > register:
                    serials[register], count = count, count + 1
                    yield Allocated(count - 1, names.get((address, slot), ""), machine.registers.width(register))
            else:
                try:
                    yield from _use(machine, stepper, serials)
                except (Damaged, KeyError):
                    raise machine.damaged() from None
        yield Finished(machine.result(), data_type(bytecode.signature.result))


def _use(machine: Machine, stepper: Stepper, serials: dict[int, int]) -> Iterator[Event]:
    opcode, slot, *_ = machine.instruction()
    word = machine.slot(slot)
    stepper.step()
    register, wires = machine.selected_wires()
    if opcode == op.APPLY:
        node = machine.heap.circuit(word)
        if node.width == len(wires):
            yield Applied(serials[register], wires, node)
    elif machine.instruction()[0] == op.FLIP:
        yield Reset(serials[register], wires)
    elif wires:
        yield Measured(serials[register], wires, machine.slot(slot))
