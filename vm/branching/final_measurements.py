"""Final measurements.

A tail is the rest of a run in which a register is only measured. There a basis index can stand in for its state.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..bytecode import opcodes as op
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..machine.storage.snapshot import Snapshot
from ..states.bits import WORD_BITS, bits_of, gather, outcome_type, scatter
from ..states.state import Qubits, State
from .batches import Batch

# A longer tail becomes a branch of its own, which takes turns with the others.
_TAIL_STEPS = 1 << 16
_PLAIN_STEPS = 32
_LOOKUP_BITS = 12
BYTES_PER_ROW = 56
_PLAIN_SECONDS_PER_ROW = 1e-4
_ALWAYS_SERVED = (at.OUT_OF_FUEL, at.NEEDS_STACK, at.NEEDS_HEAP, at.NEEDS_WALK, at.NEEDS_ROOM)

# For a mask: a basis index for each setting of its bits that has weight, and that weight.
Spread = Callable[[int], tuple[np.ndarray, np.ndarray]]


class Basis(NamedTuple):
    """The basis indices of a register, whose first qubit is the most significant bit. A mask is a set of their bits."""

    register: int
    qubits: range

    def bits(self, qubits: Qubits) -> list[int]:
        return [self.qubits.stop - 1 - qubit for qubit in qubits]

    def mask(self, qubits: Qubits) -> int:
        return sum([1 << bit for bit in self.bits(qubits)])

    def qubits_of(self, mask: int) -> tuple[int, ...]:
        return tuple(self.bits(bits_of(mask)[::-1]))

    def marginal(self, state: State, mask: int, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        return self.indexed(mask, *state.marginal(self.qubits_of(mask), most))

    def indexed(self, mask: int, outcomes: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        indices = scatter(outcomes, bits_of(mask)) if mask & mask + 1 else outcomes
        return indices.astype(outcome_type(len(self.qubits)), copy=False), probabilities

    def as_words(self, indices: np.ndarray) -> np.ndarray:
        """A row for each index, as a batch takes it."""
        if indices.dtype != object:
            return np.ascontiguousarray(indices, np.int64).reshape(-1, 1)
        lows = range(0, len(self.qubits), WORD_BITS)
        return np.stack([gather(indices, range(low, low + WORD_BITS)) for low in lows], axis=1)


def _from_words(rows: np.ndarray) -> np.ndarray:
    if rows.shape[1] == 1:
        return rows[:, 0]
    return np.sum([column.astype(object) << WORD_BITS * place for place, column in enumerate(rows.T)], axis=0)


class Tails(NamedTuple):
    """Each row's result, or NOTHING if it must go on from the state in which its `observed` bits have collapsed."""

    indices: np.ndarray
    weights: np.ndarray
    results: np.ndarray
    observed: np.ndarray


def follow_tails(machine: Machine, saved: Snapshot, basis: Basis, mask: int, spread: Spread, free_bits: int) -> Tails:
    """Runs one tail for each setting of the bits that tails look at, which are found by running them.

    More than `free_bits` are taken on only if every tail looks at them all.
    """
    first = tails = _run(machine, saved, basis, mask, spread)
    known = mask
    while (seen := known | int(np.bitwise_or.reduce(tails.observed))) != known:
        if seen.bit_count() > free_bits and np.any(tails.observed != seen):
            first.results[first.observed != mask] = at.NOTHING
            first.observed[:] = mask
            return first
        known = seen
        tails = _run(machine, saved, basis, known, spread)
    return tails


def _run(machine: Machine, saved: Snapshot, basis: Basis, mask: int, spread: Spread) -> Tails:
    def declines(status: int) -> bool:
        if status in _ALWAYS_SERVED:
            return False
        # Past a bit outside the mask this may be a run that cannot happen, so it may neither warn nor do much.
        if int(_from_words(batch.observed[machine.counters[at.BATCH_NEXT], None])[0]) & ~mask:
            return True
        opcode, _, size, *_ = machine.instruction()
        return opcode == op.NEW_REGISTER and machine.slot(size) > machine.registers.method.resident_qubits

    indices, weights = spread(mask)
    machine.memory.expect(len(indices) * _PLAIN_SECONDS_PER_ROW)
    with machine.budget.room_for(len(indices) * BYTES_PER_ROW, what=f"a table of {len(indices)} outcomes"):
        batch = Batch(machine, saved.words, saved.stack_words, basis.as_words(indices))
    batch.run(sampled=basis.register, last_step=int(saved.words[at.STEPS]) + _TAIL_STEPS, declines=declines)
    machine.heap.pin(batch.results)
    return Tails(indices, weights, batch.results, _from_words(batch.observed))


def returned_qubits(machine: Machine) -> list[int] | None:
    """At a choice whose outcome is only handed back as the result: its qubits, the most significant first."""
    counters, code, stack = machine.counters, machine.bytecode.code, machine.memory.words(at.STACK)
    address, frame = counters[at.PC], counters[at.FP]
    holders = {frame + machine.instruction()[1]}
    most = machine.options.max_steps
    is_small_nat = machine.bytecode.signature.result == "Nat" and counters[at.SELECTED_COUNT] <= at.SMALL_BITS
    is_part = counters[at.SELECTED_FIRST] or counters[at.SELECTED_LATER]
    if is_part or not is_small_nat or (most is not None and counters[at.STEPS] + _PLAIN_STEPS >= most):
        return None
    address += 1
    for _ in range(_PLAIN_STEPS - 1):
        opcode, a, b = code[address, :3].tolist()
        address += 1
        if opcode == op.MOVE:
            (holders.add if frame + b in holders else holders.discard)(frame + a)
        elif opcode == op.JUMP:
            address = a
        elif opcode == op.HALT and frame + a in holders:
            return machine.selected_qubits()
        elif opcode == op.RETURN and frame + a in holders:
            holders = {frame}
            frame, address = frame - (stack[frame] >> at.LINK_SHIFT), stack[frame] & at.LINK_ADDRESS
            if not (0 <= frame <= counters[at.FP] and address < len(code)):
                break
        elif opcode not in (op.FREE_REGISTER, op.FREE_ARRAY):
            break
    return None


def read_off(bits: list[int], mask: int, spread: Spread) -> Tails:
    """The tails of such a choice, with no need to run them."""
    indices, weights = spread(mask)
    is_one_run = bits == list(range(bits[0], bits[0] + len(bits)))
    if is_one_run or len(indices) < 1 << _LOOKUP_BITS or indices.dtype == object:
        results = gather(indices, bits)
    else:
        results = np.zeros_like(indices)
        for low in range(0, mask.bit_length(), _LOOKUP_BITS):
            results |= gather(np.arange(1 << _LOOKUP_BITS) << low, bits)[indices >> low & (1 << _LOOKUP_BITS) - 1]
    return Tails(indices, weights, results, np.broadcast_to(np.array(mask, indices.dtype), len(indices)))
