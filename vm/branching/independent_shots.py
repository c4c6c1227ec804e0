"""Shots that no longer share work, each run to its end in the compiled loop, on every thread."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..diagnostics.errors import Error, LimitError
from ..machine.choices import Decision
from ..machine.core import layout as at
from ..machine.machine import UNLIMITED, Machine
from ..machine.storage.copy_on_write import whole_bytes
from ..machine.storage.snapshot import Snapshot
from ..resources.budget import Budget
from ..resources.system import usable_cpus
from .batches import Batch
from .tally import Totals

_PLAIN_SECONDS_PER_SHOT = 1e-3
_SECONDS_BETWEEN_POLLS = 0.02
_PIECES_PER_WORKER = 8
_LARGEST_PIECE = 1 << 13
_STATES_IN_THE_BUDGET = 16


class Job(NamedTuple):
    """Shots that take one outcome of a saved choice. Each draws from a stream made of `seed` and its number.

    Each may take so many `steps` for now. A job whose snapshot shares states is one shot.
    """

    saved: Snapshot
    decision: Decision
    seed: int
    numbers: Sequence[int]
    steps: int

    @property
    def shots(self) -> int:
        return len(self.numbers)


class Leftover(NamedTuple):
    """The error of a shot that reached the step limit, if one did, and the shots that need more steps."""

    stopped: Error | None
    jobs: list[Job]


class _Cancelled(Exception):
    pass


Piece = tuple[int, Job]


def fits_a_job(saved: Snapshot, budget: Budget) -> bool:
    """Any rank must be able to run a job by itself, and its state cannot be dropped to make room."""
    is_whole = all(share.held.state.is_always_whole for share in saved.shares.values())
    return is_whole and whole_bytes(saved.shares) * _STATES_IN_THE_BUDGET <= budget.limit


def run_jobs(machine: Machine, jobs: list[Job], totals: Totals, threads: int | None = None) -> Leftover:
    shots = sum(job.shots for job in jobs)
    machine.memory.expect(shots * _PLAIN_SECONDS_PER_SHOT)
    threads = threads or useful_threads(machine, jobs)
    crew = Crew(pieces(jobs, threads), totals)
    crew.run(machine, threads)
    return verdict(pieces(jobs, threads), crew.failures, crew.stopped, crew.unfinished)


def useful_threads(machine: Machine, jobs: list[Job]) -> int:
    """Threads cannot share a state, and would only take turns at the plain loop."""
    if not machine.memory.is_compiled or any(job.saved.shares for job in jobs):
        return 1
    return min(machine.options.threads or usable_cpus(), sum(job.shots for job in jobs))


def pieces(jobs: list[Job], workers: int) -> Iterator[Piece]:
    """Numbered stretches of the jobs' shots."""
    size = min(sum(job.shots for job in jobs) // (workers * _PIECES_PER_WORKER) + 1, _LARGEST_PIECE)
    return enumerate(
        job if job.shots <= size else job._replace(numbers=job.numbers[start : start + size])
        for job in jobs
        for start in range(0, job.shots, size)
    )


def verdict(
    work: Iterable[Piece], failures: dict[int, Exception], stopped: dict[int, Error], unfinished: dict[int, list[int]]
) -> Leftover:
    if failures:
        raise failures[min(failures)]
    jobs = (
        [job._replace(numbers=unfinished[number]) for number, job in work if number in unfinished] if unfinished else []
    )
    return Leftover(stopped[min(stopped)] if stopped else None, jobs)


class Crew:
    """After a failure the earlier pieces are finished, so that the first to fail is the same on any threads."""

    def __init__(self, work: Iterator[Piece], totals: Totals) -> None:
        self._pieces = work
        self._totals = totals
        self._lock = threading.Lock()
        self._last_wanted = 1 << 62
        self.failures: dict[int, Exception] = {}
        self.stopped: dict[int, Error] = {}
        self.unfinished: dict[int, list[int]] = {}

    def run(self, machine: Machine, threads: int) -> None:
        helpers = []
        try:
            with suppress(LimitError, RuntimeError):
                for _ in range(threads - 1):
                    twin = machine.copy()
                    twin.poll = lambda: None
                    helper = threading.Thread(target=self._work, args=(twin,), daemon=True)
                    helper.start()
                    helpers.append(helper)
            self._work(machine)
            for helper in helpers:
                while helper.is_alive():
                    helper.join(_SECONDS_BETWEEN_POLLS)
                    machine.poll()
        finally:
            self.cancel_after(-1)
            for helper in helpers:
                helper.join()

    def cancel_after(self, number: int) -> None:
        with self._lock:
            self._last_wanted = min(self._last_wanted, number)

    def _work(self, machine: Machine) -> None:
        usual_poll, number = machine.poll, 0

        def poll() -> None:
            usual_poll()
            if number > self._last_wanted:
                raise _Cancelled

        machine.poll = poll
        try:
            while piece := self._next():
                number, job = piece
                poll()
                if job.saved.shares:
                    self._run_alone(machine, number, job)
                else:
                    self._run_batch(machine, number, job)
        except _Cancelled:
            pass
        except Exception as error:
            self.failures[number] = error
            self.cancel_after(number)
        finally:
            machine.poll = usual_poll

    def _next(self) -> Piece | None:
        with self._lock:
            return next(self._pieces, None)

    def _run_alone(self, machine: Machine, number: int, job: Job) -> None:
        machine.restore(job.saved)
        machine.decide(job.decision)
        machine.counters[at.RANDOM] = job.seed
        try:
            status = machine.advance(job.steps)
        except LimitError:
            if machine.counters[at.STEPS] < (machine.options.max_steps or UNLIMITED):
                raise
            self.stopped[number] = machine.step_limit()
        else:
            if status == at.OUT_OF_STEPS:
                self.unfinished[number] = list(job.numbers)
            else:
                self._totals.add(machine.result(), 1)

    def _run_batch(self, machine: Machine, number: int, job: Job) -> None:
        image = job.saved.words.copy()
        image[at.CHOICE], image[at.RANDOM] = job.decision.outcome, job.seed
        batch = Batch(machine, image, job.saved.stack_words, np.array(job.numbers, np.int64).reshape(-1, 1))
        try:
            batch.run(last_step=int(image[at.STEPS]) + job.steps)
        finally:
            # The shots that ended count, whatever stops the others.
            results = batch.results[batch.results != at.NOTHING]
            with self._lock:
                self._totals.add_words(machine, results)
        if batch.stopped:
            self.stopped[number] = batch.stopped
        if batch.unfinished:
            self.unfinished[number] = [job.numbers[row] for row in batch.unfinished]
