"""Bytecode as text."""

from __future__ import annotations

from collections.abc import Iterator

from ..circuits.channels import CHANNELS
from ..circuits.gates import GATES
from ..diagnostics.wording import brief_text, visible
from . import opcodes as op
from .operands import FUNCTORS, NAMINGS, OPERAND_KINDS, PACKED_BITS, PACKED_WIRES
from .program import Bytecode

_LINE_WIDTH = 100


def _wires(operand: int) -> str:
    if operand >= 0:
        return f"[{operand} bounds]" if operand else "[all]"
    fields = (-operand >> PACKED_BITS * index & (1 << PACKED_BITS) - 1 for index in range(PACKED_WIRES))
    return str([field - 1 for field in fields if field])


def _operand(bytecode: Bytecode, kind: str, operand: int) -> str:
    match kind:
        case "count" | "arguments":
            return f"x{operand}"
        case "constant":
            return brief_text(bytecode.constants[operand])
        case "cache":
            return f"kept{operand}"
        case "text":
            return " ".join(repr(text) if item == "text" else item for item, text in bytecode.texts[operand])
        case "gate":
            return GATES[operand].name
        case "channel":
            return CHANNELS[operand].name
        case "naming":
            return NAMINGS[operand]
        case "functor":
            return FUNCTORS[operand]
        case "label" | "code":
            return f"@{operand}"
        case "scope":
            return ("closed", "here")[operand] if operand < 2 else f"up{operand - 1}"
        case "wires":
            return _wires(operand)
    return f"s{operand}" if OPERAND_KINDS[kind].role == "slot" else str(operand)


def instruction_text(bytecode: Bytecode, address: int) -> str:
    number, *operands, rescue = bytecode.code[address].tolist()
    opcode = op.OPCODES[number]
    shown = ", ".join(_operand(bytecode, *each) for each in zip(opcode.operands, operands, strict=False))
    return f"{opcode.name:<13} {shown}{f'  else @{rescue}' if rescue else ''}".rstrip()


def disassemble(bytecode: Bytecode) -> Iterator[str]:
    yield visible(f"; main : {bytecode.signature}, at @{bytecode.main}")
    headings = {routine.start: routine.name or "(argument)" for routine in bytecode.routines}
    shown = None
    for address in range(len(bytecode.code)):
        if address in headings:
            shown = None
            yield ""
            yield visible(f"{headings[address]}:")
        if span := bytecode.span(address):
            line, _ = span.source.position(span.start)
            if shown != (span.source, line):
                shown = (span.source, line)
                yield visible(f"; {span.source.name}:{line}  {span.source.line(line).strip()[:_LINE_WIDTH]}")
        yield f"{address:>6}  {instruction_text(bytecode, address)}"
