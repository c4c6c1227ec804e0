"""A paused machine as lines of text."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from ...cli.tracing import source_line
from ...vm.bytecode.disassembler import instruction_text
from ...vm.bytecode.qubits import PHYSICAL, Declared, held_qubits
from ...vm.datatypes import content_type
from ...vm.diagnostics.wording import counted, visible
from ...vm.inspection.bindings import Binding, bindings, describe, routine_at
from ...vm.machine.core import layout as at
from ...vm.machine.dumps import dump_lines
from ...vm.machine.machine import Machine
from .lines import Line

_SHOWN_FRAMES = 20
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


def amplitudes(machine: Machine, registers: Collection[int]) -> Iterator[str]:
    """Of each cluster that has any of these registers."""
    held = machine.registers
    names = {register: machine.name_of(register) or "a register" for register in held}
    for register in registers:
        if held.field(register, at.HOST) == at.NOTHING:
            yield visible(f"{names[register]} has no amplitudes while its gates are being recorded")
    for host in dict.fromkeys(held.field(register, at.HOST) for register in registers):
        if host != at.NOTHING:
            members = held.members(host)
            view = [(member << at.WIRE_BITS) + wire for member in members for wire in range(held.width(member))]
            yield visible(f"{' ++ '.join(names[member] for member in members)}, {counted(len(view), 'qubit')}:")
            yield from _order_of_qubits(machine.bytecode.signature.qubits, len(view))
            yield from map(visible, dump_lines(machine, view, host))


def _order_of_qubits(declared: Sequence[Declared], width: int) -> Iterator[str]:
    """Of an OpenQASM file, unless they are just one whole register."""
    labels = [qubit.label for qubit in held_qubits(declared)]
    if len(labels) == width and (len(declared) > 1 or any(each.idle or each.name == PHYSICAL for each in declared)):
        yield visible(f"from the left: {' '.join(labels)}")


def listing(here: Line, marked: Collection[Line]) -> Iterator[str]:
    last = min(here.number + _CONTEXT, len(here.source.line_starts))
    for number in range(max(here.number - _CONTEXT, 1), last + 1):
        marks = "*" * (Line(here.source, number) in marked) + "->" * (number == here.number)
        yield f"{marks:>3} {number:>4}  {visible(here.source.line(number))}".rstrip()


def code(machine: Machine, context: int = _CONTEXT) -> Iterator[str]:
    here = machine.counters[at.PC]
    for address in range(max(here - context, 0), min(here + context + 1, len(machine.bytecode.code))):
        yield f"{'->' * (address == here):>3} {f'@{address}':>6}  {instruction_text(machine.bytecode, address)}"
