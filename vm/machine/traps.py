"""Traps: what Python does for each reason for which the loop stops."""

from __future__ import annotations

from collections.abc import Callable

from ..bytecode.qubits import every_qubit, held_qubits
from ..diagnostics import faults
from ..diagnostics.errors import LimitError, Message
from ..diagnostics.wording import brief_text
from ..resources import limits
from ..resources.system import format_bytes
from . import cluster_traps, slow_paths
from .core import layout as at
from .core.choices import draw
from .execution import Execution
from .storage.heap import Damaged

Handler = Callable[[Execution], object]


def _grow_stack(machine: Execution) -> None:
    memory, counters = machine.memory, machine.counters
    needed = counters[at.FP] + 2 * counters[at.FRAME_WORDS]
    try:
        if needed <= limits.STACK_WORDS:
            return memory.grow(at.STACK, needed, "the stack", limits.STACK_WORDS)
    except LimitError:
        pass
    raise faults.STACK_FULL.error(None, size=format_bytes(memory.arrays[at.STACK].nbytes))


def _grow_cells(machine: Execution) -> None:
    length = machine.nat(machine.instruction()[2])
    needed = machine.counters[at.CELLS_TOP] + length + 1
    if needed > limits.ARRAY_CELLS:
        raise faults.ARRAY_TOO_LONG.error(None, length=brief_text(length), limit=limits.ARRAY_CELLS)
    machine.memory.grow(at.CELLS, needed, f"an array of {length} variables")


def _make_room_in_queue(machine: Execution) -> None:
    machine.registers.flush()
    if machine.is_noisy and not machine.counters[at.ASKING]:
        cluster_traps.draw_channels(machine)
    machine.memory.grow(at.QUEUE, machine.counters[at.DETAIL], "the queue of gates")


def _ask_the_model(machine: Execution) -> None:
    assert machine.noise
    machine.noise.answer(machine.memory, machine.heap)


def _measure(machine: Execution) -> None:
    register, qubits = machine.counters[at.SELECTED_REGISTER], sorted(machine.selected_qubits())
    if machine.registers.field(register, at.DEAD):
        cluster_traps.forget_dead(machine, register)
    probability = machine.registers.measure(register, qubits, draw(machine.memory.views))
    machine.memory.views[at.COUNTERS][1][at.PROBABILITY] *= probability


def _wrong_width(machine: Execution) -> None:
    machine.warn(faults.WRONG_WIDTH, width=machine.counters[at.DETAIL], qubits=machine.counters[at.MORE_DETAIL])


def _wire_twice(machine: Execution) -> None:
    wire, signature = machine.counters[at.DETAIL], machine.bytecode.signature
    named = list((every_qubit if signature.result == "circ" else held_qubits)(signature.qubits))
    raise faults.WIRE_TWICE.error(None, wire=f"`{named[wire].label}`" if wire < len(named) else wire)


def _wrapped(machine: Execution) -> None:
    count, qubits = machine.heap.nat(machine.counters[at.DETAIL]), machine.counters[at.MORE_DETAIL]
    machine.warn(faults.WRAPPED, count=brief_text(count), qubits=qubits, measured=count % (qubits + 1))
    machine.counters[at.WRAPPED_COUNT] = count % (qubits + 1) if count >= at.SMALL else at.NOTHING


def _index_past_end(machine: Execution) -> None:
    row = machine.instruction()
    length = len(machine.heap.array(machine.slot(row[2])))
    raise faults.INDEX_PAST_END.error(None, index=brief_text(machine.nat(row[3])), length=length)


def _escaped(machine: Execution) -> None:
    is_register = machine.counters[at.DETAIL] & ~at.PAYLOAD == at.REGISTER
    raise faults.ESCAPE.error(None, kind="register" if is_register else "variable")


def _damaged(machine: Execution) -> None:
    raise Damaged


def _refusal(message: Message, *details: str, **fields: int) -> Handler:
    """`details` name the message's fields that the loop left in DETAIL and MORE_DETAIL."""

    def refuse(machine: Execution) -> None:
        words = machine.counters[at.DETAIL : at.MORE_DETAIL + 1]
        found = {name: brief_text(machine.heap.nat(word)) for name, word in zip(details, words, strict=False)}
        raise message.error(None, **found, **fields)

    return refuse


HANDLERS: dict[int, Handler] = {
    at.OUT_OF_FUEL: lambda machine: None,
    at.SLOW: slow_paths.execute,
    at.UNDEFINED: slow_paths.execute,
    at.NEEDS_STACK: _grow_stack,
    at.NEEDS_CELLS: _grow_cells,
    at.NEEDS_HEAP: lambda machine: machine.heap.make_room(machine.counters[at.DETAIL]),
    at.NEEDS_WALK: lambda machine: machine.memory.grow(at.WALK, machine.counters[at.DETAIL], "a circuit"),
    at.NEEDS_QUEUE: _make_room_in_queue,
    at.NEEDS_WEIGHTS: lambda machine: machine.memory.grow(at.WEIGHTS, machine.counters[at.DETAIL], "a choice"),
    at.NEEDS_ERRORS: _ask_the_model,
    at.NEEDS_ROOM: lambda machine: machine.registers.make_room(*machine.counters[at.DETAIL : at.MORE_DETAIL + 1]),
    at.AT_JOIN: cluster_traps.join,
    at.AT_DISCARD: cluster_traps.discard,
    at.AT_NEW_SCRATCH: cluster_traps.new_scratch,
    at.AT_END_OF_SCRATCH: cluster_traps.end_scratch,
    at.AT_TABLE: slow_paths.apply_table,
    at.AT_MEASUREMENT: _measure,
    at.WRONG_WIDTH: _wrong_width,
    at.WRAPPED: _wrapped,
    at.UNEQUAL_WIDTHS: _refusal(faults.UNEQUAL_WIDTHS, "left", "right"),
    at.WIRE_OUT_OF_RANGE: _refusal(faults.WIRE_OUT_OF_RANGE, "wire", "width"),
    at.WIRE_TWICE: _wire_twice,
    at.QUBIT_TWICE: cluster_traps.qubit_twice,
    at.NOT_PAULI: cluster_traps.not_pauli,
    at.PAULI_WIDTH: _refusal(faults.PAULI_WIDTH, "width", "qubits"),
    at.MEASURED_IN_FUNCTOR: cluster_traps.measured_in_functor,
    at.NOISE_IN_FUNCTOR: cluster_traps.noise_in_functor,
    at.CONTROL_TOUCHED: cluster_traps.control_touched,
    at.FOREIGN_REGISTER: cluster_traps.foreign_register,
    at.DIRTY_SCRATCH: cluster_traps.dirty_scratch,
    at.UNSHARED_CHANNEL: _refusal(faults.UNSHARED_CHANNEL),
    at.PLACE_MISMATCH: _refusal(faults.PLACE_MISMATCH, "listed", "width"),
    at.INDEX_PAST_END: _index_past_end,
    at.ESCAPED: _escaped,
    at.TOO_WIDE: _refusal(faults.CIRCUIT_TOO_WIDE, limit=limits.CIRCUIT_WIRES),
    at.TOO_LONG: _refusal(faults.CIRCUIT_TOO_LONG, limit=limits.CIRCUIT_GATES),
    at.TOO_OFTEN: _refusal(faults.COUNT_TOO_LARGE),
    at.TOO_MANY_ARGUMENTS: _refusal(faults.TOO_MANY_ARGUMENTS, limit=limits.PENDING_ARGUMENTS),
    at.DAMAGED: _damaged,
}
