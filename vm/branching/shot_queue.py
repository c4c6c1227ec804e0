"""The order in which independent shots run, so that an endless one holds up no other.

A shot that runs out of steps is put aside, and later starts again with more. Its seed makes it take the same way.
"""

from __future__ import annotations

from collections.abc import Callable

from ..machine.machine import UNLIMITED
from ..machine.storage.copy_on_write import whole_bytes
from ..resources.budget import Budget
from .explorer import FIRST_SLICE
from .independent_shots import Job

_JOBS_AT_A_TIME = 2000
_JOB_BYTES = 1 << 26
# The larger this is, the smaller the share of the work that is done twice.
_MORE_STEPS = 8
_LONGEST_TRIAL = _MORE_STEPS**2
# How many times over the states that are set aside must fit in the free memory.
_HEADROOM = 4


class ShotQueue:
    """`run` runs jobs, and gives back the shots that ran out of steps."""

    def __init__(self, run: Callable[[list[Job]], list[Job]], budget: Budget) -> None:
        self.aside: list[Job] = []
        self._run = run
        self._budget = budget
        self._new: list[Job] = []
        self._new_bytes = 0
        self._first_steps = 0

    def add(self, job: Job) -> None:
        self._new.append(job)
        self._new_bytes += whole_bytes(job.saved.shares)
        budget = self._budget
        if len(self._new) >= _JOBS_AT_A_TIME or self._new_bytes >= _JOB_BYTES or not budget.fits(budget.used):
            self.run_new()

    def run_new(self) -> None:
        jobs, self._new, self._new_bytes = self._new, [], 0
        waiting = len(self.aside)
        if jobs and not self._first_steps:
            jobs, self._first_steps = self._gauge(jobs, FIRST_SLICE)
        self.aside += self._attempt(jobs, self._first_steps)
        # Their states cannot be dropped, so once those crowd the memory, some must end before more are taken on.
        while len(self.aside) > waiting and self._crowd_the_memory():
            waiting = 0
            self.retry()

    def retry(self, most_steps: int = UNLIMITED) -> None:
        """Gives more steps, but no more than `most_steps`, to the shots that have had the fewest."""
        fewest = min((job.steps for job in self.aside), default=UNLIMITED)
        if self.aside and fewest * _MORE_STEPS <= most_steps:
            due = [job for job in self.aside if job.steps == fewest]
            self.aside = [job for job in self.aside if job.steps != fewest]
            due, steps = self._gauge(due, fewest * _MORE_STEPS)
            self.aside += self._attempt(due, steps)

    def _gauge(self, jobs: list[Job], least: int) -> tuple[list[Job], int]:
        """Runs the first shot ahead, so that long ones need not all start again. Gives the others, and their steps."""
        first, steps = jobs[0], least
        # It may be endless, so it gets far fewer steps than the others will in all.
        most = least * min(sum(job.shots for job in jobs) // _MORE_STEPS, _LONGEST_TRIAL)
        trial = self._attempt([first._replace(numbers=first.numbers[:1])], steps)
        while trial and steps * _MORE_STEPS <= most:
            steps *= _MORE_STEPS
            trial = self._attempt(trial, steps)
        self.aside += trial
        rest = [first._replace(numbers=first.numbers[1:])] * (first.shots > 1) + jobs[1:]
        return rest, least if trial or steps == least else steps * _MORE_STEPS

    def _attempt(self, jobs: list[Job], steps: int) -> list[Job]:
        return self._run([job if job.steps == steps else job._replace(steps=steps) for job in jobs]) if jobs else []

    def _crowd_the_memory(self) -> bool:
        states = {id(job.saved): job.saved for job in self.aside}
        size = sum(saved.claim.count + whole_bytes(saved.shares) for saved in states.values())
        return size > 0 and not self._budget.fits(_HEADROOM * size)
