"""What Python does for clusters that are not resident, and the errors that name a register or a functor."""

from __future__ import annotations

import re

from ..bytecode import opcodes as op
from ..bytecode.operands import FUNCTORS
from ..circuits.channels import channel_name
from ..diagnostics import faults
from ..diagnostics.errors import Error, LimitError
from ..diagnostics.wording import listed
from ..states.state import Cone
from .core import layout as at
from .core import objects
from .core.choices import draw, move_on
from .core.qubits.clusters import end_register
from .core.qubits.measurement import flip
from .execution import Execution
from .storage.heap import real_of

# Each way out of a fork copies the state, so forks are kept narrow.
_DISCARDED_AT_A_TIME = 3
_WIDE_RESET = 16
_MOST_FAINT_OUTCOMES = 1 << 12
_NAMES_SHOWN = 4
_DECLARATION = re.compile(r"(qnew|qubit|qreg)\b")


def register_text(machine: Execution, register: int) -> str:
    name = machine.name_of(register)
    return f"`{name}`" if name else "a register"


def _qubit_text(machine: Execution, qubit: int) -> str:
    register = qubit >> at.WIRE_BITS
    text = register_text(machine, register)
    return text if machine.registers.width(register) == 1 else f"wire {qubit & at.WIRE_MASK} of {text}"


def _registers_text(machine: Execution, registers: list[int]) -> str:
    names = [register_text(machine, register) for register in registers[:_NAMES_SHOWN]]
    return listed(names + ["others"] * (len(registers) > _NAMES_SHOWN))


def _noting(error: Error, note: str) -> Error:
    diagnostic = error.diagnostics[0]
    return type(error)(diagnostic._replace(notes=(*diagnostic.notes, note)))


def _place(machine: Execution, address: int) -> str:
    span = machine.bytecode.span(address) if address >= 0 else None
    return f" at {span}" if span else ""


def _functor_text(machine: Execution, wanted: str | None = None) -> str:
    """The innermost running functor, or the innermost of that name."""
    heap, functor = machine.memory.words(at.HEAP), machine.counters[at.FUNCTOR] - at.OBJECT
    while wanted not in (None, FUNCTORS[heap[functor + objects.WHICH]]):
        functor = heap[functor + objects.OUTER] - at.OBJECT
    name = FUNCTORS[heap[functor + objects.WHICH]]
    which = "the first command of the `within`" if name == "within" else f"the `{name}`"
    return which + _place(machine, heap[functor + objects.ADDRESS])


def join(machine: Execution) -> None:
    registers, hosts = machine.registers, machine.counters[at.DETAIL : at.MORE_DETAIL + 1].tolist()
    try:
        registers.join(*hosts)
    except LimitError as error:
        members = sorted(member for host in hosts for member in registers.members(host))
        raise _noting(error, f"a gate here joins {_registers_text(machine, members)} into one state") from None


def _forget_some(machine: Execution, host: int, dead: list[int]) -> bool:
    """Measures a few of the dead qubits that are not known yet, if there are any."""
    registers = machine.registers
    if qubits := registers.unknown(host, dead)[:_DISCARDED_AT_A_TIME]:
        outcomes, probabilities = registers.to_read(host).marginal(qubits)
        registers.decide(host, qubits, int(outcomes[machine.choose(probabilities.tolist(), is_seen=False)]))
    return bool(qubits)


def forget_dead(machine: Execution, host: int) -> None:
    dead = machine.registers.dead_qubits(host)
    while _forget_some(machine, host, dead):
        pass


def is_wide_reset(machine: Execution) -> bool:
    counters = machine.counters
    return counters[at.SELECTED_COUNT] > _WIDE_RESET and machine.bytecode.code[counters[at.PC] + 1, 0] == op.FLIP


def reset_some(machine: Execution) -> None:
    """The loop asks again for the rest. A few are put back to 0 at a time, so that their branches can merge."""
    registers, host, selected = machine.registers, machine.counters[at.SELECTED_REGISTER], machine.selected_qubits()
    qubits = registers.unknown(host, sorted(selected))[:_DISCARDED_AT_A_TIME]
    _forget_some(machine, host, qubits)
    for qubit in qubits:
        if registers.known_value(host, [qubit]):
            flip(machine.memory.views, machine.counters[at.SELECTED_FIRST] + selected.index(qubit))


def discard(machine: Execution) -> None:
    """The loop asks again for the rest. Branches can merge only once the qubits in which they differ are gone."""
    registers, host = machine.registers, machine.counters[at.DETAIL]
    dead = registers.dead_qubits(host)
    if not registers.trace_out(host, dead):
        _forget_some(machine, host, dead)
    registers.drop(host, sorted(set(dead).difference(registers.unknown(host, dead))))


def draw_channels(machine: Execution) -> None:
    """A shot that goes on alone draws those that it shared undrawn."""
    registers = machine.registers
    for host in [host for host, share in registers.shares.items() if share.held.state.has_undrawn]:
        with registers.changing(host, ()) as state:
            state.unravel(Cone(state.qubits, False), draw(machine.memory.views))
        move_on(machine.memory.views)


def new_scratch(machine: Execution) -> None:
    machine.registers.add(machine.counters[at.DETAIL], machine.counters[at.MORE_DETAIL])


def end_scratch(machine: Execution) -> None:
    registers = machine.registers
    scratch = registers.newest
    host, qubits = registers.field(scratch, at.HOST), registers.own_qubits(scratch)
    if not machine.noise:
        _require_clean(machine, host, qubits)
    if host == scratch:
        registers.free_newest()
    elif machine.noise:
        end_register(machine.memory.views)
    else:
        registers.decide(host, qubits, 0)
        end_register(machine.memory.views)
        registers.drop(host, qubits)


def _require_clean(machine: Execution, host: int, qubits: range) -> None:
    machine.registers.to_read(host).require_drawn(Cone(qubits, False))
    try:
        outcomes, probabilities = machine.registers.to_read(host).marginal(qubits, _MOST_FAINT_OUTCOMES)
    except MemoryError:
        raise _dirty(machine, "") from None
    if (dirt := probabilities[outcomes != 0].sum()) > machine.registers.dirty_mass:
        raise _dirty(machine, f"{dirt:.3g}")


def _dirty(machine: Execution, probability: str) -> Error:
    scratch = machine.registers.newest
    name, born = machine.name_of(scratch), machine.registers.field(scratch, at.BORN)
    error = faults.DIRTY_SCRATCH.error(None, register=f" `{name}`" * bool(name), place=_place(machine, born))
    return _noting(error, f"it is in another state with probability {probability}") if probability else error


def dirty_scratch(machine: Execution) -> None:
    raise _dirty(machine, f"{real_of(machine.counters[at.DETAIL]):.3g}")


def qubit_twice(machine: Execution) -> None:
    raise faults.QUBIT_TWICE.error(None, qubit=_qubit_text(machine, machine.counters[at.DETAIL]))


def measured_in_functor(machine: Execution) -> None:
    counters = machine.counters
    qubits = machine.memory.words(at.SELECTED)[: counters[at.SELECTED_COUNT]]
    registers = sorted({qubit >> at.WIRE_BITS for qubit in qubits}) or [counters[at.SELECTED_REGISTER]]
    verb = "reset" if machine.bytecode.code[counters[at.PC] + 1, 0] == op.FLIP else "measure"
    fields = {"verb": verb, "registers": _registers_text(machine, registers), "functor": _functor_text(machine)}
    raise faults.MEASURED_IN_FUNCTOR.error(None, **fields)


def noise_in_functor(machine: Execution) -> None:
    channel = channel_name(machine.heap.circuit(at.OBJECT + machine.counters[at.DETAIL]))
    raise faults.NOISE_IN_FUNCTOR.error(None, channel=channel, functor=_functor_text(machine))


def control_touched(machine: Execution) -> None:
    raise faults.CONTROL_TOUCHED.error(None, qubit=_qubit_text(machine, machine.counters[at.DETAIL]))


def _is_the_librarys(machine: Execution, register: int) -> bool:
    """Code that is inlined from the library has the place of its call, which is no declaration."""
    born = machine.registers.field(register, at.BORN)
    span = machine.bytecode.span(born) if born >= 0 else None
    return span is not None and (span.source.is_shipped or not _DECLARATION.match(span.source.text, span.start))


def foreign_register(machine: Execution) -> None:
    register = register_text(machine, machine.counters[at.DETAIL])
    if _is_the_librarys(machine, machine.counters[at.DETAIL]):
        register = faults.LIBRARY_SCRATCH.format(register=register)
    raise faults.FOREIGN_REGISTER.error(None, register=register, functor=_functor_text(machine, "circuit"))


def not_pauli(machine: Execution) -> None:
    from ..circuits.synthesis.paulis import NotPauli, pauli_letters

    _, _, _, product, *_ = machine.instruction()
    try:
        pauli_letters(machine.heap.circuit(machine.slot(product)))
    except NotPauli as fault:
        raise faults.NOT_PAULI.error(None, found=fault) from None
    raise AssertionError("the machine refused a Pauli product")


def free_register(machine: Execution) -> None:
    if machine.counters[at.FUNCTOR] == at.NOTHING:
        machine.registers.free_newest()
    else:
        end_scratch(machine)
