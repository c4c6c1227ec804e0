"""The rest of a run in which a register is only measured: there a basis index can stand in for its state."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..bytecode import opcodes as op
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..machine.snapshot import Snapshot
from ..states.bits import gather
from .batches import Batch

# A longer tail becomes a branch of its own, which takes turns with the others.
_TAIL_STEPS = 1 << 16
_PLAIN_STEPS = 32
_LOOKUP_BITS = 12
BYTES_PER_ROW = 56
_PLAIN_SECONDS_PER_ROW = 1e-4
_ALWAYS_SERVED = (at.OUT_OF_FUEL, at.NEEDS_STACK, at.NEEDS_NODES, at.NEEDS_WALK)

# For a mask: a basis index for each setting of its bits that has weight, and that weight.
Spread = Callable[[int], tuple[np.ndarray, np.ndarray]]


class Tails(NamedTuple):
    """Each row's result, or NOTHING if it must go on from the state in which its `observed` bits have collapsed."""

    indices: np.ndarray
    weights: np.ndarray
    results: np.ndarray
    observed: np.ndarray


def follow_tails(machine: Machine, saved: Snapshot, register: int, mask: int, spread: Spread, free_bits: int) -> Tails:
    """Runs one tail for each setting of the bits that tails look at, which are found by running them.

    More than `free_bits` are taken on only if every tail looks at them all.
    """
    image = saved.words.copy()
    registers = at.HISTORY_END + saved.stack_words + image[at.CELLS_TOP]
    image[registers + register + at.OFFSET] = at.NOTHING
    first = tails = _run(machine, image, saved.stack_words, register, mask, spread)
    known = mask
    while (seen := known | int(np.bitwise_or.reduce(tails.observed))) != known:
        if seen.bit_count() > free_bits and np.any(tails.observed != seen):
            first.results[first.observed != mask] = at.NOTHING
            first.observed[:] = mask
            return first
        known = seen
        tails = _run(machine, image, saved.stack_words, register, known, spread)
    return tails


def _run(machine: Machine, image: np.ndarray, stack_words: int, register: int, mask: int, spread: Spread) -> Tails:
    def declines(status: int) -> bool:
        if status in _ALWAYS_SERVED:
            return False
        # Past a bit outside the mask this may be a run that cannot happen, so it may neither warn nor do much.
        if machine.state[at.SEEN_BITS] & ~mask:
            return True
        opcode, _, size, *_ = machine.instruction()
        return opcode == op.NEW_REGISTER and machine.slot(size) > at.SMALL_QUBITS

    indices, weights = spread(mask)
    machine.memory.expect(len(indices) * _PLAIN_SECONDS_PER_ROW)
    with machine.budget.room_for(len(indices) * BYTES_PER_ROW, what=f"a table of {len(indices)} outcomes"):
        batch = Batch(machine, image, stack_words, np.ascontiguousarray(indices, np.int64))
    batch.run(sampled=register, last_step=int(image[at.STEPS]) + _TAIL_STEPS, declines=declines)
    machine.heap.pin(batch.results)
    return Tails(indices, weights, batch.results, batch.observed)


def returned_bits(machine: Machine) -> list[int] | None:
    """At a choice whose outcome is only handed back as the result: the bit of a basis index for each of its bits."""
    state, code, stack = machine.state, machine.bytecode.code, machine.memory.words(at.STACK)
    address, frame = state[at.PC], state[at.FP]
    holders = {frame + machine.instruction()[1]}
    most = machine.options.max_steps
    if machine.bytecode.signature.result != "Nat" or (most is not None and state[at.STEPS] + _PLAIN_STEPS >= most):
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
            return machine.memory.words(at.WIRES)[: state[at.SELECTED_WIRES]].tolist()[::-1]
        elif opcode == op.RETURN and frame + a in holders:
            holders = {frame}
            frame, address = frame - (stack[frame] >> at.LINK_SHIFT), stack[frame] & at.LINK_ADDRESS
            if not (0 <= frame <= state[at.FP] and address < len(code)):
                break
        elif opcode not in (op.FREE_REGISTER, op.FREE_ARRAY):
            break
    return None


def read_off(bits: list[int], mask: int, spread: Spread) -> Tails:
    """The tails of such a choice, with no need to run them."""
    indices, weights = spread(mask)
    if len(indices) < 1 << _LOOKUP_BITS or bits == list(range(bits[0], bits[0] + len(bits))):
        results = gather(indices, bits)
    else:
        results = np.zeros_like(indices)
        for low in range(0, mask.bit_length(), _LOOKUP_BITS):
            results |= gather(np.arange(1 << _LOOKUP_BITS) << low, bits)[indices >> low & (1 << _LOOKUP_BITS) - 1]
    return Tails(indices, weights, results, np.broadcast_to(mask, len(indices)))
