"""A paused machine as lines of text."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import islice

from ...cli.tracing import source_line
from ...vm.bytecode.disassembler import instruction_text
from ...vm.datatypes import content_type
from ...vm.diagnostics.wording import counted, visible
from ...vm.inspection.bindings import Binding, bindings, describe, register_at, routine_at
from ...vm.machine.core import layout as at
from ...vm.machine.machine import Machine
from ...vm.states.kets import MOST_ROWS, ket_lines
from .lines import Line

_SHOWN_FRAMES = 20
_SEARCHED_FRAMES = 1000
_CONTEXT = 5


def variable(machine: Machine, binding: Binding) -> str:
    local = binding.local
    kind = str(content_type(local.type) or "") if local.kind == "variable" else local.type
    content = describe(machine, binding.position, kind)
    return visible(f"{local.name}{f' : {local.type}' if local.type else ''} = {content}")


def variables(machine: Machine, frame: int, address: int) -> list[str]:
    return [variable(machine, binding) for binding in bindings(machine, frame, address)][::-1]


def stack(machine: Machine) -> Iterator[str]:
    for number, (frame, address) in enumerate(islice(machine.frames(), _SHOWN_FRAMES + 1)):
        if number == _SHOWN_FRAMES:
            yield "... and older frames"
            break
        routine, span = routine_at(machine.bytecode, address), machine.bytecode.span(address)
        name = routine.name if routine and routine.name else "(argument)"
        yield visible(f"#{number} {name}, frame {frame}, @{address}") + (f", {source_line(span)}" if span else "")
        for binding in reversed(list(bindings(machine, frame, address))):
            if binding.position >= frame:
                yield f"     s{binding.local.slot}  {variable(machine, binding)}"
    if pending := machine.counters[at.PENDING_TOP]:
        yield f"pending arguments: {pending}"


def registers(machine: Machine) -> dict[int, str]:
    """Each live register, with the name that its `qnew` gave it."""
    names = dict.fromkeys(machine.registers, "a register")
    for frame, address in islice(machine.frames(), _SEARCHED_FRAMES):
        for local, position in bindings(machine, frame, address):
            if (found := register_at(machine, position)) and local.kind == "value":
                names[found[0]] = local.name
    return names


def amplitudes(machine: Machine, register: int, name: str) -> Iterator[str]:
    qubits = machine.registers.width(register)
    yield visible(f"{name}, {counted(qubits, 'qubit')}:")
    yield from ket_lines(machine.registers.to_read(register).largest(MOST_ROWS))


def listing(here: Line, marked: Collection[Line]) -> Iterator[str]:
    last = min(here.number + _CONTEXT, len(here.source.line_starts))
    for number in range(max(here.number - _CONTEXT, 1), last + 1):
        marks = "*" * (Line(here.source, number) in marked) + "->" * (number == here.number)
        yield f"{marks:>3} {number:>4}  {visible(here.source.line(number))}".rstrip()


def code(machine: Machine, context: int = _CONTEXT) -> Iterator[str]:
    here = machine.counters[at.PC]
    for address in range(max(here - context, 0), min(here + context + 1, len(machine.bytecode.code))):
        yield f"{'->' * (address == here):>3} {f'@{address}':>6}  {instruction_text(machine.bytecode, address)}"
