"""Many independent runs, which share their work for as long as they see the same outcomes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..diagnostics.errors import Error
from ..machine.copy_on_write import large_bytes
from ..machine.core import layout as at
from ..machine.machine import Machine
from .explorer import Explorer
from .graph import Branch, Fork
from .independent_shots import Job, fits_a_job, run_jobs
from .tally import Totals, grouped

Runner = Callable[[Machine, list[Job], Totals], Error | None]

_MERGED_BYTES = 1 << 20
_NARROW_BITS = 4
_SAMPLES_AT_A_TIME = 1 << 22
_ALL_BITS = 64

# Following a branch in Python costs about as much as this many steps of the compiled loop.
_STEPS_PER_BRANCH = 8000
_STEPS_PER_MEASUREMENT = 50
# Programs with fewer branches than this never need the compiled loop.
_FEW_BRANCHES = 500
_MANY_BRANCHES = 20_000
_JOBS_AT_A_TIME = 2000
_JOB_BYTES = 1 << 26

# The draws turn on a probability's last bits, which differ between NumPy and the kernels, so those are dropped.
_DROPPED_BITS = {"double": 12, "single": 34}


class Shots(Explorer):
    """Weight is a count of shots. Every draw comes from one stream, in an order that threads do not change."""

    def __init__(self, machine: Machine, shots: int, seed: int, runner: Runner = run_jobs) -> None:
        super().__init__(machine, shots, key_with_steps=machine.options.max_steps is not None)
        self._random = np.random.default_rng(seed)
        self._jobs: list[Job] = []
        self._job_bytes = 0
        self._runner = runner

    def merges(self) -> bool:
        return large_bytes(self.machine.large.shares) <= _MERGED_BYTES

    def divide(self, fork: Fork, weight: int) -> None:
        if fork.shares is None:
            is_narrow = fork.address in self.midway and fork.mask.bit_count() <= _NARROW_BITS
            if not is_narrow and weight <= max(_SAMPLES_AT_A_TIME, 1 << fork.qubits):
                self._sample(fork, weight)
                return
            self.tabulate_large(fork)
        counts = self._multinomial(fork, weight)
        if fork.ends is not None and (ended := counts[len(fork.branches) :]).any():
            self.totals.add_words(self.machine, fork.ends[0][ended > 0], ended[ended > 0])
        taken = counts[: len(fork.branches)].tolist()
        if not fork.is_merged:
            fork.unstarted -= taken.count(0)
            self.release(fork)
        for branch, count in zip(fork.branches, taken, strict=True):
            if count:
                self.give(branch, count)

    def _multinomial(self, fork: Fork, shots: int) -> np.ndarray:
        probabilities = np.array(fork.shares) if fork.ends is None else np.append(fork.shares or [], fork.ends[1])
        if fork.qubits > at.SMALL_QUBITS:
            dropped = _DROPPED_BITS[self.machine.options.precision]
            probabilities = ((probabilities.view(np.int64) + (1 << dropped - 1)) >> dropped << dropped).view(np.float64)
        # NumPy gives the last outcome whatever rounding leaves over, so that one must be possible.
        counts = np.zeros(len(probabilities), np.int64)
        possible = np.flatnonzero(probabilities)
        counts[possible] = self._random.multinomial(shots, probabilities[possible] / probabilities.sum())
        return counts

    def _sample(self, fork: Fork, shots: int) -> None:
        """Draws whole basis indices in one pass. Bits that a shot does not go on to measure are forgotten."""
        made: dict[tuple[int, int], Branch] = {}
        for start in range(0, shots, _SAMPLES_AT_A_TIME):
            self.graph.go_to(fork)
            uniforms = self._sorted_uniforms(min(_SAMPLES_AT_A_TIME, shots - start))
            indices = self.machine.large.to_read(fork.register).sample(uniforms)

            def spread(mask: int, indices: np.ndarray = indices) -> tuple[np.ndarray, np.ndarray]:
                _, counts, firsts = grouped(indices & mask)
                return indices[firsts], counts

            ends, branches, counts = self.sort_out(fork, self.tails(fork, spread, _ALL_BITS))
            if len(ends[0]):
                self.totals.add_words(self.machine, *ends)
            for branch, count in zip(branches, counts, strict=True):
                first = made.setdefault((branch.mask, branch.outcome), branch)
                fork.unstarted -= first is not branch
                self.give(first, count)
        self.release(fork)

    def _sorted_uniforms(self, count: int) -> np.ndarray:
        """The gaps between sorted uniform draws are exponential draws, scaled to add up to 1."""
        points = self._random.standard_exponential(count + 1)
        np.cumsum(points, out=points)
        points /= points[-1] * (1 + 2.0**-50)
        return points[:-1]

    def follow(self, branch: Branch) -> None:
        fork = branch.fork
        if fork is None or branch.paused or branch.is_alone or not self._sharing_has_ended(fork, branch.weight):
            super().follow(branch)
            return
        shots, branch.weight, branch.is_queued = branch.weight, 0, False
        if fork.saved is None:
            self.graph.go_to(fork)
        if fork.saved is not None and not fork.saved.large:
            self._add_job(Job(fork.saved, branch.outcome, self._seed(), shots))
        elif shots == 1 and (not fork.is_merged or self.followed > _MANY_BRANCHES):
            if fork.saved is not None and fits_a_job(fork.saved, self.machine.budget):
                self._add_job(Job(fork.saved, branch.outcome, self._seed(), 1, fork.register, branch.mask))
                fork.unstarted -= not fork.is_merged
                self.release(fork)
                return
            alone = Branch(fork, branch.mask, branch.outcome)
            alone.weight, alone.is_queued, alone.is_alone = 1, True, True
            fork.unstarted += fork.is_merged
            super().follow(alone)
        else:
            branch.weight, branch.is_queued = shots, True
            super().follow(branch)

    def enter(self, branch: Branch) -> None:
        is_new = branch.paused is None
        super().enter(branch)
        if is_new and branch.is_alone:
            self.machine.state[at.RANDOM] = self._seed()

    def _sharing_has_ended(self, fork: Fork, shots: int) -> bool:
        if self.followed < _FEW_BRANCHES:
            return False
        if len(self.agenda) > _MANY_BRANCHES and fork.steps < _STEPS_PER_BRANCH:
            return True
        return shots == 1 or shots * (fork.steps + _STEPS_PER_MEASUREMENT) < _STEPS_PER_BRANCH

    def _seed(self) -> int:
        return self._random.bit_generator.random_raw() >> 1

    def _add_job(self, job: Job) -> None:
        self._jobs.append(job)
        self._job_bytes += large_bytes(job.saved.large)
        budget = self.machine.budget
        if len(self._jobs) >= _JOBS_AT_A_TIME or self._job_bytes >= _JOB_BYTES or not budget.fits(budget.used):
            self._run_jobs()

    def _run_jobs(self) -> None:
        jobs, self._jobs, self._job_bytes = self._jobs, [], 0
        if jobs:
            stopped = self._runner(self.machine, jobs, self.totals)
            self.stopped_by = self.stopped_by or stopped

    def end_round(self) -> None:
        self._run_jobs()
