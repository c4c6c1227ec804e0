"""The instructions, and the cases of instructions, that the loop leaves to Python."""

from __future__ import annotations

from collections.abc import Callable

from ..bytecode import opcodes as op
from ..circuits.channels import CHANNELS
from ..circuits.flattening import gate_totals, walk
from ..circuits.graph import Rotation, Table, TableKind
from ..circuits.tables import make_table, table_size
from ..datatypes import DataType, data_type
from ..diagnostics import faults
from ..diagnostics.wording import brief_text
from ..primitives.noise import checked_channel, require_gates
from ..primitives.record import Undefined
from ..primitives.table import COMPUTATIONS
from ..resources.limits import CIRCUIT_WIRES, ORACLE_OUTPUTS
from ..values import value_text
from . import cluster_traps
from .core import layout as at
from .core import objects
from .core.qubits import gate_application, walk_tasks
from .core.qubits.measurement import flip
from .dumps import dump_lines
from .execution import Execution
from .matrices import build_kraus, build_matrix, build_power
from .storage.data_objects import items_of
from .storage.heap import Damaged
from .storage.tiers import count_big_number

# An opcode, its operands and its rescue address. A handler may give the address to go on at.
Row = list[int]

_TABLES: dict[int, TableKind] = {op.ORACLE: "oracle", op.PHASE_ORACLE: "phase_oracle", op.PERMUTATION: "permutation"}


def execute(machine: Execution) -> None:
    counters, row = machine.counters, machine.instruction()
    handler = _compute if op.OPCODES[row[0]].primitive else HANDLERS[row[0]]
    try:
        address = handler(machine, row)
    except Undefined as undefined:
        raise undefined.error(None) from None
    counters[at.PC] = counters[at.PC] + 1 if address is None else address
    counters[at.STEPS] += 1
    if machine.memory.is_compiled:
        count_big_number(row[0], machine.options.jit)


def _compute(machine: Execution, row: Row) -> int | None:
    opcode = op.OPCODES[row[0]]
    assert opcode.primitive
    operands = [
        operand if kind == "number" else machine.heap.number(machine.slot(operand), type_)
        for kind, operand, type_ in zip(opcode.operands[1:], row[2:], opcode.primitive.takes, strict=False)
    ]
    computation = COMPUTATIONS[opcode.primitive.name]
    if row[op.RESCUE] and not computation.is_cheap(*operands):
        return row[op.RESCUE]
    machine.set_slot(row[1], computation.meaning(*operands))
    return None


def _compare(machine: Execution, row: Row) -> int | None:
    if row[0] == op.NEXT:
        machine.set_slot(row[1], machine.nat(row[1]) + 1)
    is_less = machine.nat(row[1]) < machine.nat(row[2])
    return row[3] if is_less != (row[0] == op.JUMP_GE) else None


def _new_register(machine: Execution, row: Row) -> None:
    if machine.counters[at.RECORDING] != at.NOTHING:
        raise faults.REGISTER_TOO_WIDE.error(None, limit=CIRCUIT_WIRES)
    register = machine.registers.add(machine.nat(row[2]), machine.counters[at.PC])
    machine.memory.words(at.STACK)[machine.counters[at.FP] + row[1]] = at.REGISTER + register


def _flip_in_several_states(machine: Execution, row: Row) -> int | None:
    views, ones = machine.memory.views, machine.nat(row[1])
    for (index, qubit), digit in zip(
        reversed(list(enumerate(machine.selected_qubits()))), reversed(f"{ones:b}"), strict=False
    ):
        if digit == "1":
            host = qubit >> at.WIRE_BITS
            if gate_application.make_room(views, host, gate_application.NOT_WORDS) != at.GO_ON:
                machine.registers.flush()
            flip(views, index)
    if not machine.noise:
        return None
    machine.counters[at.STAGE] = at.AT_MIDDLE
    return machine.counters[at.PC]


def _past_end(machine: Execution, row: Row) -> None:
    length, index = len(items_of(machine.memory, machine.slot(row[2]))), brief_text(machine.nat(row[3]))
    raise faults.PAST_END_OF_LIST.error(None, what=f"index {index}", length=length)


def _slice_wide(machine: Execution, row: Row) -> None:
    """Its end is past that of the list, which is no error if it is empty."""
    length, low, high = len(items_of(machine.memory, machine.slot(row[2]))), machine.nat(row[3]), machine.nat(row[4])
    if low < high:
        what = f"the range {brief_text(low)}..{brief_text(high)}"
        raise faults.PAST_END_OF_LIST.error(None, what=what, length=length)
    machine.memory.words(at.STACK)[machine.counters[at.FP] + row[1]] = machine.word((), data_type("List Nat"))


def _unequal(machine: Execution, row: Row) -> None:
    left, right = (brief_text(machine.nat(slot)) for slot in row[2:4])
    raise faults.UNEQUAL_LENGTHS.error(None, left=left, right=right)


def _call_python(machine: Execution, row: Row) -> None:
    number, slots = machine.slot(row[2]), range(row[3], row[3] + row[4])
    if not 0 <= number < len(machine.functions) or len(slots) != len(machine.functions[number].takes):
        raise Damaged
    function = machine.functions[number]
    result = function.call(*map(machine.value, map(machine.slot, slots), function.takes))
    word = machine.word(result, function.gives)
    machine.memory.words(at.STACK)[machine.counters[at.FP] + row[1]] = word


def _bad_chance(machine: Execution, row: Row) -> None:
    raise faults.NOT_A_PROBABILITY.error(None, probability=machine.heap.number(machine.slot(row[2]), "Real"))


def _bad_channel(machine: Execution, row: Row) -> None:
    parameters = [float(machine.heap.number(machine.slot(slot), "Real")) for slot in range(row[2], row[2] + row[3])]
    machine.set_slot(row[1], checked_channel(CHANNELS[row[4]], parameters))


def _needs_gates(machine: Execution, row: Row) -> None:
    require_gates(op.OPCODES[row[0]].name.lower(), machine.heap.circuit(machine.slot(row[2])))
    raise Damaged


def _bad_pick(machine: Execution, row: Row) -> None:
    raise Damaged if machine.slot(row[2]) else faults.NOTHING_TO_PICK.error(None)


def _text_of(machine: Execution, word: int, type_: DataType | None) -> str:
    return value_text(machine.value(word, type_), type_)


def _print(machine: Execution, row: Row) -> None:
    slots = iter(range(row[1], row[1] + row[2]))
    items = [
        text if kind == "text" else _text_of(machine, machine.slot(next(slots)), data_type(kind))
        for kind, text in machine.bytecode.texts[row[3]]
    ]
    machine.host.print(" ".join(items))


def _dump(machine: Execution, row: Row) -> None:
    qubits = machine.select(machine.counters[at.FP] + row[1])
    if machine.counters[at.RECORDING] != at.NOTHING:
        machine.host.print("no amplitudes: the gates here are recorded, and are applied later")
        return
    for line in dump_lines(machine, qubits, machine.counters[at.SELECTED_REGISTER]):
        machine.host.print(line)


def _fail(machine: Execution, row: Row) -> None:
    raise faults.FAILED.error(None, text=" ".join(text for _, text in machine.bytecode.texts[row[1]]))


def _table(machine: Execution, row: Row) -> None:
    kind = _TABLES[row[0]]
    inputs, outputs = machine.nat(row[2]), machine.nat(row[3]) if kind == "oracle" else 0
    words = machine.heap.array(machine.slot(row[4 if kind == "oracle" else 3]))
    if len(words) != table_size(inputs):
        raise Damaged
    bits = inputs if kind == "permutation" else min(outputs, ORACLE_OUTPUTS)
    with machine.budget.room_for(len(words) * (bits // 8 + 1), what="a table"):
        table = make_table(kind, inputs, outputs, words, machine.heap.nat)
    machine.set_slot(row[1], table)


def apply_table(machine: Execution) -> None:
    """Does the task on top of the walk, which is a table or a rotation."""
    counters, tasks = machine.counters, machine.memory.words(at.WALK)
    task = counters[at.WALK_TOP] - walk_tasks.TASK_WORDS
    start, first, link, inverse = tasks[task : task + walk_tasks.COUNTER]
    is_table = machine.memory.words(at.HEAP)[start] & objects.KIND_MASK == objects.TABLE
    node = machine.heap.table(start) if is_table else machine.heap.circuit(at.OBJECT + start)
    qubits, controls = tasks[first : first + node.width].tolist(), []
    while link != at.NOTHING:
        controls.append(tasks[link + gate_application.LINK_QUBIT])
        link = tasks[link + gate_application.LINK_NEXT]
    if isinstance(node, Rotation):
        # As a step it has lost its `I`s, and is already turned back if it is to be.
        ((node, qubits, _, _),) = walk(node, qubits, gate_totals(node), inverse=bool(inverse))
    qubits, controls = (list(map(machine.registers.in_cluster, each)) for each in (qubits, controls))
    with machine.registers.changing(counters[at.DETAIL], qubits) as state:
        if isinstance(node, Table):
            state.apply_table(node, qubits, controls, bool(inverse))
        else:
            assert isinstance(node, Rotation)
            state.apply_rotation(node, qubits, controls)
    counters[at.WALK_TOP] = task
    counters[at.STEPS] += 1


HANDLERS: dict[int, Callable[[Execution, Row], int | None]] = {
    op.JUMP_LT: _compare,
    op.JUMP_GE: _compare,
    op.NEXT: _compare,
    op.NEW_REGISTER: _new_register,
    op.FREE_REGISTER: lambda machine, row: cluster_traps.free_register(machine),
    op.FLIP: _flip_in_several_states,
    op.ITEM: _past_end,
    op.UPDATE: _past_end,
    op.SLICE: _slice_wide,
    op.UNEQUAL: _unequal,
    op.CALL_PYTHON: _call_python,
    op.CHANCE: _bad_chance,
    op.PICK: _bad_pick,
    op.PRINT: _print,
    op.DUMP: _dump,
    op.FAIL: _fail,
    op.TABLE_SIZE: lambda machine, row: machine.set_slot(row[1], table_size(machine.nat(row[2]))),
    op.UNITARY: build_matrix,
    op.PREPARE: build_matrix,
    op.KRAUS: build_kraus,
    op.CHANNEL: _bad_channel,
    op.REVERSE: _needs_gates,
    op.CONTROL: _needs_gates,
    op.POWER: build_power,
    **dict.fromkeys(_TABLES, _table),
}
