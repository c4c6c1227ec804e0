"""A final measurement of noisy shots, in one pass: each has its own faults, and its own misreadings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...machine.choices import Decision
from ...machine.core import layout as at
from ...states.bits import WORD_BITS, bits_of
from ...states.keys import gathered, number_of, words_for
from ...states.state import Cone, State
from ...states.trajectories.sites import Faults, hits
from ...states.trajectories.state import NoisyState
from ..tails.final_measurements import TailRunner, Tails, read_off
from ..tails.returned import Returned
from ..tally import Totals, grouped_rows

_GUESSED_OUTCOMES = 32
_BITS_AT_A_TIME = 1 << 22
_BYTES_PER_BIT = 64

# How shots go on that did not end. One that has a seed has drawn its misreadings from that, and so goes alone.
Sequel = tuple[Decision, int | None]


class NoisyTails:
    """The machine is at the measurement from which `runner` runs tails."""

    def __init__(self, runner: TailRunner, returned: Returned | None, random: np.random.Generator) -> None:
        machine, self._basis, self._random = runner.machine, runner.basis, random
        self._misreadings = machine.misreadings(runner.basis.register)
        self._is_misread = bool(self._misreadings.any())
        self._runner = runner._replace(readout=at.SEEDED if self._is_misread else at.CHOSEN)
        self._returned = returned
        self._mask = runner.measured

    def are_final(self) -> bool:
        """Whether most runs only measure the register from here on. This moves the machine.

        Outcomes are guessed, since true ones cost as much as shots, and any choice of bits to sample is unbiased.
        """
        if self._returned:
            return True
        shape = _GUESSED_OUTCOMES, words_for(len(self._basis.qubits))
        guesses = np.random.default_rng(0).integers(at.SMALL, size=shape)

        def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
            return guesses & self._basis.key(mask), np.ones(len(guesses), np.int64)

        self._mask, _ = self._runner.probe(spread)
        return bool(np.mean(self._runner.within(self._mask, spread).results == at.NOTHING) < 0.5)

    def sample(self, state: State, shots: int, totals: Totals) -> Counter[Sequel]:
        sequels: Counter[Sequel] = Counter()
        for faults, outcomes in self._outcomes(state, shots):
            rows = self._rows(outcomes)
            tails = self._tails(rows)
            if not (is_open := tails.results == at.NOTHING).all():
                totals.add_words(self._runner.machine, tails.results[~is_open], tails.weights[~is_open])
            if is_open.any():
                sequels.update(self._sequels(tails, rows, faults))
        return sequels

    def _outcomes(self, state: State, shots: int) -> Iterator[tuple[Faults | None, np.ndarray]]:
        machine, qubits = self._runner.machine, self._basis.qubits_of(self._mask)
        memory = machine.options.max_memory or _BITS_AT_A_TIME * _BYTES_PER_BIT
        step = min(_BITS_AT_A_TIME, memory // _BYTES_PER_BIT) // len(self._basis.qubits) + 1
        if isinstance(state, NoisyState) and state.is_undrawn(Cone(qubits, True)):
            yield from state.trajectories(qubits, shots, self._random, step)
            return
        for start in range(0, shots, step):
            machine.poll()
            yield None, state.sample(qubits, min(step, shots - start), self._random)

    def _rows(self, outcomes: np.ndarray) -> np.ndarray:
        """For each shot a basis index: as it is read if it is only returned, and otherwise with any seed after it."""
        if self._is_misread and self._returned:
            chances = self._misreadings[np.array(self._basis.qubits_of(self._mask)) & at.WIRE_MASK]
            zeros, ones = (self._flips(len(outcomes), chances[:, bit]) for bit in (0, 1))
            outcomes = outcomes ^ (zeros & ~outcomes | ones & outcomes)
        indices = self._basis.placed(self._mask, outcomes)
        if self._is_misread and not self._returned:
            return np.column_stack([indices, self._random.integers(1 << 63, size=len(indices))])
        return indices

    def _flips(self, shots: int, chances: np.ndarray) -> np.ndarray:
        places, rows = hits(chances, shots, self._random)
        words, bits = np.divmod(len(chances) - 1 - places, WORD_BITS)
        flips = np.zeros((shots, words_for(len(chances))), np.int64)
        np.bitwise_or.at(flips, (rows, words), 1 << bits)
        return flips

    def _tails(self, rows: np.ndarray) -> Tails:
        counts, firsts = grouped_rows(rows)
        if self._returned:
            return read_off(self._returned, self._basis, self._mask, lambda _: (rows[firsts], counts))
        return self._runner.within(self._mask, lambda _: (rows[firsts], counts))

    def _sequels(self, tails: Tails, rows: np.ndarray, faults: Faults | None) -> Iterator[Sequel]:
        """A shot keeps its faults with its outcome, which tells of them."""
        basis, decisions, is_open = self._basis, {}, tails.results == at.NOTHING
        for row, observed in zip(tails.indices[is_open], tails.observed[is_open], strict=True):
            seen = number_of(observed) | self._runner.measured
            (outcome,) = gathered(row[None, : len(observed)], bits_of(seen)).tolist()
            decisions[row.tobytes()] = Decision(outcome, basis.register, basis.qubits_of(seen))
        cone, patterns = Cone(basis.qubits_of(self._mask), True), faults.patterns() if faults else {}
        for shot, row in enumerate(rows):
            if decision := decisions.get(row.tobytes()):
                unravelling = (cone, patterns.get(shot, ())) if faults else None
                yield decision._replace(unravelling=unravelling), int(row[-1]) if self._is_misread else None
