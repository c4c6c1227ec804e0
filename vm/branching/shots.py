"""Many independent runs, which share their work for as long as they see the same outcomes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..bytecode import opcodes as op
from ..diagnostics.errors import LimitError
from ..machine.choices import Decision
from ..machine.core import layout as at
from ..machine.machine import UNLIMITED, Machine
from ..machine.storage.copy_on_write import whole_bytes
from ..states.keys import gathered, numbers_of, words_for
from ..states.state import State
from .explorer import FIRST_SLICE, Explorer, at_address
from .foresight import sure_outcome
from .graph import Branch, Fork
from .independent_shots import Job, Leftover, fits_a_job, run_jobs
from .shot_queue import ShotQueue
from .tails.final_measurements import PROBES, Basis, Spread, Tails
from .tails.returned import Returned, returned
from .tally import Totals, grouped_rows

Runner = Callable[[Machine, list[Job], Totals], Leftover]

_MERGED_BYTES = 1 << 20
_NARROW_BITS, _SHORT_OUTCOME = 4, 16
_SAMPLES_AT_ONCE, _SAMPLES_AT_A_TIME = 1 << 12, 1 << 22
_WIDE_WORDS_AT_A_TIME = 1 << 17
_FEW_OUTCOMES, _TOO_MANY_TO_DRAW = 1 << 16, 1 << 28

# Following a branch in Python costs about as much as this many steps of the compiled loop.
_STEPS_PER_BRANCH = 8000
_STEPS_PER_MEASUREMENT = 50
# Programs with fewer branches than this never need the compiled loop.
_FEW_BRANCHES = 500
_MANY_BRANCHES = 20_000
_BRANCHES_PER_MEETING = 16

# The draws turn on a probability's last bits, which differ between NumPy and the kernels, so those are dropped.
_DROPPED_BITS = {"double": 12, "single": 34}


class Shots(Explorer):
    """Weight is a count of shots. Every draw comes from one stream, in an order that threads do not change."""

    follows_every_outcome = False

    def __init__(self, machine: Machine, shots: int, seed: int, runner: Runner = run_jobs) -> None:
        super().__init__(machine, shots, key_with_steps=machine.options.max_steps is not None)
        self._first_seed = seed
        self._queue = ShotQueue(self._run_jobs, machine.budget)
        self._runner = runner

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self._first_seed)

    def begin(self, root: Branch) -> None:
        """Most short programs make one choice, and give its outcome. That needs no graph."""
        machine = self.machine
        if self.whole <= _SAMPLES_AT_ONCE:
            status = machine.advance(asking=True, foresee=sure_outcome)
            if status == at.HALTED:
                self.totals.add(machine.result(), self.whole)
                return
            if status == at.AT_CHOICE and machine.instruction()[0] in op.MEASUREMENTS and (result := returned(machine)):
                try:
                    self._give_outcomes(result, self.whole)
                except LimitError as error:
                    raise at_address(machine, error, machine.counters[at.PC]) from None
                return
            root.paused = machine.snapshot()
        super().begin(root)

    def _give_outcomes(self, result: Returned, shots: int) -> None:
        machine, rising = self.machine, sorted(result.qubits)
        if len(rising) <= _NARROW_BITS and (weights := machine.choice().weights) is not None:
            keys = np.repeat(weights[0], multinomial(self._random, np.array(weights[1]), shots, "double"))[:, None]
        else:
            keys = machine.registers.to_read(machine.counters[at.SELECTED_REGISTER]).sample(rising, shots, self._random)
        counts = None
        # Values are counted as they are added, but big ones are costly to make.
        if result.may_be_big or len(rising) > _SHORT_OUTCOME:
            counts, firsts = grouped_rows(keys)
            keys = keys[firsts]
        if rising == result.qubits:
            outcomes = numbers_of(keys)
        else:
            outcomes = gathered(keys, len(rising) - 1 - np.searchsorted(rising, result.qubits[::-1]))
        self.totals.add_words(machine, result.values(outcomes), counts)

    def merges(self) -> bool:
        return whole_bytes(self.machine.registers.shares) <= _MERGED_BYTES

    def divide(self, fork: Fork, weight: int) -> None:
        if fork.shares is None:
            is_narrow = fork.address in self.midway and len(fork.choice.qubits) <= _NARROW_BITS
            if not is_narrow and (weight <= _SAMPLES_AT_A_TIME or not self._has_fewer_outcomes(fork, weight)):
                self._sample(fork, weight)
                return
            self.tabulate(fork)
        probabilities = np.array(fork.shares) if fork.ends is None else np.append(fork.shares or [], fork.ends[1])
        # Weights that are given may come from the kernels too, as those of a discard do.
        precision = self.machine.options.precision if fork.choice.weights is None else "double"
        counts = multinomial(self._random, probabilities, weight, precision)
        if fork.ends is not None and (ended := counts[len(fork.branches) :]).any():
            self.totals.add_words(self.machine, fork.ends[0][ended > 0], ended[ended > 0])
        taken = counts[: len(fork.branches)].tolist()
        if not fork.is_merged:
            self.graph.release(fork, *[branch for branch, count in zip(fork.branches, taken, strict=True) if not count])
        for branch, count in zip(fork.branches, taken, strict=True):
            if count:
                self.give(branch, count)

    def _has_fewer_outcomes(self, fork: Fork, shots: int) -> bool:
        if shots > 1 << fork.width:
            return True
        self.graph.go_to(fork)
        state = self.machine.registers.to_read(self.basis(fork).register)
        if state.pays_by_qubit and (fork.returned or shots > _TOO_MANY_TO_DRAW):
            with suppress(MemoryError):
                return len(state.marginal(fork.choice.qubits, _FEW_OUTCOMES)[0]) <= _FEW_OUTCOMES
        return False

    def _sample(self, fork: Fork, shots: int) -> None:
        """Draws basis indices in one pass. Bits that a shot does not go on to measure are forgotten."""
        made: dict[Decision, Branch] = {}
        words = words_for(fork.width)
        step = min(_SAMPLES_AT_A_TIME, _WIDE_WORDS_AT_A_TIME // words + 1) if words > 1 else _SAMPLES_AT_A_TIME
        for start in range(0, shots, step):
            self.report()
            self.graph.go_to(fork)
            basis = self.basis(fork)
            ends, counts = self.sort_out(fork, basis, self._sampled_tails(fork, basis, min(step, shots - start)))
            if len(ends[0]):
                self.totals.add_words(self.machine, *ends)
            if new := [decision for decision in counts if decision not in made]:
                made.update(zip(new, self.graph.add_branches(fork, new), strict=True))
            for decision, count in counts.items():
                self.give(made[decision], count)
        self.graph.release(fork)

    def _sampled_tails(self, fork: Fork, basis: Basis, shots: int) -> Tails:
        state = self.machine.registers.to_read(basis.register)
        if fork.returned:
            return self.tails(fork, basis, self._drawing(basis, state, shots), fork.width)
        if state.pays_by_qubit:
            # The draws that count have no say in which bits are drawn, or else they would be biased.
            runner = self.runner(fork, basis)
            is_midway = fork.address in self.midway
            mask = runner.measured if is_midway else runner.probe(self._drawing(basis, state, min(shots, PROBES)))[0]
            return runner.within(mask, self._drawing(basis, state, shots))
        indices = state.sample(basis.qubits, shots, self._random)

        def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
            counts, firsts = grouped_rows(indices & basis.key(mask))
            return indices[firsts], counts

        return self.tails(fork, basis, spread, fork.width)

    def _drawing(self, basis: Basis, state: State, shots: int) -> Spread:
        """Each call makes new draws, of the mask's bits alone."""

        def spread(mask: int) -> tuple[np.ndarray, np.ndarray]:
            outcomes = state.sample(basis.qubits_of(mask), shots, self._random)
            counts, firsts = grouped_rows(outcomes)
            return basis.placed(mask, outcomes[firsts]), counts

        return spread

    def follow(self, branch: Branch) -> None:
        if not self.parts_ways(branch):
            super().follow(branch)
            return
        fork, shots, branch.weight, branch.is_queued = branch.fork, branch.weight, 0, False
        if fork and fork.saved is None:
            self.graph.go_to(fork)
        # More weight may reach a merged fork, and take this branch again.
        if fork and not fork.is_merged:
            fork.unstarted.discard(branch)
        if fork and fork.saved is not None and fits_a_job(fork.saved, self.machine.budget):
            self._queue.add(Job(fork.saved, branch.decision, self._seed(), range(shots), FIRST_SLICE))
            self.graph.release(fork)
        else:
            for _ in range(shots):
                alone = Branch(fork, branch.decision, self._seed())
                alone.weight, alone.is_queued = 1, True
                super().follow(alone)
            if fork:
                self.graph.release(fork)

    def parts_ways(self, branch: Branch) -> bool:
        """Whether the branch's shots are better run one by one, to their ends, than shared any further."""
        fork = branch.fork
        if fork is None or branch.paused or branch.seed is not None or self.followed < _FEW_BRANCHES:
            return False
        if not fork.is_resident:
            may_meet = fork.is_merged and self.met * _BRANCHES_PER_MEETING > self.followed
            return branch.weight == 1 and (not may_meet or self.followed > _MANY_BRANCHES)
        if len(self.agenda) > _MANY_BRANCHES and fork.steps < _STEPS_PER_BRANCH:
            return True
        return branch.weight == 1 or branch.weight * (fork.steps + _STEPS_PER_MEASUREMENT) < _STEPS_PER_BRANCH

    def _seed(self) -> int:
        return self._random.bit_generator.random_raw() >> 1

    def _run_jobs(self, jobs: list[Job]) -> list[Job]:
        stopped, unfinished = self._runner(self.machine, jobs, self.totals)
        self.stopped_by = self.stopped_by or stopped
        return unfinished

    def has_work(self) -> bool:
        return bool(self._queue.aside) or super().has_work()

    def end_round(self) -> None:
        self._queue.run_new()
        self._queue.retry(self.slice if super().has_work() else UNLIMITED)


def multinomial(random: np.random.Generator, probabilities: np.ndarray, shots: int, precision: str) -> np.ndarray:
    dropped = _DROPPED_BITS[precision]
    probabilities = ((probabilities.view(np.int64) + (1 << dropped - 1)) >> dropped << dropped).view(np.float64)
    # NumPy gives the last outcome whatever rounding leaves over, so that one must be possible.
    counts = np.zeros(len(probabilities), np.int64)
    possible = np.flatnonzero(probabilities)
    counts[possible] = random.multinomial(shots, probabilities[possible] / probabilities.sum())
    return counts
