"""Measurements whose outcome is only handed back as the result, so that no run has to go on from them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bytecode import opcodes as op
from ...machine.core import layout as at
from ...machine.machine import Machine
from ...machine.storage.heap import Damaged

_PLAIN_STEPS = 32
_MOST_BITS = 1 << 17
_BITWISE = {each.number: each.name for each in op.OPCODES if each.name in ("SHL", "BAND", "BOR", "BXOR")}


class Returned(NamedTuple):
    """The result is `outcome << shift ^ flips`. The outcome is that of `qubits`, the most significant first."""

    qubits: list[int]
    shift: int
    flips: int

    @property
    def may_be_big(self) -> bool:
        return max(len(self.qubits) + self.shift, self.flips.bit_length()) > at.SMALL_BITS

    def values(self, outcomes: np.ndarray) -> np.ndarray:
        """If any might be big, all are Python's own integers."""
        if self.may_be_big:
            outcomes = outcomes.astype(object, copy=False)
        outcomes = outcomes << self.shift if self.shift else outcomes
        return outcomes ^ self.flips if self.flips else outcomes


# A Nat as its flips, and the shift of the outcome in it if it has that.
_Nat = tuple[int, int | None]


def returned(machine: Machine, *, before_readout: bool = False) -> Returned | None:
    """Looks ahead from a measurement, along the few instructions that put its outcome among other bits.

    Only a caller that applies readout errors to the outcome itself may ask for it `before_readout`.
    """
    if machine.noise and not (machine.is_at_a_reading and (before_readout or not _may_be_misread(machine))):
        return None
    counters, code, stack = machine.counters, machine.bytecode.code, machine.memory.words(at.STACK)
    address, frame, count = counters[at.PC], counters[at.FP], counters[at.SELECTED_COUNT]
    most = machine.options.max_steps
    is_part = counters[at.SELECTED_FIRST] or counters[at.SELECTED_LATER]
    is_nat = machine.bytecode.signature.result == "Nat"
    if is_part or not is_nat or (most is not None and counters[at.STEPS] + _PLAIN_STEPS >= most):
        return None
    written: dict[int, _Nat | None] = {frame + machine.instruction()[1]: (0, 0)}

    def read(slot: int) -> _Nat | None:
        return written[frame + slot] if frame + slot in written else _constant(machine, stack[frame + slot])

    address += 1
    for _ in range(_PLAIN_STEPS - 1):
        opcode, a, b, c = code[address, :4].tolist()
        address += 1
        if opcode == op.MOVE:
            written[frame + a] = read(b)
        elif opcode == op.RETURN:
            if frame in written:
                break
            written[frame] = read(a)
            frame, address = frame - (stack[frame] >> at.LINK_SHIFT), stack[frame] & at.LINK_ADDRESS
            if not (0 <= frame <= counters[at.FP] and address < len(code)):
                break
        elif opcode == op.HALT and (result := read(a)) and result[1] is not None:
            return Returned(machine.selected_qubits(), result[1], result[0])
        elif opcode == op.JUMP:
            address = a
        elif opcode in (op.NUMBER, op.CONSTANT):
            written[frame + a] = _constant(machine, b if opcode == op.NUMBER else machine.memory.words(at.CONSTANTS)[b])
        elif opcode in (op.JUMP_LT, op.JUMP_GE):
            left, right = read(a), read(b)
            if not (left and right and left[1] is None and right[1] is None):
                break
            address = c if (left[0] < right[0]) == (opcode == op.JUMP_LT) else address
        elif opcode in _BITWISE or opcode == op.BAND_N:
            left, right = read(b), (c, None) if opcode == op.BAND_N else read(c)
            if not (left and right and (value := _combined(_BITWISE.get(opcode, "BAND"), left, right, count))):
                break
            written[frame + a] = value
        elif opcode not in (op.FREE_REGISTER, op.FREE_ARRAY):
            break
    return None


def _may_be_misread(machine: Machine) -> bool:
    places = np.array(machine.selected_qubits(), np.int64) & at.WIRE_MASK
    return bool(machine.misreadings(machine.counters[at.SELECTED_REGISTER])[places].any())


def _constant(machine: Machine, word: int) -> _Nat | None:
    try:
        return machine.heap.nat(word), None
    except Damaged:  # it is of another type
        return None


def _combined(operation: str, left: _Nat, right: _Nat, count: int) -> _Nat | None:
    """None unless the outcome's `count` bits all stay, side by side."""
    if right[1] is not None and operation != "SHL":
        left, right = right, left
    (flips, shift), (other, other_shift) = left, right
    if other_shift is not None:
        return None
    field = 0 if shift is None else (1 << count) - 1 << shift
    if operation == "SHL":
        is_short = (flips | field).bit_length() + other <= _MOST_BITS
        return (flips << other, None if shift is None else shift + other) if is_short else None
    if operation == "BAND":
        return None if field & ~other else (flips & other, shift)
    if operation == "BOR":
        return None if field & other else (flips | other, shift)
    return flips ^ other, shift
