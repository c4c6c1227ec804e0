"""What Python does for each reason for which the loop stops."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..diagnostics import faults
from ..diagnostics.errors import Error, LimitError, Message, RunError
from ..diagnostics.wording import brief_text
from ..resources import limits
from ..resources.system import format_bytes
from . import slow_paths
from .core import layout as at
from .core.amplitudes import uniform
from .core.circuit_walk import WALK_MARGIN
from .heap import Damaged

if TYPE_CHECKING:
    from .machine import Machine

Handler = Callable[["Machine"], None]


def _grow_stack(machine: Machine) -> None:
    memory, state = machine.memory, machine.state
    needed = state[at.FP] + 2 * state[at.FRAME_WORDS]
    try:
        if needed <= limits.STACK_WORDS:
            return memory.grow(at.STACK, needed, "the stack", limits.STACK_WORDS)
    except LimitError:
        pass
    raise LimitError(faults.STACK_FULL.at(None, size=format_bytes(memory.arrays[at.STACK].nbytes)))


def _grow_cells(machine: Machine) -> None:
    length = machine.nat(machine.instruction()[2])
    needed = machine.state[at.CELLS_TOP] + length + 1
    if needed > limits.ARRAY_CELLS:
        raise LimitError(faults.ARRAY_TOO_LONG.at(None, length=brief_text(length), limit=limits.ARRAY_CELLS))
    machine.memory.grow(at.CELLS, needed, f"an array of {length} variables")


def _measure_large(machine: Machine) -> None:
    state = machine.state
    probability = machine.large.measure(state[at.SELECTED_REGISTER], state[at.DETAIL], uniform(machine.memory.views))
    machine.memory.views[at.STATE][1][at.PROBABILITY] *= probability


def _wrong_width(machine: Machine) -> None:
    machine.warn(faults.WRONG_WIDTH, width=machine.state[at.DETAIL], qubits=machine.state[at.MORE_DETAIL])


def _wrapped(machine: Machine) -> None:
    count, qubits = machine.heap.nat(machine.state[at.DETAIL]), machine.state[at.MORE_DETAIL]
    machine.warn(faults.WRAPPED, count=brief_text(count), qubits=qubits, measured=count % (qubits + 1))
    machine.state[at.WRAPPED_COUNT] = count % (qubits + 1) if count >= at.SMALL else at.NOTHING


def _index_past_end(machine: Machine) -> None:
    row = machine.instruction()
    length = len(machine.heap.array(machine.slot(row[2])))
    raise RunError(faults.INDEX_PAST_END.at(None, index=brief_text(machine.nat(row[3])), length=length))


def _escaped(machine: Machine) -> None:
    is_register = machine.state[at.DETAIL] & ~at.PAYLOAD == at.REGISTER
    raise RunError(faults.ESCAPE.at(None, kind="register" if is_register else "variable"))


def _damaged(machine: Machine) -> None:
    raise Damaged


def _refusal(kind: type[Error], message: Message, *details: str, **fields: int) -> Handler:
    """`details` name the message's fields that the loop left in DETAIL and MORE_DETAIL."""

    def refuse(machine: Machine) -> None:
        words = machine.state[at.DETAIL : at.MORE_DETAIL + 1]
        found = {name: brief_text(machine.heap.nat(word)) for name, word in zip(details, words, strict=False)}
        raise kind(message.at(None, **found, **fields))

    return refuse


HANDLERS: dict[int, Handler] = {
    at.OUT_OF_FUEL: lambda machine: None,
    at.SLOW: slow_paths.execute,
    at.UNDEFINED: slow_paths.execute,
    at.NEEDS_STACK: _grow_stack,
    at.NEEDS_CELLS: _grow_cells,
    at.NEEDS_NODES: lambda machine: machine.heap.ensure_nodes(machine.state[at.DETAIL]),
    at.NEEDS_WALK: lambda machine: machine.memory.grow(at.WALK, machine.state[at.WALK_TOP] + WALK_MARGIN, "a circuit"),
    at.NEEDS_FLUSH: lambda machine: machine.large.flush(),
    at.AT_TABLE: slow_paths.apply_table,
    at.AT_LARGE_MEASUREMENT: _measure_large,
    at.WRONG_WIDTH: _wrong_width,
    at.WRAPPED: _wrapped,
    at.UNEQUAL_WIDTHS: _refusal(RunError, faults.UNEQUAL_WIDTHS, "left", "right"),
    at.WIRE_OUT_OF_RANGE: _refusal(RunError, faults.WIRE_OUT_OF_RANGE, "wire", "width"),
    at.WIRE_TWICE: _refusal(RunError, faults.WIRE_TWICE, "wire"),
    at.PLACE_MISMATCH: _refusal(RunError, faults.PLACE_MISMATCH, "listed", "width"),
    at.INDEX_PAST_END: _index_past_end,
    at.ESCAPED: _escaped,
    at.TOO_WIDE: _refusal(LimitError, faults.CIRCUIT_TOO_WIDE, limit=limits.CIRCUIT_WIRES),
    at.TOO_LONG: _refusal(LimitError, faults.CIRCUIT_TOO_LONG, limit=limits.CIRCUIT_GATES),
    at.TOO_OFTEN: _refusal(LimitError, faults.COUNT_TOO_LARGE),
    at.TOO_MANY_ARGUMENTS: _refusal(LimitError, faults.TOO_MANY_ARGUMENTS, limit=limits.PENDING_ARGUMENTS),
    at.DAMAGED: _damaged,
}
