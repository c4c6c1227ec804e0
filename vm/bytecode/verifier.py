"""What is proved of bytecode at load: that each operand is in range, and that no code runs off the end.

The loop checks the rest, which is every address that it reads from a slot.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..circuits.channels import CHANNELS
from ..circuits.gates import GATES
from ..datatypes import data_type, is_ground
from ..resources.limits import FRAME_SLOTS, INSTRUCTIONS, NAT_BITS
from . import opcodes as op
from .operands import OPERAND_KINDS
from .program import KINDS_OF_OPERANDS, Bytecode
from .qubits import DECLARED_QUBITS, PHYSICAL, Declared

_NAME = re.compile(r"(?![0-9])[\w\x80-\U0010ffff]+")


class Unsound(Exception):
    pass


def _require(holds: object, reason: str) -> None:
    if not holds:
        raise Unsound(reason)


def _within(values: np.ndarray, low: int, high: int) -> bool:
    return bool(np.all((low <= values) & (values < high)))


def verify(bytecode: Bytecode) -> None:
    _verify_code(bytecode)
    _verify_operands(bytecode)
    _verify_tables(bytecode)


def _verify_code(bytecode: Bytecode) -> None:
    code = bytecode.code
    _require(0 < len(code) <= INSTRUCTIONS, "it has no code, or too much")
    _require(_within(code[:, 0], 0, len(op.OPCODES)), "an opcode is unknown")
    _require(code[0, 0] == op.HALT and op.OPCODES[code[-1, 0]].ends, "the code has no proper start or end")
    _require(0 <= bytecode.main < len(code), "`main` is outside the code")
    _require(_within(code[:, op.RESCUE], 0, len(code)), "a rescue address is outside the code")
    _require(0 <= bytecode.caches <= len(code), "there are more kept values than instructions")


def _verify_operands(bytecode: Bytecode) -> None:
    code = bytecode.code
    sizes = {name: len(getattr(bytecode, name)) for name in ("code", "constants", "texts")} | {
        "caches": bytecode.caches
    }
    ranges = [
        (kind.low, sizes[kind.high] if isinstance(kind.high, str) else kind.high) for kind in OPERAND_KINDS.values()
    ]
    # An operand that an opcode does not take is 0.
    lows, highs = np.array([*ranges, (0, 1)]).T
    kinds, operands = KINDS_OF_OPERANDS[code[:, 0]], code[:, 1:5]
    for kind in kinds[(operands < lows[kinds]) | (operands >= highs[kinds])][:1]:
        reasons = [f"an operand ({name}) is out of range" for name in OPERAND_KINDS]
        raise Unsound([*reasons, "an instruction has too many operands"][kind])
    _require(bytecode.frame_words <= FRAME_SLOTS, "a frame is too large")
    gates = code[code[:, 0] == op.GATE]
    angles = np.array([gate.angles for gate in GATES])
    _require(np.array_equal(gates[:, 3], angles[gates[:, 4]]), "a gate has the wrong number of angles")
    channels = code[code[:, 0] == op.CHANNEL]
    counts = np.array([kind.parameters for kind in CHANNELS])
    _require(np.array_equal(channels[:, 3], counts[channels[:, 4]]), "a channel has the wrong number of parameters")
    for _, _, count, text, *_ in code[code[:, 0] == op.PRINT].tolist():
        _require(count == sum(kind != "text" for kind, _ in bytecode.texts[text]), "a line has the wrong values")


def _verify_tables(bytecode: Bytecode) -> None:
    for constant in bytecode.constants:
        if isinstance(constant, float):
            _require(math.isfinite(constant), "a constant is not finite")
        else:
            _require(constant.bit_length() <= NAT_BITS, "a constant is too large")
    kinds = {kind for text in bytecode.texts for kind, _ in text}
    _require(all(map(data_type, kinds - {"text"})), "a line prints an unknown type")
    signature = bytecode.signature
    is_open = signature.parameters and signature.result.startswith("'")
    _require(is_ground(signature.result) or is_open, "its type is unknown")
    _require(all(0 <= width <= NAT_BITS for _, width in signature.bit_registers), "a bit register is too wide")
    _require(signature.result == "Nat" or not signature.bit_registers, "only a Nat has bit registers")
    _verify_qubits(signature.qubits)
    source, start, end = bytecode.places.T
    _require(_within(source, -1, len(bytecode.sources)), "a place names no source")
    lengths = np.array([len(each.text) for each in bytecode.sources] + [0])
    _require(np.all((0 <= start) & (start <= end) & (end <= lengths[source])), "a place is outside its source")
    size = len(bytecode.code)
    for routine in bytecode.routines:
        _require(0 <= routine.start <= routine.end <= size > routine.defined_at >= -1, "a routine is outside the code")
    _require(all(0 <= local.slot < FRAME_SLOTS for local in bytecode.locals), "a name is outside its frame")


def _verify_qubits(registers: Sequence[Declared]) -> None:
    names = [register.name for register in registers]
    are_names = all(_NAME.fullmatch(name) and name.isprintable() for name in names) and len(set(names)) == len(names)
    _require(are_names or names == [PHYSICAL], "its qubits have wrong names")
    for _, size, lone, idle in registers:
        _require(size == 1 if lone else size >= 0, "a register of qubits has a wrong size")
        _require(all(low < high for low, high in pairwise((-1, *idle, size))), "an idle qubit is outside its register")
    _require(sum(register.size for register in registers) <= DECLARED_QUBITS, "it declares too many qubits")
