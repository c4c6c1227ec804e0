"""Many independent runs, which share their work for as long as they see the same outcomes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..bytecode import opcodes as op
from ..machine.choices import Decision
from ..machine.core import layout as at
from ..machine.machine import UNLIMITED, Machine
from ..machine.storage.copy_on_write import whole_bytes
from ..states.bits import gather
from ..states.keys import numbers_of
from .explorer import FIRST_SLICE, Explorer
from .final_measurements import returned_qubits
from .graph import Branch, Fork
from .independent_shots import Job, Leftover, fits_a_job, run_jobs
from .shot_queue import ShotQueue
from .tally import Totals, grouped

Runner = Callable[[Machine, list[Job], Totals], Leftover]

_MERGED_BYTES = 1 << 20
_NARROW_BITS = 4
_SAMPLES_AT_ONCE, _SAMPLES_AT_A_TIME = 1 << 12, 1 << 22

# Following a branch in Python costs about as much as this many steps of the compiled loop.
_STEPS_PER_BRANCH = 8000
_STEPS_PER_MEASUREMENT = 50
# Programs with fewer branches than this never need the compiled loop.
_FEW_BRANCHES = 500
_MANY_BRANCHES = 20_000

# The draws turn on a probability's last bits, which differ between NumPy and the kernels, so those are dropped.
_DROPPED_BITS = {"double": 12, "single": 34}


class Shots(Explorer):
    """Weight is a count of shots. Every draw comes from one stream, in an order that threads do not change."""

    def __init__(self, machine: Machine, shots: int, seed: int, runner: Runner = run_jobs) -> None:
        super().__init__(machine, shots, key_with_steps=machine.options.max_steps is not None)
        self._random = np.random.default_rng(seed)
        self._queue = ShotQueue(self._run_jobs, machine.budget)
        self._runner = runner

    def begin(self, root: Branch) -> None:
        """Most short programs make one choice, and give its outcome. That needs no graph."""
        machine = self.machine
        if self.whole <= _SAMPLES_AT_ONCE:
            is_at_choice = machine.advance(asking=True) == at.AT_CHOICE
            if is_at_choice and machine.instruction()[0] in op.MEASUREMENTS and (qubits := returned_qubits(machine)):
                self._give_outcomes(qubits)
                return
            root.paused = machine.snapshot()
        super().begin(root)

    def _give_outcomes(self, qubits: list[int]) -> None:
        machine, rising = self.machine, sorted(qubits)
        if len(qubits) <= _NARROW_BITS and (weights := machine.choice().weights) is not None:
            values = np.repeat(weights[0], self._multinomial(np.array(weights[1]), self.whole, "double"))
        else:
            state = machine.registers.to_read(machine.counters[at.SELECTED_REGISTER])
            values = numbers_of(state.sample(rising, self.whole, self._random))
        if qubits != rising:
            values = gather(values, [len(qubits) - 1 - rising.index(qubit) for qubit in reversed(qubits)])
        self.totals.add_words(machine, values)

    def merges(self) -> bool:
        return whole_bytes(self.machine.registers.shares) <= _MERGED_BYTES

    def divide(self, fork: Fork, weight: int) -> None:
        if fork.shares is None:
            is_narrow = fork.address in self.midway and len(fork.choice.qubits) <= _NARROW_BITS
            if not is_narrow and weight <= max(_SAMPLES_AT_A_TIME, 1 << fork.width):
                self._sample(fork, weight)
                return
            self.tabulate(fork)
        probabilities = np.array(fork.shares) if fork.ends is None else np.append(fork.shares or [], fork.ends[1])
        # Weights that are given may come from the kernels too, as those of a discard do.
        precision = self.machine.options.precision if fork.choice.weights is None else "double"
        counts = self._multinomial(probabilities, weight, precision)
        if fork.ends is not None and (ended := counts[len(fork.branches) :]).any():
            self.totals.add_words(self.machine, fork.ends[0][ended > 0], ended[ended > 0])
        taken = counts[: len(fork.branches)].tolist()
        if not fork.is_merged:
            self.graph.release(fork, *[branch for branch, count in zip(fork.branches, taken, strict=True) if not count])
        for branch, count in zip(fork.branches, taken, strict=True):
            if count:
                self.give(branch, count)

    def _multinomial(self, probabilities: np.ndarray, shots: int, precision: str) -> np.ndarray:
        dropped = _DROPPED_BITS[precision]
        probabilities = ((probabilities.view(np.int64) + (1 << dropped - 1)) >> dropped << dropped).view(np.float64)
        # NumPy gives the last outcome whatever rounding leaves over, so that one must be possible.
        counts = np.zeros(len(probabilities), np.int64)
        possible = np.flatnonzero(probabilities)
        counts[possible] = self._random.multinomial(shots, probabilities[possible] / probabilities.sum())
        return counts

    def _sample(self, fork: Fork, shots: int) -> None:
        """Draws whole basis indices in one pass. Bits that a shot does not go on to measure are forgotten."""
        made: dict[Decision, Branch] = {}
        for start in range(0, shots, _SAMPLES_AT_A_TIME):
            self.graph.go_to(fork)
            basis = self.basis(fork)
            state = self.machine.registers.to_read(basis.register)
            indices = numbers_of(state.sample(basis.qubits, min(_SAMPLES_AT_A_TIME, shots - start), self._random))

            def spread(mask: int, indices: np.ndarray = indices) -> tuple[np.ndarray, np.ndarray]:
                _, counts, firsts = grouped(indices & mask)
                return indices[firsts], counts

            ends, counts = self.sort_out(fork, basis, self.tails(fork, basis, spread, fork.width))
            if len(ends[0]):
                self.totals.add_words(self.machine, *ends)
            if new := [decision for decision in counts if decision not in made]:
                made.update(zip(new, self.graph.add_branches(fork, new), strict=True))
            for decision, count in counts.items():
                self.give(made[decision], count)
        self.graph.release(fork)

    def follow(self, branch: Branch) -> None:
        fork = branch.fork
        if fork is None or not self._parts_ways(fork, branch):
            super().follow(branch)
            return
        shots, branch.weight, branch.is_queued = branch.weight, 0, False
        if fork.saved is None:
            self.graph.go_to(fork)
        # More weight may reach a merged fork, and take this branch again.
        if not fork.is_merged:
            fork.unstarted.discard(branch)
        if fork.saved is not None and fits_a_job(fork.saved, self.machine.budget):
            self._queue.add(Job(fork.saved, branch.decision, self._seed(), range(shots), FIRST_SLICE))
            self.graph.release(fork)
        else:
            for _ in range(shots):
                alone = Branch(fork, branch.decision, self._seed())
                alone.weight, alone.is_queued = 1, True
                super().follow(alone)

    def _parts_ways(self, fork: Fork, branch: Branch) -> bool:
        """Whether the branch's shots are better run one by one, to their ends, than shared any further."""
        if branch.paused or branch.seed is not None or self.followed < _FEW_BRANCHES:
            return False
        if not fork.is_resident:
            return branch.weight == 1 and (not fork.is_merged or self.followed > _MANY_BRANCHES)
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
