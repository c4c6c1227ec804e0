"""Shots of a noisy run. Channels wait undrawn in a state that is not resident, until something reads it.

A final measurement makes all the shots' trajectories in one pass. Any other read first deals the shots among their
patterns of faults, so that those with the same faults, or none, stay together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..machine.choices import Decision
from ..machine.core import layout as at
from ..machine.machine import Machine
from ..states.bits import bits_of
from ..states.keys import gathered, number_of, words_for
from ..states.state import Cone
from ..states.trajectories.sites import Faults, Pattern
from ..states.trajectories.state import NoisyState
from .explorer import Explorer
from .foresight import sure_outcome
from .graph import Branch, Fork
from .independent_shots import run_jobs
from .shots import Runner, Shots
from .tails.final_measurements import Basis, TailRunner, Tails, read_off
from .tally import grouped_rows

_GUESSED_OUTCOMES = 32


class _Crowded(Exception):
    """So much waits behind undrawn channels that it must be run."""


class NoisyShots(Shots):
    def __init__(self, machine: Machine, shots: int, seed: int, runner: Runner = run_jobs) -> None:
        super().__init__(machine, shots, seed, runner)
        self._crowded: set[Branch] = set()

    def begin(self, root: Branch) -> None:
        Explorer.begin(self, root)

    def advance(self, branch: Branch, most_steps: int) -> int:
        """Where the queue fills up is not the same in a replay, so that can be no fork."""
        machine = self.machine

        def is_crowded(status: int) -> bool:
            if status != at.NEEDS_QUEUE or branch.seed is not None:
                return False
            states = [share.held.state for share in machine.registers.shares.values()]
            return any(isinstance(state, NoisyState) and state.is_crowded for state in states)

        status = machine.advance(most_steps, asking=branch.seed is None, foresee=sure_outcome, declines=is_crowded)
        if status == at.NEEDS_QUEUE:
            raise _Crowded
        return status

    def follow(self, branch: Branch) -> None:
        try:
            super().follow(branch)
        except _Crowded:
            self._crowded.add(branch)
            super().follow(branch)

    def parts_ways(self, branch: Branch) -> bool:
        if branch in self._crowded:
            return True
        fork = branch.fork
        if fork is None or branch.paused or branch.seed is not None:
            return False
        return super().parts_ways(branch) if fork.is_resident else branch.weight == 1

    def divide(self, fork: Fork, weight: int) -> None:
        if fork.shares is not None or fork.is_resident:
            return super().divide(fork, weight)
        self.graph.go_to(fork)
        cone = fork.choice.cone or Cone(fork.choice.qubits, True)
        state = self.machine.registers.to_read(cone.qubits[0] >> at.WIRE_BITS)
        if not (isinstance(state, NoisyState) and state.has_undrawn):
            return super().divide(fork, weight)
        if not fork.choice.cone and (mask := self._final_bits(fork)):
            self._sample_trajectories(fork, state, mask, weight)
        elif state.is_undrawn(cone):
            self._deal(fork, state, cone, weight)
        else:
            super().divide(fork, weight)

    def _deal(self, fork: Fork, state: NoisyState, cone: Cone, shots: int) -> None:
        counts: Counter[Pattern] = Counter()
        for faults in state.deal(cone, shots, self._random):
            counts.update(faults.patterns().values())
        counts[()] = shots - counts.total()
        self._branch_off(fork, {Decision(0, None, (), (cone, pattern)): count for pattern, count in (+counts).items()})
        self.graph.release(fork)

    def _branch_off(self, fork: Fork, counts: Mapping[Decision, int]) -> None:
        for branch, count in zip(self.graph.add_branches(fork, list(counts)), counts.values(), strict=True):
            self.give(branch, count)

    def _final_bits(self, fork: Fork) -> int:
        """Those that the rest of the run measures, if most often it does nothing else to them. Otherwise 0.

        Outcomes are guessed for this, since true ones are as costly as shots, and any choice of bits is unbiased.
        """
        basis = self.basis(fork)
        if fork.returned:
            return basis.mask(fork.choice.qubits)
        if fork.address in self.midway:
            return 0
        shape = _GUESSED_OUTCOMES, words_for(len(basis.qubits))
        guesses = np.random.default_rng(0).integers(at.SMALL, size=shape)

        def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
            return guesses & basis.key(mask), np.ones(len(guesses), np.int64)

        runner = self.runner(fork, basis)
        mask, _ = runner.probe(spread)
        is_final = 2 * np.count_nonzero(runner.within(mask, spread).results == at.NOTHING) < len(guesses)
        if not is_final:
            self.midway.add(fork.address)
        self.graph.go_to(fork)
        return mask * bool(is_final)

    def _sample_trajectories(self, fork: Fork, state: NoisyState, mask: int, shots: int) -> None:
        basis = self.basis(fork)
        runner = None if fork.returned else self.runner(fork, basis)
        for faults, outcomes in state.trajectories(basis.qubits_of(mask), shots, self._random):
            self._end_tails(fork, basis, runner, mask, faults, basis.placed(mask, outcomes))
        self.graph.release(fork)

    def _end_tails(
        self, fork: Fork, basis: Basis, runner: TailRunner | None, mask: int, faults: Faults, indices: np.ndarray
    ) -> None:
        counts, firsts = grouped_rows(indices)
        rows = indices[firsts], counts
        if fork.returned:
            tails = read_off(fork.returned, basis, mask, lambda _: rows)
        else:
            assert runner
            tails = runner.within(mask, lambda _: rows)
        is_open = tails.results == at.NOTHING
        if not is_open.all():
            self.totals.add_words(self.machine, tails.results[~is_open], tails.weights[~is_open])
        if is_open.any():
            self._branch_off(fork, _going_on(fork, basis, mask, tails, faults, indices))


def _going_on(
    fork: Fork, basis: Basis, mask: int, tails: Tails, faults: Faults, indices: np.ndarray
) -> Counter[Decision]:
    """A shot whose tail did not end keeps its faults with its outcome, which tells of them."""
    decisions, is_open = {}, tails.results == at.NOTHING
    for index, observed in zip(tails.indices[is_open], tails.observed[is_open], strict=True):
        seen = number_of(observed) | basis.mask(fork.choice.qubits)
        outcome = gathered(index[None], bits_of(seen)).tolist()[0]
        decisions[index.tobytes()] = Decision(outcome, basis.register, basis.qubits_of(seen))
    cone, patterns = Cone(basis.qubits_of(mask), True), faults.patterns()
    found = ((decisions.get(index.tobytes()), shot) for shot, index in enumerate(indices))
    return Counter(each._replace(unravelling=(cone, patterns.get(shot, ()))) for each, shot in found if each)
