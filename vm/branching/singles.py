"""Shots that no longer share work, each run to its end in the compiled loop, on every thread."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..errors import Error, LimitError
from ..machine import layout as at
from ..machine.machine import Machine
from ..machine.snapshot import Snapshot
from ..resources import usable_cpus
from .batches import Batch
from .tally import Totals

_PLAIN_SECONDS_PER_SHOT = 1e-3
_PIECES_PER_THREAD = 8
_LARGEST_PIECE = 1 << 13


class Job(NamedTuple):
    """Shots that take one outcome of a saved measurement. Each draws from a stream made of `seed` and its number."""

    saved: Snapshot
    outcome: int
    seed: int
    shots: int


class _Cancelled(Exception):
    pass


def run_jobs(machine: Machine, jobs: list[Job], totals: Totals) -> Error | None:
    """Gives the error of a shot that reached the step limit, if one did."""
    shots = sum(job.shots for job in jobs)
    machine.memory.expect(shots * _PLAIN_SECONDS_PER_SHOT)
    threads = min(machine.options.threads or usable_cpus(), shots) if machine.memory.is_compiled else 1
    crew = _Crew(_pieces(jobs, min(shots // (threads * _PIECES_PER_THREAD) + 1, _LARGEST_PIECE)), totals)
    helpers = []
    with suppress(LimitError, RuntimeError):
        for _ in range(threads - 1):
            twin = machine.copy()
            twin.poll = lambda: None
            helper = threading.Thread(target=crew.work, args=(twin,), daemon=True)
            helper.start()
            helpers.append(helper)
    try:
        crew.work(machine)
        for helper in helpers:
            helper.join()
    finally:
        crew.last_wanted = -1
        for helper in helpers:
            helper.join()
    if crew.failures:
        raise crew.failures[min(crew.failures)]
    return crew.stopped[min(crew.stopped)] if crew.stopped else None


def _pieces(jobs: list[Job], size: int) -> Iterator[tuple[Job, range]]:
    for job in jobs:
        for start in range(0, job.shots, size):
            yield job, range(start, min(start + size, job.shots))


class _Crew:
    """After a failure the earlier pieces are finished, so that the first to fail is the same on any threads."""

    def __init__(self, pieces: Iterator[tuple[Job, range]], totals: Totals) -> None:
        self._pieces = enumerate(pieces)
        self._totals = totals
        self._lock = threading.Lock()
        self.last_wanted = 1 << 62
        self.failures: dict[int, Exception] = {}
        self.stopped: dict[int, Error] = {}

    def work(self, machine: Machine) -> None:
        usual_poll, number = machine.poll, 0

        def poll() -> None:
            usual_poll()
            if number > self.last_wanted:
                raise _Cancelled

        machine.poll = poll
        try:
            while piece := self._next():
                number, (job, shots) = piece
                poll()
                self._run(machine, number, job, shots)
        except _Cancelled:
            pass
        except Exception as error:
            with self._lock:
                self.failures[number] = error
                self.last_wanted = min(self.last_wanted, number)
        finally:
            machine.poll = usual_poll

    def _next(self) -> tuple[int, tuple[Job, range]] | None:
        with self._lock:
            return next(self._pieces, None)

    def _run(self, machine: Machine, number: int, job: Job, shots: range) -> None:
        image = job.saved.words.copy()
        image[at.CHOICE], image[at.RANDOM] = job.outcome, job.seed
        batch = Batch(machine, image, job.saved.stack_words, np.arange(shots.start, shots.stop))
        batch.run()
        results = batch.results
        if batch.stopped:
            self.stopped[number] = batch.stopped
            results = results[results != at.NOTHING]
        with self._lock:
            self._totals.add_words(machine, results, np.ones(len(results), np.int64))
