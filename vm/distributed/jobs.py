"""Shots that no longer share work, dealt out among the ranks."""

from __future__ import annotations

import gc
from collections import ChainMap
from itertools import count, islice

import numpy as np

from ..branching.independent_shots import Crew, Job, Leftover, pieces, run_jobs, useful_threads, verdict
from ..branching.tally import Tally, Totals
from ..diagnostics.errors import Diagnostic, Error, LimitError
from ..machine.host import Host
from ..machine.machine import Machine
from ..resources.budget import Budget
from .link import Link

# All ranks must cut the same pieces, whatever threads each has.
_WORKERS_PER_RANK = 8


class _Warnings(Host):
    def __init__(self) -> None:
        self.found: list[Diagnostic] = []

    def warn(self, diagnostic: Diagnostic) -> None:
        self.found.append(diagnostic)


class Dealer:
    """A rank runs its pieces on a twin with a budget of its own, so that the machine stays the same on every rank."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._topics = count()

    def __call__(self, machine: Machine, jobs: list[Job], totals: Totals) -> Leftover:
        # A circuit may be too deep to send.
        if "circ" in machine.bytecode.signature.result:
            return run_jobs(machine, jobs, totals, threads=1)
        link, own, warnings = self._link, Totals(), _Warnings()
        link.note(len(jobs), jobs[-1].seed)
        # Or else a copy would apply a state's queued gates on some ranks only.
        for share in (share for job in jobs for share in job.saved.shares.values()):
            share.held.state.settle()
        workers = link.size * _WORKERS_PER_RANK
        crew = Crew(islice(pieces(jobs, workers), link.rank, None, link.size), own)
        try:
            self._run(machine, crew, useful_threads(machine, jobs), warnings)
            gc.collect(0)
            reports = link.gather((own.tally(0, None), crew.failures, crew.stopped, crew.unfinished, warnings.found))
        except KeyboardInterrupt:
            _add(machine, totals, own.tally(0, None))
            raise
        tallies, failed, stopped, unfinished, warned = zip(*reports, strict=True)
        for found in warned:
            for warning in found:
                machine.host.warn(warning)
        failures = dict(ChainMap(*failed))
        if failures and isinstance(failures[min(failures)], LimitError):
            # In step, a shot can shard its registers and drop saved states, so it may fit after all.
            return run_jobs(machine, jobs, totals, threads=1)
        for tally in tallies:
            _add(machine, totals, tally)
        return verdict(pieces(jobs, workers), failures, dict(ChainMap(*stopped)), dict(ChainMap(*unfinished)))

    def _run(self, machine: Machine, crew: Crew, threads: int, host: Host) -> None:
        link, topic, announced = self._link, next(self._topics), set[int]()

        def poll() -> None:
            link.poll()
            if crew.failures:
                for number in set(crew.failures) - announced:
                    announced.add(number)
                    link.announce(topic, number)
            if topic in link.notices:
                crew.cancel_after(link.notices[topic])

        try:
            twin = machine.copy(Budget(max(machine.budget.limit - machine.budget.used, 1)))
        except LimitError as error:
            crew.failures[-1] = error
        else:
            twin.host, twin.poll = host, poll
            crew.run(twin, threads)
            # No cycle may keep the jobs' saved states.
            twin.poll = link.poll
            twin.close()
        poll()
        for failure in crew.failures.values():
            if not isinstance(failure, Error):
                raise failure
            # Its frames hold saved states, which would then count on this rank alone.
            failure.__traceback__ = failure.__context__ = None


def _add(machine: Machine, totals: Totals, tally: Tally) -> None:
    if isinstance(tally.values, np.ndarray):
        totals.add_words(machine, tally.values, tally.weights)
    else:
        for value, weight in zip(tally.values, tally.weights, strict=True):
            totals.add(value, weight)
