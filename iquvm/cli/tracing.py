"""The machine's transitions as text, for `--trace` and the debugger."""

from __future__ import annotations

from collections.abc import Callable

from ..api.calls import Call
from ..api.results import Result, result_of
from ..vm import runs
from ..vm.bytecode import opcodes as op
from ..vm.bytecode.disassembler import instruction_text
from ..vm.diagnostics.source import Span
from ..vm.diagnostics.wording import visible
from ..vm.inspection.bindings import describe
from ..vm.inspection.stepper import Stepper
from ..vm.machine.core import layout as at
from ..vm.machine.machine import Machine
from ..vm.options import Options

HEADING = f"{'step':>6} {'frame':>6} {'at':>6}  {'instruction':<34}  effect"

_LINE_WIDTH = 100
_CALLS = (op.ENTER, op.TAIL_ENTER, op.CALL, op.TAIL_CALL)


def source_line(span: Span) -> str:
    number, _ = span.source.position(span.start)
    return visible(f"{span.source.name}:{number}  {span.source.line(number).strip()[:_LINE_WIDTH]}")


def show_transition(machine: Machine, step: Callable[[], object], say: Callable[[str], None]) -> None:
    """Says what the instruction at hand is, and what `step` makes it do."""
    counters = machine.counters
    address, frame, (opcode, slot, *_) = counters[at.PC], counters[at.FP], machine.instruction()
    text = (
        f"{counters[at.STEPS] + 1:>6} {frame:>6} {f'@{address}':>6}  {instruction_text(machine.bytecode, address):<34}"
    )
    if opcode in (op.PRINT, op.DUMP):
        say(text.rstrip())
        step()
        return
    try:
        step()
        text += "  " + _effect(machine, opcode, address, frame, slot)
    finally:
        say(text.rstrip())


def _effect(machine: Machine, opcode: int, address: int, frame: int, slot: int) -> str:
    counters, row = machine.counters, op.OPCODES[opcode]
    if opcode == op.RETURN:
        return f"gives {describe(machine, frame)} to @{counters[at.PC]}"
    if opcode in (op.PUSH, op.GRAB):
        return f"{counters[at.PENDING_TOP]} pending"
    if opcode in _CALLS and (counters[at.PC], counters[at.FP]) != (address + 1, frame):
        return f"enters @{counters[at.PC]}" + " in the same frame" * (counters[at.FP] == frame)
    if counters[at.PC] != address + 1 and opcode != op.KEPT:
        return f"jumps to @{counters[at.PC]}"
    if opcode in _CALLS or row.operands[:1] in (("out",), ("inout",)):
        kind = row.primitive.gives if row.primitive else ""
        return f"s{slot} = {describe(machine, frame + slot, kind)}"
    return ""


def traced_run(call: Call, options: Options, host: runs.Host, seed: int, say: Callable[[str], None]) -> Result:
    with runs.started(*call, options, host, seed) as machine:
        stepper, shown = Stepper(machine), None
        say(HEADING)
        while machine.instruction()[0] != op.HALT:
            if (span := call.bytecode.span(machine.counters[at.PC])) and (line := source_line(span)) != shown:
                say(f"; {line}")
                shown = line
            show_transition(machine, stepper.step, say)
        machine.advance()
        run = runs.Run(machine.result(), machine.probability)
    return result_of(run, options, seed, host.ledger)
