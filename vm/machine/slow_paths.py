"""The instructions, and the cases of instructions, that the loop leaves to Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..bytecode import opcodes as op
from ..circuits.graph import TableKind
from ..circuits.tables import make_table, table_size
from ..diagnostics import faults
from ..diagnostics.errors import RunError
from ..primitives.arithmetic import OPERATIONS, Undefined, is_cheap
from ..resources.limits import ORACLE_OUTPUTS
from ..states.dense import numpy_vector
from ..states.kets import ket_lines
from ..values import value_text
from .core import layout as at
from .heap import Damaged, real_of

if TYPE_CHECKING:
    from .machine import Machine

# An opcode, its operands and its rescue address. A handler may give the address to go on at.
Row = list[int]

_TABLES: dict[int, TableKind] = {op.ORACLE: "oracle", op.PHASE_ORACLE: "phase_oracle", op.PERMUTATION: "permutation"}


def execute(machine: Machine) -> None:
    state, row = machine.state, machine.instruction()
    handler = _HANDLERS.get(row[0], _compute)
    address = handler(machine, row)
    state[at.PC] = state[at.PC] + 1 if address is None else address
    state[at.STEPS] += 1


def _compute(machine: Machine, row: Row) -> int | None:
    opcode, heap = op.OPCODES[row[0]], machine.heap
    if not opcode.operation:
        raise Damaged
    read = real_of if row[0] >= op.RADD else heap.nat
    operands = [
        operand if kind == "number" else read(machine.slot(operand))
        for kind, operand in zip(opcode.operands[1:], row[2:], strict=False)
    ]
    if row[0] >= op.RADD and not all(abs(operand) < np.inf for operand in operands):
        raise Damaged
    if row[op.RESCUE] and not is_cheap(opcode.operation, *operands):
        return row[op.RESCUE]
    try:
        result = OPERATIONS[opcode.operation](*operands)
    except Undefined as undefined:
        raise undefined.error(None) from None
    machine.set_slot(row[1], result)
    return None


def _compare(machine: Machine, row: Row) -> int | None:
    if row[0] == op.NEXT:
        machine.set_slot(row[1], machine.nat(row[1]) + 1)
    is_less = machine.nat(row[1]) < machine.nat(row[2])
    return row[3] if is_less != (row[0] == op.JUMP_GE) else None


def _new_register(machine: Machine, row: Row) -> None:
    register = machine.add_register(machine.nat(row[2]))
    machine.memory.words(at.STACK)[machine.state[at.FP] + row[1]] = at.REGISTER + register


def _free_register(machine: Machine, row: Row) -> None:
    machine.state[at.REGISTERS_TOP] -= at.REGISTER_WORDS
    machine.large.free(machine.state[at.REGISTERS_TOP])


def _print(machine: Machine, row: Row) -> None:
    slots = iter(range(row[1], row[1] + row[2]))
    items = [
        text if kind == "text" else value_text(machine.heap.value(machine.slot(next(slots)), kind))
        for kind, text in machine.bytecode.texts[row[3]]
    ]
    machine.host.print(" ".join(items))


def _dump(machine: Machine, row: Row) -> None:
    register, wires = machine.selection(machine.state[at.FP] + row[1])
    terms = machine.terms(register)
    if wires != tuple(range(terms.qubits)):
        machine.host.print(f"the whole register, of which this is the view {list(wires)}:")
    for line in ket_lines(terms):
        machine.host.print(line)


def _fail(machine: Machine, row: Row) -> None:
    raise RunError(faults.FAILED.at(None, text=" ".join(text for _, text in machine.bytecode.texts[row[1]])))


def _table(machine: Machine, row: Row) -> None:
    kind = _TABLES[row[0]]
    inputs, outputs = machine.nat(row[2]), machine.nat(row[3]) if kind == "oracle" else 0
    words = machine.heap.array(machine.slot(row[4 if kind == "oracle" else 3]))
    if len(words) != table_size(inputs):
        raise Damaged
    bits = inputs if kind == "permutation" else min(outputs, ORACLE_OUTPUTS)
    with machine.budget.room_for(len(words) * (bits // 8 + 1), what="a table"):
        table = make_table(kind, inputs, outputs, words, machine.heap.nat)
    machine.set_slot(row[1], table)


def apply_table(machine: Machine) -> None:
    """Does the task on top of the walk, which is a table."""
    state, memory = machine.state, machine.memory
    tasks, registers = memory.words(at.WALK), memory.words(at.REGISTERS)
    task, register = state[at.WALK_TOP] - at.TASK_WORDS, state[at.WALK_REGISTER]
    node, wires, controls, inverse = tasks[task : task + at.TASK_COUNTER]
    table = machine.heap.table(node)
    bits = tasks[wires : wires + table.width].tolist()
    if registers[register + at.OFFSET] == at.NOTHING:
        machine.large.flush()
        machine.large.to_change(register).apply_table(table, bits, controls, bool(inverse))
        registers[register + at.KNOWN] &= ~sum(1 << bit for bit in bits)
    else:
        numpy_vector.apply_table(machine.small_amplitudes(register), table, bits, controls, bool(inverse))
    state[at.WALK_TOP] = task
    state[at.STEPS] += 1
    if not task:
        state[at.PC] += 1


_HANDLERS: dict[int, Callable[[Machine, Row], int | None]] = {
    op.JUMP_LT: _compare,
    op.JUMP_GE: _compare,
    op.NEXT: _compare,
    op.NEW_REGISTER: _new_register,
    op.FREE_REGISTER: _free_register,
    op.PRINT: _print,
    op.DUMP: _dump,
    op.FAIL: _fail,
    op.TABLE_SIZE: lambda machine, row: machine.set_slot(row[1], table_size(machine.nat(row[2]))),
    **dict.fromkeys(_TABLES, _table),
}
