"""Final measurements.

A tail is the rest of a run in which a register is only measured. There a basis index can stand in for its state.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...bytecode import opcodes as op
from ...machine.core import layout as at
from ...machine.machine import Machine
from ...machine.storage.snapshot import Snapshot, with_bits
from ...machine.storage.tiers import big_number_opcodes
from ...states.bits import bits_of
from ...states.keys import gathered, key_of, keys_of, number_of, scattered, words_for
from ...states.state import Qubits, State
from ..batches import Batch
from ..tally import with_big_nats
from .returned import Returned

# A longer tail becomes a branch of its own, which takes turns with the others.
_TAIL_STEPS = 1 << 16
_PLAIN_SECONDS_PER_ROW = 1e-4
_ALWAYS_SERVED = (at.OUT_OF_FUEL, at.NEEDS_STACK, at.NEEDS_HEAP, at.NEEDS_WALK, at.NEEDS_ROOM, at.NEEDS_ERRORS)

PROBES = 1 << 10
_CAREFUL_ROUNDS, _PROBING_ROUNDS = 4, 8
# What probes take for the bits that are not drawn yet, as a word of a key: zeros, ones, and some of each.
_GUESSES = np.array([0, at.SMALL - 1, 0x1B56C4E9_72A5D38E]).reshape(-1, 1, 1)

# For a mask: a basis index for each setting of its bits that has weight, as keys, and that weight.
Spread = Callable[[int], tuple[np.ndarray, np.ndarray]]


class Basis(NamedTuple):
    """The basis indices of a register, whose first qubit is the most significant bit. A mask is a set of their bits."""

    register: int
    qubits: range

    @property
    def bytes_per_row(self) -> int:
        """Of a table of tails."""
        words = words_for(len(self.qubits))
        return 56 if words == 1 else 100 + 40 * words

    def bits(self, qubits: Qubits) -> list[int]:
        return [self.qubits.stop - 1 - qubit for qubit in qubits]

    def mask(self, qubits: Qubits) -> int:
        if len(qubits) == len(self.qubits):
            return (1 << len(qubits)) - 1
        return sum([1 << bit for bit in self.bits(qubits)])

    def key(self, mask: int) -> np.ndarray:
        return key_of(mask, len(self.qubits))

    def qubits_of(self, mask: int) -> tuple[int, ...]:
        return tuple(self.qubits if mask.bit_count() == len(self.qubits) else self.bits(bits_of(mask)[::-1]))

    def marginal(self, state: State, mask: int, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        return self.indexed(mask, *state.marginal(self.qubits_of(mask), most))

    def indexed(self, mask: int, outcomes: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.placed(mask, keys_of(outcomes, mask.bit_count())), probabilities

    def placed(self, mask: int, outcomes: np.ndarray) -> np.ndarray:
        """The indices that have these keys under the mask."""
        if not mask & mask + 1 and outcomes.shape[1] == words_for(len(self.qubits)):
            return outcomes
        return scattered(outcomes, bits_of(mask), len(self.qubits))


class Tails(NamedTuple):
    """Each row's result, or NOTHING if it must go on from the state in which its `observed` bits have collapsed.

    Results are as `Totals.add_words` takes them, and bits are keys. If all have ended, `observed` may be empty.
    """

    indices: np.ndarray
    weights: np.ndarray
    results: np.ndarray
    observed: np.ndarray


def read_off(returned: Returned, basis: Basis, mask: int, spread: Spread) -> Tails:
    """The tails of a measurement that only gives the result, with no need to run them."""
    indices, weights = spread(mask)
    results = returned.values(gathered(indices, basis.bits(returned.qubits[::-1])))
    return Tails(indices, weights, results, indices[:0])


class TailRunner(NamedTuple):
    """Runs tails from `saved`, which is at a measurement of the bits `measured`."""

    machine: Machine
    saved: Snapshot
    basis: Basis
    measured: int
    readout: int = at.CHOSEN

    def follow(self, spread: Spread, free_bits: int) -> Tails:
        """Runs one tail for each setting of the bits that tails look at, which are found by running them.

        More than `free_bits` are taken on only if every tail looks at them all.
        """
        known = self.measured
        first = tails = self._run(*spread(known), known)
        while (seen := known | _union(tails.observed)) != known:
            if seen.bit_count() > free_bits and np.any(tails.observed != self.basis.key(seen)):
                measured = self.basis.key(self.measured)
                first.results[(first.observed != measured).any(axis=1)] = at.NOTHING
                first.observed[:] = measured
                return first
            known = seen
            tails = self._run(*spread(known), known)
        return tails

    def within(self, mask: int, spread: Spread) -> Tails:
        """Runs one tail for each setting of the mask's bits. It stops before it would look at any other."""
        return self._run(*spread(mask), mask, withholds=True)

    def probe(self, spread: Spread) -> tuple[int, bool]:
        """The bits that most tails look at, and whether every probe looked at them all and ended.

        It asks for no others, which may be very costly. Each probe runs with several guesses at the bits that it
        lacks, and what it looks at under all of them is taken on.
        """
        known, indices = 0, self.basis.key(0).reshape(1, -1)
        whole = (1 << len(self.basis.qubits)) - 1
        if self.measured == whole:
            return whole, True
        for done in range(_PROBING_ROUNDS):
            guessed = (indices | _GUESSES & self.basis.key(whole & ~known)).reshape(-1, indices.shape[1])
            batch = self._batch(guessed, known)
            observed = batch.observed.reshape(len(_GUESSES), *indices.shape)
            sure, possible = known | _union(np.bitwise_and.reduce(observed)), known | _union(observed)
            # Where each outcome decides whether another is measured, care would take a round for each.
            known = self.measured | (sure if done < _CAREFUL_ROUNDS else possible)
            if sure == possible:
                break
            indices, weights = spread(known)
            indices = indices[np.argsort(-weights, kind="stable")[:PROBES]]
        return known, bool((observed == self.basis.key(known)).all() and at.NOTHING not in batch.results)

    def _run(self, indices: np.ndarray, weights: np.ndarray, mask: int, *, withholds: bool = False) -> Tails:
        batch = self._batch(indices, mask, withholds=withholds)
        if (results := with_big_nats(self.machine, batch.results)) is batch.results:
            self.machine.heap.pin(results)
        return Tails(indices, weights, results, batch.observed)

    def _batch(self, indices: np.ndarray, mask: int, *, withholds: bool = False) -> Batch:
        """Only the bits of the mask are true. Rows that need a seed for their misreadings get one if they lack it."""
        machine, saved, basis = self.machine, self.saved, self.basis

        def declines(status: int) -> bool:
            opcode, _, size, *_ = machine.instruction()
            # Compiled code may do these without asking, and what is found must not turn on that.
            if status in _ALWAYS_SERVED or (status == at.SLOW and opcode in big_number_opcodes()):
                return False
            # Past a bit outside the mask this may be a run that cannot happen, so it may neither warn nor do much.
            if number_of(batch.observed[machine.counters[at.BATCH_NEXT]]) & ~mask:
                return True
            return opcode == op.NEW_REGISTER and machine.slot(size) > machine.registers.method.resident_qubits

        words = words_for(len(basis.qubits))
        if self.readout == at.SEEDED and indices.shape[1] == words:
            indices = np.column_stack([indices, np.arange(len(indices))])
        bits = np.zeros(len(basis.qubits), np.int64)
        if withholds:
            bits[::-1][bits_of((1 << len(bits)) - 1 & ~mask)] = at.NOTHING
        machine.memory.expect(len(indices) * _PLAIN_SECONDS_PER_ROW)
        with machine.budget.room_for(len(indices) * basis.bytes_per_row, what=f"a table of {len(indices)} outcomes"):
            image = with_bits(saved, basis.register, bits)
            batch = Batch(machine, image, saved.stack_words, np.ascontiguousarray(indices, np.int64))
        last_step = int(saved.words[at.STEPS]) + _TAIL_STEPS
        batch.run(sampled=basis.register, last_step=last_step, declines=declines, readout=self.readout)
        batch.observed = batch.observed[:, :words]
        return batch


def _union(keys: np.ndarray) -> int:
    return number_of(np.bitwise_or.reduce(keys.reshape(-1, keys.shape[-1])))
